"""What the name and unit of a column, or of a netCDF variable, say that it holds."""

from __future__ import annotations

import re

from ...geophysics.volumes.quantities import DENSITY, RESISTIVITY, TEMPERATURE, VELOCITY, Quantity
from ..tables.columns import METRES, compact, words_of

__all__ = [
    "axis_of",
    "factor_of",
    "is_other_quantity",
    "meaning_of",
    "metres_of",
    "states_length",
    "temperature_unit_of",
]

_AXES = {
    "longitude": r"lon(g|gitude)?(deg\w*)?",
    "latitude": r"lat(itude)?(deg\w*)?",
    "x": r"(utm)?(x|e|east(ing)?)(utm)?(k?m|ft|feet)?",
    "y": r"(utm)?(y|n|north(ing)?)(utm)?(k?m|ft|feet)?",
    "depth": r"(depth|dep)\w*",
    "elevation": r"(elev|altitude|height|rl)\w*|zm?asl",
    "z": r"z(k?m|ft|feet)?",
}
_CONDUCTIVITY = r"conduct|sigma|^(log10|log|ln)?(cond|con(sm)?$)"
_QUANTITIES = (
    (DENSITY, r"dens|gcm3|gcc|kgm3"),  # first, since it too is called rho
    (RESISTIVITY, rf"resist|ohm|^(log10|log|ln)?(res|rho)$|{_CONDUCTIVITY}"),
    (TEMPERATURE, r"temp|^t(deg)?[cfk]?$"),
    (VELOCITY, r"veloc|^v[ps]"),
)
_OTHER_QUANTITIES = r"vpvs|thermalcond|hydrauliccond|wmk$|suscept|chargeab|poros|permeab|percent"
# The last words of a heading, and the factor to the quantity's unit. That of a conductivity
# applies to its reciprocal.
_FACTORS = {
    RESISTIVITY: {
        "ohms?(ft|feet)": 0.3048,
        "ohms?cm": 0.01,
        "kohms?m": 1e3,
        "ohms?m": 1.0,
        "msm": 1e3,
        "uscm": 1e4,
        "mscm": 10.0,
    },
    DENSITY: {"kgm3": 1.0, "gm?(cm3?|cc)|tm3": 1e3},
    VELOCITY: {"kms(ec)?1?": 1e3, "(ft|feet)s(ec)?1?": 0.3048, "ms(ec)?1?": 1.0},
}


def axis_of(name: str) -> str:
    """One of the keys of `_AXES`, or empty."""
    return next((axis for axis, form in _AXES.items() if re.fullmatch(form, compact(name))), "")


def metres_of(words: str) -> float:
    """A length's unit, from the end of its name or from its stated unit."""
    plain = compact(words)
    if re.search(r"km|kilomet", plain):
        return 1000.0
    return 0.3048 if re.search(r"ft$|feet|foot", plain) else 1.0


def states_length(words: str) -> bool:
    """Whether an axis's name or unit says what it is measured in."""
    return metres_of(words) != 1 or any(word in METRES for word in words_of(words)[-1:])


def temperature_unit_of(words: str) -> str:
    """One of c, f and k, or empty."""
    last = "".join(words_of(words)[-1:])
    unit = re.fullmatch(r"(?:t|temp|temperature)?(?:deg(?:rees?)?)?([cfk])", last)
    unit = unit or re.search(r"(c)elsius|(f)ahrenheit|(k)elvin", compact(words))
    return unit[unit.lastindex or 0] if unit else ""


def factor_of(words: str, quantity: Quantity) -> float | None:
    """To the quantity's own unit; None if they name no unit of it."""
    parts, factors = words_of(words), _FACTORS.get(quantity, {})
    ends = ("".join(parts[start:]) for start in range(len(parts)))
    return next((factors[u] for end in ends for u in factors if re.fullmatch(u, end)), None)


def is_other_quantity(words: str) -> bool:
    """Such as Vp/Vs and thermal conductivity, which sound like what a volume holds and are not."""
    return bool(re.search(_OTHER_QUANTITIES, compact(words)))


def meaning_of(words: str) -> tuple[Quantity | None, str]:
    """Its quantity or None, and its form or nothing."""
    plain = "" if is_other_quantity(words) else compact(words)
    quantity = next((one for one, signs in _QUANTITIES if re.search(signs, plain)), None)
    if quantity is not RESISTIVITY:
        return quantity, "plain" if quantity else ""
    is_natural = plain.startswith("ln") or "loge" in plain
    logarithm = "ln" if is_natural else "log10" if "log" in plain else ""
    if re.search(_CONDUCTIVITY, plain):
        return quantity, f"{logarithm} conductivity".strip()
    return quantity, logarithm or "plain"
