"""One straight profile, with whatever was observed along it and the ground beneath."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...formats.names import match
from ...geophysics.arrays import Floats, Indices
from ...geophysics.errors import InputError
from ...geophysics.mapping.profiles import Profile
from ...geophysics.mapping.tracks import SurveyLine
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import read_profiles
from .. import parameters as p
from ..extents import frame_around
from ..job import Job
from ..reading import Reading
from .point_values import PointValues, point_values, value_field_parameter

_SAMPLES = 301


@dataclass(frozen=True, eq=False)
class ObservedProfile:
    """In order of distance. `values` are NaN if nothing was observed; the azimuth is true."""

    line: Profile
    frame: Frame
    points: Floats
    distance_m: Floats
    ground_masl: Floats
    values: Floats
    unit: str
    azimuth_deg: float
    ends: tuple[str, str]

    @property
    def name(self) -> str:
        return self.line.name


def profile_parameters() -> list[p.Definition]:
    return [
        p.features(
            "INPUT",
            "Observed points",
            "Without a drawn line, distance runs from the western end of their own line.",
            [compat.POINTS],
            True,
        ),
        value_field_parameter(),
        p.raster("RASTER", "Anomaly raster", "In place of points. It needs a drawn line."),
        p.features(
            "LINES",
            "Drawn line",
            "Straight, across the strike. Distance runs from its start.",
            [compat.LINES],
            True,
        ),
        p.words("LINE", "Name of the line", "Where the points or the drawn lines have several."),
        p.dem("The ground. If empty, the points' elevation_m, or else level ground at 0."),
        *p.advanced(p.corridor("With a drawn line, points are used", "a twentieth of its length")),
    ]


def observed_profile(job: Job) -> ObservedProfile:
    if job.given("INPUT"):
        data = profile_points(job)
        if job.given("LINES"):
            return points_along(job, data, _drawn_line(job, data.frame))
        lines = data.lines(job)
        return survey_line_profile(job, data, lines[_chosen(job, [line.name for line in lines])])
    if not job.given("LINES"):
        raise InputError("Give the observed points, or draw the profile in LINES.")
    frame = frame_around(job, "LINES")
    return raster_along(job, frame, _drawn_line(job, frame))


def profile_points(job: Reading) -> PointValues:
    return point_values(job, ["line", "elevation_m"])


def survey_line_profile(job: Reading, data: PointValues, line: SurveyLine) -> ObservedProfile:
    profile = Profile(line.name, line.start + np.outer([0, line.length_m], line.direction))
    return _of_rows(job, data, profile, line.rows)


def points_along(job: Reading, data: PointValues, profile: Profile) -> ObservedProfile:
    along, apart = profile.project(data.points)
    near = np.flatnonzero(apart <= job.number("CORRIDOR", profile.length_m / 20))
    rows = near[np.argsort(along[near], kind="stable")]
    rows = rows[((along[rows] > 0) & (along[rows] < profile.length_m)) | (apart[rows] < 0.01)]
    if rows.size < 2:
        raise InputError(
            f"Fewer than two points lie along line {profile.name}. Move it, or widen CORRIDOR."
        )
    return _of_rows(job, data, profile, rows)


def raster_along(job: Reading, frame: Frame, profile: Profile) -> ObservedProfile:
    """With no raster, nothing is observed."""
    points = profile.points_at(np.linspace(0, profile.length_m, _SAMPLES))
    raster, unknown = job.sampler("RASTER", frame), np.full(_SAMPLES, np.nan)
    values, unit = (raster(points), raster.unit) if raster else (unknown, "")
    if raster and np.isnan(values).all():
        raise InputError(
            f"Line {profile.name} crosses no value of the raster. Draw it across the raster."
        )
    return _completed(job, frame, profile, points, unknown, values, unit)


def _of_rows(job: Reading, data: PointValues, profile: Profile, rows: Indices) -> ObservedProfile:
    heights = data.table.numbers("elevation_m")[rows]
    return _completed(
        job, data.frame, profile, data.points[rows], heights, data.values[rows], data.unit
    )


def _completed(
    job: Reading,
    frame: Frame,
    profile: Profile,
    points: Floats,
    heights: Floats,
    values: Floats,
    unit: str,
) -> ObservedProfile:
    distance, north = profile.project(points)[0], frame.north_deg(points)
    azimuth = float(np.degrees(np.arctan2(*(profile.vertices[-1] - profile.vertices[0])))) - north
    ground = _ground(job, frame, points, distance, heights)
    return ObservedProfile(
        profile, frame, points, distance, ground, values, unit, azimuth, profile.ends(north)
    )


def _chosen(job: Job, names: list[str]) -> int:
    name = match(job.text("LINE"), names, "the layer", job.warn) if job.given("LINE") else names[0]
    if name is None or (len(set(names)) > 1 and not job.given("LINE")):
        raise InputError(f"Set LINE to the name of one line: {listing(names)}.")
    if names.count(name) > 1:
        raise InputError(f"Several separate lines are named {name}. Select the features of one.")
    return names.index(name)


def _drawn_line(job: Job, frame: Frame) -> Profile:
    profiles = read_profiles(job.source("LINES"), frame, job.leave_out)
    if not profiles:
        raise InputError("LINES holds no line. Draw one, or clear the selection.")
    profile = profiles[_chosen(job, [profile.name for profile in profiles])]
    if Profile("", profile.vertices[[0, -1]]).length_m < 0.97 * profile.length_m:
        raise InputError(f"Line {profile.name} bends, and a 2D model needs a straight one.")
    return profile


def _ground(job: Reading, frame: Frame, points: Floats, distance_m: Floats, own: Floats) -> Floats:
    terrain = job.sampler("DEM", frame)
    ground = terrain(points) if terrain else own
    known = np.isfinite(ground)
    if terrain and not known.any():
        raise InputError("The DEM does not cover the profile. Give a wider one, or none.")
    if not known.any():
        job.warn(
            "The profile has no elevations, so the ground is level at y = 0. Give a DEM if it is "
            "not."
        )
        return np.zeros(len(points))
    return np.interp(distance_m, distance_m[known], ground[known])
