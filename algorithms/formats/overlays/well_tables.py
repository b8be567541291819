"""Reads tables of collars, paths, deviation surveys, temperatures and intervals."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import Interval, TemperatureLog
from ..batch import FileKind
from ..errors import FormatError, quoted
from ..positions import (
    EASTING,
    ELEVATION,
    EPSG,
    ID,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    Place,
    places_in,
)
from ..source import Source
from ..tables.cells import filled_down
from ..tables.columns import DEGREES, METRES, Column, compact
from ..tables.finding import read_tables
from ..tables.table import Table
from ..tables.writing import unguarded
from .las import is_las, read_las
from .structures import PART
from .well_parts import Positions, Survey, WellPart
from .words import KIND, TEMPERATURE, kind_in, temperatures

# Drillers add the datum to the unit: mMDRF is metres of measured depth from the rig floor.
_DEPTH_UNITS = {
    unit + measure + datum: METRES[unit]
    for unit in ("m", "ft", "feet", "metres", "meters")
    for measure in ("", "md", "tvd")
    for datum in ("", "rf", "kb", "rkb", "gl", "chf")
}
WELL = Column(
    "well",
    "well wellname wellid wellno hole holeid holename borehole bhid name hola borhola pozo station",
    is_text=True,
)
MD = Column(
    "md", "md measureddepth depth dept totaldepth td maxdepth eoh dypi profundidad", _DEPTH_UNITS
)
_TVD = Column("tvd", "tvd trueverticaldepth verticaldepth", _DEPTH_UNITS)
_INCLINATION = Column("inclination", "inclination inc incl deviation drift inclinacion", DEGREES)
_DIP = Column("dip", "dip", DEGREES)
_AZIMUTH = Column(
    "azimuth",
    "azimuth azi azim az azm azimuthtrue azimuthgrid gridazimuth bearing azimut stefna",
    DEGREES,
)
TOP = Column("top", "top from topdepth depthfrom mdfrom frommd topmd mdtop desde fra", _DEPTH_UNITS)
BOTTOM = Column(
    "bottom",
    "bottom to base bottomdepth depthto mdto tomd bottommd mdbottom hasta til",
    _DEPTH_UNITS,
)
_LABEL = Column(
    "label",
    "label zone alteration alterationzone markername marker description lithology formation "
    "interval",
    is_text=True,
)
_RUN = Column("log", "log run date", is_text=True)
_COLUMNS = (
    WELL, _LABEL, ID, PART, MD, _TVD, _INCLINATION, _DIP, _AZIMUTH, TOP, BOTTOM, _RUN, KIND,
    TEMPERATURE, EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG,
)  # fmt: skip
_KINDS = {
    "casing": "casing|shoe|liner|fodring",
    "feed zone": "feed|aquifer|losszone|permeab",
    "alteration": "alter|smectit|zeolit|chlorit|epidot|mixedlayer|illit",
}


def _is_heading(found: Collection[Column]) -> bool:
    has = set(found).issuperset
    described = any(
        column in found for column in (TEMPERATURE, _LABEL, KIND, WELL, _INCLINATION, _DIP)
    )
    return (
        has({EASTING, NORTHING})
        or has({LONGITUDE, LATITUDE})
        or has({TOP, BOTTOM})
        or ((MD in found or TOP in found) and described)
    )


def well_files(temperature_unit: str = "c") -> FileKind[WellPart]:
    def read(source: Source) -> list[WellPart]:
        if is_las(source):
            return read_las(source, temperature_unit)
        tables = read_tables(source, _COLUMNS, _is_heading)
        return [
            part
            for table in filter(_is_of_wells, tables)
            for part in _parts(table, temperature_unit, len(tables) > 1)
        ]

    return FileKind(
        read,
        "A table needs headings: well, x, y and elevation for collars; md, inclination and "
        "azimuth for a survey; depth and temperature for a log; or top, bottom and label for "
        "intervals.",
        (".las",),
    )


def _is_of_wells(table: Table) -> bool:
    """A field's folder also holds the positions of faults and of surveys, under no well's name."""
    if any(column in table for column in (WELL, PART, MD, _TVD, TOP)):
        return True
    names = np.array(filled_down(table.texts(ID)))
    same = names[1:] == names[:-1]
    falls = np.diff(table.numbers(ELEVATION))[same]
    # Collars have a row each, and a path keeps going down, or up.
    one_way = max(np.sum(falls <= 0), np.sum(falls >= 0)) > 0.8 * np.isfinite(falls).sum()
    return bool(not same.any() or one_way)


def _parts(table: Table, temperature_unit: str, by_sheet: bool) -> Iterator[WellPart]:
    groups: dict[str, list[int]] = {}
    name = ""
    nameless = (
        table.texts(PART) if WELL not in table and ID not in table else [""] * len(table.rows)
    )
    for index, (text, part) in enumerate(zip(table.texts(WELL if WELL in table else ID), nameless)):
        name = unguarded(text) or part or name
        groups.setdefault(name, []).append(index)
    for name, rows in groups.items():
        own = table.subset(rows)
        first, last = own.rows[0].line, own.rows[-1].line
        where = f"{table.source.path}, " + (
            f"lines {first} to {last}" if last > first else f"line {first}"
        )
        default = table.sheet if by_sheet and table.sheet else table.source.path.stem
        try:
            for content in list(_contents(own, temperature_unit)):
                yield WellPart(name or default, bool(name), where, content)
        except FormatError as error:
            table.source.faults.append(f"{error} (well {name or default})")


def _contents(
    table: Table, temperature_unit: str
) -> Iterator[Positions | Survey | TemperatureLog | Interval]:
    placed = EASTING in table or LONGITUDE in table
    stated_kind = kind_in(f"{table.sheet} {table.source.path.stem}", _KINDS)
    is_marker = (
        MD in table
        and TEMPERATURE not in table
        and (
            not placed
            or bool(stated_kind)
            or (_LABEL in table and "marker" in compact(table.fields[_LABEL].title))
        )
    )
    if _AZIMUTH in table and MD in table and (_INCLINATION in table or _DIP in table):
        yield _survey(table, placed)
    elif TOP in table or is_marker:
        yield from _intervals(table, stated_kind)
    elif placed:
        yield Positions(places_in(table), table.numbers(MD), table.numbers(_TVD))
    if TEMPERATURE in table and MD in table:
        yield from _logs(table, temperature_unit)


def _survey(table: Table, placed: bool) -> Survey:
    table = table.where_given(MD)
    md, azimuth = table.numbers(MD), table.numbers(_AZIMUTH)
    tilt = (
        table.numbers(_INCLINATION) if _INCLINATION in table else 90 - np.abs(table.numbers(_DIP))
    )
    table.refuse(~((md >= 0) & (md < 2e4)), "the measured depth must be from 0 to 20,000 m")
    table.refuse(
        ~((tilt >= 0) & (tilt <= 150)), "the inclination must be from 0 to 150° off the vertical"
    )
    table.refuse(np.isnan(azimuth) & (tilt > 0), "a station that is not vertical needs an azimuth")
    _, order = np.unique(md, return_index=True)
    start = table.subset([int(order[0])])
    # Columns of north and east that start near 0 are offsets from the collar, not its position.
    is_position = placed and (
        LONGITUDE in table or np.abs([start.numbers(EASTING), start.numbers(NORTHING)]).max() > 5e3
    )
    from_grid = "grid" in compact(table.fields[_AZIMUTH].title)
    return Survey(
        md[order],
        tilt[order],
        np.nan_to_num(azimuth[order]),
        from_grid,
        places_in(start)[0] if is_position else Place(),
    )


def _logs(table: Table, temperature_unit: str) -> Iterator[TemperatureLog]:
    md, (temperature, words) = table.numbers(MD), temperatures(table, temperature_unit)
    for row, word in [(row, word) for row, word in zip(table.rows, words) if word][:5]:
        table.source.warn(row.line, f"{quoted(word)} is no temperature; left out")
    runs: Floats = np.array(table.texts(_RUN))
    for run in dict.fromkeys(runs.tolist()):
        known = np.flatnonzero((runs == run) & np.isfinite(md + temperature))
        known = known[np.argsort(md[known], kind="stable")]
        if known.size:
            yield TemperatureLog(run or table.source.path.stem, md[known], temperature[known])


def _intervals(table: Table, stated_kind: str) -> Iterator[Interval]:
    table = table.where_given(TOP if TOP in table else MD)
    top = table.numbers(TOP if TOP in table else MD)
    bottom = np.where(np.isnan(table.numbers(BOTTOM)), top, table.numbers(BOTTOM))
    table.refuse(bottom < top, "the bottom lies above the top")
    title = table.fields[_LABEL].title if _LABEL in table else ""
    for start, end, kind, label in zip(
        top.tolist(), bottom.tolist(), table.texts(KIND), table.texts(_LABEL)
    ):
        found = (
            kind_in(kind, _KINDS)
            or kind
            or kind_in(f"{label} {title}", _KINDS)
            or stated_kind
            or "marker"
        )
        # A single depth of casing is its shoe.
        yield Interval(
            found, label or kind or found, 0.0 if found == "casing" and start == end else start, end
        )
