"""Temperatures, directions and kinds, as tables of geology spell them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dummies import dummies_among
from ..errors import quoted
from ..tables.cells import is_empty, parse_number
from ..tables.columns import Column, compact, recognise
from ..tables.table import Field, Table

__all__ = [
    "KIND",
    "NOT_OF_THE_GROUND",
    "TEMPERATURE",
    "azimuth_of",
    "celsius",
    "is_guess",
    "kind_in",
    "measurable",
    "temperature_fields",
    "temperatures",
]


_CELSIUS = ("c", "degc", "degreesc", "celsius", "oc", "degcelsius")
_FAHRENHEIT = ("f", "degf", "degreesf", "fahrenheit", "of")
_KELVIN = ("k", "kelvin", "degk")
# Temperatures of something else than the water or the rock, and remarks on a temperature.
NOT_OF_THE_GROUND = (
    "air|ambient|atmos|annual|internal|inside|electronic|cartridge|housing|chassis|flask|dewar|cpu"
    "|board|tooltemp|temp[a-z]*tool$|gradient|grad$|differen|delta|err|uncert|std|correction"
    "|source|method|type|unit|uom|date|number|count|reserv|geotherm|estim|calc|saturat|boiling|homogen"
    "|^min|min(imum)?$"
)
# No well or fumarole is colder or hotter.
_COLDEST_C, _HOTTEST_C = -90, 900
# The factors are 1: `celsius` converts, since these scales differ by more than a factor.
TEMPERATURE = Column(
    "temperature",
    "temperature temp t dtemp bht hiti hitastig temperatura surfacetemperature watertemperature",
    dict.fromkeys((*_CELSIUS, *_FAHRENHEIT, *_KELVIN), 1.0),
    resembles=rf"(?!.*({NOT_OF_THE_GROUND}))(.{{0,20}}(?<!at)temp(?!l|t|or|o$).{{0,25}}"
    r"|t(at|after)?\d+(d|days?|h|hrs?|hours?|w|weeks?|months?|y|years?)"
    r"|t(water|agua|spring|max|mean|measured|surface|static|field|fluid|bottom|outflow))",
)
KIND = Column("kind", "kind type class category featuretype tegund tipo", is_text=True)

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"


_CELL = re.compile(r"[~≈]?\s*([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*([°º]?\s*[A-Za-z]*)")


def celsius(value: Floats, unit: str) -> Floats:
    return (
        (value - 32) / 1.8 if unit in _FAHRENHEIT else value - 273.15 if unit in _KELVIN else value
    )


def measurable(temperature_c: Floats, written: Floats) -> tuple[Floats, list[float]]:
    """With NaN for dummies and for what no thermometer reads here; and those, as `written`."""
    wrong = (temperature_c < _COLDEST_C) | (temperature_c > _HOTTEST_C)
    wrong |= np.isin(written, [*dummies_among(written), 999, 999.9, -99, -99.9, -99.99])
    return np.where(wrong, np.nan, temperature_c), np.unique(written[wrong]).tolist()


def is_guess(place: Field) -> bool:
    """Whether its heading only resembles that of a temperature."""
    heading = recognise(place.title, (TEMPERATURE,))
    return heading is None or heading.is_guess


def temperature_fields(table: Table) -> list[Field]:
    """Every column of temperature, in the table's order."""
    first = [table.fields[TEMPERATURE]] if TEMPERATURE in table else []
    more = [place for place in table.others if recognise(place.title, (TEMPERATURE,))]
    # What a title or a column of units says of the first, it says of the others.
    if first and first[0].unit not in compact(first[0].title):
        more = [replace(place, unit=place.unit or first[0].unit) for place in more]
    return sorted([*first, *more], key=lambda place: place.index)


def temperatures(table: Table, assumed_unit: str) -> tuple[Floats, list[str]]:
    """Degrees Celsius of each row, and the text of each cell that holds no number."""
    stated = table.unit(TEMPERATURE)
    if stated and stated not in TEMPERATURE.units:
        raise table.error(table.heading.line, f'"{stated}" is not a unit of temperature (C, F, K)')
    (values, written), words = np.full((2, len(table.rows)), np.nan), []
    for index, text in enumerate(table.texts(TEMPERATURE)):
        match = _CELL.fullmatch(
            unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-")
        )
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
        unit = (own if own != "deg" else "") or beside or stated or assumed_unit
        written[index] = value
        values[index] = celsius(written[index], unit)
        words.append("" if math.isfinite(value) or is_empty(text) else text)
    values, wrong = measurable(np.where(np.isin(written, table.dummies), np.inf, values), written)
    for value in wrong[:5]:
        table.source.warn(
            table.rows[int(np.argmax(written == value))].line,
            f"{value:.10g} under {quoted(table.fields[TEMPERATURE].title)} is no temperature, and "
            "is taken as no value",
        )
    return values, words


def azimuth_of(text: str) -> float:
    """From degrees or a point of the compass, such as NW or "north-west"; NaN if it is neither."""
    letters = compact(text)
    for word in ("north", "south", "east", "west"):
        letters = letters.replace(word, word[0])
    if letters in _POINTS.split():
        return 22.5 * _POINTS.split().index(letters)
    try:
        degrees = parse_number(text.rstrip("°º ").replace(",", "."))
    except ValueError:
        return math.nan
    return degrees % 360 if abs(degrees) <= 360 else math.nan  # -999 is no direction


def kind_in(text: str, patterns: Mapping[str, str]) -> str:
    """The first kind whose pattern occurs in the text."""
    return next(
        (kind for kind, pattern in patterns.items() if re.search(pattern, compact(text))), ""
    )
