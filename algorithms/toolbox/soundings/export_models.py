from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...formats.file_names import file_stems
from ...formats.models.layer_table import write_layer_table
from ...formats.models.three_dimensions import intervals, write_points, write_vtk
from ...formats.positions import Place
from ...formats.soundings.edi_writing import write_edi
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.footprint import usual_spacing
from ...geophysics.soundings.mt import MtSounding
from ...gis.frames import Frame, wgs84
from ...gis.results import Result
from ...gis.styles.soundings import style_columns
from ...gis.vectors import Feature, Schema, line
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import models_of, stations_of
from ..job import Job
from ..outputs import file_target, group_name, write_record, write_table_file
from ..resistivity.volume_settings import colour_parameters, colour_scale

_COLUMNS = Schema(
    "LineStringZ",
    {"name": str, "layer": int, "top_masl": float, "bottom_masl": float, "resistivity_ohmm": float},
)


class ExportModels(Algorithm):
    """Writes the models for other programs.

    layers.csv has a row a layer, and Import models reads it back. points.csv has X, Y and Z for
    Leapfrog. columns.vtk opens in ParaView. columns.gpkg has 3D lines for the elevation profile
    and the 3D view of QGIS. The last three stop at the depth of investigation.

    If you also give the stations, the folder edi gets each MT station with its static shift taken
    out, for 3D inversion codes. The one shift scales the whole tensor.
    """

    ID, TITLE, GROUP = "export_models", "Export models", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        return [
            p.models(),
            p.stations(True, "STATIONS"),
            *colour_parameters(),
            p.folder_output("For all the files."),
        ]

    def compute(self, job: Job) -> Outputs:
        models, frame = models_of(job)
        folder = file_target(job)
        in_space = [m for m in models if m.is_placed and math.isfinite(m.elevation_masl)]
        for model in models:
            if model not in in_space:
                job.warn(
                    f"{model.name} has no position or no elevation, so it is in layers.csv only."
                )
        stage = job.stage(folder)
        write_layer_table(stage / "layers.csv", models, frame.crs.authid())
        if in_space:
            _write_columns(job, stage, in_space, frame)
            job.results.append(
                Result(str(folder / "columns.gpkg"), "Model columns", group_name(job, "Soundings"))
            )
        job.progress(0.5)
        if job.given("STATIONS"):
            _write_corrected_edi(job, stage / "edi", models)
        elif any("MT" in model.methods for model in models):
            job.info("Give the stations too, to get shift-corrected EDI files.")
        write_record(stage / "export.json", job.record(crs=frame.name))
        return {"OUTPUT": str(folder)}


def _write_columns(job: Job, stage: Path, models: Sequence[SiteModel], frame: Frame) -> None:
    width = 0.25 * usual_spacing(np.array([(m.easting_m, m.northing_m) for m in models])) or 100.0
    write_points(stage / "points.csv", models)
    write_vtk(stage / "columns.vtk", models, width, f"{job.caption()} {frame.name}")
    features = (
        Feature(
            line(
                np.array(
                    [
                        (part.model.easting_m, part.model.northing_m, z)
                        for z in (part.top_masl, part.bottom_masl)
                    ]
                )
            ),
            {**vars(part), "name": part.model.name},
        )
        for part in intervals(models)
    )
    scale = colour_scale(job, models)
    write_table_file(
        stage / "columns.gpkg", "columns", _COLUMNS, frame.crs, features,
        lambda layer: style_columns(layer, scale), job.record(),
    )  # fmt: skip


def _write_corrected_edi(job: Job, folder: Path, models: Sequence[SiteModel]) -> None:
    stations, _, frame = stations_of(job, "STATIONS")
    model_of = {station_id: model for model in models for station_id in model.station_ids}
    for station, stem in zip(stations, file_stems(station.name for station in stations)):
        model = model_of.get(station.station_id)
        if not isinstance(station.sounding, MtSounding):
            continue
        if model is None:
            job.leave_out(f"{station.name} has no model in this layer, so no EDI is written.")
            continue
        known = math.isfinite(model.static_shift)
        remark = (
            f"Apparent resistivity is divided by a static shift of {model.static_shift:.4g} "
            f"(source: {model.shift_source})."
        )
        x, y = frame.give(np.array([[station.easting_m, station.northing_m]]), wgs84())[0].tolist()
        folder.mkdir(exist_ok=True)
        write_edi(
            folder / f"{stem}.edi",
            station.name,
            station.sounding.without_shift(model.static_shift if known else 1.0),
            Place(x, y, station.elevation_masl, geographic=True),
            [job.caption(), remark if known else "The static shift is not corrected."],
        )
