"""A whole raster, with the true size and direction of its cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.mapping.glyphs import heading
from ..geophysics.mapping.minimum_curvature import MOST_CELLS
from .frames import Frame
from .rasters import RasterFile, RasterInfo


@dataclass(frozen=True, eq=False)
class Lattice:
    """`values` are in the file's own order. `frame` is metric, and `centre` (1, 2) is in it."""

    values: Floats
    info: RasterInfo
    crs: QgsCoordinateReferenceSystem
    frame: Frame
    centre: Floats

    @classmethod
    def read(
        cls, path: str, crs: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
    ) -> Lattice:
        raster = RasterFile(path)
        info = raster.info
        if info.rows * info.columns > 2 * MOST_CELLS:
            raise InputError(
                f"The raster has {info.columns:,} by {info.rows:,} cells, and the limit is "
                f"{2 * MOST_CELLS:,} in all. Clip it, or resample it to larger cells."
            )
        middle = info.points_at(np.array([[info.rows - 1, info.columns - 1]]) / 2)
        frame, values = Frame.around(middle, crs, context), raster.read()
        return cls(
            np.where(np.isfinite(values), values, np.nan), info, crs, frame, frame.take(middle, crs)
        )

    def points_at(self, cells: Floats) -> Floats:
        """In the frame, from rows and columns (n, 2)."""
        return self.frame.take(self.info.points_at(cells), self.crs)

    @property
    def steps_m(self) -> Floats:
        """The true east and north of a step to the next row, and to the next column."""
        middle, north = (np.array(self.values.shape) - 1) / 2, self.frame.north_deg(self.centre)
        on_grid = self.points_at(middle + np.eye(2) / 2) - self.points_at(middle - np.eye(2) / 2)
        return on_grid @ np.transpose([heading(north + 90), heading(north)])

    @property
    def cell_m(self) -> float:
        """The longer side."""
        return float(np.hypot(*self.steps_m.T).max())
