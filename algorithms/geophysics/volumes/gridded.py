"""A volume as values on levels of one grid, as it is stored."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Floats, Indices
from ..errors import InputError
from ..inversion.model import SiteModel
from ..mapping.defaults import DEEPEST_OF_INTEREST_M, round_range
from ..mapping.footprint import usual_spacing
from ..mapping.grid import Grid
from .quantities import RESISTIVITY, Quantity
from .volume import Columns, Volume

__all__ = ["GriddedVolume", "level_edges"]


def level_edges(levels_masl: Floats) -> Floats:
    """The top of each of some falling levels, and the bottom of the last.

    Levels that are the middles of a mesh's layers get that mesh's edges back: the top is then such
    that the thicknesses change least. Otherwise the edges lie halfway between the levels.
    """
    if levels_masl.size == 1:
        return levels_masl[0] + np.array([0.5, -0.5])
    between = (levels_masl[1:] + levels_masl[:-1]) / 2
    halfway = np.r_[2 * levels_masl[0] - between[0], between, 2 * levels_masl[-1] - between[-1]]
    # Each edge is the mirror of the one above in its level, so a change of the top alternates.
    signs = (-1.0) ** np.arange(levels_masl.size + 1)
    edges = signs * np.cumsum(np.r_[halfway[0], 2 * signs[1:] * levels_masl])
    if levels_masl.size > 3:
        weights = signs[:-3] / np.diff(halfway)[1:-1]
        edges += (
            signs
            * (np.diff(edges, 3) @ (weights / np.abs(np.diff(halfway)[1:-1])))
            / (8 * weights @ weights)
        )
    is_a_mesh = np.all(np.abs(np.log(np.maximum(np.diff(edges) / np.diff(halfway), 1e-9))) < 0.4)
    return edges if is_a_mesh else halfway


class GriddedVolume(Volume):
    """`values` (levels, rows, columns) are NaN where nothing is known. The levels fall.

    It is trilinear between the cells' centres, in the logarithm where the quantity asks for that.
    Without a `ground_masl` (rows, columns), the ground is the top of each column's first value.
    """

    source = "From a 3D model"

    def __init__(
        self,
        quantity: Quantity,
        grid: Grid,
        levels_masl: Floats,
        values: Floats,
        ground_masl: Floats | None = None,
    ) -> None:
        self.quantity, self.grid, self.levels_masl = quantity, grid, np.asarray(levels_masl, float)
        self.values = values
        is_known = values > 0 if quantity.is_logarithmic else np.isfinite(values)
        self.is_inside = is_known.any(axis=0)
        if not self.is_inside.any():
            raise InputError("The volume has no value at all.")
        self.first = is_known.argmax(axis=0)
        self.last = len(values) - 1 - is_known[::-1].argmax(axis=0)
        edges = level_edges(self.levels_masl)
        ground = edges[self.first]
        if ground_masl is not None:
            stated = np.maximum(ground_masl, self.levels_masl[self.first])
            ground = np.where(np.isfinite(stated), stated, ground)
        self.ground = np.where(self.is_inside, ground, np.nan)
        # The ground may lie well above the first value, as it does over a model of the deep crust.
        self.known_from = np.where(self.is_inside, edges[np.maximum(self.first - 1, 0)], np.nan)
        self.floor = np.where(self.is_inside, edges[self.last + 1], np.nan)
        west, south, east, north = self.footprint.bounds
        self.spacing_m = max(grid.cell_width_m, max(east - west, north - south) / 25)

    @cached_property
    def footprint(self) -> BaseGeometry:
        grid, strips = self.grid, []
        for row, flags in enumerate(self.is_inside):
            ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
            north, south = grid.north_m - np.array([row, row + 1]) * grid.cell_height_m
            strips += [box(a, south, b, north) for a, b in grid.west_m + ends * grid.cell_width_m]
        return unary_union(strips).simplify(0.01 * grid.cell_width_m)

    def with_sites(self, models: Sequence[SiteModel]) -> GriddedVolume:
        """The same, marked with those of some placed sites that lie on it."""
        places = np.reshape([(model.easting_m, model.northing_m) for model in models], (-1, 2))
        columns, marked = self.under(places), copy.copy(self)
        marked.models = tuple(model for model, is_on in zip(models, columns.inside) if is_on)
        marked.places = places[columns.inside]
        marked.ground_masl = columns.ground_masl[columns.inside]
        marked.is_odd = np.zeros(len(marked.models), dtype=bool)
        marked.spacing_m = usual_spacing(marked.places) or self.spacing_m
        if marked.models and self.quantity == RESISTIVITY:
            marked.source = "From a 3D model, which far from its sites may be only a starting guess"
        return marked

    def under(self, points: Floats) -> Columns:
        return _GridColumns(self, points)

    def depths(self) -> tuple[Floats, Floats]:
        return self.ground[self.is_inside], (self.ground - self.floor)[self.is_inside]

    def usual_range(self) -> tuple[float, float]:
        rows, columns = (np.asarray(index) for index in np.nonzero(self.is_inside))
        chosen = slice(None, None, rows.size // 2000 + 1)
        points = np.column_stack([self.grid.easting_m[columns], self.grid.northing_m[rows]])
        under = self.under(points[chosen])
        reach = np.nanpercentile(under.ground_masl - under.floor_masl, 75)
        depths = np.geomspace(0.02, 1, 60)[:, None] * min(reach, DEEPEST_OF_INTEREST_M)
        values = under.values(under.ground_masl - depths)
        low, high = np.nanpercentile(
            values if np.isfinite(values).any() else self.values, [0.2, 99.5]
        )
        return round_range(low, high) if self.quantity.is_logarithmic else (float(low), float(high))


class _GridColumns(Columns):
    def __init__(self, volume: GriddedVolume, points: Floats) -> None:
        self._volume, self._points, grid = volume, points, volume.grid
        column = (points[:, 0] - grid.west_m) / grid.cell_width_m
        row = (grid.north_m - points[:, 1]) / grid.cell_height_m
        is_on = (column >= 0) & (column <= grid.columns) & (row >= 0) & (row <= grid.rows)
        (rows, down), (columns, across) = (
            _brackets(np.where(is_on, position, 0) - 0.5, count)
            for position, count in ((row, grid.rows), (column, grid.columns))
        )
        # The four cells around each point, as flat indices, and their weights.
        self._cells = (rows[:, None] * grid.columns + columns).reshape(4, -1)
        weights = (down[:, None] * across).reshape(4, -1) * volume.is_inside.take(self._cells)
        self.inside = is_on & (weights.sum(axis=0) >= 0.5)
        self._weights = weights * self.inside / np.maximum(weights.sum(axis=0), 0.5)
        self.ground_masl, self.floor_masl, self._top_masl = (
            np.where(self.inside, np.nansum(self._weights * one.take(self._cells), axis=0), np.nan)
            for one in (volume.ground, volume.floor, volume.known_from)
        )

    def only(self, rows: Indices) -> Columns:
        return _GridColumns(self._volume, self._points[rows])

    def values(self, elevation_masl: Floats | float, beyond_floor: bool = False) -> Floats:
        volume, levels = self._volume, self._volume.levels_masl
        elevation = elevation_masl + np.zeros(self.inside.size)
        position = np.interp(-np.nan_to_num(elevation), -levels, np.arange(levels.size))
        (around, shares), size = _brackets(position, levels.size), volume.is_inside.size
        total, weight = np.zeros(elevation.shape), np.zeros(elevation.shape)
        for cells, weights in zip(self._cells, self._weights):
            first, last = volume.first.take(cells), volume.last.take(cells)
            for level, share in zip(around, shares):
                # Each column goes on as it ends, so that its neighbours fill no gap under a slope.
                found = volume.values.take(np.clip(level, first, last) * size + cells).astype(float)
                if volume.quantity.is_logarithmic:
                    found = np.log(np.where(found > 0, found, np.nan))
                own = weights * share * np.isfinite(found)
                total += own * np.nan_to_num(found)
                weight += own
        mean = total / np.maximum(weight, 0.5)
        # Rounded, or ground of just 100 Ωm would flicker between two colours.
        mean = np.exp(mean.round(6) + 1e-6) if volume.quantity.is_logarithmic else mean.round(6)
        is_known = (weight >= 0.5) & (
            elevation <= np.minimum(self.ground_masl, self._top_masl) + 1e-6
        )
        return np.where(is_known & (beyond_floor | (elevation >= self.floor_masl)), mean, np.nan)


def _brackets(position: Floats, count: int) -> tuple[Indices, Floats]:
    """The whole positions on either side of each, and their weights."""
    position = np.clip(position, 0, count - 1)
    before = position.astype(int)
    share = position - before
    return np.array([before, np.minimum(before + 1, count - 1)]), np.array([1 - share, share])
