"""From the cells of an analysis to the amounts of a sample."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Callable

from ...geophysics.chemistry.samples import GASES, SOLUTES
from ..tables.cells import is_empty, parse_number
from ..tables.columns import compact
from .headings import grams_a_mole, reckoned_as, unit_in

__all__ = ["Analysis", "Reading", "analysis_of", "is_unsought", "parse_reading"]

_BELOW = re.compile(
    r"nd|bdl?|bld?|tr|traces?|notdetected|belowdetection(limit)?|[bu]?lo[dqr]|m?dl|ld|ttd"
)
_UNSOUGHT = re.compile(r"na|nm|ns|nt|nr|not(analy[sz]ed|determined|measured|reported)")
_CELL = re.compile(
    r"([<≤>≥]?)=?\s*[~≈(]?\s*([-−]?[\d.,][\d., "
    r"]*(?:[eE][+-]?\d+)?)\)?\s*(?:(?:±|\+/?-)\s*[\d.,]+)?\s*[*†‡]*\s*(\D.*)?"
)
# What each of these is another way to give.
_STANDS_FOR = {
    "Si": "SiO2",
    "H2SiO3": "SiO2",
    "H4SiO4": "SiO2",
    "HBO2": "B",
    "H3BO3": "B",
    "alkalinity": "HCO3",
}
_STEAM_MOL_KG, _BRINE_MG_L = 55.51, 50_000.0
Warn = Callable[[str], None]


@dataclass(frozen=True)
class Reading:
    """Below detection, its value is the limit, or NaN. An empty measure is not stated."""

    value: float
    is_below: bool = False
    measure: str = ""
    form: str = ""

    def in_unit(self, unit: tuple[str, float] | None, form: str) -> Reading:
        """Unless its own cell named one."""
        own = (
            self
            if self.measure or not unit
            else replace(self, value=self.value * unit[1], measure=unit[0])
        )
        return replace(own, form=self.form or form)


@dataclass(frozen=True)
class Analysis:
    """As a `Sample` has them. `unused` are the species that it has no place for."""

    amounts: dict[str, float]
    limits: dict[str, float]
    is_dry: bool
    unused: set[str]


def is_unsought(text: str) -> bool:
    return is_empty(text) or bool(_UNSOUGHT.fullmatch(compact(text)))


def parse_reading(text: str, decimal_mark: str, warn: Warn) -> Reading | None:
    """None if it was not analysed. It raises ValueError with the cause."""
    text = re.sub(r"(?i)^\s*n\.?d\.?\s*\(?(?=<)", "", text)  # ND (<0.1)
    word = compact(text)
    if _BELOW.fullmatch(word) or text.strip() == "<":
        if word == "nd":
            warn('"n.d." is taken as below detection')
        return Reading(math.nan, True)
    if is_unsought(text):
        return None
    found = _CELL.fullmatch(text.strip())
    sign, number, rest = found.groups("") if found else ("", text, "")
    value, unit = parse_number(number, decimal_mark), unit_in(rest) if rest else None
    if rest and not unit:
        raise ValueError("is not a number")
    if value == 0 or re.fullmatch(r"-99+(\.\d+)?", number.strip()):
        warn(f"{value:g} is taken as not analysed")
        return None
    if value < 0:
        warn("an amount below zero is taken as a limit of detection")
    if sign in (">", "≥"):
        warn('an amount after ">" is taken as it stands')
    return Reading(abs(value), value < 0 or sign in ("<", "≤")).in_unit(unit, reckoned_as(rest))


def analysis_of(readings: Mapping[str, Reading], ph: float, warn: Warn) -> Analysis:
    """Those of one sample, by the names of `SPECIES`."""
    gases = {name: own for name, own in readings.items() if name in GASES}
    solutes = {
        name: own for name, own in readings.items() if name in SOLUTES or name in _STANDS_FOR
    }
    is_water = (
        len(solutes.keys() & {"Na", "K", "Ca", "Mg", "Cl", "SO4", "SiO2", "Si"}) > 1 or not gases
    )
    # Beside the ions, CO2 and H2S by weight are what is dissolved in the water.
    is_dissolved = is_water and all(
        own.measure in ("", "mg", "mg/l", "mmol/l") for own in gases.values()
    )
    is_dissolved = is_dissolved and not gases.keys() & {"H2", "CH4", "N2"}
    found, unused = _of_water(solutes, warn), set(gases) if is_dissolved else set()
    if "CO2" in unused and "HCO3" not in found and 6.5 < ph < 10.5 and not gases["CO2"].is_below:
        warn("CO2 is taken as all the dissolved carbon, and gives HCO3 and CO3 by the pH")
        moles = _millimoles("CO2", gases["CO2"]) / (1 + 10 ** (6.35 - ph) + 10 ** (ph - 10.33))
        for name, share in (("HCO3", 1), ("CO3", 10 ** (ph - 10.33))):
            found.setdefault(name, Reading(share * moles * grams_a_mole(name)))
    of_gas, is_dry = ({}, False) if is_dissolved else _of_gas(gases, readings, warn)
    found.update(of_gas)
    amounts, limits = (
        {n: own.value for n, own in found.items() if own.is_below == flag} for flag in (False, True)
    )
    return Analysis(amounts, limits, is_dry, unused)


def _millimoles(name: str, reading: Reading) -> float:
    measure, own = reading.measure.removesuffix("/l"), _STANDS_FOR.get(name, name)
    if measure == "meq":
        return reading.value / (abs(SOLUTES[own].charge) or 1 if own in SOLUTES else 1)
    form = reading.form or ("caco3" if name == "alkalinity" else name)
    if measure == "mmol":
        return reading.value
    moles = reading.value / grams_a_mole(form)
    return moles / 2 if form == "caco3" and name in ("Ca", "Mg", "CO3") else moles


def _of_water(readings: Mapping[str, Reading], warn: Warn) -> dict[str, Reading]:
    found: dict[str, Reading] = {}
    # A species itself comes before what stands for it.
    for name in sorted(readings, key=lambda name: (readings[name].is_below, name in _STANDS_FOR)):
        reading, own = readings[name], _STANDS_FOR.get(name, name)
        if own in found:
            continue
        if not reading.measure and math.isfinite(reading.value):
            warn("no unit is stated, so mg/kg is assumed")
        if (
            name == "alkalinity"
            and not reading.form
            and not reading.measure.startswith(("meq", "mmol"))
        ):
            warn("alkalinity is taken as CaCO3. If it is not, head it as HCO3")
        if reading.measure.endswith("%"):
            reading = replace(reading, value=1e4 * reading.value, measure="mg")
        is_plain = own == name and not reading.form and reading.measure in ("", "mg", "mg/l")
        value = reading.value if is_plain else _millimoles(name, reading) * grams_a_mole(own)
        if name == "alkalinity" and "CO3" in readings and not readings["CO3"].is_below:
            value -= 2 * _millimoles("CO3", readings["CO3"]) * grams_a_mole(own)
        if not value <= 0:
            found[own] = replace(reading, value=value)
    salt = sum(
        own.value for own in found.values() if own.measure.endswith("/l") and not own.is_below
    )
    if salt > _BRINE_MG_L:
        warn(
            "a brine's amounts in a litre are divided by its density, which is taken from its salt"
        )
        found = {
            name: replace(own, value=own.value / (1 + 6.5e-7 * salt)) for name, own in found.items()
        }
    return found


def _of_gas(
    gases: Mapping[str, Reading], readings: Mapping[str, Reading], warn: Warn
) -> tuple[dict[str, Reading], bool]:
    """In mmol/kg of steam; or else, with True, in mol % of the dry gas."""
    steam, share = readings.get("H2O"), readings.get("gas in steam")
    parts = [own for own in (*gases.values(), steam) if own and math.isfinite(own.value)]
    if {own.measure for own in parts} == {"mg"} and sum(own.value for own in parts) > 5e5:
        warn("ppm that make up most of a million are taken as shares of the gas, by mole")
        gases = {name: _from_ppmv(own) for name, own in gases.items()}
        steam = steam and _from_ppmv(steam)
    stated = {own.measure for own in gases.values() if math.isfinite(own.value)}
    if stated and not stated & {"", "mol%", "wt%"}:
        return {
            name: replace(own, value=_millimoles(name, own)) for name, own in gases.items()
        }, False
    if "" in stated and len(stated) == 1:
        warn("the gases have no unit, so they are taken by mole, and only their ratios are used")
    # Beside percentages, ppm are of the gas too.
    values = {
        name: own.value / grams_a_mole(name)
        if own.measure == "wt%"
        else own.value * (1e-4 if own.measure == "mg" else 1)
        for name, own in gases.items()
    }
    if stated - {"", "mol%", "wt%", "mg"}:
        raise ValueError("its gases are partly of the steam and partly of the dry gas")
    total = sum(value for name, value in values.items() if not gases[name].is_below) or 1.0
    grams = sum(value * grams_a_mole(n) for n, value in values.items() if not gases[n].is_below)
    content = math.nan
    if steam and steam.value > 0 and "wt%" not in (*stated, steam.measure):
        content = _gas_beside_steam(total, steam, warn)
    elif share and grams:
        content = _gas_content(share, grams / total, warn)
    if (is_dry := math.isnan(content)) and (steam or share):
        warn("the share of steam has no unit that serves, so only the gases' ratios are used")
    in_percent = 1.0 if stated == {"mol%"} or 90 < total < 102 else 100 / total
    factor = in_percent if is_dry else content / total
    return {name: replace(own, value=factor * values[name]) for name, own in gases.items()}, is_dry


def _from_ppmv(reading: Reading) -> Reading:
    return replace(reading, value=1e-4 * reading.value, measure="mol%")


def _gas_beside_steam(total: float, steam: Reading, warn: Warn) -> float:
    """In mmol/kg of steam. The gases' `total` is a share of the whole, or else of the dry gas."""
    if steam.measure not in ("", "mol%"):
        return math.nan
    whole = 100 if steam.measure else 10 ** math.ceil(math.log10(steam.value))
    if steam.value < whole and total > 0.8 * whole and total + steam.value > 1.1 * whole:
        warn("the gases leave no room for H2O, so they are taken as shares of the dry gas")
        total = whole - steam.value
    return 1000 * _STEAM_MOL_KG * total / steam.value


def _gas_content(share: Reading, grams_a_mole_of_gas: float, warn: Warn) -> float:
    """In mmol/kg of steam, from all the gas in it; or NaN."""
    if share.measure in ("mmol", "mg"):
        return share.value / (grams_a_mole_of_gas if share.measure == "mg" else 1)
    if not share.measure.endswith("%") or not share.value < 100:
        return math.nan
    ratio = share.value / (100 - share.value)
    if share.measure == "wt%":
        return 1e6 * ratio / grams_a_mole_of_gas
    warn("the share of gas in the steam is taken by mole. If it is by weight, head it wt%")
    return 1000 * _STEAM_MOL_KG * ratio
