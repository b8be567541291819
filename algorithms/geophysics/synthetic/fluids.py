"""Invented analyses of the synthetic field's springs and fumaroles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from ..chemistry.samples import SOLUTES, Sample
from ..chemistry.solute_geothermometers import quartz_solubility_mg_kg
from ..geology.observations import Observation
from ..steam import KELVIN
from .field import SyntheticField
from .geology import springs

__all__ = ["RESERVOIR_C", "analyses"]

RESERVOIR_C = 280.0
_RAIN = {
    "Na": 8,
    "K": 0.9,
    "Ca": 5,
    "Mg": 2.2,
    "Cl": 9,
    "SO4": 3,
    "SiO2": 16,
    "Li": 0.002,
    "B": 0.01,
}
_BRINE = {
    "Na": 3100,
    "K": 120,
    "Ca": 420,
    "Mg": 160,
    "Cl": 5600,
    "SO4": 330,
    "SiO2": 24,
    "Li": 0.3,
    "B": 1.9,
}
_ACID = {"Na": 14, "K": 9, "Ca": 45, "Mg": 16, "Fe": 22, "Al": 18, "Cl": 5, "SO4": 610, "SiO2": 240}
_LUKEWARM = {
    "Na": 72,
    "K": 1.1,
    "Ca": 2.4,
    "Mg": 0.01,
    "Cl": 38,
    "SO4": 28,
    "SiO2": 58,
    "Li": 0.01,
    "B": 0.2,
}


def _outflow(share: float, cooled_c: float) -> dict[str, float]:
    """Reservoir water, mixed with rain. Its silica and magnesium have followed it as it cooled."""
    sodium = 620.0
    potassium = sodium / 10 ** (1390 / (RESERVOIR_C + KELVIN) - 1.75)
    deep = {
        "Na": sodium, "K": potassium, "Ca": 9, "Cl": 1000, "SO4": 35, "Li": 4.5, "B": 12,
        "Mg": potassium**2 / 10 ** (14 - 4410 / (cooled_c + KELVIN)),
        "SiO2": float(quartz_solubility_mg_kg(cooled_c)),
    }  # fmt: skip
    return {name: share * deep[name] + (1 - share) * _RAIN[name] for name in deep}


def _steam(heat_c: float) -> dict[str, float]:
    """In equilibrium with a dilute reservoir."""
    roots = np.roots([9.52, -76.88, 269.25, -44.1 - heat_c])
    hydrogen = 10 ** ((heat_c - 212.2) / 38.59)
    argon = hydrogen / 10 ** (heat_c / 70 - 2.5)
    return {
        "CO2": 10 ** roots[np.argmin(np.abs(roots.imag))].real, "H2": hydrogen, "Ar": argon / 8,
        "H2S": 10 ** ((heat_c - 173.2) / 65.04), "N2": 6 * argon, "He": 0.002 * argon,
    }  # fmt: skip


def _balanced(amounts: Mapping[str, float]) -> dict[str, float]:
    """With the bicarbonate that makes its charge nil."""
    charge = sum(a * SOLUTES[n].charge / SOLUTES[n].grams_a_mole for n, a in amounts.items())
    return {**amounts, "HCO3": charge * SOLUTES["HCO3"].grams_a_mole}


def analyses(field: SyntheticField, generator: np.random.Generator) -> list[Sample]:
    """One for each of `springs`, with 2% of noise."""
    # Each is its amounts, pH, δ18O and δD.
    known: dict[str, tuple[Mapping[str, float], float, float, float]] = {
        "Fumarole A": (_steam(RESERVOIR_C), np.nan, np.nan, np.nan),
        "Fumarole B": (_steam(RESERVOIR_C - 15), np.nan, np.nan, np.nan),
        "Spring C": (_balanced(_outflow(0.9, 205)), 7.6, -6.9, -64),
        "Spring D": (_balanced(_outflow(0.35, 190)), 7.1, -8.2, -63),
        "Spring E": (_balanced(_RAIN), 7.4, -9.0, -62),
        "Spring F": (_balanced(_LUKEWARM), 8.9, -9.6, -68),
        "Spring G": (_ACID, 2.4, -3.5, -46),
        "Spring H": (_balanced(_BRINE), 7.2, -6.2, -44),
    }
    found = []
    for spring in springs(field):
        amounts, ph, oxygen, deuterium = known[spring.name]
        noisy = {name: float(f"{a * generator.normal(1, 0.02):.3g}") for name, a in amounts.items()}
        own = {one.name: getattr(spring, one.name) for one in fields(Observation)}
        found.append(Sample(**own, amounts=noisy, ph=ph, oxygen_18=oxygen, deuterium=deuterium))
    return found
