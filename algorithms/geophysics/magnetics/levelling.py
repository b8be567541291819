"""Levelling: a constant for each line, such that lines agree where they cross."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString

from ..arrays import Floats
from ..mapping.tracks import SurveyLine

__all__ = ["Levelling", "level_lines"]


# Neighbours that wander across each other are no ties.
_PARALLEL = np.cos(np.radians(30))
_READING_ERROR_NT, _POSITION_ERROR_M = 1.0, 1.0


@dataclass(frozen=True, eq=False)
class Levelling:
    """`shift_nt` is to be added to each line. The misties are one a crossing."""

    shift_nt: Floats
    before_nt: Floats
    after_nt: Floats


def level_lines(lines: Sequence[SurveyLine], values_nt: Floats) -> Levelling:
    """Tie-line levelling, by robust least squares on the misties at crossings.

    The shifts s (nT) minimise Σ w (m + sᵢ − sⱼ)², where m is line i less line j, with a weak pull
    of each towards 0. The weight starts as w = 1 / ((1 nT)² + (1 m × |∇T|)²), so a crossing on a
    steep anomaly counts little, as position decides it. Wild misties then lose weight.

    Only lines that cross at over 30° are tied. A drift along a line stays in it.
    """
    crossings = _crossings(lines, values_nt)
    if not crossings:
        return Levelling(np.zeros(len(lines)), np.zeros(0), np.zeros(0))
    first, second, mistie, slope = (np.array(column) for column in zip(*crossings))
    trust = 1 / (_READING_ERROR_NT**2 + (_POSITION_ERROR_M * slope) ** 2)
    # Shifts far larger than the sound misties are unlikely. That also keeps the mean level.
    spread = max(np.average(mistie**2 - 1 / trust, weights=trust), _READING_ERROR_NT**2)
    weight, shift = trust, np.zeros(len(lines))
    for _ in range(8):
        normal = np.eye(len(lines)) / (9 * spread)
        for rows, columns, sign in (
            (first, first, 1), (second, second, 1), (first, second, -1), (second, first, -1),
        ):  # fmt: skip
            np.add.at(normal, (rows, columns), sign * weight)
        pull = np.bincount(
            np.r_[second, first], np.r_[weight * mistie, -weight * mistie], len(lines)
        )
        shift = np.linalg.solve(normal, pull)
        after = mistie + shift[first] - shift[second]
        size = np.abs(after) * np.sqrt(trust)
        weight = trust / np.maximum(size / max(3 * np.median(size), 2), 1) ** 2
    return Levelling(shift, mistie, after)


def _crossings(lines: Sequence[SurveyLine], values: Floats) -> list[tuple[int, int, float, float]]:
    """The two lines, the first's value less the second's, and the horizontal gradient."""
    directions = np.reshape([line.direction for line in lines], (-1, 2))
    tracks = [LineString(line.points) for line in lines]
    curves = [(line.distance_m, values[line.rows]) for line in lines]
    found = []
    for pair in np.argwhere(np.triu(np.abs(directions @ directions.T) < _PARALLEL)).tolist():
        meeting = tracks[pair[0]].intersection(tracks[pair[1]])
        if not meeting.is_empty:
            place, readings = np.array(meeting.centroid.coords[0]), []
            for index in pair:
                step = lines[index].length_m / len(lines[index].rows)
                at = (place - lines[index].start) @ lines[index].direction
                before, here, after = np.interp([at - step, at, at + step], *curves[index])
                readings.append((here, (after - before) / (2 * step)))
            (one, one_slope), (other, other_slope) = readings
            found.append((pair[0], pair[1], one - other, np.hypot(one_slope, other_slope)))
    return found
