"""Reads tables of self-potential: against a fixed base, or step by step along a line."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..geophysics.arrays import Flags, Floats
from .errors import FormatError
from .names import plain_name
from .positions import LINE, PLACE_COLUMNS, Place, lines_in, name_column, places_in, stations_in
from .source import Source
from .subjects import SELF_POTENTIAL, FileKind
from .tables.cells import filled_down
from .tables.columns import Column, compact
from .tables.finding import read_tables
from .tables.table import Table
from .tables.times import DATE, TIME, moments_in
from .tables.writing import unguarded

__all__ = ["SP_FILES", "SpTable"]


_MILLIVOLTS = dict.fromkeys(("mv", "millivolt", "millivolts"), 1.0) | {
    "v": 1e3,
    "volts": 1e3,
    "uv": 1e-3,
}
_POTENTIAL = Column(
    "sp", "sp selfpotential potential voltage reading value v u ps potencial", _MILLIVOLTS
)
_STEP = Column(
    "step",
    "step dv du dsp deltav deltasp difference gradient a12 v12",
    _MILLIVOLTS,
    may_be_blank=True,
)
_AHEAD = Column("A23", "a23 v23", _MILLIVOLTS)
_SPAN = Column("A13", "a13 v13", _MILLIVOLTS)
_BASE = Column("base", "base reference ref basestation from rear back", is_text=True)
_TO = Column("to", "to front", is_text=True)
_REMARK = Column("remark", "remark remarks note notes comment comments type 备注", is_text=True)
_COLUMNS = (*PLACE_COLUMNS, LINE, DATE, TIME, _POTENTIAL, _STEP, _AHEAD, _SPAN, _BASE, _TO, _REMARK)
_CHECK = re.compile(r"(electrode|drift)?(check|tip(totip)?|offset|drift)\d*")


@dataclass(frozen=True, eq=False)
class SpTable:
    """Rows in the order taken. A check is a reading with the electrodes side by side.

    `values_mv` (n, 3) are the reading and, with three electrodes, the step ahead and the span of
    both steps. A row's base is empty where the table names none.
    """

    source: str
    rows: list[int]
    stations: list[str]
    lines: list[str]
    bases: list[str]
    places: list[Place]
    time_s: Floats
    values_mv: Floats
    is_check: Flags
    has_steps: bool


def _is_heading(found: Collection[Column]) -> bool:
    return (_POTENTIAL in found or _STEP in found) and len(found) > 1


def _read(source: Source) -> list[SpTable]:
    tables = read_tables(source, _COLUMNS, _is_heading)
    return [_sp_table(table.tolerant()) for table in tables if table.rows]


def _sp_table(table: Table) -> SpTable:
    source, has_steps = table.source, _STEP in table
    named = table.texts(_TO if _TO in table else name_column(table))
    names = [plain_name(unguarded(text)) for text in named]
    places = places_in(table)
    bases = [plain_name(unguarded(text)) for text in filled_down(table.texts(_BASE))]
    both = stations_in(table, names + bases, places)
    names, bases = both[: len(names)], both[len(names) :]
    marks = [
        bool(_CHECK.fullmatch(compact(a)) or _CHECK.fullmatch(compact(b)))
        for a, b in zip(names, table.texts(_REMARK))
    ]
    # A line may count through -1; a check comes again and again, or has no place when others do.
    minus = np.equal(np.array(names, dtype=object), "-1") & ("-2" not in names)
    minus &= [not place.is_known for place in places]
    for index, (name, place) in enumerate(zip(names, places)):
        where = (
            f"{place.x:.10g}, {place.y:.10g}"
            if place.is_known
            else f"{source.path.stem} {table.rows[index].line}"
        )
        names[index] = name or where
    try:
        times = moments_in(table, None)
    except FormatError as error:
        source.warnings.append(f"{error}. Its times are not used")
        times = np.full(len(names), np.nan)
    values = [
        table.numbers(column) for column in (_STEP if has_steps else _POTENTIAL, _AHEAD, _SPAN)
    ]
    table.refuse(
        np.abs(values[0]) > 20_000, "the reading is over 20 V. Put its unit in the heading"
    )
    is_tiny = 0 < np.fmax.reduce(np.abs(values[0]), None, initial=0) < 1
    table.doubt(_STEP if has_steps else _POTENTIAL, is_tiny, "mV", "no reading reaches 1", "V")
    return SpTable(
        str(source.path),
        [row.line for row in table.rows],
        names,
        lines_in(table),
        bases,
        places,
        times,
        np.column_stack(values),
        np.array(marks) | minus,
        has_steps,
    )


SP_FILES = FileKind(
    _read,
    "A table needs the heading station, and sp_mv for a fixed base, step_mv for a leapfrog "
    "survey, or A12 and A23 for one with three electrodes.",
    subject=SELF_POTENTIAL,
)
