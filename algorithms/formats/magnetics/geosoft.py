"""Geosoft XYZ files: columns named in a comment, and rows in blocks under Line and Tie."""

from __future__ import annotations

import re

from ..source import Source
from ..tables.cells import is_number
from ..tables.columns import recognise
from .record import ReadingOptions, ReadingSet
from .table import columns_for, read_magnetic_table

_BLOCK = re.compile(r"^\s*(line|tie|trend|test|random)\s+(\S*\d\S*)\s*$", re.M | re.I)


def is_geosoft(source: Source) -> bool:
    opens = source.opening.lstrip().startswith("/") or source.path.suffix.lower() == ".xyz"
    return opens and bool(_BLOCK.search(source.opening))


def read_geosoft(source: Source, options: ReadingOptions) -> list[ReadingSet]:
    """As a plain table, with each block's line and date on its rows."""
    rows: dict[int, list[str]] = {}
    comments, line_name, date = [], "", ""
    dummy = re.search(r"^/+\s*dummy\W*?(-?\d[\d.]*)", source.opening, re.M | re.I)
    for number, text in enumerate(source.lines, start=1):
        if stated := re.match(r"\s*//\s*date\s+(\S+)", text, re.I):
            date = stated[1]
        elif text.lstrip().startswith("/"):
            comments += [text.replace("/", " ", 2).replace(",", " ").split()] * (not rows)
        elif block := _BLOCK.match(text):
            line_name = ("T" if block[1].lower() == "tie" else "") + block[2]
        elif words := text.replace(",", " ").split():
            rows[number] = [*("" if dummy and w == dummy[1] else w for w in words), line_name, date]
    if not rows:
        raise source.error(len(source.lines), "it has no readings")
    first, width = next((number, len(cells) - 2) for number, cells in rows.items())
    for number, cells in rows.items():
        if len(cells) - 2 != width:
            raise source.error(
                number, f"the row has {len(cells) - 2} values, and the first has {width}"
            )
    fitting = [c for c in comments if len(c) == width and not any(map(is_number, c))]
    heading = max(
        fitting or [["x", "y", "value"]] * (width == 3),
        key=lambda names: sum(bool(recognise(name, columns_for(options))) for name in names),
        default=None,
    )
    if heading is None:
        raise source.error(first, f"no comment above names its {width} columns")
    table = Source.of_layer(str(source.path), {"": {first - 1: [*heading, "line", "date"], **rows}})
    table.warnings, table.faults = source.warnings, source.faults
    found = read_magnetic_table(table, options)
    if not found:
        raise source.error(
            first, f"none of its columns is a magnetic field: {' '.join(heading)}. Set HEADING"
        )
    return found
