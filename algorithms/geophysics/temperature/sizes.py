"""How much ground is hot in each member of an ensemble."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ..arrays import Floats

__all__ = ["LEAST_AREA_KM2", "Sizes"]

# Less than this is no reservoir.
LEAST_AREA_KM2 = 0.25


@dataclass(frozen=True, eq=False)
class Sizes:
    """For each of `temperatures_c` and `depths_m`, the ground that passes the one above the other.

    `values` (temperatures, depths, 4) are the chance that there is any; and if there is, its area
    (km²) in the small, middle and large cases, P90, P50 and P10.
    """

    temperatures_c: Floats
    depths_m: Floats
    values: Floats

    @classmethod
    def of(cls, members_c: Floats, depths_m: Floats, cell_m2: float) -> Sizes:
        """From temperatures (cells, depths, members)."""
        temperatures, limits = np.arange(40.0, 331, 10), np.arange(500.0, depths_m[-1] + 1, 500)
        values, hottest = (
            np.zeros((temperatures.size, limits.size, 4)),
            np.full(members_c[:, 0].shape, -99, "float32"),
        )
        for column, limit in enumerate(limits):
            for level in np.flatnonzero((depths_m > limit - 500) & (depths_m <= limit)):
                np.maximum(hottest, members_c[:, level], out=hottest)
            for row, temperature in enumerate(temperatures):
                areas = np.count_nonzero(hottest >= temperature, axis=0) * cell_m2 / 1e6
                if (found := areas[areas >= LEAST_AREA_KM2]).size:
                    values[row, column] = (
                        found.size / areas.size,
                        *np.percentile(found, [10, 50, 90]),
                    )
        return cls(temperatures, limits, values)

    def at(self, temperature_c: float, depth_m: float) -> Floats:
        axes = self.temperatures_c, self.depths_m
        point = [
            np.clip(value, axis[0], axis[-1]) for value, axis in zip((temperature_c, depth_m), axes)
        ]
        return RegularGridInterpolator(axes, self.values)(point)[0]
