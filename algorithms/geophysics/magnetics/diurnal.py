"""The daily variation of the field, from a base station."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..arrays import Flags, Floats, members
from ..clock import DAY_S, is_dated, moment_at
from ..despiking import find_spikes
from ..errors import InputError
from .readings import Readings

__all__ = ["BASE_GAP", "NO_BASE", "STORM", "BaseRules", "Diurnal", "Warn", "diurnal_variation"]


Warn = Callable[[str], None]
STORM, BASE_GAP, NO_BASE = "storm", "base gap", "no base"


@dataclass(frozen=True)
class BaseRules:
    """`clock_offset_s` is added to the rover's clock to give the base's.

    A storm is a range of more than `storm_nt` in a quarter of an hour, or of three times that in
    three hours. If the base `was_moved`, each of its files has a level of its own.
    """

    clock_offset_s: float = 0.0
    longest_gap_s: float = 600.0
    storm_nt: float = 50.0
    was_moved: bool = False


@dataclass(frozen=True, eq=False)
class Diurnal:
    """For each rover reading: the variation (NaN without a base), and any reason to doubt it.

    The base's own record is kept for plots, on the rover's clock.
    """

    time_s: Floats
    variation_nt: Floats
    caution: Floats
    base_time_s: Floats
    base_nt: Floats


def diurnal_variation(
    rover: Readings, base: Readings, rules: BaseRules, spike_factor: float, warn: Warn
) -> Diurnal:
    """The diurnal correction from a base station: what to take from each rover reading, in nT.

    δ(t) = B(t) − median(B), where B is the base's despiked record, linear between readings. It
    holds where the field varies alike at the base and the rover: near by, and not in a storm.
    Ignacio (1982).

    `base` holds good readings only, each with a time.
    """
    base_time, base_nt = _base_record(base, rules, spike_factor, warn)
    time = _on_base_clock(rover, base, rules, warn)
    after = np.searchsorted(base_time, time).clip(1, base_time.size - 1)
    gap = base_time[after] - base_time[after - 1]
    to_before, to_after = np.abs(time - base_time[after - 1]), np.abs(base_time[after] - time)
    nearest = np.minimum(to_before, to_after)
    within = (time >= base_time[0]) & (time <= base_time[-1]) & (gap <= 6 * 3600)
    held = base_nt[after - (to_before < to_after)]
    variation = np.where(within, np.interp(time, base_time, base_nt), held)
    variation[~within & ~(nearest <= rules.longest_gap_s)] = np.nan
    caution = np.full(len(rover), "", dtype=object)
    caution[(~within | (gap > rules.longest_gap_s)) & (nearest > 0)] = BASE_GAP
    caution[_in_storm(time, base_time, base_nt, rules.storm_nt)] = STORM
    caution[np.isnan(variation)] = NO_BASE
    _report(caution, rover.time_s, base_time, warn)
    known = np.isfinite(time)
    shift = np.median((time - rover.time_s)[known]) if known.any() else 0.0
    return Diurnal(rover.time_s, variation, caution, base_time - shift, base_nt)


def _base_record(
    base: Readings, rules: BaseRules, spike_factor: float, warn: Warn
) -> tuple[Floats, Floats]:
    """Times in order, and the field less its usual level."""
    files = []
    for rows in members(base.source).values():
        rows = rows[np.argsort(base.time_s[rows], kind="stable")]
        time, values = base.time_s[rows], base.total_field_nt[rows]
        if spike_factor and rows.size > 1:
            # Someone who walks past the sensor spoils up to half a minute.
            width = int(np.clip(30 / max(np.median(np.diff(time)), 1), 2, 10))
            kept = ~find_spikes(values, spike_factor, 2.0, width)
            time, values = time[kept], values[kept]
        files.append((time, values - rules.was_moved * np.median(values)))
    files.sort(key=lambda file: file[0][0])
    if any(later[0][0] < earlier[0][-1] - 60 for earlier, later in zip(files, files[1:])):
        raise InputError(
            "Two base files cover the same time. Keep one base, or, if the files are of different "
            "days, put the date in each file's name, as in base_20240131.txt."
        )
    if (jump := np.ptp([np.median(values) for _, values in files])) > 150:
        warn(f"The base's level differs by {jump:.0f} nT between files. If it was moved, say so.")
    time, values = (np.concatenate(part) for part in zip(*files))
    time, first = np.unique(time, return_index=True)
    if time.size < 2:
        raise InputError(
            "The base has fewer than two usable readings with a time. "
            "Give the whole of its file, or leave it out."
        )
    return time, values[first] - np.median(values)


def _on_base_clock(rover: Readings, base: Readings, rules: BaseRules, warn: Warn) -> Floats:
    time, base_zones = rover.time_s + rules.clock_offset_s, base.utc_offset_h
    if np.isfinite(base_zones).any():
        ahead_h = np.nanmedian(base_zones) - rover.utc_offset_h
        time += 3600 * np.nan_to_num(ahead_h)
        if np.isnan(ahead_h).any() and not rules.clock_offset_s:
            warn(
                f"The base's clock is UTC{np.nanmedian(base_zones):+g}, and the rover's is taken "
                "to be the same. If it is not, set CLOCK_OFFSET."
            )
    first, last = base.time_s.min(), base.time_s.max()
    files = members(rover.source)
    for name, rows in files.items():
        rows = rows[np.isfinite(time[rows])]
        if not rows.size or (is_dated(time[rows[0]]) and is_dated(first)):
            continue
        # With no date on one side, the time of day must tell; it can only if there is one day.
        days = np.unique(rover.time_s[is_dated(rover.time_s)] // DAY_S)
        if last - first > 1.01 * DAY_S or np.ptp(days if days.size else [0]) > 1:
            raise InputError(
                f"{name} or the base has no date, and they cannot be matched by the time of day "
                "alone. Put the date in each file's name, as in rover_20240131.txt."
            )
        time[rows] += DAY_S * np.round(((first + last) / 2 - np.median(time[rows])) / DAY_S)
        warn(f"{name} is matched to the base by the time of day alone, for want of a date.")
    return time


def _in_storm(time: Floats, base_time: Floats, base_nt: Floats, storm_nt: float) -> Flags:
    stormy = np.zeros(time.size, dtype=bool)
    for rows in np.split(np.arange(base_time.size), np.flatnonzero(np.diff(base_time) > 3600) + 1):
        ticks = np.arange(base_time[rows[0]], base_time[rows[-1]] + 20, 20)
        field = np.interp(ticks, base_time[rows], base_nt[rows])
        for minutes, limit in ((15, storm_nt), (180, 3 * storm_nt)):
            swing = maximum_filter1d(field, 3 * minutes) - minimum_filter1d(field, 3 * minutes)
            stormy |= np.interp(time, ticks, swing, 0, 0) > limit
    return stormy


def _span(time_s: Floats) -> str:
    known = time_s[np.isfinite(time_s)]
    if not known.size:
        return "with no time"
    style = "%Y-%m-%d %H:%M" if is_dated(known.min()) else "%H:%M"
    return f"from {moment_at(known.min()):{style}} to {moment_at(known.max()):{style}}"


def _report(caution: Floats, time_s: Floats, base_time: Floats, warn: Warn) -> None:
    messages = {
        STORM: "were taken in a magnetic storm, which the base corrects only in part. Measure "
        "them again if the anomalies there are weak.",
        BASE_GAP: "fall in a gap of the base's record, so their correction is an estimate.",
        NO_BASE: "have no base reading, and are not corrected for the daily variation. The base "
        f"runs {_span(base_time)}: check the dates, and CLOCK_OFFSET.",
    }
    for kind, message in messages.items():
        if (chosen := caution == kind).any():
            warn(f"{chosen.sum():,} readings {_span(time_s[chosen])} {message}")
