"""Positions as files state them, and tables of positions."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..geophysics.arrays import Floats
from .names import NameIndex, in_one_spelling, plain_name
from .source import Source
from .tables.cells import filled_down, is_number, parse_number
from .tables.columns import METRES, Column, compact
from .tables.finding import read_tables
from .tables.table import Table
from .tables.writing import unguarded
from .zones import EPSG, systems_in

__all__ = [
    "DISTANCE",
    "EASTING",
    "ELEVATION",
    "EPSG",
    "FILE",
    "ID",
    "LATITUDE",
    "LINE",
    "LONGITUDE",
    "NAME",
    "NORTHING",
    "PLACE_COLUMNS",
    "SITE",
    "Z_OF_A_MAP_IN_FEET",
    "Place",
    "checked_coordinates",
    "coordinates_in",
    "has_coordinates",
    "is_positions_heading",
    "lines_in",
    "match_names",
    "name_column",
    "names_in",
    "on_line",
    "places_in",
    "plain_name",
    "read_positions",
    "stated_place",
    "stations_in",
]


NAME = Column(
    "station",
    "name stod nafn maelistod maeling estacion nombre nom 测点号 点号 测点",
    is_text=True,
    pattern="(n|ndeg|no|nr|num)?(ves|sev|tem|mt)?(ves|sev|station|stn|sta|sounding|sondeo|sondage|point|punto)(name|id|no|nr|number|ndeg)?",
)
# Where a table has both, these name the area or the row, and not the station.
SITE = Column("site", "site sitename siteid location locality stadur sitio", is_text=True)
ID = Column("id", "id label code", is_text=True)
LINE = Column(
    "line",
    "line lineno linenumber lineid linename flightline profile traverse lina linea perfil 线号",
    is_text=True,
)
FILE = Column("file", "file filename source", is_text=True)
_SYSTEM = "(utm|wgs84|nad83|isn93|collar|wellhead|gps){0,2}"
EASTING = Column(
    "x",
    "x e este austur easting east eastings utmx xutm utme utmeast utmeasting xcoord xcoordinate "
    "coordx xloc",
    METRES,
    resembles=f"{_SYSTEM}(x|easting|east)(coord(inate)?s?)?{_SYSTEM}",
    called="coordinate",
    is_chainage=True,
)
NORTHING = Column(
    "y",
    "y n norte nordur northing north northings utmy yutm utmn utmnorth utmnorthing ycoord "
    "ycoordinate coordy yloc",
    METRES,
    resembles=f"{_SYSTEM}(y|northing|north)(coord(inate)?s?)?{_SYSTEM}",
    called="coordinate",
    is_chainage=True,
)


def has_coordinates(found: Collection[Column]) -> bool:
    """Whether the columns hold a whole pair, projected or geographic."""
    return {EASTING, NORTHING} <= set(found) or {LONGITUDE, LATITUDE} <= set(found)


def _hemispheres(positive: str, negative: str) -> dict[str, float]:
    signs = {**dict.fromkeys(positive.split(), 1.0), **dict.fromkeys(negative.split(), -1.0)}
    return {
        prefix + name: sign for name, sign in signs.items() for prefix in ("", "deg", "degrees")
    }


LONGITUDE = Column(
    "longitude",
    "longitude lon long lng londeg longdeg longitudedeg londd longitudedd lengd lengdargrada "
    "longitud gpslon gpslong gpslongitude",
    _hemispheres("e east", "w west o v"),
    pattern="(wgs84|nad83)?(lon|long|longitude)(d|dd|deg)?(wgs84|nad83)?",
)
LATITUDE = Column(
    "latitude",
    "latitude lat latdeg latitudedeg latdd latitudedd breidd breiddargrada latitud gpslat "
    "gpslatitude",
    _hemispheres("n north", "s south"),
    pattern="(wgs84|nad83)?(lat|latitude)(d|dd|deg)?(wgs84|nad83)?",
)
ELEVATION = Column(
    "elevation",
    "elevation elev z altitude alt height groundelevation masl haed elevacion altitud cota zloc "
    "ngvd29 navd88 高程",
    METRES,
    resembles="(land|ground|surf|surface|collar|wellhead|gps|station|site|spring|r?kb|gl){0,3}"
    "(elev|elevation|altitude|rl|z)(gl|r?kb|a?m?sl)?|groundlevel",
)
DISTANCE = Column("distance", "distance dist chainage", METRES, is_chainage=True)
PLACE_COLUMNS = (NAME, SITE, ID, EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG, DISTANCE)

_NO_ELEVATION = (-999.0, -999.25, -9999.0, 9999.0, -99999.0, 99999.0, -32768.0, -9999.99)
_NO_POSITION = (-9999.0, -9999.99, -99999.0, -999999.0, -1e32, 1e32)
_FOOT_M, _HIGHEST_SURVEY_M = 0.3048, 6000
# The heading of a layer's third coordinate where its x and y are feet, and nothing gives its unit.
Z_OF_A_MAP_IN_FEET = "z-loc"


@dataclass(frozen=True)
class Place:
    """Unknown values are NaN.

    x and y are in the system `crs`. Where that is empty, they are longitude and latitude if
    `geographic`, and otherwise in a system that the user must name. `towards` is "E" or "N" where
    the distance along the line was written with a compass letter, and grows that way.
    """

    x: float = math.nan
    y: float = math.nan
    elevation_masl: float = math.nan
    geographic: bool = False
    crs: str = ""
    along_line_m: float = math.nan
    towards: str = ""

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.x) and math.isfinite(self.y)


def stated_place(
    source: Source,
    line: int | None,
    x: float,
    y: float,
    elevation: float,
    geographic: bool,
    crs: str = "",
) -> Place:
    """A position after the checks that every format needs."""
    if x == 0 and y == 0:
        source.warn(None, "a position of 0, 0 is taken as unknown")
        x = y = math.nan
    if x in _NO_POSITION or y in _NO_POSITION:
        source.warn(line, f"a position of {x:g}, {y:g} is taken as unknown")
        x = y = math.nan
    if geographic and abs(y) > 90 and abs(x) <= 90 and abs(y) <= 360:
        source.warn(line, "latitude is beyond 90°, so it is taken as swapped with longitude")
        x, y = y, x
    if geographic and (abs(y) > 90 or abs(x) > 360):
        source.warn(line, f"longitude {x:g}, latitude {y:g} is not on the globe; left unplaced")
        x = y = math.nan
    if geographic and x > 180:
        x -= 360
    if elevation in _NO_ELEVATION or abs(elevation) > 12_000:
        source.warn(None, f"an elevation of {elevation:g} m is taken as unknown")
        elevation = math.nan
    return Place(x, y, elevation, geographic, crs)


def name_column(table: Table) -> Column:
    real = (column for column in (NAME, SITE, ID) if table.has_column(column))
    return next(real, NAME if NAME in table else SITE)


def _degrees(table: Table, column: Column, stem: str) -> Floats:
    """With the minutes and seconds, where those have columns of their own."""
    degrees = table.angles(column)
    negative = np.signbit(degrees)
    for place in table.others:
        part = re.fullmatch(f"{stem}[a-z]*?(min|sec)[a-z]*", compact(place.title))
        if part:
            extra = np.nan_to_num(table.with_field(column, place).angles(column))
            degrees = degrees + np.where(negative, -extra, extra) / (
                60 if part[1] == "min" else 3600
            )
    return degrees


def lines_in(table: Table) -> list[str]:
    """The line of each row."""
    texts = filled_down(table.texts(LINE))
    distinct = list(dict.fromkeys(texts))
    plain = [plain_name(unguarded(text)) for text in distinct]
    names = dict(zip(distinct, in_one_spelling(plain, partial(table.source.warn, None))))
    return [names[text] for text in texts]


def names_in(table: Table) -> list[str]:
    """The station of each row."""
    return filled_down(map(unguarded, table.texts(name_column(table))))


def stations_in(table: Table, names: Sequence[str], places: Sequence[Place]) -> list[str]:
    """The names of the rows, each station in one spelling. A and a at two places stay two."""
    at = {name: (place.x, place.y) for name, place in zip(names, places) if place.is_known}
    return in_one_spelling(
        names, partial(table.source.warn, None), lambda a, b: a in at and at.get(b, at[a]) != at[a]
    )


def places_in(table: Table) -> list[Place]:
    """The place of each row. Longitude and latitude come before x and y, as they need no system."""
    x, y = _degrees(table, LONGITUDE, "lon"), _degrees(table, LATITUDE, "lat")
    geographic = np.isfinite(x + y)
    on_map = _projected(table)
    x, y, systems = (
        np.where(geographic, x, on_map[0]),
        np.where(geographic, y, on_map[1]),
        on_map[2],
    )
    systems = ["" if degrees else system for degrees, system in zip(geographic.tolist(), systems)]
    heights, towards = _elevations(table, set(systems)), table.counts_towards(DISTANCE)
    rows = np.column_stack([x, y, heights, geographic, table.numbers(DISTANCE)]).tolist()
    places = []
    for row, (east, north, height, degrees, along), crs in zip(table.rows, rows, systems):
        place = stated_place(table.source, row.line, east, north, height, bool(degrees), crs)
        places.append(
            place if math.isnan(along) else replace(place, along_line_m=along, towards=towards)
        )
    return places


def coordinates_in(table: Table) -> tuple[Floats, bool, str]:
    """For a long table in one system: x, y and elevation (n, 3), and `geographic` and `crs`."""
    x, y = _degrees(table, LONGITUDE, "lon"), _degrees(table, LATITUDE, "lat")
    geographic, codes = bool(np.isfinite(x + y).any()), set[str]()
    if geographic:
        table.used.update(table.fields[c].index for c in (EASTING, NORTHING, EPSG) if c in table)
    else:
        x, y, systems = _projected(table)
        codes = set(systems)
    if len(codes - {""}) > 1 or (len(codes) > 1 and EPSG not in table):
        raise table.error(
            table.heading.line, "its rows are in several systems. Split it by system."
        )
    stated = np.column_stack([x, y, _elevations(table, codes)])
    del x, y
    return checked_coordinates(table.source, stated, geographic), geographic, "".join(codes)


def _projected(table: Table) -> tuple[Floats, Floats, list[str]]:
    """x and y in the unit of their system, whatever unit their headings name; and that system."""
    x, y = table.numbers(EASTING), table.numbers(NORTHING)
    systems = systems_in(table, y) if EASTING in table else [""] * len(x)
    stated = METRES.get(table.unit(EASTING), math.nan)
    units = {name: table.source.options.system(name).unit_m for name in set(systems)}
    if stated > 0 and any(abs(unit - 1) > 1e-6 for unit in units.values()):
        # A heading's "ft" is the system's own foot, of which there are several.
        unit = np.array([units[name] for name in systems])
        unit = np.where(np.abs(unit / stated - 1) < 1e-4, stated, np.nan_to_num(unit, nan=1))
        x, y = x / unit, y / unit
    return x, y, systems


def _elevations(table: Table, systems: Collection[str]) -> Floats:
    """With no unit of their own they are in that of the vertical system, or else in metres."""
    heights, source = table.numbers(ELEVATION), table.source
    if ELEVATION not in table or table.states_unit(ELEVATION):
        return heights
    facts = source.options.system(next(iter(systems)) if len(systems) == 1 else "")
    if abs(facts.height_unit_m - 1) > 1e-6 and not source.is_layer:
        source.warn(None, "its elevations are read in the unit of the vertical coordinate system")
        return heights * facts.height_unit_m
    if source.is_layer and table.fields[ELEVATION].title == Z_OF_A_MAP_IN_FEET:
        cause = "its x and y are in feet, and its z in no stated unit, so that is read as metres."
        source.warn(None, f"{cause} If it is feet, give the layer a vertical coordinate system")
        return heights
    highest = np.fmax.reduce(heights, None, initial=0)
    table.doubt(ELEVATION, highest > _HIGHEST_SURVEY_M, "m", "few places lie so high", "ft")
    in_feet = any(METRES.get(place.unit) == _FOOT_M for place in table.fields.values())
    in_feet |= abs(facts.unit_m - _FOOT_M) < 1e-4 and EASTING in table and not source.is_layer
    table.doubt(ELEVATION, in_feet and highest, "m", "other lengths here are in feet", "ft")
    return heights


def checked_coordinates(source: Source, stated: Floats, geographic: bool) -> Floats:
    """Positions (n, 3) with NaN for what a receiver writes when it has no fix."""
    x, y, height = stated.T
    if geographic and np.sum(np.abs(y) > 90) > len(y) / 2 > np.sum(np.abs(x) > 90):
        source.warn(None, "latitude is beyond 90°, so it is taken as swapped with longitude")
        x, y = y, x
    lost = np.isnan(x + y) | np.isin(x, _NO_POSITION) | np.isin(y, _NO_POSITION)
    if geographic:
        lost |= (np.abs(y) > 90) | (np.abs(x) > 360)
        x = np.where(x > 180, x - 360, x)
    # On a local grid, 0, 0 is a station like any other.
    if geographic or np.abs(y[~lost]).max(initial=0) > 50_000:
        lost |= (x == 0) & (y == 0)
    height = np.where(np.isin(height, _NO_ELEVATION) | (np.abs(height) > 12_000), np.nan, height)
    return np.where(
        lost[:, None] & [True, True, bool((~lost).any())], np.nan, np.column_stack([x, y, height])
    )


def is_positions_heading(columns: Collection[Column]) -> bool:
    named = any(column in columns for column in (NAME, SITE, ID, FILE))
    pairs = ({EASTING, NORTHING}, {LONGITUDE, LATITUDE}, {DISTANCE}, {ELEVATION})
    return named and any(pair <= set(columns) for pair in pairs)


def on_line(line: str, station: str) -> str:
    """The name of a station whose number comes again on other lines."""
    return f"{line}-{station}" if line else station


def _listed_names(table: Table) -> list[str]:
    names, lines = names_in(table), lines_in(table)
    repeats = len(set(zip(lines, names))) > 1.2 * len(set(names))
    return (
        [on_line(line, plain_name(name)) for line, name in zip(lines, names)] if repeats else names
    )


def read_positions(source: Source) -> list[tuple[str, Place]]:
    """Names and places from a table or a layer."""
    tables = read_tables(source, (*PLACE_COLUMNS, FILE, LINE), is_positions_heading)
    tables = [table.tolerant() for table in tables]
    found = [
        (name, place)
        for table in tables
        for *names, place in zip(_listed_names(table), table.texts(FILE), places_in(table))
        for name in dict.fromkeys(names[: 1 + table.has_column(FILE)])
        if name
    ]
    if not tables:
        found = _without_heading(source)
    if not found:
        raise source.error(
            None,
            "no positions were found. The table needs a heading with station, and with x and y "
            "or longitude and latitude.",
        )
    return found


def _without_heading(source: Source) -> list[tuple[str, Place]]:
    """Rows of a name and pairs of coordinates, such as loop corners, if their order is certain."""
    found: list[tuple[str, Place]] = []
    for line, text in enumerate(source.lines, start=1):
        name, *values = re.split(r"\s*[,;\t]\s*|\s+", text.strip())
        if not name:
            continue
        if len(values) < 2 or len(values) % 2 or not all(map(is_number, values)):
            return []
        try:
            pairs = np.reshape([parse_number(value) for value in values], (-1, 2))
        except ValueError:
            return []
        if not (np.all(np.abs(pairs) <= 180) and np.all(np.abs(pairs).max(axis=1) > 90)):
            return []
        found += [(name, stated_place(source, line, x, y, math.nan, True)) for x, y in pairs]
    return found


def match_names(wanted: Sequence[str], listed: Collection[str]) -> str | None:
    """The listed name that means the first of `wanted` to be found.

    Letter case is ignored; failing that, so are separators and leading zeros, as long as only
    one name then fits. `names.matches` does this for many, and says what it joined.
    """
    found = NameIndex(listed).find(wanted)
    return found[1] if found else None
