"""A temperature model as its readers have it: three volumes, and what its ensemble said."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..volumes.volume import Volume
from .sizes import Sizes

__all__ = ["Temperatures"]

_USUAL_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Temperatures:
    """Without `low` and `high`, the range is 15% either way.

    `systems` are each a place, a chance and what that rests on.
    """

    likeliest: Volume
    low: Volume | None = None
    high: Volume | None = None
    sizes: Sizes | None = None
    systems: tuple[tuple[Floats, float, str], ...] = ()

    def below(self, points: Floats, depth_m: Floats | float) -> Floats:
        """Low, likeliest and high (3, …), at one depth, one a point, or a column of them."""
        ground = self.likeliest.under(points).ground_masl
        return self._three(points, ground - depth_m)

    def at(self, points: Floats) -> Floats:
        """Low, likeliest and high (3, n) at eastings, northings and elevations."""
        return self._three(points[:, :2], points[:, 2])

    def _three(self, points: Floats, elevation_masl: Floats) -> Floats:
        best = self.likeliest.under(points).values(elevation_masl)
        if not (self.low and self.high):
            return np.multiply.outer([1 - _USUAL_SHARE, 1, 1 + _USUAL_SHARE], best)
        low, high = (one.under(points).values(elevation_masl) for one in (self.low, self.high))
        return np.array([low, best, high])
