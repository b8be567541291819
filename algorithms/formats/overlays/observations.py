"""Reads springs, fumaroles, earthquakes and other values at points."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dummies import dummies_among
from ...geophysics.geology.observations import Observation, grade_of
from ...geophysics.wording import listing
from ..earthquakes.catalogues import catalogue_files
from ..earthquakes.depths import DEPTH, depth_unit, possible_depths
from ..earthquakes.event_types import only_earthquakes
from ..earthquakes.record import Catalogue
from ..errors import quoted
from ..positions import (
    EASTING,
    ELEVATION,
    EPSG,
    ID,
    LATITUDE,
    LONGITUDE,
    NAME,
    NORTHING,
    SITE,
    Place,
    has_coordinates,
    places_in,
)
from ..source import Source
from ..subjects import EARTHQUAKES, SPRINGS, FileKind
from ..tables.cells import is_empty, parse_number
from ..tables.columns import Column, compact, recognise
from ..tables.finding import read_tables
from ..tables.table import Field, Table
from ..tables.writing import unguarded
from .structures import PART
from .words import KIND, TEMPERATURE, is_guess, kind_in, temperature_fields, temperatures

__all__ = [
    "DEPTH",
    "GRADE_WORDS",
    "KIND_WORDS",
    "ObservationRecord",
    "depth_unit",
    "earthquake_files",
    "kept_cells",
    "merged_temperatures",
    "observation_files",
]


_NAME = Column(
    "name",
    f"springname spring fumarole feature event {NAME.spellings} {SITE.spellings}",
    is_text=True,
    pattern=NAME.pattern,
)
_GRADE = Column("grade", "grade", is_text=True)
_OF_SOIL = re.compile(r"soil|ground(?![ _-]?water)|suelo", re.IGNORECASE)
_READ = (_NAME, KIND, _GRADE, PART, EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG)
KIND_WORDS = {
    "fumarole": "fumar|steam|solfat|gufu",
    "spring": "spring|laug|hver|manantial",
    "earthquake": "quake|seism|skjalft",
}
GRADE_WORDS = {
    "boiling": "^b$|boil|sjod",
    "hot": "^h$|hot|heit|caliente",
    "warm": "^w$|warm|volg|tibi",
    "cold": "^c$|cold|cool|kalt|kold|fri",
}


@dataclass(frozen=True, eq=False)
class ObservationRecord:
    observation: Observation
    place: Place


def observation_files(
    temperature_unit: str = "c", subject: str = SPRINGS
) -> FileKind[ObservationRecord]:
    """`temperature_unit` is "c" or "f", for a column that names none.

    Among mixed files it takes those of `subject`; or, if that is empty, all.
    """

    def read(source: Source) -> list[ObservationRecord]:
        tables = read_tables(source, (*_READ, ID, TEMPERATURE, DEPTH), has_coordinates)
        if not tables and subject == EARTHQUAKES:
            return earthquake_files().read(source)
        return [record for table in tables for record in _records(table, temperature_unit)]

    expected = "It needs points, or a table with x and y, or longitude and latitude."
    return FileKind(read, expected, (), subject, takes_any=True)


def earthquake_files() -> FileKind[ObservationRecord]:
    """Whatever the reader of catalogues reads, as points."""
    catalogues = catalogue_files()

    def read(source: Source) -> list[ObservationRecord]:
        return [record for one in catalogues.read(source) for record in _events(one)]

    expected = "It needs points, or a catalogue with longitude and latitude, or x and y."
    return FileKind(read, expected, (), EARTHQUAKES)


def _events(catalogue: Catalogue) -> list[ObservationRecord]:
    rows = np.column_stack([catalogue.positions, catalogue.depth_m, catalogue.magnitude]).tolist()
    return [
        ObservationRecord(
            Observation(
                name,
                "earthquake",
                depth_m=depth,
                others={"magnitude": f"{size:g}" if math.isfinite(size) else ""},
            ),
            Place(x, y, geographic=catalogue.geographic, crs=catalogue.crs),
        )
        for name, (x, y, depth, size) in zip(catalogue.names, rows)
    ]


def _records(table: Table, temperature_unit: str) -> list[ObservationRecord]:
    source, table = table.source, table.tolerant()
    is_catalogue = any(re.fullmatch("mag|magnitude|ml|mw", compact(t)) for t in table.heading.cells)
    if DEPTH in table and (
        is_catalogue or kind_in(" ".join({*table.texts(KIND)}), KIND_WORDS) == "earthquake"
    ):
        table = only_earthquakes(table, _NAME if _NAME in table else ID)
    temperature, words = merged_temperatures(table, temperature_unit)
    unit = depth_unit(table)
    names = [
        "" if is_empty(name) else name for name in table.texts(_NAME if _NAME in table else ID)
    ]
    kept = [
        place for column, place in table.fields.items() if column not in _READ and not place.stated
    ]
    kept = sorted(
        kept + [place for place in table.others if not recognise(place.title, _READ[3:])],
        key=lambda p: p.index,
    )
    usual = kind_in(
        f"{source.path.stem} {getattr(table.fields.get(_NAME), 'title', '')}", KIND_WORDS
    )
    usual = usual or ("earthquake" if is_catalogue and DEPTH in table else "")
    if TEMPERATURE not in table and kept and not source.is_open_layer and DEPTH not in table:
        titles = listing([place.title for place in kept])
        source.warn(table.heading.line, f"no heading is known as the temperature. It has {titles}")
    is_of_water = TEMPERATURE in table and not _OF_SOIL.search(table.fields[TEMPERATURE].title)
    usual = usual or ("spring" if is_of_water else "point")
    table.used.update(place.index for place in kept)
    records, cells = [], {place.title: kept_cells(table, place) for place in kept}
    for index, (row, stated, said, place, depth) in enumerate(
        zip(
            table.rows,
            table.texts(KIND),
            table.texts(_GRADE),
            places_in(table),
            possible_depths(source, table.numbers(DEPTH, unit)).tolist(),
        )
    ):
        grade = grade_of(temperature[index]) or kind_in(words[index] or said, GRADE_WORDS)
        if words[index] and not grade:
            source.warn(
                row.line, f"{quoted(words[index])} is no temperature, and is kept as text only"
            )
        kind = (
            kind_in(stated, KIND_WORDS)
            or stated
            or kind_in(names[index], {"fumarole": "fumarole"})
            or usual
        )
        others = {title: texts[index] for title, texts in cells.items()}
        found = Observation(
            unguarded(names[index]), kind, float(temperature[index]), grade, depth, others
        )
        records.append(ObservationRecord(found, place))
    if (
        usual == "spring"
        and not table.unit(TEMPERATURE)
        and np.sum(temperature > 105) > 0.2 * np.isfinite(temperature).sum()
    ):
        source.warn(
            table.heading.line,
            "many temperatures are over 105 °C. If they are °F, set TEMPERATURE_UNIT.",
        )
    return records


def kept_cells(table: Table, place: Field) -> list[str]:
    """A column of the user's as it is written, but for its dummies."""
    texts = [row.cell(place.index) for row in table.rows]
    if not any(text.startswith(("-99", "-3276", "-1e3", "-1E3")) for text in texts):
        return texts
    values = np.array(
        [
            parse_number(t) if re.fullmatch(r"-?\d+(\.\d+)?([eE]\+?\d\d?)?", t) else np.nan
            for t in texts
        ]
    )
    found = [dummy for dummy in (*dummies_among(values), *table.dummies) if dummy < 0]
    if found and not recognise(place.title, (TEMPERATURE, DEPTH)):
        table.source.warn(None, f"{found[0]:.10g} under {quoted(place.title)} is taken as no value")
    return ["" if value in found else text for text, value in zip(texts, values.tolist())]


def merged_temperatures(table: Table, unit: str) -> tuple[Floats, list[str]]:
    """From all the columns of temperature. One in Celsius comes first, as it was not converted."""
    first = table.fields.get(TEMPERATURE)
    places = sorted(temperature_fields(table), key=lambda place: place is not first)
    if first and len(places) > 1 and any(map(is_guess, places)):
        places = [place for place in places if place is first or not is_guess(place)]
        table.source.warn(
            table.heading.line, f"the temperature is taken from {quoted(first.title)}"
        )
    values, words = np.full(len(table.rows), math.nan), [""] * len(table.rows)
    for place in sorted(places, key=lambda place: not compact(place.unit).endswith("c")):
        more, more_words = temperatures(table.with_field(TEMPERATURE, place), unit)
        values = np.where(np.isnan(values), more, values)
        words = [first or second for first, second in zip(words, more_words)]
    return values, words
