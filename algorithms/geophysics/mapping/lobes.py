"""The profile map: each line's values drawn as a curve beside the line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .coverage import data_spacing
from .round_numbers import round_up
from .tracks import SurveyLine, main_direction

__all__ = ["Lobe", "default_scale", "stacked_lobes"]


@dataclass(frozen=True, eq=False)
class Lobe:
    """The ring between a line and its curve, from one crossing to the next."""

    line: str
    peak: float
    ring: Floats


def default_scale(lines: Sequence[SurveyLine], values: Floats) -> float:
    """Units of value for each metre of map, such that a strong anomaly spans about two lines."""
    points, rows = (
        np.concatenate([getattr(line, name) for line in lines]) for name in ("points", "rows")
    )
    room = 2 * data_spacing(points) if len(lines) > 1 else 0.2 * lines[0].length_m
    return round_up((np.percentile(np.abs(values[rows]), 99) or 1.0) / room, (1, 2, 2.5, 5))


def stacked_lobes(lines: Sequence[SurveyLine], values: Floats, per_metre: float) -> list[Lobe]:
    """Positive values stand to the north of a line, or to the west if it runs north."""
    along, lobes = main_direction(lines), []
    for line in lines:
        left = -line.right * (-1 if line.direction @ along < -0.5 else 1)
        distance, own = line.distance_m, values[line.rows]
        steps = np.diff(distance)
        for run in np.split(
            np.arange(own.size),
            np.flatnonzero(steps > max(10 * np.percentile(steps, 90), 0.02 * line.length_m)) + 1,
        ):
            for at, height in _between_crossings(distance[run], own[run]):
                foot = np.column_stack([np.interp(at, distance, axis) for axis in line.points.T])
                ring = np.vstack([foot + np.outer(height / per_metre, left), foot[::-1]])
                lobes.append(
                    Lobe(
                        line.name,
                        float(height[np.argmax(np.abs(height))]),
                        np.vstack([ring, ring[:1]]),
                    )
                )
    return lobes


def _between_crossings(distance: Floats, values: Floats) -> list[tuple[Floats, Floats]]:
    before = np.flatnonzero((values[:-1] > 0) != (values[1:] > 0))
    share = values[before] / (values[before] - values[before + 1])
    zeros = distance[before] + share * (distance[before + 1] - distance[before])
    distance, values = np.insert(distance, before + 1, zeros), np.insert(values, before + 1, 0)
    cuts = [0, *(before + 1 + np.arange(before.size)), distance.size - 1]
    parts = (slice(start, end + 1) for start, end in zip(cuts, cuts[1:]) if end > start)
    return [(distance[part], values[part]) for part in parts if values[part].any()]
