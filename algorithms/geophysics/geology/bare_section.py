"""A section with no resistivity, as a frame for wells and structures."""

from __future__ import annotations

import numpy as np

from ..mapping.natural_neighbours import NaturalNeighbours
from ..mapping.profiles import Profile
from ..mapping.round_numbers import round_up
from ..mapping.section import Panel, Section, panel_grid, sample_distances
from ..mapping.volume import Terrain
from .on_section import Overlays

__all__ = ["bare_section"]


def bare_section(
    profile: Profile,
    overlays: Overlays,
    terrain: Terrain | None,
    corridor_m: float,
    depth_m: float,
    by_depth: bool,
) -> Section:
    """The ground comes from the DEM, or else from the collars and springs.

    With neither, the section is by depth. A corridor of 0 is a tenth of the line, and a depth of
    0 reaches below the deepest well in it.
    """
    distance, corridor_m = sample_distances(profile), corridor_m or profile.length_m / 10
    points, known = profile.points_at(distance), overlays.ground_points()
    known = known[np.isfinite(known).all(axis=1)]
    ground = terrain(points) if terrain else np.full(distance.size, np.nan)
    if np.isnan(ground).all() and known.size:
        # A sidetrack's path may start underground, below its mother well's collar.
        highest = [
            np.all(known[np.hypot(*(known[:, :2] - row[:2]).T) < 50, 2] <= row[2]) for row in known
        ]
        ground = (
            NaturalNeighbours(known[highest, :2], profile.length_m).weights(points)
            @ known[highest, 2]
        )
    by_depth = by_depth or bool(np.isnan(ground).all())
    ground = np.zeros(distance.size) if by_depth else ground
    near = [
        w
        for w in overlays.wells
        if profile.project(w.collar[:2] + w.offsets_m[:, :2])[1].min() <= corridor_m
    ]
    deepest = max((well.offsets_m[:, 2].max() for well in near), default=0.0)
    depth_m = depth_m or 1.12 * deepest or min(round_up(profile.length_m / 4), 5000.0)
    grid = panel_grid(profile, float(np.nanmax(ground)), float(np.nanmin(ground)) - depth_m)
    return Section(
        profile,
        distance,
        ground,
        np.nan * ground,
        (Panel(grid, np.full(grid.shape, np.nan)),),
        (),
        corridor_m,
        by_depth,
    )
