"""From a layer of readings to a table of stations, with what the log must say of the drift."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formats.names import match
from ...geophysics.arrays import Floats, Indices, members
from ...geophysics.clock import is_dated, past_midnight
from ...geophysics.errors import InputError
from ...geophysics.gravity.anomalies import is_absolute
from ...geophysics.gravity.drift import Adjustment
from ...geophysics.gravity.network import BAD_VISIT_MGAL, MeterReadings, NetworkRules, solve_network
from ...geophysics.wording import listing
from ...gis.point_columns import PointColumns
from ...gis.reading_layer import time_texts, times_in
from ..job import Job

TIDES = ("Add it where the meter has not", "Replace the meter's with the computed one", "Add none")
DRIFTS = ("Straight between returns to the base", "One straight line a day")
_MOST_DRIFT_MGAL_H = 0.2  # twice that of an old meter with the tide left in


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
    readings = _readings(job, table)
    rules = NetworkRules(
        _base(job, readings.visited),
        job.number("BASE_GRAVITY"),
        adds_tide=job.choice("TIDE") != 2,
        replaces_tide=job.choice("TIDE") == 1,
        is_drift_straight=job.choice("DRIFT") == 1,
    )
    network, read = solve_network(readings, rules, job), readings.visited
    if network.adjustment:
        job.chosen["BASE"] = read[network.base]
        _report(job, network.adjustment, read)
    numbered = sorted(members(network.station.tolist()).items())
    groups = [rows for number, rows in numbered if number != -1]
    places, first = _places(table, groups), np.array([rows[0] for rows in groups])
    columns = {
        "station": readings.station[first],
        "line": table.texts("line")[first],
        "elevation_m": places[:, 2],
        "visits": network.visits,
        "gravity_mgal": network.gravity_mgal,
        "error_mgal": network.error_mgal,
    }
    return GravityStations(
        PointColumns(places[:, :2], columns),
        PointColumns(table.points, {**table.columns, **network.terms}),
        network.adjustment,
        read,
        network.base,
        network.is_tied,
    )


def _readings(job: Job, table: PointColumns) -> MeterReadings:
    value, time = table.numbers("reading_mgal"), times_in(table.texts("time"))
    for rows in members(table.texts("source")).values():
        time[rows] = time[rows] if is_dated(time[rows]).any() else past_midnight(time[rows])
    if np.isnan(time[~is_absolute(value)]).all() and not is_absolute(value).all():
        job.warn(
            "The readings have no times, so they are taken to be a minute apart, in their order."
        )
        time = 60.0 * np.arange(value.size)
    return MeterReadings(
        _one_spelling(table.texts("station")),
        table.texts("meter"),
        time,
        value,
        table.numbers("error_mgal"),
        table.numbers("meter_height_m"),
        table.numbers("tide_mgal"),
        table.numbers("meter_tide_mgal"),
        has_tide=table.texts("tide_applied") == "yes",
    )


def _one_spelling(names: Indices) -> Indices:
    """A station is the same one in any letter case."""
    first: dict[str, str] = {}
    return np.array([first.setdefault(name.casefold(), name) for name in names], dtype=object)


def _places(table: PointColumns, groups: Sequence[Indices]) -> Floats:
    """Easting, northing and elevation, as the median of what each station's rows give."""
    stated = np.ma.masked_invalid(np.column_stack([table.points, table.numbers("elevation_m")]))
    return np.array([np.ma.median(stated[rows], axis=0).filled(np.nan) for rows in groups])


def _base(job: Job, names: Sequence[str]) -> str | None:
    if not names or not job.given("BASE"):
        return None
    name = match(job.text("BASE"), names, "the readings", job.warn)
    if name is None:
        raise InputError(
            f"No reading is of a station {job.text('BASE')}. There are: {listing(names)}."
        )
    return name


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
    for visit in np.flatnonzero(np.abs(found.residual_mgal) > BAD_VISIT_MGAL)[:20]:
        job.warn(
            f"Station {names[visits.station[visit]]} at {when[visit]} is "
            f"{found.residual_mgal[visit]:+.3f} mGal from its other visits. Look for a jump of "
            "the meter, or a wrong name."
        )
