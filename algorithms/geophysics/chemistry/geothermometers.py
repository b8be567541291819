"""Every geothermometer of a sample, under the name that its field has."""

from __future__ import annotations

import math

from . import gas_geothermometers as gas
from . import solute_geothermometers as water
from .samples import Sample

__all__ = ["GAS_TITLES", "TITLES", "WATER_TITLES", "all_geothermometers"]

WATER_TITLES = {
    "quartz": "quartz",
    "quartz_steam_loss": "quartz with steam loss",
    "quartz_fournier_potter": "quartz (Fournier and Potter)",
    "chalcedony": "chalcedony",
    "amorphous_silica": "amorphous silica",
    "na_k_fournier": "Na/K (Fournier)",
    "na_k_giggenbach": "Na/K (Giggenbach)",
    "na_k_arnorsson": "Na/K (Arnórsson)",
    "na_k_ca": "Na-K-Ca",
    "na_k_ca_mg": "Na-K-Ca with Mg",
    "k_mg": "K/Mg",
}
GAS_TITLES = {
    "co2": "CO2",
    "h2s_dilute": "H2S (dilute)",
    "h2_dilute": "H2 (dilute)",
    "co2_h2_dilute": "CO2/H2 (dilute)",
    "h2s_saline": "H2S (saline)",
    "h2_saline": "H2 (saline)",
    "h2_ar": "H2/Ar",
    "co2_ar": "CO2/Ar",
    "damore_panichi": "D'Amore-Panichi",
}
# In the order of a parameter's options, so new ones go at the end.
TITLES = {**WATER_TITLES, **GAS_TITLES}


def all_geothermometers(sample: Sample) -> dict[str, float]:
    """In °C, for each whose amounts were measured; whether or not it should be believed."""
    silica, (na, k, ca, mg) = sample["SiO2"], map(sample.__getitem__, ("Na", "K", "Ca", "Mg"))
    found = {
        "quartz": water.quartz_c(silica),
        "quartz_steam_loss": water.quartz_steam_loss_c(silica),
        "quartz_fournier_potter": water.quartz_fournier_potter_c(silica),
        "chalcedony": water.chalcedony_c(silica),
        "amorphous_silica": water.amorphous_silica_c(silica),
        "na_k_fournier": water.na_k_fournier_c(na, k),
        "na_k_giggenbach": water.na_k_giggenbach_c(na, k),
        "na_k_arnorsson": water.na_k_arnorsson_c(na, k),
        "na_k_ca": water.na_k_ca_c(na, k, ca),
        "na_k_ca_mg": water.na_k_ca_mg_c(na, k, ca, mg),
        "k_mg": water.k_mg_c(k, mg),
        **(_of_gas(sample) if sample.has_gas else {}),
    }
    if water.na_k_ca_mg_c(na, k, ca, sample.at_most("Mg")) == found["na_k_ca"]:
        found["na_k_ca_mg"] = found["na_k_ca"]  # even at its limit, magnesium changes nothing
    return {name: value for name, value in found.items() if math.isfinite(value)}


def _of_gas(sample: Sample) -> dict[str, float]:
    gases, co2_percent = gas.without_air(sample)
    co2, h2s, h2, ch4, argon = (gases[name] for name in ("CO2", "H2S", "H2", "CH4", "Ar"))
    pressure = gas.co2_pressure_bar(co2_percent, h2s, h2, ch4)
    ratios = {
        "co2_h2_dilute": gas.co2_h2_dilute_c(co2, h2),
        "h2_ar": gas.h2_ar_c(h2, argon),
        "co2_ar": gas.co2_ar_c(co2, argon),
        "damore_panichi": gas.damore_panichi_c(co2, h2s, h2, ch4, pressure),
    }
    if sample.is_dry:
        return ratios
    return {
        "co2": gas.co2_c(co2),
        "h2s_dilute": gas.h2s_c(h2s, False),
        "h2_dilute": gas.h2_c(h2, False),
        "h2s_saline": gas.h2s_c(h2s, True),
        "h2_saline": gas.h2_c(h2, True),
        **ratios,
    }
