"""A model's numbers, taken from the form and unit of its file to those of its quantity."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dummies import without_dummies
from ...geophysics.volumes.quantities import DENSITY, TEMPERATURE, VELOCITY, Quantity
from ...geophysics.wording import counted
from ..overlays.words import celsius
from .headings import factor_of, temperature_unit_of

__all__ = ["in_own_unit"]

Warn = Callable[[str], None]

# No rock is so light or so slow, so smaller numbers are in a unit a thousand times larger.
_LARGER_UNITS = {DENSITY: (10, "g/cm³"), VELOCITY: (20, "km/s")}
_COLDEST_K = 260


def in_own_unit(stored: Floats, quantity: Quantity, heading: str, form: str, warn: Warn) -> Floats:
    """`heading` is what the file calls them, with any unit. An empty `form` is guessed."""
    stored, dummies = without_dummies(stored)
    for dummy in dummies:
        warn(f"{dummy:.7g} is taken as no value.")
    if not form and quantity.is_logarithmic and (stored < 0).any():
        warn("Some of its numbers are below zero, so all are taken as log10. If not, set FORM.")
        form = "log10"
    with np.errstate(over="ignore", divide="ignore"):
        values = 10**stored if "log10" in form else np.exp(stored) if "ln" in form else stored
        values = 1 / values if "conductivity" in form else values
    if quantity == TEMPERATURE:
        return _in_celsius(values, temperature_unit_of(heading), warn)
    values = values * (factor_of(heading, quantity) or _guessed_factor(values, quantity, warn))
    if quantity.is_logarithmic and (wrong := int(np.sum(values <= 0))):
        warn(f"{counted(wrong, 'cell')} with no resistivity above zero are left blank. Check FORM.")
        values = np.where(values > 0, values, np.nan)
    return values


def _in_celsius(values: Floats, unit: str, warn: Warn) -> Floats:
    if not unit and np.fmin.reduce(values, None) > _COLDEST_K:
        warn(
            f"Its temperatures name no unit, so °C is assumed; but all are over {_COLDEST_K}. If "
            'they are kelvin, name them as in "temperature_K".'
        )
    return celsius(values, unit)


def _guessed_factor(values: Floats, quantity: Quantity, warn: Warn) -> float:
    least, unit = _LARGER_UNITS.get(quantity, (0, ""))
    if not np.fmax.reduce(np.abs(values), None) < least:
        return 1.0
    warn(
        f"Its {quantity.name.lower()} names no unit and stays under {least}, so it is read in "
        f'{unit}. If that is wrong, name it as in "{quantity.key}".'
    )
    return 1000.0
