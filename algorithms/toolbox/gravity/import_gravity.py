from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...figures.colours import anomaly_scale
from ...formats.gravity.record import GravityReading
from ...formats.gravity.table import gravity_files
from ...formats.positions import on_line
from ...geophysics.arrays import Floats, members
from ...geophysics.clock import DAY_S, is_dated
from ...geophysics.gravity.tide import tide_correction_mgal
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.point_columns import PointColumns
from ...gis.reading_layer import time_texts
from ...gis.styles.magnetics import style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import (
    date_order_parameter,
    date_parameter,
    importer_parameters,
    placed,
    read_files,
)
from ..job import Job
from ..listed_positions import listed_places, positions_parameter
from ..outputs import write_layer

# More than this between the meter's tide and the computed one, or between two readings of a
# station.
_TIDE_DIFFERS_MGAL, _ANOTHER_STATION_MGAL = 0.01, 0.3


class ImportGravity(Algorithm):
    """Puts gravity readings on the map, a point a reading.

    It reads the dumps of the Scintrex CG-5 and CG-6, tables of any meter's readings in mGal, and
    tables of absolute gravity. Give the stations' positions in a table of their own: an error of
    1 m in height is one of 0.2 mGal in the Bouguer anomaly. A reading with no position keeps its
    row, and still serves for the drift.

    The earth tide is computed for each reading, and compared with the meter's own. The layer
    says whether a reading already includes it, so that Reduce gravity never applies it twice.
    """

    ID, TITLE, GROUP = "import_gravity", "Import gravity", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        return [
            *importer_parameters("Scintrex dumps, or tables of readings or of absolute gravity."),
            positions_parameter(),
            p.number(
                "UTC_OFFSET",
                "Clock is ahead of UTC by (h)",
                "For the tide. If empty, what the meter says, or else 0.",
                None,
                -14,
                14,
            ),
            *p.advanced(
                date_parameter("For tables with no date in them or in their name."),
                p.choice(
                    "TIDE_APPLIED",
                    "A table's readings include the tide",
                    "A meter's dump says so itself.",
                    ["If it has a column of tide", "Yes", "No"],
                ),
            ),
            date_order_parameter(),
            p.layer_output("OUTPUT", "Gravity readings", "A point a reading.", compat.POINTS),
        ]

    def compute(self, job: Job) -> Outputs:
        readings = _distinct(
            job, read_files(job, gravity_files(job.day("DATE")), "gravity readings").items
        )
        names = _station_names(job, readings)
        places = listed_places(job, names, [reading.place for reading in readings])
        frame, positions = placed(job, names, places)

        def numbers(name: str) -> Floats:
            return np.array([getattr(reading, name) for reading in readings], dtype=float)

        def texts(values: Sequence[str]) -> Floats:
            return np.array(values, dtype=object)

        is_relative, stated = numbers("is_absolute") == 0, numbers("utc_offset_h")
        if not job.given("UTC_OFFSET") and np.isnan(stated[is_relative]).any():
            job.warn(
                "A table's clock is taken to keep UTC. If it does not, set UTC_OFFSET, or the "
                "tide will be wrong."
            )
        offset = (
            0 * np.nan_to_num(stated) + job.number("UTC_OFFSET")
            if job.given("UTC_OFFSET")
            else np.nan_to_num(stated)
        )
        tide = _tide(
            job, readings, frame.degrees(positions[:, :2]), numbers("time_s") - 3600 * offset
        )
        columns = {
            "station": texts(names),
            "line": texts([reading.line for reading in readings]),
            "time": time_texts(numbers("time_s")),
            "reading_mgal": numbers("reading_mgal"),
            "tide_mgal": np.where(is_relative, tide, np.nan),
            "tide_applied": texts(_tides_applied(job, readings)),
            "meter_tide_mgal": numbers("meter_tide_mgal"),
            "error_mgal": numbers("error_mgal"),
            "elevation_m": positions[:, 2],
            "meter_height_m": numbers("meter_height_m"),
            "utc_offset_h": offset,
            "meter": texts([reading.meter for reading in readings]),
            "source": texts([reading.source for reading in readings]),
        }
        job.info(
            f"Imported {counted(len(names), 'reading')} at {counted(len(set(names)), 'station')}."
        )
        table = PointColumns(positions[:, :2], columns)
        style = style_values(
            "reading_mgal", anomaly_scale(columns["reading_mgal"], "Reading", "mGal"), 1.8
        )
        return {
            "OUTPUT": write_layer(job, "OUTPUT", table.schema, frame.crs, table, style, "Gravity")
        }


def _distinct(job: Job, readings: Sequence[GravityReading]) -> list[GravityReading]:
    """A meter dumps its whole memory, so each day's file repeats the days before."""
    first: dict[tuple[object, ...], str] = {}
    kept = [
        r
        for r in readings
        if first.setdefault((r.meter, r.station, r.time_s, r.reading_mgal), r.source) == r.source
        or math.isnan(r.time_s)
    ]
    if len(kept) < len(readings):
        job.info(
            f"{len(readings) - len(kept):,} readings are in more than one file, and are taken once."
        )
    return kept


def _station_names(job: Job, readings: Sequence[GravityReading]) -> list[str]:
    """Some crews number stations anew on each line, and others never set the line."""
    days = [(r.station, r.meter, np.nan_to_num(r.time_s) // DAY_S) for r in readings]
    verdicts: Counter[bool] = Counter()
    for rows in members(days).values():
        by_line = members(readings[row].line for row in rows).values()
        levels = [np.median([readings[row].reading_mgal for row in rows[own]]) for own in by_line]
        verdicts[bool(np.ptp(levels) > _ANOTHER_STATION_MGAL)] += len(levels) > 1
    if verdicts[True] <= verdicts[False]:
        return [reading.station for reading in readings]
    job.warn("Stations of one number differ from line to line, so each is named as line-station.")
    return [on_line(reading.line, reading.station) for reading in readings]


def _tide(job: Job, readings: Sequence[GravityReading], degrees: Floats, utc_s: Floats) -> Floats:
    """At the station, or else where the meter was told that it stood, or else amid the survey."""
    told = np.array([(reading.tide_place.x, reading.tide_place.y) for reading in readings])
    degrees = np.where(np.isnan(degrees), told, degrees)
    if np.isfinite(degrees).any():
        degrees = np.where(np.isnan(degrees), np.nanmedian(degrees, axis=0), degrees)
    tide = np.where(is_dated(utc_s), tide_correction_mgal(utc_s, *degrees.T), np.nan)
    own = np.array([reading.meter_tide_mgal or math.nan for reading in readings])
    differs = np.abs(tide - own) > _TIDE_DIFFERS_MGAL
    if differs.any():
        job.warn(
            f"In {listing([r.source for r in readings], differs)}, the meter's tide is up to "
            f"{np.abs(tide - own)[differs].max():.3f} mGal from the computed one. Check the date, "
            "the clock's offset and the position. If the meter was set wrongly, have Reduce "
            "gravity replace its tide."
        )
    return np.where(np.isnan(tide), own, tide)


def _tides_applied(job: Job, readings: Sequence[GravityReading]) -> list[str]:
    choice, settled = job.choice("TIDE_APPLIED"), []
    for reading in readings:
        guess = choice == 1 or (not choice and math.isfinite(reading.meter_tide_mgal))
        settled.append(
            replace(reading, tide_applied=guess) if reading.tide_applied is None else reading
        )
    guessed = [
        new.source
        for old, new in zip(readings, settled)
        if old.tide_applied is None and new.tide_applied and not new.is_absolute
    ]
    if guessed and not choice:
        job.warn(
            f"{listing(guessed)} has a column of tide, so its readings are taken to include it. "
            "If not, set TIDE_APPLIED."
        )
    return ["yes" if reading.tide_applied or reading.is_absolute else "no" for reading in settled]
