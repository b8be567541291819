"""Temperatures, directions and kinds, as tables of geology spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np

from ...geophysics.arrays import Floats
from ..tables.cells import is_empty, parse_number
from ..tables.columns import Column, compact
from ..tables.table import Table

_CELSIUS = ("c", "degc", "degreesc", "celsius", "oc", "degcelsius")
_FAHRENHEIT = ("f", "degf", "degreesf", "fahrenheit", "of")
_KELVIN = ("k", "kelvin")
# The factors are 1: `celsius` converts, since these scales differ by more than a factor.
TEMPERATURE = Column(
    "temperature",
    "temperature temp t dtemp bht hiti hitastig temperatura surfacetemperature watertemperature",
    dict.fromkeys((*_CELSIUS, *_FAHRENHEIT, *_KELVIN), 1.0),
)
KIND = Column("kind", "kind type class category featuretype tegund tipo", is_text=True)

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"


def celsius(value: Floats, unit: str) -> Floats:
    return (
        (value - 32) / 1.8 if unit in _FAHRENHEIT else value - 273.15 if unit in _KELVIN else value
    )


def temperatures(table: Table, assumed_unit: str) -> tuple[Floats, list[str]]:
    """Degrees Celsius of each row, and the text of each cell that holds no number."""
    stated = table.unit(TEMPERATURE)
    if stated and stated not in TEMPERATURE.units:
        raise table.error(table.heading.line, f'"{stated}" is not a unit of temperature (C, F, K)')
    values, words = np.full(len(table.rows), np.nan), []
    for index, text in enumerate(table.texts(TEMPERATURE)):
        match = re.fullmatch(r"[~≈]?\s*([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*([°º]?\s*[A-Za-z]*)", text)
        own = compact(match[2]) if match else ""
        place = table.fields.get(TEMPERATURE)
        beside = (
            compact(table.rows[index].cell(place.unit_index))
            if place and place.unit_index >= 0
            else ""
        )
        try:
            value = (
                parse_number(match[1].replace(",", "."))
                if match and own in ("", "deg", *TEMPERATURE.units)
                else math.nan
            )
        except ValueError:
            value = math.nan
        unit = own.removeprefix("deg") or beside or stated or assumed_unit
        values[index] = celsius(np.array(value), unit) if value > -200 else math.nan
        words.append("" if math.isfinite(value) or is_empty(text) else text)
    return values, words


def azimuth_of(text: str) -> float:
    """From degrees or a point of the compass, such as NW or "north-west"; NaN if it is neither."""
    letters = compact(text)
    for word in ("north", "south", "east", "west"):
        letters = letters.replace(word, word[0])
    if letters in _POINTS.split():
        return 22.5 * _POINTS.split().index(letters)
    try:
        return parse_number(text.rstrip("°º ").replace(",", ".")) % 360
    except ValueError:
        return math.nan


def kind_in(text: str, patterns: Mapping[str, str]) -> str:
    """The first kind whose pattern occurs in the text."""
    return next(
        (kind for kind, pattern in patterns.items() if re.search(pattern, compact(text))), ""
    )
