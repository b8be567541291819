"""Faults and dykes below their traces: where a path cuts one, and where two meet.

A structure keeps its dip at every depth. One whose dip is unknown is taken as upright.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..mapping.volume import Terrain
from .structures import Structure

__all__ = ["DEEPEST_M", "Plane", "meeting"]


DEEPEST_M = 5000.0


@dataclass(frozen=True, eq=False)
class Plane:
    """`ground` gives the elevation of its trace. `north_deg` is true north's grid azimuth."""

    structure: Structure
    ground: Terrain
    north_deg: float = 0.0

    @property
    def lean(self) -> float:
        """Metres to the right of the trace for each metre down, ±cot(dip); NaN if unknown."""
        structure = self.structure
        if structure.dip_deg == 90:
            return 0.0
        side = {"right": 1, "left": -1}.get(
            structure.side_of(structure.dip_azimuth_deg, self.north_deg), math.nan
        )
        return side / math.tan(math.radians(structure.dip_deg))

    def beside(self, path: Floats) -> Floats:
        """How far to its right each point (n, 3) lies, on the level; NaN beyond its ends."""
        trace = self.structure.trace
        along, apart = trace.project(path[:, :2])
        feet = trace.points_at(along)
        ahead = trace.points_at(along + 0.01) - trace.points_at(along - 0.01)
        arm = path[:, :2] - feet
        right = np.sign(arm[:, 0] * ahead[:, 1] - arm[:, 1] * ahead[:, 0]) * apart
        depth = self.ground(feet) - path[:, 2]
        is_past = np.abs(np.sum(arm * ahead, axis=1)) > np.hypot(*ahead.T)
        is_off = is_past & ((along <= 0) | (along >= trace.length_m))
        return np.where(is_off, np.nan, right - np.nan_to_num(self.lean) * depth)

    def cuts(self, along_m: Floats, path: Floats) -> Floats:
        """The distances along a finely sampled path (n, 3) at which it passes through."""
        side = self.beside(path)
        step = np.linalg.norm(np.diff(path, axis=0), axis=1) * (2 + abs(np.nan_to_num(self.lean)))
        # Inside a bend the nearest part of the trace can change, and the side jump with it.
        before = np.flatnonzero(
            ((side[:-1] > 0) != (side[1:] > 0)) & (np.abs(np.diff(side)) <= 2 * step)
        )
        share = side[before] / (side[before] - side[before + 1])
        return along_m[before] + share * np.diff(along_m)[before]

    def down_dip(self, near: Floats) -> tuple[Floats, Floats]:
        """Depths, and the points (n, 3) at them, down from the trace's nearest point."""
        trace, depth = self.structure.trace, np.linspace(0, DEEPEST_M, 1001)
        along = trace.project(near[None])[0]
        (foot,), (east, north) = trace.points_at(along), trace.direction_at(along[0])
        plan = foot + np.outer(np.nan_to_num(self.lean) * depth, [north, -east])
        return depth, np.column_stack([plan, self.ground(foot[None])[0] - depth])


def meeting(first: Plane, second: Plane, near: Floats) -> Floats | None:
    """The point (3) where they meet, straight down the first one's dip from near a place."""
    depth, path = first.down_dip(near)
    found = second.cuts(depth, path)
    return np.array([np.interp(found[0], depth, axis) for axis in path.T]) if found.size else None
