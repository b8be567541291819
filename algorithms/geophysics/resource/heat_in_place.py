"""The volumetric method: the heat in a reservoir, and the power that a part of it gives.

Each method has its own reference temperature and its own efficiency, and they must not be mixed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Floats
from ..steam import KELVIN, boiling_point_c, saturation
from .spreads import Spread

__all__ = ["DIRECT_USE", "METHODS", "YEAR_S", "Method", "heat_in_place_mj"]

YEAR_S = 365.25 * 86400
_SEPARATOR_C, _CONDENSER_C = float(boiling_point_c(5.0)), 40.0


def heat_in_place_mj(
    heat_capacity_mj_m3_k: Floats, area_km2: Floats, thickness_m: Floats, excess_c: Floats
) -> Floats:
    """Q = ρc A h (T − T_ref), where ρc is that of the rock and its water together."""
    return heat_capacity_mj_m3_k * 1e6 * area_km2 * thickness_m * np.maximum(excess_c, 0)


def _usgs_exergy(temperature_c: Floats, reference_c: float) -> Floats:
    """The share of the water's heat that can do work: 1 − T₀ (s − s₀) / (h − h₀).

    Williams, Reed and Mariner (2008). The water is saturated liquid, and T₀ is the reference.
    """
    hot, cold = saturation(np.maximum(temperature_c, reference_c + 1)), saturation(reference_c)
    lost = (reference_c + KELVIN) * (hot.liquid_entropy - cold.liquid_entropy)
    return 1 - lost / (hot.liquid_kj_kg - cold.liquid_kj_kg)


def _single_flash_exergy(temperature_c: Floats, reference_c: float) -> Floats:
    """The work of the separated steam, (h_s − h_c − T_c (s_s − s_c)), over its latent heat.

    Garg and Combs (2015). The reference is the separator's temperature, and c is the condenser.
    """
    steam, cold = saturation(reference_c), saturation(_CONDENSER_C)
    lost = (_CONDENSER_C + KELVIN) * (steam.steam_entropy - cold.liquid_entropy)
    work = steam.steam_kj_kg - cold.liquid_kj_kg - lost
    return np.full(np.shape(temperature_c), work / (steam.steam_kj_kg - steam.liquid_kj_kg))


def _all_of_it(temperature_c: Floats, reference_c: float) -> Floats:
    return np.ones(np.shape(temperature_c))


@dataclass(frozen=True)
class Method:
    """Power = heat × recovery × `available` × efficiency / (load factor × life).

    `available` takes the reservoir's and the reference temperature. The rest are its usual values.
    """

    name: str
    source: str
    available: Callable[[Floats, float], Floats]
    reference_c: float
    recovery: Spread
    efficiency: Spread


_IN_FRACTURES = Spread.of(0.08, 0.14, 0.2)
# In the order of a parameter's options, so new ones go at the end.
METHODS = (
    Method(
        "USGS", "Williams, Reed and Mariner, 2008", _usgs_exergy, 15, _IN_FRACTURES, Spread.of(0.4)
    ),
    Method(
        "Single flash",
        "Garg and Combs, 2015",
        _single_flash_exergy,
        round(_SEPARATOR_C, 1),
        Spread.of(0, 0.1, 0.2),
        Spread.of(0.7, 0.75, 0.8),
    ),
    Method("Fixed efficiency", "", _all_of_it, 80, _IN_FRACTURES, Spread.of(0.1, 0.12, 0.2)),
)
# Heat, and not electricity: the water is cooled to what a heating system returns.
DIRECT_USE = Method("Direct use", "", _all_of_it, 35, _IN_FRACTURES, Spread.of(1))
