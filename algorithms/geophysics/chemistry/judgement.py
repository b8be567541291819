"""Which geothermometers to believe for a sample, and the reservoir's temperature by them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..steam import CRITICAL_C
from ..wording import listed
from . import solute_geothermometers as water
from .geothermometers import TITLES, all_geothermometers
from .samples import Sample
from .water_types import (
    IMMATURE_BELOW,
    WaterType,
    charge_balance_percent,
    is_like_the_sea,
    maturity,
    risks,
    water_type,
)

__all__ = ["Estimate", "Judgement", "judge"]

# What a calibration and an analysis add to the spread of the geothermometers themselves.
_WATER_MARGIN_C, _GAS_MARGIN_C = 10.0, 20.0
# D'Amore and Panichi's reads 16 °C low in wells, give or take 37. This is its 80% range.
_DRY_GAS_C = (-32.0, 64.0)
# Two geothermometers agree within this.
_AGREEING_C = 50.0
# A mature spring whose silica shows this much heat, and lags Na/K by this much, has lost some.
_HOT_C, _COOLED_C = 130.0, 30.0
_DISTRUSTED_PERCENT, _BRINE_CHLORIDE = 10.0, 10_000.0
_NO_RESERVOIR = {
    WaterType.ACID_SULPHATE: (
        "Acid water, made by steam near the surface, leaches rock: no water geothermometer applies."
    ),
    WaterType.ACID_CHLORIDE: (
        "Acid water, perhaps from magmatic gas, leaches rock: no water geothermometer applies."
    ),
    WaterType.STEAM_HEATED: (
        "Condensed steam, or groundwater that it heated, has none of the reservoir's solutes: no "
        "water geothermometer applies."
    ),
    WaterType.SEAWATER: "Its cations are the sea's, and say nothing of heat.",
    WaterType.COLD_BRINE: (
        "Salty, but cool and poor in silica: its cations come from salt and not from hot rock."
    ),
    WaterType.COLD: "Cold groundwater says nothing of a reservoir.",
}


@dataclass(frozen=True)
class Estimate:
    """The likeliest temperature (°C) and a range, by the `equations` of `TITLES`; or NaN."""

    reason: str
    equations: tuple[str, ...] = ()
    likeliest_c: float = math.nan
    low_c: float = math.nan
    high_c: float = math.nan

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.likeliest_c)

    def noting(self, remark: str) -> Estimate:
        return replace(self, reason=f"{self.reason} {remark}")


@dataclass(frozen=True, eq=False)
class Judgement:
    """`temperatures_c` are those of every geothermometer, believed or not."""

    sample: Sample
    water_type: WaterType
    temperatures_c: Mapping[str, float]
    estimate: Estimate

    @property
    def risks(self) -> list[str]:
        return risks(self.sample, self.water_type, self.estimate.likeliest_c)

    @property
    def marks_upflow(self) -> bool:
        """Cold gas may be from limestone or from far below, and acid from rusting sulphides."""
        is_steam = self.water_type.is_of_steam or self.sample.kind == "fumarole"
        return is_steam and not self.sample.temperature_c < 35


def judge(sample: Sample, is_saline: bool = False) -> Judgement:
    """By the rules of docs/chemistry.md, unless the sample has its own `use`.

    `is_saline` says that the reservoir is known to be so.
    """
    kind, found = water_type(sample), all_geothermometers(sample)
    if sample.use.strip():
        return Judgement(sample, kind, found, _as_told(sample.use, found))
    estimate = Estimate(_NO_RESERVOIR[kind]) if kind in _NO_RESERVOIR else _of_water(sample, found)
    is_cold = kind in (WaterType.SEAWATER, WaterType.COLD_BRINE, WaterType.COLD)
    if sample.has_gas and not estimate.is_known and not is_cold:
        of_gas = _of_gas(sample, found, is_saline)
        estimate = of_gas if of_gas.is_known or not sample.has_water else estimate
    if estimate.is_known:
        # It is at least as hot as it was measured; but steam may be superheated.
        least = 0.0 if kind is WaterType.GAS else float(np.nan_to_num(sample.temperature_c))
        own = estimate.likeliest_c, estimate.low_c, estimate.high_c
        if own[0] < least:
            estimate = estimate.noting("It was measured hotter than that, and so that stands.")
        bounds = [least, least - _WATER_MARGIN_C * (least > 100), least + _WATER_MARGIN_C]
        best, low, high = np.minimum(np.maximum(own, bounds), round(CRITICAL_C)).tolist()
        estimate = replace(estimate, likeliest_c=best, low_c=low, high_c=high)
    return Judgement(sample, kind, found, estimate)


def _spanning(
    reason: str, chosen: Mapping[str, float], others: Sequence[float], margin_c: float
) -> Estimate:
    """The median of the chosen, in a range that holds the others too."""
    every = [*chosen.values(), *others]
    best = float(np.median(list(chosen.values())))
    return Estimate(reason, tuple(chosen), best, min(every) - margin_c, max(every) + margin_c)


def _as_told(use: str, found: Mapping[str, float]) -> Estimate:
    """`use` is "none", a temperature, or the names of geothermometers."""
    words = [word.removesuffix("_c") for word in re.split(r"[\s,;+]+", use.strip().lower())]
    if words == ["none"]:
        return Estimate("Set aside by the user.")
    if re.fullmatch(r"\d{1,3}(\.\d+)?", words[0]) and len(words) == 1:
        return replace(
            _spanning("Given by the user.", {"": float(use)}, (), _GAS_MARGIN_C), equations=()
        )
    if unknown := [word for word in words if word not in TITLES]:
        raise InputError(
            f'"{unknown[0]}" is no geothermometer. Give none, a temperature, or any of '
            f"{', '.join(TITLES)}"
        )
    if chosen := {word: found[word] for word in words if word in found}:
        return _spanning("Chosen by the user.", chosen, (), _GAS_MARGIN_C)
    return Estimate(
        f"The user chose {listed([TITLES[word] for word in words])}, which the analysis does not "
        "give."
    )


def _of_silica(sample: Sample) -> Estimate:
    """Chalcedony sets the silica of cooler water, and quartz that of hotter."""
    silica, remark = sample["SiO2"], ""
    if sample.ph > 9 and not sample.has_boiled:
        silica /= 1 + 10 ** (min(sample.ph, 10.3) - 9.8)  # the rest is ionised, and no mineral's
        remark = ", less what its high pH has ionised"
    quartz, steamed, chalcedony = (
        f(silica) for f in (water.quartz_c, water.quartz_steam_loss_c, water.chalcedony_c)
    )
    if not math.isfinite(quartz + chalcedony):
        return Estimate("")
    if sample.has_boiled and sample.kind != "well" and steamed > 130:
        chosen, others = {"quartz_steam_loss": steamed}, [quartz]
    elif quartz > 250:
        hottest = min(water.quartz_fournier_potter_c(silica), 340)
        chosen, others = {"quartz": quartz, "quartz_fournier_potter": hottest}, [steamed]
    elif quartz > 150:
        chosen, others = {"quartz": quartz}, [chalcedony if quartz < 180 else steamed]
    elif quartz > 110:
        chosen, others = {"quartz": quartz, "chalcedony": chalcedony}, []
    else:
        chosen, others = {"chalcedony": chalcedony}, [quartz]
    return _spanning(f"silica{remark}", chosen, others, _WATER_MARGIN_C)


def _of_sodium_and_potassium(found: Mapping[str, float]) -> Estimate:
    """Each calibration within its own range."""
    names = ("na_k_arnorsson", "na_k_fournier", "na_k_giggenbach")
    if not all(name in found for name in names):
        return Estimate("")
    middle = found["na_k_fournier"]
    chosen = names[1:] if middle >= 180 else names[1:2] if middle >= 150 else names[:1]
    others = [found[name] for name in (names[:2] if middle < 180 else ())]
    return _spanning("Na/K", {name: found[name] for name in chosen}, others, _WATER_MARGIN_C)


def _of_water(sample: Sample, found: Mapping[str, float]) -> Estimate:
    silica, ratio = _of_silica(sample), _of_sodium_and_potassium(found)
    index, balance = maturity(sample), charge_balance_percent(sample)
    gap = ratio.likeliest_c - silica.likeliest_c
    doubt = _doubt_of_cations(sample, found, gap, silica.likeliest_c)
    has_cooled = sample.kind != "well" and index >= IMMATURE_BELOW and silica.likeliest_c >= _HOT_C
    if not silica.is_known and sample["Cl"] > _BRINE_CHLORIDE and not sample.has_boiled:
        return Estimate("A brine's cations may come from salt, and it has no silica to show heat.")
    if silica.likeliest_c > max(found.get("na_k_giggenbach", math.inf) + _AGREEING_C, 180):
        reason = "Its silica is too high for its cations, from glass or a slip in the table"
        if "k_mg" not in found:
            return Estimate(f"{reason}.")
        others = [ratio.likeliest_c] if not doubt else []
        estimate = _spanning(f"{reason}, so K/Mg serves.", {"k_mg": found["k_mg"]}, others, 25)
    elif not silica.is_known and (doubt or not ratio.is_known):
        if "k_mg" not in found or is_like_the_sea(sample):
            return Estimate(f"{doubt or 'It has no sodium and potassium'}, and it has no silica.")
        reason = f"{doubt or 'It has no sodium'}, and it has no silica. K/Mg is a least value."
        estimate = _spanning(reason, {"k_mg": found["k_mg"]}, [found["k_mg"] + 40], _WATER_MARGIN_C)
    elif doubt or not ratio.is_known:
        reason = f"{doubt or 'It has no sodium and potassium'}, so it rests on {silica.reason}."
        # A spring may be diluted, and may have left silica on its way.
        spare = _WATER_MARGIN_C * (1 if sample.kind == "well" else 3)
        remark = "" if sample.kind == "well" else " Dilution would make that too low."
        estimate = replace(silica, reason=reason + remark, high_c=silica.high_c + spare)
    elif gap <= (_COOLED_C if has_cooled else _AGREEING_C):
        both = silica, ratio
        estimate = Estimate(
            f"Na/K agrees with {silica.reason}, within {abs(gap):.0f} °C."
            if gap >= -_AGREEING_C
            else "Na/K reads far cooler than silica, which boiling or glass may have raised.",
            silica.equations + ratio.equations,
            silica.likeliest_c + gap / 2,
            min(one.low_c for one in both),
            max(one.high_c for one in both),
        )
    else:
        reason = "Na/K changes slowly, and so remembers the deep source"
        if silica.is_known:
            reason += f"; silica, at {silica.likeliest_c:.0f} °C, has followed it as it cooled"
        low = min(ratio.low_c, ratio.likeliest_c - np.nan_to_num(gap / 2, nan=30))
        estimate = replace(ratio, low_c=float(low), reason=f"{reason}.")
    if math.isnan(index) and set(ratio.equations) & set(estimate.equations):
        estimate = estimate.noting("Without magnesium its maturity is not known.")
    if abs(balance) > _DISTRUSTED_PERCENT:
        remark = f"Its ions balance only to {balance:+.0f}%, so distrust the analysis."
        low, high = estimate.low_c - _WATER_MARGIN_C, estimate.high_c + _WATER_MARGIN_C
        estimate = replace(estimate, low_c=low, high_c=high).noting(remark)
    return estimate


def _doubt_of_cations(
    sample: Sample, found: Mapping[str, float], gap_c: float, silica_c: float
) -> str:
    """Why Na/K should not be believed; empty if it should. `gap_c` is how far it passes silica."""
    index, agrees = maturity(sample), gap_c <= _AGREEING_C
    doubts = {
        "Seawater has set its cations": is_like_the_sea(sample),
        "It is immature": index < IMMATURE_BELOW,
        "It is too rich in calcium for Na/K": math.sqrt(sample["Ca"]) > 0.045 * sample["Na"]
        and not agrees,
        "Without magnesium, Na/K cannot be checked": math.isnan(index)
        and not agrees
        and not (sample.has_boiled and math.isnan(silica_c)),
        "It has too little silica to have been as hot as Na/K says": silica_c < _HOT_C
        and not agrees,
    }
    return next(
        (doubt for doubt, applies in doubts.items() if applies and "na_k_giggenbach" in found), ""
    )


def _of_gas(sample: Sample, found: Mapping[str, float], is_saline: bool) -> Estimate:
    """Those of CO2 read high where steam has condensed, and the rest low where air has got in."""
    if sample.temperature_c < 35 and sample.kind != "well":
        return Estimate("Cold gas has lost its H2S and H2, and its CO2 may have any source.")
    is_saline = is_saline or min(found.get(name, 0) for name in ("co2", "h2s_dilute")) > 300
    own = ("h2s_saline", "h2_saline") if is_saline else ("h2s_dilute", "h2_dilute", "co2_h2_dilute")
    names = ("h2_ar", "co2_ar", "damore_panichi", *(() if sample.is_dry else ("co2", *own)))
    chosen = {name: found[name] for name in names if name in found}
    if not chosen and "co2_h2_dilute" in found:
        chosen = {"co2_h2_dilute": found["co2_h2_dilute"]}
    if not chosen:
        return Estimate("It has too few gases for any geothermometer.")
    values, equations = list(chosen.values()), tuple(chosen)
    best = float(np.median(values))
    if len(chosen) == 1:
        reason = f"Its gases allow only {TITLES[equations[0]]}, which is rough."
        return Estimate(reason, equations, best, best + _DRY_GAS_C[0], best + _DRY_GAS_C[1])
    low, high = np.percentile(values, [20, 80]).tolist()
    reason = (
        f"The median of {len(chosen)} gas geothermometers, from {min(values):.0f} to "
        f"{max(values):.0f} °C"
    )
    if set(own) & set(chosen):
        reason += f", for a {'saline or very hot' if is_saline else 'dilute'} reservoir"
    return Estimate(f"{reason}.", equations, best, low - _GAS_MARGIN_C, high + _GAS_MARGIN_C)
