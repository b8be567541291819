"""The values that profiles are taken from, read once for all of their lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.dykes.search import SearchRules
from ...algorithms.geophysics.dykes.survey import DykeRules, DykeSurvey, locate_dykes
from ...algorithms.geophysics.errors import InputError
from ...algorithms.geophysics.magnetics.directions import AmbientField
from ...algorithms.geophysics.mapping.profiles import Profile
from ...algorithms.geophysics.mapping.tracks import SurveyLine
from ...algorithms.geophysics.progress import Progress
from ...algorithms.gis.frames import Frame
from ...algorithms.toolbox.grids.ambient_field import ambient_field
from ...algorithms.toolbox.grids.observed_profile import (
    ObservedProfile,
    points_along,
    profile_points,
    raster_along,
    survey_line_profile,
)
from ...algorithms.toolbox.grids.point_values import PointValues
from ...algorithms.toolbox.reading import Reading


@dataclass(frozen=True, eq=False)
class Survey:
    """`job` is one of Model a profile. A raster has no `data` and no `lines`.

    `across` are the ends of a line from west to east through the middle of the values.
    """

    job: Reading
    frame: Frame
    field: AmbientField | None
    unit: str
    data: PointValues | None = None
    lines: tuple[SurveyLine, ...] = ()
    across: Floats | None = None

    @classmethod
    def of_points(cls, job: Reading, progress: Progress) -> Survey:
        job.progress = progress
        data = profile_points(job)
        try:
            lines = tuple(data.lines(job))
        except InputError:  # scattered stations, across which the user draws a line
            lines = ()
        return cls(
            job,
            data.frame,
            ambient_field(job, data.frame, data.points, True),
            data.unit,
            data,
            lines,
            _across(data.points),
        )

    @classmethod
    def of_raster(cls, job: Reading, frame: Frame, centre: Floats) -> Survey:
        raster = job.sampler("RASTER", frame)
        layer, unit = job.raster("RASTER"), raster.unit if raster else ""
        info = job.raster_file(layer).info
        corners = info.points_at(np.array([[0, 0], [info.rows - 1, info.columns - 1]]))
        across = _across(frame.take(corners, layer.crs()))
        return cls(job, frame, ambient_field(job, frame, centre, True), unit, across=across)

    def along(self, line: SurveyLine | Profile) -> ObservedProfile:
        if isinstance(line, Profile):
            return (
                points_along(self.job, self.data, line)
                if self.data
                else raster_along(self.job, self.frame, line)
            )
        if self.data is None:
            raise InputError("A raster has no survey lines. Draw one.")
        return survey_line_profile(self.job, self.data, line)


def _across(points: Floats) -> Floats:
    middle = np.median(points[:, 1])
    return np.array([(points[:, 0].min(), middle), (points[:, 0].max(), middle)])


def fit_stretch(
    seen: ObservedProfile,
    anomaly_nt: Floats,
    stretch_m: tuple[float, float],
    kind: str,
    height_m: float,
    progress: Progress,
) -> DykeSurvey:
    """One source in a stretch of the line, with distances from the whole line's start."""
    rows = np.flatnonzero(
        (seen.distance_m >= stretch_m[0])
        & (seen.distance_m <= stretch_m[1])
        & np.isfinite(anomaly_nt)
    )
    if rows.size < 2:
        raise InputError("The stretch holds no readings. Drag across the anomaly and its flanks.")
    start, end = seen.line.vertices[[0, -1]]
    line = SurveyLine(
        seen.name, rows, seen.points[rows], start, (end - start) / np.hypot(*(end - start))
    )
    found = locate_dykes(
        [line], anomaly_nt, DykeRules(SearchRules((kind,), 1), sensor_height_m=height_m), progress
    )
    if not found.picks:
        raise InputError(
            " ".join(found.left_out)
            or f"No {kind} fits that stretch. Try another model, or take in more of the flanks."
        )
    return found
