"""Reads tables of collars, paths, deviation surveys, temperatures and intervals."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Union

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import Interval, TemperatureLog
from ...geophysics.heat.recovery import hours_in
from ...geophysics.wording import listing
from ..errors import FormatError, quoted
from ..positions import (
    EASTING,
    ELEVATION,
    ID,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    places_in,
)
from ..source import Source
from ..subjects import WELLS, FileKind
from ..tables.cells import filled_down, is_number
from ..tables.columns import Column, compact, recognise
from ..tables.finding import read_tables, tables_on
from ..tables.sheets import BLANKS, Row, Sheet, split_lines
from ..tables.table import Table
from ..tables.writing import unguarded
from .las import is_las, read_las
from .structures import PART
from .well_columns import ALL, AZIMUTH, BOTTOM, DIP, INCLINATION, LABEL, MD, RUN, TOP, TVD, WELL
from .well_depths import downward, temperature_log
from .well_parts import MEASURED, SUBSEA, Positions, Survey, WellPart, datum_of
from .well_surveys import survey_from
from .words import KIND, TEMPERATURE, is_guess, kind_in, temperature_fields, temperatures

__all__ = ["BOTTOM", "MD", "TOP", "WELL", "well_files"]


_MOST_ROWS, _DEEPEST_USUAL_M = 2_000_000, 6000
_OF_A_FILE = "(?i)directional|deviation|survey|path|trajectory|log|well"
_KINDS = {
    "casing": "casing|shoe|liner|fodring",
    "feed zone": "feed|aquifer|losszone|permeab",
    "alteration": "alter|smectit|zeolit|chlorit|epidot|mixedlayer|illit",
}


_Content = Union[Positions, Survey, TemperatureLog, Interval]


def _is_heading(found: Collection[Column]) -> bool:
    has = set(found).issuperset
    described = any(
        column in found for column in (TEMPERATURE, LABEL, KIND, WELL, INCLINATION, DIP)
    )
    return (
        has({EASTING, NORTHING})
        or has({LONGITUDE, LATITUDE})
        or has({TOP, BOTTOM})
        or has({ELEVATION, TEMPERATURE})
        or has({ELEVATION, WELL, LABEL})
        or ((MD in found or TVD in found or TOP in found) and described)
    )


def well_files(temperature_unit: str = "c") -> FileKind[WellPart]:
    def read(source: Source) -> list[WellPart]:
        if is_las(source):
            return read_las(source, temperature_unit)
        tables = read_tables(source, ALL, _is_heading, _MOST_ROWS) or _headed_by_name(source)
        return [
            part
            for table in filter(_is_of_wells, tables)
            for part in _parts(table.tolerant(), temperature_unit, len(tables) > 1)
        ]

    return FileKind(
        read,
        "A table needs headings: well, x, y and elevation for collars; md, inclination and "
        "azimuth for a survey; depth and temperature for a log; or top, bottom and label for "
        "intervals.",
        (".las",),
        WELLS,
    )


def _headed_by_name(source: Source) -> list[Table]:
    """Rows of bare numbers, in a file whose name lists their columns after the well's name."""
    rows = (
        [] if source.is_workbook or not source.is_short else split_lines(source.head, BLANKS).rows
    )
    if not rows or not all(is_number(cell) for row in rows[:20] for cell in row.cells):
        return []
    words, width = re.split(r"[\s_]+", source.path.stem), len(rows[0].cells)
    for start in range(len(words) - width + 1):
        titles = words[start : start + width]
        found = {heading.column for title in titles if (heading := recognise(title, ALL))}
        if len(found) == width and _is_heading(found):
            well = "-".join(word for word in words[:start] if not re.fullmatch(_OF_A_FILE, word))
            source.warn(None, f"it has no headings, so by its name they are {', '.join(titles)}")
            named = [Row(row.line, [*row.cells, well]) for row in rows]
            sheet = Sheet("", [Row(0, [*titles, "well"]), *named], BLANKS)
            return list(tables_on(sheet, source, ALL, _is_heading))
    return []


def _is_of_wells(table: Table) -> bool:
    """A field's folder also holds the positions of faults and of surveys, under no well's name."""
    if any(column in table for column in (WELL, PART, MD, TVD, TOP)) or not _is_placed(table):
        return True
    names = np.array(filled_down(table.texts(ID)))
    same = names[1:] == names[:-1]
    falls = np.diff(table.numbers(ELEVATION))[same]
    # Collars have a row each, and a path keeps going down, or up.
    one_way = max(np.sum(falls <= 0), np.sum(falls >= 0)) > 0.8 * np.isfinite(falls).sum()
    return bool(not same.any() or one_way)


def _parts(table: Table, temperature_unit: str, by_sheet: bool) -> Iterator[WellPart]:
    _doubt_depths(table)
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
            for content, datum in list(_contents(own, temperature_unit)):
                yield WellPart(name or default, bool(name), where, content, datum)
        except FormatError as error:
            table.source.faults.append(f"{error} (well {name or default})")


def _is_placed(table: Table) -> bool:
    return EASTING in table or LONGITUDE in table


def _doubt_depths(table: Table) -> None:
    if AZIMUTH in table and (LONGITUDE in table or table.states_unit(TVD)):
        return  # a survey's other columns show its unit
    in_feet = any(place.unit.startswith(("ft", "feet")) for place in table.fields.values())
    for column in (MD, TOP, BOTTOM, *([] if MD in table else [TVD])):
        if column in table and not table.states_unit(column):
            deepest = np.fmax.reduce(np.abs(table.numbers(column)), None, initial=0)
            table.doubt(column, deepest > _DEEPEST_USUAL_M, "m", "few wells are so deep", "ft")
            table.doubt(column, in_feet, "m", "other lengths here are in feet", "ft")
            is_fahrenheit = table.unit(TEMPERATURE).endswith(("f", "fahrenheit"))
            table.doubt(column, is_fahrenheit, "m", "its temperatures are in °F", "ft")


def _contents(table: Table, temperature_unit: str) -> Iterator[tuple[_Content, str]]:
    """Each with the datum of its depths."""
    placed, warn = _is_placed(table), partial(table.source.warn, None)
    stated_kind = kind_in(f"{table.sheet} {table.source.path.stem}", _KINDS)
    depth = next((column for column in (MD, TVD, ELEVATION) if table.has_column(column)), MD)
    is_marker = (
        ((depth in table and not placed) or MD in table)
        and TEMPERATURE not in table
        and (
            not placed
            or bool(stated_kind)
            or (LABEL in table and "marker" in compact(table.fields[LABEL].title))
        )
    )
    is_total = MD in table and re.match("total|td|eoh|max|final", compact(table.fields[MD].title))
    if AZIMUTH in table and MD in table and (INCLINATION in table or DIP in table):
        yield survey_from(table, placed), MEASURED
    elif (
        is_marker and not (TOP in table or is_total or stated_kind) and (unknown := _unread(table))
    ):
        raise table.error(
            table.heading.line,
            f"it has depths and {listing(unknown)}, but no temperature, no inclination with an "
            "azimuth, and no label",
        )
    elif TOP in table or (is_marker and not is_total):
        yield from _intervals(table, TOP if TOP in table else depth, stated_kind)
    elif placed or is_total:
        md, tvd = (downward(table.numbers(column), warn) for column in (MD, TVD))
        yield Positions(places_in(table), md, tvd), MEASURED
    # A collar's elevation is not the level of a reading.
    is_logged = depth is MD or not placed or len(set(table.texts(depth))) > 1
    if TEMPERATURE in table and depth in table and is_logged:
        yield from _logs(table, depth, temperature_unit)


def _unread(table: Table) -> list[str]:
    """What shows that rows of depths with no label are measurements, and no markers."""
    if LABEL in table or KIND in table:
        return []
    angles = [table.fields[column] for column in (INCLINATION, DIP, AZIMUTH) if column in table]
    measured = [p for p in table.others if any(is_number(r.cell(p.index)) for r in table.rows[:9])]
    return [place.title for place in (*angles, *measured)]


def _depths(table: Table, column: Column) -> tuple[Floats, str]:
    place = table.fields[column]
    datum, sign = (SUBSEA, -1.0) if column is ELEVATION else datum_of(place.title + place.unit)
    depth = sign * table.numbers(column)
    return depth if datum == SUBSEA else downward(depth, partial(table.source.warn, None)), datum


def _logs(table: Table, column: Column, unit: str) -> Iterator[tuple[TemperatureLog, str]]:
    """A log a run, and a column of temperature."""
    (depth, datum), warn = _depths(table, column), partial(table.source.warn, None)
    runs: Floats = np.array(table.texts(RUN))
    # Beside a collar, such as "max temp" is at no known depth.
    is_collar = _is_placed(table) and np.unique(depth).size < 2
    places = [p for p in temperature_fields(table) if not (is_collar and is_guess(p))]
    read: list[Floats] = []
    for place in places:
        own = table.with_field(TEMPERATURE, place)
        temperature, words = temperatures(own, unit)
        for row, word in [(row, word) for row, word in zip(table.rows, words) if word][:5]:
            table.source.warn(row.line, f"{quoted(word)} is no temperature; left out")
        if any(np.allclose(temperature, other, atol=0.3, rtol=0, equal_nan=True) for other in read):
            continue  # the same in another unit
        read.append(temperature)
        _doubt_temperatures(own, depth * np.nan if datum == SUBSEA else depth, temperature, unit)
        is_told = len(places) > 1 or math.isfinite(hours_in(place.title))
        for run in dict.fromkeys(runs.tolist()):
            name = " ".join(filter(None, [run, place.title if is_told else ""]))
            rows = runs == run
            if log := temperature_log(
                name or table.source.path.stem, depth[rows], temperature[rows], datum, warn
            ):
                yield log, datum


def _doubt_temperatures(table: Table, depth_m: Floats, temperature_c: Floats, unit: str) -> None:
    if unit == "c" and np.isfinite(temperature_c).any():
        coldest, hottest = np.nanmin(temperature_c), np.nanmax(temperature_c)
        at_top = np.nanmin(np.append(temperature_c[depth_m < 30], np.inf))
        in_feet = any(place.unit.startswith(("ft", "feet")) for place in table.fields.values())
        for is_doubtful, why, other in (
            (coldest > 270 and np.isfinite(at_top), "it is over 270 at the surface", "K"),
            (40 < at_top < 90, "it is from 40 to 90 at the surface", "°F"),
            (hottest > 400 and coldest <= 270, "few wells pass 400 °C", "°F"),
            (in_feet, "its depths are in feet", "°F"),
        ):
            table.doubt(TEMPERATURE, is_doubtful, "°C", why, other)


def _intervals(table: Table, column: Column, stated_kind: str) -> Iterator[tuple[Interval, str]]:
    """A row that cannot be right is named and left out."""

    def ends(table: Table) -> tuple[Floats, Floats, str]:
        top, datum = _depths(table, column)
        bottom, other = _depths(table, BOTTOM) if BOTTOM in table else (top, datum)
        if other not in (datum, MEASURED):
            raise table.error(table.heading.line, "top and bottom are different kinds of depth")
        if datum == SUBSEA and other == MEASURED:  # "Top (masl), Bottom"
            bottom = datum_of(table.fields[column].title)[1] * table.numbers(BOTTOM)
        return top, np.where(np.isnan(bottom), top, bottom), datum

    table = table.where_given(column)
    top, bottom, datum = ends(table)
    kept = table.without(bottom < top, "the bottom lies above the top")
    if kept is not table:
        table, top, bottom = kept, top[bottom >= top], bottom[bottom >= top]
    title = table.fields[LABEL].title if LABEL in table else ""
    for start, end, kind, label in zip(
        top.tolist(), bottom.tolist(), table.texts(KIND), table.texts(LABEL)
    ):
        found = (
            kind_in(kind, _KINDS)
            or kind
            or kind_in(f"{label} {title}", _KINDS)
            or stated_kind
            or "marker"
        )
        # A single depth of casing is its shoe.
        start = -np.inf if found == "casing" and start == end else start
        yield (
            Interval(
                found, label or kind or found, max(start, 0.0) if datum != SUBSEA else start, end
            ),
            datum,
        )
