"""First arrivals of refraction lines: pyGIMLi's .sgt, and tables with a row an arrival."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..geophysics.arrays import Floats, carried_down
from ..geophysics.refraction.spread import Spread
from .dc.bert import is_sgt, next_block, on_section, rows_of
from .dc.record import checked_ground
from .positions import ELEVATION, LINE, Place
from .source import Source
from .subjects import REFRACTION, FileKind
from .tables.cells import filled_down
from .tables.columns import METRES, SECONDS, Column
from .tables.finding import read_tables
from .tables.table import Table

__all__ = ["GEOPHONE", "REFRACTION_FILES", "SHOT", "SpreadRecord"]

_ALONG = ("", "x", "position", "pos", "distance", "location")
SHOT, GEOPHONE = (
    Column(f"{names[0]}_m", " ".join([*(n + a for n in names for a in _ALONG), short]), METRES)
    for names, short in ((("shot", "shotpoint"), "sx sourcex"), (("geophone", "receiver"), "gx rx"))
)
_TIME = Column(
    "time_ms", "time t traveltime firstarrival firstbreak arrival arrivaltime pick", SECONDS
)
_ERROR = Column("error", "error err uncertainty sigma", SECONDS)
_SHOT_HEIGHT = Column("shot_elevation", "shotelevation shotz sz sourcez", METRES)
_HEIGHT = Column(
    "elevation", f"{ELEVATION.spellings} geophoneelevation geophonez receiverz gz", METRES
)
_MOST_ARRIVALS, _MOST_PEGS, _SPEEDS_M_S = 20_000, 1000, (60.0, 9000.0)


@dataclass(frozen=True, eq=False)
class SpreadRecord:
    """`ties` are points of the line that the file puts on the map, each with its distance."""

    line: Spread
    ties: tuple[Place, ...] = ()


def _read(source: Source) -> list[SpreadRecord]:
    if is_sgt(source):
        return [_from_sgt(source)]

    def is_heading(found: Collection[Column]) -> bool:
        return {SHOT, GEOPHONE, _TIME} <= set(found)

    columns, records = (SHOT, GEOPHONE, _TIME, _ERROR, _SHOT_HEIGHT, _HEIGHT, LINE), []
    for table in read_tables(source, columns, is_heading):
        if not table.rows:
            raise table.error(table.heading.line, "there are no rows under this heading")
        names = np.array(filled_down(table.texts(LINE)))
        for name in dict.fromkeys(names.tolist()):
            own = table.subset(np.flatnonzero(names == name).tolist())
            records.append(_from_table(own, name or table.sheet or source.path.stem))
    return records


def _from_sgt(source: Source) -> SpreadRecord:
    rows = rows_of(source.lines)
    pegs = next_block(source, rows, "shots and geophones", "x", ["x", "y", "z"])
    data = next_block(source, rows, "arrivals", "s", ["s", "g", "t", "err"])
    if not pegs or not data or not set("sgt") <= set(data.columns):
        raise source.error(len(source.lines), "a list of points and one of s g t are needed")
    places, ties = on_section(source, pegs)
    numbers = np.array([data.columns[name] for name in "sg"])
    if (wrong := ~np.isin(numbers, np.arange(1, len(places) + 1)).all(axis=0)).any():
        raise source.error(
            data.lines[int(wrong.argmax())], f"points are numbered from 1 to {len(places)}"
        )
    time = np.where(data.columns.get("valid", 1) != 0, data.given("t"), np.nan)
    columns = *places[numbers.astype(int) - 1, 0], time, data.given("err")
    is_stated = "t" in data.units and bool(data.units["t"])
    return SpreadRecord(
        _spread(source, source.path.stem, data.lines, np.array(columns), places, is_stated), ties
    )


def _from_table(table: Table, name: str) -> SpreadRecord:
    shot, geophone = carried_down(table.numbers(SHOT)), table.numbers(GEOPHONE)
    errors = table.numbers(_ERROR, table.unit(_TIME))
    columns = np.array([shot, geophone, table.numbers(_TIME), errors])
    heights = np.r_[table.numbers(_HEIGHT), table.numbers(_SHOT_HEIGHT)]
    ground, lines = (
        np.column_stack([np.r_[geophone, shot], heights]),
        [row.line for row in table.rows],
    )
    return SpreadRecord(
        _spread(table.source, name, lines, columns, ground, table.states_unit(_TIME))
    )


def _spread(
    source: Source, name: str, lines: Sequence[int], columns: Floats, ground: Floats, has_unit: bool
) -> Spread:
    """`columns` are shot, geophone, time and error."""
    columns[:2] = columns[:2].round(2)
    offset = np.abs(columns[0] - columns[1])
    is_arrival = (offset > 0) & (np.abs(columns[:2]).max(axis=0) < 1e6) & (columns[2] > 0)
    if (rows := np.flatnonzero(~is_arrival & (offset != 0))).size:
        source.warn(
            lines[rows[0]], f"it has no usable time or place, and is left out ({rows.size} in all)"
        )
    shot, geophone, time, error = columns[:, is_arrival]
    if np.unique(geophone).size < 4:
        raise source.error(lines[0], f"line {name} needs arrivals at four geophones or more")
    if time.size > _MOST_ARRIVALS or np.unique(np.r_[shot, geophone]).size > _MOST_PEGS:
        cause = f"a line may have {_MOST_ARRIVALS:,} arrivals at {_MOST_PEGS:,} points. Split it"
        raise source.error(lines[0], cause)
    speed = float(np.median(offset[is_arrival] / time))
    if not has_unit and speed < _SPEEDS_M_S[0] / 3:
        source.warn(None, "its times name no unit, and by their size are read as ms")
        time, error, speed = time / 1000, error / 1000, speed * 1000
    if not _SPEEDS_M_S[0] < speed < _SPEEDS_M_S[1]:
        cause = (
            f"its waves would go at {speed:.3g} m/s. Give distances in metres, and the times' unit"
        )
        raise source.error(lines[0], cause)
    return Spread(name, shot, geophone, time, error, checked_ground(source, lines[0], ground))


REFRACTION_FILES = FileKind(
    _read,
    "Give a .sgt file, or a table with the headings shot_m, geophone_m and time_ms.",
    suffixes=(".sgt",),
    subject=REFRACTION,
)
