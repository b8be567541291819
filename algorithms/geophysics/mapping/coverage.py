"""How densely points cover the ground, whether they lie along lines or scattered."""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial import Delaunay, cKDTree

from ..arrays import Flags, Floats
from .footprint import MARGIN
from .grid import Grid
from .round_numbers import round_down, round_up

__all__ = ["data_spacing", "default_cell_m", "near_data", "strays"]


_PATCH, _PATCHES = 2500, 6
_SERIES = (1, 2, 2.5, 5)


def data_spacing(points: Floats) -> float:
    """The usual gap (m) that a map must bridge: between the lines, if the points lie on lines.

    It is 0 for points on one spot.
    """
    extent = float(np.ptp(points, axis=0).max())
    if not extent:
        return 0.0
    points = _thinned(points - points.mean(axis=0), extent / 3000)
    points = _without_loners(points)
    centred = points - points.mean(axis=0)
    length, width = np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1], axis=0)
    if len(points) < 3 or width < 1e-3 * length:
        return float(length / (len(points) - 1))
    patches = [points]
    if len(points) > _PATCH * _PATCHES:
        x, y = points.T.copy()
        anchors = points[np.linspace(0, len(points), _PATCHES + 2).astype(int)[1:-1]]
        nearest = (np.argpartition((x - a) ** 2 + (y - b) ** 2, _PATCH) for a, b in anchors)
        patches = [points[order[:_PATCH]] for order in nearest]
    # A walked line wiggles, and its wiggles hold small gaps of their own. Thinning removes them.
    first = gap = _gap(patches)
    for _ in range(4):
        patches = [_thinned(patch, gap / 1.5) for patch in patches]
        gap = _gap(patches) if min(map(len, patches)) > 10 else gap
    return gap if gap > 1.8 * first else first


def _without_loners(points: Floats) -> Floats:
    """A base station far from a single line would make every triangle, and so the gap, huge."""
    if not 10 < len(points) < _PATCH:
        return points
    apart = cKDTree(points).query(points, 2)[0][:, 1]
    lone = apart > 10 * np.median(apart)
    return points[~lone] if lone.sum() <= 2 else points


def _thinned(points: Floats, block_m: float) -> Floats:
    blocks = ((points - points.min(axis=0)) / block_m).astype("int64")
    return points[np.unique(blocks[:, 0] * 2**31 + blocks[:, 1], return_index=True)[1]]


def _gap(patches: list[Floats]) -> float:
    """Between two lines, a triangle has a short side along one and two sides across the gap."""
    corners = np.concatenate(
        [p[Delaunay(p, qhull_options="QJ").simplices] if len(p) > 3 else p[None] for p in patches]
    )
    short, middle, _ = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)).T
    order = np.argsort(middle)
    weight = np.cumsum(np.minimum(short, np.percentile(short, 90))[order])
    return float(middle[order][np.searchsorted(weight, weight[-1] / 2)])


def default_cell_m(points: Floats, spacing_m: float) -> float:
    """About a quarter of the spacing, and never so small as to make more than a million cells.

    Where some stations lie far closer together than the rest, it is small enough to part them.
    """
    area, cell = np.prod(np.ptp(points, axis=0) + 2 * spacing_m), 0.29 * spacing_m
    if len(points) <= _PATCH * _PATCHES:
        distinct = np.unique(points, axis=0)
        near = np.percentile(cKDTree(distinct).query(distinct, 2)[0][:, 1], 25)
        # Readings along a line are as close, but a finer cell would show nothing between lines.
        crowded = np.percentile(_local_spacing(distinct), 25) < 0.3 * spacing_m
        cell = min(cell, max(near, math.sqrt(area / 5e5))) if crowded else cell
    return max(round_down(cell, _SERIES), round_up(math.sqrt(area / 1e6), _SERIES))


def _local_spacing(points: Floats) -> Floats:
    """At each point whose neighbours lie all round it, and not along a line; else very large."""
    if len(points) < 30:
        return np.array([1e30])
    reach, near = cKDTree(points).query(points, 9)
    spread = np.linalg.svd(
        points[near] - points[near].mean(axis=1, keepdims=True), compute_uv=False
    )
    return np.where(spread[:, 1] > 0.5 * spread[:, 0], reach[:, -1] / 2, 1e30)


def strays(points: Floats) -> Flags:
    """A very few points that lie very far from the rest, as a mistyped coordinate does."""
    if len(points) < 10:
        return np.zeros(len(points), dtype=bool)
    distance = np.hypot(*(points - np.median(points[:: len(points) // 10_000 + 1], axis=0)).T)
    far = distance > max(30 * np.percentile(distance, 80), 5000.0)
    return far & (far.sum() <= max(3, 0.005 * far.size))


def near_data(points: Floats, grid: Grid, reach_m: float, trimmed: bool) -> Flags:
    """The cells within reach of a point.

    If `trimmed`, they reach that far only between points, and less far beyond the outer ones.
    """
    cell = grid.cell_width_m
    border = math.ceil(min(reach_m / cell, max(grid.shape))) + 1 if trimmed else 0
    empty = np.ones((grid.rows + 2 * border, grid.columns + 2 * border), dtype=bool)
    rows = np.clip((grid.north_m - points[:, 1]) // cell, 0, grid.rows - 1).astype(int)
    columns = np.clip((points[:, 0] - grid.west_m) // cell, 0, grid.columns - 1).astype(int)
    empty[rows + border, columns + border] = False
    near = distance_transform_edt(empty) * cell <= reach_m
    if trimmed:
        near = distance_transform_edt(near) * cell > (1 - MARGIN) * reach_m
    return near[border : border + grid.rows, border : border + grid.columns]
