"""A table whose headings have been recognised, and the values of its columns."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache, partial
from typing import Callable, TypeVar

import numpy as np

from ...geophysics.arrays import Flags, Floats
from ..errors import FormatError, quoted
from ..source import Source
from . import cells
from .columns import Column, compact
from .sheets import BLANKS, Row

Value = TypeVar("Value")
_PLAIN = re.compile(r"[0-9.+-]*")


@dataclass(frozen=True)
class Field:
    """Where a column's values are: at `index` of each row, or once in the form above."""

    title: str
    unit: str = ""
    index: int = -1
    unit_index: int = -1  # a column that gives the unit row by row
    stated: Row | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`others` are the columns whose heading is not known, or repeats an earlier one's."""

    source: Source
    sheet: str
    title: str
    heading: Row
    delimiter: str
    fields: dict[Column, Field]
    others: list[Field]
    rows: list[Row]
    # The whole table's rows, which decide the decimal mark for any part of it.
    all_rows: list[Row]
    _marks: dict[int, set[str]] = field(default_factory=dict)

    def __contains__(self, column: Column) -> bool:
        return column in self.fields

    def has_column(self, column: Column) -> bool:
        """Whether it is a real column, and not one value in the form above."""
        return column in self and not self.fields[column].stated

    def subset(self, indices: Sequence[int]) -> Table:
        return replace(self, rows=[self.rows[index] for index in indices])

    def with_field(self, column: Column, place: Field) -> Table:
        return replace(self, fields={**self.fields, column: place})

    def error(self, line: int, cause: str) -> FormatError:
        sheet = f" (sheet {self.sheet})" if self.sheet else ""
        return FormatError(f"{self.source.path}{sheet}", line, cause)

    def refuse(self, wrong: Flags, cause: str) -> None:
        """Raise for the first row that is wrong."""
        if np.any(wrong):
            raise self.error(self.rows[int(np.argmax(wrong))].line, cause)

    def where_given(self, column: Column) -> Table:
        """Without the rows that leave this column empty, of which the user is warned."""
        given = np.isfinite(self.numbers(column))
        for index in np.flatnonzero(~given)[:5]:
            self.source.warn(self.rows[index].line, f"the row has no {column.label}; left out")
        if not given.any():
            raise self.error(self.heading.line, f"no row has a {column.label}")
        return self.subset(np.flatnonzero(given).tolist())

    def unit(self, column: Column) -> str:
        return self.fields[column].unit if column in self else ""

    def texts(self, column: Column) -> list[str]:
        if column not in self:
            return [""] * len(self.rows)
        place = self.fields[column]
        if place.stated:
            return [place.stated.cells[0]] * len(self.rows)
        return [row.cell(place.index) for row in self.rows]

    def numbers(self, column: Column, assumed_unit: str = "") -> Floats:
        """Values in the unit used inside; NaN for an empty cell or an absent column."""
        if column not in self:
            return np.full(len(self.rows), np.nan)
        place = self.fields[column]
        plain = self._plain_numbers(column, place.unit or assumed_unit)
        if plain is not None:
            return plain
        mark = self._decimal_mark(place)

        def parse(text: str, row: Row) -> float:
            unit = compact(row.cell(place.unit_index)) if place.unit_index >= 0 else ""
            if square := re.fullmatch(r"([\d.,]+)\s*m?\s*[x×]\s*\1(\D*)", text):  # 100 x 100 m
                text = square[1] + square[2]
            suffix = re.fullmatch(r"(.*\d\.?)\s*([^\d\s.,].*)", text)
            if suffix and compact(suffix[2]) in column.units:
                text, unit = suffix[1], compact(suffix[2])
            value = cells.parse_number(text, mark)
            unit = unit or place.unit or assumed_unit
            if unit and unit not in column.units and not math.isnan(value):
                raise ValueError(f'is in "{unit}", which is not a known unit of {column.label}')
            return value * column.units.get(unit, 1.0)

        return np.array(self.parsed(column, parse), dtype=float)

    def angles(self, column: Column) -> Floats:
        """Degrees. A hemisphere may stand in the heading, or in the next column."""
        place = self.fields.get(column, Field(""))
        if column not in self:
            return np.full(len(self.rows), np.nan)
        if not place.unit and (plain := self._plain_numbers(column, "")) is not None:
            return plain

        def parse(text: str, row: Row) -> float:
            beside = compact(row.cell(place.unit_index)) if place.unit_index >= 0 else ""
            angle = cells.parse_angle(text)
            return -abs(angle) if column.units.get(beside or place.unit, 1) < 0 else angle

        return np.array(self.parsed(column, parse), dtype=float)

    def dates(self, column: Column) -> list[datetime | None]:
        proven = cells.date_orders(replace(self, rows=self.all_rows).texts(column))
        order = self.source.options.date_order or (proven.pop() if len(proven) == 1 else "")
        parse = cache(partial(cells.parse_date, order=order))
        return self.parsed(column, lambda text, _: parse(text))

    def _plain_numbers(self, column: Column, unit: str) -> Floats | None:
        """The quick way through a long column that a program wrote; None if it is not one."""
        place, width = self.fields[column], len(self.heading.cells)
        is_simple = place.unit_index < 0 and (not unit or unit in column.units)
        if len(self.rows) < 1000 or not is_simple or self.source.options.decimal_mark == ",":
            return None
        texts = self.texts(column)
        if not _PLAIN.fullmatch("".join(texts)) or any(
            len(row.cells) != width for row in self.rows
        ):
            return None
        # Only such as 52.125 could be thousands, if every number in the column were like it.
        if cells.decimal_marks(texts[:1000]) != {"."} and "." in "".join(texts):
            return None
        try:
            return np.array([float(text or "nan") for text in texts]) * column.units.get(unit, 1.0)
        except ValueError:
            return None

    def parsed(self, column: Column, parse: Callable[[str, Row], Value]) -> list[Value]:
        """Each cell through a function whose ValueError says what is wrong with it."""
        values, place = [], self.fields.get(column, Field(column.label))
        for text, row in zip(self.texts(column), self.rows):
            self._check_width(row)
            try:
                values.append(parse(text, row))
            except ValueError as error:
                cause = f"{quoted(text)} under {quoted(place.title)} {error}"
                raise self.error((place.stated or row).line, cause) from None
        return values

    def _check_width(self, row: Row) -> None:
        """A row that is wider or narrower than the heading has its values in the wrong places."""
        expected, found = len(self.heading.cells), len(row.cells)
        if not self.delimiter or found == expected:
            return
        if any(map(cells.is_number, row.cells[expected:])):
            hint = " If commas are decimal marks too, save it with semicolons." * (
                self.delimiter == ","
            )
        elif self.delimiter == BLANKS and found < expected:
            hint = " Mark an empty value with a dash."
        else:
            return
        raise self.error(row.line, f"the row has {found} values under {expected} headings.{hint}")

    def _decimal_mark(self, place: Field) -> str:
        """The user's, else what this column proves, else what the other columns prove."""
        if self.source.is_layer or self.source.options.decimal_mark:
            return "." if self.source.is_layer else self.source.options.decimal_mark
        proven = self._proven_marks(place.index)
        if not proven:
            numeric = [other.index for column, other in self.fields.items() if not column.is_text]
            proven = set().union(*map(self._proven_marks, numeric))
        if len(proven) == 1:
            return next(iter(proven))
        has_commas = any("," in row.cell(place.index) for row in self.all_rows)
        # Semicolons are the habit of countries that write a thousand as 1.000.
        return "" if proven or has_commas or self.delimiter == ";" else "."

    def _proven_marks(self, index: int) -> set[str]:
        if index not in self._marks:
            column = (row.cell(index) for row in self.all_rows) if index >= 0 else ()
            self._marks[index] = cells.decimal_marks(column)
        return self._marks[index]
