"""How hills and valleys bend the isotherms, to first order in their height (Jeffreys)."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..mapping.volume import Terrain

# How fast the ground's mean temperature falls with height.
LAPSE_C_M = 0.005


def added_cover_m(terrain: Terrain, place: Floats, depth_m: Floats) -> tuple[Floats, float]:
    """The relief around a hole as it is felt at each depth, and how far the DEM reaches all round.

    It is the mean height above the collar, weighted by z/(2π(r² + z²)^1.5). Then
    T = T0 + g z + (g - lapse) × cover, where g is the gradient that level ground would have.
    """
    edges = np.append(0, np.geomspace(1, 100 * depth_m.max(), 120))
    radii, angles = (edges[:-1] + edges[1:]) / 2, np.linspace(0, 2 * np.pi, 72, endpoint=False)
    rings = place + radii[:, None, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    relief = terrain(rings.reshape(-1, 2)).reshape(radii.size, -1) - terrain(place[None])
    known = np.isfinite(relief)
    usable = known.mean(axis=1) >= 0.5
    if not usable[0]:
        return np.nan * depth_m, 0.0
    means = np.nansum(relief, axis=1)[usable] / known.sum(axis=1)[usable]
    beyond = depth_m[:, None] / np.hypot(
        np.append(edges[:-1], np.inf), np.maximum(depth_m, 1e-9)[:, None]
    )
    whole = np.logical_and.accumulate(known.all(axis=1))
    return -np.diff(beyond) @ np.interp(radii, radii[usable], means), float(edges[whole.sum()])
