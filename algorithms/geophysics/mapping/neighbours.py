"""Which sites lie beside which."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Indices

__all__ = ["neighbours_of", "surrounds"]

# A place lies among others if they leave no wider gap than this around it.
_WIDEST_GAP = np.radians(200)


def neighbours_of(places: Floats, radius_m: float, most: int = 6) -> list[Indices]:
    """For each place, the nearest others within the radius, the nearest first."""
    found = cKDTree(places).query(places, range(1, most + 2), distance_upper_bound=radius_m)[1]
    return [row[(row != own) & (row < len(places))][:most] for own, row in enumerate(found)]


def surrounds(offsets: Floats) -> bool:
    """Whether points at these offsets (n, 2) from a place lie on all sides of it."""
    bearings = np.sort(np.arctan2(*offsets.T))
    return bool(
        bearings.size and np.diff(bearings, append=bearings[0] + 2 * np.pi).max() <= _WIDEST_GAP
    )
