"""Geothermometers of gas. Ratios are molar, results are in °C, and NaN gives NaN.

Concentrations are in mmol per kg of steam that has boiled to atmospheric pressure. A dilute
reservoir is one of 200 to 300 °C with under 500 mg/kg of chloride; a saline one is saltier or
hotter.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .samples import GASES, Sample

__all__ = [
    "co2_ar_c",
    "co2_c",
    "co2_h2_dilute_c",
    "co2_pressure_bar",
    "damore_panichi_c",
    "h2_ar_c",
    "h2_c",
    "h2s_c",
    "without_air",
]

# Moles of each gas in air, for a mole of oxygen.
_AIR = {"O2": 1.0, "N2": 3.727, "Ar": 0.04459}


def co2_c(co2: float) -> float:
    """−44.1 + 269.25 Q − 76.88 Q² + 9.52 Q³, for Q = log CO2. Arnórsson and Gunnlaugsson (1985)."""
    return float(np.polyval([9.52, -76.88, 269.25, -44.1], np.log10(co2)))


def h2s_c(h2s: float, is_saline: bool) -> float:
    """173.2 + 65.04 log H2S, or if saline 246.7 + 44.8 log H2S. The same source."""
    return float(np.polyval([44.8, 246.7] if is_saline else [65.04, 173.2], np.log10(h2s)))


def h2_c(h2: float, is_saline: bool) -> float:
    """212.2 + 38.59 log H2, or if saline 277.2 + 20.99 log H2. The same source."""
    return float(np.polyval([20.99, 277.2] if is_saline else [38.59, 212.2], np.log10(h2)))


def co2_h2_dilute_c(co2: float, h2: float) -> float:
    """311.7 − 66.72 log(CO2/H2). The same source."""
    return float(311.7 - 66.72 * np.log10(co2 / h2))


def h2_ar_c(h2: float, argon: float) -> float:
    """70 (2.5 + log(H2/Ar)), for argon from air-saturated groundwater. Giggenbach (1991)."""
    return float(70 * (2.5 + np.log10(h2 / argon)))


def co2_ar_c(co2: float, argon: float) -> float:
    """The t at which log(CO2/Ar) = 0.0277 t − 7.53 + 2048 / (t + 273). Giggenbach (1991)."""
    t = np.linspace(20, 450, 431)
    ratios = 0.0277 * t - 7.53 + 2048 / (t + 273)
    return float(np.interp(np.log10(co2 / argon), ratios, t, np.nan, np.nan))


def co2_pressure_bar(co2_percent: float, h2s: float, h2: float, ch4: float) -> float:
    """D'Amore and Panichi's rule, from CO2's share of the dry gas without air."""
    return 0.1 if co2_percent < 75 else 10.0 if min(ch4, h2s) > 2 * h2 else 1.0


def damore_panichi_c(co2: float, h2s: float, h2: float, ch4: float, pressure_bar: float) -> float:
    """24775 / (2 log(CH4/CO2) − 6 log(H2/CO2) − 3 log(H2S/CO2) − 7 log P + 36.05) − 273.15.

    It is empirical, and needs only the dry gas. D'Amore and Panichi (1980).
    """
    logs = np.log10([ch4 / co2, h2 / co2, h2s / co2, pressure_bar]) @ [2, -6, -3, -7]
    return float(24775 / (logs + 36.05) - 273.15) if logs > -20 else np.nan


def without_air(sample: Sample) -> tuple[Mapping[str, float], float]:
    """Its gases, less the air that its oxygen shows; and CO2's share (%) of what is then left.

    Where more than half of a gas was air's, the rest is too unsure, and is NaN. Much nitrogen with
    the argon of air or of aerated water is air too, whose oxygen the H2S has used up.
    """
    oxygen, gases = np.nan_to_num(sample["O2"]), {name: sample[name] for name in GASES}
    total = np.nansum(list(gases.values()))
    # An analysis of dry gas may leave out the nitrogen, and still counts it in its hundred.
    total = max(total, 100) if sample.is_dry else total
    air = sum(np.fmin(gases[name], share * oxygen) for name, share in _AIR.items())
    if gases["N2"] > 0.1 * total and 35 < gases["N2"] / gases["Ar"] < 90:
        air, gases["N2"], gases["Ar"] = oxygen + gases["N2"] + gases["Ar"], np.nan, np.nan
    for name, share in _AIR.items():
        gases[name] = gases[name] - share * oxygen if gases[name] > 2 * share * oxygen else np.nan
    left = max(total - air, gases["CO2"]) if gases["CO2"] > 0 else np.nan
    return gases, float(100 * gases["CO2"] / left)
