"""Brings a sheet of analyses to one layout: a row a sample, and the units in the headings."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..source import Source
from ..tables.cells import is_empty, is_number
from ..tables.columns import compact, recognise
from ..tables.sheets import Row, Sheet
from .headings import (
    COLUMNS,
    FLAG,
    NAMES,
    PARAMETER,
    RESULT,
    UNIT,
    column_of,
    is_heading,
    species_of,
    unit_in,
)
from .stated_units import can_take, unit_of_notes, units_stated

__all__ = ["in_rows"]

# Columns beside the samples of a laboratory's report.
_NO_SAMPLE = re.compile(
    r".*(method|limit|uncertain|precision|standard|guideline).*|lod|loq|m?dl|lor|rl|pql|mean|"
    r"average"
)
# Rows among the samples, whose names may be anything.
_OF_THE_LABORATORY = re.compile(
    r"(analytical|test)?methods?|(method)?(detection|reporting)limits?|"
    r"limitsof(detection|reporting)|limitof(detection|reporting|quantification)|lo[dqr]|mdl|pql"
)


def in_rows(sheet: Sheet, source: Source) -> Sheet:
    if not source.is_layer or len(sheet.rows) > 1:
        sheet = _from_results(sheet, source) or _from_columns(sheet, source) or sheet
    rows = _without_limits(_with_whole_headings(_without_sums(sheet.rows, source)), source)
    kept = []
    for index, row in enumerate(rows):
        if _heads(row):
            rows[index] = _with_units(rows, index, source)
        # Its units are now in the headings above or below it.
        if not _is_of_units(row) or not any(map(_heads, rows[max(index - 1, 0) : index + 2])):
            kept.append(rows[index])
    return Sheet(sheet.name, kept, sheet.delimiter)


def _heads(row: Row) -> bool:
    return is_heading(set(filter(None, map(column_of, row.cells))))


def _without_sums(rows: Sequence[Row], source: Source) -> list[Row]:
    """A workbook that draws diagrams copies the analysis to its right, and works on that."""
    for row in rows[:30]:
        titles = list(map(compact, row.cells))
        again = [at for at, title in enumerate(titles) if title and title in titles[:at]]
        is_second_table = bool(again) and titles[again[0]] == next(filter(None, titles))
        if (
            sum(bool(species_of(row.cells[at])) for at in again) > 5
            and not is_second_table
            and column_of(row.cells[0]) in NAMES
        ):
            source.warn(
                row.line,
                f'the columns from the second "{row.cells[again[0]]}" on repeat the analysis, and '
                "are passed over",
            )
            return [Row(one.line, cells) for one in rows if any(cells := one.cells[: again[0]])]
    return list(rows)


def _with_whole_headings(rows: list[Row]) -> list[Row]:
    """A heading may take two rows: "Sample" and "Cations (meq/l)" above, and Na and K below."""
    found = rows[:1]
    for row in rows[1:]:
        if _are_one_heading(found[-1], row):
            found[-1] = _one_heading(found[-1], row)
        else:
            found.append(row)
    return found


def _are_one_heading(above: Row, row: Row) -> bool:
    if sum(map(bool, map(species_of, row.cells))) < 2 or any(map(is_number, above.cells)):
        return False
    is_title = above.cell(0) and row.cell(0) and _group_unit(" ".join(above.cells))
    has_groups = any(_group_unit(text) and not unit_in(text) for text in above.cells[1:])
    return (has_groups and not is_title) or any(
        _continues(row.cell(index), text) for index, text in enumerate(above.cells)
    )


def _continues(lower: str, upper: str) -> bool:
    """Whether the upper cell is the heading, and the lower at most its unit."""
    known = column_of(upper)
    return bool(known and (not lower or unit_in(lower) or compact(lower) in known.units))


def _group_unit(label: str) -> str:
    units = units_stated(label)
    return units[0] if len(units) == 1 and not species_of(label) else ""


def _in_group(title: str, unit: str) -> str:
    species = species_of(title)
    takes_it = species and unit and not unit_in(title, species) and can_take(species, unit)
    return f"{title} ({unit})" if takes_it else title


def _one_heading(above: Row, row: Row) -> Row:
    cells, unit = [], ""
    for index in range(max(len(above.cells), len(row.cells))):
        upper, lower = above.cell(index), row.cell(index)
        unit = _group_unit(upper) if upper else unit
        if not lower:
            cells.append(upper)
        elif _continues(lower, upper):
            cells.append(f"{upper} ({lower.strip('()[] ')})")
        else:
            cells.append(_in_group(lower, unit))
    return Row(row.line, cells)


def _without_limits(rows: list[Row], source: Source) -> list[Row]:
    """Under a heading, a laboratory lists its methods and limits as it does the samples."""
    start = next((at for at, row in enumerate(rows) if _heads(row)), len(rows)) + 1
    kept = rows[:start]
    for row in rows[start:]:
        if _OF_THE_LABORATORY.fullmatch(compact(label := next(filter(None, row.cells), ""))):
            source.warn(row.line, f"the row {label} is no sample, and is passed over")
        else:
            kept.append(row)
    return kept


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
    notes = [row for row in notes if row not in beside]
    has_column = any(column_of(cell) is UNIT for cell in heading.cells)
    cells, running = [], ""
    for index, title in enumerate(heading.cells):
        own = beside[0].cell(index).strip("()[] ") if beside else ""
        own = own if unit_in(own) or (beside and beside[0].line > heading.line) else ""
        running = (own if unit_in(own) else "") if own else running
        if species := species_of(title):
            if unit_in(title, species):
                unit = ""
            elif running or own:
                unit = (running or own.strip("-")) * bool(own or can_take(species, running))
            else:
                unit = "" if has_column else unit_of_notes(notes, species, source)
        else:
            unit = (
                own
                if beside and beside[0].line > heading.line and compact(own) and "(" not in title
                else ""
            )
            known = column_of(title)
            unit = unit if known and compact(unit) in known.units else ""
        cells.append(f"{title} ({unit})" if unit else title)
    return Row(heading.line, cells)


def _from_columns(sheet: Sheet, source: Source) -> Sheet | None:
    """A column a sample, with the species down one side."""
    rows = sheet.rows[:300]
    counts = [len({species_of(row.cell(index)) for row in rows} - {""}) for index in range(30)]
    if max(counts) < 3 or max(counts) <= max(
        len(set(map(species_of, row.cells)) - {""}) for row in rows
    ):
        return None
    side = counts.index(max(counts))
    rows = sheet.rows
    first = next(index for index, row in enumerate(rows) if species_of(row.cell(side)))
    width = max(len(row.cells) for row in rows if species_of(row.cell(side)))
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
    has_names = not column_of(labels[0]) or column_of(labels[0]) in (PARAMETER, *NAMES)
    columns = [[row.cell(index) * (index != side) for row in body] for index in range(width)]
    units = next((column for column in columns if _is_of_units(Row(0, column[has_names:]))), None)
    groups = {} if units else _groups(rows[top + 1 :], side)
    labels = [_in_group(label, groups.get(row.line, "")) for label, row in zip(labels, body)]
    if has_names and column_of(labels[0]) not in NAMES:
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
        if not filled[index] and units_stated(" ".join(row.cells)) and row.line not in groups
    ]
    return Sheet(
        name,
        [*rows[:top], *(note for note in notes if note.line > rows[top].line), *turned],
        sheet.delimiter.strip(" "),
    )


def _groups(rows: Sequence[Row], side: int) -> dict[int, str]:
    """By line, the unit of the label that stands alone over some species, as "Anions (meq/l)"."""
    found, unit = {}, ""
    last = max((row.line for row in rows if species_of(row.cell(side))), default=0)
    for row in (row for row in rows if row.line <= last):
        texts = list(filter(None, row.cells))
        if len(texts) == 1 and not column_of(texts[0]):
            unit = _group_unit(texts[0])
        if unit:
            found[row.line] = unit
    return found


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
        known = column_of(parameter)
        is_unit = unit and known and (species_of(parameter) or compact(unit) in known.units)
        text = f"<{result.removeprefix('<')}" if flag in ("<", "U") else result
        unit = unit if species_of(parameter) else compact(unit)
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
