"""Survey lines: found from a walked or flown track, and straightened into profiles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString

from ..arrays import Floats, Indices, members
from .profiles import reading_direction

__all__ = ["SurveyLine", "find_lines", "main_direction", "runs_of", "survey_lines"]


_STRAIGHT = np.cos(np.radians(30))
_FEWEST = 4  # readings on a line


@dataclass(frozen=True, eq=False)
class SurveyLine:
    """Readings in order along the straight line that fits them, which runs from west to east.

    `rows` are their indices in the survey. `direction` is a unit vector, east and north.
    """

    name: str
    rows: Indices
    points: Floats
    start: Floats
    direction: Floats

    @classmethod
    def through(cls, name: str, rows: Indices, points: Floats) -> SurveyLine:
        """`points` are those of the whole survey."""
        centre = points[rows].mean(axis=0)
        centred = points[rows] - centre
        axis = np.linalg.eigh(centred.T @ centred)[1][:, 1]
        direction = reading_direction(float(np.degrees(np.arctan2(*axis))))
        along = centred @ direction
        rows = rows[np.argsort(along, kind="stable")]
        return cls(name, rows, points[rows], centre + along.min() * direction, direction)

    @property
    def right(self) -> Floats:
        return np.array([self.direction[1], -self.direction[0]])

    @property
    def distance_m(self) -> Floats:
        return (self.points - self.start) @ self.direction

    @property
    def offset_m(self) -> Floats:
        """To the right of the straight line."""
        return (self.points - self.start) @ self.right

    @property
    def length_m(self) -> float:
        return float((self.points[-1] - self.start) @ self.direction)

    @property
    def grid_azimuth_deg(self) -> float:
        return float(np.degrees(np.arctan2(*self.direction)))


def runs_of(points: Floats) -> list[Indices]:
    """Points in the order taken, cut wherever they jump."""
    steps = np.hypot(*np.diff(points, axis=0).T)
    usual = np.percentile(steps[steps > 0], 75) if steps.any() else 0.0
    return np.split(np.arange(len(points)), np.flatnonzero(steps > 10 * usual) + 1)


def survey_lines(names: Indices, points: Floats) -> list[SurveyLine]:
    """The named lines that have a length."""
    named = ((str(name), rows) for name, rows in members(names).items() if name)
    return [line for entry in named for line in _lines_named(*entry, points) if line.length_m > 0]


def _lines_named(name: str, rows: Indices, points: Floats) -> list[SurveyLine]:
    """The line of that name; or several, if the name was used again beside the first."""
    groups: list[Indices] = []
    for run in runs_of(points[rows]):
        fitting = (i for i, group in enumerate(groups) if _continues(group, rows[run], points))
        index = next(fitting, None)
        if index is None:
            groups.append(rows[run])
        else:
            groups[index] = np.r_[groups[index], rows[run]]
    return [SurveyLine.through(name, group, points) for group in groups]


def _continues(first: Indices, second: Indices, points: Floats) -> bool:
    shorter, longer = sorted((first, second), key=len)
    if len(shorter) < 2 * _FEWEST:
        return True
    line = SurveyLine.through("", longer, points)
    along, offset = (points[shorter] - line.start) @ line.direction, points[shorter] - line.start
    beyond = np.median(np.maximum(np.maximum(-along, along - line.length_m), 0))
    allowed = 3 * line.offset_m.std() + 2 * line.length_m / len(longer) + 0.2 * beyond
    return bool(np.median(np.abs(offset @ line.right)) <= allowed)


def main_direction(lines: Sequence[SurveyLine]) -> Floats:
    """The unit vector along which most of the survey was walked."""
    directions = np.array([line.direction for line in lines])
    lengths = np.array([line.length_m for line in lines])
    return directions[np.argmax((np.abs(directions @ directions.T) > _STRAIGHT) @ lengths)]


def find_lines(points: Floats) -> Indices:
    """The number, from 1, of the straight line that each point of a track is on; 0 in the turns."""
    numbers = np.zeros(len(points), dtype=int)
    legs = _legs(points) if len(points) >= _FEWEST else []
    lengths = np.array([np.hypot(*(points[end] - points[start])) for start, end in legs])
    usual = np.median(np.repeat(lengths, [end - start for start, end in legs])) if legs else 0.0
    legs = [leg for leg, length in zip(legs, lengths) if length > 0.25 * usual]
    for number, (start, end) in enumerate(legs, start=1):
        trimmed = (end - start + 5) // 8
        core = SurveyLine.through("", np.arange(start + trimmed, end + 1 - trimmed), points)
        allowed = 4 * core.offset_m.std() + 0.3 * core.length_m / len(core.rows)
        # A leg's corner may fall a few points into the turn, or short of it.
        rows = np.arange(max(start - trimmed, 0), min(end + 1 + trimmed, len(points)))
        rows = rows[np.abs((points[rows] - core.start) @ core.right) <= allowed]
        rows = np.r_[rows, core.rows]
        free = np.arange(rows.min(), rows.max() + 1)
        numbers[free[numbers[free] == 0]] = number
    # Scattered points fall in line by chance here and there.
    return numbers if np.mean(numbers > 0) > 0.5 else 0 * numbers


def _legs(points: Floats) -> list[tuple[int, int]]:
    """The first and last index of each straight stretch."""
    track = LineString(np.column_stack([points, np.arange(len(points))]))
    simple = track.simplify(0.02 * np.hypot(*np.ptp(points, axis=0)), preserve_topology=False)
    corners = [round(corner[2]) for corner in simple.coords]
    legs: list[tuple[int, int]] = []
    for start, end in zip(corners, corners[1:]):
        before = points[start] - points[legs[-1][0]] if legs else np.zeros(2)
        after = points[end] - points[start]
        if before @ after > _STRAIGHT * np.hypot(*before) * np.hypot(*after):
            start = legs.pop()[0]
        legs.append((start, end))
    # The way back to the start of the next line is one long step.
    return [
        (start, end)
        for start, end in legs
        if end - start + 1 >= _FEWEST
        and np.hypot(*np.diff(points[start : end + 1], axis=0).T).max()
        < 0.7 * np.hypot(*(points[end] - points[start]))
    ]
