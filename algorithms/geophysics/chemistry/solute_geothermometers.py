"""Geothermometers of water. Amounts are in mg/kg, results in °C, and NaN gives NaN."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..steam import KELVIN
from .samples import SOLUTES

__all__ = [
    "amorphous_silica_c",
    "chalcedony_c",
    "k_mg_c",
    "maturity_index",
    "na_k_arnorsson_c",
    "na_k_ca_c",
    "na_k_ca_mg_c",
    "na_k_fournier_c",
    "na_k_giggenbach_c",
    "quartz_c",
    "quartz_fournier_potter_c",
    "quartz_solubility_mg_kg",
    "quartz_steam_loss_c",
]


def _van_t_hoff(slope_k: float, offset: float, logarithm: float) -> float:
    """T = slope / (offset − log K). Beyond its pole it says nothing."""
    return float(slope_k / (offset - logarithm) - KELVIN) if logarithm < offset - 0.5 else np.nan


def quartz_c(silica: float) -> float:
    """Quartz, with no loss of steam: 1309 / (5.19 − log SiO2). To 250 °C. Fournier (1977)."""
    return _van_t_hoff(1309, 5.19, np.log10(silica))


def quartz_steam_loss_c(silica: float) -> float:
    """Quartz, after boiling to 100 °C: 1522 / (5.75 − log SiO2). To 250 °C. Fournier (1977)."""
    return _van_t_hoff(1522, 5.75, np.log10(silica))


def quartz_fournier_potter_c(silica: float) -> float:
    """Quartz from 25 to 330 °C, by Fournier and Potter (1982). With S for SiO2:

    −42.198 + 0.28831 S − 3.6686e-4 S² + 3.1665e-7 S³ + 77.034 log S
    """
    return float(_fournier_potter(np.array(silica)))


def _fournier_potter(silica: Floats) -> Floats:
    return np.polyval([3.1665e-7, -3.6686e-4, 0.28831, -42.198], silica) + 77.034 * np.log10(silica)


def quartz_solubility_mg_kg(temperature_c: Floats | float) -> Floats:
    """The inverse of `quartz_fournier_potter_c`."""
    silica = np.geomspace(1, 1000, 600)
    return np.exp(np.interp(temperature_c, _fournier_potter(silica), np.log(silica)))


def chalcedony_c(silica: float) -> float:
    """1032 / (4.69 − log SiO2). It sets the silica below 120 to 180 °C. Fournier (1977)."""
    return _van_t_hoff(1032, 4.69, np.log10(silica))


def amorphous_silica_c(silica: float) -> float:
    """731 / (4.52 − log SiO2). Water that cools below this forms scale. Fournier (1977)."""
    return _van_t_hoff(731, 4.52, np.log10(silica))


def na_k_fournier_c(sodium: float, potassium: float) -> float:
    """1217 / (1.483 + log(Na/K)), above 150 °C. Fournier (1979)."""
    return _van_t_hoff(1217, 1.483, np.log10(potassium / sodium))


def na_k_giggenbach_c(sodium: float, potassium: float) -> float:
    """1390 / (1.75 + log(Na/K)), from 180 to 350 °C. Giggenbach (1988)."""
    return _van_t_hoff(1390, 1.75, np.log10(potassium / sodium))


def na_k_arnorsson_c(sodium: float, potassium: float) -> float:
    """933 / (0.993 + log(Na/K)), from 25 to 250 °C. Arnórsson et al. (1983)."""
    return _van_t_hoff(933, 0.993, np.log10(potassium / sodium))


def na_k_ca_c(sodium: float, potassium: float, calcium: float) -> float:
    """1647 / (log(Na/K) + β c + 2.47), with c = log(√Ca / Na) + 2.06.

    β is 4/3 if c is positive and that gives under 100 °C, and otherwise 1/3. Fournier and Truesdell
    (1973).
    """
    ratio, term = np.log10(potassium / sodium), np.log10(np.sqrt(calcium) / sodium) + 2.06
    cool = _van_t_hoff(1647, 2.47, ratio - 4 / 3 * term)
    return cool if term > 0 and cool < 100 else _van_t_hoff(1647, 2.47, ratio - term / 3)


def na_k_ca_mg_c(sodium: float, potassium: float, calcium: float, magnesium: float) -> float:
    """Na-K-Ca less Fournier and Potter's (1979) correction, a polynomial in log R and 1 / T.

    R = 100 Mg / (Mg + Ca + K), in equivalents. Over 50, or if Na-K-Ca is under 70 °C, the water is
    cool; the correction is then carried on, as in Powell and Cumming's workbook.
    """
    plain = na_k_ca_c(sodium, potassium, calcium)
    mg, ca, k = (
        amount * SOLUTES[name].charge / SOLUTES[name].grams_a_mole
        for name, amount in (("Mg", magnesium), ("Ca", calcium), ("K", potassium))
    )
    share = 100 * mg / (mg + ca + k)
    r, t = np.log10(share), plain + KELVIN
    if np.isnan(share):
        return np.nan
    if share < 1.5:
        return plain
    if share < 5:
        less = -1.03 + 59.971 * r + 145.05 * r**2 - 36711 * r**2 / t - 1.67e7 * r / t**2
    else:
        less = 10.66 - 4.7415 * share + 325.87 * r**2 - 1.032e5 * r**2 / t
        less += (1.605e7 * r**3 - 1.968e7 * r**2) / t**2
    return float(plain - max(less, 0))


def k_mg_c(potassium: float, magnesium: float, offset: float = 14.0) -> float:
    """4410 / (14.0 − log(K²/Mg)). It resets quickly as water cools. Giggenbach (1988).

    Powell and Cumming's workbook has an `offset` of 13.95, which reads 2 °C hotter.
    """
    return _van_t_hoff(4410, offset, np.log10(potassium**2 / magnesium))


def maturity_index(sodium: float, potassium: float, magnesium: float) -> float:
    """0.315 log(K²/Mg) − log(K/Na): under 2 is immature, and 2.66 is full equilibrium.

    Giggenbach (1988).
    """
    return float(0.315 * np.log10(potassium**2 / magnesium) - np.log10(potassium / sodium))
