"""A whole raster, with the true size and direction of its cells."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.mapping.glyphs import heading
from ..geophysics.mapping.minimum_curvature import MOST_CELLS
from .frames import Frame
from .raster_layers import placed_raster
from .rasters import RasterFile, RasterInfo

_MOST_AROUND = 30_000_000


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
        cls,
        path: RasterFile | str,
        crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> Lattice:
        raster = placed_raster(path, crs)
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

    @classmethod
    def around(
        cls,
        path: RasterFile | str,
        crs: QgsCoordinateReferenceSystem,
        frame: Frame,
        points: Floats,
        reach_m: float,
    ) -> Lattice:
        """The part within reach of some points of a frame, which lie on it."""
        raster = placed_raster(path, crs)
        sides = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
        low, high = points.min(axis=0), points.max(axis=0)
        info, box = raster.info, (low + high) / 2 + sides * ((high - low) / 2 + reach_m)
        cells = np.clip(info.cells_at(frame.give(box, crs)), 0, [info.rows, info.columns])
        first = np.floor(np.nanmin(cells, axis=0)).astype(int)
        rows, columns = (np.ceil(np.nanmax(cells, axis=0)).astype(int) - first).tolist()
        if rows * columns > _MOST_AROUND:
            raise InputError(
                f"The raster has {columns:,} by {rows:,} cells within {reach_m:,.0f} m, and the "
                f"limit is {_MOST_AROUND:,} in all. Resample it to larger cells, or lessen the "
                "distance."
            )
        west, north = info.points_at(first[None] - 0.5)[0]
        _, a, b, _, c, d = info.geotransform
        part = replace(info, geotransform=(west, a, b, north, c, d), rows=rows, columns=columns)
        values = raster.read((int(first[1]), int(first[0]), columns, rows))
        return cls(values, part, crs, frame, ((low + high) / 2)[None])

    def cells_at(self, points: Floats) -> Floats:
        """From the frame, rows and columns (n, 2) that count from the first cell's corner."""
        return self.info.cells_at(self.frame.give(points, self.crs))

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
