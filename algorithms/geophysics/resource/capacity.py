"""The capacity of a reservoir by each method that applies, and what drives its spread."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .heat_in_place import DIRECT_USE, METHODS, YEAR_S, Method, heat_in_place_mj
from .power_density import power_density_capacity
from .spreads import EXCEEDED, Spread

__all__ = ["INPUTS", "Assumptions", "Capacity", "Estimate", "rounded"]

# By their keys: what a report calls them, and their units.
INPUTS = {
    "area": ("Area", "km²"),
    "power_density": ("Power density", "MWe/km²"),
    "temperature": ("Temperature", "°C"),
    "thickness": ("Thickness", "m"),
    "heat_capacity": ("Heat capacity", "MJ/m³/K"),
    "recovery": ("Recovery", ""),
    "efficiency": ("Efficiency", ""),
    "load_factor": ("Load factor", ""),
}
_OF_THE_HEAT = tuple(key for key in INPUTS if key != "power_density")
# The coolest fields that make electricity are near the first. Below the second, most sell heat.
_COOLEST_ELECTRIC_C, _HOTTEST_DIRECT_C = 110.0, 150.0
_DRAWS = 50_000
_CURVE = np.linspace(0.99, 0.01, 99)


def rounded(value: float, figures: int = 2) -> str:
    """Two figures are more than any capacity is known to."""
    return f"{float(f'{value:.{figures}g}'):,.10g}" if math.isfinite(value) else "–"


@dataclass(frozen=True)
class Assumptions:
    """`spreads` are by the keys of `INPUTS`. All but the area may be absent.

    `method` counts in `METHODS`. `chances` are those of temperature, permeability and harmless
    chemistry, or none; and `reasons` say what each rests on.
    """

    spreads: Mapping[str, Spread]
    method: int = 0
    reference_c: float = METHODS[0].reference_c
    life_years: float = 30.0
    chances: tuple[float, ...] = ()
    reasons: tuple[str, ...] = ()

    @property
    def temperature_c(self) -> float:
        known = self.spreads.get("temperature")
        return float(known.exceeded(0.5)) if known else math.nan

    @property
    def chance(self) -> float:
        """That there is a resource at all: the product of the three. Cumming (2016)."""
        return math.prod(self.chances) if self.chances else math.nan

    def with_area(self, area_km2: Spread) -> Assumptions:
        return replace(self, spreads={**self.spreads, "area": area_km2})


@dataclass(frozen=True, eq=False)
class Estimate:
    """`curve` is the power that is exceeded with each of `chances`.

    `swings` are the power with one input at its P90 and at its P10, and the others at their P50;
    the widest first.
    """

    name: str
    unit: str
    curve: Floats
    mean: float
    swings: Mapping[str, tuple[float, float]]

    chances = _CURVE

    @property
    def cases(self) -> Floats:
        """P90, P50 and P10."""
        return np.interp(-EXCEEDED, -_CURVE, self.curve)


@dataclass(frozen=True, eq=False)
class Capacity:
    """Each estimate is None where it does not apply, or its inputs are lacking."""

    assumed: Assumptions

    @property
    def is_electric(self) -> bool:
        return not self.assumed.temperature_c < _COOLEST_ELECTRIC_C

    @cached_property
    def by_density(self) -> Estimate | None:
        spreads = self.assumed.spreads
        if not (self.is_electric and "power_density" in spreads):
            return None
        area, density = (Spread.of(*spreads[key].cases[::2]) for key in ("area", "power_density"))
        whole = power_density_capacity(area, density)
        swings = {
            "area": area.cases[::2] * density.cases[1],
            "power_density": density.cases[::2] * area.cases[1],
        }
        return Estimate("Power density", "MWe", whole.exceeded(_CURVE), whole.mean, _widest(swings))

    @cached_property
    def by_heat(self) -> Estimate | None:
        method = replace(METHODS[self.assumed.method], reference_c=self.assumed.reference_c)
        return self._volumetric("Heat in place", "MWe", method, {}) if self.is_electric else None

    @cached_property
    def direct_use(self) -> Estimate | None:
        if not self.assumed.temperature_c < _HOTTEST_DIRECT_C:
            return None
        return self._volumetric(
            "Direct use", "MWt", DIRECT_USE, {"efficiency": DIRECT_USE.efficiency}
        )

    @property
    def estimates(self) -> list[Estimate]:
        """The one to quote comes first."""
        return [one for one in (self.by_density, self.by_heat, self.direct_use) if one]

    def _volumetric(
        self, name: str, unit: str, method: Method, own: Mapping[str, Spread]
    ) -> Estimate | None:
        """By Latin hypercube sampling of independent inputs, with a fixed seed."""
        spreads = {**self.assumed.spreads, **own}
        if not all(key in spreads for key in _OF_THE_HEAT):
            return None

        def power_mw(values: Mapping[str, Floats]) -> Floats:
            heat_c = values["temperature"]
            heat = heat_in_place_mj(
                values["heat_capacity"],
                values["area"],
                values["thickness"],
                heat_c - method.reference_c,
            )
            work = values["recovery"] * heat * method.available(heat_c, method.reference_c)
            seconds = values["load_factor"] * self.assumed.life_years * YEAR_S
            return values["efficiency"] * work / seconds

        generator, strata = np.random.default_rng(0), (np.arange(_DRAWS) + 0.5) / _DRAWS
        draws = power_mw(
            {k: spreads[k].exceeded(generator.permutation(strata)) for k in _OF_THE_HEAT}
        )
        middle = {key: spreads[key].exceeded(0.5) for key in _OF_THE_HEAT}
        swings = {k: power_mw({**middle, k: spreads[k].cases[::2]}) for k in _OF_THE_HEAT}
        return Estimate(name, unit, np.quantile(draws, 1 - _CURVE), draws.mean(), _widest(swings))


def _widest(swings: Mapping[str, Floats]) -> dict[str, tuple[float, float]]:
    varied = (key for key, ends in swings.items() if np.ptp(ends) > 1e-9 * ends.max())
    return {
        key: (float(swings[key][0]), float(swings[key][1]))
        for key in sorted(varied, key=lambda key: -np.ptp(swings[key]))
    }
