"""The area that a survey covers."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Flags, Floats

# How far the area reaches past the outer stations, as a share of the blanking distance.
MARGIN = 0.4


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
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(area)
        return shapely.contains_xy(area, points[:, 0], points[:, 1])
    from shapely import vectorized  # shapely 1.8

    return vectorized.contains(area, *np.ascontiguousarray(points.T))
