"""From a layer of readings to gravity at each station: the tide, the drift and the tie."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formats.positions import match_names
from ...geophysics.arrays import Floats, Indices, members
from ...geophysics.clock import is_dated, past_midnight
from ...geophysics.errors import InputError
from ...geophysics.gravity.anomalies import FREE_AIR_MGAL_M, is_absolute
from ...geophysics.gravity.drift import Adjustment, adjust, visits_of
from ...geophysics.wording import listing
from ...gis.point_columns import PointColumns
from ...gis.reading_layer import time_texts, times_in
from ..job import Job

TIDES = ("Add it where the meter has not", "Replace the meter's with the computed one", "Add none")
DRIFTS = ("Straight between returns to the base", "One straight line a day")
_MOST_DRIFT_MGAL_H = 0.2  # twice that of an old meter with the tide left in
_BAD_VISIT_MGAL = 0.05


@dataclass(frozen=True, eq=False)
class GravityStations:
    """`readings` are the input's with the terms of each. `base` is the row of the base, or -1.

    Without `is_tied`, gravity is against the base.
    """

    table: PointColumns
    readings: PointColumns
    adjustment: Adjustment | None
    names: Sequence[str]
    base: int
    is_tied: bool


def gravity_stations(job: Job, table: PointColumns) -> GravityStations:
    value, names = table.numbers("reading_mgal"), _one_spelling(table.texts("station"))
    absolute, time = is_absolute(value), times_in(table.texts("time"))
    for rows in members(table.texts("source")).values():
        time[rows] = time[rows] if is_dated(time[rows]).any() else past_midnight(time[rows])
    if np.isnan(time[~absolute]).all() and not absolute.all():
        job.warn(
            "The readings have no times, so they are taken to be a minute apart, in their order."
        )
        time = 60.0 * np.arange(value.size)
    relative = ~absolute & np.isfinite(value + time) & (names != "")
    if (unusable := ~absolute & ~relative).any():
        job.leave_out(
            f"{unusable.sum():,} readings have no value, time or station: "
            f"{listing(names.tolist(), unusable)}."
        )
    if unusable.all():
        raise InputError(
            "No reading has a value, a time and a station. "
            "Clear the selection, or choose a layer made by Import gravity."
        )
    read = list(dict.fromkeys(names[relative]))
    index = {name: number for number, name in enumerate(read)}
    # An absolute value is a station of its own, unless it is there to tie the readings.
    alone = np.flatnonzero(absolute & np.array([name not in index for name in names]))
    station = np.array([index.get(name, -1) for name in names])
    station[alone] = len(read) + np.arange(alone.size)
    gravity = np.append(np.zeros(len(read)), value[alone])
    error = np.append(np.zeros(len(read)), table.numbers("error_mgal")[alone])
    visits = np.append(np.zeros(len(read)), np.nan * alone)
    terms = {
        name: np.full(value.size, np.nan)
        for name in ("tide_added_mgal", "to_ground_mgal", "drift_mgal", "gravity_mgal")
    }
    found, base, is_tied = None, -1, True
    if read:
        tide, lowered = (
            _tide(job, table, relative),
            FREE_AIR_MGAL_M * np.nan_to_num(table.numbers("meter_height_m")),
        )
        corrected = (value + tide + lowered)[relative]
        meter = np.unique(table.texts("meter")[relative].astype(str), return_inverse=True)[1]
        visited = visits_of(station[relative], meter, time[relative], corrected)
        visits[: len(read)] = np.bincount(visited.station)
        base = _base(job, read, visits[: len(read)])
        found = adjust(visited, len(read), base, job.choice("DRIFT") == 1)
        ties = [
            (index[name], known)
            for name, known in zip(names[absolute], value[absolute])
            if name in index
        ]
        ties += [(base, job.number("BASE_GRAVITY"))] * job.given("BASE_GRAVITY")
        level, is_tied = _levels(job, found, read, base, ties), bool(ties)
        gravity[: len(read)], error[: len(read)] = (
            found.gravity_mgal + level,
            found.error_mgal + 0 * level,
        )
        of_visit = visited.of_reading
        each = corrected - found.zero_mgal[of_visit] + level[station[relative]]
        for name, values in zip(
            terms, (tide[relative], lowered[relative], found.drift_mgal[of_visit], each)
        ):
            terms[name][relative] = values
        _report(job, found, read)
        if not is_tied and alone.size:
            raise InputError(
                "The layer has absolute values, and readings that none of them ties. Set "
                "BASE_GRAVITY, or select one kind."
            )
    groups = [rows for number, rows in sorted(members(station.tolist()).items()) if number != -1]
    places = _places(table, groups)
    first = np.array([rows[0] for rows in groups])
    columns = {
        "station": names[first],
        "line": table.texts("line")[first],
        "elevation_m": places[:, 2],
        "visits": visits,
        "gravity_mgal": gravity,
        "error_mgal": error,
    }
    readings = PointColumns(table.points, {**table.columns, **terms})
    return GravityStations(
        PointColumns(places[:, :2], columns), readings, found, read, base, is_tied
    )


def _one_spelling(names: Indices) -> Indices:
    """A station is the same one in any letter case."""
    first: dict[str, str] = {}
    return np.array([first.setdefault(name.casefold(), name) for name in names], dtype=object)


def _places(table: PointColumns, groups: Sequence[Indices]) -> Floats:
    """Easting, northing and elevation, as the median of what each station's rows give."""
    stated = np.ma.masked_invalid(np.column_stack([table.points, table.numbers("elevation_m")]))
    return np.array([np.ma.median(stated[rows], axis=0).filled(np.nan) for rows in groups])


def _tide(job: Job, table: PointColumns, used: Indices) -> Floats:
    """What is yet to be added to each reading."""
    choice, computed = job.choice("TIDE"), table.numbers("tide_mgal")
    applied = table.texts("tide_applied") == "yes"
    replacement = np.nan_to_num(computed - table.numbers("meter_tide_mgal")) * (choice == 1)
    if choice == 2:
        return np.zeros(computed.size)
    if (lacking := used & ~applied & np.isnan(computed)).any():
        job.warn(
            f"{lacking.sum():,} readings have no date or no position, so their tide stays in "
            "them: up to 0.2 mGal."
        )
    job.info(f"{np.sum(used & applied):,} of {used.sum():,} readings already include the tide.")
    return np.where(applied, replacement, np.nan_to_num(computed))


def _base(job: Job, names: Sequence[str], visits: Floats) -> int:
    name = (
        match_names([job.text("BASE")], names)
        if job.given("BASE")
        else names[int(np.argmax(visits))]
    )
    if name is None:
        raise InputError(
            f"No reading is of a station {job.text('BASE')}. There are: {listing(names)}."
        )
    job.chosen["BASE"] = name
    job.info(f"The base is station {name}.")
    return list(names).index(name)


def _levels(
    job: Job, found: Adjustment, names: Sequence[str], base: int, ties: Sequence[tuple[int, float]]
) -> Floats:
    """What is added to each station's value; NaN where nothing joins it to a known one."""
    level = np.full(len(names), np.nan)
    for group, rows in members(found.group[station] for station, _ in ties or [(base, 0)]).items():
        offsets = (
            [ties[row][1] - found.gravity_mgal[ties[row][0]] for row in rows] if ties else [0.0]
        )
        level[found.group == group] = np.mean(offsets)
        if np.ptp(offsets) > _BAD_VISIT_MGAL:
            job.warn(
                f"The known stations disagree by {np.ptp(offsets):.3f} mGal; their mean is used. "
                "Check the meter's calibration."
            )
    if not ties:
        job.warn(
            "BASE_GRAVITY is not given, so gravity and the anomalies are against station "
            f"{names[base]}. Their shape is right, and their level is not."
        )
    if np.isnan(level).any():
        job.leave_out(
            f"No day joins {listing(names, np.isnan(level))} to the base, so they have no gravity."
        )
    return level


def _report(job: Job, found: Adjustment, names: Sequence[str]) -> None:
    visits = found.visits
    if math.isfinite(found.repeatability_mgal):
        job.info(
            f"Repeated visits agree within {found.repeatability_mgal:.4f} mGal, as a standard "
            "deviation."
        )
    when = time_texts(visits.time_s.round())
    for rows in members(visits.run.tolist()).values():
        hours, drift = np.ptp(visits.time_s[rows]) / 3600, np.abs(found.drift_mgal[rows]).max()
        if drift > _MOST_DRIFT_MGAL_H * max(hours, 1):
            job.warn(
                f"In the run that starts at {when[rows][0]} the meter drifts {drift:.2f} mGal in "
                f"{hours:.1f} hours, which is too much. Look for a mistyped reading, or a jump."
            )
    for run in found.unchecked_runs:
        job.warn(
            f"The run that starts at {when[visits.run == run][0]} repeats no station, so its "
            "drift is not corrected."
        )
    for visit in np.flatnonzero(np.abs(found.residual_mgal) > _BAD_VISIT_MGAL)[:20]:
        job.warn(
            f"Station {names[visits.station[visit]]} at {when[visit]} is "
            f"{found.residual_mgal[visit]:+.3f} mGal from its other visits. Look for a jump of "
            "the meter, or a wrong name."
        )
