"""Geometrics .stn files: readings with a time, between marks with a position on a local grid."""

from __future__ import annotations

import re

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.clock import seconds_at
from ..errors import quoted
from ..source import Source
from ..tables.cells import parse_date
from .record import ON_GRID, ReadingOptions, ReadingSet, with_signal

__all__ = ["is_stn", "read_stn"]


_READING, _MARK, _OPENING, _END_OF_LINE = "0", "3", "99", 5
_MOMENT = re.compile(r"(\d\d?:\d\d:[\d.]+)\s+(\d\d?/\d\d?/\d+)")


def is_stn(source: Source) -> bool:
    return bool(re.search(rf"^\s*0(\s+[\d.-]+){{1,2}}\s+{_MOMENT.pattern}", source.opening, re.M))


def read_stn(source: Source, options: ReadingOptions) -> list[ReadingSet]:
    readings, marks = [], []
    for line, text in enumerate(source.lines, start=1):
        kind = (text.split() or [_OPENING])[0]
        if kind in (_READING, _MARK):
            before, time, after = _record(source, line, text)
            if len(before) < 1 + (kind == _MARK) or len(after) < 4 * (kind == _MARK):
                raise source.error(line, "the record is cut short")
            if kind == _MARK:
                marks.append((time, *before[:2], after[1], after[3]))
            else:
                readings.append((time, *[*before, np.nan][:2]))
        elif kind != _OPENING:
            source.warn(None, f"records of type {quoted(kind)} are not read")
    # The instrument writes the newest first.
    readings.reverse()
    marks.reverse()
    time, first, second = np.array(sorted(readings, key=lambda reading: reading[0])).T
    positions, lines = np.full((time.size, 3), np.nan), [""] * time.size
    marks.sort(key=lambda mark: mark[0])
    for start, end in zip(marks, marks[1:]):
        if start[3] == end[3] and start[4] != _END_OF_LINE:
            rows = slice(np.searchsorted(time, start[0]), np.searchsorted(time, end[0], "right"))
            for axis in (0, 1):
                positions[rows, axis] = np.interp(
                    time[rows], *np.transpose([start, end])[[0, axis + 1]]
                )
            lines[rows] = [f"{start[3]:g}"] * (rows.stop - rows.start)
    others: dict[str, Floats] = (
        {"second_sensor_nt": with_signal(second)} if np.any(second > 0) else {}
    )
    return [
        ReadingSet(
            source.path.name,
            with_signal(first),
            time,
            positions,
            lines,
            ON_GRID,
            is_base=not marks,
            others=others,
        )
    ]


def _record(source: Source, line: int, text: str) -> tuple[list[float], float, list[float]]:
    """The numbers before the moment, the moment, and the numbers after it."""
    parts = _MOMENT.split(text)
    try:
        moment = parse_date(f"{parts[2]} {parts[1]}", "mdy") if len(parts) == 4 else None
    except ValueError as error:
        raise source.error(line, f"{quoted(' '.join(parts[1:3]))} {error}") from None
    if moment is None:
        raise source.error(line, "the record has no time and date")
    before, after = ([source.number(line, word) for word in part.split()] for part in parts[::3])
    return before[1:], seconds_at(moment), after
