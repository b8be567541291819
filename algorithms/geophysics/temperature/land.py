"""What is known of each column of the ground before any temperature is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..arrays import Floats
from ..mapping.grid import Grid

__all__ = ["Land", "Places", "ground_between"]

# Hills narrower than this do not carry the deep isotherms with them.
_SMOOTHING_M = 2000.0


@dataclass(frozen=True, eq=False)
class Places:
    """Eastings and northings (n, 2); and the ground there, and its height over the land around."""

    points: Floats
    ground_masl: Floats
    relief_m: Floats


@dataclass(frozen=True, eq=False)
class Land:
    """On a grid: the ground, and the base of any cap, which is NaN where there is none."""

    grid: Grid
    ground_masl: Floats
    cap_base_masl: Floats

    def _cells(self, points: Floats) -> Floats:
        grid = self.grid
        rows = (grid.north_m - points[..., 1]) / grid.cell_height_m
        return np.array([rows, (points[..., 0] - grid.west_m) / grid.cell_width_m]) - 0.5

    @cached_property
    def _smooth_masl(self) -> Floats:
        return ndimage.gaussian_filter(
            self.ground_masl, _SMOOTHING_M / self.grid.cell_width_m, mode="nearest"
        )

    def places(self, points: Floats) -> Places:
        ground, smooth = (
            ndimage.map_coordinates(values, self._cells(points), order=1, mode="nearest")
            for values in (self.ground_masl, self._smooth_masl)
        )
        return Places(points, ground, ground - smooth)

    def base_at(self, points: Floats) -> Floats:
        """At points (..., 2)."""
        return ndimage.map_coordinates(
            self.cap_base_masl, self._cells(points), order=0, cval=np.nan
        )

    @cached_property
    def smooth_base_masl(self) -> Floats:
        known, width = np.isfinite(self.cap_base_masl), 300 / self.grid.cell_width_m
        total, weight = (
            ndimage.gaussian_filter(one, width)
            for one in (np.nan_to_num(self.cap_base_masl), known * 1.0)
        )
        return np.where(weight > 0.7, total / np.maximum(weight, 0.7), np.nan)


def ground_between(known: Floats, points: Floats) -> Floats:
    """From eastings, northings and elevations (n, 3), by simple kriging about their mean."""
    known = known[np.unique(np.round(known[:, :2] / 30), axis=0, return_index=True)[1]][:1500]

    def alike(first: Floats) -> Floats:
        apart = np.hypot(*(first[:, None, axis] - known[:, axis] for axis in (0, 1))) / 1000
        return (1 + apart) * np.exp(-apart)

    mean = known[:, 2].mean()
    weights = np.linalg.solve(alike(known) + 2e-3 * np.eye(len(known)), known[:, 2] - mean)
    return np.concatenate(
        [mean + alike(part) @ weights for part in np.array_split(points, len(points) // 2000 + 1)]
    )
