"""The surface on which a volume has one value, such as an isotherm."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Indices
from ..mapping.grid import Grid
from ..progress import Progress, unwatched
from .volume import Volume

__all__ = ["iso_surface_masl", "triangulated"]

_SAMPLES, _HALVINGS, _AT_ONCE = 120, 8, 2000


def iso_surface_masl(
    volume: Volume, points: Floats, value: float, is_rising: bool, progress: Progress = unwatched
) -> Floats:
    """The highest elevation under each point (n, 2) at which the volume passes a value.

    It `is_rising` through it on the way down, or else falling. NaN where it never does. The
    crossing is bracketed on depths even in their square root, and then found by bisection.
    """
    found, sign = np.full(len(points), np.nan), 1 if is_rising else -1
    for start in range(0, len(points), _AT_ONCE):
        progress(start / len(points))
        under = volume.under(points[start : start + _AT_ONCE])
        shares = np.linspace(1e-3, 1 - 1e-6, _SAMPLES)[:, None] ** 2
        levels = under.ground_masl - shares * (under.ground_masl - under.floor_masl)
        excess = sign * (under.values(levels) - value)
        passes = (excess[:-1] < 0) & (excess[1:] >= 0)
        first = passes.argmax(axis=0)[None]
        above, below = (np.take_along_axis(levels, first + step, 0)[0] for step in (0, 1))
        for _ in range(_HALVINGS):
            middle = (above + below) / 2
            is_past = sign * (under.values(middle) - value) >= 0
            above, below = np.where(is_past, above, middle), np.where(is_past, middle, below)
        found[start : start + _AT_ONCE] = np.where(passes.any(axis=0), (above + below) / 2, np.nan)
    return found


def triangulated(grid: Grid, elevation_masl: Floats) -> tuple[Floats, Indices]:
    """Vertices (n, 3) and triangles (m, 3) between the cells that have a value, facing up."""
    index = np.arange(elevation_masl.size).reshape(grid.shape)
    north_west, north_east = index[:-1, :-1].ravel(), index[:-1, 1:].ravel()
    south_west, south_east = index[1:, :-1].ravel(), index[1:, 1:].ravel()
    corners = np.column_stack(
        [
            np.r_[north_west, north_west],
            np.r_[south_west, south_east],
            np.r_[south_east, north_east],
        ]
    )
    corners = corners[np.isfinite(elevation_masl.take(corners)).all(axis=1)]
    used, triangles = np.unique(corners, return_inverse=True)
    return np.column_stack([grid.centres()[used], elevation_masl.take(used)]), triangles.reshape(
        -1, 3
    )
