"""A mesh of upright columns, whose layers follow the ground."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Floats
from .readings import CIRCUITS, DcLine, furthest_m, median_depth, separations

__all__ = ["Mesh", "mesh_for"]


# How much wider a column may be for each metre from an electrode.
_WIDENING = 0.5
_THICKENING, _PADDING_GROWTH = 1.15, 2.6
# In lengths of the line. So far away, the edges of the mesh need no boundary condition.
_PADDING = 30.0
# In median depths of the deepest reading.
_DEPTH = 2.2


@dataclass(frozen=True, eq=False)
class Mesh:
    """The edges of the elements, which are parallelograms. Arrays over them are (columns, layers).

    The `inner` columns and layers are those of the section; the rest lead far away.
    """

    distance_m: Floats
    depth_m: Floats
    ground_masl: Floats
    inner: tuple[slice, slice]

    @property
    def shape(self) -> tuple[int, int]:
        return self.distance_m.size - 1, self.depth_m.size - 1

    @property
    def middles(self) -> tuple[Floats, Floats]:
        """The distance of each column and the depth of each layer."""
        x, z = self.distance_m, self.depth_m
        return (x[1:] + x[:-1]) / 2, (z[1:] + z[:-1]) / 2

    def ground_at(self, distance_m: Floats) -> Floats:
        return np.interp(distance_m, self.distance_m, self.ground_masl)


def mesh_for(
    line: DcLine,
    fineness: float = 1.0,
    edges_m: Floats | None = None,
    depths_m: Floats | None = None,
) -> Mesh:
    """Two columns between electrodes, times `fineness`, with edges also at those that are given."""
    at, width = _widths(line)
    width = width / fineness
    start, end = line.spread_m
    far = _PADDING * max(end - start, furthest_m(line.readings.electrodes_m))

    def width_at(distance_m: Floats) -> Floats:
        return (width + _WIDENING / fineness * np.abs(distance_m[:, None] - at)).min(axis=1)

    wanted = np.zeros(0) if edges_m is None else edges_m
    inside = _filled(_thinned(at, 0.6 * width_at(at)), width_at)
    before, after = (_padding(step, far, fineness) for step in np.diff(inside)[[0, -1]])
    distance = np.concatenate([inside[0] - before[::-1], inside, inside[-1] + after])
    distance = _with_edges(distance, wanted, at)

    bottom = _DEPTH * median_depth(line.readings.electrodes_m).max()
    depth, step = [0.0], 0.5 * width.min()
    while depth[-1] < bottom or len(depth) < 4:
        depth.append(depth[-1] + step)
        # Thin layers are for the electrodes. Below the usual spacing, they are for the model.
        step *= (_THICKENING if step > 0.4 * np.median(width) else 1.6) ** (1 / fineness)
    layers = np.append(depth, depth[-1] + _padding(depth[-1] - depth[-2], far, fineness))
    layers = _with_edges(layers, np.zeros(0) if depths_m is None else depths_m, layers[:1])
    first, last = np.abs(distance[:, None] - inside[[0, -1]]).argmin(axis=0)
    inner = slice(first, last), slice(0, int(np.abs(layers - depth[-1]).argmin()))
    return Mesh(distance, layers, line.ground_at(distance), inner)


def _widths(line: DcLine) -> tuple[Floats, Floats]:
    """Each electrode's distance, and the width of column that it needs."""
    readings = line.readings
    electrodes, apart = readings.electrodes_m, separations(readings.electrodes_m)
    reach = np.minimum(apart[:, [0, 2, 0, 1]], apart[:, [1, 3, 2, 3]])
    reach[:, 2:] = np.fmin(reach[:, 2:], np.abs(np.diff(electrodes[:, 2:])))
    is_own = np.isin(readings.label, ("", *CIRCUITS))
    reach[~is_own] /= 2  # a sounding's electrodes share no edges, and fall within elements
    if is_own.any():
        spacing = line.with_readings(is_own).spacing_m
        reach[is_own] = np.minimum(reach[is_own], spacing * np.array([2, 2, 1, 1]))
    known = np.isfinite(electrodes)
    at, index = np.unique(electrodes[known].round(3), return_inverse=True)
    width = np.full(at.size, np.inf)
    np.minimum.at(width, index, reach[known] / 2)
    return at, np.maximum(width, np.ptp(at) / 4000)


def _thinned(at: Floats, least_gap: Floats) -> Floats:
    """The electrodes that get an edge. One that is close to another lies within an element."""
    kept = [at[0]]
    for distance, gap in zip(at[1:-1], least_gap[1:-1]):
        if min(distance - kept[-1], at[-1] - distance) >= gap:
            kept.append(distance)
    return np.append(kept, at[-1])


def _filled(edges: Floats, width_at: Callable[[Floats], Floats]) -> Floats:
    filled = [edges[:1]]
    for start, end in zip(edges, edges[1:]):
        tried = np.linspace(start, end, 65)
        passed = np.append(0, np.cumsum(np.diff(tried) / width_at((tried[1:] + tried[:-1]) / 2)))
        shares = np.linspace(0, passed[-1], max(int(np.ceil(passed[-1] - 0.2)), 1) + 1)
        filled.append(np.interp(shares[1:], passed, tried))
    return np.concatenate(filled)


def _padding(step: float, far: float, fineness: float) -> Floats:
    edges = [step]
    while edges[-1] < far:
        step *= (1.6 if len(edges) < 3 else _PADDING_GROWTH) ** (1 / fineness)
        edges.append(edges[-1] + step)
    return np.array(edges)


def _with_edges(edges: Floats, wanted: Floats, fixed: Floats) -> Floats:
    """Each wanted edge is added, or takes the place of a close one that is not `fixed`."""
    held = set(fixed.round(3))
    for edge in np.unique(wanted[(wanted > edges[0]) & (wanted < edges[-2])].round(3)):
        after = int(np.searchsorted(edges, edge))
        nearest = after - int(edge - edges[after - 1] < edges[after] - edge)
        share = abs(edge - edges[nearest]) / (edges[after] - edges[after - 1])
        if share < 0.3 and edges[nearest].round(3) not in held:
            edges = np.delete(edges, nearest)
        elif share < 0.02:
            continue
        edges = np.sort(np.append(edges, edge))
        held.add(edge)
    return edges
