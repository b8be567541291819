"""The moments of a table's rows, from a date and a time of day in any of their usual forms."""

from __future__ import annotations

import re
from datetime import datetime
from itertools import filterfalse
from typing import Callable

import numpy as np

from ...geophysics.arrays import Floats, carried_down
from ...geophysics.clock import DAY_S, past_midnight, seconds_at
from .cells import is_empty, parse_date
from .columns import Column
from .table import Table

__all__ = [
    "DATE",
    "TIME",
    "clock_seconds",
    "date_in_name",
    "hhmmss_seconds",
    "moments_in",
    "on_day",
]


DATE = Column(
    "date",
    "date day surveydate dateutc utcdate gpsdate yrmoday yyyymmdd dags dagsetning fecha 日期",
    is_text=True,
)
TIME = Column(
    "time",
    "time clock datetime timestamp utc utctime gpstime localtime timeofday hhmmss hhmm timi kl "
    "hora origintime dateclock hrmn hrmin 时间 观测时间",
    {"s": 1, "sec": 1, "seconds": 1, "h": 3600, "hours": 3600, "hr": 3600}
    | dict.fromkeys(("utc", "gmt", "local", "hhmmss", "hhmm", "hms"), 1),
)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m|z|utc)?", re.IGNORECASE)
_SERIAL_EPOCH_S = seconds_at(datetime(1899, 12, 30))
_UNIX_EPOCH_S = seconds_at(datetime(1970, 1, 1))


def date_in_name(name: str) -> datetime | None:
    """Such as 20200917 or 2020-09-17 in a file's name."""
    for match in re.finditer(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?!\d)", name):
        try:
            return datetime(int(match[1]), int(match[3]), int(match[4]))
        except ValueError:
            continue
    return None


def hhmmss_seconds(numbers: Floats) -> Floats:
    return numbers // 10_000 * 3600 + numbers // 100 % 100 * 60 + numbers % 100


def on_day(clock_s: Floats, day: datetime | None) -> Floats:
    """Times of day in the order taken, as moments. With no day they count from 0."""
    return past_midnight(clock_s) + (seconds_at(day) if day else 0)


def moments_in(table: Table, day: datetime | None, in_order: bool = True) -> Floats:
    """Seconds since `EPOCH`; NaN for a row with no time. `day` serves where no date is given.

    Only in rows that are `in_order` of time does a clock that falls back show noon or midnight.
    """
    given = (list(filterfalse(is_empty, set(part.texts(TIME)))) for part in table.parts())
    texts = next(filter(None, given), [])
    dated = [re.search(r"\d[-/.]\d+[-/.]\d|\d[-/ ][A-Za-z]{3}.*:", text) for text in texts]
    if 2 * sum(map(bool, dated)) > len(texts):
        return _moments(table, TIME)
    days = _moments(table, DATE) if DATE in table else np.full(len(table.rows), np.nan)
    if not texts:
        return days if np.isfinite(days).any() or not day else np.full(days.size, seconds_at(day))
    is_clock = any(":" in text for text in texts)
    if not is_clock and np.isnan(table.numbers(TIME)).all():
        return days
    if not is_clock and np.isnan(days).all() and _are_serial_days(table, in_order):
        table.source.warn(None, "its times are plain numbers, and are read as a spreadsheet's days")
        return _SERIAL_EPOCH_S + table.numbers(TIME) * DAY_S
    clock = _clock(table) if is_clock else _counted(table)
    if np.isnan(clock).all():
        return days
    if np.nanmax(clock) > 365 * DAY_S:
        return clock
    if not in_order:
        return clock + np.nan_to_num(days // DAY_S * DAY_S, nan=seconds_at(day) if day else 0)
    clock = _past_noon(table, clock, days)
    if np.isnan(days).all():
        return on_day(clock, day)
    is_gappy, days = np.isnan(days).any(), DAY_S * (carried_down(days) // DAY_S)
    # A date that is stated once is that of the start, and the clock may run on past midnight.
    is_once = np.nanmin(days) == np.nanmax(days) and (not table.has_column(DATE) or is_gappy)
    return days + (past_midnight(clock) if is_once else clock)


def _are_serial_days(table: Table, in_order: bool) -> bool:
    """A date that lost its format, such as 44246.6474. Seconds of a day would step faster."""
    numbers = table.numbers(TIME)
    known = numbers[np.isfinite(numbers)]
    if table.unit(TIME) or known.min() < 20_000 or known.max() > 60_000 or not (known % 1).any():
        return False
    return not in_order or (known.size > 1 and bool(np.median(np.abs(np.diff(known))) < 0.04))


def _past_noon(table: Table, clock_s: Floats, days: Floats) -> Floats:
    """A watch of twelve hours goes from 12:58 to 1:03."""
    rows = np.flatnonzero(np.isfinite(clock_s))
    if clock_s[rows].max() >= 13 * 3600 or not np.any(np.diff(clock_s[rows]) < -7 * 3600):
        return clock_s
    clock_s, is_late, day = clock_s.copy(), False, days[rows[0]]
    for row, step in zip(rows[1:], np.diff(clock_s[rows])):
        if np.isfinite(days[row]) and days[row] != day:
            is_late, day = False, days[row]
        elif step < -7 * 3600 and clock_s[row] >= 3600:
            is_late = True
            table.source.warn(
                table.rows[row].line, "the clock falls back, so later times are read as p.m."
            )
        clock_s[row] += 12 * 3600 * is_late
    return clock_s


def _by_parts(table: Table, read: Callable[[Table], list[float]]) -> Floats:
    return np.concatenate([np.array(read(part), dtype=float) for part in table.parts()])


def _moments(table: Table, column: Column) -> Floats:
    return _by_parts(table, lambda p: [seconds_at(m) if m else np.nan for m in p.dates(column)])


def clock_seconds(text: str) -> float:
    """From a time of day such as 14:05:30.5 or 2:05 pm; NaN if empty."""
    if is_empty(text):
        return np.nan
    moment = parse_date(f"1900-01-01 {text}") if _CLOCK.fullmatch(text.strip()) else None
    if moment is None:
        raise ValueError("is not a time of day")
    return seconds_at(moment)


def _clock(table: Table) -> Floats:
    return _by_parts(table, lambda part: part.parsed(TIME, lambda text, _: clock_seconds(text)))


def _counted(table: Table) -> Floats:
    """Times that are plain numbers. The whole column shows which form they have."""
    numbers = table.numbers(TIME)
    known = numbers[np.isfinite(numbers)]
    if known.max() > 1e8:
        return numbers + _UNIX_EPOCH_S
    if TIME.units.get(table.unit(TIME)) == 3600 or table.unit(TIME).startswith("s"):
        return numbers
    is_sexagesimal = np.all(known % 100 < 60) and np.all(known // 100 % 100 < 60)
    seconds: Floats
    if known.max() < 1:
        form, seconds = "a share of the day", numbers * DAY_S
    elif (
        known.max() <= 24
        and (known % 1).max() < 0.595
        and np.allclose(known, known.round(2), 0, 1e-9)
    ):
        form, seconds = "hours.minutes", hhmmss_seconds((numbers * 100).round() * 100)
    elif known.max() <= 24:
        form, seconds = "decimal hours", numbers * 3600
    elif (
        is_sexagesimal
        and known.max() <= 2400
        and table.unit(TIME) != "hhmmss"
        and not (known % 1).any()
    ):
        form, seconds = "hhmm", hhmmss_seconds(numbers * 100)
    elif is_sexagesimal and known.max() <= 240_000:
        form, seconds = "hhmmss", hhmmss_seconds(numbers)
    else:
        form, seconds = "seconds of the day", numbers
    table.source.warn(None, f"its times are plain numbers, and are read as {form}")
    return seconds
