"""What a table says outside its headings: units in a title or in a column, and its dummies."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..errors import quoted
from ..source import Source
from .cells import is_empty, is_number
from .columns import Column, compact
from .sheets import Row
from .table import Field

__all__ = ["declared_dummies", "with_units_beside", "with_units_of_titles"]


Fields = dict[Column, Field]

_UNIT = r"units?|unidad(?:es)?|unites?|eining|einheit|uom"
_UNIT_HEADING = re.compile(rf"(.{{0,14}}?)(?:{_UNIT})(?:of|de)?(.{{0,14}})")
_HEMISPHERE_HEADING = re.compile(r"ns|ew|we|hem\w*")
# After these, a single letter is a unit.
_BEFORE_UNIT = re.compile(rf"in|en|deg|degrees?|grados|{_UNIT}")
_OF_ALL = re.compile(rf"all|values?|measurements?|lengths?|{_UNIT}")
# These mean one thing wherever they stand.
_UNMISTAKABLE = ("ft", "feet", "degf", "fahrenheit", "kelvin")
_DECLARED = re.compile(
    r"(?:null|no[ _-]?data|missing|dummy|blank|no value)\D{0,25}?"
    r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)\s*(?:$|[;,)]|\.(?!\d))"
    r"|(-?\d+(?:\.\d+)?)\s*(?:=|:|is|means|marks|for|indicates|denotes)\s*(?:an? )?"
    r"(?:null|no[ _-]?data|missing|dummy|no value|not measured)"
)


def _is_named(column: Column, place: Field, word: str) -> bool:
    own = {*column.called.split(), *(s for s in column.spellings.split() if len(s) > 3)}
    return word == compact(place.title) or bool({word, word.removesuffix("s")} & own)


def with_units_beside(fields: Fields, heading: Row, body: Sequence[Row]) -> Fields:
    """A column of units serves those that it names; or else the like columns just before it."""
    found = dict(fields)
    for index, title in enumerate(heading.cells):
        named = _UNIT_HEADING.fullmatch(compact(title))
        if not (named or not title or _HEMISPHERE_HEADING.fullmatch(compact(title))):
            continue
        units = [compact(row.cell(index)) for row in body[:50] if not is_empty(row.cell(index))]
        fitting = {c: place for c, place in fields.items() if c.units.keys() & set(units)}
        subject = named[1] or named[2] if named else ""
        served = [c for c, place in fitting.items() if subject and _is_named(c, place, subject)]
        served = served or list(_before(fitting, index, bool(named)))
        for column in served:
            place = fields[column]
            if not place.unit or place.index == index - 1:
                first = next(unit for unit in units if unit in column.units)
                is_hemisphere = min(column.units.values()) < 0
                unit = place.unit or ("" if is_hemisphere else first)
                found[column] = replace(place, unit=unit, unit_index=index)
    return found


def _before(fitting: Fields, index: int, is_named: bool) -> Iterator[Column]:
    """The nearest, and those before it that a title would call by the same word: top and bottom."""
    earlier = sorted(
        (c for c in fitting if fitting[c].index < index), key=lambda c: -fitting[c].index
    )
    if not earlier or not (is_named or fitting[earlier[0]].index == index - 1):
        return
    for step, column in enumerate(earlier):
        is_alike = column.called and column.called == earlier[0].called
        if step and not (is_alike and fitting[column].index == fitting[earlier[0]].index - step):
            return
        yield column


def with_units_of_titles(fields: Fields, titles: Sequence[Row], source: Source) -> Fields:
    """Such as "Depth in feet; temperature in °F", for the columns that name no unit."""
    found = dict(fields)
    bare = {c: p for c, p in fields.items() if c.units and not p.unit and not p.stated}
    bare = {c: p for c, p in bare.items() if min(c.units.values()) > 0}
    for row in titles[:100] if bare else ():
        for clause in re.split(r";|\.\s", " ".join(row.cells)[:500]):
            for column, unit, is_sure in _units_in(clause, bare):
                title = quoted(bare[column].title)
                if is_sure and not found[column].unit:
                    found[column] = replace(bare[column], unit=unit)
                    source.warn(row.line, f"{title} is read in {unit}, as this line says")
                elif not found[column].unit:
                    source.warn(
                        row.line,
                        f"this line has a value in {unit}, but {title} names no unit and is not "
                        "read so. Put its unit in its heading",
                    )
    return found


def _units_in(clause: str, bare: Fields) -> Iterator[tuple[Column, str, bool]]:
    """A unit goes to the columns named since the last one. After a number it is only a hint."""
    marked = re.sub(r"[(\[:=]", " in ", clause.replace("º", "°"))
    words = [word for word in map(compact, re.split(r"[\s,)\]]+|(?<=\d)(?=ft|°)", marked)) if word]
    named: list[Column] = []
    is_of_all, index = False, 0
    while index < len(words):
        before, word = words[index - 1] if index else "", words[index]
        if any("".join(words[index : index + 2]) in c.units for c in bare):  # deg F, ohm ft
            word, index = "".join(words[index : index + 2]), index + 1
        index += 1
        takers = [column for column in bare if word in column.units]
        is_value = is_number(before)
        if takers and (len(word) > 1 or is_value or _BEFORE_UNIT.fullmatch(before)):
            own = [column for column in named if column in takers]
            if not own and ((is_of_all and not named) or word in _UNMISTAKABLE):
                is_sure = not is_value and not named and (is_of_all or len(words) < 8)
                yield from ((c, word, is_sure) for c in takers if "coordinate" not in c.called)
            elif not is_value or word in _UNMISTAKABLE:
                yield from ((column, word, not is_value) for column in own)
            named = []
        elif own := [column for column, place in bare.items() if _is_named(column, place, word)]:
            named += own
        is_of_all |= bool(_OF_ALL.fullmatch(word))


def declared_dummies(titles: Sequence[Row]) -> tuple[float, ...]:
    """Such as "NULL = -1" or "-99 means no data". A count, as in "missing: 3", is none."""
    texts = (" ".join(row.cells)[:500].lower().strip() for row in titles[:100])
    stated = (float(a or b) for text in texts for a, b in _DECLARED.findall(text))
    return tuple(value for value in stated if value < 0 or value >= 99)
