"""Reads springs, fumaroles, earthquakes and other values at points."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.observations import Observation, grade_of
from ..batch import FileKind
from ..errors import FormatError, quoted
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
    places_in,
)
from ..source import Source
from ..tables.columns import METRES, Column, compact, recognise
from ..tables.finding import read_tables
from ..tables.table import Table
from ..tables.writing import unguarded
from .structures import PART
from .words import KIND, TEMPERATURE, kind_in, temperatures

_NAME = Column(
    "name",
    f"springname spring fumarole feature event {NAME.spellings} {SITE.spellings}",
    is_text=True,
    pattern=NAME.pattern,
)
DEPTH = Column("depth", "depth dypi profundidad focaldepth", METRES)
_GRADE = Column("grade", "grade", is_text=True)
_READ = (_NAME, KIND, _GRADE, PART, EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG)
_KINDS = {
    "fumarole": "fumar|steam|solfat|gufu",
    "spring": "spring|laug|hver|manantial",
    "earthquake": "quake|seism|skjalft",
}
_GRADES = {
    "boiling": "^b$|boil|sjod",
    "hot": "^h$|hot|heit|caliente",
    "warm": "^w$|warm|volg|tibi",
    "cold": "^c$|cold|cool|kalt|kold|fri",
}


@dataclass(frozen=True, eq=False)
class ObservationRecord:
    observation: Observation
    place: Place


def observation_files(temperature_unit: str = "c") -> FileKind[ObservationRecord]:
    """`temperature_unit` is "c" or "f", for a column that names none."""

    def is_heading(found: Collection[Column]) -> bool:
        return {EASTING, NORTHING} <= set(found) or {LONGITUDE, LATITUDE} <= set(found)

    def read(source: Source) -> list[ObservationRecord]:
        tables = read_tables(source, (*_READ, ID, TEMPERATURE, DEPTH), is_heading)
        return [record for table in tables for record in _records(table, temperature_unit)]

    return FileKind(read, "It needs points, or a table with x and y, or longitude and latitude.")


def _records(table: Table, temperature_unit: str) -> list[ObservationRecord]:
    source = table.source
    temperature, words = _temperatures(table, temperature_unit)
    unit = depth_unit(table)
    names = table.texts(_NAME if _NAME in table else ID)
    kept = [
        place for column, place in table.fields.items() if column not in _READ and not place.stated
    ]
    kept = sorted(
        kept + [place for place in table.others if not recognise(place.title, _READ[3:])],
        key=lambda p: p.index,
    )
    usual = kind_in(f"{source.path.stem} {getattr(table.fields.get(_NAME), 'title', '')}", _KINDS)
    usual = usual or ("spring" if TEMPERATURE in table else "point")
    records = []
    for index, (row, stated, said) in enumerate(
        zip(table.rows, table.texts(KIND), table.texts(_GRADE))
    ):
        one = table.subset([index])
        try:
            (place,), depth = places_in(one), float(one.numbers(DEPTH, unit)[0])
        except FormatError as error:
            source.faults.append(str(error))
            continue
        grade = grade_of(temperature[index]) or kind_in(words[index] or said, _GRADES)
        if words[index] and not grade:
            source.warn(
                row.line, f"{quoted(words[index])} is no temperature, and is kept as text only"
            )
        kind = (
            kind_in(stated, _KINDS)
            or stated
            or kind_in(names[index], {"fumarole": "fumarole"})
            or usual
        )
        others = {field.title: row.cell(field.index) for field in kept}
        found = Observation(
            unguarded(names[index]), kind, float(temperature[index]), grade, depth, others
        )
        records.append(ObservationRecord(found, place))
    if (
        usual == "spring"
        and not table.unit(TEMPERATURE)
        and np.sum(temperature > 105) > 0.2 * temperature.size
    ):
        source.warn(
            table.heading.line,
            "many temperatures are over 105 °C. If they are °F, set TEMPERATURE_UNIT.",
        )
    return records


def _temperatures(table: Table, unit: str) -> tuple[Floats, list[str]]:
    """From all the columns of temperature. One in Celsius comes first, as it was not converted."""
    places = [table.fields[TEMPERATURE]] if TEMPERATURE in table else []
    for other in table.others:
        heading = recognise(other.title, (TEMPERATURE,))
        places += [other] if heading else []
    values, words = np.full(len(table.rows), math.nan), [""] * len(table.rows)
    for place in sorted(places, key=lambda place: not compact(place.unit).endswith("c")):
        more, more_words = temperatures(table.with_field(TEMPERATURE, place), unit)
        values = np.where(np.isnan(values), more, values)
        words = [first or second for first, second in zip(words, more_words)]
    return values, words


def depth_unit(table: Table) -> str:
    """Catalogues give depth in kilometres and rarely say so."""
    if DEPTH not in table or table.unit(DEPTH):
        return ""
    sizes = [
        len(text.lstrip("-").replace(",", ".").partition(".")[0])
        for text in table.texts(DEPTH)
        if text
    ]
    unit = "km" if sizes and np.percentile(sizes, 90) <= 2 else "m"
    table.source.warn(
        table.heading.line,
        f'depth names no unit and is read in {unit}. Head it "depth_m" or "depth_km".',
    )
    return unit
