"""The first rows of a table of unknown kind, and what can be asked of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geophysics.arrays import Floats
from ..positions import EASTING, ELEVATION, LATITUDE, LONGITUDE, NORTHING
from ..tables.cells import filled_down, is_number, parse_number
from ..tables.columns import Column, compact, recognise, words_of
from ..tables.sheets import Row, Sheet

__all__ = ["Glance"]


_ROWS, _SEARCHED_ROWS = 400, 300


@dataclass(frozen=True)
class Glance:
    """`titles` are empty for a table with no heading."""

    titles: list[str]
    rows: list[Row]

    @classmethod
    def of(cls, sheet: Sheet, known: Sequence[Column]) -> Glance:
        """Its heading is the row that names the most `known` columns, above a row with numbers."""
        known, best, at = tuple(known), 0, -1
        for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
            words = [cell for cell in row.cells if cell and not is_number(cell)]
            if len(words) > max(best, 1):
                count = len({h.column for cell in words if (h := recognise(cell, known))})
                below = sheet.rows[index + 1 : index + 4]
                if count > best and any(is_number(c) for one in below for c in one.cells):
                    best, at = count, index
        titles = sheet.rows[at].cells if best > 1 or at == 0 else []
        return cls(titles, sheet.rows[at + 1 if titles else 0 :][:_ROWS])

    def found(self, columns: Sequence[Column]) -> Collection[Column]:
        """Which of one reader's columns it has."""
        return {h.column for title in self.titles if (h := recognise(title, columns))}

    def index(self, column: Column) -> int:
        return next((i for i, title in enumerate(self.titles) if recognise(title, (column,))), -1)

    def has(self, *columns: Column) -> bool:
        return any(self.index(column) >= 0 for column in columns)

    def titled(self, pattern: str) -> bool:
        """Whether a heading, or one word of it, is of this pattern."""
        return any(re.fullmatch(pattern, word) for word in self._words)

    @cached_property
    def _words(self) -> set[str]:
        return {word for title in self.titles for word in (compact(title), *words_of(title))}

    def texts(self, column: Column) -> list[str]:
        index = self.index(column)
        return [row.cell(index) for row in self.rows] if index >= 0 else []

    def numbers(self, column: Column) -> Floats:
        return _numbers(self.texts(column))

    def median(self, column: Column) -> float:
        values = self.numbers(column)
        return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan

    @cached_property
    def is_placed(self) -> bool:
        return all(map(self.has, (EASTING, NORTHING))) or all(map(self.has, (LONGITUDE, LATITUDE)))

    @cached_property
    def points(self) -> Floats:
        """x and y (n, 2), of a table with no heading too."""
        if self.titles:
            axes = (EASTING, NORTHING) if self.has(EASTING) else (LONGITUDE, LATITUDE)
            columns = [self.numbers(axis) for axis in axes] if self.is_placed else []
        else:
            rows = [re.split(r"[,;\s]+", " ".join(row.cells)) for row in self.rows]
            rows = [row for row in rows if len(row) > 1 and all(map(is_number, row))]
            is_bare = len(rows) > 0.5 * len(self.rows)
            columns = [_numbers([row[axis] for row in rows]) for axis in (0, 1)] * is_bare
        points = np.reshape(np.transpose(columns), (-1, 2))
        return points[np.isfinite(points).all(axis=1)]

    def runs(self, column: Column) -> Floats:
        """Whether each row after the first goes on under the name of the one before."""
        names = np.array(filled_down(self.texts(column)))
        return names[1:] == names[:-1]

    def goes_down(self, same: Floats) -> bool:
        """Whether the heights of such runs keep one direction, more steeply than a hillside."""
        if not self.has(ELEVATION) or len(self.points) != len(self.rows) or not same.any():
            return False
        falls = np.nan_to_num(np.diff(self.numbers(ELEVATION))[same])
        scale = 1 if self.has(EASTING) else 1e5
        across = scale * np.hypot(*np.diff(self.points, axis=0)[same].T)
        is_steep = np.abs(falls).sum() > 0.7 * across.sum()
        return bool(is_steep and max(np.mean(falls <= 0), np.mean(falls >= 0)) > 0.8)


def _numbers(texts: Sequence[str]) -> Floats:
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        with suppress(ValueError):
            values[index] = parse_number(text)
    return values
