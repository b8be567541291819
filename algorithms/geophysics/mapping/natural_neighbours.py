"""Sibson's natural-neighbour interpolation between stations.

Its weights are positive and sum to one, so it cannot overshoot. It passes through every station,
and it reproduces a plane, so a regional trend does not turn into bull's-eyes.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, cKDTree
from shapely.geometry import LineString

from ..arrays import Floats, Indices

__all__ = ["NaturalNeighbours"]


_POINTS_AT_ONCE = 10_000
_NONE = np.empty(0, dtype=int)
# Watson's areas divide by zero on the line through two stations, so points are nudged off it.
_NUDGE = np.array([1e-7 * np.e, 1e-7 * np.pi])


class NaturalNeighbours:
    """Sibson's interpolation between `places` (n, 2), and up to `margin_m` beyond their hull.

    f = Σ A_i f_i / Σ A_i, where A_i is the area that a new node's Voronoi cell would take from that
    of station i. The surface has a kink at each station. Sibson (1981).

    A ring of ghost nodes, whose weights are dropped, carries it smoothly past the outer stations,
    and lets one station or a straight line of them work like any other layout. Where a ghost is a
    neighbour, near the hull and beyond it, a plane is no longer reproduced.
    """

    def __init__(self, places: Floats, margin_m: float) -> None:
        self._origin, self._unit = places.mean(axis=0), margin_m
        local = self._local(places)
        _, first_at, node_of = np.unique(np.round(local, 4), True, True, axis=0)
        nodes, node_of = local[first_at], node_of.ravel()
        # As a line, since shapely is slow to make many points.
        hull = LineString([*nodes.tolist(), nodes[0].tolist()]).convex_hull
        ring = np.array(hull.buffer(3.0, 4).exterior.coords)
        along = np.cumsum(np.hypot(*np.diff(ring, axis=0, prepend=ring[:1]).T))
        steps = np.linspace(0, along[-1], min(int(along[-1] / 2), 400), endpoint=False)
        every = np.vstack([nodes, np.transpose([np.interp(steps, along, one) for one in ring.T])])
        triangles = Delaunay(every).simplices
        corners = every[triangles].transpose(1, 2, 0)  # corner, axis, triangle
        centres = corners[0] + _circumcentre(corners[1] - corners[0], corners[2] - corners[0])
        radii = np.hypot(*(centres - corners[0]))
        used = np.isfinite(radii) & (triangles.min(axis=1) < len(nodes))
        self._corners, self._centres, self._radii = (
            corners[..., used],
            centres[:, used],
            radii[used],
        )
        self._nodes_of = triangles[used].T
        self._nodes, self._node_of = nodes, node_of

    @cached_property
    def _shares(self) -> sparse.csr_matrix:
        """Stations on one spot share its weight."""
        node_of = self._node_of
        return sparse.csr_matrix(
            (1 / np.bincount(node_of)[node_of], (node_of, np.arange(node_of.size))),
            (len(self._nodes), node_of.size),
        )

    def weights_at(self, point: Floats) -> Floats:
        """Of each station, at one point. It spares the making of sparse matrices."""
        at = (self._local(point) + _NUDGE)[:, None]
        holds = ((self._centres - at) ** 2).sum(axis=0) <= self._radii**2
        area = _taken_areas(self._corners[..., holds] - at, self._centres[:, holds] - at)
        count = len(self._nodes)
        taken = np.fmax(np.bincount(self._nodes_of[:, holds].ravel(), area, count)[:count], 0)
        if not taken.sum() > 0:
            taken = np.eye(count)[np.hypot(*(self._nodes.T - at)).argmin()]
        return (taken / taken.sum() / np.bincount(self._node_of))[self._node_of]

    def weights(self, points: Floats) -> sparse.csr_matrix:
        """A row a point and a column a station."""
        local = self._local(points) + _NUDGE
        parts = np.array_split(local, len(local) // _POINTS_AT_ONCE + 1)
        return sparse.vstack([self._weights(part) @ self._shares for part in parts]).tocsr()

    def _weights(self, points: Floats) -> sparse.csr_matrix:
        """The area that a new node's Voronoi cell would take from each old one. Watson (1992)."""
        shape = (len(points), self._shares.shape[0])
        if not len(points):
            return sparse.csr_matrix(shape)
        taken = self._areas(points).T.tocsr()
        taken.data = np.fmax(taken.data, 0)
        total = taken @ np.ones(shape[1])
        # Beyond the ring no station is a neighbour, and the nearest one serves.
        if (lost := np.flatnonzero(~(total > 0))).size:
            nearest = cKDTree(self._nodes).query(points[lost])[1]
            taken += sparse.csr_matrix((np.ones(lost.size), (lost, nearest)), shape)
            total[lost] = 1
        taken.data /= np.repeat(total, np.diff(taken.indptr))
        return taken

    def _areas(self, points: Floats) -> sparse.csr_matrix:
        """A row a node, summed over the triangles whose circles hold each point."""
        triangles, within = self._in_circles(points)
        counts, point = [len(found) for found in within], np.concatenate([_NONE, *within])
        at = points.T.take(point, axis=1)
        corners = np.repeat(self._corners[..., triangles], counts, axis=-1) - at
        centre = np.repeat(self._centres[:, triangles], counts, axis=-1) - at
        area = _taken_areas(corners, centre)
        node = self._nodes_of[:, triangles].ravel()
        by_corner = sparse.csr_matrix(
            (area, np.tile(point, 3), np.cumsum([0, *counts * 3])), (node.size, len(points))
        )
        real, count = np.flatnonzero(node < self._shares.shape[0]), self._shares.shape[0]
        summing = sparse.csr_matrix((np.ones(real.size), (node[real], real)), (count, node.size))
        return summing @ by_corner

    def _in_circles(self, points: Floats) -> tuple[Indices, list[Indices]]:
        """The triangles whose circles come near the points, and the points in each circle."""
        order = np.argsort(points[:, 0], kind="stable")
        (x, y), (east, north), radii = points.T.take(order, axis=1), self._centres, self._radii
        first, last = np.searchsorted(x, [east - radii, east + radii])
        near = np.flatnonzero((first < last) & (abs(north - north.clip(y.min(), y.max())) < radii))
        within = []
        for one in near.tolist():
            strip = slice(first[one], last[one])
            apart = (x[strip] - east[one]) ** 2 + (y[strip] - north[one]) ** 2
            within.append(order[strip][apart <= radii[one] ** 2])
        return near, within

    def _local(self, points: Floats) -> Floats:
        return (points - self._origin) / self._unit


def _taken_areas(corners: Floats, centre: Floats) -> Floats:
    """From each first corner, each second and each third, by a new node at the origin."""
    new = [_circumcentre(corners[k - 2], corners[k - 1]) - centre for k in range(3)]
    return np.concatenate([_cross(new[k - 2], new[k - 1]) for k in range(3)])


def _cross(first: Floats, second: Floats) -> Floats:
    return first[0] * second[1] - first[1] * second[0]


def _circumcentre(first: Floats, second: Floats) -> Floats:
    """Of the origin and two points, each (2, n)."""
    x, y = (first[0] ** 2 + first[1] ** 2) * second - (second[0] ** 2 + second[1] ** 2) * first
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([y, -x]) / (2 * _cross(first, second))
