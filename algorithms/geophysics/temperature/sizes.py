"""How much ground is hot in each member of an ensemble."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ..arrays import Flags, Floats

__all__ = ["LEAST_AREA_KM2", "Sizes", "is_anomalous"]

# Less than this is no reservoir.
LEAST_AREA_KM2 = 0.25
# Regional ground is the coolest share of a level. An anomaly exceeds it by a quarter, and by 10 °C.
_REGIONAL_SHARE, _EXCESS_SHARE, _LEAST_EXCESS_C = 0.15, 0.25, 10.0


def is_anomalous(temperature_c: Floats) -> Flags:
    """Which cells, of (depths, cells), are hotter at some depth than the regional gradient makes
    them. Where that gradient is steep, it alone passes any temperature somewhere.
    """
    levels = temperature_c[np.isfinite(temperature_c).any(axis=1)]
    regional = np.nanquantile(levels, _REGIONAL_SHARE, axis=1, keepdims=True)
    return np.any(levels - regional > np.maximum(_EXCESS_SHARE * regional, _LEAST_EXCESS_C), axis=0)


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
