"""The temperature that a well will reach, from logs that were taken while it warmed up."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Floats
from ..geology.wells import TemperatureLog, Well

__all__ = ["CIRCULATION_H", "equilibrium_log", "horner_c", "hours_since_drilling"]

CIRCULATION_H = 10.0
_HOURS = {"min": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0, "mo": 730.0, "y": 8766.0}
_ELAPSED = re.compile(
    r"(?i)(\d+(?:[.,]\d+)?)[\s_-]*(min(?:ute)?s?|h(?:ou)?r?s?|d(?:ays?)?|w(?:eeks?)?|months?|"
    r"y(?:ears?)?)(?![a-z])"
)
# After this many times as long as it was cooled, a well has recovered.
_RECOVERED = 200.0


def hours_since_drilling(log: TemperatureLog) -> float:
    """As its name says, such as "T 12 h" or "temp_3days"; or NaN."""
    if not (found := _ELAPSED.findall(log.name)):
        return np.nan
    number, unit = found[-1]
    factor = next(hours for start, hours in _HOURS.items() if unit.lower().startswith(start))
    return float(number.replace(",", ".")) * factor or np.nan


def horner_c(elapsed_h: Floats, temperature_c: Floats, circulation_h: float) -> Floats:
    """Horner's correction: T(Δt) = T∞ − A ln(1 + tc / Δt), fitted for T∞ at each depth.

    `temperature_c` has a row for each time Δt since circulation stopped, and NaN where that log has
    no reading. It is the long-time limit of a line sink that acted for tc, so it holds for
    conduction, once Δt is some hours. Bullard (1947).
    """
    known = np.isfinite(temperature_c)
    x = np.where(known, np.log1p(circulation_h / elapsed_h)[:, None], np.nan)
    off_x, off_t = (own - np.nanmean(own, axis=0) for own in (x, temperature_c))
    spread = np.nansum(off_x**2, axis=0)
    slope = np.nansum(off_x * off_t, axis=0) / np.where(spread > 1e-12, spread, np.nan)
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
    last = timed[-1]
    readings = np.array(
        [np.interp(last.md_m, log.md_m, log.temperature_c, np.nan, np.nan) for log in timed[-4:]]
    )
    rise = horner_c(hours[-4:], readings, circulation_h) - last.temperature_c
    if not (known := np.isfinite(rise)).any():
        return hottest, False
    rise = np.interp(last.md_m, last.md_m[known], rise[known])
    return TemperatureLog(last.name, last.md_m, last.temperature_c + rise), True
