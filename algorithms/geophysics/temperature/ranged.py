"""A temperature model as its readers have it: three volumes, and what its ensemble said."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Callable

import numpy as np

from ..arrays import Floats
from ..volumes.volume import Volume
from .sizes import Sizes

__all__ = ["Findings", "Temperatures", "Upflow"]

_USUAL_SHARE, _USUAL_C = 0.15, 250.0


@dataclass(frozen=True, eq=False)
class Upflow:
    """It is there with this `chance`, by what `basis` says.

    `outflow_ends` (n, 2) are where its water comes out.
    """

    place: Floats
    chance: float
    basis: str
    reservoir_c: float = math.nan
    outflow_ends: Floats = field(default_factory=lambda: np.zeros((0, 2)))

    @property
    def promise(self) -> float:
        """To rank them by: its chance times its temperature, which is taken as high if unknown."""
        return self.chance * (self.reservoir_c if self.reservoir_c > 0 else _USUAL_C)


@dataclass(frozen=True, eq=False)
class Findings:
    """What a model rests on. `water_masl` is the level of the highest hot spring, or NaN.

    `holes` (n, 4) are each an easting, a northing, its hottest reading, and its mean gradient down
    to that in °C/km.
    """

    systems: tuple[Upflow, ...]
    holes: Floats
    water_masl: float

    @property
    def live(self) -> list[Upflow]:
        """Those that are more likely there than not; the most promising first."""
        return sorted((one for one in self.systems if one.chance >= 0.5), key=lambda o: -o.promise)

    def moved(self, take: Callable[[Floats], Floats]) -> Findings:
        """Into another coordinate system."""
        systems = (
            replace(one, place=take(one.place[None])[0], outflow_ends=take(one.outflow_ends))
            for one in self.systems
        )
        holes = np.column_stack([take(self.holes[:, :2]), self.holes[:, 2:]])
        return Findings(tuple(systems), holes, self.water_masl)


@dataclass(frozen=True, eq=False)
class Temperatures:
    """Without `low` and `high`, the range is 15% either way.

    A volume from another program has no `sizes` or `findings`.
    """

    likeliest: Volume
    low: Volume | None = None
    high: Volume | None = None
    sizes: Sizes | None = None
    findings: Findings | None = None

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
