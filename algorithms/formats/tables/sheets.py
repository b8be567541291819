"""Text files and workbooks as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..source import Source
from .cells import is_number
from .columns import Column, recognise

__all__ = ["BLANKS", "Row", "Sheet", "delimiter_of", "read_sheets", "split", "split_lines"]


BLANKS = " "
_DELIMITERS = ("\t", ";", ",", "|", BLANKS)
_SEARCHED_LINES = 300
# What is no heading: figures alone, or the rest of a row that was split at the wrong mark.
_NUMBERS = re.compile(
    r"(?:[\d.,;:\s+-]|(?<=\d)[eE](?=[+-]?\d))*|.*(?:[,;\t|] ?-?\d[\d.eE+-]*){3}.*"
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. A text file has no name, and a workbook no delimiter."""

    name: str
    rows: list[Row]
    delimiter: str = ""


def read_sheets(source: Source, columns: Sequence[Column]) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one; none if it has no known heading."""
    if source.is_workbook:
        return [
            Sheet(
                name,
                [Row(n, [c.strip() for c in cells]) for n, cells in rows.items() if any(cells)],
            )
            for name, rows in source.workbook.items()
            if name not in source.passed_sheets
        ]
    delimiter = delimiter_of(source, columns)
    return [split_lines(source.lines, delimiter)] if delimiter else []


def delimiter_of(source: Source, columns: Sequence[Column]) -> str:
    """The one that shows the most known headings on one line; empty if none shows any."""
    lines = [line for line in source.head[:_SEARCHED_LINES] if line.strip() and len(line) < 20_000]
    columns = tuple(columns)

    def known(delimiter: str) -> float:
        rows, best = [split(line, delimiter) for line in lines], 0.0
        for index, cells in enumerate(rows):
            if len(cells) <= best:
                continue
            count = len(
                {recognise(c, columns) for c in cells if not _NUMBERS.fullmatch(c)} - {None}
            )
            if count > best:
                # A title has such words too, but no rows of its own length below it.
                below = (row for row in rows[index + 1 : index + 5] if any(map(is_number, row)))
                heads = any(len(row) >= 0.6 * len(cells) for row in below)
                best = max(best, count if heads else count / 3)
        return best

    scores = [(known(d), -i, d) for i, d in enumerate(_DELIMITERS)]
    # Names with blanks in them may pass for headings, in a table that is plainly delimited.
    if any(
        s >= 1 and len({len(split(line, d)) for line in lines}) == 1 < len(split(lines[0], d)) - 1
        for s, _, d in scores[:-1]
    ):
        scores.pop()
    score, _, delimiter = max(scores)
    return delimiter if score else ""


def split_lines(lines: Sequence[str], delimiter: str, first_line: int = 1) -> Sheet:
    rows, index = [], 0
    while index < len(lines):
        # A quoted cell may run over a few lines. A quote that never closes is just a character.
        end = index + 1
        if delimiter != BLANKS and _opens_quote(lines[index], delimiter):
            ends = range(index + 2, min(index + 8, len(lines)) + 1)
            closed = (e for e in ends if lines[e - 1].count('"') % 2)
            end = next(closed, end)
        cells = split(" ".join(lines[index:end]), delimiter)
        if any(cells):
            rows.append(Row(index + first_line, cells))
        index = end
    return Sheet("", rows, delimiter)


def _opens_quote(line: str, delimiter: str) -> bool:
    if line.count('"') % 2 == 0:
        return False
    return bool(re.search(rf'(^|{re.escape(delimiter)})"([^"]|"")*$', line))


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        # A unit in brackets stays with the heading before it.
        cells = re.findall(
            r'"[^"]*"|[^\s(\[]+(?:\s?[(\[]\S*(?: [^\s(\[]*[)\]])?)?|\S+', line.lstrip("#/% ")
        )
        return [cell.strip('"') for cell in cells]
    if '"' in line and len(line) < 100_000:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]
