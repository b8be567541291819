"""Changes to the outline of a body, corner by corner, whatever its parts and holes."""

from __future__ import annotations

import numpy as np
from shapely.geometry import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..errors import InputError
from .polygons import parts_of

__all__ = ["rings_of", "with_ring"]


def rings_of(outline: BaseGeometry) -> list[Floats]:
    """The corners (n, 2) of each ring, without the first one again at the end."""
    return [
        np.array(ring.coords)[:-1, :2]
        for part in parts_of(outline)
        for ring in (part.exterior, *part.interiors)
    ]


def with_ring(outline: BaseGeometry, index: int, corners: Floats) -> BaseGeometry:
    """With new corners for one of `rings_of`."""
    if len(corners) < 3:
        raise InputError("A body needs three corners at least.")
    rings = (corners if i == index else ring for i, ring in enumerate(rings_of(outline)))
    parts = [
        Polygon(next(rings), [next(rings) for _ in part.interiors]) for part in parts_of(outline)
    ]
    return parts[0] if len(parts) == 1 else MultiPolygon(parts)
