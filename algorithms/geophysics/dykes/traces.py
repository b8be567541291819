"""Links the picks of neighbouring lines into traces."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..geology.structures import dominant_strike
from ..mapping.glyphs import heading
from ..mapping.tracks import SurveyLine, main_direction
from .picks import Pick
from .shapes import CONTACT

_WIDEST_TURN_DEG = 40.0
_MOST_COST = 1.0


def link_picks(
    picks: Sequence[Pick], lines: Sequence[SurveyLine], grid_strike_deg: float = math.nan
) -> list[list[int]]:
    """Each trace as indices of picks, in order along it, the longest trace first.

    A pick links to a like one on the next line or the one after. A branch starts or ends on a pick
    of the trace that it leaves. Without a strike, the one that most like pairs share is taken.
    """
    pairs = _candidates(picks, lines)
    traces = _one_set(picks, pairs, grid_strike_deg, min(3, len(lines)))
    # A second set may strike another way. Among leftovers, three picks line up by chance.
    taken = {index for trace in traces for index in trace}
    if traces and math.isnan(grid_strike_deg):
        rest = [pair for pair in pairs if not taken & set(pair[:2])]
        traces += _one_set(picks, rest, math.nan, max(min(4, len(lines)), 3))
    return sorted(traces, key=len, reverse=True)


def _one_set(
    picks: Sequence[Pick], pairs: list[tuple[int, int, float]], grid_strike_deg: float, fewest: int
) -> list[list[int]]:
    if not pairs:
        return []
    places = np.array([pick.place for pick in picks])
    first, second, lines_apart = (np.array(column) for column in zip(*pairs))
    steps = places[second] - places[first]
    azimuth, length = np.degrees(np.arctan2(*steps.T)), np.hypot(*steps.T)
    unlike = np.array([_unlikeness(picks[one], picks[other]) for one, other in zip(first, second)])
    if math.isnan(grid_strike_deg):
        grid_strike_deg = dominant_strike(azimuth % 180, np.exp(-3 * unlike) / length**2)
    turn = np.abs((azimuth - grid_strike_deg + 90) % 180 - 90)
    cost = unlike + 0.6 * (turn / _WIDEST_TURN_DEG) ** 2 + 0.3 * (lines_apart > 1.5)
    links = [(int(first[i]), int(second[i])) for i in np.argsort(cost) if cost[i] < _MOST_COST]
    ahead: dict[int, int] = {}
    behind: dict[int, int] = {}
    for one, other in links:
        if one not in ahead and other not in behind:
            ahead[one], behind[other] = other, one
    traces = []
    for start in sorted(set(ahead) - set(behind)):
        traces.append([start])
        while traces[-1][-1] in ahead:
            traces[-1].append(ahead[traces[-1][-1]])
    for trace in traces:
        trace[:0] = [one for one, other in links if other == trace[0] and one in ahead][:1]
        trace += [other for one, other in links if one == trace[-1] and other in behind][:1]
    return [trace for trace in traces if len(trace) >= fewest]


def local_strikes(picks: Sequence[Pick], traces: Sequence[Sequence[int]]) -> Floats:
    """The grid azimuth of its trace at each pick, over seven picks; NaN for one on no trace."""
    strikes = np.full(len(picks), np.nan)
    for trace in reversed(traces):
        places = np.array([picks[index].place for index in trace])
        for order, index in enumerate(trace):
            start = max(min(order - 3, len(trace) - 7), 0)
            near = places[start : start + 7] - places[start : start + 7].mean(axis=0)
            strikes[index] = np.degrees(np.arctan2(*np.linalg.svd(near)[2][0])) % 180
    return strikes


def skew_deg(line: SurveyLine, grid_strike_deg: float) -> float:
    """From the line to the normal of a strike, clockwise."""
    return (grid_strike_deg - line.grid_azimuth_deg) % 180 - 90


def _unlikeness(one: Pick, other: Pick) -> float:
    a, b = one.source, other.source
    if (a.kind == CONTACT) != (b.kind == CONTACT):
        return math.inf
    turn = abs(cmath.phase(a.strength / b.strength))
    sizes = [abs(s.strength) * s.width_m / (s.width_m + s.depth_m) for s in (a, b)]
    return (
        (turn / 1.6) ** 2
        + (math.log(a.depth_m / b.depth_m) / 1.5) ** 2
        + (math.log(sizes[0] / sizes[1]) / 2.2) ** 2
    )


def _candidates(picks: Sequence[Pick], lines: Sequence[SurveyLine]) -> list[tuple[int, int, float]]:
    """Pairs of picks, the second to the right of the first, and how many lines apart they are."""
    if not picks:
        return []
    along = main_direction(lines)
    right = heading(math.degrees(math.atan2(*along)) + 90)
    family = [line for line in lines if abs(line.direction @ along) > 0.8]
    offsets = np.sort([line.points.mean(axis=0) @ right for line in family])
    gaps = np.diff(offsets)
    gaps = gaps[gaps > 0.2 * np.mean(gaps)] if gaps.size else gaps  # not two pieces of one line
    if not gaps.size:
        return []
    spacing = float(np.median(gaps))
    places = np.array([pick.place for pick in picks])
    pairs = []
    for pair in sorted(cKDTree(places).query_pairs(7 * spacing)):
        one, other = sorted(pair, key=lambda index: places[index] @ right)
        step, on = places[other] - places[one], (picks[one].on.line, picks[other].on.line)
        near = (
            0.3 * spacing < step @ right < 2.6 * spacing and abs(step @ along) < 2.2 * step @ right
        )
        if near and on[0] is not on[1] and all(line in family for line in on):
            pairs.append((one, other, float(step @ right) / spacing))
    return pairs
