"""The temperature that a well will reach, from logs that were taken while it warmed up."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Floats
from ..geology.wells import TemperatureLog, Well

__all__ = [
    "CIRCULATION_H",
    "UNRECOVERED_H",
    "equilibrium_log",
    "horner_c",
    "hours_in",
    "hours_since_drilling",
]

CIRCULATION_H = 10.0
# A log that is taken sooner than this after drilling reads too cool.
UNRECOVERED_H = 24.0 * 20
_HOURS = {"min": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0, "mo": 730.0, "y": 8766.0}
_ELAPSED = re.compile(
    r"(?i)(\d+(?:[.,]\d+)?)[\s_-]*(min(?:ute)?s?|h(?:ou)?r?s?|d(?:ays?)?|w(?:eeks?)?|months?|"
    r"y(?:ears?)?)(?![a-z])"
)
_ORDINAL = re.compile(r"(?i)(?<![a-z])(hour|day|week|month)[\s_-]*(\d+)(?![\d/:-])")
# Horner's line is carried no more than this many times as far as the logs span, since it
# multiplies their errors by as much.
_MOST_LEVER = 5.0
# After this many times as long as it was cooled, a well has recovered.
_RECOVERED = 200.0


def hours_since_drilling(log: TemperatureLog) -> float:
    """As its name says, such as "T 12 h", "temp_3days" or "T day 3"; or NaN."""
    return hours_in(log.name)


def hours_in(name: str) -> float:
    """The last span of time that some words state; or NaN."""
    found = _ELAPSED.findall(name) or [pair[::-1] for pair in _ORDINAL.findall(name)]
    if not found:
        return np.nan
    number, unit = found[-1]
    factor = next(hours for start, hours in _HOURS.items() if unit.lower().startswith(start))
    return float(number.replace(",", ".")) * factor or np.nan


def horner_c(elapsed_h: Floats, temperature_c: Floats, circulation_h: float) -> Floats:
    """Horner's correction: T(Δt) = T∞ − A ln(1 + tc / Δt), fitted for T∞ at each depth.

    `temperature_c` has a row for each time Δt since circulation stopped, and NaN where that log has
    no reading. It is the long-time limit of a line sink that acted for tc, so it holds for
    conduction, once Δt is some hours. It is NaN where the times are too close. Bullard (1947).
    """
    known = np.isfinite(temperature_c)
    x = np.where(known, np.log1p(circulation_h / elapsed_h)[:, None], np.nan)
    off_x, off_t = (own - np.nanmean(own, axis=0) for own in (x, temperature_c))
    spread = np.nansum(off_x**2, axis=0)
    last, first = np.fmin.reduce(x), np.fmax.reduce(x)
    is_spanned = last <= _MOST_LEVER * (first - last)
    slope = np.nansum(off_x * off_t, axis=0) / np.where(is_spanned, spread, np.nan)
    return np.nanmean(temperature_c, axis=0) - slope * np.nanmean(x, axis=0)


def equilibrium_log(
    well: Well, circulation_h: float = CIRCULATION_H
) -> tuple[TemperatureLog, bool]:
    """The hottest log; or, with True, the last of several timed ones, with Horner's correction."""
    hottest = max(well.logs, key=lambda log: log.temperature_c.max())
    timed = sorted(
        (log for log in well.logs if hours_since_drilling(log) > 0), key=hours_since_drilling
    )
    hours = np.array([hours_since_drilling(log) for log in timed])
    if np.unique(hours).size < 2 or hottest not in timed or hours[-1] > _RECOVERED * circulation_h:
        return hottest, False
    timed, md, latest = timed[-4:], np.zeros(0), np.zeros(0)
    # The last log may stop short, and then the one before it goes on.
    for log in reversed(timed):
        is_below = log.md_m > md.max(initial=-np.inf)
        md = np.append(md, log.md_m[is_below])
        latest = np.append(latest, log.temperature_c[is_below])
    readings = np.array(
        [np.interp(md, log.md_m, log.temperature_c, np.nan, np.nan) for log in timed]
    )
    steady = horner_c(hours[-4:], readings, circulation_h)
    if not (known := np.isfinite(steady)).any():
        return hottest, False
    # What no second log checks is kept only from the last, with the correction beside it.
    is_kept = known | (np.arange(md.size) < timed[-1].md_m.size)
    if md[is_kept].max() < hottest.md_m.max() / 2:
        return hottest, False
    rise = np.interp(md, md[known], (steady - latest)[known])
    return TemperatureLog(timed[-1].name, md[is_kept], (latest + rise)[is_kept]), True
