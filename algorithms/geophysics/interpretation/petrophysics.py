"""Resistivity of water-saturated rock from its porosity, temperature and fluid, and the reverse.

The relations are those of Hersir and Björnsson (1991), chapter 4. Porosity is a fraction, and a
fluid's resistivity is the one at 23 °C.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

from scipy.optimize import brentq

__all__ = [
    "ASSUMPTION",
    "Archie",
    "Estimate",
    "Flovenz",
    "fluid_from_salinity",
    "porosity_from",
    "temperature_from",
    "warmed_fluid",
]


ASSUMPTION = (
    "Assumes saturated rock with the given fluid, and the given {}, at every depth. Clay, or "
    "saltier water than was given, reads as heat or porosity; and clay may record past heat."
)
_REFERENCE_C = 23.0


def fluid_from_salinity(grams_per_litre: float) -> float:
    """Resistivity (Ωm) at 23 °C of a NaCl solution of C g/l.

    ρw = 9.545 C^-0.937 / (1 + 0.025 × 23): a power law at 0 °C, then Dakhnov's relation. For other
    salts, give the equivalent salinity of NaCl. Hersir and Björnsson (1991), equations 4.4 and 4.5.
    """
    return 9.545 / grams_per_litre**0.937 / (1 + 0.025 * _REFERENCE_C)


def warmed_fluid(fluid_ohmm: float, temperature_c: float) -> float:
    """Dakhnov's relation for a fluid's resistivity (Ωm): ρw = ρw(23 °C) / (1 + 0.023 (T - 23)).

    It holds from 0 to 200 °C. Above 300 °C a real fluid's resistivity rises again. Dakhnov (1962),
    as Hersir and Björnsson (1991) give it in equation 4.5.
    """
    return fluid_ohmm / (1 + 0.023 * (temperature_c - _REFERENCE_C))


@dataclass(frozen=True)
class Archie:
    """Archie's law: ρ = a ρw φ^-n, in Ωm.

    a is `factor`, n the cementation `exponent`, and a φ^-n the formation factor. ρw follows
    temperature by Dakhnov's relation. It holds for saturated rock without clay, where the fluid
    conducts well, at 2 Ωm or less. Archie (1942); Hersir and Björnsson (1991), equation 4.6.
    """

    fluid_ohmm: float
    factor: float = 1.0
    exponent: float = 2.0
    hottest_c = 200.0
    most_porous = 0.5

    def resistivity(self, porosity: float, temperature_c: float) -> float:
        return self.factor * warmed_fluid(self.fluid_ohmm, temperature_c) * porosity**-self.exponent

    def objection(self, temperature_c: float, depth_m: float) -> str:
        """Why the relation does not hold here; empty if it does."""
        fresh = warmed_fluid(self.fluid_ohmm, temperature_c) > 2
        return "the fluid is above 2 Ωm, too fresh for Archie's law" if fresh else ""


@dataclass(frozen=True)
class Flovenz:
    """Flóvenz's relation: double porosity and interface conduction, in Icelandic basalt.

        1/ρ = (0.22 / ρw) (1 - c² + c² / (1 - c + c / 0.0049)) + φ^1.06 / b
        c = (1 - φ)^(1/3),  b = 8.7 / ((1 + 0.023 (T - 23)) (1 + 0.018 (T - 23)))

    ρ is in Ωm and T in °C. φ is the porosity of the fractures, and ρw follows Dakhnov's relation.
    It was found to hold in the top kilometre, up to 100 °C at least. Flóvenz, Georgsson and
    Árnason (1985), by way of Hersir and Björnsson (1991), equation 4.10.

    They print the inner denominator as 1 + c + 0.0049 c, which gives unfractured basalt a formation
    factor of 9. The one here is what the cube model of double porosity gives. It has not been
    compared with the paper of 1985.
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
        """Why the relation does not hold here; empty if it does."""
        return (
            "it lies below the top kilometre, for which the relation was made"
            if depth_m > 1000
            else ""
        )


@dataclass(frozen=True)
class Estimate:
    """NaN, with the reason, outside the relation's range."""

    value: float
    flag: str = ""


def temperature_from(
    relation: Archie | Flovenz, resistivity: float, porosity: float, depth_m: float
) -> Estimate:
    """The temperature (°C) at which the relation gives this resistivity (Ωm)."""
    found = _solve(
        lambda t: relation.resistivity(porosity, t), resistivity, 0.0, relation.hottest_c, "°C"
    )
    return _checked(found, "" if found.flag else relation.objection(found.value, depth_m))


def porosity_from(
    relation: Archie | Flovenz, resistivity: float, temperature_c: float, depth_m: float
) -> Estimate:
    """The porosity, as a fraction, at which the relation gives this resistivity (Ωm)."""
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
