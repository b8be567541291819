"""Magnetic readings as a point layer."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Literal

import numpy as np

from ..formats.tables.cells import parse_date
from ..formats.tables.times import clock_seconds
from ..geophysics.arrays import Floats, Indices, members
from ..geophysics.clock import EPOCH, is_dated, past_midnight, seconds_at
from ..geophysics.errors import InputError
from ..geophysics.magnetics.readings import BASE, ROVER, Readings
from .point_columns import PointColumns
from .vectors import free_field_name

_AT_A_TIME = 100_000


def reading_columns(readings: Readings, others: Mapping[str, Floats]) -> PointColumns:
    columns = {
        "line": readings.line,
        "time": time_texts(readings.time_s),
        "total_field_nt": readings.total_field_nt,
        "elevation_m": readings.elevation_masl,
        "role": np.array([ROVER, BASE], dtype=object)[readings.is_base.astype(int)],
        "flag": readings.flags,
        "quality": readings.quality,
        "utc_offset_h": readings.utc_offset_h,
        "source": readings.source,
    }
    for title, values in others.items():
        columns[free_field_name(title, columns)] = values
    return PointColumns(readings.points, columns)


def readings_in(table: PointColumns, field: str) -> Readings:
    """Only the field of the readings need be there."""
    source, time = table.texts("source"), times_in(table.texts("time"))
    for rows in members(source).values():
        if not is_dated(time[rows]).any():
            time[rows] = past_midnight(time[rows])
    return Readings(
        table.points,
        table.numbers("elevation_m"),
        time,
        table.numbers("utc_offset_h"),
        table.numbers(field),
        table.numbers("quality"),
        table.texts("line"),
        source,
        table.texts("role") == BASE,
    )


def time_texts(time_s: Floats) -> Indices:
    """ISO 8601, or the time of day alone. It is text, since QGIS would shift a date-time's zone."""
    known = np.flatnonzero(np.isfinite(time_s))
    ticks = np.rint(time_s[known] * 1000).astype("int64")
    unit: Literal["ms", "s"] = "ms" if np.any(ticks % 1000) else "s"
    moments = np.datetime64(EPOCH, "ms") + ticks.astype("timedelta64[ms]")
    texts = np.full(time_s.size, "", dtype=object)
    is_day = is_dated(time_s[known])
    for start in range(0, ticks.size, _AT_A_TIME):
        part = slice(start, start + _AT_A_TIME)
        written = np.datetime_as_string(moments[part], unit).tolist()
        texts[known[part]] = [t if dated else t[11:] for t, dated in zip(written, is_day[part])]
    return texts


def times_in(texts: Indices) -> Floats:
    def seconds(text: str) -> float:
        try:
            if text[4:5] == "-" and len(text) in (19, 23) and text[-1].isdigit():
                return seconds_at(datetime.fromisoformat(text))
            if not text or ":" in text[:3]:
                return clock_seconds(text)
            moment = parse_date(text)
        except ValueError:
            raise InputError(
                f'"{text}" in the field time is not a time. Write it as 2024-01-31 14:05:00.'
            ) from None
        return seconds_at(moment) if moment else np.nan

    known = {text: seconds(text) for text in set(texts)}
    return np.array([known[text] for text in texts], dtype=float)
