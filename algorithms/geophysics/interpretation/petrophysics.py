"""Resistivity of water-saturated rock from its porosity, temperature and fluid, and the reverse.

The relations are those of Hersir and Björnsson (1991), chapter 4. Porosity is a fraction, and a
fluid's resistivity is the one at 23 °C.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

from scipy.optimize import brentq

ASSUMPTION = (
    "Assumes saturated rock with the given fluid, and the given {}, at every depth. Clay, or "
    "saltier water than was given, reads as heat or porosity: saline sediments over a resistive "
    "basement imitate a cap and core, as at Öxarfjörður, and alteration records past heat."
)
_REFERENCE_C = 23.0


def fluid_from_salinity(grams_per_litre: float) -> float:
    """Resistivity (Ωm) at 23 °C of a NaCl solution: 9.545 / C^0.937 at 0 °C, then Dakhnov."""
    return 9.545 / grams_per_litre**0.937 / (1 + 0.025 * _REFERENCE_C)


def warmed_fluid(fluid_ohmm: float, temperature_c: float) -> float:
    """Dakhnov's relation, which holds from 0 to 200 °C."""
    return fluid_ohmm / (1 + 0.023 * (temperature_c - _REFERENCE_C))


@dataclass(frozen=True)
class Archie:
    """ρ = a ρw φ^-n. It holds where the fluid conducts well, at 2 Ωm or less."""

    fluid_ohmm: float
    factor: float = 1.0
    exponent: float = 2.0
    hottest_c = 200.0
    most_porous = 0.5

    def resistivity(self, porosity: float, temperature_c: float) -> float:
        return self.factor * warmed_fluid(self.fluid_ohmm, temperature_c) * porosity**-self.exponent

    def objection(self, temperature_c: float, depth_m: float) -> str:
        fresh = warmed_fluid(self.fluid_ohmm, temperature_c) > 2
        return "the fluid is above 2 Ωm, too fresh for Archie's law" * fresh


@dataclass(frozen=True)
class Flovenz:
    """Flóvenz and others (1985): double porosity and interface conduction, in Icelandic basalt.

    Porosity is that of the fractures. The form printed by Hersir and Björnsson gives unfractured
    basalt a formation factor of 9; this is the one that the cube model of double porosity gives.
    """

    fluid_ohmm: float
    hottest_c = 100.0
    most_porous = 0.3

    def resistivity(self, porosity: float, temperature_c: float) -> float:
        side, warming = (1 - porosity) ** (1 / 3), temperature_c - _REFERENCE_C
        paths = 1 - side**2 + side**2 / (1 - side + side / 4.9e-3)
        interface = porosity**1.06 * (1 + 0.023 * warming) * (1 + 0.018 * warming) / 8.7
        return 1 / (0.22 * paths / warmed_fluid(self.fluid_ohmm, temperature_c) + interface)

    def objection(self, temperature_c: float, depth_m: float) -> str:
        return "it lies below the top kilometre, for which the relation was made" * (depth_m > 1000)


@dataclass(frozen=True)
class Estimate:
    """NaN, with the reason, outside the relation's range."""

    value: float
    flag: str = ""


def temperature_from(
    relation: Archie | Flovenz, resistivity: float, porosity: float, depth_m: float
) -> Estimate:
    found = _solve(
        lambda t: relation.resistivity(porosity, t), resistivity, 0.0, relation.hottest_c, "°C"
    )
    return _checked(found, "" if found.flag else relation.objection(found.value, depth_m))


def porosity_from(
    relation: Archie | Flovenz, resistivity: float, temperature_c: float, depth_m: float
) -> Estimate:
    if not 0 <= temperature_c <= relation.hottest_c:
        return Estimate(
            math.nan, f"the given temperature is outside 0 to {relation.hottest_c:g} °C"
        )
    found = _solve(
        lambda p: relation.resistivity(p / 100, temperature_c),
        resistivity,
        0.01,
        100 * relation.most_porous,
        "% porosity",
    )
    return _checked(
        Estimate(found.value / 100, found.flag), relation.objection(temperature_c, depth_m)
    )


def _checked(estimate: Estimate, objection: str) -> Estimate:
    return Estimate(math.nan, objection) if objection else estimate


def _solve(
    falling: Callable[[float], float], target: float, low: float, high: float, unit: str
) -> Estimate:
    if target > falling(low):
        return Estimate(math.nan, f"too resistive: it would need under {low:g} {unit}")
    if target < falling(high):
        return Estimate(math.nan, f"too conductive: it would need over {high:g} {unit}")
    return Estimate(brentq(lambda value: falling(value) - target, low, high))
