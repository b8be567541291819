from __future__ import annotations

import math

import numpy as np

from ...formats.names import match
from ...formats.self_potential import SP_FILES
from ...geophysics.errors import InputError
from ...geophysics.self_potential import Differences, Potentials, elevation_trend, potentials
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.point_columns import PointColumns
from ...gis.styles.magnetics import style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.value_maps import ValueMap, map_parameters, write_maps
from ..importing import date_order_parameter, importer_parameters, placed, read_files
from ..job import Job
from ..listed_positions import listed_places, positions_parameter
from ..outputs import write_layer
from .potential_readings import DRIFTS, SURVEYS, survey_of

_OPEN_LOOP_MV = 20.0


class ReduceSelfPotential(Algorithm):
    """Takes self-potential readings to the potential at each station, and maps it.

    Readings may be against a fixed base, which may move to a station already read, or steps of a
    leapfrog survey with two or three electrodes. The drift of the electrodes is taken from checks
    with their tips together, and from readings at the base itself. Where a line returns to a
    station, the loop is closed by least squares. Each term keeps its own column.

    Rising hot water usually gives a positive anomaly. So does low ground, since seeping rain makes
    hills negative: a trend with elevation can be taken out. Ores and pipes give anomalies too.
    """

    ID, TITLE, GROUP = "reduce_self_potential", "Reduce self-potential", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        return [
            *importer_parameters("Tables with a row a reading, in the order taken."),
            positions_parameter(),
            p.choice(
                "SURVEY",
                "Kind of survey",
                "The heading sp_mv shows a fixed base, and step_mv or A12 a leapfrog.",
                SURVEYS,
            ),
            p.words(
                "BASE", "Base station", "Its potential is 0. If empty, the first base or station."
            ),
            p.switch(
                "ELEVATION_TREND",
                "Take out the trend with elevation",
                "A straight line. It also takes out any true anomaly that follows the ground.",
                False,
            ),
            *p.advanced(
                p.choice(
                    "DRIFT",
                    "Drift of the electrodes",
                    "How it is shared out between checks.",
                    DRIFTS,
                )
            ),
            date_order_parameter(),
            p.layer_output("OUTPUT", "Self-potential", "A point a station.", compat.POINTS),
            *map_parameters("the anomaly"),
        ]

    def compute(self, job: Job) -> Outputs:
        survey = survey_of(job, read_files(job, SP_FILES, "self-potential readings").items)
        if not survey.steps:
            raise InputError(
                "No row gives a difference between two stations. " + " ".join(job.log[-3:])
            )
        names, (lines, places) = list(survey.stations), zip(*survey.stations.values())
        zero = (
            match(job.text("BASE"), names, "the readings", job.warn)
            if job.given("BASE")
            else names[0]
        )
        if zero is None:
            raise InputError(
                f"There is no station {job.text('BASE')}. There are: {listing(names)}."
            )
        read = survey.differences
        found = potentials(read, len(names), names.index(zero))
        _report(job, found, read, names, zero)
        frame, positions = placed(
            job, names, listed_places(job, names, places), job.switch("ELEVATION_TREND")
        )
        trend = np.zeros(len(names))
        if job.switch("ELEVATION_TREND"):
            slope, trend = elevation_trend(positions[:, 2], found.potential_mv)
            if math.isnan(slope):
                raise InputError(
                    "The stations have no range of elevations to fit a trend to. Give a DEM."
                )
            job.info(
                f"The potential changes by {slope:.3g} mV for each metre of height, which is "
                "taken out."
            )
        columns = {
            "station": np.array(names, dtype=object),
            "line": np.array(lines, dtype=object),
            "elevation_m": positions[:, 2],
            "summed_mv": found.summed_mv,
            "drift_mv": found.drift_mv,
            "closure_mv": found.closure_mv,
            "sp_mv": found.potential_mv,
            "elevation_trend_mv": trend,
            "anomaly_mv": found.potential_mv - trend,
            "network": found.group + 1.0,
        }
        table, parts = PointColumns(positions[:, :2], columns), int(found.group.max()) + 1
        footnote = (f"Its {parts} parts are not tied together." if parts > 1 else "") + (
            " A trend with elevation is taken out." if np.any(trend) else ""
        )
        anomaly = ValueMap(
            "self_potential", "Self-potential", "mV", table.points, columns["anomaly_mv"], footnote
        )
        outputs, layers = write_maps(job, frame, [anomaly], "Self-potential", 0.8)
        style = style_values("anomaly_mv", anomaly.scale, 1.6)
        outputs["OUTPUT"] = write_layer(
            job, "OUTPUT", table.schema, frame.crs, table, style, "Self-potential"
        )
        job.results += layers
        return outputs


def _report(job: Job, found: Potentials, read: Differences, names: list[str], zero: str) -> None:
    job.chosen["BASE"] = zero
    job.info(f"The potential at {len(names):,} stations is against {zero}.")
    if found.closing.size:
        job.info(
            f"Closed {counted(found.closing.size, 'loop')}, with a misclosure of "
            f"{np.abs(found.misclosures_mv).max():.1f} mV at the most."
        )
    else:
        job.info("No loop closes, so nothing checks the errors that add up along a line.")
    for step, missed in zip(found.closing, found.misclosures_mv):
        if abs(missed) > _OPEN_LOOP_MV:
            job.warn(
                f"The loop that closes at {names[read.ahead[step]]} misses by {missed:+.0f} mV. "
                "Look for a wrong sign or name."
            )
    if (apart := found.group != found.group[names.index(zero)]).any():
        job.warn(
            f"No reading joins {listing(names, apart)} to {zero}, so they have a zero of their "
            "own, and the map has false steps. See the field network."
        )
