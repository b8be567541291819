"""From gravity at stations to its anomalies, and to its change between two surveys."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..mapping.trends import fit_trend
from . import anomalies
from .anomalies import DensityEstimate

__all__ = ["BouguerRules", "bouguer_reduction", "mass_change_mgal"]


@dataclass(frozen=True)
class BouguerRules:
    """With a `zero` row, gravity is relative, and each anomaly is against that station's."""

    density_kgm3: float = 2670.0
    regional_order: int = 1
    as_in_1967: bool = False
    zero: int | None = None


def bouguer_reduction(
    positions: Floats,
    latitude_deg: Floats,
    gravity_mgal: Floats,
    unit_terrain_mgal: Floats,
    rules: BouguerRules,
) -> tuple[dict[str, Floats], DensityEstimate | None]:
    """The free-air, Bouguer and residual anomalies with each term (mGal); and Nettleton's density.

        free air = g − γ(φ) + δg(h)
        Bouguer = free air − ρ (slab − terrain)

    `positions` are easting, northing and elevation (m). The terrain correction is that for a
    density of 1 kg/m³; where all of it is NaN, the anomaly is the simple one. The residual is what
    a polynomial surface leaves. Hinze et al. (2005), less their curvature and atmospheric terms.
    """
    points, height, density = positions[:, :2], positions[:, 2], rules.density_kgm3

    def levelled(anomaly: Floats) -> Floats:
        if rules.zero is None or np.isnan(anomaly).all():
            return anomaly
        at_base = anomaly[rules.zero]
        return anomaly - (at_base if np.isfinite(at_base) else np.nanmedian(anomaly))

    normal = anomalies.normal_gravity_mgal(latitude_deg, rules.as_in_1967)
    lift = anomalies.free_air_term_mgal(latitude_deg, height)
    free_air = levelled(gravity_mgal - normal + lift)
    slab = anomalies.slab_mgal(height, 1, rules.as_in_1967)
    rock = slab if np.isnan(unit_terrain_mgal).all() else slab - unit_terrain_mgal
    bouguer, regional = levelled(free_air - density * rock), np.full(len(points), np.nan)
    if (known := np.isfinite(bouguer)).any():
        regional = fit_trend(points[known], bouguer[known], rules.regional_order)(points)
    terms = {
        "normal_mgal": normal,
        "free_air_term_mgal": lift,
        "slab_term_mgal": density * slab,
        "terrain_term_mgal": density * unit_terrain_mgal,
        "free_air_mgal": free_air,
        "simple_bouguer_mgal": levelled(free_air - density * slab),
        "bouguer_mgal": bouguer,
        "regional_mgal": regional,
        "residual_mgal": bouguer - regional,
    }
    return terms, anomalies.nettleton_density(points, free_air, rock)


def mass_change_mgal(change_mgal: Floats, rise_m: Floats) -> Floats:
    """Time-lapse (4D) gravity: the change that is left when that of height is allowed for.

    Δg + 0.3086 Δh, with the normal free-air gradient. An unknown rise counts as none.
    """
    return change_mgal + anomalies.FREE_AIR_MGAL_M * np.nan_to_num(rise_m)
