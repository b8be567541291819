"""What past climate, erosion and sedimentation have done to the temperature of the ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, erfcx

from ..arrays import Floats

__all__ = ["History", "climate_anomaly_c", "eroded_depth_m"]

_YEAR_S = 3.15576e7


def climate_anomaly_c(
    depth_m: Floats, years_ago: Floats, colder_c: Floats, diffusivity_m2_s: float
) -> Floats:
    """The temperature less that in equilibrium with today's surface, in a uniform half-space.

        ΔT(z) = Σ (a_i − a_(i−1)) erf(z / 2√(κ t_i)),   a_0 = 0

    The surface differed from today's by a_i = −`colder_c` from t_i years ago back to the next of
    the rising t, and by the last for ever before. Birch (1948).
    """
    steps = -np.diff(colder_c, prepend=0)
    return (
        1 - erfc(depth_m[:, None] / np.sqrt(4 * diffusivity_m2_s * _YEAR_S * years_ago))
    ) @ steps


def eroded_depth_m(
    depth_m: Floats, erosion_m_year: float, years: float, diffusivity_m2_s: float
) -> Floats:
    """T / g, after steady erosion of a half-space whose gradient was g. Sedimentation is negative.

        T / g = z − v t + ½ (z + v t) exp(v z / κ) erfc((z + v t) / s)
                        − ½ (z − v t) erfc((z − v t) / s)

    Here v is the rock's speed downwards and s = 2√(κ t). The surface keeps its temperature.
    Carslaw and Jaeger (1959).
    """
    moved, spread = -erosion_m_year * years, np.sqrt(4 * diffusivity_m2_s * _YEAR_S * years)
    ahead, behind = (depth_m + moved) / spread, (depth_m - moved) / spread
    # exp(v z / κ) is exp(ahead² − behind²), which would overflow by itself.
    mirrored = np.where(
        ahead > 0,
        erfcx(np.abs(ahead)) * np.exp(-(behind**2)),
        erfc(ahead) * np.exp(np.minimum(ahead**2 - behind**2, 0)),
    )
    return spread * (behind + (ahead * mirrored - behind * erfc(behind)) / 2)


@dataclass(frozen=True)
class History:
    """`climate` are pairs of years ago and °C colder, as `climate_anomaly_c` takes them."""

    climate: tuple[tuple[float, float], ...] = ()
    erosion_m_year: float = 0.0
    erosion_years: float = 1e6
    diffusivity_m2_s: float = 1e-6

    def steady_gradient(self, depth_m: Floats, gradient_c_m: float) -> float:
        """What a gradient that was fitted at these depths would be without this history."""
        if self.climate:
            years, colder = np.transpose(self.climate)
            anomaly = climate_anomaly_c(depth_m, years, colder, self.diffusivity_m2_s)
            gradient_c_m -= np.polyfit(depth_m, anomaly, 1)[0]
        if self.erosion_m_year:
            scaled = eroded_depth_m(
                depth_m, self.erosion_m_year, self.erosion_years, self.diffusivity_m2_s
            )
            gradient_c_m /= max(np.polyfit(depth_m, scaled, 1)[0], 1e-3)
        return float(gradient_c_m)
