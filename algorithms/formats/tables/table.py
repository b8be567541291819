"""A table whose headings have been recognised, and the values of its columns."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache, partial
from typing import Callable, TypeVar

import numpy as np

from ...geophysics.arrays import Flags, Floats
from ...geophysics.dummies import dummies_among, looks_like_dummy
from ...geophysics.wording import counted
from ..errors import FormatError, quoted
from ..source import Source
from . import cells
from .columns import Column, compact
from .rows import BLOCK_ROWS, PackedRows, are_even, cells_of, in_parts
from .sheets import BLANKS, Row

__all__ = ["Field", "Table", "Value"]


Value = TypeVar("Value")
_PLAIN = {".": re.compile(r"[0-9.+eE-]*"), ",": re.compile(r"[0-9,+eE-]*")}
_LOCAL_GRID_M = 50_000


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
    """`others` are the columns whose heading is not known, or repeats an earlier one's.

    `dummies` are what the file says that it writes for a missing value.
    """

    source: Source
    sheet: str
    title: str
    heading: Row
    delimiter: str
    fields: dict[Column, Field]
    others: list[Field]
    rows: Sequence[Row]
    # The whole table's rows, which decide the decimal mark and the dummies for any part of it.
    all_rows: Sequence[Row]
    _marks: dict[int, set[str]] = field(default_factory=dict)
    dummies: tuple[float, ...] = ()
    is_tolerant: bool = False
    # By the index of a column. Every part of the table shares these.
    used: set[int] = field(default_factory=set)
    _dummies: dict[Field, list[float]] = field(default_factory=dict)
    _orders: dict[Field, set[str]] = field(default_factory=dict)

    def __contains__(self, column: Column) -> bool:
        return column in self.fields

    def has_column(self, column: Column) -> bool:
        """Whether it is a real column, and not one value in the form above."""
        return column in self and not self.fields[column].stated

    def subset(self, indices: Sequence[int]) -> Table:
        if not isinstance(self.rows, PackedRows) or len(indices) < BLOCK_ROWS:
            return replace(self, rows=[self.rows[index] for index in indices])
        if np.array_equal(indices, np.arange(len(self.rows))):
            return self
        return replace(self, rows=self.rows.only(indices, len(self.heading.cells)))

    def parts(self) -> Iterator[Table]:
        """The table itself, or a long one some thousands of rows at a time."""
        for rows in in_parts(self.rows):
            if rows is not self.rows:
                self.source.progress(1.0)  # so that the user can cancel
            yield self if rows is self.rows else replace(self, rows=rows)

    def tolerant(self) -> Table:
        """For rows that stand each by itself. A bad cell is then named, and read as empty."""
        return replace(self, is_tolerant=True)

    def without(self, wrong: Flags, cause: str) -> Table:
        """Each row that is wrong is named and left out. It raises if all are."""
        if np.all(wrong):
            self.refuse(wrong, cause)
        for index in np.flatnonzero(wrong).tolist():
            line = self.rows[index].line
            self.source.skip(line, self.error(line, cause))
        return self.subset(np.flatnonzero(~wrong).tolist()) if np.any(wrong) else self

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

    def states_unit(self, column: Column) -> bool:
        """In its heading, in a title, beside it or in its cells."""
        if column not in self or self.unit(column):
            return column in self
        first = replace(self, rows=self.all_rows[:20]).texts(column)
        return any(compact(re.sub(r"^.*\d", "", text)) in column.units for text in first)

    def doubt(
        self, column: Column, is_doubtful: object, assumed: str, why: str, other: str
    ) -> None:
        """Warn where a column names no unit, and its values speak against the `assumed` one."""
        if is_doubtful and column in self and not self.states_unit(column):
            title = self.fields[column].title
            self.source.warn(
                self.heading.line,
                f"{quoted(title)} names no unit, so {assumed} is assumed; but {why}. If that is "
                f'wrong, head it as in "{title} ({other})"',
            )

    def texts(self, column: Column) -> list[str]:
        if column not in self:
            return [""] * len(self.rows)
        place = self.fields[column]
        if place.stated:
            return [place.stated.cells[0]] * len(self.rows)
        self.used.update((place.index, place.unit_index))
        return cells_of(self.rows, place.index)

    def numbers(self, column: Column, assumed_unit: str = "") -> Floats:
        """Values in the unit used inside; NaN for an empty cell, a dummy or an absent column."""
        if column not in self:
            return np.full(len(self.rows), np.nan)

        def read(table: Table) -> Floats:
            return table._stated_numbers(column, assumed_unit)

        return self._screened(column, read)

    def _screened(self, column: Column, read: Callable[[Table], Floats]) -> Floats:
        """`read` gives rows of the numbers as they are written, and of their units' factors."""
        written, values, start = np.empty(len(self.rows)), np.empty(len(self.rows)), 0
        for part in self.parts():
            rows = slice(start, start := start + len(part.rows))
            written[rows], values[rows] = read(part)
        values *= written
        place = self.fields[column]
        if not looks_like_dummy(written).any() and not self.dummies:
            return values
        if place not in self._dummies:
            whole = written
            if self.rows is not self.all_rows:
                quiet = replace(self, source=Source(self.source.path, self.source.options))
                parts = replace(quiet, rows=self.all_rows, is_tolerant=True).parts()
                try:
                    whole = np.concatenate([read(part)[0] for part in parts])
                except FormatError:
                    whole = written
            found = [*dummies_among(whole), *(d for d in self.dummies if d in whole)]
            # A label such as station 9999 is no measurement.
            self._dummies[place] = [d for d in dict.fromkeys(found) if column.spellings or d < 0]
            for dummy in self._dummies[place]:
                count = counted(int(np.sum(whole == dummy)), "row")
                self.source.warn(
                    self.all_rows[int(np.argmax(whole == dummy))].line,
                    f"{dummy:.10g} under {quoted(place.title)} is taken as no value ({count})",
                )
        values[np.isin(written, self._dummies[place])] = np.nan
        return values

    def _stated_numbers(self, column: Column, assumed_unit: str) -> Floats:
        place = self.fields[column]
        mark, usual = self.decimal_mark(column), place.unit or assumed_unit
        plain = self._plain_numbers(column, mark) if not usual or usual in column.units else None
        if plain is not None:
            return np.array([plain, np.full(plain.size, column.units.get(usual, 1.0))])

        def parse(text: str, row: Row) -> tuple[float, float]:
            unit = compact(row.cell(place.unit_index)) if place.unit_index >= 0 else ""
            if square := re.fullmatch(r"([\d.,]+)\s*m?\s*[x×]\s*\1(\D*)", text):  # 100 x 100 m
                text = square[1] + square[2]
            suffix = re.fullmatch(r"(.*\d\.?)\s*([^\d\s.,].*)", text)
            if suffix and compact(suffix[2]) in column.units:
                text, unit = suffix[1], compact(suffix[2])
            is_chainage = column.is_chainage and not (cells.is_number(text) or cells.is_empty(text))
            value = _chainage(text) if is_chainage else cells.parse_number(text, mark)
            unit = unit or usual
            if unit and unit not in column.units and not math.isnan(value):
                cause = f'is in "{unit}", which is not a known unit of {column.label}'
                raise (cells.UnclearError if unit == usual else ValueError)(cause)
            return value, column.units.get(unit, 1.0)

        return np.reshape(self.parsed(column, parse), (-1, 2)).T

    def counts_towards(self, column: Column) -> str:
        """Where chainages such as 10W grow to, "E" or "N"; empty for plain numbers."""
        for text in self.texts(column)[:BLOCK_ROWS]:
            with suppress(ValueError):
                if towards := cells.parse_chainage(text)[1]:
                    return towards
        return ""

    def angles(self, column: Column) -> Floats:
        """Degrees. A hemisphere may stand in the heading, or in the next column."""
        place = self.fields.get(column, Field(""))
        if column not in self:
            return np.full(len(self.rows), np.nan)

        def parse(text: str, row: Row) -> float:
            beside = compact(row.cell(place.unit_index)) if place.unit_index >= 0 else ""
            angle = cells.parse_angle(text)
            return -abs(angle) if column.units.get(beside or place.unit, 1) < 0 else angle

        def read(table: Table) -> Floats:
            plain = table._plain_numbers(column, "," if "," in table.texts(column)[0] else ".")
            if plain is None or column.units.get(place.unit, 1) < 0:
                plain = np.array(table.parsed(column, parse), dtype=float)
            return np.array([plain, np.ones(plain.size)])

        return self._screened(column, read) if self.rows else np.zeros(0)

    def dates(self, column: Column) -> list[datetime | None]:
        place = self.fields.get(column, Field(""))
        if place not in self._orders:
            parts = replace(self, rows=self.all_rows).parts()
            self._orders[place] = {o for p in parts for o in cells.date_orders({*p.texts(column)})}
        proven = self._orders[place]
        order = self.source.options.date_order or ("".join(proven) if len(proven) == 1 else "")
        parse = cache(partial(cells.parse_date, order=order))
        return self.parsed(column, lambda text, _: parse(text))

    def _plain_numbers(self, column: Column, mark: str) -> Floats | None:
        """The quick way through a column that a program wrote; None if it is not one."""
        if len(self.rows) < 10 or self.fields[column].unit_index >= 0 or not mark:
            return None
        texts = self.texts(column)
        if not _PLAIN[mark].fullmatch("".join(texts)):
            return None
        try:
            values = np.array([float(text.replace(",", ".") or "nan") for text in texts])
        except ValueError:
            return None
        is_sound = are_even(self.rows, len(self.heading.cells)) and not np.any(abs(values) > 1e100)
        return values if is_sound else None

    def parsed(self, column: Column, parse: Callable[[str, Row], Value]) -> list[Value]:
        """Each cell through a function whose ValueError says what is wrong with it."""
        values, place, texts = [], self.fields.get(column, Field(column.label)), self.texts(column)
        faults: list[tuple[int, FormatError]] = []
        for text, row in zip(texts, self.rows):
            line = (place.stated or row).line
            try:
                self._check_width(row)
                values.append(parse(text, row))
                continue
            except FormatError as error:
                faults.append((row.line, error))
            except ValueError as error:
                faults.append(
                    (line, self.error(line, f"{quoted(text)} under {quoted(place.title)} {error}"))
                )
                if isinstance(error, cells.UnclearError):
                    raise faults[-1][1] from None
            if not self.is_tolerant:
                raise faults[0][1]
            values.append(parse("", row))
        # Where most are wrong it is the column that is misunderstood.
        count = (
            sum(map(bool, texts)) if len(self.rows) == len(self.all_rows) else len(self.all_rows)
        )
        if 2 * len(faults) > max(count, 1):
            raise faults[0][1]
        for line, fault in faults:
            self.source.skip(line, fault)
        return values

    def _check_width(self, row: Row) -> None:
        """A row that is wider or narrower than the heading has its values in the wrong places."""
        expected, found = len(self.heading.cells), len(row.cells)
        if not self.delimiter or found == expected:
            return
        if any(map(cells.is_number, row.cells[expected:])):
            hint = (
                " If commas are decimal marks too, save it with semicolons."
                if self.delimiter == ","
                else ""
            )
        elif self.delimiter == BLANKS and found < expected:
            hint = " Mark an empty value with a dash."
        else:
            return
        raise self.error(row.line, f"the row has {found} values under {expected} headings.{hint}")

    def decimal_mark(self, column: Column) -> str:
        """The user's, else what this column proves, else what the other columns prove."""
        if self.source.is_layer or self.source.options.decimal_mark:
            return "." if self.source.is_layer else self.source.options.decimal_mark
        place = self.fields[column]
        proven = self._proven_marks(place.index)
        if not proven:
            numeric = [other.index for own, other in self.fields.items() if not own.is_text]
            proven = set().union(*map(self._proven_marks, numeric))
        if len(proven) == 1:
            return next(iter(proven))
        has_commas = "," in "".join(self._first_cells(place.index))
        # Semicolons are the habit of countries that write a thousand as 1.000.
        return "" if proven or has_commas or self.delimiter == ";" else "."

    def _proven_marks(self, index: int) -> set[str]:
        if index not in self._marks:
            self._marks[index] = cells.decimal_marks(set(self._first_cells(index)))
        return self._marks[index]

    def _first_cells(self, index: int) -> list[str]:
        """All of a column's, unless the table is long."""
        return cells_of(in_parts(self.all_rows)[0], index) if index >= 0 else []


def _chainage(text: str) -> float:
    """After a northing of millions, S names the hemisphere."""
    value, towards = cells.parse_chainage(text)
    return abs(value) if towards and abs(value) > _LOCAL_GRID_M else value
