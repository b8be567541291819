"""Reads soundings from tables that anyone can make in a spreadsheet."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Callable

from ...geophysics.soundings.station import Sounding
from ...geophysics.wording import listing
from ..errors import FormatError, quoted
from ..positions import NAME
from ..source import Source
from ..tables.columns import Column, recognise
from ..tables.finding import read_tables
from ..tables.table import Table
from . import table_columns as columns
from .mt_table import mt_from
from .record import Record, TemDefaults
from .table_grouping import by_name, by_place
from .tem_table import tem_from
from .ves_columns import sounding_columns, with_mean_of_repeats
from .ves_table import has_readings, ves_from

__all__ = ["Reader", "is_sounding_heading", "read_plain_tables"]


Reader = Callable[[Table, TemDefaults], Sounding]

_MOST_ROWS = 2_000_000


def _reader(found: Collection[Column]) -> Reader | None:
    """The method that these headings begin to describe."""

    def has(*choices: Column) -> bool:
        return any(choice in found for choice in choices)

    measured = has(columns.RESISTIVITY, columns.RESISTANCE, columns.CURRENT)
    if has(columns.AB2) or (has(columns.AB, columns.WENNER) and (measured or has(columns.MN))):
        return ves_from
    phased = has(columns.PHASE, columns.PHASE_XY) and has(
        columns.RESISTIVITY, columns.RESISTIVITY_XY
    )
    begun = has(columns.PERIOD, columns.FREQUENCY) and has(columns.RESISTIVITY, columns.PHASE)
    if (
        has(columns.PERIOD, columns.FREQUENCY, columns.TIME)
        if phased
        else begun and not has(columns.TIME)
    ):
        return mt_from
    if has(columns.TIME, columns.VOLTAGE) and has(
        columns.LOOP_SIDE, columns.LOOP_RADIUS, columns.WIRE_LENGTH, columns.RAMP
    ):
        return tem_from
    return tem_from if has(columns.TIME) and has(columns.VOLTAGE) else None


def is_sounding_heading(found: Collection[Column]) -> bool:
    return _reader(found) is not None


def read_plain_tables(source: Source, defaults: TemDefaults) -> list[Record]:
    """Every sounding of a file. None, and no fault, if it has no sounding table."""
    tables = _joined(read_tables(source, columns.ALL, is_sounding_heading, _MOST_ROWS))
    records: list[Record] = []
    for number, table in enumerate(tables, start=1):
        name = table.title or source.path.stem
        if not table.title and len(tables) > 1:
            alone = table.sheet and sum(other.sheet == table.sheet for other in tables) == 1
            name = table.sheet if alone else f"{table.sheet or name}-{number}"
        try:
            records += _records(table, name, defaults)
        except FormatError as error:
            source.faults.append(str(error))
    return records


def _joined(tables: list[Table]) -> list[Table]:
    """A heading that is repeated at the top of each page does not start a new table."""
    joined: list[Table] = []
    for table in tables:
        last = joined[-1] if joined else None
        named = table.has_column(NAME)
        if last and named and (last.sheet, last.fields) == (table.sheet, table.fields):
            rows = [*last.rows, *table.rows]
            joined[-1] = replace(last, rows=rows, all_rows=rows)
        else:
            joined.append(table)
    return joined


def _records(table: Table, default_name: str, defaults: TemDefaults) -> Iterator[Record]:
    read = (
        _reader([column for column, place in table.fields.items() if not place.stated]) or ves_from
    )
    if not table.rows:
        raise table.error(table.heading.line, "there are no rows of data under this heading")
    table = with_mean_of_repeats(table) if read is ves_from else table
    wide = sounding_columns(table) if read is ves_from else []
    if not wide:
        _check_headings(table, read)
    parts = wide if len(wide) > 1 else by_name(wide[0][1] if wide else table, default_name)
    if len(wide) == 1:
        table.source.warn(table.heading.line, f'"{wide[0][0]}" is read as apparent resistivity')
        parts = parts if NAME in table or has_readings(table) else wide
    elif wide:
        names = listing([name for name, _ in wide])
        cause = f"each of the columns {names} is read as a sounding, of apparent resistivity in Ωm"
        table.source.warn(table.heading.line, cause + " unless it names another unit")
    for name, part in parts:
        try:
            for rows, place in by_place(name, part):
                yield Record(name, read(rows, defaults), table.source.path, place)
        except FormatError as error:
            table.source.faults.append(
                f"{error} (station {name})" if len(parts) > 1 else str(error)
            )


def _check_headings(table: Table, read: Reader) -> None:
    needed: dict[Reader, tuple[Column, ...]] = {
        tem_from: (columns.TIME, columns.VOLTAGE),
        mt_from: () if columns.PHASE_XY in table else (columns.RESISTIVITY, columns.PHASE),
    }
    missing = [column.label for column in needed.get(read, ()) if column not in table]
    if read is ves_from and not has_readings(table):
        missing = ["rho_a, nor voltage and current"]
    if missing:
        raise table.error(table.heading.line, f"the heading has no {missing[0]}")
    for place in table.others:
        repeated = recognise(place.title, columns.ALL)
        if repeated and not repeated.column.is_text and not place.title.startswith("l/2"):
            table.source.warn(
                table.heading.line,
                f"{quoted(place.title)} is a second {repeated.column.label}, and only the first "
                "is read",
            )
