"""Plain tables of magnetic readings, a row a reading, and notebooks with a column a line."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.magnetics.readings import is_total_field
from ..errors import FormatError, quoted
from ..positions import (
    DISTANCE,
    EASTING,
    ELEVATION,
    EPSG,
    LATITUDE,
    LINE,
    LONGITUDE,
    NORTHING,
    coordinates_in,
    lines_in,
)
from ..source import Source
from ..tables.columns import METRES, Column, compact
from ..tables.finding import MOST_READINGS, read_tables
from ..tables.rows import PackedRows
from ..tables.table import Field, Table
from ..tables.times import DATE, TIME, date_in_name, moments_in
from ..tables.writing import unguarded
from .record import ON_LINE, ReadingOptions, ReadingSet, stands_still, with_signal

__all__ = ["FIELD_COLUMNS", "columns_for", "read_magnetic_table"]


_NANOTESLAS = dict.fromkeys(
    ("nt", "nanotesla", "nanoteslas", "gamma", "gammas", "γ"), 1.0
) | dict.fromkeys(("ut", "microtesla", "kgamma", "kγ"), 1e3)
# The best first: a table may hold the same readings at several stages.
FIELD_COLUMNS = tuple(
    Column("total field", spellings, _NANOTESLAS)
    for spellings in (
        "totalfield totalmagneticfield totalintensity campototal heildarsvid",
        "tmi totalmagneticintensity",
        "mag magfield magneticfield magnetics magnetic field f tf btotal btot reading magreading "
        "nt gamma gammas segulsvid",
        "magfilt magcorr magcor maglev magfinal magraw rawmag mag1",
        "totalfieldanomaly anomaly magneticanomaly maganomaly rmf rmi residual deltat deltaf dt "
        "df anomalia",
        "value base basemag basefield",
    )
)
_STATION = Column("station", "station stn sta picket position pos stod", METRES, is_chainage=True)
_QUALITY = Column("quality", "sq signalquality")
_COLUMNS = (
    *FIELD_COLUMNS,
    LINE,
    DATE,
    TIME,
    EASTING,
    NORTHING,
    LONGITUDE,
    LATITUDE,
    ELEVATION,
    EPSG,
    DISTANCE,
    _STATION,
    _QUALITY,
)
_OTHER = Column("number", "")
_REPEAT = re.compile(r"read|rep|sensor|mag|nt|field|value", re.IGNORECASE)
_BASE = re.compile(r"base?|bs|base ?station", re.IGNORECASE)


@cache
def columns_for(options: ReadingOptions) -> tuple[Column, ...]:
    chosen = Column("total field", compact(options.column), _NANOTESLAS)
    return (chosen, *_COLUMNS) if options.column else _COLUMNS


def read_magnetic_table(
    source: Source, options: ReadingOptions, rows: PackedRows | None = None
) -> list[ReadingSet]:
    """`rows` are all those of a long table, of which `source` holds only the start."""
    columns = columns_for(options)
    fields = columns[:1] if options.column else FIELD_COLUMNS

    def is_heading(found: Collection[Column]) -> bool:
        places = (
            {EASTING, NORTHING},
            {LONGITUDE, LATITUDE},
            {DISTANCE},
            {_STATION},
            {TIME},
            {DATE},
        )
        return any(field in found for field in fields) and any(p <= set(found) for p in places)

    sets, said = [], len(source.warnings)
    for start in read_tables(source, columns, is_heading, MOST_READINGS):
        table = start if rows is None else replace(start, rows=rows, all_rows=rows)
        filled = (
            field
            for field in fields
            if table.has_column(field) and any(any(part.texts(field)) for part in table.parts())
        )
        chosen = next(filled, None)
        if chosen is None:
            raise table.error(table.heading.line, "no row has a reading")
        if sum(map(table.has_column, fields)) > 1:
            title = quoted(table.fields[chosen].title)
            source.warn(
                None, f"the readings are taken from {title}. For another column, set HEADING"
            )
        sets += _without_base_visits(_reading_set(table.tolerant(), chosen, options))
    if not sets:
        del source.warnings[said:]
    return sets or _side_by_side_lines(source, options)


def _reading_set(table: Table, field: Column, options: ReadingOptions) -> ReadingSet:
    source = table.source
    time = moments_in(table, date_in_name(source.path.name) or options.day)
    positions, geographic, crs = coordinates_in(table)
    lines = lines_in(table)
    time = _between_timed_rows(source, time, lines)
    along = next((column for column in (DISTANCE, _STATION) if table.has_column(column)), None)
    found = ReadingSet(
        source.path.name + (f" ({table.sheet})" if table.sheet else ""),
        with_signal(table.numbers(field)),
        time,
        positions,
        lines,
        geographic=geographic,
        crs=crs,
        quality=table.numbers(_QUALITY) if _QUALITY in table else None,
        others=_other_columns(table, field),
    )
    if along and np.isnan(positions[:, 0]).all():
        at_base = np.array([bool(_BASE.fullmatch(text)) for text in table.texts(along)])
        positions[~at_base, 1] = table.subset(np.flatnonzero(~at_base).tolist()).numbers(along)
        usual = table.title or table.sheet or source.path.stem
        lines = ["base" if base else line or usual for base, line in zip(at_base, lines)]
        found = replace(found, layout=ON_LINE, lines=lines, towards=table.counts_towards(along))
    return replace(found, is_base=stands_still(positions, time, geographic))


def _between_timed_rows(source: Source, time_s: Floats, lines: list[str]) -> Floats:
    """A notebook often has the time at the ends of each line alone."""
    gaps = np.isnan(time_s)
    if gaps.all() or not gaps.any():
        return time_s
    time_s, names = time_s.copy(), np.array(lines, dtype=object)
    for rows in np.split(np.arange(names.size), np.flatnonzero(names[1:] != names[:-1]) + 1):
        timed = rows[~gaps[rows]]
        if 0 < timed.size < rows.size:
            time_s[rows] = np.interp(rows, timed, time_s[timed])
            source.warn(None, "rows with no time get one from the timed rows of their line")
    return time_s


def _other_columns(table: Table, chosen: Column) -> dict[str, Floats]:
    """The user's other columns, so that an import loses none."""
    unused = [
        table.fields[column]
        for column in FIELD_COLUMNS
        if table.has_column(column) and column is not chosen
    ]
    others = {}
    for place in sorted([*table.others, *unused], key=lambda place: place.index):
        own = replace(table, is_tolerant=False).with_field(
            _OTHER, Field(place.title, "", place.index)
        )
        try:
            others[place.title] = own.numbers(_OTHER)
        except FormatError:
            others[place.title] = np.array(list(map(unguarded, own.texts(_OTHER))), dtype=object)
    return others


def _without_base_visits(found: ReadingSet) -> list[ReadingSet]:
    """A crew with one magnetometer comes back to a base now and then, and calls that line base."""
    names = {name for name in set(found.lines) if _BASE.fullmatch(name)}
    if not names or np.isnan(found.time_s).all():
        return [found]
    visits = np.array([line in names for line in found.lines])
    return [
        replace(
            found,
            total_field_nt=found.total_field_nt[rows],
            time_s=found.time_s[rows],
            positions=found.positions[rows],
            lines=[line for line, kept in zip(found.lines, rows) if kept],
            quality=None if found.quality is None else found.quality[rows],
            is_base=is_base,
            others={name: values[rows] for name, values in found.others.items()},
        )
        for rows, is_base in ((~visits, False), (visits, True))
        if rows.any()
    ]


def _side_by_side_lines(source: Source, options: ReadingOptions) -> list[ReadingSet]:
    """Distances down the page, and beside them a column of total field for each line."""
    sets: list[ReadingSet] = []
    for table in read_tables(
        source, (DISTANCE, _STATION, LINE), lambda found: bool({DISTANCE, _STATION} & set(found))
    ):
        if table.has_column(LINE) or any(_REPEAT.match(place.title) for place in table.others):
            raise table.error(
                table.heading.line,
                "no heading is known as the total field. Name its column in HEADING",
            )
        along = DISTANCE if table.has_column(DISTANCE) else _STATION
        for place in table.others:
            try:
                values = table.tolerant().with_field(_OTHER, place).numbers(_OTHER)
            except FormatError as error:
                if sets:
                    source.faults.append(str(error))
                continue
            given = np.isfinite(values)
            if is_total_field(values) and np.nanmedian(values) < 80_000:
                positions = np.outer(table.numbers(along), [np.nan, 1, np.nan])[given]
                time = moments_in(table, date_in_name(source.path.name) or options.day)[given]
                lines = [place.title] * len(time)
                sets.append(
                    ReadingSet(
                        source.path.name,
                        with_signal(values[given]),
                        time,
                        positions,
                        lines,
                        ON_LINE,
                        towards=table.counts_towards(along),
                    )
                )
    return sets
