"""Links the crossovers of neighbouring head-on lines into traces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from shapely.geometry import LineString

from ..arrays import Floats
from ..geology.linking import Link, chains
from ..mapping.profiles import Profile
from .head_on import Crossover

__all__ = ["MappedCrossover", "link_crossovers"]


# From the normal of the lines. A sheet that they cross more obliquely gives a poor crossover.
_WIDEST_SKEW_DEG = 60.0


@dataclass(frozen=True, eq=False)
class MappedCrossover:
    """A crossover with the line that it lies on."""

    crossover: Crossover
    on: Profile

    @property
    def place(self) -> Floats:
        return self.on.points_at(np.array([self.crossover.distance_m]))[0]


def link_crossovers(
    found: Sequence[MappedCrossover],
    surveyed: Sequence[Profile],
    longest_m: float,
    grid_strike_deg: float = math.nan,
) -> list[list[int]]:
    """Each trace as indices, the longest first. `surveyed` are the stretches with centres.

    A trace may pass over one line on which it gave no crossover. A `longest_m` of 0 is twice AB/2.
    """
    usable = [index for index, one in enumerate(found) if _leads(one, found)]
    if not usable:
        return []
    east, north = np.diff(found[usable[0]].on.vertices[[0, -1]], axis=0)[0]
    links = []
    for pair in combinations(usable, 2):
        first, second = sorted(pair, key=lambda index: found[index].place @ [north, -east])
        one, other = found[first], found[second]
        step, a, b = other.place - one.place, one.crossover, other.crossover
        length = float(np.hypot(*step))
        if a.kind != b.kind or one.on is other.on:
            continue
        if not 1 < length <= (longest_m or 2 * max(a.ab2_m, b.ab2_m)):
            continue
        along = max(abs(m.on.direction_at(m.crossover.distance_m) @ step) for m in (one, other))
        gap = LineString([one.place + 0.05 * step, other.place - 0.05 * step])
        passed = sum(gap.intersects(profile.line) for profile in surveyed)
        if along < length * math.sin(math.radians(_WIDEST_SKEW_DEG)) and passed < 2:
            links.append(Link(first, second, (math.log(a.swing / b.swing) / 2.5) ** 2, passed > 0))
    places = np.reshape([one.place for one in found], (-1, 2))
    return sorted(chains(places, links, grid_strike_deg, 2), key=len, reverse=True)


def _leads(one: MappedCrossover, every: Sequence[MappedCrossover]) -> bool:
    """Of a structure that several spacings show, the shortest places its top best."""
    own = one.crossover
    return not own.is_doubtful and not any(
        other.on is one.on
        and (shorter := other.crossover).ab2_m < own.ab2_m
        and shorter.kind == own.kind
        and not shorter.is_doubtful
        and abs(shorter.distance_m - own.distance_m) < 0.15 * own.ab2_m + 2 * own.error_m
        for other in every
    )
