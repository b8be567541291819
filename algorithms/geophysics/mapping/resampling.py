"""Smooth values that are costly are worked out on a coarser grid, and interpolated."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter

from ..arrays import Floats
from .grid import Grid

__all__ = ["coarser", "refined", "resampled"]


def coarser(grid: Grid, cell_m: float) -> Grid:
    """Every so many of a grid's centres, no more than `cell_m` apart, and past its far edges."""
    step = max(int(cell_m / max(grid.cell_width_m, grid.cell_height_m)), 1)
    return Grid(
        grid.west_m - (step - 1) / 2 * grid.cell_width_m,
        grid.north_m + (step - 1) / 2 * grid.cell_height_m,
        step * grid.cell_width_m,
        step * grid.cell_height_m,
        -((1 - grid.rows) // step) + 1,
        -((1 - grid.columns) // step) + 1,
    )


def refined(values: Floats, rough: Grid, grid: Grid) -> Floats:
    """Bilinear, from the cells of `rough`. The edge of the blanks is rounded, to hide its steps."""
    if rough == grid:
        return values
    is_known = np.isfinite(values)
    total, weight = (gaussian_filter(one, 0.9) for one in (np.nan_to_num(values), is_known * 1.0))
    spread = np.where(is_known, values, total / np.maximum(weight, 1e-12))
    fine, share = (
        resampled(one, rough, grid.easting_m, grid.northing_m) for one in (spread, weight)
    )
    fine[share < 0.5] = np.nan
    return fine


def resampled(values: Floats, grid: Grid, easting_m: Floats, northing_m: Floats) -> Floats:
    """Bilinear, on a lattice of other points, and in the precision of the values."""
    down = _linear((grid.northing_m[0] - northing_m) / grid.cell_height_m, grid.rows)
    across = _linear((easting_m - grid.easting_m[0]) / grid.cell_width_m, grid.columns)
    return down.astype(values.dtype) @ (across.astype(values.dtype) @ values.T).T


def _linear(positions: Floats, count: int) -> sparse.csr_matrix:
    positions = np.clip(positions, 0, count - 1)
    before, rows = positions.astype(int), np.tile(np.arange(positions.size), 2)
    share = positions - before
    columns = np.concatenate([before, np.minimum(before + 1, count - 1)])
    return sparse.csr_matrix((np.r_[1 - share, share], (rows, columns)), (positions.size, count))
