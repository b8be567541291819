"""Puts resistivity and refraction profiles on the map, and gives them their ground."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np
from shapely.geometry import LineString

from ...formats.dc.tracks import read_tracks
from ...formats.names import matches
from ...formats.positions import Place
from ...geophysics.arrays import Floats
from ...geophysics.dc.readings import DcLine
from ...geophysics.errors import InputError
from ...geophysics.mapping.profiles import Profile
from ...geophysics.refraction.spread import Spread
from ...geophysics.wording import listing
from ...gis.frames import Frame, transform, wgs84
from ...gis.terrain import RasterSampler
from .. import parameters as p
from ..importing import locate, report_remarks, table_or_layer
from ..job import Job

# A line on the map may differ from the tape by this share of its length.
_TOLERANCE = 0.04

Track = Sequence[Place]


Line = TypeVar("Line", DcLine, Spread)
Held = TypeVar("Held", covariant=True)


class Record(Protocol[Held]):
    @property
    def line(self) -> Held: ...
    @property
    def ties(self) -> Track: ...


def placing_parameters() -> list[p.Definition]:
    return [
        p.table(
            "LINES",
            "Lines on the map",
            "Each named like its profile, and drawn towards greater distance. A table of "
            "points with line, distance and coordinates serves too.",
        ),
        p.place(
            "LINE_START",
            "Start of the line",
            "For one profile with no line on the map: its first electrode, centre or geophone.",
        ),
        p.place("LINE_END", "End of the line", "Its last one."),
        *p.advanced(
            p.number(
                "START_DISTANCE",
                "Distance at the start of each line (m)",
                "For lines that start somewhere else than at the first of those.",
                None,
                -1e6,
                1e6,
            )
        ),
    ]


def on_the_map(
    job: Job, records: Sequence[Record[Line]]
) -> tuple[Frame, list[tuple[Line, Profile | None]]]:
    """Each line with its ground, and its course if it has one."""
    tracks = _tracks(job, records)
    names = [record.line.name for record, track in zip(records, tracks) for _ in track]
    frame, points = locate(job, names, [place for track in tracks for place in track])
    terrain, mapped = job.sampler("DEM", frame), []
    parts = np.split(points, np.cumsum([len(track) for track in tracks])[:-1])
    for record, track, own in zip(records, tracks, parts):
        course = _course(job, record.line, track, own)
        line = record.line
        if course and not len(line.ground):
            line = _with_heights_of(track, own, course, line)
        mapped.append((with_terrain(job, line, course, terrain), course))
    if unplaced := [line.name for line, course in mapped if not course]:
        job.warn(
            f"No position for {listing(unplaced)}. Give LINES, or LINE_START and LINE_END. It "
            "can be inverted without."
        )
    if level := [line.name for line, _ in mapped if not len(line.ground)]:
        job.warn(
            f"No elevations for {listing(level)}, so the ground is taken as level. Give a DEM."
        )
    return frame, mapped


def _tracks(job: Job, records: Sequence[Record[Line]]) -> list[Track]:
    """The end points come first, then a line of the same name, then what the file itself says."""
    if job.given("LINE_START") or job.given("LINE_END"):
        if not (job.given("LINE_START") and job.given("LINE_END")):
            raise InputError("Give both LINE_START and LINE_END, or neither.")
        if len(records) > 1:
            raise InputError(
                f"LINE_START and LINE_END place one profile, and the files hold {len(records)}. "
                "Draw a line for each, named like it, and give them as LINES."
            )
        return [[_clicked(job, "LINE_START"), _clicked(job, "LINE_END")]]
    if not job.given("LINES"):
        return [record.ties for record in records]
    source = table_or_layer(job, "LINES", True)
    listed = read_tracks(source)
    tracks: list[Track] = []
    report_remarks(job, source, unused=not source.is_layer)
    found = matches([[record.line.name] for record in records], listed, "LINES", job.warn)
    for record, name in zip(records, found):
        if name is None and len(listed) == 1 and (len(records) == 1 or "" in listed):
            name = next(iter(listed))
            job.info(f"The only line of LINES is taken for {record.line.name}.")
        if name is None:
            job.warn(f"LINES has no line named {record.line.name}; it has {listing(list(listed))}.")
        tracks.append(record.ties if name is None else listed[name])
    return tracks


def _clicked(job: Job, name: str) -> Place:
    point, crs = job.place(name)
    if not crs.isValid():
        return Place(*point[0].tolist())
    x, y = transform(point, crs, wgs84(), job.context.transformContext())[0].tolist()
    return Place(x, y, geographic=True)


def _course(job: Job, line: Line, track: Track, points: Floats) -> Profile | None:
    known = np.isfinite(points[:, 0])
    points, along = points[known], np.array([place.along_line_m for place in track])[known]
    if len(points) < 2 or not np.ptp(points, axis=0).any():
        return None
    is_tied = bool(np.isfinite(along).all() and np.ptp(along))
    if is_tied:
        # The scatter of a receiver's positions would lengthen the line.
        path = LineString(points[np.argsort(along, kind="stable")].tolist())
        points = np.array(path.simplify(max(0.01 * path.length, 3.0)).coords)
    drawn = Profile(line.name, points)
    (first, last), spread = line.stations_m[[0, -1]], line.spread_m
    spans = [(along.min(), along.max())] if is_tied else [(first, last), spread, (0.0, last)]
    if job.given("START_DISTANCE") and not is_tied:
        return replace(drawn, start_m=job.number("START_DISTANCE"))
    fitting = (s for s in spans if abs(s[1] - s[0] - drawn.length_m) <= _TOLERANCE * drawn.length_m)
    start, end = next(fitting, (spans[0][0], math.nan))
    if math.isnan(end):
        job.warn(
            f"Profile {line.name} is {np.ptp(spans[0]):,.0f} m long by its file, and "
            f"{drawn.length_m:,.0f} m on the map. Its distance {start:g} m is put at the line's "
            "start. Check the line, or set START_DISTANCE."
        )
    elif start != spans[0][0]:
        job.info(f"By its length, the line of {line.name} starts at the distance {start:g} m.")
    return replace(drawn, start_m=float(start))


def _with_heights_of(track: Track, points: Floats, course: Profile, line: Line) -> Line:
    heights = np.array([place.elevation_masl for place in track])
    known = np.isfinite(heights + points[:, 0])
    distance, first = np.unique(course.project(points[known])[0].round(2), return_index=True)
    return replace(line, ground=np.column_stack([distance, heights[known][first]]))


def with_terrain(
    job: Job, line: Line, course: Profile | None, terrain: RasterSampler | None
) -> Line:
    """The DEM gives the ground where the file does not, and is shifted to meet the file's."""
    if not course or not terrain:
        return line
    start, end = line.spread_m
    at = np.arange(start, end + line.spacing_m / 2, line.spacing_m)
    height = terrain(course.between(start, at[-1]).points_at(at))
    if np.isnan(height).any():
        job.warn(f"The DEM does not cover all of profile {line.name}; there it is taken as level.")
    at, height = at[np.isfinite(height)], height[np.isfinite(height)]
    if not len(line.ground) or not at.size:
        return replace(line, ground=np.column_stack([at, height])) if at.size else line
    ends = line.ground[[0, -1]]
    height += np.interp(at, ends[:, 0], ends[:, 1] - np.interp(ends[:, 0], at, height))
    beyond = np.column_stack([at, height])
    ground = [beyond[at < ends[0, 0] - 0.01], line.ground, beyond[at > ends[1, 0] + 0.01]]
    return replace(line, ground=np.vstack(ground))
