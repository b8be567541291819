"""The upflows, outflows and outlines of a run: the geologist's own, or else the plugin's draft."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...figures.contours import outlines
from ...geophysics.errors import InputError
from ...geophysics.mapping.profiles import Profile
from ...geophysics.resource.concept import Concept
from ...geophysics.resource.hot_ground import CUTOFFS, HotGround, find_reservoir, stated_cutoff
from ...geophysics.resource.prospect import Prospect
from ...geophysics.resource.spreads import CASES
from ...geophysics.temperature.ranged import Temperatures, Upflow
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import read_profiles
from ...gis.vectors import centres, read_features
from .. import parameters as p
from ..extents import area_of
from ..reading import Reading

# That an upflow which was drawn with no chance of its own is there.
_DRAWN_CHANCE = 0.95


def concept_parameters() -> list[p.Definition]:
    edited = "From Conceptual model, with any edits of yours. If empty, the plugin's own."
    return [
        p.features("UPFLOW", "Upflow", edited, [compat.POINTS, compat.POLYGONS], True),
        p.features("OUTFLOW", "Outflow", edited, [compat.LINES], True),
    ]


def reservoir_parameter() -> p.Definition:
    text = (
        "From Resource capacity, with any edits of yours; or your own, with P90, P50 or P10 in a "
        "field called case. If empty, they come from the temperature model."
    )
    return p.features("RESERVOIR", "Outlines of the reservoir", text, [compat.POLYGONS], True)


def upflows_of(job: Reading, frame: Frame) -> list[Upflow] | None:
    """The most promising first. None if no layer is given; an empty layer says that there
    is none.
    """
    if not job.given("UPFLOW"):
        return None
    source, upflows = job.source("UPFLOW"), []
    features = read_features(source)
    for feature, place in zip(features, frame.take(centres(features), source.sourceCrs())):
        chance, heat_c = feature.number("chance"), feature.number("reservoir_c")
        if np.isnan(place).any():
            job.leave_out(f"Upflow {feature.name} has no position.")
        elif chance < 0 or chance > 1 or heat_c > 400:
            raise InputError(
                f"Upflow {feature.name} needs a chance from 0 to 1 and a reservoir_c in °C, or "
                "NULL."
            )
        else:
            basis = feature.text("basis") or "the geologist's judgement"
            upflows.append(Upflow(place, np.nan_to_num(chance, nan=_DRAWN_CHANCE), basis, heat_c))
    return sorted(upflows, key=lambda one: -one.promise)


def outflows_of(job: Reading, frame: Frame) -> list[Profile] | None:
    """None if no layer is given."""
    if not job.given("OUTFLOW"):
        return None
    return read_profiles(job.source("OUTFLOW"), frame, job.leave_out)


def concept_of(job: Reading, model: Temperatures, frame: Frame) -> Concept:
    concept, upflows = Concept.drafted(model.findings), upflows_of(job, frame)
    outflows = outflows_of(job, frame)
    if upflows is not None:
        for one in upflows if model.findings else ():
            if all(math.dist(one.place, other.place) > 500 for other in concept.upflows):
                job.warn(
                    "The temperature model was not made with the upflow at {:.0f} E, {:.0f} N, so "
                    "its isotherms may disagree. Run it again with UPFLOW.".format(*one.place)
                )
        concept = replace(concept, upflows=upflows)
    return concept.with_outflows(concept.outflows if outflows is None else outflows)


def drawn_outlines(job: Reading, frame: Frame) -> dict[str, BaseGeometry]:
    """By case, the smallest first. Outlines that name no case are told apart by their size."""
    source, cases = job.source("RESERVOIR"), dict[str, list[BaseGeometry]]()
    for feature in read_features(source):
        case, area = (
            feature.text("case").strip().upper(),
            area_of(feature, source.sourceCrs(), frame),
        )
        if area.area:
            cases.setdefault(case, []).append(area)
        elif feature.paths() or "data" not in feature.values:
            job.leave_out(f"{case or feature.name}, of RESERVOIR, is no polygon.")
    if set(cases) == {""} and len(cases[""]) <= len(CASES):
        by_size = sorted(cases[""], key=lambda area: area.area)
        names = (CASES[1:2], CASES[::2], CASES)[len(by_size) - 1]
        job.warn(f"The outlines name no case. By their size they are taken as {', '.join(names)}.")
        return dict(zip(names, by_size))
    if odd := [case for case in cases if case not in CASES]:
        raise InputError(
            f'An outline of RESERVOIR has "{odd[0]}" in its field case. Give each P90 (the small '
            "case), P50 or P10."
        )
    found = {case: unary_union(cases[case]) for case in CASES if case in cases}
    if np.any(np.diff([area.area for area in found.values()]) < 0):
        raise InputError(
            "In RESERVOIR the areas must grow from P90, which is the small case, to P10. Change "
            "the outlines, or swap their cases."
        )
    return found


def modelled_outlines(ground: HotGround) -> dict[str, BaseGeometry]:
    found = {}
    for case, cells in zip(CASES, ground.cases):
        areas = outlines(ground.grid, cells.reshape(ground.grid.shape))
        if areas:
            shape = MultiPolygon([(outer, holes) for outer, *holes in areas])
            found[case] = shape.simplify(0.15 * ground.grid.cell_width_m)  # few vertices to edit
    return found


def prospect_of(job: Reading, model: Temperatures, frame: Frame) -> Prospect:
    concept = concept_of(job, model, frame)
    if not job.given("RESERVOIR"):
        ground = find_reservoir(model)
        found = modelled_outlines(ground) if ground else {}
        return Prospect(model, concept, ground.cutoff if ground and found else None, found)
    if not (drawn := drawn_outlines(job, frame)):
        return Prospect(model, concept, None, {})
    rows = [one for one in read_features(job.source("RESERVOIR")) if one.number("cutoff_c") > 0]
    if rows:
        cutoff = stated_cutoff(rows[0].number("cutoff_c"), rows[0].number("cutoff_depth_m"))
    else:
        cutoff = ground.cutoff if (ground := find_reservoir(model)) else CUTOFFS[0]
    return Prospect(model, concept, cutoff, drawn)
