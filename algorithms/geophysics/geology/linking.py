"""Chains points that were found on neighbouring lines into traces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .structures import dominant_strike

__all__ = ["Link", "chains"]


_WIDEST_TURN_DEG = 40.0
_MOST_COST = 1.0


class Link(NamedTuple):
    """Two points that may be joined, always in one direction. An unlikeness of 1 is too much."""

    first: int
    second: int
    unlikeness: float
    skips_a_line: bool


def chains(
    places: Floats, links: Sequence[Link], grid_strike_deg: float, fewest: int
) -> list[list[int]]:
    """Each trace of at least `fewest` points, as their indices in order along it.

    A branch starts or ends on a point of the trace that it leaves. Without a strike, the one that
    most like pairs share is taken.
    """
    if not links:
        return []
    first, second, unlike, skips = (np.array(column) for column in zip(*links))
    steps = places[second] - places[first]
    azimuth, length = np.degrees(np.arctan2(*steps.T)), np.hypot(*steps.T)
    if math.isnan(grid_strike_deg):
        grid_strike_deg = dominant_strike(azimuth % 180, np.exp(-3 * unlike) / length**2)
    turn = np.abs((azimuth - grid_strike_deg + 90) % 180 - 90)
    cost = unlike + 0.6 * (turn / _WIDEST_TURN_DEG) ** 2 + 0.3 * skips
    taken = [(int(first[i]), int(second[i])) for i in np.argsort(cost) if cost[i] < _MOST_COST]
    ahead: dict[int, int] = {}
    behind: dict[int, int] = {}
    for one, other in taken:
        if one not in ahead and other not in behind:
            ahead[one], behind[other] = other, one
    traces = []
    for start in sorted(set(ahead) - set(behind)):
        traces.append([start])
        while traces[-1][-1] in ahead:
            traces[-1].append(ahead[traces[-1][-1]])
    for trace in traces:
        trace[:0] = [one for one, other in taken if other == trace[0] and one in ahead][:1]
        trace += [other for one, other in taken if one == trace[-1] and other in behind][:1]
    return [trace for trace in traces if len(trace) >= fewest]
