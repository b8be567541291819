"""Moments as seconds since `EPOCH`, on an instrument's clock. One with no date counts from 0."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np

from .arrays import Flags, Floats

__all__ = ["DAY_S", "EPOCH", "decimal_year", "is_dated", "moment_at", "past_midnight", "seconds_at"]


DAY_S = 86_400.0
EPOCH = datetime(1900, 1, 1)


def is_dated(time_s: Floats) -> Flags:
    """Whether each has a date. A bare time of day falls in the epoch's first year."""
    return time_s > 365 * DAY_S


def seconds_at(moment: datetime) -> float:
    return (moment - EPOCH).total_seconds()


def moment_at(time_s: float) -> datetime:
    return EPOCH + timedelta(seconds=float(time_s))


def past_midnight(clock_s: Floats) -> Floats:
    """Times of day in the order taken, counting on where the clock starts again from 0."""
    known, time_s = np.isfinite(clock_s), clock_s.copy()
    steps = np.diff(clock_s[known], prepend=clock_s[known][:1])
    time_s[known] += DAY_S * np.cumsum((steps < -DAY_S / 2).astype(int) - (steps > 0.9 * DAY_S))
    return time_s - DAY_S * min(np.min(time_s[known], initial=0) // DAY_S, 0)


def decimal_year(moment: datetime) -> float:
    start, end = datetime(moment.year, 1, 1), datetime(moment.year + 1, 1, 1)
    return moment.year + (moment - start) / (end - start)
