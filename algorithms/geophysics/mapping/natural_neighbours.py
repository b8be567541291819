"""Sibson's natural-neighbour interpolation between stations.

Its weights are positive and sum to one, so it cannot overshoot. It passes through every station,
and it reproduces a plane, so a regional trend does not turn into bull's-eyes.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, cKDTree
from shapely.geometry import MultiPoint

from ..arrays import Floats

_POINTS_AT_ONCE = 50_000
# Watson's areas divide by zero on the line through two stations, so points are nudged off it.
_NUDGE = np.array([1e-7 * np.e, 1e-7 * np.pi])


class NaturalNeighbours:
    """Interpolation between `places` (n, 2), and up to `margin_m` beyond their hull.

    A ring of ghost nodes, whose weights are dropped, carries it smoothly past the outer stations,
    and lets one station or a straight line of them work like any other layout.
    """

    def __init__(self, places: Floats, margin_m: float) -> None:
        self._origin, self._unit = places.mean(axis=0), margin_m
        local = self._local(places)
        _, first_at, node_of = np.unique(np.round(local, 4), True, True, axis=0)
        nodes, node_of = local[first_at], node_of.ravel()
        ring = MultiPoint(nodes.tolist()).convex_hull.buffer(3.0, 4).exterior
        steps = np.linspace(0, ring.length, min(int(ring.length / 2), 400), endpoint=False)
        self._nodes = np.vstack([nodes, [ring.interpolate(step).coords[0] for step in steps]])
        self._triangles = Delaunay(self._nodes).simplices
        first, second, third = np.moveaxis(self._nodes[self._triangles], 1, 0)
        self._centres = first + _circumcentre(second - first, third - first)
        self._radii = np.hypot(*(self._centres - first).T)
        # Stations on one spot share its weight.
        self._shares = sparse.csr_matrix(
            (1 / np.bincount(node_of)[node_of], (node_of, np.arange(len(places)))),
            (len(self._nodes), len(places)),
        )
        self._nearest, self._node_count = cKDTree(nodes), len(nodes)

    def weights(self, points: Floats) -> sparse.csr_matrix:
        """A row a point and a column a station."""
        local = self._local(points) + _NUDGE
        parts = np.array_split(local, len(local) // _POINTS_AT_ONCE + 1)
        return sparse.vstack([self._weights(part) @ self._shares for part in parts]).tocsr()

    def _weights(self, points: Floats) -> sparse.csr_matrix:
        """The area that a new node's Voronoi cell would take from each old one (Watson, 1992)."""
        shape = (len(points), len(self._nodes))
        if not len(points):
            return sparse.csr_matrix(shape)
        sound = np.flatnonzero(np.isfinite(self._radii))
        within = cKDTree(points).query_ball_point(self._centres[sound], self._radii[sound])
        point = np.concatenate([np.asarray(found, dtype=int) for found in within])
        triangle = np.repeat(sound, [len(found) for found in within])
        corners = self._nodes[self._triangles[triangle]] - points[point, None]
        centre = self._centres[triangle] - points[point]
        new = [_circumcentre(corners[:, k - 2], corners[:, k - 1]) - centre for k in range(3)]
        area = np.column_stack([_cross(new[k - 2], new[k - 1]) for k in range(3)])
        taken = sparse.csr_matrix(
            (area.ravel(), (np.repeat(point, 3), self._triangles[triangle].ravel())), shape
        )
        taken.data = np.where(taken.indices < self._node_count, np.fmax(taken.data, 0), 0)
        # Beyond the ring no station is a neighbour, and the nearest one serves.
        lost = np.flatnonzero(~(np.asarray(taken.sum(axis=1)).ravel() > 0))
        nearest = self._nearest.query(points[lost])[1]
        taken += sparse.csr_matrix((np.ones(lost.size), (lost, nearest)), shape)
        return sparse.diags(1 / np.asarray(taken.sum(axis=1)).ravel()) @ taken

    def _local(self, points: Floats) -> Floats:
        return (points - self._origin) / self._unit


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _circumcentre(first: Floats, second: Floats) -> Floats:
    """Of the origin and two points."""
    mixed = np.sum(first**2, axis=1)[:, None] * second - np.sum(second**2, axis=1)[:, None] * first
    with np.errstate(divide="ignore", invalid="ignore"):
        return mixed[:, ::-1] * [1, -1] / (2 * _cross(first, second))[:, None]
