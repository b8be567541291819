"""Which cells of a mesh are air, sea and rock."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats
from ..log import Log
from ..mapping.volume import Terrain
from .mesh import Mesh, middles

__all__ = ["SEA_S_M", "Ground"]

SEA_S_M = 1 / 0.3
_UNKNOWN_SEA_M, _SAMPLES = 100.0, 3


@dataclass(frozen=True, eq=False)
class Ground:
    """`height_masl` is that of the rock in each column, and `has_sea` whether water covers it."""

    mesh: Mesh
    height_masl: Floats
    has_sea: Flags

    @classmethod
    def of(cls, mesh: Mesh, sites: Floats, terrain: Terrain | None, log: Log) -> Ground:
        """The DEM's mean over each column; beyond the DEM, the nearest that it has.

        Without one, it is the sites' heights by inverse distance. The sea is what lies at or below
        sea level and reaches the side of the mesh, unless a site stands on it.
        """
        heights = _mean_heights(mesh, terrain) if terrain else np.full(mesh.shape[:2], np.nan)
        rows, columns, weights = mesh.columns_around(sites)
        if not terrain or np.isnan(heights[rows, columns]).all():
            return cls(mesh, _between(sites, mesh.plan), np.zeros(heights.shape, dtype=bool))
        unknown = np.isnan(heights)
        if unknown[rows, columns].any():
            log.warn("The DEM does not cover all the sites. Their own heights serve there.")
            heights[rows, columns] = np.where(
                unknown[rows, columns], sites[:, 2:], heights[rows, columns]
            )
        nearest = ndimage.distance_transform_edt(np.isnan(heights), None, False, True)
        heights = heights[tuple(nearest)]
        basins = ndimage.label(heights <= 0)[0]
        own = np.take_along_axis(basins[rows, columns], weights.argmax(axis=1)[:, None], 1)[:, 0]
        dry = own[(terrain(sites[:, :2]) <= 0) & (basins[rows, columns] > 0).all(axis=1)]
        sides = np.concatenate([basins[[0, -1]].ravel(), basins[:, [0, -1]].ravel()])
        if np.any(dry > 0):
            log.info("Sites stand below sea level, so the low ground round them is taken as dry.")
        has_sea = np.isin(basins, np.setdiff1d(sides, [0, *dry]))
        is_shore = has_sea[rows, columns]
        has_sea[rows, columns] = False
        heights[rows, columns] = np.where(
            is_shore, np.maximum(sites[:, 2:], 0), heights[rows, columns]
        )
        if has_sea.any() and heights[has_sea].min() > -1:
            log.warn(
                f"The DEM has no depths at sea, so that is taken as {_UNKNOWN_SEA_M:.0f} m deep. "
                "Give one with bathymetry, since the sea bends the long periods."
            )
            heights[has_sea] = -_UNKNOWN_SEA_M
        return cls(mesh, heights, has_sea)

    @cached_property
    def is_rock(self) -> Flags:
        rock = middles(self.mesh.elevation_m) < self.height_masl[..., None]
        rock[..., -2:] = True
        return rock

    @cached_property
    def water_s_m(self) -> Floats:
        """The conductivity of the sea's cells, which keeps its conductance; 0 elsewhere."""
        is_water = self.has_sea[..., None] & ~self.is_rock & (self.mesh.elevation_m[1:] < 0)
        depth = np.maximum(is_water @ self.mesh.widths_m[2], 1e-9)
        return (is_water * (SEA_S_M * -self.height_masl / depth)[..., None]).astype("float32")

    @property
    def is_solid(self) -> Flags:
        """All but the air."""
        return self.is_rock | (self.water_s_m > 0)

    @cached_property
    def depth_m(self) -> Floats:
        """Of the middle of each cell, below the top of its column's rock."""
        top = self.mesh.elevation_m[self.is_rock.argmax(axis=-1)]
        return np.maximum(top[..., None] - middles(self.mesh.elevation_m), 0)


def _mean_heights(mesh: Mesh, terrain: Terrain) -> Floats:
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    north, east = (
        (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
        for edges in (mesh.north_m, mesh.east_m)
    )
    found = terrain(np.stack(np.meshgrid(east, north), axis=-1).reshape(-1, 2))
    found = np.ma.masked_invalid(found).reshape(mesh.shape[0], _SAMPLES, mesh.shape[1], _SAMPLES)
    return np.array(found.mean(axis=(1, 3)).filled(np.nan), dtype=float)


def _between(sites: Floats, plan: Floats) -> Floats:
    apart, rows = cKDTree(sites[:, :2]).query(plan, list(range(1, min(len(sites), 12) + 1)))
    weights = (apart + 1) ** -3.0
    return np.sum(weights * sites[rows, 2], axis=-1) / weights.sum(axis=-1)
