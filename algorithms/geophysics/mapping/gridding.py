"""From values at points to a blanked raster, with defaults that suit the points."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull
from shapely.geometry import MultiPoint

from ..arrays import Flags, Floats
from ..errors import InputError
from ..progress import Progress, part_of, unwatched
from .coverage import data_spacing, default_cell_m, near_data
from .footprint import MARGIN, contains
from .grid import Grid, bounds_of
from .minimum_curvature import MOST_CELLS, Stiffness, minimum_curvature

__all__ = ["Gridded", "grid_values"]


_REACH = 2.0  # times the spacing
_OVERSHOOT = 0.1  # of the range of the values


@dataclass(frozen=True, eq=False)
class Gridded:
    """`values` are NaN farther than `blanking_m` from any point."""

    grid: Grid
    values: Floats
    spacing_m: float
    blanking_m: float


def grid_values(
    points: Floats,
    values: Floats,
    cell_m: float = 0.0,
    blanking_m: float = 0.0,
    stiffness: Stiffness | None = None,
    progress: Progress = unwatched,
) -> Gridded:
    """Minimum-curvature gridding, blanked far from the points.

    A cell size or blanking distance of 0 is chosen from the spacing of the points.
    """
    spacing = data_spacing(points)
    if not spacing:
        raise InputError(
            "The points all lie on one spot, so there is nothing to grid. "
            "Clear the selection, or check their positions."
        )
    cell = cell_m or default_cell_m(points, spacing)
    reach = blanking_m or max(_REACH * spacing, 2 * cell)
    margin = min(reach, MARGIN * _REACH * spacing)
    grid = Grid.covering(bounds_of(points, margin), cell, MOST_CELLS)
    # Tension is measured against the spacing, so that the cell size does not change the shape.
    stiffness = replace(stiffness or Stiffness(), length_m=spacing / 4)
    surface = minimum_curvature(points, values, grid, stiffness, part_of(progress, 0.05, 0.95))
    known = near_data(points, grid, reach, trimmed=not blanking_m)
    known &= ~_invented(points, values, grid, surface)
    return Gridded(grid, np.where(known, surface, np.nan), spacing, reach)


def _invented(points: Floats, values: Floats, grid: Grid, surface: Floats) -> Flags:
    """Beyond the outer points a slope runs on, to values that nobody has measured."""
    slack = _OVERSHOOT * np.ptp(values) + 1e-9 * np.abs(values).max()
    wild = (surface < values.min() - slack) | (surface > values.max() + slack)
    if wild.any():
        corners = ConvexHull(points, qhull_options="QJ").vertices if len(points) > 3 else slice(3)
        outline = MultiPoint(points[corners].tolist()).convex_hull.buffer(grid.cell_width_m)
        wild[wild] = ~contains(outline, grid.centres()[wild.ravel()])
    return wild
