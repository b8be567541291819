"""How hills and valleys bend the isotherms, to first order in their height (Jeffreys)."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..mapping.volume import Terrain

__all__ = ["LAPSE_C_M", "added_cover_m"]


# How fast the ground's mean temperature falls with height.
LAPSE_C_M = 0.005


def added_cover_m(terrain: Terrain, place: Floats, depth_m: Floats) -> tuple[Floats, float]:
    """Jeffreys' topographic correction: the relief around a hole as it is felt at each depth.

        cover(z) = ∬ h z / (2π (r² + z²)^1.5) dA
        T = T0 + g z + (g − lapse) × cover

    h is the height above the collar at a distance r, and g is the gradient (°C/m) that level ground
    would have. It is of first order in h, and so holds for gentle slopes over uniform rock in a
    steady state. The second result is how far (m) the DEM reaches all round.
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
