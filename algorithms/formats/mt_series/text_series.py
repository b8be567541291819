"""Series as text: those of LEMI-424 and of EMTF, and tables with headings."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.clock import seconds_at
from ...geophysics.mt_series.runs import CHANNELS, NEEDED, Run, joined
from ..errors import FormatError, quoted
from ..positions import PLACE_COLUMNS, Place, places_in, stated_place
from ..source import Source
from ..tables.cells import is_number
from ..tables.columns import SECONDS, Column
from ..tables.finding import MOST_READINGS, read_tables
from ..tables.table import Table
from ..tables.times import DATE, TIME, moments_in
from .record import SeriesDefaults, SiteSeries, check_count

__all__ = [
    "FIELDS",
    "emtf_site",
    "is_emtf",
    "is_lemi",
    "lemi_place",
    "lemi_site",
    "table_site",
]

_BYTES_AT_ONCE, _UNIX_S = 4_000_000, seconds_at(datetime(1970, 1, 1))
_UNITS = {
    "h": {"nt": 1.0, "pt": 1e-3, "ut": 1e3, "t": 1e9},
    "e": {"mvkm": 1.0, "uvm": 1.0, "mvm": 1e3, "vkm": 1e3, "vm": 1e6},
}
FIELDS = {
    name: Column(name, f"{name} b{name[1]}" if name[0] == "h" else name, _UNITS[name[0]])
    for name in CHANNELS
}
_TIME = replace(
    TIME, label="time_s", spellings=f"{TIME.spellings} t", units={**TIME.units, **SECONDS}
)
_LEMI = re.compile(
    r"\s*20\d\d( +\d\d?){5}( +\S+){11} +([\d.]+) ([NS]) +([\d.]+) ([EW])( +\S+){3}\s*"
)


def _blocks(source: Source, skipped: int, columns: Sequence[int], mark: str) -> Iterator[Floats]:
    """Of a file that a program wrote, (rows, columns). A fault raises a ValueError."""
    with source.file.open("rb") as file:
        for _ in range(skipped):
            file.readline()
        while text := file.read(_BYTES_AT_ONCE) + file.readline():
            source.progress(0)
            if text.strip():
                lines = io.StringIO(text.decode("utf-8-sig"), None)
                yield np.loadtxt(lines, delimiter=mark or None, usecols=columns, ndmin=2)


def _checked_blocks(source: Source, columns: Sequence[int], width: int) -> Iterator[Floats]:
    """Blanks part its values. A logger that is switched off may leave half a last row."""
    try:
        yield from list(_blocks(source, 0, columns, ""))
        return
    except ValueError:
        rows = []
    for line, text in enumerate(source.lines, start=1):
        if len(cells := text.split()) == width:
            rows.append([source.number(line, cells[column]) for column in columns])
        elif cells and line < len(source.lines) - 1:
            raise source.error(line, f"{quoted(text)} should have {width} values")
        elif cells:
            source.warn(line, "the last row is cut short, and left out")
    yield np.reshape(rows, (-1, len(columns)))


def _runs(source: Source, blocks: Iterator[Floats], names: Sequence[str]) -> list[Run]:
    """The blocks' first column is the time. Each channel loses its offset, to fit in 32 bits."""
    times, offsets, count = [], None, 0
    parts: dict[str, list[Floats]] = {name: [] for name in names}
    for block in blocks:
        block = block[np.isfinite(block[:, 0])]
        if offsets is None and len(block):
            offsets = np.nan_to_num(np.ma.median(np.ma.masked_invalid(block[:, 1:]), 0).filled(0))
        check_count(source.path, count := count + block.size)
        times.append(block[:, 0].copy())
        for name, values, offset in zip(names, block.T[1:], () if offsets is None else offsets):
            parts[name].append(np.clip(values - offset, -1e12, 1e12).astype("float32"))
    time = np.concatenate([np.zeros(0), *times])
    del times
    steps = np.diff(time).astype("float32")
    if not (steps.size and (usual := np.median(steps[:100_000])) > 0):
        raise source.error(None, "it needs a row a sample, with times that rise")
    breaks = np.flatnonzero((steps > 1.55 * usual) | (steps <= 0)) + 1
    if np.sum(steps <= 0) > 2 + steps.size / 1000 or breaks.size > 2 + steps.size / 20:
        raise source.error(None, "its times are not evenly spaced, or have too few decimals")
    firsts, lasts = np.r_[0, breaks], np.r_[breaks, time.size]
    rate = np.sum(lasts - 1 - firsts) / np.sum(time[lasts - 1] - time[firsts])
    rate = next(r for f in (3, 5, 17) if abs((r := float(f"{rate:.{f}g}")) / rate - 1) < 2e-5)
    samples = {name: np.concatenate(parts.pop(name)) for name in names}
    whole = Run(0.0, rate, samples)
    return joined([replace(whole.part(a, b), start_s=time[a]) for a, b in zip(firsts, lasts)])


def _counted(blocks: Iterator[Floats], rate_hz: float) -> Iterator[Floats]:
    """With a first column of times."""
    first = 0
    for block in blocks:
        yield np.column_stack([np.arange(first, first := first + len(block)) / rate_hz, block])


def is_emtf(source: Source) -> bool:
    rows = [line.split() for line in source.head[:100] if line.strip()]
    return len(rows) > 20 and all(len(row) == 5 and all(map(is_number, row)) for row in rows[:-1])


def emtf_site(source: Source, defaults: SeriesDefaults) -> SiteSeries:
    rate = defaults.rate_hz if defaults.rate_hz > 0 else 1.0
    source.warn(
        None,
        "it has no headings, so it is read as EMTF's: Hx, Hy, Hz in nT and Ex, Ey in mV/km, at "
        f"{rate:g} Hz from time "
        f"0{'' if defaults.rate_hz > 0 else '. For another rate set SAMPLE_RATE'}",
    )

    def read() -> list[Run]:
        return _runs(source, _counted(_checked_blocks(source, range(5), 5), rate), CHANNELS)

    return SiteSeries(source.path.stem, source.path, read)


def is_lemi(source: Source) -> bool:
    return bool(source.head and _LEMI.fullmatch(source.head[0][:400]))


def lemi_place(source: Source) -> Place:
    """Of its first row. Degrees and minutes are run together."""
    cells = source.head[0].split()
    north, east = (source.number(1, cells[index]) for index in (17, 19))
    north, east = (value // 100 + value % 100 / 60 for value in (north, east))
    x, y = -east if cells[20] == "W" else east, -north if cells[18] == "S" else north
    return stated_place(source, 1, x, y, source.number(1, cells[16]), True)


def lemi_site(name: str, files: Sequence[Source], defaults: SeriesDefaults) -> SiteSeries:
    head = files[0]
    if not (defaults.dipoles_m or defaults.is_remote):
        raise head.error(None, "the lengths of its dipoles are missing. Set DIPOLES")
    if not defaults.is_remote:
        head.warn(None, "E1 and E2 are read as Ex and Ey in mV, over the lengths in DIPOLES")
    scale = np.r_[1, 1, 1, 1000 / np.resize(defaults.dipoles_m or 1000, 2)]

    def blocks() -> Iterator[Floats]:
        for source in files:
            for block in _checked_blocks(source, [*range(9), 11, 12], 24):
                if not np.all((block[:, :6] >= 0) & (block[:, :6] < 3000)):
                    raise source.error(None, "a row has no date and time")
                year, month, day = block[:, :3].astype(int).T
                months = np.array(12 * (year - 1970) + month - 1, "datetime64[M]")
                days = months.astype("datetime64[D]").astype(int) + day - 1
                time = _UNIX_S + 86_400 * days + block[:, 3:6] @ [3600, 60, 1]
                yield np.column_stack([time, block[:, 6:] * scale])

    return SiteSeries(name, head.path, lambda: _runs(head, blocks(), CHANNELS), lemi_place(head))


def _tables(source: Source) -> list[Table]:
    def is_heading(found: Collection[Column]) -> bool:
        return {FIELDS["hx"], FIELDS["hy"]} <= set(found)

    columns = (*FIELDS.values(), _TIME, DATE, *PLACE_COLUMNS)
    return read_tables(source, columns, is_heading, MOST_READINGS)


def table_site(source: Source, defaults: SeriesDefaults) -> SiteSeries | None:
    """None if it is no such table."""
    if not (tables := _tables(source.beginning())):
        return None
    first, needed = tables[0], NEEDED[:2] if defaults.is_remote else NEEDED
    lacking = [name for name in needed if not first.has_column(FIELDS[name])]
    if lacking or not first.rows:
        cause = f"the heading has no {lacking[0]}" if lacking else "there are no rows under it"
        raise source.error(first.heading.line, cause)
    if not (first.has_column(_TIME) or defaults.rate_hz > 0):
        raise source.error(
            first.heading.line, "the heading has no time_s. Add it, or set SAMPLE_RATE"
        )
    names = [n for n in (needed if defaults.is_remote else CHANNELS) if first.has_column(FIELDS[n])]
    for name in names:
        if not first.states_unit(FIELDS[name]):
            source.warn(
                None, f"{name} names no unit, and is read as {'mV/km' if name[0] == 'e' else 'nT'}"
            )
    columns = [_TIME] * first.has_column(_TIME) + [FIELDS[name] for name in names]

    def timed(blocks: Iterator[Floats]) -> Iterator[Floats]:
        if _TIME not in columns:
            yield from _counted(blocks, defaults.rate_hz)
        for block in blocks:
            block[:, 0] += _UNIX_S * ((block[:, 0] > 1e8) & (block[:, 0] < _UNIX_S))
            yield block

    def read() -> list[Run]:
        try:
            return _runs(source, timed(_plain_blocks(source, first, columns)), names)
        except FormatError:
            raise
        except ValueError:  # it needs the general reader, which is slow
            return _runs(source, timed(_any_blocks(source, columns)), names)

    place = places_in(replace(first, source=source).subset([0]))[0]
    return SiteSeries(source.path.stem, source.path, read, place)


def _plain_blocks(source: Source, start: Table, columns: Sequence[Column]) -> Iterator[Floats]:
    units = [
        column.units.get(start.unit(column), math.nan if start.unit(column) else 1)
        for column in columns
    ]
    marks = {start.decimal_mark(column) for column in columns[-2:]}
    if source.is_short or start.dummies or "," in marks or np.isnan(units).any():
        raise ValueError("it is not plain")
    indices = [start.fields[column].index for column in columns]
    mark = start.delimiter if start.delimiter in (",", ";", "\t") else ""
    return (block * units for block in _blocks(source, start.rows[0].line - 1, indices, mark))


def _any_blocks(source: Source, columns: Sequence[Column]) -> Iterator[Floats]:
    for table in (one.tolerant() for one in _tables(source) if one.rows):
        is_clock = any(":" in text for text in table.subset([0]).texts(_TIME))
        yield np.column_stack(
            [
                moments_in(table.with_field(TIME, table.fields[_TIME]), None)
                if column is _TIME and is_clock
                else table.numbers(column)
                for column in columns
            ]
        )
