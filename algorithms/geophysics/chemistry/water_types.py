"""What kind of water a sample is, whether its analysis balances, and what it may do to a well.

The limits are the customary ones where there are such, and otherwise this project's judgement.
"""

from __future__ import annotations

import math
from enum import Enum

import numpy as np

from .samples import SOLUTES, Sample
from .solute_geothermometers import maturity_index

__all__ = [
    "IMMATURE_BELOW",
    "WaterType",
    "anion_shares",
    "charge_balance_percent",
    "equivalents",
    "is_like_the_sea",
    "maturity",
    "risks",
    "water_type",
]

IMMATURE_BELOW = 2.0
_ACID_PH, _COLD_C = 5.0, 20.0
# In the tropics groundwater is this warm, and is known by having no more sodium or chloride.
_TROPICAL_C, _FRESH_MG_KG = 30.0, 30.0
# Water with no more silica than this has been no hotter than about 80 °C.
_COOL_SILICA, _SALTY_CHLORIDE = 60.0, 1000.0
_MAJOR = ("Na", "Ca", "Cl", "SO4")


class WaterType(Enum):
    CHLORIDE = "chloride"
    BICARBONATE = "bicarbonate"
    SULPHATE = "sulphate"
    UNCLASSIFIED = "unclassified water"
    STEAM_HEATED = "steam-heated"
    ACID_SULPHATE = "acid sulphate"
    ACID_CHLORIDE = "acid chloride"
    SEAWATER = "seawater"
    COLD_BRINE = "cold brine"
    COLD = "cold groundwater"
    GAS = "gas"

    @property
    def is_thermal(self) -> bool:
        """Whether it may have been in the reservoir."""
        return self.name in ("CHLORIDE", "BICARBONATE", "SULPHATE", "UNCLASSIFIED")

    @property
    def is_of_steam(self) -> bool:
        """Steam and gas rise straight up, so these mark the ground over an upflow."""
        return self.name in ("STEAM_HEATED", "ACID_SULPHATE", "ACID_CHLORIDE", "GAS")


def equivalents(sample: Sample, species: str) -> float:
    """In meq/kg, and 0 if it was not measured."""
    own = SOLUTES[species]
    return sample.amounts.get(species, 0.0) * abs(own.charge) / own.grams_a_mole


def charge_balance_percent(sample: Sample) -> float:
    """100 (cations − anions) / (cations + anions), in equivalents and with H⁺.

    Within 5% is good. NaN if sodium, calcium, chloride or sulphate was not analysed.
    """
    if not all(name in sample.amounts or name in sample.limits for name in _MAJOR):
        return math.nan
    cations, anions = (
        sum(equivalents(sample, name) for name, own in SOLUTES.items() if sign * own.charge > 0)
        for sign in (1, -1)
    )
    cations += 10 ** (3 - sample.ph) if sample.ph < 7 else 0
    return 100 * (cations - anions) / (cations + anions) if cations + anions else math.nan


def maturity(sample: Sample) -> float:
    """Giggenbach's index. Magnesium below detection gives its least value, if that is mature."""
    index = maturity_index(sample["Na"], sample["K"], sample.at_most("Mg"))
    return math.nan if "Mg" in sample.limits and index < IMMATURE_BELOW else index


def anion_shares(sample: Sample) -> tuple[float, float, float]:
    """Of Cl, SO4 and HCO3 with CO3, by weight. Acid water has no carbonate."""
    carbon = [sample.about("HCO3"), sample.about("CO3")]
    is_known = np.isfinite(carbon).any() or sample.ph < _ACID_PH
    amounts = [sample.about("Cl"), sample.about("SO4"), np.nansum(carbon) if is_known else np.nan]
    total = sum(amounts) or math.nan
    return amounts[0] / total, amounts[1] / total, amounts[2] / total


def is_like_the_sea(sample: Sample) -> bool:
    """The sea has 0.067 of magnesium for its chloride, and hot rock strips that out."""
    return (
        sample["Cl"] > _SALTY_CHLORIDE
        and 0.04 < sample["Mg"] / sample["Cl"] < 0.1
        and (not abs(sample["Na"] / sample["Cl"] - 0.56) > 0.15)
    )


def water_type(sample: Sample) -> WaterType:
    if not sample.has_water:
        return WaterType.GAS if sample.has_gas else WaterType.UNCLASSIFIED
    chloride, sulphate, carbonate = shares = anion_shares(sample)
    heat, silica = sample.temperature_c, sample.about("SiO2")
    lacks_carbonate = not sample["HCO3"] > 5 and sample["SO4"] > 3 * sample.about("Cl")
    if sample.ph < _ACID_PH or (math.isnan(sample.ph) and lacks_carbonate and _is_leached(sample)):
        is_magmatic = sample["Cl"] > max(300, 0.1 * np.nan_to_num(sample["SO4"]))
        return WaterType.ACID_CHLORIDE if is_magmatic else WaterType.ACID_SULPHATE
    if sample.kind == "fumarole" and not (
        sample["Cl"] > 40 or sample["Na"] > 100
    ):  # its condensate
        return WaterType.STEAM_HEATED
    is_cool = not (heat > 45 or silica > _COOL_SILICA)
    if is_cool and is_like_the_sea(sample):
        return WaterType.SEAWATER
    is_salty = sample["Cl"] > _SALTY_CHLORIDE or sample["Na"] > _SALTY_CHLORIDE
    if is_cool and is_salty and (heat < 30 or silica <= _COOL_SILICA):
        return WaterType.COLD_BRINE
    is_cold = heat < _COLD_C or (math.isnan(heat) and sample.grade == "cold")
    is_fresh = sample["Na"] < _FRESH_MG_KG and sample.about("Cl") < _FRESH_MG_KG
    is_cold |= heat < _TROPICAL_C and is_fresh and not sample["SO4"] > 3 * _FRESH_MG_KG
    if is_cold and not silica > 2 * _COOL_SILICA:
        return WaterType.COLD_BRINE if is_salty else WaterType.COLD
    is_dilute = sample.about("Cl") < 40 and not chloride > 0.15
    is_dilute |= sample["Cl"] < 100 and chloride < 0.1 and sulphate > 0.5
    if is_dilute and _is_leached(sample) and (heat >= 60 or (silica > 100 and not heat < 40)):
        return WaterType.STEAM_HEATED
    if math.isnan(sulphate + carbonate):
        # Chloride that balances most of the sodium outweighs any anion that is missing.
        is_chloride = equivalents(sample, "Cl") > 0.65 * equivalents(sample, "Na") > 0
        return WaterType.CHLORIDE if is_chloride else WaterType.UNCLASSIFIED
    return (WaterType.CHLORIDE, WaterType.SULPHATE, WaterType.BICARBONATE)[int(np.argmax(shares))]


def _is_leached(sample: Sample) -> bool:
    """Whether its cations are as rock has them, and not as equilibrium leaves them.

    Without magnesium, sulphate far over chloride must bear that out.
    """
    index = maturity(sample)
    is_immature = sample["SO4"] > 3 * sample.about("Cl") if math.isnan(index) else index < 1.5
    return is_immature and sample["K"] > 0.1 * sample["Na"]


def risks(sample: Sample, kind: WaterType, reservoir_c: float) -> list[str]:
    """What such fluid may do to wells and plant, each in a few words."""
    is_deep = kind.is_thermal and reservoir_c > 100
    found = {
        "acid, perhaps from magma, which corrodes wells at any depth": kind
        is WaterType.ACID_CHLORIDE,
        "shallow acid water, which corrodes casing and weakens the ground": kind
        is WaterType.ACID_SULPHATE,
        "silica scale, once the brine has flashed": is_deep
        and (reservoir_c > 250 or sample["SiO2"] > 450),
        "calcite scale where it boils in a well": is_deep
        and reservoir_c < 260
        and sample["HCO3"] > 400,
        "a corrosive and scaling brine": is_deep and sample["Cl"] > 15_000,
    }
    return [risk for risk, applies in found.items() if applies]
