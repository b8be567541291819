"""Finds the tables on a sheet: under titles and forms, side by side, or one below another."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ..errors import quoted
from ..source import Source
from .cells import is_empty, is_number
from .columns import Column, compact, recognise
from .remarks import declared_dummies, with_units_beside, with_units_of_titles
from .rows import BLOCK_ROWS, Block, PackedRows
from .sheets import BLANKS, Row, Sheet, delimiter_of, read_sheets, split_lines
from .table import Field, Table
from .unused import unused_headings

__all__ = [
    "MOST_READINGS",
    "MOST_ROWS",
    "IsHeading",
    "is_long",
    "long_table",
    "read_tables",
    "tables_on",
]


# Whether a row that names these columns is the heading of the kind of table wanted.
IsHeading = Callable[[Collection[Column]], bool]

# What stays within 2 GB: where each row becomes a feature of its own, and where it stays in arrays.
MOST_ROWS, MOST_READINGS = 500_000, 6_000_000
_VALUES_A_ROW, _MOST_VALUES = 10, 30_000_000
# Beyond these, rows are packed.
_LISTED_ROWS, _LISTED_VALUES = 300_000, 3_000_000
_NUMBER_START = re.compile(r"[+\-−]?[.,]?\d")
_ALL_NUMBERS = re.compile(r"[0-9.+:-]*")
_SUMMARIES = re.compile(r"(grand |sub ?)?totals?|sum|mean|average|count", re.IGNORECASE)


def read_tables(
    source: Source,
    columns: Sequence[Column],
    is_heading: IsHeading,
    most_rows: int = MOST_ROWS,
    arrange: Callable[[Sheet, Source], Sheet] | None = None,
) -> list[Table]:
    """Every table of a file. None, if none of its first rows is such a heading.

    `arrange` first brings each sheet to a layout that has a heading over its rows.
    """
    if not source.is_short:
        start = source.beginning()
        first = read_tables(start, columns, is_heading, arrange=arrange)
        if not first:
            return []
        if is_long(source, len(first[0].heading.cells), most_rows) and not arrange:
            sheet = split_lines(source.head, delimiter_of(source, columns))
            return [long_table(sheet, source, columns, is_heading)]
    found = [
        (
            sheet,
            list(
                tables_on(arrange(sheet, source) if arrange else sheet, source, columns, is_heading)
            ),
        )
        for sheet in read_sheets(source, columns)
    ]
    for sheet, tables in found:
        if not tables and sum(sum(map(is_number, row.cells)) > 1 for row in sheet.rows) > 1:
            source.warn(None, f"sheet {sheet.name} has numbers but no known heading; left out")
    return [table for _, tables in found for table in tables]


def is_long(source: Source, width: int, most_rows: int) -> bool:
    """Whether a text table needs `long_table`. One past the limits is refused unread."""
    count, most_values = source.line_count, min(_VALUES_A_ROW * most_rows, _MOST_VALUES)
    for size, limit, what in ((count, most_rows, "rows"), (count * width, most_values, "values")):
        if size > limit + 1000:
            cause = f"it has {size:,} {what}, and the limit for such a table is {limit:,}."
            raise source.error(None, f"{cause} Split it, or thin it.")
    return count > _LISTED_ROWS or count * width > _LISTED_VALUES


def long_table(
    head: Sheet, source: Source, columns: Sequence[Column], is_heading: IsHeading
) -> Table:
    """The one table that starts in the `head` of a file and fills it."""
    table, *later = (t for t in tables_on(head, source, columns, is_heading) if t.rows)
    heading, blocks, line, start = table.heading, [], 1, table.rows[0].line
    if any(other.heading.line == heading.line for other in later):
        raise table.error(heading.line, "a file this long must hold one table. Split it")
    numeric = _numeric(table.fields)
    for lines in source.line_blocks():
        for at in range(0, len(lines), BLOCK_ROWS):
            source.progress((line + at) / (source.line_count + 1))
            rows = []
            for row in split_lines(lines[at : at + BLOCK_ROWS], head.delimiter, line + at).rows:
                if row.line < start or row.cells == heading.cells:
                    continue
                is_full = len(row.cells) == len(heading.cells) and all(row.cells[:2])
                if (
                    is_full
                    and row.cell(numeric).lstrip("-")[:1].isdecimal()
                    and row.cells[0][0] != "#"
                ):
                    rows.append(row)
                elif _heads(row, columns, is_heading):
                    raise table.error(row.line, "a file this long must hold one table. Split it")
                elif _is_kept(source, row, heading, columns):
                    rows.append(row)
            blocks += [Block(rows, len(heading.cells))] if rows else []
        line += len(lines)
    packed = PackedRows(blocks)
    return replace(table, rows=packed, all_rows=packed)


def _heads(row: Row, columns: Sequence[Column], is_heading: IsHeading) -> bool:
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


def tables_on(
    sheet: Sheet, source: Source, columns: Sequence[Column], is_heading: IsHeading
) -> Iterator[Table]:
    rows = sheet.rows
    searched = rows[:1] if source.is_layer else rows
    starts = [index for index, row in enumerate(searched) if _heads(row, columns, is_heading)]
    # A title may have all the words of a heading, and the true one then follows at once.
    if len(starts) > 1 and starts[1] - starts[0] < 4:
        between = rows[starts[0] + 1 : starts[1]]
        starts = starts[not any(_holds_data(row, rows[starts[0]], columns) for row in between) :]
    above = titles = rows[: starts[0]] if starts else []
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
            table = _table(
                sheet, source, columns, form, heading, cut, len(blocks) * len(starts) > 1
            )
            footnotes = body[last + 1 :] if end == len(rows) else []
            remarks = [*above, *(titles if above is not titles else []), *footnotes]
            fields = with_units_of_titles(table.fields, remarks, source)
            table = replace(table, fields=fields, dummies=declared_dummies(remarks))
            source.unused.append(partial(unused_headings, table, columns))
            yield table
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
    guessed: set[Column] = set()
    if _has_row_numbers(sheet, heading, body):
        source.warn(heading.line, "each row starts with its number, which has no heading")
        heading = Row(heading.line, ["", *heading.cells])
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
        if known and known.column in guessed and not known.is_guess:
            guessed.remove(known.column)
            others.append(fields.pop(known.column))
        if known and known.column not in fields:
            fields[known.column] = place
            guessed |= {known.column} if known.is_guess else set()
        elif title:
            others.append(place)
    fields, numeric = with_units_beside(fields, heading, body[has_units:]), _numeric(fields)
    rows = [
        row
        for row in body[has_units:]
        if _is_plain(row, numeric) or _is_kept(source, row, heading, columns)
    ]
    for column, place in _form_fields(form, columns):
        fields.setdefault(column, place)
    lone = [texts[0] for row in form if len(texts := [c for c in row.cells if c]) == 1]
    lone = [text for text in lone if ":" not in text]
    title = lone[-1] if lone and has_siblings else ""
    return Table(source, sheet.name, title, heading, sheet.delimiter, fields, others, rows, rows)


def _has_row_numbers(sheet: Sheet, heading: Row, body: list[Row]) -> bool:
    """As R and some location programs write them. Decimal commas also make a row too long."""
    first = body[:50]
    return (
        len(first) > 1
        and bool(sheet.delimiter)
        and all(len(row.cells) == len(heading.cells) + 1 and row.cells[-1] for row in first)
        and [row.cells[0] for row in first] == [str(n + 1) for n in range(len(first))]
        and (sheet.delimiter != "," or any("." in "".join(row.cells) for row in first))
    )


def _numeric(fields: dict[Column, Field]) -> int:
    """The index of the last column of numbers; -1 if there is none."""
    return max((place.index for c, place in fields.items() if not c.is_text), default=-1)


def _is_plain(row: Row, numeric: int) -> bool:
    """The quick test of a row of data, which most pass."""
    return (
        numeric >= 0
        and row.cell(numeric).lstrip("-")[:1].isdecimal()
        and bool(_NUMBER_START.match(row.cells[0]))
    )


def _is_kept(source: Source, row: Row, heading: Row, columns: Sequence[Column]) -> bool:
    if _holds_data(row, heading, columns):
        return True
    is_remark = all(map(is_empty, row.cells)) or row.cells[0].startswith("#")
    if not is_remark and len(source.warnings) < 200:
        source.warn(row.line, f"{quoted(' '.join(row.cells))} is not a row of data; left out")
    return False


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
            if not known or known.is_guess or not value or is_label:
                continue
            if known.column.is_text or re.match(r"[NSEW]?\s?[+\-−]?[.,]?\d", value):
                yield known.column, Field(label, known.unit, stated=Row(row.line, [value]))
