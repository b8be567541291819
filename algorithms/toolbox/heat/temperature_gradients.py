from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...figures.log_plots import log_pages
from ...figures.page import save_pages
from ...formats.names import matches
from ...formats.overlays.conductivities import conductivity_files
from ...geophysics.errors import InputError
from ...geophysics.geology.wells import Well
from ...geophysics.heat.conductivity import Conductivities, in_situ
from ...geophysics.heat.history import History
from ...geophysics.heat.holes import Hole, HoleRules, study_hole
from ...geophysics.heat.recovery import CIRCULATION_H
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.frames import Frame
from ...gis.styles.magnetics import style_values
from ...gis.vectors import Feature, Schema, centres, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import frame_around
from ..geology.overlays import observations_of, wells_of
from ..grids.point_values import shared_scale
from ..grids.value_maps import ValueMap, map_parameters, write_maps
from ..importing import read_layer
from ..job import Job
from ..outputs import file_target, write_layer
from .corrections import (
    circulation_parameter,
    corrections_of,
    history_of,
    history_parameters,
    history_words,
)

_HOLES = Schema(
    "Point",
    {
        "name": str,
        **dict.fromkeys(
            (
                "elevation_m",
                "top_m",
                "bottom_m",
                "gradient_c_km",
                "gradient_error_c_km",
                "measured_c_km",
                "surface_c",
            ),
            float,
        ),
        **dict.fromkeys(
            (
                "conductivity_w_mk",
                "heat_flow_mw_m2",
                "heat_flow_error_mw_m2",
                "at_depth_m",
                "temperature_c",
            ),
            float,
        ),
        "is_extrapolated": bool,
        **dict.fromkeys(("flow", "corrections", "notes"), str),
    },
)


class TemperatureGradients(Algorithm):
    """Finds the temperature gradient and the heat flow of each hole, and maps them.

    The gradient is fitted in true vertical depth, over the interval that you choose or over the
    straight part that it finds, below the reach of the seasons. With conductivities it gives the
    heat flow, and with a DEM it corrects both for hills and valleys. Under Advanced, it corrects
    them for past climate and for erosion or sedimentation. Logs that were repeated while a hole
    warmed up get Horner's correction. The temperature at a chosen depth is marked where it is
    extrapolated.

    A log that upflow, downflow or lateral flow has bent is flagged: its gradient says little of
    the rock below. Look at the plots. Temperatures in the soil get a map of their own.
    """

    ID, TITLE, GROUP = "temperature_gradients", "Temperature gradients", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        found = (
            "True vertical depth. If both ends are empty, the straight part of each log is found."
        )
        return [
            p.features(
                "INPUT",
                "Wells",
                "A layer made by Import wells, with temperature logs.",
                [compat.TABLES],
                True,
            ),
            p.number("TOP", "Top of the interval (m)", found),
            p.number("BOTTOM", "Bottom of the interval (m)", found),
            p.number(
                "CONDUCTIVITY",
                "Thermal conductivity (W/m K)",
                "For holes with no table of their own. Basalt has 1.7 to 2.5.",
                None,
                0.05,
                30,
            ),
            p.table(
                "CONDUCTIVITIES",
                "Table of conductivities",
                "With conductivity, and depth or top and bottom; and if wished well and porosity.",
            ),
            p.number(
                "POROSITY",
                "Porosity (%)",
                "Give it if the conductivities are of dry grains or cuttings, and not of the wet "
                "rock.",
                0.0,
                0,
                100,
            ),
            p.number(
                "DEPTH",
                "Give the temperature at (m)",
                "True vertical depth. If empty, none is given.",
                None,
                0,
                20_000,
            ),
            p.dem(
                "For the topographic correction. It should reach five times a hole's depth around "
                "it."
            ),
            p.features(
                "SOIL",
                "Soil temperatures",
                "Points with a temperature, all from one depth.",
                [compat.TABLES],
                True,
            ),
            *p.advanced(
                p.number(
                    "SURFACE_TEMPERATURE",
                    "Mean temperature of the surface (°C)",
                    "For holes with a single reading.",
                    None,
                    -60,
                    100,
                ),
                *history_parameters(),
                circulation_parameter(),
            ),
            p.layer_output("OUTPUT", "Temperature gradients", "A point a hole.", compat.POINTS),
            p.file_output(
                "PLOTS", "Plots of the logs", "The disturbed ones first.", "PDF files (*.pdf)", True
            ),
            *map_parameters(
                "the gradient, the heat flow, the temperature at the depth and that of the soil"
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        if not job.given("INPUT") and not job.given("SOIL"):
            raise InputError("Give wells with temperature logs, or soil temperatures.")
        if job.number("TOP") >= job.number("BOTTOM"):
            raise InputError("TOP must be less than BOTTOM: both are depths below the ground.")
        frame = frame_around(job, "INPUT" if job.given("INPUT") else "SOIL")
        history = history_of(job)
        holes = _holes(job, frame, history) if job.given("INPUT") else []
        features = [_feature(hole, job.number("DEPTH"), history) for hole in holes]
        titles = (
            ("gradient", "Temperature gradient", "°C/km", "gradient_c_km"),
            ("heat_flow", "Heat flow", "mW/m²", "heat_flow_mw_m2"),
            ("temperature", f"Temperature at {job.number('DEPTH'):g} m", "°C", "temperature_c"),
        )
        notes = _footnotes(features, history)
        maps = [
            ValueMap(stem, title, unit, centres(features), values, notes[stem])
            for stem, title, unit, field in titles
            if np.isfinite(values := np.array([f.number(field) for f in features])).any()
        ]
        if job.given("SOIL"):
            soil = np.reshape(
                [
                    (o.easting_m, o.northing_m, o.temperature_c)
                    for o in observations_of(job, "SOIL", frame)
                ],
                (-1, 3),
            )
            if np.isnan(soil[:, 2]).all():
                raise InputError(
                    "No point of SOIL has a temperature. Its heading should be temperature_c."
                )
            maps.append(
                ValueMap("soil_temperature", "Soil temperature", "°C", soil[:, :2], soil[:, 2])
            )
        outputs, layers = write_maps(job, frame, maps, "Temperature", 0.4)
        if job.given("PLOTS") and holes:
            outputs["PLOTS"] = str(target := file_target(job, "PLOTS"))
            stage = job.stage(target.parent)
            save_pages(stage / target.name, log_pages(holes, job.note), job.caption())
        gradients = np.array([f.number("gradient_c_km") for f in features])
        scale = shared_scale(centres(features), gradients, "Gradient", "°C/km")
        style = style_values(
            "gradient_c_km", scale, 3, "round(\"gradient_c_km\") || if(\"flow\" IS NULL, '', '?')"
        )
        outputs["OUTPUT"] = write_layer(
            job, "OUTPUT", _HOLES, frame.crs, features, style, "Temperature"
        )
        job.results += layers
        return outputs


def _holes(job: Job, frame: Frame, history: History) -> list[Hole]:
    wells, holes = wells_of(job, "INPUT", frame, keep_unplaced=True), []
    rules = HoleRules(
        job.number("TOP"),
        job.number("BOTTOM"),
        job.number("SURFACE_TEMPERATURE"),
        history,
        job.number("CIRCULATION", CIRCULATION_H),
    )
    porosity, terrain = job.number("POROSITY") / 100, job.sampler("DEM", frame)
    given = job.given("CONDUCTIVITIES")
    tables = dict(
        read_layer(job, "CONDUCTIVITIES", conductivity_files(porosity), False) if given else []
    )
    found = matches([[well.name] for well in wells], tables, "CONDUCTIVITIES", job.warn)
    if unused := [name for name in tables if name and name not in found]:
        job.warn(f"Names in CONDUCTIVITIES that match no well: {listing(unused)}")
    bare = [well.name for well in wells if not well.logs]
    if len(bare) > 3:
        job.leave_out(f"{len(bare):,} wells have no temperatures: {listing(bare)}.")
    for index, well in enumerate(wells):
        job.progress(0.4 * index / len(wells))
        if len(bare) > 3 and not well.logs:
            continue
        try:
            table = tables.get(found[index] or "")
            rock = _rock(well, table, job.number("CONDUCTIVITY"), porosity)
            holes.append(study_hole(well, rules, rock, terrain))
        except InputError as error:
            job.leave_out(f"Well {well.name}: {error}.")
    if not holes:
        raise InputError("No well has a usable temperature log. " + " ".join(job.log[-3:]))
    for hole in holes:
        if hole.flow:
            job.warn(
                f"Well {hole.well.name} is disturbed by {hole.flow}, or passes into very "
                "different rock."
            )
    for note in dict.fromkeys(note for hole in holes for note in hole.notes):
        job.warn(f"{listing([hole.well.name for hole in holes if note in hole.notes])}: {note}.")
    if lacking := [hole.well.name for hole in holes if math.isnan(hole.heat_flow_w_m2)]:
        job.info(f"No conductivity is given for {listing(lacking)}, so no heat flow is either.")
    if warming := [hole.well.name for hole in holes if hole.is_warming]:
        job.info(
            f"Horner's correction is made for {listing(warming)}, after {rules.circulation_h:g} "
            "hours of circulation."
        )
    job.info(f"Gradients and heat flow are {history_words(history)}.")
    return holes


def _rock(
    well: Well, table: Conductivities | None, usual: float, porosity: float
) -> Conductivities | None:
    """`table` is its own, or the one that names no well. Without one, `usual` serves for all."""
    if table:
        return Conductivities(
            well.vertical_depth_m(table.top_m),
            well.vertical_depth_m(table.bottom_m),
            table.conductivity_w_mk,
        )
    return (
        Conductivities(np.zeros(1), np.ones(1), in_situ(np.array([usual]), np.array(porosity)))
        if usual > 0
        else None
    )


def _feature(hole: Hole, depth_m: float, history: History) -> Feature:
    line, level = hole.line, 1000 * hole.history_factor * np.nan_to_num(hole.level_factor, nan=1.0)
    temperature, is_extrapolated = (
        hole.temperature_at(depth_m) if math.isfinite(depth_m) else (None, None)
    )
    bent = ["below its log it is carried on as its last quarter runs, not by its gradient"]
    notes = [*hole.notes, *(bent if hole.flow and depth_m > hole.depth_m[-1] else [])]
    values = (
        hole.well.name,
        hole.well.collar[2],
        *hole.depth_m[hole.used][[0, -1]],
        level * line.slope,
        abs(level) * line.error,
        1000 * line.slope,
        line.intercept,
        hole.conductivity_w_mk,
        level * hole.heat_flow_w_m2,
        abs(level) * hole.heat_flow_error_w_m2,
        depth_m,
        temperature,
        is_extrapolated,
        hole.flow or None,
        corrections_of(hole, history),
        "; ".join(notes) or None,
    )
    return Feature(point(*hole.well.collar[:2]), dict(zip(_HOLES.fields, values)))


def _footnotes(features: Sequence[Feature], history: History) -> dict[str, str]:
    def share(field: str, words: str) -> str:
        count = sum(bool(feature.values[field]) for feature in features)
        return f"{count} of {len(features)} {words}" if count else ""

    flowing = (
        f"It is {history_words(history)}. {share('flow', 'holes are disturbed by flowing water.')}"
    )
    return {
        "gradient": flowing,
        "heat_flow": flowing,
        "temperature": share("is_extrapolated", "values are extrapolated."),
    }
