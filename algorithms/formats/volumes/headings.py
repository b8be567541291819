"""What the name and unit of a column, or of a netCDF variable, say that it holds."""

from __future__ import annotations

import re

from ...geophysics.volumes.quantities import DENSITY, RESISTIVITY, TEMPERATURE, VELOCITY, Quantity
from ..tables.columns import compact

__all__ = ["axis_of", "is_fahrenheit", "meaning_of", "metres_of"]

_AXES = {
    "longitude": r"lon(g|gitude)?(deg\w*)?",
    "latitude": r"lat(itude)?(deg\w*)?",
    "x": r"(utm)?(x|e|east(ing)?)(utm)?(k?m|ft)?",
    "y": r"(utm)?(y|n|north(ing)?)(utm)?(k?m|ft)?",
    "depth": r"(depth|dep)\w*",
    "elevation": r"(elev|altitude|height|rl)\w*|zm?asl",
    "z": r"z(k?m|ft)?",
}
_QUANTITIES = (
    (RESISTIVITY, r"resist|ohm|^(log10|log|ln)?(res|rho)$|conduct|sigma|^(log10|log|ln)?cond?"),
    (TEMPERATURE, r"temp|^t(deg)?[cf]?$"),
    (DENSITY, r"dens|gcm3|gcc|kgm3"),
    (VELOCITY, r"veloc|^v[ps]"),
)


def axis_of(name: str) -> str:
    """One of the keys of `_AXES`, or empty."""
    return next((axis for axis, form in _AXES.items() if re.fullmatch(form, compact(name))), "")


def metres_of(words: str) -> float:
    """A length's unit, from the end of its name or from its stated unit."""
    plain = compact(words)
    if re.search(r"km|kilomet", plain):
        return 1000.0
    return 0.3048 if re.search(r"ft$|feet|foot", plain) else 1.0


def is_fahrenheit(words: str) -> bool:
    is_temperature = meaning_of(words)[0] is TEMPERATURE
    return is_temperature and bool(re.search(r"f(ahrenheit)?$", compact(words)))


def meaning_of(words: str) -> tuple[Quantity | None, str, float]:
    """Its quantity or None, its form or nothing, and the factor to that quantity's unit."""
    plain = compact(words)
    # Density first, since it too is called rho.
    ranked = sorted(_QUANTITIES, key=lambda entry: entry[0] is not DENSITY)
    quantity = next((one for one, signs in ranked if re.search(signs, plain)), None)
    if quantity is not RESISTIVITY:
        is_large = re.search(r"gcm3?|gcc|kms(ec)?1?$", plain)
        return quantity, "plain" if quantity else "", 1000.0 if is_large else 1.0
    if re.search(r"conduct|sigma|cond?(sm)?$", plain):
        return quantity, "log10 conductivity" if "log" in plain else "conductivity", 1.0
    if plain.startswith("ln") or "loge" in plain:
        return quantity, "ln", 1.0
    return quantity, "log10" if "log" in plain else "plain", 1.0
