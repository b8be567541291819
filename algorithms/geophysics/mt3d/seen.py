"""The part of a 3D model that its data see, as a volume."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..mapping.footprint import contains, footprint, usual_spacing
from ..mapping.grid import Grid
from ..volumes.gridded import GriddedVolume
from ..volumes.quantities import RESISTIVITY
from .design import Design
from .ground import Ground
from .mesh import middles
from .period_mesh import skin_depth_m

__all__ = ["depths_seen_m", "seen_volume"]

_BLANKING_SPACINGS = 1.5


def depths_seen_m(design: Design, ground: Ground, conductivity: Floats) -> Floats:
    """Under each site: where its longest period has fallen to 1/e, so that ∫ dz / δ(z) = 1.

    It is no more than the survey is wide, since what lies deeper cannot be told from what lies
    beside it. A site with no data sees nothing.
    """
    mesh, data = ground.mesh, design.data
    rows, columns, weights = mesh.columns_around(design.sites)
    own = np.sum(weights[..., None] * conductivity[rows, columns], axis=1)
    longest = np.zeros(data.site_count)
    np.maximum.at(longest, data.site, data.period_s)
    skin = skin_depth_m(1 / np.maximum(own, 1e-12), np.maximum(longest, 1e-9)[:, None])
    passed = np.cumsum(mesh.widths_m[2] / skin, axis=1)
    floor = np.array([np.interp(1, one, mesh.elevation_m[1:]) for one in passed])
    width = max(float(np.hypot(*np.ptp(design.sites[:, :2], axis=0))), 4 * design.cell_m)
    return np.clip(design.sites[:, 2] - floor, 0, width) * (longest > 0)


def seen_volume(
    design: Design, ground: Ground, conductivity: Floats, depths_m: Floats
) -> GriddedVolume:
    """The even cells, blank in air and sea, far from the sites, and below what those see.

    A site whose depth is 0 does not count.
    """
    mesh, (rows, columns), cell = ground.mesh, design.core, design.cell_m
    places, depths_m = design.sites[depths_m > 0, :2], depths_m[depths_m > 0]
    shape = rows.stop - rows.start, columns.stop - columns.start
    grid = Grid(
        float(mesh.east_m[columns.start]), float(mesh.north_m[rows.stop]), cell, cell, *shape
    )

    def on_grid(values: Floats) -> Floats:
        return values[rows, columns][::-1]

    blanking = max(_BLANKING_SPACINGS * usual_spacing(places), 3 * cell)
    is_near = contains(footprint(places, blanking), grid.centres()).reshape(shape)
    apart, near = cKDTree(places).query(grid.centres(), list(range(1, min(len(places), 6) + 1)))
    weights = 1 / (apart + cell) ** 2
    reach = (np.sum(weights * depths_m[near], axis=1) / weights.sum(axis=1)).reshape(shape)
    is_seen = (
        on_grid(ground.is_rock) & is_near[..., None] & (on_grid(ground.depth_m) <= reach[..., None])
    )
    values = np.where(is_seen, 1 / np.maximum(on_grid(conductivity), 1e-12), np.nan)
    first, last = np.flatnonzero(is_seen.any(axis=(0, 1)))[[0, -1]]
    values = np.ascontiguousarray(values[..., first : last + 1].transpose(2, 0, 1), "float32")
    levels = middles(mesh.elevation_m)[first : last + 1]
    return GriddedVolume(RESISTIVITY, grid, levels, values, on_grid(ground.height_masl))
