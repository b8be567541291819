from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...figures.temperature_plots import expected_log_page
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.geology.planes import Plane
from ...geophysics.geology.wells import Well
from ...geophysics.targets.clearance import closest_approaches, meetings_near
from ...geophysics.targets.prognosis import Prognosis, predict
from ...geophysics.targets.well_path import PathRules, PlannedWell, plan_path
from ...geophysics.volumes.volume import Volume
from ...gis import compat
from ...gis.frames import Frame
from ...gis.overlay_layers import well_feature
from ...gis.styles.targets import style_meetings, style_planned_wells, style_prognosis
from ...gis.vectors import Feature, Schema, point, read_features
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import overlay_parameters, structures_of, trace_parameters, wells_of
from ..job import Job
from ..outputs import check_keeps_json, write_figure, write_layer
from ..resistivity.cap_settings import cap_surfaces, geological_setting
from ..resistivity.inherited_settings import inherit_cap_rule, inherited_cap_parameters
from ..resistivity.temperature_input import temperature_parameter, temperatures_of
from ..resistivity.volume_input import has_volume, resistivity_of
from .well_plans import HEAT_FIELDS, PLANNED, PROGNOSIS, Ground, prognosis_rows

_MEETINGS = Schema(
    "Point",
    {"first": str, "second": str, "depth_m": float, "elevation_masl": float, "assumes": str},
)
_CLEARANCE_M = 50.0


class PlanWell(Algorithm):
    """Plans a well from a pad to a target, and says what it should meet on the way.

    With no pad, the well is upright. From a pad it runs down to the kick-off, builds its angle at
    the given dogleg, and holds it to the target. A target that cannot be reached is refused, and
    a reach or an angle beyond the limits draws a warning, as does a well within 50 m of it.

    The prognosis has a row every 50 m and at each event: the top and base of the cap, and each
    fault or dyke that is cut, and the tops that wells within 3 km have logged. With a temperature
    model it has the expected log and its range. Alteration is read from resistivity, and records
    past heat. A last layer gives the depth at which structures near the target meet, if each keeps
    its dip.
    """

    ID, TITLE, GROUP = "plan_well", "Plan a well", groups.TARGETS

    def declare(self) -> list[p.Definition]:
        usual = PathRules()
        return [
            p.features(
                "TARGETS",
                "Targets",
                "A layer made by Rank targets; or give the point below.",
                [compat.POINTS],
                True,
            ),
            p.count("RANK", "Rank of the target", "Which of the layer's targets.", 1, 1, 1000),
            p.place("TARGET", "Target", "Its place on the map."),
            p.number(
                "DEPTH",
                "Depth of the target (m)",
                "Below the ground above it. If empty, the one that the ranking suggests.",
            ),
            p.place("PAD", "Pad", "If empty, straight above the target."),
            p.words("NAME", "Name of the well", "If empty, that of the target."),
            p.models(optional=True),
            p.volume(),
            temperature_parameter(),
            overlay_parameters()[0],
            overlay_parameters()[2],
            *trace_parameters(),
            p.dem("The ground. If empty, that of the models."),
            p.number(
                "KICK_OFF",
                "Kick-off depth (m)",
                "Where the well leaves the upright.",
                usual.kick_off_m,
            ),
            p.number(
                "DOGLEG",
                "Dogleg (° in 30 m)",
                "How fast it builds its angle.",
                usual.dogleg,
                0.1,
                30,
            ),
            *p.advanced(
                p.number(
                    "BEYOND",
                    "Drill on past the target (m)",
                    "Along the hole.",
                    usual.beyond_m,
                    0,
                    1e4,
                ),
                p.number(
                    "MOST_DOGLEG",
                    "Greatest dogleg (° in 30 m)",
                    "More draws a warning.",
                    3.0,
                    0.1,
                    30,
                ),
                p.number(
                    "MOST_INCLINATION",
                    "Greatest inclination (°)",
                    "More draws a warning: logging tools stop sliding.",
                    45.0,
                    0,
                    90,
                ),
                p.number(
                    "MOST_REACH",
                    "Greatest reach (m)",
                    "From the pad to the target, on the level. More draws a warning.",
                    1500.0,
                ),
                *inherited_cap_parameters(),
            ),
            p.layer_output(
                "OUTPUT", "Planned well", "A 3D line, with its expected alteration.", compat.LINES
            ),
            p.layer_output(
                "PROGNOSIS",
                "Prognosis",
                "Points along the well, by measured depth.",
                compat.POINTS,
                True,
            ),
            p.layer_output(
                "MEETINGS",
                "Where structures meet",
                "Below the target's surroundings.",
                compat.POINTS,
                True,
            ),
            p.figure_output("Expected log", "It needs a temperature model.", "EXPECTED_LOG"),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        inherit_cap_rule(job)
        place, crs, depth, name = _target(job)
        volume = caps = None
        frame = Frame.around(place, crs, job.context.transformContext())
        if has_volume(job):
            volume, frame = resistivity_of(job)
            caps = cap_surfaces(job, volume)
        heat = None
        if job.given("TEMPERATURE"):
            heat, frame = temperatures_of(job, frame if volume else None)
        target = frame.take(place, crs)
        places = np.vstack([frame.take(*job.place("PAD")) if job.given("PAD") else target, target])
        if np.isnan(places).any():
            raise InputError(
                f"The pad or the target cannot be placed in {frame.name}. "
                "Check their coordinates, and their coordinate system."
            )
        ground = Ground.around(places, job, frame, volume or (heat.likeliest if heat else None))
        if ground.is_assumed:
            advice = "Do they lie on the DEM?" if job.given("DEM") else "Give a DEM."
            job.warn(
                "The ground is not known at the pad and the target, so it is taken as level. "
                f"{advice}"
            )
        pad, aim = np.column_stack([places, ground.height(places) - [0, depth]])
        rules = PathRules(job.number("KICK_OFF"), job.number("DOGLEG"), job.number("BEYOND"))
        plan = plan_path(name, pad, aim, rules)
        planes = ground.planes(structures_of(job, frame))
        prognosis = predict(plan.well, planes, volume, caps, geological_setting(job))
        prognosis = ground.completed(prognosis, heat, wells := wells_of(job, "WELLS", frame))
        warnings = _warnings(job, plan, prognosis, volume) + _near_misses(plan.well, wells, ground)
        rows = prognosis_rows(name, vars(plan), prognosis, ground)
        meetings = _meetings(planes, aim, ground)
        _report(job, plan, ground.north_deg, rows, meetings, warnings)
        drawn = well_feature(ground.shown(plan.well, prognosis))
        values = {
            **drawn.values,
            **vars(plan),
            "azimuth_deg": (plan.grid_azimuth_deg - ground.north_deg) % 360,
            "dogleg_deg": rules.dogleg if plan.reach_m else None,
            "warnings": " ".join(warnings) or None,
        }
        layers = {
            "OUTPUT": (PLANNED, [Feature(drawn.geometry, values)], style_planned_wells),
            "PROGNOSIS": (PROGNOSIS, rows, style_prognosis),
            "MEETINGS": (_MEETINGS, meetings, style_meetings),
        }
        outputs: Outputs = {}
        if (log := prognosis.temperature_c) is not None:
            page = partial(expected_log_page, name, prognosis.md_m, log, prognosis.events, job.note)
            outputs.update(write_figure(job, "EXPECTED_LOG", page))
        for key, (schema, features, style) in layers.items():
            outputs[key] = write_layer(job, key, schema, frame.crs, features, style, "Targets")
        return outputs


def _target(job: Job) -> tuple[Floats, object, float, str]:
    """Its place (1, 2) and that place's system, its depth, and the well's name."""
    if job.given("TARGET") == job.given("TARGETS"):
        raise InputError("Give either a layer of targets, or the target's point.")
    depth, name = job.number("DEPTH"), "Planned well"
    if job.given("TARGET"):
        place, crs = job.place("TARGET")
    else:
        source, rank = job.source("TARGETS"), job.count("RANK")
        features = read_features(source)
        ranked = [f for f in features if f.number("rank") == rank] or features[
            : len(features) == 1 == rank
        ]
        if not ranked:
            job.require("TARGETS", ("rank",), "Rank targets")
            raise InputError(f"TARGETS has no target of rank {rank}. Set RANK to one that it has.")
        if np.isnan(ranked[0].centre).any():
            raise InputError(f"{ranked[0].name} has no position. Give its point as TARGET.")
        place, crs = np.array([ranked[0].centre]), source.sourceCrs()
        depth, name = (
            job.number("DEPTH", ranked[0].number("depth_m")),
            ranked[0].text("name") or name,
        )
    if not 0 < depth <= 15_000:
        raise InputError("Set DEPTH to the target's depth below the ground, in metres.")
    return place, crs, depth, job.text("NAME") or name


def _warnings(
    job: Job, plan: PlannedWell, prognosis: Prognosis, volume: Volume | None
) -> list[str]:
    limits = (
        ("reach", plan.reach_m, job.number("MOST_REACH"), " m"),
        ("inclination", plan.inclination_deg, job.number("MOST_INCLINATION"), "°"),
        (
            "dogleg",
            job.number("DOGLEG") * bool(plan.reach_m),
            job.number("MOST_DOGLEG"),
            "° in 30 m",
        ),
    )
    warnings = [
        f"Its {what} is {value:.4g}{unit}, beyond the limit of {most:g}{unit}."
        for what, value, most, unit in limits
        if value > most
    ]
    if volume and (unknown := np.isnan(prognosis.resistivity_ohmm).mean()) > 0.02:
        warnings.append(f"The soundings say nothing along {unknown:.0%} of it.")
    heat = prognosis.temperature_c
    if heat is not None and (unknown := np.isnan(heat[1]).mean()) > 0.05:
        warnings.append(f"The temperature model says nothing along {unknown:.0%} of it.")
    return warnings


def _near_misses(planned: Well, wells: list[Well], ground: Ground) -> list[str]:
    return [
        f"It passes {one.gap_m:.0f} m from well {one.name}, {round(one.depth_m, -1):,.0f} m down."
        for one in closest_approaches(planned, wells, ground.is_elevation)[:3]
        if one.gap_m < _CLEARANCE_M
    ]


def _meetings(planes: list[Plane], target: Floats, ground: Ground) -> list[Feature]:
    features = []
    for first, second, place in meetings_near(planes, target):
        values = (
            first.structure.name,
            second.structure.name,
            ground.height(place[None, :2])[0] - place[2],
            place[2] if ground.is_elevation else None,
            f"{first.structure.name} is upright" if math.isnan(first.lean) else None,
        )
        features.append(Feature(point(*place[:2]), dict(zip(_MEETINGS.fields, values))))
    return features


def _report(
    job: Job,
    plan: PlannedWell,
    north_deg: float,
    rows: list[Feature],
    meetings: list[Feature],
    warnings: list[str],
) -> None:
    course = (
        f"at {plan.inclination_deg:.1f}° towards "
        f"{(plan.grid_azimuth_deg - north_deg) % 360:03.0f}° from true north, with a reach of "
        f"{plan.reach_m:,.0f} m"
    )
    job.info(
        f"{plan.well.name} is {plan.well.md_m[-1]:,.0f} m long, "
        f"{course if plan.reach_m else 'and upright'}."
    )
    for row in rows:
        if row.text("event"):
            low, best, high = map(row.number, HEAT_FIELDS)
            heat = f", at {best:.0f} °C ({low:.0f} to {high:.0f})" if math.isfinite(best) else ""
            job.info(f"{row.number('md_m'):,.0f} m: {row.text('event')}{heat}")
    for found in meetings:
        job.info(
            f"{found.text('first')} and {found.text('second')} meet at a depth of "
            f"{found.number('depth_m'):,.0f} m."
        )
    if not meetings and job.given("STRUCTURES"):
        job.info("No two structures near the target meet. At least one needs a known dip.")
    if has_volume(job):
        setting = geological_setting(job)
        job.info(setting.zones_assume or setting.caveat)
    for warning in warnings:
        job.warn(warning)
