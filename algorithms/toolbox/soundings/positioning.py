"""Positions for soundings whose files have none: from a table or layer, or along a line."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.positions import Place, match_names
from ...formats.soundings.record import Record
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.glyphs import heading
from ...geophysics.wording import listing
from ...gis.frames import Frame, to_wkt
from .. import parameters as p
from ..job import Job
from ..listed_positions import read_listed, with_listed


def position_parameters() -> list[p.Definition]:
    return [
        p.table(
            "POSITIONS",
            "Positions",
            "A table or layer with a station or file name in each row, matched in any letter case. "
            "It outranks the files' own positions. Several rows of one name, or a polygon, are "
            "taken as a loop and give its centre.",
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
                "order of their names.",
            ),
        ),
    ]


def places_of(job: Job, records: Sequence[Record]) -> list[Place]:
    places = [record.place for record in records]
    if job.given("POSITIONS"):
        places = _from_table(job, records, read_listed(job))
    if job.given("LINE_START"):
        places = _along_line(job, records, places)
    return places


def _from_table(job: Job, records: Sequence[Record], listed: dict[str, list[Place]]) -> list[Place]:
    names = [record.name for record in records]
    places, used = [], set()
    for record in records:
        by_file = [record.path.name, record.path.stem]
        # Where several files carry one station name, only the file's name tells them apart.
        match = match_names(
            [*by_file, record.name] if names.count(record.name) > 1 else [record.name, *by_file],
            listed,
        )
        repeat = re.fullmatch(r"(.*\d)[A-Za-z]", record.name)
        if match is None and repeat and (match := match_names([repeat[1]], listed)):
            job.warn(f"{record.name} is not in POSITIONS, and takes the position of {match}.")
        used.add(match)
        places.append(
            with_listed(job, record.place, match, listed[match]) if match else record.place
        )
    if used == {None}:
        job.warn(f"No station is named in POSITIONS, which lists {listing(list(listed))}.")
    elif unused := [name for name in listed if name not in used]:
        job.info(f"Names in POSITIONS that match no station: {listing(unused)}")
    return places


def _along_line(job: Job, records: Sequence[Record], places: list[Place]) -> list[Place]:
    if not job.given("LINE_AZIMUTH"):
        raise InputError("LINE_START needs LINE_AZIMUTH, the direction of the line.")
    frame, start = _line_start(job)
    direction = heading(job.number("LINE_AZIMUTH") + frame.north_deg(start))
    waiting = [index for index, place in enumerate(places) if not place.is_known]
    waiting.sort(
        key=lambda i: [
            part.zfill(12) if part.isdigit() else part.casefold()
            for part in re.split(r"(\d+)", records[i].name)
        ]
    )
    placed = list(places)
    for rank, index in enumerate(waiting):
        distance = places[index].along_line_m
        distance = rank * job.number("STATION_SPACING") if math.isnan(distance) else distance
        x, y = (start[0] + distance * direction).tolist()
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
