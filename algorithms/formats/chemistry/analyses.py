"""Reads tables of water and gas analyses."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...geophysics.chemistry.samples import GASES, SOLUTES, Sample
from ...geophysics.geology.observations import grade_of
from ...geophysics.wording import listing
from ..errors import quoted
from ..names import plain_name
from ..overlays.observations import GRADE_WORDS, KIND_WORDS, kept_cells, merged_temperatures
from ..overlays.words import TEMPERATURE, kind_in
from ..positions import EASTING, ELEVATION, EPSG, LATITUDE, LONGITUDE, NORTHING, Place, places_in
from ..source import Source
from ..subjects import CHEMISTRY, FileKind
from ..tables.cells import is_empty, parse_number
from ..tables.columns import Column, recognise
from ..tables.finding import read_tables
from ..tables.sheets import Row
from ..tables.table import Field, Table
from ..tables.writing import unguarded
from . import headings as h
from .amounts import Reading, analysis_of, is_unsought, parse_reading
from .layouts import in_rows

__all__ = ["SampleRecord", "analysis_files", "format_limits", "joined", "parse_limits"]

_MOST_SAMPLES = 100_000
_KINDS = {**KIND_WORDS, "well": "well|bor(e|ing|hola)|drill|pozo|sumur"}
_PLACES = (EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG)


@dataclass(frozen=True, eq=False)
class SampleRecord:
    """`aliases` are all that its row calls it. `table` tells the tables of a run apart."""

    sample: Sample
    place: Place
    aliases: tuple[str, ...]
    table: str


def analysis_files(temperature_unit: str = "c") -> FileKind[SampleRecord]:
    """`temperature_unit` is "c" or "f", for a column that names none."""

    def read(source: Source) -> list[SampleRecord]:
        tables = read_tables(source, h.COLUMNS, h.is_heading, _MOST_SAMPLES, in_rows)
        named = [table for table in tables if any(map(table.has_column, h.NAMES))]
        if named and (rest := [table for table in tables if table not in named]):
            where = listing([table.sheet or f"line {table.heading.line}" for table in rest])
            source.warn(None, f"tables that name no samples, as others do, are left out: {where}")
        return [
            one for table in named or tables for one in _records(table.tolerant(), temperature_unit)
        ]

    expected = "It needs a table of samples, with headings such as Na, K and SiO2, or CO2 and H2S."
    return FileKind(read, expected, (), CHEMISTRY, is_strict=True, takes_any=True)


def format_limits(limits: dict[str, float]) -> str:
    """Such as "Mg < 0.16; Li"."""
    return "; ".join(f"{n} < {v:.6g}" if math.isfinite(v) else n for n, v in limits.items())


def parse_limits(text: str) -> dict[str, float]:
    found = re.findall(r"(\w+)\s*(?:<\s*(\d+\.?\d*(?:e[+-]?\d+)?))?\s*(?:;|$)", text)
    return {
        name: float(limit or "nan") or math.nan
        for name, limit in found
        if name in SOLUTES or name in GASES
    }


def _places_of(table: Table, column: Column) -> list[Field]:
    """Each of a species' columns, such as those for steam and for dry gas; but none in a form."""
    more = [
        p for p in table.others if (own := recognise(p.title, h.COLUMNS)) and own.column is column
    ]
    return [table.fields[column], *more] if table.has_column(column) else []


def _readings(table: Table, name: str) -> list[Reading | None]:
    column, units = h.SPECIES[name], dict(zip(map(id, table.rows), table.texts(h.UNIT)))
    found: list[Reading | None] = [None] * len(table.rows)
    places = _places_of(table, column)
    if name in SOLUTES:  # beside an amount, a percentage is its share of the ions
        places = [p for p in places if "%" not in p.title] or places
    # A second column in the same unit is a copy or a ratio.
    for place in {h.unit_in(p.title, name): p for p in reversed(places)}.values():
        own, unit = table.with_field(column, place), h.unit_in(place.title, name)
        bracketed = re.search(r"[(\[]([^()\[\]]*[/%][^()\[\]]*|n?M|ppt)[)\]]\s*$", place.title)
        if bracketed and not unit:
            raise table.error(
                table.heading.line,
                f"the unit of {quoted(place.title)} is not known. Use mg/kg, mg/l, mmol/kg, meq/l "
                "or mol %",
            )
        parse = partial(_parse, own, own.decimal_mark(column), unit, units, place.title)
        found = [new or old for new, old in zip(own.parsed(column, parse), found)]
    return found


def _warn_once(source: Source, line: int, message: str) -> None:
    """At the first line that it is true of."""
    if not any(message in said for said in source.warnings):
        source.warn(line, f"{message}, here and wherever else it is so")


def _parse(
    table: Table,
    mark: str,
    unit: tuple[str, float] | None,
    units: dict[int, str],
    title: str,
    text: str,
    row: Row,
) -> Reading | None:
    reading = parse_reading(text, mark, partial(_warn_once, table.source, row.line))
    if reading is None or (-reading.value if reading.is_below else reading.value) in table.dummies:
        return None
    stated = units[id(row)]
    if not (unit or reading.measure or is_empty(stated) or h.unit_in(stated)):
        raise ValueError(f"is in {quoted(stated)}, which is not a known unit")
    return reading.in_unit(unit or h.unit_in(stated), h.reckoned_as(title))


def _plain(table: Table, column: Column, lowest: float, highest: float) -> list[float]:
    """A pH may be followed by its temperature, as in 9.2/21."""

    def parse(text: str, _: Row) -> float:
        if is_unsought(text):
            return math.nan
        value = parse_number(re.split(r"/(?=\s*\d)|±|‰", text)[0], "," if "," in text else ".")
        if value in table.dummies or value <= -999 or (column is h.PH and value == 0):
            return math.nan
        if value < lowest or value > highest:
            raise ValueError(f"is no {column.label} of a natural water")
        return value

    return table.parsed(column, parse) if table.has_column(column) else [math.nan] * len(table.rows)


def _records(table: Table, temperature_unit: str) -> Iterator[SampleRecord]:
    source = table.source
    if TEMPERATURE not in table and h.WELLHEAD in table:
        table = table.with_field(TEMPERATURE, table.fields[h.WELLHEAD])
    readings = {
        name: _readings(table, name) for name, own in h.SPECIES.items() if table.has_column(own)
    }
    heat, words = merged_temperatures(table, temperature_unit)
    ph, oxygen, deuterium = (
        _plain(table, *limits)
        for limits in ((h.PH, -2, 14), (h.OXYGEN_18, -57, 30), (h.DEUTERIUM, -450, 60))
    )
    names = [table.texts(column) for column in h.NAMES if table.has_column(column)]
    texts = {column: table.texts(column) for column in (h.SOURCE_KIND, h.GRADE, h.BELOW, h.USE)}
    others, cells = (
        _other_columns(table, len(names)),
        {n: table.texts(h.SPECIES[n]) for n in readings},
    )
    places = (
        places_in(table) if any(column in table for column in _PLACES) else [Place()] * len(heat)
    )
    for index, row in enumerate(table.rows):
        aliases = tuple(unguarded(own[index]) for own in names if not is_empty(own[index]))
        try:
            own = {name: reading for name, column in readings.items() if (reading := column[index])}
            found = analysis_of(own, ph[index], partial(_warn_once, source, row.line))
        except ValueError as error:
            source.skip(row.line, table.error(row.line, str(error)))
            continue
        if not (own or aliases or math.isfinite(oxygen[index])):
            continue  # a template's spare row
        if words[index] and not kind_in(words[index], GRADE_WORDS):
            source.warn(row.line, f"{quoted(words[index])} is no temperature, and is left out")
        kept = {title: column[index] for title, column in others.items()}
        kept |= {
            table.fields[h.SPECIES[name]].title: cells[name][index] for name in sorted(found.unused)
        }
        sample = Sample(
            aliases[0] if aliases else f"Row {row.line}",
            "",
            float(heat[index]),
            grade_of(heat[index]) or kind_in(words[index] or texts[h.GRADE][index], GRADE_WORDS),
            others=kept,
            amounts=found.amounts,
            limits={**parse_limits(texts[h.BELOW][index]), **found.limits},
            is_dry=found.is_dry,
            ph=ph[index],
            oxygen_18=oxygen[index],
            deuterium=deuterium[index],
            use=texts[h.USE][index],
        )
        sample = replace(sample, kind=_kind(sample, texts[h.SOURCE_KIND][index], table))
        yield SampleRecord(
            sample, places[index], aliases, f"{source.path} {table.sheet} {table.heading.line}"
        )


def _kind(sample: Sample, stated: str, table: Table) -> str:
    """As it is stated, or as its name or their heading says; or else by its analysis."""
    titles = " ".join(table.fields[column].title for column in h.NAMES[:2] if column in table)
    by_name = re.search(r"(?i)\b(well|spring|fumarole|sumur|pozo)s?\b", sample.name)
    said = kind_in(stated, _KINDS) or kind_in(f"{by_name[1] if by_name else titles}", _KINDS)
    if said:
        return said
    if sample.has_gas and not sample.has_water:
        return "fumarole"
    return "well" if sample.temperature_c > 105 else "spring"


def _other_columns(table: Table, name_count: int) -> dict[str, list[str]]:
    """The user's own, unless they are empty."""
    first = [table.fields[column] for column in h.NAMES if table.has_column(column)][1:name_count]
    listed = [table.fields[c] for c in (h.PARAMETER, h.RESULT) if table.has_column(c)]
    kept = [
        p for p in table.others if p.index not in table.used and not recognise(p.title, _PLACES)
    ]
    kept = sorted([*first, *listed, *kept], key=lambda place: place.index)
    table.used.update(place.index for place in kept)
    columns = {place.title: kept_cells(table, place) for place in kept}
    return {title: cells for title, cells in columns.items() if not all(map(is_empty, cells))}


def joined(records: Sequence[SampleRecord]) -> tuple[list[SampleRecord], list[str]]:
    """A sample's water, gas and isotopes as one, where each is in a table of its own.

    Also the names of those that were joined.
    """
    counts = Counter((record.table, plain_name(record.sample.name)) for record in records)
    found: list[SampleRecord] = []
    rows: dict[str, int] = {}
    names = []
    for record in records:
        key, new = plain_name(record.sample.name), record.sample
        is_single = counts[record.table, key] == 1 and bool(record.aliases)
        old = found[rows[key]].sample if is_single and key in rows else None
        if (
            old is None
            or old.amounts.keys() & new.amounts.keys()
            or (old.has_gas and new.has_gas)
            or np.isfinite(old.oxygen_18 + new.oxygen_18)
        ):
            if is_single:
                rows.setdefault(key, len(found))
            found.append(record)
            continue
        first, numbers = found[rows[key]], ("temperature_c", "ph", "oxygen_18", "deuterium")
        lacking = {name: getattr(new, name) for name in numbers if math.isnan(getattr(old, name))}
        sample = replace(
            old,
            **lacking,
            kind=old.kind if old.amounts and (old.has_water or not new.has_water) else new.kind,
            grade=old.grade or new.grade,
            amounts={**old.amounts, **new.amounts},
            limits={**old.limits, **new.limits},
            is_dry=old.is_dry or new.is_dry,
            others={**new.others, **old.others},
        )
        found[rows[key]] = replace(
            first, sample=sample, place=first.place if first.place.is_known else record.place
        )
        names.append(old.name)
    return found, names
