"""Capacity by power density: the area of a reservoir, times what like fields give from a km²."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .spreads import Spread

__all__ = ["KnownField", "like_fields", "power_density_capacity", "usual_power_density"]

_BANDS_C = (150.0, 200.0, 250.0, 300.0)


@dataclass(frozen=True)
class KnownField:
    """A producing field. Its area is the ground within 500 m of its producing wells."""

    name: str
    temperature_c: float
    mwe_km2: float


def like_fields(fields: Sequence[KnownField], temperature_c: float) -> list[KnownField]:
    """Those in the same band of 50 °C."""
    band = np.digitize(temperature_c, _BANDS_C)
    return [one for one in fields if np.digitize(one.temperature_c, _BANDS_C) == band]


def usual_power_density(fields: Sequence[KnownField], temperature_c: float) -> Spread:
    """The P90 and P10 (MWe/km²) of the like fields. Wilmarth, Stimac and Ganefianto (2021)."""
    densities = [one.mwe_km2 for one in like_fields(fields, temperature_c)]
    return Spread.of(*np.percentile(densities, [10, 90]).round(1))


def power_density_capacity(area_km2: Spread, density_mwe_km2: Spread) -> Spread:
    """Capacity (MWe) = area × power density, both lognormal and independent. Cumming (2016).

    It assumes that there is a resource; the chance of that is stated apart.
    """
    return area_km2.times(density_mwe_km2)
