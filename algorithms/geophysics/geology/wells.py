"""Wells: their paths, temperature logs and intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError

__all__ = [
    "Interval",
    "TemperatureLog",
    "Well",
    "in_drilled_order",
    "lengths_along",
    "measured_from_surface",
    "minimum_curvature",
]


_LONGEST_CHORD_M, _LARGEST_TURN_RAD = 30.0, np.radians(1.0)
# A path that starts this near another hole, and this far down it, is its sidetrack.
_BRANCH_GAP_M, _SHALLOWEST_BRANCH_M = 100.0, 200.0


@dataclass(frozen=True, eq=False)
class TemperatureLog:
    name: str
    md_m: Floats
    temperature_c: Floats


@dataclass(frozen=True)
class Interval:
    """Between two measured depths, which are equal for a marker. `kind` is such as "casing"."""

    kind: str
    label: str
    top_md_m: float
    bottom_md_m: float


@dataclass(frozen=True, eq=False)
class Well:
    """`offsets_m` (n, 3) are grid east, grid north and down from the collar, at each `md_m`.

    The collar's easting, northing and elevation are NaN where they are unknown.
    """

    name: str
    collar: Floats
    md_m: Floats
    offsets_m: Floats
    logs: tuple[TemperatureLog, ...] = ()
    intervals: tuple[Interval, ...] = ()
    is_planned: bool = False

    @property
    def is_sidetrack(self) -> bool:
        """Whether its path starts underground."""
        return bool(self.md_m[0] > _SHALLOWEST_BRANCH_M)

    def vertical_depth_m(self, md_m: Floats) -> Floats:
        """True vertical depth (TVD). Below the end of its path, the hole goes straight down."""
        return np.interp(md_m, self.md_m, self.offsets_m[:, 2]) + np.maximum(
            md_m - self.md_m[-1], 0
        )

    def measured_depth_m(self, vertical_m: Floats) -> Floats:
        """Where the hole first reaches each depth below its collar: `vertical_depth_m` undone."""
        deepest = np.maximum.accumulate(self.offsets_m[:, 2])
        depth, first = np.unique(deepest, return_index=True)
        return np.interp(vertical_m, depth, self.md_m[first]) + np.maximum(
            vertical_m - depth[-1], 0
        )

    def extended(self, md_m: float, direction: Floats) -> Well:
        """Straight on from its end to that measured depth. `direction` is a unit offset."""
        end = self.offsets_m[-1] + (md_m - self.md_m[-1]) * direction
        return replace(
            self, md_m=np.append(self.md_m, md_m), offsets_m=np.vstack([self.offsets_m, end])
        )

    def path(self, step_m: float = 5.0) -> Floats:
        """Easting, northing and elevation (n, 3). Without an elevation it hangs from 0."""
        md = np.linspace(self.md_m[0], self.md_m[-1], int(np.ptp(self.md_m) / step_m) + 2)
        offsets = np.column_stack([np.interp(md, self.md_m, axis) for axis in self.offsets_m.T])
        return offsets * [1, 1, -1] + [*self.collar[:2], np.nan_to_num(self.collar[2])]

    def temperature_marks(self) -> list[tuple[float, float]]:
        """Measured depths and temperatures: the peak, the bottom, and each 50 °C first passed.

        They are of the hottest log, which is the nearest to equilibrium.
        """
        if not self.logs:
            return []
        log = max(self.logs, key=lambda log: log.temperature_c.max())
        md, heat = log.md_m, log.temperature_c
        marks = [(md[np.argmax(heat)], heat.max()), (md[-1], heat[-1])]
        for level in range(50, 600, 50):
            over = np.flatnonzero((heat[:-1] < level) & (heat[1:] >= level))
            marks += [(np.interp(level, heat[i : i + 2], md[i : i + 2]), level) for i in over[:1]]
        return list(dict.fromkeys((float(depth), float(value)) for depth, value in marks))


def minimum_curvature(
    md_m: Floats, inclination_deg: Floats, azimuth_deg: Floats
) -> tuple[Floats, Floats]:
    """A well's path from its directional survey, by the minimum curvature method.

        Δr = (ΔMD / 2) (t₁ + t₂) (2/β) tan(β/2)

    t₁ and t₂ are the unit tangents at two stations, and the dogleg β is the angle between them.
    Inclination is from straight down. Between two stations the hole is the circular arc that is
    tangent to both. Above the first it is straight, in that station's direction. Sawaryn and
    Thorogood (2005).

    The results are measured depths and offsets (east, north, down), in metres, of the stations and
    of points between.
    """
    tilt, bearing = np.radians(inclination_deg), np.radians(azimuth_deg)
    tangents = np.column_stack(
        [np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)]
    )
    if md_m[0] > 0:
        md_m, tangents = np.append(0.0, md_m), np.vstack([tangents[:1], tangents])
    depths, offsets = [md_m[:1]], [np.zeros((1, 3))]
    for start, length, first, second in zip(md_m, np.diff(md_m), tangents, tangents[1:]):
        turn = max(
            2 * np.arctan2(np.linalg.norm(second - first), np.linalg.norm(second + first)), 1e-9
        )
        if turn > 3:
            raise InputError(f"the hole turns back on itself below {start:g} m")
        count = int(np.ceil(max(length / _LONGEST_CHORD_M, turn / _LARGEST_TURN_RAD)))
        share = np.linspace(0, 1, count + 1)[1:, None]
        there = (np.sin((1 - share) * turn) * first + np.sin(share * turn) * second) / np.sin(turn)
        depths.append(start + length * share[:, 0])
        offsets.append(offsets[-1][-1] + length * np.tan(share * turn / 2) / turn * (first + there))
    return np.concatenate(depths), np.concatenate(offsets)


def in_drilled_order(points: Floats) -> Floats:
    """Positions (n, 3) from the top down. Rows that were shuffled are sorted by elevation."""
    as_given = points if points[0, 2] >= points[-1, 2] else points[::-1]
    by_elevation = points[np.argsort(-points[:, 2], kind="stable")]
    return min(as_given, by_elevation, key=lambda path: lengths_along(path)[-1])


def lengths_along(offsets_m: Floats) -> Floats:
    """The distance from the first point to each, along straight chords."""
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(offsets_m, axis=0), axis=1)))


def measured_from_surface(well: Well, others: Sequence[Well]) -> Well:
    """A sidetrack's depths along the hole, counted from its mother well's collar.

    Its logs and intervals are measured from there, though its own positions start at the branch.
    Any other well comes back as it is.
    """
    branches = []
    for mother in others:
        if mother.md_m[0] > 0 or not mother.collar[2] - well.collar[2] > _SHALLOWEST_BRANCH_M:
            continue
        md = np.linspace(0, mother.md_m[-1], 2000)
        path = np.column_stack([np.interp(md, mother.md_m, axis) for axis in mother.offsets_m.T])
        gaps = np.linalg.norm(mother.collar + path * [1, 1, -1] - well.collar, axis=1)
        if gaps.min() < _BRANCH_GAP_M:
            branches.append((-mother.collar[2], gaps.min(), md[np.argmin(gaps)]))
    return replace(well, md_m=well.md_m + min(branches)[2]) if branches else well
