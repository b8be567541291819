"""The first arrivals of one refraction line."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats

__all__ = ["Spread"]


@dataclass(frozen=True, eq=False)
class Spread:
    """For each arrival, distances along the line. An unknown error is NaN.

    `ground` (n, 2) is distance and elevation, level beyond its ends; empty if unknown.
    """

    name: str
    shot_m: Floats
    geophone_m: Floats
    time_s: Floats
    error_s: Floats
    ground: Floats = field(default_factory=lambda: np.zeros((0, 2)))

    @property
    def stations_m(self) -> Floats:
        return np.unique(self.geophone_m)

    @property
    def spread_m(self) -> tuple[float, float]:
        both = np.r_[self.shot_m, self.geophone_m]
        return float(both.min()), float(both.max())

    @property
    def spacing_m(self) -> float:
        return float(np.median(np.diff(self.stations_m)))

    @property
    def offset_m(self) -> Floats:
        """In a straight line from shot to geophone."""
        rise = self.ground_at(self.geophone_m) - self.ground_at(self.shot_m)
        return np.hypot(self.geophone_m - self.shot_m, rise)

    def ground_at(self, distance_m: Floats) -> Floats:
        """0 where no elevation is known."""
        return np.interp(distance_m, *self.ground.T) if len(self.ground) else 0.0 * distance_m
