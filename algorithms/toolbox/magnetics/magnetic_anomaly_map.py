from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputVectorLayer

from ...figures.base_plot import base_plot
from ...figures.page import drawing
from ...geophysics.errors import InputError
from ...gis.point_columns import PointColumns
from ...gis.reading_layer import reading_columns
from ...gis.results import Result
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.grid_points import gridding_parameters, write_grid
from ..grids.point_values import PointValues
from ..job import Job
from ..outputs import group_name, raster_target, write_table_file
from .reduce_magnetics import anomaly_style, reduce_survey, reduction_parameters
from .surveys import read_survey, survey_parameters


class MagneticAnomalyMap(Algorithm):
    """Takes magnetometer files to a shaded, contoured map of the magnetic anomaly, in one run.

    It does what Import magnetics, Reduce magnetics and Grid points do. Only the files are needed:
    give those of the rover and the base together. A notebook survey also needs its origin,
    azimuth and line spacing, and a table with x and y needs their coordinate system.

    Beside the raster go its contours, its shading, a PNG of the map, a plot of the base's record,
    and the reduced readings, which are the input of Stacked profiles and Fit dykes.
    """

    ID, TITLE, GROUP = "magnetic_anomaly_map", "Magnetic anomaly map", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputVectorLayer("READINGS", "Reduced readings"))
        return [
            *survey_parameters(),
            *reduction_parameters(),
            *gridding_parameters(self, illustrated=True),
            p.raster_output("OUTPUT", "Magnetic anomaly", "A GeoTIFF in nT."),
        ]

    def compute(self, job: Job) -> Outputs:
        target, load = raster_target(job)
        whole, job.progress = job.progress, job.stretch(0, 0.3)
        readings, others, frame = read_survey(job)
        job.progress = whole
        if np.isnan(readings.points[~readings.is_base]).all():
            raise InputError(
                "No rover reading has a position. Give the rover's files, and SOURCE_CRS for "
                "tables with x and y."
            )
        table, base = reading_columns(readings, others), readings[readings.is_base]
        reduction, reduced = reduce_survey(
            job, readings, base, table, frame, job.stretch(0.3, 0.45)
        )
        good = reduction.flags == ""
        data = PointValues(
            PointColumns(reduced.points[good], {}),
            reduced.numbers("anomaly_nt")[good],
            frame,
            "Magnetic anomaly",
            "nT",
        )
        points, plot = (
            target.with_name(f"{target.stem}_{end}") for end in ("readings.gpkg", "base.png")
        )
        stage = job.stage(target.parent)
        results, outputs = write_grid(job, data, stage, target, "Magnetics", 0.45)
        write_table_file(
            stage / points.name,
            "readings",
            reduced.schema,
            frame.crs,
            reduced,
            anomaly_style(reduced, job.number("CONTOUR_INTERVAL", 0)),
            job.record(),
        )
        if reduction.diurnal and job.switch("FIGURES"):
            with drawing():
                base_plot(reduction.diurnal, job.note).save(stage / plot.name, record=job.record())
            job.figures.append(plot)
        if load:
            job.results += [
                Result(str(points), "Magnetic readings", group_name(job, "Magnetics"), False),
                *results,
            ]
        return {**outputs, "READINGS": str(points)}
