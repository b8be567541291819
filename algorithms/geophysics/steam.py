"""Water and steam at saturation, and the boiling point for depth.

The equations are those of IAPWS's supplementary release on saturation properties (Wagner and Pruss
1993). They hold for pure water from 0 °C to the critical point.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.integrate import cumulative_trapezoid

from .arrays import Floats

__all__ = [
    "CRITICAL_C",
    "KELVIN",
    "Saturation",
    "air_pressure_bar",
    "boiling_point_c",
    "boiling_with_depth_c",
    "liquid_enthalpy_kj_kg",
    "liquid_temperature_c",
    "saturation",
]

KELVIN, CRITICAL_C, SEA_LEVEL_BAR = 273.15, 373.946, 1.01325
_CRITICAL_K, _CRITICAL_PA, _CRITICAL_KG_M3, _GRAVITY = CRITICAL_C + KELVIN, 22.064e6, 322.0, 9.80665
# Each is coefficients, and the powers that they go with.
_PRESSURE = np.array([
    [-7.85951783, 1.84408259, -11.7866497, 22.6807411, -15.9618719, 1.80122502],
    [1, 1.5, 3, 3.5, 4, 7.5],
])  # fmt: skip
_LIQUID = np.array([
    [1.99274064, 1.09965342, -0.510839303, -1.75493479, -45.5170352, -6.74694450e5],
    np.array([1, 2, 5, 16, 43, 110]) / 3,
])  # fmt: skip
_STEAM = np.array([
    [-2.03150240, -2.68302940, -5.38626492, -17.2991605, -44.7586581, -63.9201063],
    np.array([2, 4, 8, 18, 37, 71]) / 6,
])  # fmt: skip
_ALPHA = np.array([
    [-1135.905627715, -5.65134998e-8, 2690.66631, 127.287297, -135.003439, 0.981825814],
    [0, -19, 1, 4.5, 5, 54.5],
])  # fmt: skip
_PHI = np.array([_ALPHA[0, [1, 3, 4, 5]] * [19 / 20, 9 / 7, 5 / 4, 109 / 107], [-20, 3.5, 4, 53.5]])
_PHI_START = 2319.5246


@dataclass(frozen=True, eq=False)
class Saturation:
    """Of boiling water and the steam over it. Entropies are in kJ/(kg K)."""

    pressure_bar: Floats
    liquid_kg_m3: Floats
    liquid_kj_kg: Floats
    steam_kj_kg: Floats
    liquid_entropy: Floats
    steam_entropy: Floats


def _series(terms: Floats, base: Floats) -> Floats:
    return np.asarray(base)[..., None] ** terms[1] @ terms[0]


def saturation(temperature_c: Floats | float) -> Saturation:
    """With θ = T / Tc and τ = 1 − θ, ln(p / pc) and each density are series in τ. By Clapeyron,

        h = α(θ) + (T / ρ) dp/dT,   s = φ(θ) + (1 / ρ) dp/dT

    for either phase.
    """
    kelvin = np.clip(temperature_c, 0, CRITICAL_C) + KELVIN
    theta, tau = kelvin / _CRITICAL_K, np.maximum(1 - kelvin / _CRITICAL_K, 0)
    logarithm = _series(_PRESSURE, tau) / theta
    pressure = _CRITICAL_PA * np.exp(logarithm)
    by_tau = _series(np.array([_PRESSURE.prod(axis=0), _PRESSURE[1] - 1]), tau)
    slope = -pressure / kelvin * (logarithm + by_tau) / 1000
    liquid = _CRITICAL_KG_M3 * (1 + _series(_LIQUID, tau))
    steam = _CRITICAL_KG_M3 * np.exp(_series(_STEAM, tau))
    alpha = _series(_ALPHA, theta)
    phi = (_PHI_START + _ALPHA[0, 2] * np.log(theta) + _series(_PHI, theta)) / _CRITICAL_K
    return Saturation(
        pressure / 1e5,
        liquid,
        alpha + kelvin * slope / liquid,
        alpha + kelvin * slope / steam,
        phi + slope / liquid,
        phi + slope / steam,
    )


@cache
def _table() -> tuple[Floats, Saturation, Floats]:
    """And the depth (m) of boiling water that gives each pressure."""
    temperature = np.linspace(0, CRITICAL_C, 3000)
    found = saturation(temperature)
    weight = _GRAVITY * found.liquid_kg_m3
    return temperature, found, cumulative_trapezoid(1e5 / weight, found.pressure_bar, initial=0)


def liquid_enthalpy_kj_kg(temperature_c: Floats | float) -> Floats:
    temperature, found, _ = _table()
    return np.interp(temperature_c, temperature, found.liquid_kj_kg)


def liquid_temperature_c(enthalpy_kj_kg: Floats | float) -> Floats:
    """NaN beyond the critical point."""
    temperature, found, _ = _table()
    return np.interp(enthalpy_kj_kg, found.liquid_kj_kg, temperature, right=np.nan)


def air_pressure_bar(elevation_masl: Floats | float) -> Floats:
    """Of the standard atmosphere: p = p0 (1 − 2.25577e-5 z)^5.25588. NaN is sea level."""
    return SEA_LEVEL_BAR * (1 - 2.25577e-5 * np.nan_to_num(elevation_masl)) ** 5.25588


def boiling_point_c(pressure_bar: Floats | float) -> Floats:
    temperature, found, _ = _table()
    return np.interp(pressure_bar, found.pressure_bar, temperature)


def boiling_with_depth_c(depth_m: Floats | float, surface_bar: float = SEA_LEVEL_BAR) -> Floats:
    """The boiling point for depth: dp/dz = ρ(p) g in a column of boiling water.

    The depth is below the water table. No liquid reservoir of pure water at rest is hotter. It ends
    at the critical point, some 3,500 m down.
    """
    temperature, found, column = _table()
    start = np.interp(surface_bar, found.pressure_bar, column)
    return np.interp(start + np.maximum(depth_m, 0), column, temperature)
