from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingOutputNumber
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ...figures.capacity_plots import capacity_page
from ...formats.known_fields import known_fields
from ...formats.stored.capacity_json import encode_assumptions
from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import contains
from ...geophysics.resource.capacity import INPUTS, Capacity, rounded
from ...geophysics.resource.chances import FACTORS, judged_chances
from ...geophysics.resource.hot_ground import (
    CUTOFFS,
    NO_SIGN,
    HotGround,
    find_reservoir,
    stated_cutoff,
)
from ...geophysics.resource.spreads import CASES, Spread
from ...gis import compat
from ...gis.frames import Frame
from ...gis.styles.resource import style_reservoir
from ...gis.vectors import Feature, Schema, multipolygon
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..chemistry.samples import chemistry_of, chemistry_parameter
from ..extents import frame_around
from ..job import Job
from ..outputs import check_keeps_json, write_figure, write_layer
from ..resistivity.temperature_input import temperature_parameter, temperatures_of
from .assumptions import area_from, assumption_parameters, assumptions_of
from .concept_input import drawn_outlines, modelled_outlines, reservoir_parameter

RESERVOIR = Schema(
    "MultiPolygon",
    {
        "case": str,
        **dict.fromkeys(("area_km2", "capacity_mwe", "heat_in_place_mwe", "thermal_mwt"), float),
        **dict.fromkeys(("temperature_c", "cutoff_c", "cutoff_depth_m", "chance"), float),
        "data": str,
    },
    ("data",),
)
_GROUP = "Conceptual model"


class ResourceCapacity(Algorithm):
    """Outlines the reservoir in a small, a middle and a large case, and estimates its power.

    P90 is the small case, which is exceeded nine times in ten. The outlines come from a temperature
    model, or you draw them, or you only type two areas. By default a high-temperature reservoir is
    the ground that passes 230 °C above 2,500 m; if there is none, cooler ones are tried.

    capacity_mwe is the area times the power density of producing fields of that temperature. Heat
    in place is given beside it as a check, and thermal power where the water is under 150 °C. All
    of that assumes that there is a resource. The chance of that is stated apart.

    The outlines are ordinary polygons. Edit them and give them here again, and to Conceptual
    model, Rank targets and the report.
    """

    ID, TITLE, GROUP = "resource_capacity", "Resource capacity", groups.TARGETS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("CHANCE", "Chance that there is a resource"))
        self.addOutput(QgsProcessingOutputNumber("MEAN", "Mean capacity (MWe)"))
        return [
            temperature_parameter(),
            reservoir_parameter(),
            chemistry_parameter(),
            *assumption_parameters(),
            *p.advanced(
                p.number(
                    "CUTOFF",
                    "The reservoir is hotter than (°C)",
                    "If empty, the first of 230, 180, 120 and 60 that the likeliest model passes.",
                    None,
                    20,
                    370,
                ),
                p.number(
                    "CUTOFF_DEPTH",
                    "Above a depth of (m)",
                    "If empty, 2500; or 1500 for 120 °C and 1000 for 60 °C, if those are found.",
                    None,
                    100,
                    10_000,
                ),
            ),
            p.layer_output("OUTPUT", "Reservoir", "A polygon a case.", compat.POLYGONS),
            p.figure_output(
                "Figure of the capacity", "Exceedance curves, what drives them, and known fields."
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        frame, ground, outlines = _reservoir(job)
        areas = {case: outline.area / 1e6 for case, outline in outlines.items()}
        if typed := _typed_areas(job):
            if areas:
                job.warn("The areas are those that were typed, so no outlines are written.")
            areas, shapes = typed, {}
        elif areas:
            shapes = outlines
        else:
            output = write_layer(job, "OUTPUT", RESERVOIR, frame.crs, [], style_reservoir, _GROUP)
            return {"OUTPUT": output, "CHANCE": None, "MEAN": None}
        area, remark = area_from(areas)
        if remark:
            job.warn(remark)
        modelled: Mapping[str, Spread] = {}
        chances = []
        if ground:
            middle = outlines.get("P50") or next(iter(outlines.values()), Polygon())
            modelled = ground.reservoir_in(contains(middle, ground.grid.centres()))
            chances = judged_chances(ground, chemistry_of(job, frame))
        capacity = Capacity(assumptions_of(job, area, modelled, chances))
        _report(job, capacity)
        figure = write_figure(
            job, "FIGURE", partial(capacity_page, capacity, known_fields(), job.note)
        )
        features = _features(capacity, areas, shapes, ground)
        chance, by_density = capacity.assumed.chance, capacity.by_density
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", RESERVOIR, frame.crs, features, style_reservoir, _GROUP
            ),
            "CHANCE": chance if math.isfinite(chance) else None,
            "MEAN": by_density.mean if by_density else None,
            **figure,
        }


def _typed_areas(job: Job) -> dict[str, float]:
    areas = {case: job.number(f"AREA_{case}") for case in CASES[::2] if job.given(f"AREA_{case}")}
    if len(areas) == 1 or (areas and areas["P90"] > areas["P10"]):
        raise InputError("Give both AREA_P90, which is the small case, and a larger AREA_P10.")
    return areas


def _reservoir(job: Job) -> tuple[Frame, HotGround | None, dict[str, BaseGeometry]]:
    """It has said why, if there are no outlines and none are typed."""
    ground, outlines = None, dict[str, BaseGeometry]()
    stated = job.number("CUTOFF"), job.number("CUTOFF_DEPTH")
    if job.given("TEMPERATURE"):
        model, frame = temperatures_of(job)
        ground = find_reservoir(model, *stated)
    elif job.given("RESERVOIR"):
        frame = frame_around(job, "RESERVOIR")
    elif _typed_areas(job):
        return Frame(QgsCoordinateReferenceSystem(), job.context.transformContext()), None, {}
    else:
        raise InputError("Give a temperature model, or outlines, or AREA_P90 and AREA_P10.")
    job.progress(0.5)
    if job.given("RESERVOIR"):
        if not (outlines := drawn_outlines(job, frame)):
            raise InputError(
                "RESERVOIR, or its selection, has no polygon. Draw one, or leave it empty."
            )
        if job.given("TEMPERATURE") and not ground:
            job.warn(
                "The temperature model shows no reservoir, so only your outlines speak for one."
            )
            heat_c = np.nan_to_num(stated[0], nan=CUTOFFS[-1].temperature_c)
            ground = HotGround.of(model, stated_cutoff(heat_c, stated[1]))
    elif ground:
        outlines = modelled_outlines(ground)
        _report_outlines(job, ground)
    if not outlines:
        stated_words = f"No ground that the data speak of {stated_cutoff(*stated).words}."
        job.warn(stated_words if job.given("CUTOFF") else NO_SIGN)
    return frame, ground, outlines


def _report_outlines(job: Job, ground: HotGround) -> None:
    job.chosen.update(CUTOFF=ground.cutoff.temperature_c, CUTOFF_DEPTH=ground.cutoff.depth_m)
    said = f"The reservoir is the ground that {ground.cutoff.words}."
    if job.given("CUTOFF") or ground.cutoff.temperature_c == CUTOFFS[0].temperature_c:
        job.info(said)
    else:
        job.warn(f"The data do not show ground of {CUTOFFS[0].temperature_c:g} °C. {said}")
    if (found := ground.model.findings) and not found.live:
        job.warn(
            "No upflow bounds the hot ground, so the three outlines reach no further than 0.5, 1 "
            "and 2 km from the hot wells."
        )
    if ground.is_open:
        job.warn("The reservoir runs to the edge of the temperature model, and may be larger.")


def _report(job: Job, capacity: Capacity) -> None:
    assumed = capacity.assumed
    for key, spread in assumed.spreads.items():
        (title, unit), cases = INPUTS[key], ", ".join(rounded(value, 3) for value in spread.cases)
        job.info(f"{title}, as P90, P50 and P10: {cases} {unit}".strip() + ".")
    if not capacity.is_electric:
        job.warn(f"At {assumed.temperature_c:.0f} °C it is too cool for electricity.")
    for one in capacity.estimates:
        small, middle, large = map(rounded, one.cases)
        job.info(f"{one.name}: {middle} {one.unit}, from {small} (P90) to {large} (P10).")
    if not assumed.chances:
        job.warn("This assumes that there is a resource. To state the chance of that, set CHANCES.")
        return
    for factor, chance, reason in zip(FACTORS, assumed.chances, assumed.reasons):
        job.info(f"{factor}: {chance:.0%}. {reason}")
    job.info(f"So the chance that there is a resource at all is about {assumed.chance:.0%}.")


def _features(
    capacity: Capacity,
    areas_km2: Mapping[str, float],
    outlines: Mapping[str, BaseGeometry],
    ground: HotGround | None,
) -> list[Feature]:
    assumed, features = capacity.assumed, []
    estimates = {
        "capacity_mwe": capacity.by_density,
        "heat_in_place_mwe": capacity.by_heat,
        "thermal_mwt": capacity.direct_use,
        "temperature_c": assumed.spreads.get("temperature"),
    }
    for index, case in enumerate(CASES):
        values = {
            **{field: one.cases[index] for field, one in estimates.items() if one},
            "case": case,
            "area_km2": areas_km2.get(case, assumed.spreads["area"].cases[index]),
            "cutoff_c": ground.cutoff.temperature_c if ground else None,
            "cutoff_depth_m": ground.cutoff.depth_m if ground else None,
            "chance": assumed.chance,
            "data": encode_assumptions(assumed),
        }
        features.append(Feature(multipolygon(outlines.get(case, Polygon())), values))
    return features
