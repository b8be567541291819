"""The area that a survey covers."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Flags, Floats
from .grid import Bounds, bounds_of

__all__ = ["MARGIN", "contains", "footprint", "surroundings", "touches", "usual_spacing"]


# How far the area reaches past the outer stations, as a share of the blanking distance.
MARGIN = 0.4
# A system's outflow may surface this far from its upflow.
_LEAST_SURROUNDINGS_M = 5000.0


def usual_spacing(places: Floats) -> float:
    """The distance (m) within which three stations in four have two neighbours; 0 for one spot."""
    distinct = np.unique(np.round(places), axis=0)
    if len(distinct) < 2:
        return 0.0
    distances = cKDTree(distinct).query(distinct, 3 if len(distinct) > 4 else 2)[0]
    return float(np.percentile(distances[:, -1], 75))


def footprint(places: Floats, blanking_m: float) -> BaseGeometry:
    """The ground between stations and a margin round them, all within `blanking_m` of one."""
    grown = unary_union([Point(place).buffer(blanking_m, 12) for place in places.tolist()])
    return grown.buffer(-(1 - MARGIN) * blanking_m, 12)


def contains(area: BaseGeometry, points: Floats) -> Flags:
    """Which of the points (n, 2) lie inside the area."""
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(area)
        return shapely.contains_xy(area, points[:, 0], points[:, 1])
    from shapely import vectorized  # shapely 1.8

    return vectorized.contains(area, *np.ascontiguousarray(points.T))


def surroundings(places: Floats) -> Bounds:
    """The box around a survey whose geology bears on it: a quarter of its size to each side."""
    size = float((np.nanmax(places, axis=0) - np.nanmin(places, axis=0)).max())
    return bounds_of(places, max(0.25 * size, _LEAST_SURROUNDINGS_M))


def touches(bounds: Bounds, vertices: Floats) -> bool:
    """Whether a point or a line (n, 2) enters a box, or a closed line lies round it."""
    known = vertices[np.isfinite(vertices).all(axis=1)]
    if not known.size or np.any(known.max(axis=0) < bounds[:2]):
        return False
    if np.any(known.min(axis=0) > bounds[2:]):
        return False
    if len(known) == 1:
        return True
    line = LineString(known)
    return bool((line.convex_hull if line.is_closed else line).intersects(box(*bounds)))
