"""What lies near a planned well: other wells, and the lines where structures meet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..geology.planes import Plane, meeting
from ..geology.wells import Well

__all__ = ["Approach", "closest_approaches", "meetings_near"]

_NEARBY_M, _MOST_PLANES = 1500.0, 8


@dataclass(frozen=True, order=True)
class Approach:
    """`depth_m` is below the planned well's collar."""

    gap_m: float
    depth_m: float
    name: str


def closest_approaches(planned: Well, wells: Sequence[Well], by_elevation: bool) -> list[Approach]:
    """An anti-collision scan: the least centre-to-centre distance to each well, the nearest first.

    It leaves out the surveys' errors. Where either height is unknown, or without `by_elevation`,
    both wells start from the same level.
    """
    own, found = cKDTree(planned.path()), []
    for well in wells:
        path = well.path()
        if not (by_elevation and math.isfinite(well.collar[2])):
            path[:, 2] += planned.collar[2] - well.md_m[0] - path[0, 2]
        gaps, rows = own.query(path)
        depth = planned.collar[2] - own.data[rows[np.argmin(gaps)], 2]
        found.append(Approach(float(gaps.min()), float(depth), well.name))
    return sorted(found)


def meetings_near(planes: Sequence[Plane], place: Floats) -> list[tuple[Plane, Plane, Floats]]:
    """Each pair of the structures nearest to a place, the steeper first, and where they meet.

    Two upright ones meet at every depth or at none, and are left out.
    """
    apart = [float(plane.structure.trace.project(place[None, :2])[1][0]) for plane in planes]
    near = [planes[row] for row in np.argsort(apart)[:_MOST_PLANES] if apart[row] <= _NEARBY_M]
    found = []
    for pair in combinations(near, 2):
        first, second = sorted(pair, key=lambda plane: abs(np.nan_to_num(plane.lean)))
        if np.nan_to_num(second.lean) and (at := meeting(first, second, place[:2])) is not None:
            found.append((first, second, at))
    return found
