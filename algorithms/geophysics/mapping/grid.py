"""The geometry of a raster."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .round_numbers import round_up

__all__ = ["MOST_CELLS", "Bounds", "Grid", "bounds_of"]


MOST_CELLS = 9_000_000

Bounds = tuple[float, float, float, float]  # west, south, east, north


def bounds_of(points: Floats, margin_m: float = 0.0, least_side_m: float = 0.0) -> Bounds:
    """Around the known ones of some points (n, 2), and widened if its longer side is too short."""
    low, high = np.nanmin(points, axis=0) - margin_m, np.nanmax(points, axis=0) + margin_m
    spare = np.maximum(least_side_m - (high - low).max(), 0) / 2
    (west, south), (east, north) = (low - spare).tolist(), (high + spare).tolist()
    return west, south, east, north


@dataclass(frozen=True)
class Grid:
    """Rows run from north to south."""

    west_m: float
    north_m: float
    cell_width_m: float
    cell_height_m: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, bounds: Bounds, cell_m: float, most_cells: int = MOST_CELLS) -> Grid:
        """Square cells whose edges lie on multiples of their size."""
        west, south, east, north = (bound / cell_m for bound in bounds)
        columns = max(math.ceil(east) - math.floor(west), 1)
        rows = max(math.ceil(north) - math.floor(south), 1)
        if rows * columns > most_cells:
            enough = round_up(1.01 * cell_m * math.sqrt(rows * columns / most_cells))
            raise InputError(
                f"Cells of {cell_m:g} m make a raster of {columns:,} by {rows:,}, which is too "
                f"large. Use a cell size of {enough:g} m or more."
            )
        return cls(
            math.floor(west) * cell_m, math.ceil(north) * cell_m, cell_m, cell_m, rows, columns
        )

    @property
    def easting_m(self) -> Floats:
        return self.west_m + (np.arange(self.columns) + 0.5) * self.cell_width_m

    @property
    def northing_m(self) -> Floats:
        return self.north_m - (np.arange(self.rows) + 0.5) * self.cell_height_m

    @property
    def bounds(self) -> Bounds:
        east = self.west_m + self.columns * self.cell_width_m
        return self.west_m, self.north_m - self.rows * self.cell_height_m, east, self.north_m

    @property
    def geotransform(self) -> tuple[float, ...]:
        """In GDAL's order."""
        return self.west_m, self.cell_width_m, 0, self.north_m, 0, -self.cell_height_m

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def centres(self) -> Floats:
        """Easting and northing of every cell, row by row."""
        return np.stack(np.meshgrid(self.easting_m, self.northing_m), axis=-1).reshape(-1, 2)
