"""An analysis of water or gas."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..geology.observations import Observation
from ..steam import air_pressure_bar, boiling_point_c

__all__ = ["GASES", "SOLUTES", "Sample", "Species"]

_NEARLY_BOILING_C = 5.0


@dataclass(frozen=True)
class Species:
    grams_a_mole: float
    charge: int = 0


# Iron is taken as ferrous.
SOLUTES = {
    "Li": Species(6.941, 1), "Na": Species(22.990, 1), "K": Species(39.098, 1),
    "Ca": Species(40.078, 2), "Mg": Species(24.305, 2), "NH4": Species(18.038, 1),
    "Fe": Species(55.845, 2), "Al": Species(26.982, 3), "Cl": Species(35.453, -1),
    "F": Species(18.998, -1), "SO4": Species(96.06, -2), "HCO3": Species(61.017, -1),
    "CO3": Species(60.009, -2), "NO3": Species(62.005, -1), "SiO2": Species(60.084),
    "B": Species(10.811),
}  # fmt: skip
GASES = {
    "CO2": Species(44.01), "H2S": Species(34.08), "H2": Species(2.016), "CH4": Species(16.04),
    "N2": Species(28.013), "O2": Species(31.999), "Ar": Species(39.948), "He": Species(4.0026),
    "NH3": Species(17.031),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Sample(Observation):
    """`amounts` are mg/kg of each of `SOLUTES` that was measured, and those of `GASES`.

    A gas is in mmol per kg of steam; or, if it `is_dry`, in mol % of the dry gas. `limits` are of
    those that were sought and are below detection, and NaN where no limit is stated. What is in
    neither was not analysed. Isotopes are in ‰ of VSMOW. `use` is the user's own choice of
    geothermometer.
    """

    amounts: Mapping[str, float] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)
    is_dry: bool = False
    ph: float = math.nan
    oxygen_18: float = math.nan
    deuterium: float = math.nan
    use: str = ""

    def __getitem__(self, species: str) -> float:
        """NaN unless it was measured."""
        return self.amounts.get(species, math.nan)

    def at_most(self, species: str) -> float:
        """Its amount, or else its limit of detection."""
        return self.amounts.get(species, self.limits.get(species, math.nan))

    def about(self, species: str) -> float:
        """For a share of a sum, in which half the limit of detection does no harm."""
        if species in self.limits:
            return self.limits[species] / 2 if self.limits[species] > 0 else 0.0
        return self[species]

    @property
    def has_water(self) -> bool:
        return any(species in self.amounts for species in SOLUTES)

    @property
    def has_gas(self) -> bool:
        return any(species in self.amounts for species in GASES)

    @property
    def boiling_c(self) -> float:
        """At its height."""
        return float(boiling_point_c(air_pressure_bar(self.elevation_masl)))

    @property
    def has_boiled(self) -> bool:
        """And so lost steam on its way up."""
        if math.isnan(self.temperature_c):
            return self.grade == "boiling"
        return self.temperature_c >= self.boiling_c - _NEARLY_BOILING_C
