"""The path of a planned well: upright, or built to an angle and held to the target."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..geology.wells import Well, minimum_curvature

__all__ = ["PathRules", "PlannedWell", "plan_path"]


_UPRIGHT_M = 1.0


@dataclass(frozen=True)
class PathRules:
    """The dogleg is in degrees for each 30 m. The well goes on for `beyond_m` past its target."""

    kick_off_m: float = 300.0
    dogleg: float = 2.5
    beyond_m: float = 0.0


@dataclass(frozen=True, eq=False)
class PlannedWell:
    """`reach_m` is the level distance to the target, and the inclination is that of the hold."""

    well: Well
    reach_m: float
    inclination_deg: float
    grid_azimuth_deg: float
    kick_off_md_m: float
    end_of_build_md_m: float
    target_md_m: float


def plan_path(name: str, pad: Floats, target: Floats, rules: PathRules) -> PlannedWell:
    """A build-and-hold (J-shaped) path, in one upright plane.

        R = 30 m / dogleg in radians
        I = arctan((H − R) / V) + arcsin(R / sqrt((H − R)² + V²))

    R is the radius of the build and I the inclination of the hold. H is the reach, and V is the
    target's depth below the kick-off. The target must lie outside the circle of the build, and I
    may not pass 90°. `pad` and `target` are easting, northing and elevation.
    """
    east, north, rise = target - pad
    reach, depth, azimuth = math.hypot(east, north), -rise, math.degrees(math.atan2(east, north))
    if depth <= 0:
        raise InputError(f"The target lies {rise:,.0f} m above the pad. Give it a greater depth.")
    if reach < _UPRIGHT_M:
        md, offsets = minimum_curvature(
            np.array([0, depth + rules.beyond_m]), np.zeros(2), np.zeros(2)
        )
        return PlannedWell(
            Well(name, pad, md, offsets), 0.0, 0.0, math.nan, math.nan, math.nan, depth
        )
    radius, below = 30 / math.radians(rules.dogleg), depth - rules.kick_off_m
    if below <= 0:
        raise InputError(
            f"The target is {depth:,.0f} m below the pad, above the kick-off. Kick off higher."
        )
    # The hold is the tangent from the target to the circle of the build.
    to_centre = math.hypot(reach - radius, below)
    if to_centre < radius or (reach > radius and below < radius):
        least = math.degrees(30 * max(2 * reach / (reach**2 + below**2), (reach > below) / below))
        raise InputError(
            f"A dogleg of {rules.dogleg:g}° in 30 m cannot reach a target {reach:,.0f} m away and "
            f"{below:,.0f} m below the kick-off; it takes {math.ceil(10 * least) / 10:g}°. Move "
            "the pad nearer, kick off higher, or aim deeper."
        )
    tilt = math.atan2(reach - radius, below) + math.asin(radius / to_centre)
    built = rules.kick_off_m + radius * tilt
    at_target = built + math.sqrt(to_centre**2 - radius**2)
    stations, first = np.unique(
        [0, rules.kick_off_m, built, at_target, at_target + rules.beyond_m], return_index=True
    )
    inclination = np.array([0, 0, *[math.degrees(tilt)] * 3])[first]
    md, offsets = minimum_curvature(stations, inclination, np.full(stations.size, azimuth))
    return PlannedWell(
        Well(name, pad, md, offsets),
        reach,
        math.degrees(tilt),
        azimuth,
        rules.kick_off_m,
        built,
        at_target,
    )
