"""Normal gravity, the terms for height and rock, and the density that the data suggest.

The complete Bouguer anomaly is g − normal + free air − slab + terrain, all in mGal. Hersir and
Björnsson (1991).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats
from ..potential.polygons import GRAVITATIONAL_CONSTANT

__all__ = [
    "FREE_AIR_MGAL_M",
    "G_MGAL",
    "DensityEstimate",
    "free_air_term_mgal",
    "is_absolute",
    "nettleton_density",
    "normal_gravity_mgal",
    "slab_mgal",
]


G_MGAL = 1e5 * GRAVITATIONAL_CONSTANT
FREE_AIR_MGAL_M = 0.3086


def is_absolute(value_mgal: Floats) -> Flags:
    """Gravity anywhere on the ground lies in this range, and no meter's reading does."""
    return (value_mgal > 970_000) & (value_mgal < 990_000)


def normal_gravity_mgal(latitude_deg: Floats, as_in_1967: bool = False) -> Floats:
    """Normal gravity on the ellipsoid: Somigliana's formula for GRS80, or the series of 1967.

        GRS80  γ = 978032.67715 (1 + 0.001931851353 sin²φ) / sqrt(1 − 0.00669438002290 sin²φ)
        1967   γ = 978031.846 (1 + 0.005278895 sin²φ + 0.000023462 sin⁴φ)

    φ is the geodetic latitude. There is no atmospheric correction. GRS80 is from Moritz (1980).
    """
    sine2 = np.sin(np.radians(latitude_deg)) ** 2
    if as_in_1967:
        return 978_031.846 * (1 + 0.005278895 * sine2 + 0.000023462 * sine2**2)
    return 978_032.67715 * (1 + 0.001931851353 * sine2) / np.sqrt(1 - 0.00669438002290 * sine2)


def free_air_term_mgal(latitude_deg: Floats, height_m: Floats) -> Floats:
    """The free-air correction: what is added for the height h above the datum, to second order.

    (0.3087691 − 0.0004398 sin²φ) h − 7.2125·10⁻⁸ h², about 0.3086 h. It is the fall of GRS80's
    normal gravity, from which the real gradient differs near relief. Hinze et al. (2005).
    """
    gradient = 0.3087691 - 0.0004398 * np.sin(np.radians(latitude_deg)) ** 2
    return gradient * height_m - 7.2125e-8 * height_m**2


def slab_mgal(height_m: Floats, density_kgm3: float, as_in_1967: bool = False) -> Floats:
    """The Bouguer correction: the pull of an endless slab, 2π G ρ h.

    It is 0.041936 mGal a metre for each 1,000 kg/m³. Old surveys took G a little smaller, and
    0.04191. The slab is flat: there is no term for the earth's curvature (Bullard B). Hersir and
    Björnsson (1991).
    """
    return (0.04191e-3 if as_in_1967 else 2 * np.pi * G_MGAL) * density_kgm3 * height_m


@dataclass(frozen=True)
class DensityEstimate:
    """A reduction density, and one standard deviation of it."""

    density_kgm3: float
    error_kgm3: float


def nettleton_density(
    points: Floats, free_air_mgal: Floats, rock_mgal: Floats
) -> DensityEstimate | None:
    """Nettleton's method: the density at which the Bouguer anomaly does not follow the ground.

    ρ = Σ Δg Δr / Σ Δr², in kg/m³. g is the free-air anomaly, and r is `rock_mgal`: the slab less
    the terrain term, for 1 kg/m³. The criterion is that of Nettleton (1939), solved as a regression
    after Parasnis (1952). It needs relief that is of one density.

    Δ is the difference from each of a station's three nearest neighbours, less a regional slope,
    since over long distances geology follows the ground too. None with too little to go by.
    """
    known = np.isfinite(points.sum(axis=1) + free_air_mgal + rock_mgal)
    if known.sum() < 8:
        return None
    points, values = points[known], np.column_stack([free_air_mgal, rock_mgal])[known]
    near = cKDTree(points).query(points, 4)[1][:, 1:].ravel()
    first, second = np.unique(np.sort([np.repeat(np.arange(len(points)), 3), near], axis=0), axis=1)
    change, step = values[first] - values[second], points[first] - points[second]
    # A regional slope is taken out of both.
    gravity, rock = (change - step @ np.linalg.lstsq(step, change, rcond=1e-3)[0]).T
    if np.abs(rock).max() < 1e-6:
        return None
    density = gravity @ rock / (rock @ rock)
    spread = np.sum((gravity - density * rock) ** 2) / (len(points) - 4)
    return DensityEstimate(float(density), float(np.sqrt(spread / (rock @ rock))))
