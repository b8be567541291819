"""Links the picks of neighbouring lines into traces."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..geology.linking import Link, chains
from ..mapping.glyphs import heading
from ..mapping.tracks import SurveyLine, main_direction
from .picks import Pick
from .shapes import CONTACT

__all__ = ["link_picks", "local_strikes", "skew_deg"]


def link_picks(
    picks: Sequence[Pick], lines: Sequence[SurveyLine], grid_strike_deg: float = math.nan
) -> list[list[int]]:
    """Each trace as indices of picks, in order along it, the longest trace first.

    A pick links to a like one on the next line or the one after.
    """
    pairs, places = _candidates(picks, lines), np.array([pick.place for pick in picks])
    traces = chains(places, pairs, grid_strike_deg, min(3, len(lines)))
    # A second set may strike another way. Among leftovers, three picks line up by chance.
    taken = {index for trace in traces for index in trace}
    if traces and math.isnan(grid_strike_deg):
        rest = [pair for pair in pairs if not taken & set(pair[:2])]
        traces += chains(places, rest, math.nan, max(min(4, len(lines)), 3))
    return sorted(traces, key=len, reverse=True)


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


def _candidates(picks: Sequence[Pick], lines: Sequence[SurveyLine]) -> list[Link]:
    """Pairs of picks, the second to the right of the first."""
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
            unlikeness = _unlikeness(picks[one], picks[other])
            pairs.append(Link(one, other, unlikeness, bool(step @ right > 1.5 * spacing)))
    return pairs
