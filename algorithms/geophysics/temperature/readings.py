"""The temperatures of wells as a few readings each, with what may be wrong with them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices
from ..geology.wells import Well
from ..heat.recovery import UNRECOVERED_H, equilibrium_log, hours_since_drilling

__all__ = ["Profile", "profile_of", "surface_from_holes", "thinned"]

# Errors that run along a log, as shares of its rise over the surface's temperature.
_SOUND, _CORRECTED, _UNRECOVERED, _FLOWING = 0.01, 0.04, 0.12, 0.1
_SEASONS_M, _WARM_TOP_C = 15.0, 12.0
_WHILE_DRILLING = re.compile(
    r"(?i)(?<![a-z])(mud|mwd|lwd|drilling|circulat|inject|flowing|discharg)"
)


@dataclass(frozen=True, eq=False)
class Profile:
    """A well's readings, each with its easting, northing and elevation, and depth below the collar.

    `error_c` is one standard deviation of a fault that runs along the log. `doubts` say why.
    """

    name: str
    points: Floats
    depth_m: Floats
    temperature_c: Floats
    error_c: Floats
    doubts: tuple[str, ...] = ()

    def only(self, rows: Indices) -> Profile:
        return Profile(
            self.name,
            self.points[rows],
            self.depth_m[rows],
            self.temperature_c[rows],
            self.error_c[rows],
            self.doubts,
        )

    @property
    def turns_back(self) -> bool:
        """Whether it cools below its peak, as under an outflow."""
        peak = self.temperature_c.max()
        return bool(peak > 50 and self.temperature_c[-1] < peak - max(8, 0.08 * peak))


def profile_of(well: Well, surface_c: float, circulation_h: float) -> Profile:
    """From its best log. The collar must have an elevation."""
    log, is_corrected = equilibrium_log(well, circulation_h)
    bins = np.unique(np.round(log.md_m / 10), return_inverse=True)[1]
    md, heat = (np.bincount(bins, one) / np.bincount(bins) for one in (log.md_m, log.temperature_c))
    depth = well.vertical_depth_m(md)
    top_c = heat[0] - surface_c if depth[0] <= _SEASONS_M else 0.0
    is_kept = (depth >= min(_SEASONS_M, depth.max())) & (depth >= np.maximum.accumulate(depth) - 1)
    md, heat, depth = md[is_kept], heat[is_kept], depth[is_kept]
    rise, shares, doubts = np.maximum(heat - surface_c, 0), np.full(heat.size, _SOUND), []
    if is_corrected:
        shares[:] = _CORRECTED
        doubts.append("was still warming up, and has Horner's correction")
    elif hours_since_drilling(log) < UNRECOVERED_H or _WHILE_DRILLING.search(log.name):
        shares[:] = _UNRECOVERED
        doubts.append("was logged before it had recovered from drilling, and counts for less")
    if (is_even := _is_flowing(depth, heat)).any():
        shares[is_even] = np.maximum(shares[is_even], _FLOWING)
        doubts.append("has water flowing in the hole, and that stretch counts for less")
    error = np.hypot(0.3, shares * rise)
    if top_c > _WARM_TOP_C + 0.6 * _SEASONS_M:
        error = np.hypot(error, top_c * np.exp(-depth / 250))
        doubts.append(
            "is warm at its top, from drilling or from flow, and that part counts for less"
        )
    east, north = (np.interp(md, well.md_m, axis) for axis in well.offsets_m.T[:2])
    points = well.collar + np.column_stack([east, north, -depth])
    return Profile(well.name, points, depth, heat, error, tuple(doubts))


def _is_flowing(depth_m: Floats, heat_c: Floats) -> Floats:
    """Water that passes between two feeds evens a log out, and leaves a step at either end."""
    if depth_m.size < 12:
        return np.zeros(depth_m.size, bool)
    above, below = (np.interp(depth_m + off, depth_m, heat_c) for off in (-60, 60))
    is_even = (
        (np.abs(below - above) < 0.5) & (depth_m > depth_m[0] + 60) & (depth_m < depth_m[-1] - 60)
    )
    steps = depth_m[1:][np.abs(np.diff(heat_c)) > np.maximum(0.3 * np.diff(depth_m), 4)]
    flowing = np.zeros(depth_m.size, bool)
    for start, stop in np.flatnonzero(np.diff(is_even, prepend=False, append=False)).reshape(-1, 2):
        top, bottom = depth_m[start] - 60, depth_m[stop - 1] + 60
        if bottom - top > 200 and np.any((steps > bottom - 30) & (steps < bottom + 60)):
            flowing |= (depth_m >= top) & (depth_m <= bottom)
    return flowing


def thinned(profile: Profile, most: int) -> Profile:
    """Its ends and its corners, until straight lines between them are within a degree or two."""
    depth, heat = profile.depth_m, profile.temperature_c
    kept = sorted({0, depth.size - 1})
    while len(kept) < min(most, depth.size):
        off = np.abs(heat - np.interp(depth, depth[kept], heat[kept])) / (1 + 0.006 * np.abs(heat))
        gap = np.abs(depth[:, None] - depth[kept]).min(axis=1)
        need = np.maximum(off * (gap > 20), gap / (30 + 0.08 * depth))
        if need.max() < 1:
            break
        kept = sorted([*kept, int(need.argmax())])
    return profile.only(np.array(kept))


def surface_from_holes(wells: Sequence[Well]) -> float:
    """The median of where the straight tops of the logs meet the ground; NaN if none has one."""
    found = []
    for log in (equilibrium_log(well)[0] for well in wells):
        rows = (log.md_m >= 10) & (log.md_m <= 150)
        if np.unique(log.md_m[rows]).size >= 3:
            found.append(np.polyfit(log.md_m[rows], log.temperature_c[rows], 1)[1])
    # Drilling and flow only ever warm the top of a hole.
    plausible = [value for value in found if -5 < value < 32]
    return float(np.percentile(plausible, 40)) if plausible else np.nan
