"""Maps of the values that an algorithm has worked out, made by the one gridder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...figures.colours import ColourScale
from ...geophysics.arrays import Floats
from ...geophysics.mapping.coverage import strays
from ...gis.frames import Frame
from ...gis.point_columns import PointColumns
from ...gis.results import Result
from .. import parameters as p
from ..base import Outputs
from ..geology.overlays import overlay_parameters
from ..job import Job
from ..outputs import file_target
from .grid_points import GridPoints, write_grid
from .point_values import PointValues, shared_scale

_FEWEST_POINTS = 4


@dataclass(frozen=True, eq=False)
class ValueMap:
    stem: str
    quantity: str
    unit: str
    points: Floats
    values: Floats
    footnote: str = ""

    @property
    def scale(self) -> ColourScale:
        return shared_scale(self.points, self.values, self.quantity, self.unit)


def map_parameters(what: str) -> list[p.Definition]:
    return [
        *overlay_parameters()[:2],
        p.load("The maps, if they are made."),
        *p.advanced(
            p.number(
                "CELL_SIZE",
                "Cell size (m)",
                "If empty, a quarter of the spacing of the lines or points.",
            )
        ),
        p.folder_output(f"For {what}: a GeoTIFF, contours and a PNG of each.", "MAPS", "Maps"),
    ]


def write_maps(
    job: Job, frame: Frame, maps: Sequence[ValueMap], group: str, start: float
) -> tuple[Outputs, list[Result]]:
    """Into the folder MAPS, if the user asked for it. The layers are those to load."""
    if not job.given("MAPS"):
        return {}, []
    folder, results = file_target(job, "MAPS"), list[Result]()
    stage = job.stage(folder)
    for index, one in enumerate(maps):
        rows = np.flatnonzero(np.isfinite(one.points[:, 0] + one.values))
        if len(np.unique(one.points[rows], axis=0)) < _FEWEST_POINTS:
            job.info(f"{one.quantity} is known at too few places: a map needs {_FEWEST_POINTS}.")
            continue
        for x, y in one.points[rows[far := strays(one.points[rows])]]:
            job.leave_out(
                f"The point at {x:.0f}, {y:.0f} lies far from the others, and is on no map."
            )
        rows = np.delete(rows, far)
        share = start + (1 - start) * np.array([index, index + 1]) / len(maps)
        gridder = GridPoints().job_within(job, share[0], share[1], {"FIGURES": True})
        gridder.inputs = [job.record()]
        data = PointValues(
            PointColumns(one.points[rows], {}),
            one.values[rows],
            frame,
            one.quantity,
            one.unit,
            one.footnote,
        )
        made = write_grid(gridder, data, stage, folder / f"{one.stem}.tif", group, 0, not results)
        results += made[0]
    return {"MAPS": str(folder)}, results if job.is_step or job.switch("LOAD") else []
