"""Brings a sheet of analyses to one layout: a row a sample, and the units in the headings."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..source import Source
from ..tables.cells import is_empty, is_number
from ..tables.columns import Column, compact, recognise
from ..tables.sheets import Row, Sheet
from .headings import COLUMNS, FLAG, NAMES, PARAMETER, RESULT, SPECIES, UNIT, is_heading, unit_in

__all__ = ["in_rows"]

# Columns beside the samples of a laboratory's report.
_NO_SAMPLE = re.compile(
    r".*(method|limit|uncertain|precision|standard|guideline).*|lod|loq|m?dl|lor|rl|pql|mean|"
    r"average"
)
_STATED_UNIT = re.compile(
    r"(?i)(?<![\w/])(?:[mµμu]?(?:g|mol|eq)\s*(?:/|per)\s*(?:100\s*)?(?:kg|l|litre|liter|mol)|ppm|"
    r"(?:mol|vol)\.?\s*%)(?!\w)"
)


def in_rows(sheet: Sheet, source: Source) -> Sheet:
    if not source.is_layer or len(sheet.rows) > 1:
        sheet = _from_results(sheet, source) or _from_columns(sheet, source) or sheet
    rows, kept = _without_sums(sheet.rows, source), []
    for index, row in enumerate(rows):
        if _heads(row):
            rows[index] = _with_units(rows, index, source)
        # Its units are now in the headings above or below it.
        if not _is_of_units(row) or not any(map(_heads, rows[max(index - 1, 0) : index + 2])):
            kept.append(rows[index])
    return Sheet(sheet.name, kept, sheet.delimiter)


def _column(text: str) -> Column | None:
    found = None if not text or text[0] in "-.0<" else recognise(text, COLUMNS)
    return found.column if found else None


def _species(text: str) -> str:
    column = _column(text)
    return column.label if column and SPECIES.get(column.label) is column else ""


def _heads(row: Row) -> bool:
    return is_heading(set(filter(None, map(_column, row.cells))))


def _without_sums(rows: Sequence[Row], source: Source) -> list[Row]:
    """A workbook that draws diagrams copies the analysis to its right, and works on that."""
    for row in rows[:30]:
        titles = list(map(compact, row.cells))
        again = [at for at, title in enumerate(titles) if title and title in titles[:at]]
        is_second_table = bool(again) and titles[again[0]] == next(filter(None, titles))
        if (
            sum(bool(_species(row.cells[at])) for at in again) > 5
            and not is_second_table
            and _column(row.cells[0]) in NAMES
        ):
            source.warn(
                row.line,
                f'the columns from the second "{row.cells[again[0]]}" on repeat the analysis, and '
                "are passed over",
            )
            return [Row(one.line, cells) for one in rows if any(cells := one.cells[: again[0]])]
    return list(rows)


def _is_of_units(row: Row) -> bool:
    has_unit = any(unit_in(cell) for cell in row.cells if not is_number(cell))
    return has_unit and not any(map(is_number, row.cells)) and not _heads(row)


def _with_units(rows: Sequence[Row], at: int, source: Source) -> Row:
    """From the row below or above, in which one cell may stand for those after it; or a title."""
    heading = rows[at]
    beside = [
        row
        for row in (*rows[at + 1 : at + 2], *rows[max(at - 1, 0) : at])
        if any(unit_in(c) for c in row.cells) and (row.line < heading.line or _is_of_units(row))
    ]
    notes = [
        *rows[max(at - 10, 0) : at],
        *(row for row in rows[-6:] if sum(map(bool, row.cells)) == 1),
    ]
    stated = [
        (row, unit)
        for row in notes
        if row not in beside
        for unit in _STATED_UNIT.findall(" ".join(row.cells))
    ]
    usual = stated[0][1] if len({unit_in(unit) for _, unit in stated}) == 1 else ""
    has_column = any(_column(cell) is UNIT for cell in heading.cells)
    cells, running = [], ""
    for index, title in enumerate(heading.cells):
        own = beside[0].cell(index).strip("()[] ") if beside else ""
        own = own if unit_in(own) or (beside and beside[0].line > heading.line) else ""
        running = (own if unit_in(own) else "") if own else running
        if species := _species(title):
            unit = (
                ""
                if unit_in(title, species)
                else running or own.strip("-") or usual * (not has_column)
            )
            if unit and not (running or own):
                source.warn(stated[0][0].line, f"amounts are read in {usual}, as this line says")
        else:
            unit = (
                own
                if beside and beside[0].line > heading.line and compact(own) and "(" not in title
                else ""
            )
            known = _column(title)
            unit = unit if known and compact(unit) in known.units else ""
        cells.append(f"{title} ({unit})" if unit else title)
    return Row(heading.line, cells)


def _from_columns(sheet: Sheet, source: Source) -> Sheet | None:
    """A column a sample, with the species down one side."""
    rows = sheet.rows[:300]
    counts = [len({_species(row.cell(index)) for row in rows} - {""}) for index in range(30)]
    if max(counts) < 3 or max(counts) <= max(
        len(set(map(_species, row.cells)) - {""}) for row in rows
    ):
        return None
    side = counts.index(max(counts))
    rows = sheet.rows
    first = next(index for index, row in enumerate(rows) if _species(row.cell(side)))
    width = max(len(row.cells) for row in rows if _species(row.cell(side)))
    filled = [sum(map(bool, row.cells)) - bool(row.cell(side)) for row in rows]
    top = next(
        index for index, count in enumerate(filled) if count >= min(max(filled[first:]) / 2, 2)
    )
    body = [
        row
        for index, row in enumerate(rows)
        if index == top or (index > top and row.cell(side) and filled[index])
    ]
    labels = [row.cell(side) for row in body]
    has_names = not _column(labels[0]) or _column(labels[0]) in (PARAMETER, *NAMES)
    columns = [[row.cell(index) * (index != side) for row in body] for index in range(width)]
    units = next((column for column in columns if _is_of_units(Row(0, column[has_names:]))), None)
    if has_names and _column(labels[0]) not in NAMES:
        labels[0] = "sample"
    turned = [
        Row(rows[top].line, labels),
        *([Row(rows[top].line + 1, ["", *units[1:]] if has_names else units)] if units else []),
    ]
    for number, column in enumerate(columns, start=1):
        if _NO_SAMPLE.fullmatch(compact(column[0])) and has_names:
            source.warn(rows[top].line, f"the column {column[0]} is no sample, and is passed over")
        elif column is not units and any(map(is_number, column[has_names:])):
            turned.append(Row(number, column))
    name = f"{sheet.name or 'of samples in columns'}, in which a line is a column"
    notes = [
        Row(row.line, [" ".join(row.cells)])
        for index, row in enumerate(rows)
        if not filled[index] and _STATED_UNIT.search(" ".join(row.cells))
    ]
    return Sheet(
        name,
        [*rows[:top], *(note for note in notes if note.line > rows[top].line), *turned],
        sheet.delimiter.strip(" "),
    )


def _from_results(sheet: Sheet, source: Source) -> Sheet | None:
    """A row a result, as a laboratory's database gives them."""
    for heading in sheet.rows[:30]:
        named = {
            found.column: index
            for index, cell in reversed(list(enumerate(heading.cells)))
            if (found := recognise(cell, (*COLUMNS, FLAG)))
        }
        if {PARAMETER, RESULT} <= named.keys() and named.keys() & NAMES:
            break
    else:
        return None
    at = sheet.rows.index(heading)
    own = [named.pop(column, len(heading.cells) + 99) for column in (PARAMETER, RESULT, UNIT, FLAG)]
    dated = [
        index
        for index, title in enumerate(heading.cells)
        if compact(title) in ("date", "sampledate", "sampled")
    ]
    keys = sorted({*named.values(), *dated})
    samples: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
    spellings: dict[object, str] = {}
    for row in (row for row in sheet.rows[at + 1 :] if row.cell(own[0])):
        parameter, result, unit, flag = map(row.cell, own)
        parameter = spellings.setdefault(compact(parameter), parameter)
        results = samples.setdefault(tuple(map(row.cell, keys)), (row.line, {}))[1]
        known = _column(parameter)
        is_unit = unit and known and (_species(parameter) or compact(unit) in known.units)
        text = f"{'<' * (flag in ('<', 'U') and not result.startswith('<'))}{result}"
        text += (
            f" {unit}" if is_unit and not is_empty(result) and any(map(str.isdigit, result)) else ""
        )
        if results.setdefault(parameter, text) != text:
            source.warn(
                row.line, f"{parameter} is given twice for one sample, and the first is used"
            )
    titles = list(dict.fromkeys(title for _, results in samples.values() for title in results))
    rows = [
        Row(line, [*key, *(results.get(title, "") for title in titles)])
        for key, (line, results) in samples.items()
    ]
    return Sheet(
        sheet.name,
        [*sheet.rows[:at], Row(heading.line, [*map(heading.cell, keys), *titles]), *rows],
        sheet.delimiter.strip(" "),
    )
