"""Positions for soundings whose files have none: from a table or layer, or along a line."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.names import in_natural_order
from ...formats.positions import Place
from ...formats.soundings.record import Record
from ...formats.tables.cells import parse_chainage
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.magnetics.local_grid import sense_along
from ...geophysics.mapping.glyphs import heading
from ...geophysics.soundings.tem import TemSounding
from ...gis.frames import Frame, to_wkt
from .. import parameters as p
from ..job import Job
from ..listed_positions import listed_places


def position_parameters() -> list[p.Definition]:
    return [
        p.table(
            "POSITIONS",
            "Positions",
            "A table or layer with a station or file name in each row, matched in any letter case. "
            "It outranks the files' own positions. The corners of a TEM loop, as several rows of "
            "one name or as a polygon, give its centre.",
        ),
        *p.advanced(
            p.place(
                "LINE_START",
                "Start of the line",
                "For stations that only have a distance along a line: where the distance is 0.",
            ),
            p.number(
                "LINE_AZIMUTH",
                "Azimuth of the line (°)",
                "Clockwise from true north.",
                None,
                -360,
                360,
            ),
            p.number(
                "STATION_SPACING",
                "Spacing along the line (m)",
                "For stations with no distance either: they are set out at this spacing, in the "
                "order of their names. If empty, names such as 10W and 0+50 give the distances.",
            ),
        ),
    ]


def places_of(job: Job, records: Sequence[Record]) -> list[Place]:
    names = [record.name for record in records]
    counts = Counter(names)
    # Where several files carry one station name, only the file's name tells them apart.
    aliases = [
        [*by_file, record.name] if counts[record.name] > 1 else [record.name, *by_file]
        for record in records
        for by_file in [[record.path.name, record.path.stem]]
    ]
    own, loops = [record.place for record in records], list(map(_loop_diagonal_m, records))
    places = listed_places(job, names, own, aliases, loops)
    return _along_line(job, names, places) if job.given("LINE_START") else places


def _loop_diagonal_m(record: Record) -> float:
    channels = record.sounding.channels if isinstance(record.sounding, TemSounding) else ()
    return max((math.hypot(c.loop.side_x_m, c.loop.side_y_m) for c in channels), default=0.0)


def _distances_m(job: Job, names: Sequence[str]) -> Floats:
    """Of stations that have only their names: by those if they are chainages, or by their order."""
    azimuth, chainages = job.number("LINE_AZIMUTH"), np.full(len(names), np.nan)
    for index, name in enumerate(names):
        with suppress(ValueError):
            chainages[index] = parse_chainage(name)[0]
    # S1 and S2 are more likely soundings 1 and 2 than stations to the south.
    is_marked = any(re.search(r"\d\+\d|\d ?[NSEW]$|^-", name, re.I) for name in names)
    is_along = is_marked and bool(np.isfinite(chainages).all())
    if is_along:
        chainages *= [sense_along(parse_chainage(name)[1], azimuth) for name in names]
    if is_along and not job.given("STATION_SPACING"):
        job.warn(
            "The stations' names are read as metres from LINE_START. If not, set STATION_SPACING."
        )
        return chainages
    keys = chainages.tolist() if is_along else list(map(in_natural_order, names))
    ranks = np.argsort(sorted(range(len(names)), key=keys.__getitem__))
    return ranks * job.number("STATION_SPACING")


def _along_line(job: Job, names: Sequence[str], places: list[Place]) -> list[Place]:
    if not job.given("LINE_AZIMUTH"):
        raise InputError("LINE_START needs LINE_AZIMUTH, the direction of the line.")
    frame, start = _line_start(job)
    direction = heading(job.number("LINE_AZIMUTH") + frame.north_deg(start))
    waiting = [index for index, place in enumerate(places) if not place.is_known]
    placed = list(places)
    is_needed = any(math.isnan(places[index].along_line_m) for index in waiting)
    by_name = (
        _distances_m(job, [names[i] for i in waiting]) if is_needed else np.zeros(len(waiting))
    )
    for index, otherwise in zip(waiting, by_name):
        distance = places[index].along_line_m
        distance *= sense_along(places[index].towards, job.number("LINE_AZIMUTH"))
        x, y = (start[0] + (otherwise if math.isnan(distance) else distance) * direction).tolist()
        placed[index] = replace(
            places[index], x=x, y=y, geographic=False, crs=f"WKT:{to_wkt(frame.crs)}"
        )
    return placed


def _line_start(job: Job) -> tuple[Frame, Floats]:
    point = job.algorithm.parameterAsPoint(job.parameters, "LINE_START", job.context)
    own = job.algorithm.parameterAsPointCrs(job.parameters, "LINE_START", job.context)
    stated = (
        [own]
        if "[" in str(job.parameters["LINE_START"]) or not job.crs("SOURCE_CRS").isValid()
        else []
    )
    crs = next(
        (c for c in (*stated, job.crs("SOURCE_CRS")) if c.isValid()), QgsCoordinateReferenceSystem()
    )
    if not crs.isValid():
        raise InputError(
            "LINE_START names no coordinate system. Write it as x,y [EPSG:32627], or set "
            "SOURCE_CRS."
        )
    start = np.array([[point.x(), point.y()]])
    frame = Frame.around(start, crs, job.context.transformContext())
    return frame, frame.take(start, crs)
