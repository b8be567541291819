"""A 3D model on its own mesh, and the way from there to a volume."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats
from ..errors import InputError
from ..mapping.grid import Grid, bounds_of
from .gridded import GriddedVolume, level_edges
from .quantities import Quantity

__all__ = ["AIR_OHMM", "ColumnModel", "TensorModel", "tensor_of"]

AIR_OHMM, SEA_OHMM = 1e7, (0.2, 0.4)
_GROWTH, _MOST_PADDING_LAYERS = 1.02, 10
_MOST_VALUES = 45_000_000


@dataclass(frozen=True, eq=False)
class TensorModel:
    """Boxes between edges (m) that rise east and north, and fall in elevation.

    `values` are (layers, north, east). The axes are the model's own, which may be turned. Where the
    values were given at points, `nodes` are those points' eastings, northings and elevations.
    """

    east_m: Floats
    north_m: Floats
    elevation_m: Floats
    values: Floats
    nodes: tuple[Floats, ...] = ()

    def without_padding(self, sites: Floats | None = None) -> TensorModel:
        """Without the cells that grow towards its sides and its bottom, but for any under `sites`.

        Layers that grow all the way down are no such cells.
        """
        kept = np.zeros((0, 2)) if sites is None else sites
        east, north = _core(self.east_m, kept[:, 0]), _core(self.north_m, kept[:, 1])
        thickness = -np.diff(self.elevation_m)
        count = thickness.size - _growing(thickness[::-1])
        is_even = count >= 3 and np.allclose(
            thickness[count - 3 : count], thickness[count - 1], 0.01
        )
        if not is_even or thickness.size - count > _MOST_PADDING_LAYERS:
            count = thickness.size
        return TensorModel(
            self.east_m[east.start : east.stop + 1],
            self.north_m[north.start : north.stop + 1],
            self.elevation_m[: count + 1],
            self.values[:count, north, east],
            tuple(axis[part] for axis, part in zip(self.nodes, (east, north, slice(count)))),
        )

    def columns(self) -> ColumnModel:
        """The same values at the `nodes`, or else at the middles of the boxes."""
        axes = self.east_m, self.north_m, self.elevation_m
        east, north, levels = self.nodes or [(edges[1:] + edges[:-1]) / 2 for edges in axes]
        return ColumnModel(
            np.stack(np.meshgrid(east, north), axis=-1).reshape(-1, 2),
            levels,
            self.values.reshape(len(self.values), -1),
            self.elevation_m[:-1],
        )


def tensor_of(volume: GriddedVolume) -> TensorModel:
    """Its cells as boxes, in its own coordinate system."""
    grid = volume.grid
    west, south, east, north = grid.bounds
    edges = np.linspace(west, east, grid.columns + 1), np.linspace(south, north, grid.rows + 1)
    nodes = grid.easting_m, grid.northing_m[::-1], volume.levels_masl
    return TensorModel(*edges, level_edges(volume.levels_masl), volume.values[:, ::-1], nodes)


def _growing(widths: Floats) -> int:
    """How many from the first on are each wider than the next."""
    is_wider = np.append(widths[:-1] > _GROWTH * widths[1:], False)
    return int(np.argmin(is_wider))


def _core(edges: Floats, sites: Floats) -> slice:
    widths = np.diff(edges)
    first, stop = _growing(widths), widths.size - _growing(widths[::-1])
    if stop - first < 3:  # it grows from the very middle, so no cell is padding more than another
        first, stop = 0, widths.size
    cells = np.clip(np.searchsorted(edges, sites) - 1, 0, widths.size - 1)
    return slice(int(cells.min(initial=first)), int(cells.max(initial=stop - 1)) + 1)


@dataclass(frozen=True, eq=False)
class ColumnModel:
    """`values` (levels, columns) under `places` (columns, 2), on falling levels.

    `tops_masl` are those of the levels' layers, if they are known.
    """

    places: Floats
    levels_masl: Floats
    values: Floats
    tops_masl: Floats | None = None

    def raised(self, by_m: float) -> ColumnModel:
        tops = None if self.tops_masl is None else self.tops_masl + by_m
        return replace(self, levels_masl=self.levels_masl + by_m, tops_masl=tops)

    def air_and_sea(self) -> tuple[Flags, Flags]:
        """Of resistivity. Air is over 10⁷ Ωm from the top down, in more than a stray column.

        The sea is under it, below sea level, and has one value near 0.3 Ωm in many columns.
        """
        air = np.logical_and.accumulate(~(self.values < AIR_OHMM), axis=0)
        if air[0].mean() < 0.01:
            air = np.logical_and.accumulate(~(self.values < 1e3 * AIR_OHMM), axis=0)
        top = np.take_along_axis(self.values, air.argmin(axis=0)[None], 0)[0]
        found, counts = np.unique(
            top[(top > SEA_OHMM[0]) & (top < SEA_OHMM[1])], return_counts=True
        )
        if counts.max(initial=0) < 3:
            return air, np.zeros_like(air)
        is_salt = np.isclose(self.values, found[counts.argmax()], 1e-4, 0)
        is_salt &= self.levels_masl[:, None] <= 0
        return air, np.logical_and.accumulate(air | is_salt, axis=0) & ~air

    def blanked(self, cells: Flags) -> ColumnModel:
        """With NaN in these cells."""
        return replace(self, values=np.where(cells, np.float32("nan"), self.values))

    def within(self, depth_m: float) -> ColumnModel:
        """From its first value down to this far below that, and to two levels at least."""
        known = np.flatnonzero(np.isfinite(self.values).any(axis=1))
        if not known.size:
            raise InputError("it has no value but air")
        bottom = self.levels_masl[known[0]] - depth_m
        rows = slice(known[0], max(known[self.levels_masl[known] >= bottom][-1], known[0] + 1) + 1)
        tops = None if self.tops_masl is None else self.tops_masl[rows]
        return ColumnModel(self.places, self.levels_masl[rows], self.values[rows], tops)

    def gridded(self, quantity: Quantity) -> GriddedVolume:
        """Each cell takes the column that it lies in, so that no value is blended.

        Columns on an upright, even lattice are cells as they are. Others get three cells each way.
        """
        tree = cKDTree(self.places)
        apart = tree.query(self.places, min(5, len(self.places)))[0].reshape(len(self.places), -1)
        if apart.shape[1] < 4 or not apart[:, 1].min() > 0:
            raise InputError("its columns are too few, or some lie on one spot")
        grid = _own_lattice(self.places) or self._finer_grid(float(np.percentile(apart[:, 1], 10)))
        distance, nearest = tree.query(grid.centres())
        # To the corner of a cell, whose longer side is that to the farthest of four neighbours.
        width = np.minimum(apart[:, -1], np.maximum(np.median(apart[:, -1]), 2 * apart[:, 1]))
        is_outside = distance > 0.72 * width[nearest]
        values = self.values.astype("float32").take(nearest, axis=1)
        values[:, is_outside] = np.nan
        tops = level_edges(self.levels_masl) if self.tops_masl is None else self.tops_masl
        ground = tops[np.isfinite(self.values).argmax(axis=0)][nearest].reshape(grid.shape)
        return GriddedVolume(
            quantity, grid, self.levels_masl, values.reshape(-1, *grid.shape), ground
        )

    def _finer_grid(self, spacing_m: float) -> Grid:
        west, south, east, north = bounds = bounds_of(self.places, spacing_m / 2)
        least = math.sqrt((east - west) * (north - south) * self.levels_masl.size / _MOST_VALUES)
        cell = float(f"{max(spacing_m / 3, 1.05 * least):.2g}")
        return Grid.covering(bounds, cell, _MOST_VALUES)


def _own_lattice(places: Floats) -> Grid | None:
    axes = [np.unique(along.round(2)) for along in places.T]
    if min(map(len, axes)) < 2 or axes[0].size * axes[1].size > 4 * len(places):
        return None
    steps = [float(np.ptp(along) / (along.size - 1)) for along in axes]
    if any(np.ptp(np.diff(along)) > 0.01 * step for along, step in zip(axes, steps)):
        return None
    west, north = float(axes[0][0]) - steps[0] / 2, float(axes[1][-1]) + steps[1] / 2
    return Grid(west, north, steps[0], steps[1], axes[1].size, axes[0].size)
