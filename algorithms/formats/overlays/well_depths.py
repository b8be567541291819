"""Makes the depths of a well's pieces agree: their sign, their datum and the hole's length."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import Interval, TemperatureLog, Well
from .well_parts import SUBSEA, VERTICAL, WellPart

__all__ = ["downward", "temperature_log", "to_its_bottom", "with_levelled"]


Warn = Callable[[str], None]

# Depths count from a rig floor, a casing head or the ground, so they differ by some metres.
SAME_DEPTH_M = 5.0
_HIGHEST_FLOOR_M = 30.0


def downward(depth_m: Floats, warn: Warn) -> Floats:
    """Many plots take depths that are negative downwards, and so do the files behind them."""
    if np.any(depth_m < -SAME_DEPTH_M) and not np.any(depth_m > 0):
        warn("its depths are negative, and are read as downward all the same")
        return 0 - depth_m
    return depth_m


def temperature_log(
    name: str, depth_m: Floats, temperature_c: Floats, datum: str, warn: Warn
) -> TemperatureLog | None:
    """From the top down, without gaps and without readings in the air. None if none is left."""
    known = np.isfinite(depth_m + temperature_c)
    if lost := np.sum(np.isnan(depth_m) & np.isfinite(temperature_c)):
        warn(f"readings with no depth are left out: {lost:,} of {name}")
    above = known & (depth_m < 0) & (datum != SUBSEA)
    if np.any(depth_m[above] < -_HIGHEST_FLOOR_M):
        warn(
            f"{above.sum():,} of its depths are negative and are left out. If they are heights "
            'above sea level, head them "elevation"'
        )
    rows = np.flatnonzero(known & ~above)
    rows = rows[np.argsort(depth_m[rows], kind="stable")]
    return TemperatureLog(name, depth_m[rows], temperature_c[rows]) if rows.size else None


def depths_of(content: object) -> Floats:
    if isinstance(content, Interval):
        return np.array([content.top_md_m, content.bottom_md_m])
    return content.md_m if isinstance(content, TemperatureLog) else np.zeros(0)


def with_levelled(
    well: Well, parts: Sequence[WellPart], onward: Floats, warn: Warn, leave_out: Warn
) -> Well:
    """With the logs and intervals that were given by vertical depth or by elevation.

    Below its path the hole goes on in the direction `onward`.
    """
    longer = well.extended(well.md_m[-1] + 20_000, onward if onward[2] > 0.05 else np.eye(3)[2])
    logs, intervals = list(well.logs), list(well.intervals)
    for part in parts:
        # A sidetrack's offsets start at its branch, whose depth is taken as that along the hole.
        start = -well.md_m[0] if part.datum == VERTICAL else well.collar[2]
        vertical, content = depths_of(part.content) + start, part.content
        if np.isnan(start):
            leave_out(f"{part.where}: it goes by elevation, and {well.name} has none. Give a DEM.")
            continue
        inside = vertical > -SAME_DEPTH_M
        if not inside.any():
            leave_out(f"{part.where}: it lies above the collar of {well.name}. Check the sign.")
            continue
        md = longer.measured_depth_m(vertical)
        if isinstance(content, TemperatureLog):
            if not inside.all():
                warn(f"{part.where}: {np.sum(~inside):,} readings above the collar are left out.")
            logs.append(TemperatureLog(content.name, md[inside], content.temperature_c[inside]))
        elif isinstance(content, Interval):
            intervals.append(replace(content, top_md_m=float(md[0]), bottom_md_m=float(md[1])))
    return replace(well, logs=tuple(logs), intervals=tuple(intervals))


def to_its_bottom(well: Well, total_m: float, onward: Floats, has_path: bool, warn: Warn) -> Well:
    """As long as its total depth, which may be NaN, and its logs. Intervals count without one."""
    logged = max((log.md_m[-1] for log in well.logs), default=0.0)
    marked = max((interval.bottom_md_m for interval in well.intervals), default=0.0)
    end, bottom = well.md_m[-1], max(logged, marked if np.isnan(total_m) else total_m)
    for depth, what, outcome in (
        (logged, "a log", "The hole is drawn as far as the log"),
        (marked, "an interval", "The interval is kept, and does not lengthen the hole"),
        (end * has_path, "its survey", "The survey is used"),
    ):
        if depth > total_m + max(SAME_DEPTH_M, 0.01 * total_m):
            warn(
                f"Well {well.name}: {what} goes to {depth:,.0f} m, below its total depth of "
                f"{total_m:,.0f} m. {outcome}. Check the depths and their units."
            )
    if not has_path:
        depths = np.array([0.0, max(bottom, end)])
        return replace(well, md_m=depths, offsets_m=np.outer(depths, [0, 0, 1]))
    if bottom > end + SAME_DEPTH_M:
        warn(
            f"Well {well.name}: its path stops at {end:,.0f} m, and is carried straight on to "
            f"{bottom:,.0f} m."
        )
    return well.extended(bottom, onward) if bottom > end + 0.01 else well
