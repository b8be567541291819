"""The expert's parameters of an inversion, and the settings that they make."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsExpression, QgsFeature, QgsFields

from ...geophysics.errors import InputError
from ...geophysics.inversion.settings import Corrections, Damping, Limits, Settings
from ...geophysics.soundings.mt import MODES
from ...geophysics.soundings.station import Station
from ...gis.compat import is_null
from ...gis.vectors import Feature
from .. import parameters as p
from ..job import Job

_LIMITS = (
    "One entry a layer: nothing or * leaves it free, 3 fixes it, and 1..10, 1.. or ..10 bounds it."
)
_DAMPING = "If both are 0, a smooth model uses first differences and a layered one is not damped."


def expert_parameters() -> list[p.Definition]:
    return p.advanced(
        p.number(
            "TARGET_RMS", "Target misfit (RMS)", "1 fits the data to their errors.", 1.0, 0.01, 100
        ),
        p.number(
            "TEM_FLOOR", "TEM: error floor (%)", "No error is taken as smaller.", 3.0, 0.01, 100
        ),
        p.number(
            "MT_FLOOR",
            "MT: error floor on impedance (%)",
            "2.5% is 5% on resistivity and 1.43° on phase.",
            2.5,
            0.01,
            100,
        ),
        p.number(
            "VES_FLOOR", "VES: error floor (%)", "No error is taken as smaller.", 3.0, 0.01, 100
        ),
        p.switch(
            "ROBUST",
            "Give outliers little weight",
            "So that one bad datum does not bend a model.",
            True,
        ),
        p.switch(
            "BLOCKY",
            "Prefer sharp boundaries",
            "A smooth model gets a few large steps in place of many small ones.",
            False,
        ),
        p.number(
            "LATERAL_CHANGE",
            "Smooth: tie neighbouring sites (factor)",
            "By what factor resistivity at one elevation may change from a site to the next, such "
            "as 1.5. All sites are then solved together. If empty, each stands alone.",
            None,
            1.01,
            100,
        ),
        p.words(
            "START_RESISTIVITIES",
            "Layered: starting resistivities (Ωm)",
            "If empty, they come from the smooth model.",
        ),
        p.words(
            "START_THICKNESSES",
            "Layered: starting thicknesses (m)",
            "If empty, they come from the smooth model.",
        ),
        p.words(
            "RESISTIVITY_LIMITS",
            "Layered: limits on resistivities (Ωm)",
            f"{_LIMITS} For example *, 3, 50..500.",
        ),
        p.words(
            "THICKNESS_LIMITS",
            "Layered: limits on thicknesses (m)",
            f"{_LIMITS} The last layer has none.",
        ),
        p.number(
            "DAMP_RESISTIVITY_1",
            "Damping of steps in log resistivity",
            f"First differences. {_DAMPING}",
            0.0,
        ),
        p.number(
            "DAMP_RESISTIVITY_2",
            "Damping of bends in log resistivity",
            "Second differences. In a smooth model only the ratio of the two counts.",
            0.0,
        ),
        p.number(
            "DAMP_DEPTH_1",
            "Layered: damping of steps in log depth",
            "First differences; it draws boundaries together.",
            0.0,
        ),
        p.number(
            "DAMP_DEPTH_2",
            "Layered: damping of bends in log depth",
            "Second differences; it spaces boundaries evenly.",
            0.0,
        ),
        p.choice(
            "TEM_QUANTITY",
            "TEM: fit",
            "The error floor applies to the quantity chosen.",
            ["Voltage", "Late-time apparent resistivity"],
        ),
        p.choice(
            "MT_MODE",
            "MT: fit",
            "The determinant and the average do not depend on rotation.",
            ["Determinant", "Average", "xy", "yx"],
        ),
        p.number(
            "MT_AZIMUTH",
            "MT: rotate the x axis to (°)",
            "Clockwise from true north. If empty, each file's own axes stay.",
            None,
            -360,
            360,
        ),
        p.choice(
            "SHIFT_MODE",
            "MT: static shift",
            "A shift from neighbours assumes that the shallow ground changes slowly, and is "
            "marked as an estimate.",
            [
                "Solve it where TEM or VES is beside the station",
                "Fix it at 1",
                "Solve it, and elsewhere estimate it from neighbours",
            ],
        ),
        p.expression(
            "STATIC_SHIFT",
            "MT: known static shift",
            "A number, or a field of the stations. Where it has a value, the shift is fixed at it.",
        ),
        p.switch(
            "VES_SEGMENTS",
            "VES: solve a multiplier for each MN",
            "The longest MN is held at 1.",
            True,
        ),
        p.expression(
            "COAST_DISTANCE",
            "VES: distance to the coast (m)",
            "A number, or a field of the stations. Where it has a value, the sea's effect is "
            "corrected.",
        ),
        p.expression(
            "COAST_ANGLE",
            "VES: angle between array and coast (°)",
            "A number, or a field of the stations. If empty, they are parallel.",
        ),
    )


def settings_of(job: Job) -> Settings:
    starts = [tuple(job.numbers(name)) for name in ("START_RESISTIVITIES", "START_THICKNESSES")]
    if any(value <= 0 for start in starts for value in start):
        raise InputError(
            "Every value of START_RESISTIVITIES and START_THICKNESSES must be above zero."
        )
    return Settings(
        layered=job.choice("MODEL") == 1,
        layers=job.count("LAYERS"),
        target_rms=job.number("TARGET_RMS"),
        robust=job.switch("ROBUST"),
        blocky=job.switch("BLOCKY"),
        damping=Damping(
            *(
                job.number(f"DAMP_{of}_{order}")
                for of in ("RESISTIVITY", "DEPTH")
                for order in (1, 2)
            )
        ),
        mt_floor=job.number("MT_FLOOR") / 100,
        tem_floor=job.number("TEM_FLOOR") / 100,
        ves_floor=job.number("VES_FLOOR") / 100,
        mt_mode=MODES[job.choice("MT_MODE")],
        mt_azimuth_deg=job.number("MT_AZIMUTH") if job.given("MT_AZIMUTH") else None,
        solve_static_shift=job.choice("SHIFT_MODE") != 1,
        shift_from_neighbours=job.choice("SHIFT_MODE") == 2,
        tem_as_resistivity=job.choice("TEM_QUANTITY") == 1,
        solve_ves_segments=job.switch("VES_SEGMENTS"),
        lateral_change=math.log(job.number("LATERAL_CHANGE", 1.0)),
        start_resistivity_ohmm=starts[0],
        start_thickness_m=starts[1],
        resistivity_limits=_limits(job, "RESISTIVITY_LIMITS"),
        thickness_limits=_limits(job, "THICKNESS_LIMITS"),
    )


def _limits(job: Job, name: str) -> tuple[Limits, ...]:
    text, limits = job.text(name), []
    for entry in text.split(";" if ";" in text else ",") if text else ():
        low, dots, high = (part.strip(" *") for part in entry.partition(".."))
        high = high if dots else low
        limit = Limits(
            job.parse(name, low) if low else 0.0, job.parse(name, high) if high else math.inf
        )
        if not 0 <= limit.lowest <= limit.highest > 0:
            raise InputError(
                f'"{entry.strip()}" in {name} should be above zero, with its lower end first.'
            )
        limits.append(limit)
    return tuple(limits)


def corrections_of(
    job: Job, stations: Sequence[Station], features: Sequence[Feature]
) -> dict[str, Corrections]:
    shifts, distances, angles = (
        _evaluated(job, name, features)
        for name in ("STATIC_SHIFT", "COAST_DISTANCE", "COAST_ANGLE")
    )
    corrections = {}
    for station, shift, distance, angle in zip(stations, shifts, distances, angles):
        if shift <= 0 or distance <= 0:
            raise InputError(
                "STATIC_SHIFT and COAST_DISTANCE must be above zero or NULL, and at "
                f"{station.name} one is not."
            )
        corrections[station.station_id] = Corrections(
            shift, "given", distance, 0.0 if math.isnan(angle) else angle
        )
    return corrections


def _evaluated(job: Job, name: str, features: Sequence[Feature]) -> list[float]:
    if not job.given(name):
        return [math.nan] * len(features)
    expression, fields = QgsExpression(job.text(name)), QgsFields(job.source("INPUT").fields())
    context, values = job.algorithm.createExpressionContext(job.parameters, job.context), []
    context.setFields(fields)
    for feature in features:
        row = QgsFeature(fields)
        row.setAttributes([feature.values.get(field.lower()) for field in fields.names()])
        if feature.geometry:
            row.setGeometry(feature.geometry)
        context.setFeature(row)
        value = expression.evaluate(context)
        if expression.hasParserError() or expression.hasEvalError():
            raise InputError(
                f"{name}: {expression.parserErrorString() or expression.evalErrorString()}"
            )
        values.append(math.nan if is_null(value) or value == "" else job.parse(name, str(value)))
    return values
