"""Finds the tables on a sheet: under titles and forms, side by side, or one below another."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..errors import quoted
from ..source import Source
from .cells import is_empty, is_number
from .columns import Column, compact, recognise
from .sheets import BLANKS, Row, Sheet, read_sheets
from .table import Field, Table

# Whether a row that names these columns is the heading of the kind of table wanted.
IsHeading = Callable[[Collection[Column]], bool]

_UNIT_HEADINGS = re.compile(r".{0,12}units?\d*|unidad(es)?|unites?|eining|ns|ew|we|hem\w*")
_NUMBER_START = re.compile(r"[+\-−]?[.,]?\d")
_ALL_NUMBERS = re.compile(r"[0-9.+:-]*")
_SUMMARIES = re.compile(r"(grand |sub ?)?totals?|sum|mean|average|count", re.IGNORECASE)


def read_tables(source: Source, columns: Sequence[Column], is_heading: IsHeading) -> list[Table]:
    """Every table of a file. None, if no row is such a heading."""
    found = [
        (sheet, list(tables_on(sheet, source, columns, is_heading)))
        for sheet in read_sheets(source, columns)
    ]
    for sheet, tables in found:
        if not tables and sum(sum(map(is_number, row.cells)) > 1 for row in sheet.rows) > 1:
            source.warn(None, f"sheet {sheet.name} has numbers but no known heading; left out")
    return [table for _, tables in found for table in tables]


def tables_on(
    sheet: Sheet, source: Source, columns: Sequence[Column], is_heading: IsHeading
) -> Iterator[Table]:
    rows = sheet.rows

    def heads(row: Row) -> bool:
        if _ALL_NUMBERS.fullmatch("".join(row.cells)):
            return False
        found = [
            (i, recognise(cell, columns))
            for i, cell in enumerate(row.cells)
            if not _NUMBER_START.match(cell) or "/" in cell
        ]
        named = [i for i, heading in found if heading]
        is_form = all(is_number(row.cell(i + 1)) for i in named)
        return not is_form and is_heading({heading.column for _, heading in found if heading})

    starts = [
        index for index, row in enumerate(rows[:1] if source.is_layer else rows) if heads(row)
    ]
    above = rows[: starts[0]] if starts else []
    for start, end in zip(starts, [*starts[1:], len(rows)]):
        body = rows[start + 1 : end]
        if sheet.delimiter == "\t":
            body = [_realigned(row, len(rows[start].cells)) for row in body]
        blocks = (
            [slice(None)] if source.is_layer else _side_by_side(rows[start], columns, is_heading)
        )
        upwards = reversed(range(len(body)))
        last = next((i for i in upwards if _holds_data(body[i], rows[start], columns)), -1)
        for block in blocks:
            heading, *cut = (
                Row(row.line, row.cells[block]) if len(blocks) > 1 else row
                for row in (rows[start], *body[: last + 1])
            )
            form = [Row(row.line, row.cells[block]) for row in above]
            yield _table(sheet, source, columns, form, heading, cut, len(blocks) * len(starts) > 1)
        above = body[last + 1 :]
    for row in above:
        if any(map(is_number, row.cells)):
            source.warn(row.line, f"{quoted(' '.join(row.cells))} is not a row of data; left out")


def _realigned(row: Row, width: int) -> Row:
    """People type two tabs to line a short value up. That shows as a row too wide by its gaps."""
    filled = [cell for cell in row.cells if cell]
    return Row(row.line, filled) if len(filled) == width and any(row.cells[width:]) else row


def _side_by_side(heading: Row, columns: Sequence[Column], is_heading: IsHeading) -> list[slice]:
    """Where the first known heading comes again, with all that a table needs, a new one starts."""
    found = [
        (i, h.column) for i, cell in enumerate(heading.cells) if (h := recognise(cell, columns))
    ]
    cuts = [index for index, column in found if column is found[0][1]]
    blocks = [slice(a, b) for a, b in zip([0, *cuts[1:]], [*cuts[1:], None])]
    places = range(len(heading.cells))
    whole = all(is_heading({c for i, c in found if i in places[block]}) for block in blocks)
    return blocks if whole and 1 not in np.diff(cuts) else [slice(None)]


def _holds_data(row: Row, heading: Row, columns: Sequence[Column]) -> bool:
    """A row of data has a number under a heading of numbers, and is no form, remark or total."""
    first = next((cell for cell in row.cells if cell), "")
    if (
        first.startswith(("#", "//"))
        and not is_empty(first)
        and not any(map(is_number, row.cells[1:]))
    ):
        return False
    if _SUMMARIES.fullmatch(first.rstrip(":")):
        return False
    if recognise(first, columns):  # the label of a form, unless it is a name under its heading
        above = recognise(heading.cell(row.cells.index(first)), columns)
        if sum(map(bool, row.cells)) < 3 or (above and not above.column.is_text and len(first) > 1):
            return False
    for title, cell in zip(heading.cells, row.cells):
        known = recognise(title, columns)
        if known and not known.column.is_text and re.match(r"[NSEW]?\s?[+\-−]?[.,]?\d", cell):
            return True
    known_cells = [
        (h.column, row.cell(i))
        for i, title in enumerate(heading.cells)
        if (h := recognise(title, columns))
    ]
    blank = [column for column, cell in known_cells if is_empty(cell) and column.may_be_blank]
    is_named = not is_empty(first) and len(first) < 12
    return bool(blank) and len(row.cells) >= len(heading.cells) - 1 and is_named


def _table(
    sheet: Sheet,
    source: Source,
    columns: Sequence[Column],
    form: list[Row],
    heading: Row,
    body: list[Row],
    has_siblings: bool,
) -> Table:
    fields: dict[Column, Field] = {}
    others: list[Field] = []
    # Blanks lose the place of an empty cell, so a row of units is trusted only if it is full.
    below = body[0] if body and not _holds_data(body[0], heading, columns) else Row(0, [])
    aligned = sheet.delimiter != BLANKS or len(below.cells) == len(heading.cells)
    every_unit = {unit for column in columns for unit in column.units}
    has_units = aligned and any(compact(cell) in every_unit for cell in below.cells)
    for index, title in enumerate(heading.cells):
        known = recognise(title, columns)
        unit = known.unit if known else ""
        if known and known.column.units and has_units and not unit:
            unit = compact(below.cell(index))
        place = Field(title, unit, index)
        if known and _gives_units(heading.cell(index + 1), index + 1, body, known.column):
            place = replace(place, unit_index=index + 1)
        if known and known.column not in fields:
            fields[known.column] = place
        elif title:
            others.append(place)
    rows, numeric = [], [place.index for column, place in fields.items() if not column.is_text]
    for row in body[has_units:]:
        is_plain = numeric and _NUMBER_START.match(row.cells[0] if row.cells else "")
        if (is_plain and row.cell(numeric[-1]).lstrip("-")[:1].isdecimal()) or _holds_data(
            row, heading, columns
        ):
            rows.append(row)
        elif not all(map(is_empty, row.cells)) and not row.cells[0].startswith("#"):
            source.warn(row.line, f"{quoted(' '.join(row.cells))} is not a row of data; left out")
    for column, place in _form_fields(form, columns):
        fields.setdefault(column, place)
    lone = [texts[0] for row in form if len(texts := [c for c in row.cells if c]) == 1]
    lone = [text for text in lone if ":" not in text]
    title = lone[-1] if lone and has_siblings else ""
    return Table(source, sheet.name, title, heading, sheet.delimiter, fields, others, rows, rows)


def _gives_units(title: str, index: int, body: list[Row], column: Column) -> bool:
    if title and not _UNIT_HEADINGS.fullmatch(compact(title)):
        return False
    return any(compact(row.cell(index)) in column.units for row in body[:50])


def _form_fields(form: list[Row], columns: Sequence[Column]) -> Iterator[tuple[Column, Field]]:
    """Values stated once above the heading, as "Label: value" or in the cell after their label."""
    for row in form:
        texts = [
            part
            for cell in row.cells
            for part in re.split(r"\s{2,}(?=[^\W\d][^:]{0,20}:)", cell[:500])
            if part
        ]
        for text, following in zip(texts, [*texts[1:], ""]):
            label, *rest = re.split("[:=]", text, maxsplit=1)
            value = "".join(rest).strip() or following
            known = recognise(label, columns)
            is_label = value.endswith(":") or (len(value) > 1 and recognise(value, columns))
            if not known or not value or is_label:
                continue
            if known.column.is_text or re.match(r"[NSEW]?\s?[+\-−]?[.,]?\d", value):
                yield known.column, Field(label, known.unit, stated=Row(row.line, [value]))
