from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import QgsProcessingOutputFile, QgsProcessingOutputVectorLayer

from ...figures.annotations import draw_contours
from ...figures.contours import contours
from ...figures.map_overlays import draw_overlays
from ...figures.maps import MapFigure
from ...figures.page import drawing, plain_number
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.gridding import Gridded, grid_values
from ...geophysics.mapping.minimum_curvature import Stiffness
from ...geophysics.mapping.round_numbers import round_up
from ...geophysics.mapping.shading import relief_light
from ...gis import compat
from ...gis.results import Result
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import overlay_parameters, overlays_of
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import raster_target, setting_of
from .point_values import PointValues, point_values, shared_scale, value_field_parameter

_MOST_LEVELS = 200


def gridding_parameters(algorithm: Algorithm, illustrated: bool) -> list[p.Definition]:
    algorithm.addOutput(QgsProcessingOutputVectorLayer("CONTOURS", "Contours"))
    algorithm.addOutput(QgsProcessingOutputFile("FIGURE", "Map as a PNG"))
    return [
        p.number(
            "CELL_SIZE",
            "Cell size (m)",
            "If empty, a quarter of the spacing of the lines or points.",
        ),
        p.angle(
            "TREND",
            "Trend of the features",
            "The strike of the dykes, from true north. It keeps a thin one from breaking into "
            "beads between the lines.",
        ),
        p.switch(
            "SHADING",
            "Shade the map",
            "As relief, lit across the trend or from the north-west.",
            illustrated,
        ),
        p.figures("Ready for a report, with the layers below on it.", illustrated),
        *overlay_parameters()[:3],
        *p.advanced(
            p.number(
                "CONTOUR_INTERVAL",
                "Contour interval",
                "If empty, some fifteen round levels. 0 gives no contours.",
            ),
            p.number(
                "BLANKING_DISTANCE",
                "Blank beyond (m)",
                "Cells farther than this from any point are blank. If empty, twice the spacing "
                "between points, and less beyond the outer ones.",
            ),
            p.number(
                "TENSION",
                "Tension",
                "0 is the smoothest surface, which may overshoot; 1 overshoots least, and is "
                "pointed at the data.",
                0.25,
                0,
                1,
            ),
            p.number(
                "ELONGATION",
                "Elongation along the trend",
                "How many times longer than wide features are drawn out.",
                4,
                1,
                10,
            ),
        ),
    ]


class GridPoints(Algorithm):
    """Makes a contoured raster from any values at points: magnetic, gravity, SP or temperature.

    The surface is one of minimum curvature with tension, through the mean of the points in each
    cell. It is blank away from the data. Points with no value, flagged readings and those of a
    base station are left out.

    Between survey lines, a narrow feature that crosses them obliquely breaks into a string of
    beads. Give its trend, and it stays whole; but so will any noise be drawn out that way.
    """

    ID, TITLE, GROUP = "grid_points", "Grid points", groups.GRIDS

    def declare(self) -> list[p.Definition]:
        return [
            p.features("INPUT", "Points", "Along lines or scattered.", [compat.POINTS]),
            value_field_parameter(),
            *gridding_parameters(self, illustrated=False),
            p.raster_output("OUTPUT", "Grid", "A GeoTIFF. Its contours go beside it."),
        ]

    def compute(self, job: Job) -> Outputs:
        target, load = raster_target(job)
        data = point_values(job)
        stage = job.stage(target.parent)
        results, outputs = write_grid(
            job, data, stage, target, "Magnetics" if data.unit == "nT" else "Grids", 0.1
        )
        if load:
            job.results += results
        return outputs


def write_grid(
    job: Job,
    data: PointValues,
    stage: Path,
    target: Path,
    group: str,
    done: float,
    visible: bool = True,
) -> tuple[list[Result], Outputs]:
    """Grid, contour, shade and draw, into `stage`. `done` is the job's progress so far."""
    trend = job.number("TREND") + data.frame.north_deg(data.points) if job.given("TREND") else None
    stiffness = Stiffness(job.number("TENSION"), 0, trend, job.number("ELONGATION"))
    cell, blanking = job.number("CELL_SIZE", 0), job.number("BLANKING_DISTANCE", 0)
    gridded = grid_values(
        data.points, data.values, cell, blanking, stiffness, job.stretch(done, 0.9)
    )
    grid, values = gridded.grid, gridded.values
    job.info(
        f"Gridded {len(data.values):,} points, about {round(gridded.spacing_m, 1):,.4g} m apart, "
        f"in {grid.columns} by {grid.rows} cells of {grid.cell_width_m:g} m."
    )
    job.chosen.update(
        CELL_SIZE=grid.cell_width_m,
        BLANKING_DISTANCE=round(gridded.blanking_m, 2),
        SPACING=round(gridded.spacing_m, 2),
    )
    interval = job.number("CONTOUR_INTERVAL")
    step = np.nan_to_num(interval)
    scale = shared_scale(data.points, data.values, data.quantity, data.unit, step)
    levels = scale.edges if np.isnan(interval) else _levels(values, interval)
    steps = (
        f" Contours every {plain_number(levels[1] - levels[0])} {data.unit}".rstrip() + "."
        if len(levels) > 1
        else ""
    )
    along = f", drawn out along {job.number('TREND') % 180:03.0f}°" if trend is not None else ""
    sheet = MapSheet(
        target.stem,
        data.quantity,
        values,
        scale,
        contours(grid, values, levels),
        footnote=(
            f"Minimum curvature in cells of {grid.cell_width_m:g} m{along}; blank away from the "
            f"data.{steps} {data.footnote}"
        ).strip(),
        light=relief_light(values, 315 if trend is None else (trend + 45) % 180 + 225)
        if job.switch("SHADING")
        else None,
    )
    job.progress(0.93)
    files = MapFiles(job, grid, data.frame.crs, stage, target.parent, job.record())
    results = files.write(sheet, group, visible, target.name)
    outputs: Outputs = {
        "OUTPUT": str(target),
        "CONTOURS": results[0].source if sheet.contours else None,
    }
    if job.switch("FIGURES"):
        job.figures.append(target.with_suffix(".png"))
        outputs["FIGURE"] = str(job.figures[-1])
        _draw(job, data, gridded, sheet, stage / job.figures[-1].name)
    job.progress(1.0)
    return results, outputs


def _levels(values: Floats, interval: float) -> tuple[float, ...]:
    if not interval:
        return ()
    first, last = np.ceil(np.nanmin(values) / interval), np.floor(np.nanmax(values) / interval)
    if last - first > _MOST_LEVELS:
        raise InputError(
            f"An interval of {interval:g} gives {last - first:,.0f} contours. Set CONTOUR_INTERVAL "
            f"to {round_up((last - first + 2) * interval / _MOST_LEVELS):g} or more."
        )
    return tuple(float(f"{level:.10g}") for level in interval * np.arange(first, last + 1))


def _draw(job: Job, data: PointValues, gridded: Gridded, sheet: MapSheet, path: Path) -> None:
    overlays = overlays_of(job, data.frame)
    with drawing():
        setting = setting_of(job, data.frame, data.points)
        figure = MapFigure(
            gridded.grid.bounds,
            sheet.title,
            setting,
            3 if overlays.structures or overlays.springs else 1,
        )
        figure.raster(gridded.grid, sheet.values, sheet.scale, sheet.light)
        figure.readings(data.points)
        draw_overlays(figure, overlays)
        draw_contours(figure.axes, figure.labels, sheet.contours)
        figure.finish(sheet.footnote).save(path, record=job.record())
