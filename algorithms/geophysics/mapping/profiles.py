"""Profile lines: their geometry, and a choice of them for a survey."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from .footprint import usual_spacing
from .glyphs import heading

__all__ = ["Profile", "choose_profiles", "compass_point", "reading_direction"]


_COMPASS = (
    "N",
    "NNE",
    "NE",
    "ENE",
    "E",
    "ESE",
    "SE",
    "SSE",
    "S",
    "SSW",
    "SW",
    "WSW",
    "W",
    "WNW",
    "NW",
    "NNW",
)


def compass_point(azimuth_deg: float) -> str:
    """The nearest of the sixteen, such as NNE."""
    return _COMPASS[round(azimuth_deg / 22.5) % 16]


@dataclass(frozen=True, eq=False)
class Profile:
    """A named line, straight or bent. `vertices` (n, 2) are eastings and northings.

    `start_m` is the distance of its first vertex.
    """

    name: str
    vertices: Floats
    start_m: float = 0.0

    @cached_property
    def vertex_distance_m(self) -> Floats:
        return np.cumsum([self.start_m, *np.hypot(*np.diff(self.vertices, axis=0).T)])

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m

    @property
    def end_m(self) -> float:
        return float(self.vertex_distance_m[-1])

    def between(self, start_m: float, end_m: float) -> Profile:
        """The stretch between two distances. Beyond its ends, the line goes straight on."""
        ends, at = np.array([start_m, end_m]), self.vertex_distance_m
        beyond = ends - np.clip(ends, at[0], at[-1])
        # The last few metres of a traced line are a poor guide to its direction.
        chords = np.diff(self.points_at(at[0] + self.length_m * np.linspace(0, 1, 6)), axis=0)
        outwards = chords[(beyond > 0) * -1]
        tips = self.points_at(ends) + outwards * (beyond / np.hypot(*outwards.T))[:, None]
        inner = self.vertices[(at > start_m + 0.01) & (at < end_m - 0.01)]
        whole = LineString(np.vstack([tips[0], inner, tips[1]]).tolist()).simplify(0.05)
        return Profile(self.name, np.array(whole.coords), start_m)

    @cached_property
    def line(self) -> LineString:
        return LineString(self.vertices.tolist())

    def points_at(self, distance_m: Floats) -> Floats:
        """Eastings and northings (n, 2). A distance beyond an end gives that end."""
        return np.column_stack(
            [np.interp(distance_m, self.vertex_distance_m, axis) for axis in self.vertices.T]
        )

    def direction_at(self, distance_m: float) -> Floats:
        """The unit vector, east and north."""
        before, after = self.points_at(distance_m + np.array([-0.01, 0.01]))
        return (after - before) / np.hypot(*(after - before))

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """Distance along the line of its nearest point to each point, and how far that is."""
        sides, lengths = np.diff(self.vertices, axis=0), np.diff(self.vertex_distance_m)
        units = sides / np.maximum(lengths, 1e-300)[:, None]
        along, offset = np.zeros((2, len(points)))
        at_once = max(200_000 // max(len(sides), 1), 1)
        for rows in (slice(first, first + at_once) for first in range(0, len(points), at_once)):
            arms = points[rows, None] - self.vertices[:-1]
            run = np.minimum(np.maximum((arms * units).sum(axis=2), 0), lengths)
            apart = np.hypot(*(arms - run[..., None] * units).T).T
            nearest = np.arange(len(apart)), np.argmin(apart, axis=1)
            along[rows] = self.vertex_distance_m[nearest[1]] + run[nearest]
            offset[rows] = np.where(np.isnan(apart[nearest]), np.inf, apart[nearest])
        return np.nan_to_num(along), offset

    def crossings(self, other: BaseGeometry) -> Floats:
        """Distances along the line at which another geometry's lines cross it."""
        meeting = self.line.intersection(other)
        parts = getattr(meeting, "geoms", [meeting])
        points = [
            part.coords[0] for part in parts if part.geom_type == "Point" and not part.is_empty
        ]
        return np.sort(self.project(np.array(points)[:, :2])[0]) if points else np.zeros(0)

    def ends(self, north_deg: float = 0.0) -> tuple[str, str]:
        """The compass points of its start and end. `north_deg` is true north's grid azimuth."""
        east, north = self.vertices[-1] - self.vertices[0]
        azimuth = np.degrees(np.arctan2(east, north)) - north_deg
        return compass_point(azimuth + 180), compass_point(azimuth)


def choose_profiles(
    places: Floats,
    strike_deg: float | None = None,
    along: int = 2,
    across: int = 3,
    north_deg: float = 0.0,
) -> list[Profile]:
    """Lines along and across the strike, through as many stations as may be.

    Stations on one line get that line. Without a strike (from true north), the survey's own
    rows or long axis serve.
    """
    spacing = usual_spacing(places)
    if not spacing:
        return []
    centred = places - places.mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=False)[2]
    length, width = np.ptp(centred @ axes.T, axis=0)
    long_axis = float(np.degrees(np.arctan2(*axes[0])))
    path = places[np.argsort(centred @ reading_direction(long_axis))]
    if width < 0.1 * length or LineString(path.tolist()).length < 1.4 * length:
        lines = [
            [_extended(np.array(LineString(path.tolist()).simplify(0.3 * spacing).coords), spacing)]
        ]
    else:
        if strike_deg is not None:
            azimuth = strike_deg + north_deg
        else:
            tried = long_axis + np.arange(-45, 45, 1.5)
            azimuth = float(max(tried, key=lambda angle: _alignment(centred, angle, spacing)))
        lines = [
            _parallel(places, azimuth, along, spacing),
            _parallel(places, azimuth + 90, across, spacing),
        ]
    return [
        Profile("-".join(Profile("", vertices).ends(north_deg)) + f" {number}", vertices)
        for family in lines
        for number, vertices in enumerate(family, start=1)
    ]


def reading_direction(azimuth_deg: float) -> Floats:
    """The unit vector, turned so that sections are read from the west, or else from the south."""
    return heading((azimuth_deg + 11) % 180 - 11)


def _crowding(offsets: Floats, at: Floats, spacing: float) -> Floats:
    return np.exp(-(((offsets - at[:, None]) / (0.25 * spacing)) ** 2)).sum(axis=1)


def _alignment(places: Floats, azimuth_deg: float, spacing: float) -> float:
    """How well the stations fall in rows along and across an azimuth."""
    sample = places[:: len(places) // 300 + 1]
    offsets = (sample @ reading_direction(azimuth_deg + turn) for turn in (0, 90))
    return float(sum(_crowding(offset, offset, spacing).sum() for offset in offsets))


def _parallel(places: Floats, azimuth_deg: float, count: int, spacing: float) -> list[Floats]:
    direction = reading_direction(azimuth_deg)
    normal = np.array([direction[1], -direction[0]])
    offsets, runs = places @ normal, places @ direction
    lines: list[Floats] = []
    for middle in (np.arange(count) + 1) / (count + 1):
        tried = np.linspace(offsets.min(), offsets.max(), 400)
        even = np.quantile(offsets, middle)
        score = _crowding(offsets, tried, spacing)
        score *= np.exp(-(((tried - even) * (count + 1) / np.ptp(offsets)) ** 2))
        for line in lines:
            score[np.abs(tried - line[0] @ normal) < 0.6 * spacing] = 0
        nearest = np.abs(offsets - tried[np.argmax(score)]) <= 0.3 * spacing
        offset = offsets[nearest].mean() if nearest.any() else even
        near = runs[np.abs(offsets - offset) <= 0.6 * spacing]
        if score.max() > 0.5 and near.size > 1 and np.ptp(near) > 0.5 * spacing:
            ends = np.outer([near.min(), near.max()], direction) + offset * normal
            lines.append(_extended(ends, spacing))
    return lines


def _extended(vertices: Floats, spacing: float) -> Floats:
    """The line, a little longer at each end so that the outer stations are not on the frame."""
    longer = vertices.copy()
    for end, inner in ((0, 1), (-1, -2)):
        outwards = vertices[end] - vertices[inner]
        longer[end] += 0.35 * spacing * outwards / np.hypot(*outwards)
    return longer
