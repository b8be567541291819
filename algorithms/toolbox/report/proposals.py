"""The well that the report proposes for each target: the one planned for it, or an upright one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.geology.wells import Well
from ...geophysics.mapping.glyphs import heading
from ...geophysics.mapping.grid import Bounds, bounds_of
from ...geophysics.mapping.profiles import Profile, reading_direction
from ...geophysics.targets.prognosis import Prognosis, predict
from ...geophysics.targets.well_path import PathRules, plan_path
from ...gis.overlay_layers import read_wells
from ...gis.vectors import Feature, read_features
from ..resistivity.cap_settings import geological_setting
from ..targets.well_plans import MILESTONES, Ground, prognosis_rows
from .materials import LEAST_MAP_M, Materials

# A planned well belongs to a target if it aims this near, on the level.
_ON_TARGET_M = 50.0


@dataclass(frozen=True, eq=False)
class Proposal:
    """`plan` is the feature of a planned well. `line` is that of the section through it."""

    title: str
    target: Feature | None
    plan: Feature | None
    well: Well
    rows: list[Feature]
    line: Profile
    prognosis: Prognosis

    @property
    def warnings(self) -> str:
        own = self.target.text("warnings") if self.target else ""
        of_well = self.plan.text("warnings") if self.plan else ""
        return f"{own} {'The planned well: ' if of_well else ''}{of_well}".strip()


def proposals_of(materials: Materials) -> list[Proposal]:
    """One for each target, and then for each planned well that aims elsewhere."""
    unclaimed, proposals = _planned(materials), []
    for target in materials.targets:
        title, depth = (
            target.text("name") or f"Target {target.number('rank'):g}",
            target.number("depth_m"),
        )
        own = [pair for pair in unclaimed if math.dist(_aim(*pair), target.centre) < _ON_TARGET_M]
        if own:
            unclaimed.remove(own[0])
            proposals.append(_proposal(materials, title, target, *own[0]))
        elif 0 < depth <= 15_000:
            pad = np.append(target.centre, 0)
            upright = plan_path(title, pad, pad - [0, 0, depth], PathRules()).well
            proposals.append(_proposal(materials, title, target, upright, None))
        else:
            materials.job.leave_out(f"{title} has no page, as its depth_m is not a depth.")
    others = (_proposal(materials, well.name, None, well, plan) for well, plan in unclaimed)
    return [*proposals, *others]


def surroundings(materials: Materials, proposals: Sequence[Proposal]) -> Bounds:
    """The wells, and the ground around them as far as the next soundings."""
    plans = np.vstack([one.well.collar[:2] + one.well.offsets_m[:, :2] for one in proposals])
    margin = 0.6 * max(one.well.offsets_m[-1, 2] for one in proposals)
    margin = max(min(margin, 0.25 * materials.extent_m), 0.9 * materials.spacing_m)
    return bounds_of(plans, margin, LEAST_MAP_M)


def _planned(materials: Materials) -> list[tuple[Well, Feature]]:
    job, pairs = materials.job, list[tuple[Well, Feature]]()
    for layer in job.layers("PLANNED"):
        plans = read_features(layer, ("data", *MILESTONES), "Plan a well")
        wells = read_wells(layer, materials.frame, job.leave_out)
        if len(wells) != len(plans):
            raise InputError(f"A well of {layer.name()} is damaged. Run Plan a well again.")
        pairs += zip(wells, plans)
    return pairs


def _aim(well: Well, plan: Feature | None) -> Floats:
    md = np.fmin(plan.number("target_md_m") if plan else np.nan, well.md_m[-1])
    return well.collar[:2] + [np.interp(md, well.md_m, axis) for axis in well.offsets_m.T[:2]]


def _proposal(
    materials: Materials, title: str, target: Feature | None, well: Well, plan: Feature | None
) -> Proposal:
    sources, pad = materials.sources, well.collar[:2]
    model = materials.findings.prospect.model if materials.findings.prospect else None
    volume = sources.volume or (model.likeliest if model else None)
    ground = Ground.around(np.array([pad, _aim(well, plan)]), materials.job, sources.frame, volume)
    well = replace(well, collar=np.append(pad, ground.height(pad[None])))
    planes = ground.planes(sources.overlays.structures)
    prognosis = predict(
        well, planes, sources.volume, sources.caps, geological_setting(materials.job)
    )
    prognosis = ground.completed(prognosis, model, sources.overlays.wells)
    milestones = {key: plan.number(key) if plan else math.nan for key in MILESTONES}
    rows = prognosis_rows(
        title,
        milestones if plan else {**milestones, "target_md_m": well.md_m[-1]},
        prognosis,
        ground,
    )
    # Along the well; or, for an upright one, across the nearest structure, to show its true dip.
    reach, depth = well.offsets_m[-1, :2], well.offsets_m[-1, 2]
    traces = [plane.structure.trace for plane in planes]
    trace = min(traces, key=lambda t: t.project(pad[None])[1][0], default=None)
    along = trace.direction_at(trace.project(pad[None])[0][0]) if trace else heading(0)
    across = reach if np.hypot(*reach) > 1 else np.array([along[1], -along[0]])
    arm = reading_direction(math.degrees(math.atan2(*across))) * max(
        min(1.5 * depth, materials.extent_m), np.hypot(*reach), 1.2 * materials.spacing_m
    )
    line = Profile(title, pad + reach / 2 + np.outer([-1, 1], arm))
    return Proposal(title, target, plan, ground.shown(well, prognosis), rows, line, prognosis)
