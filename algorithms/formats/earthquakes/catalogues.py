"""Reads catalogues: tables with or without headings, FDSN text, QuakeML and VELEST."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from ...geophysics.arrays import Floats, Indices
from ...geophysics.clock import seconds_at
from ...geophysics.wording import listing
from ..errors import FormatError
from ..positions import (
    EASTING,
    ELEVATION,
    EPSG,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    coordinates_in,
    has_coordinates,
)
from ..source import Source
from ..subjects import EARTHQUAKES, FileKind
from ..tables.cells import is_empty, is_number, parse_date
from ..tables.columns import Column, recognise
from ..tables.finding import is_long, long_table, read_tables, tables_on
from ..tables.sheets import BLANKS, Row, Sheet, split_lines
from ..tables.table import Field, Table
from ..tables.times import DATE, TIME, moments_in
from ..tables.writing import unguarded
from . import velest
from .depths import DEPTH, depth_unit, possible_depths, possible_magnitudes
from .event_types import only_earthquakes
from .quakeml import is_quakeml, read_quakeml
from .record import Catalogue

__all__ = ["MAGNITUDE", "catalogue_files", "is_bare_catalogue"]


_EVENT = Column("event", "event eventid evid eventno id name earthquake", is_text=True)
MAGNITUDE = Column(
    "magnitude",
    "magnitude mag m ml mw mlw md mb ms mc staerd magnitud",
    resembles="(pref(erred)?|local|moment|duration|event)mag(nitude)?|mag(nitude)?(ml|mw|md|value)|mlv",
)
_MOST_EVENTS = 2_000_000
_CALENDAR = (
    Column("year", "year yr yyyy yy ar ano"),
    Column("month", "month mo mon man mes"),
    Column("day", "day dy dd dagur dia"),
    Column("hour", "hour hr hh"),
    Column("minute", "minute min mn mi"),
    Column("second", "second seconds sec ss"),
)
_PLACE = (EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG)
_COLUMNS = (*_CALENDAR, _EVENT, MAGNITUDE, DEPTH, DATE, TIME, *_PLACE)


def catalogue_files(headings: Sequence[str] = ()) -> FileKind[Catalogue]:
    """`headings` name the columns of a file that has none."""

    def read(source: Source) -> list[Catalogue]:
        if is_quakeml(source):
            return read_quakeml(source)
        if velest.is_picks(source):
            return _of_picks(source)
        tables = read_tables(source, _COLUMNS, has_coordinates, _MOST_EVENTS)
        tables = [only_earthquakes(t, _EVENT) for t in tables or _without_heading(source, headings)]
        return [_catalogue(table.tolerant()) for table in tables if table.rows]

    return FileKind(
        read,
        "A table needs the headings longitude and latitude, or x and y, and should have depth_km "
        "and magnitude. If it has no headings, give them in COLUMNS.",
        (".cnv", ".quakeml"),
        EARTHQUAKES,
        is_strict=bool(headings),
    )


def _of_picks(source: Source) -> list[Catalogue]:
    events = velest.read_picks(source)
    rows = np.reshape(
        [(e.time_s, e.place.x, e.place.y, e.depth_m, e.magnitude) for e in events], (-1, 5)
    )
    return (
        [Catalogue([e.name for e in events], rows[:, 0], rows[:, 1:3], rows[:, 3], rows[:, 4])]
        if events
        else []
    )


def _first_rows(source: Source) -> Sheet:
    delimiter = max(
        ";\t|," + BLANKS,
        key=lambda d: min(source.opening.count(d) // max(source.opening.count("\n"), 1), 3),
    )
    return split_lines(source.head, delimiter)


def is_bare_catalogue(source: Source) -> bool:
    """Whether it has no headings, and its columns are in the usual order."""
    return bool(_guessed([row.cells for row in _first_rows(source).rows]))


def _without_heading(source: Source, headings: Sequence[str]) -> list[Table]:
    sheet = _first_rows(source)
    if not headings and (headings := _guessed([row.cells for row in sheet.rows])):
        source.warn(
            None, f"it has no headings, and is read as: {' '.join(headings)}. If not, set COLUMNS"
        )
    heading = Row(0, list(headings))
    head = replace(sheet, rows=[heading, *sheet.rows])
    if not any(t.rows for t in tables_on(head, source.beginning(), _COLUMNS, has_coordinates)):
        return []
    if is_long(source, len(headings), _MOST_EVENTS):
        return [long_table(head, source, _COLUMNS, has_coordinates)]
    rows = [heading, *split_lines(source.lines, sheet.delimiter).rows]
    return list(tables_on(replace(sheet, rows=rows), source, _COLUMNS, has_coordinates))


def _guessed(rows: list[list[str]]) -> list[str]:
    """For the usual order: year to second, and latitude, longitude and depth beside a magnitude."""
    if not rows or len(rows[0]) < 10:
        return []
    try:
        values = np.array([row for row in rows if len(row) == len(rows[0])], dtype=float)
    except ValueError:
        return []
    in_calendar = np.all(
        (values[:, :6] >= [1900, 1, 1, 0, 0, 0]) & (values[:, :6] <= [2100, 12, 31, 24, 60, 61])
    )
    is_fine = np.mean(np.abs(values - values.round(2)) > 1e-9, axis=0) > 0.5
    if not in_calendar or not is_fine[7] or not is_fine[6:9:2].any():
        return []
    place = ["latitude", "longitude", "depth_km"]
    known = [column.label for column in _CALENDAR] + (
        [*place, "magnitude"] if is_fine[6] else ["magnitude", *place]
    )
    return known + [f"column_{number + 1}" for number in range(len(known), len(rows[0]))]


def _catalogue(table: Table) -> Catalogue:
    positions, geographic, crs = coordinates_in(table)
    depth = possible_depths(table.source, table.numbers(DEPTH, depth_unit(table)))
    magnitude = table.numbers(MAGNITUDE)
    try:
        times = _origin_times(table)
    except FormatError as error:
        table.source.warnings.append(f"{error}. Its times are left empty")
        times = np.full(depth.size, np.nan)
    others = [place for place in table.others if not recognise(place.title, _PLACE)]
    if DEPTH not in table and ELEVATION not in table:
        kept = f" It has {listing([place.title for place in others])}." if others else ""
        table.source.warn(
            table.heading.line, f"no heading is known as the depth, such as depth_km.{kept}"
        )
    return Catalogue(
        [unguarded(text) for text in table.texts(_EVENT)],
        times,
        positions[:, :2],
        np.where(np.isnan(depth), -positions[:, 2], depth),
        possible_magnitudes(table.source, magnitude),
        geographic,
        crs,
        {place.title: _kept(table, place) for place in others},
    )


def _origin_times(table: Table) -> Floats:
    if _CALENDAR[0] in table:
        return _from_calendar(table)
    if TIME not in table or _CALENDAR[5] not in table or DATE not in table:
        return moments_in(table, None, in_order=False)

    def minute(text: str, row: Row) -> float:
        """As HYPO71 and its successors list it: yymmdd, hhmm, and the seconds."""
        day, clock = row.cell(table.fields[DATE].index), text.replace(":", "").zfill(4)
        day = ("20" if day < "70" else "19") + day if len(day) == 6 else day
        moment = parse_date(f"{day} {clock[:-2]}:{clock[-2:]}") if text else None
        return seconds_at(moment) if moment else np.nan

    table.used.add(table.fields[DATE].index)
    return np.array(table.parsed(TIME, minute)) + np.nan_to_num(table.numbers(_CALENDAR[5]))


def _from_calendar(table: Table) -> Floats:
    year, month, day, *clock = (table.numbers(column) for column in _CALENDAR)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    times = np.nan_to_num(np.transpose(clock)) @ [3600, 60, 1]
    for index, date in enumerate(zip(year, month, day)):
        try:
            times[index] += seconds_at(datetime(int(date[0]), int(date[1]), int(date[2])))
        except (ValueError, OverflowError):
            table.source.warn(table.rows[index].line, "the date is not of the calendar; left empty")
            times[index] = np.nan
    return times


def _kept(table: Table, place: Field) -> Indices:
    """As numbers, if all of it is."""
    column = Column(place.title, "")
    own = table.with_field(column, place)
    texts = ["" if is_empty(text) else text for text in own.texts(column)]
    try:
        if any(texts) and all(is_number(text) for text in set(texts) if text):
            return own.numbers(column)
    except FormatError:
        table.source.warn(table.heading.line, f"{place.title} is kept as text")
    return np.array(texts, dtype=object)
