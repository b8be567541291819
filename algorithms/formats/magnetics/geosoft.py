"""Geosoft XYZ files: columns named in a comment, and rows in blocks under Line and Tie."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice

from ..source import Source
from ..tables.cells import is_number
from ..tables.columns import recognise
from ..tables.finding import MOST_READINGS, is_long
from ..tables.rows import packed
from ..tables.sheets import Row
from .record import ReadingOptions, ReadingSet
from .table import columns_for, read_magnetic_table

__all__ = ["is_geosoft", "read_geosoft"]


_BLOCK = re.compile(r"^\s*(line|tie|trend|test|random)\s+(\S*\d\S*)\s*$", re.M | re.I)
_DATE = re.compile(r"//\s*date\s+(\S+)", re.I)


def is_geosoft(source: Source) -> bool:
    opens = source.opening.lstrip().startswith("/") or source.path.suffix.lower() == ".xyz"
    return opens and bool(_BLOCK.search(source.opening))


def read_geosoft(source: Source, options: ReadingOptions) -> list[ReadingSet]:
    """As a plain table, with each block's line and date on its rows."""
    comments: list[list[str]] = []
    rows = _rows(source, comments)
    listed = list(islice(rows, 200))
    if not listed:
        raise source.error(len(source.lines), "it has no readings")
    first, width = listed[0].line, len(listed[0].cells) - 2
    fitting = [c for c in comments if len(c) == width and not any(map(is_number, c))]
    heading = max(
        fitting or ([["x", "y", "value"]] if width == 3 else []),
        key=lambda names: sum(bool(recognise(name, columns_for(options))) for name in names),
        default=None,
    )
    if heading is None:
        raise source.error(first, f"no comment above names its {width} columns")
    whole = (
        packed(chain(listed, rows), width + 2) if is_long(source, width, MOST_READINGS) else None
    )
    sheet = {first - 1: [*heading, "line", "date"], **dict(chain(listed, rows))}
    table = Source.of_layer(str(source.path), {"": sheet})
    table.warnings, table.faults, table.unused = source.warnings, source.faults, source.unused
    found = read_magnetic_table(table, options, whole)
    if not found:
        raise source.error(
            first, f"none of its columns is a magnetic field: {' '.join(heading)}. Set HEADING"
        )
    return found


def _rows(source: Source, comments: list[list[str]]) -> Iterator[Row]:
    """The words of the comments above the first row go to `comments`."""
    line_name, date, width = "", "", 0
    dummy = re.search(r"^/+\s*dummy\W*?(-?\d[\d.]*)", source.opening, re.M | re.I)
    for number, line in enumerate(chain.from_iterable(source.line_blocks()), start=1):
        text = line.strip()
        if number % 20_000 == 0:
            source.progress(number / (source.line_count + 1))
        if stated := _DATE.match(text):
            date = stated[1]
        elif text.startswith("/"):
            if not width:
                comments.append(text.replace("/", " ", 2).replace(",", " ").split())
        elif block := _BLOCK.match(text):
            line_name = ("T" if block[1].lower() == "tie" else "") + block[2]
        elif words := text.replace(",", " ").split():
            width = width or len(words)
            if len(words) != width:
                cause = f"the row has {len(words)} values, and the first has {width}"
                raise source.error(number, cause)
            values = ["" if word == dummy[1] else word for word in words] if dummy else words
            yield Row(number, [*values, line_name, date])
