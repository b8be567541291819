"""Reads tables of a gravimeter's readings, or of absolute gravity."""

from __future__ import annotations

from collections.abc import Collection
from datetime import datetime

import numpy as np

from ...geophysics.gravity import anomalies
from ..errors import FormatError
from ..positions import (
    EASTING,
    LINE,
    LONGITUDE,
    PLACE_COLUMNS,
    lines_in,
    names_in,
    places_in,
    plain_name,
    stations_in,
)
from ..source import Source
from ..subjects import GRAVITY, FileKind
from ..tables.columns import METRES, Column
from ..tables.finding import read_tables
from ..tables.table import Table
from ..tables.times import DATE, TIME, date_in_name, moments_in
from .record import GravityReading
from .scintrex import is_scintrex, read_scintrex

__all__ = ["GRAVITY_COLUMNS", "gravity_files"]


_MILLIGALS = (
    dict.fromkeys(("mgal", "mgals", "milligal", "milligals"), 1.0)
    | dict.fromkeys(("gu", "ums2"), 0.1)
    | dict.fromkeys(("ugal", "microgal"), 1e-3)
    | {"gal": 1e3, "ms2": 1e5}
)
_ABSOLUTE = Column(
    "absolute gravity",
    "absolutegravity observedgravity obsgrav obsgravity gobs obsg gabs absg absgrav absolute",
    _MILLIGALS,
)
_READING = Column(
    "reading",
    "reading meterreading gravity grav g corrgrav gravedad lectura thyngd aflestur",
    _MILLIGALS,
)
GRAVITY_COLUMNS = (_ABSOLUTE, _READING)
_TIDE = Column("tide", "tide tidecorr tidecorrection etc marea", _MILLIGALS)
_ERROR = Column("error", "error sd stddev", _MILLIGALS)
_METER = Column("meter", "meter instrument gravimeter", is_text=True)
_HEIGHT = Column("meter height", "meterheight instrumentheight instrheight tripodheight", METRES)
_COLUMNS = (*PLACE_COLUMNS, LINE, DATE, TIME, _ABSOLUTE, _READING, _TIDE, _ERROR, _METER, _HEIGHT)


def gravity_files(day: datetime | None = None) -> FileKind[GravityReading]:
    """`day` serves for a table that has times and no date."""

    def is_heading(found: Collection[Column]) -> bool:
        return (_ABSOLUTE in found or _READING in found) and len(found) > 1

    def read(source: Source) -> list[GravityReading]:
        if is_scintrex(source):
            return read_scintrex(source)
        tables = read_tables(source, _COLUMNS, is_heading)
        own_day = day or date_in_name(source.path.name)
        return [reading for table in tables for reading in _readings(table.tolerant(), own_day)]

    return FileKind(
        read,
        "A table needs the headings station and reading_mgal, with date and time; or station and "
        "observed_gravity.",
        subject=GRAVITY,
    )


def _readings(table: Table, day: datetime | None) -> list[GravityReading]:
    source, column = table.source, _ABSOLUTE if _ABSOLUTE in table else _READING
    names = [
        plain_name(name) or f"row {row.line}" for name, row in zip(names_in(table), table.rows)
    ]
    names = stations_in(table, names, places_in(table))
    by_line = {row.line: pair for row, pair in zip(table.rows, zip(names, lines_in(table)))}
    table = table.where_given(column)
    values = table.numbers(column)
    is_absolute = anomalies.is_absolute(values)
    if column is _ABSOLUTE and _READING in table and not is_absolute.any():
        column, values = _READING, table.numbers(_READING)
    is_bare = not {TIME, DATE, EASTING, LONGITUDE} & set(table.fields) and not is_absolute.any()
    if is_bare and "reading" not in table.fields[column].title.lower():
        return []  # another program's results, which often lie beside the dumps
    wrong = ~is_absolute & (values > 100_000)
    cause = (
        "the value is neither a meter's reading nor gravity in mGal. Put its unit in the heading"
    )
    table.refuse(wrong & (wrong.mean() > 0.5), cause)
    table, values, is_absolute = table.without(wrong, cause), values[~wrong], is_absolute[~wrong]
    try:
        times = moments_in(table, day)
    except FormatError:
        if not is_absolute.all():
            raise
        source.warn(None, "its times cannot be read, and absolute values do not need them")
        times = np.full(values.size, np.nan)
    numbers = (table.numbers(one).tolist() for one in (_TIDE, _ERROR, _HEIGHT))
    return [
        GravityReading(
            str(source.path), by_line[row.line][0], value, time, by_line[row.line][1], meter, place,
            meter_tide_mgal=tide, error_mgal=error, meter_height_m=height, is_absolute=absolute,
        )
        for row, value, time, meter, place, absolute, tide, error, height in zip(
            table.rows, values.tolist(), times.tolist(), table.texts(_METER), places_in(table),
            is_absolute.tolist(), *numbers,
        )
    ]  # fmt: skip
