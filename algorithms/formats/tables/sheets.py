"""Text files and workbooks as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..source import Source
from .columns import Column, recognise

BLANKS = " "
_DELIMITERS = ("\t", ";", ",", "|", BLANKS)
_SEARCHED_LINES = 300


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
    """A text file is split in the way that shows the most known headings on one line."""
    if source.is_workbook:
        return [
            Sheet(
                name,
                [Row(n, [c.strip() for c in cells]) for n, cells in rows.items() if any(cells)],
            )
            for name, rows in source.workbook.items()
        ]

    def known(delimiter: str) -> int:
        lines = (line for line in source.lines[:_SEARCHED_LINES] if len(line) < 20_000)
        found = ({recognise(cell, columns) for cell in split(line, delimiter)} for line in lines)
        return max((len(headings - {None}) for headings in found), default=0)

    score, _, delimiter = max((known(d), -i, d) for i, d in enumerate(_DELIMITERS))
    return [split_lines(source.lines, delimiter)] if score else []


def split_lines(lines: Sequence[str], delimiter: str) -> Sheet:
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
            rows.append(Row(index + 1, cells))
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
