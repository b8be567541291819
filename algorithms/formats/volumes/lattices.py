"""A model from values at points, as XYZ tables and netCDF files give them."""

from __future__ import annotations

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.volumes.gridded import level_edges
from ...geophysics.volumes.meshes import ColumnModel, TensorModel

__all__ = ["model_of_axes", "model_of_points"]

_MOST_LEVELS = 2000


def model_of_axes(east: Floats, north: Floats, elevation: Floats, values: Floats) -> TensorModel:
    """`values` are (elevation, north, east), and each axis may run either way.

    Each point stands for the box around it.
    """
    orders = np.argsort(-elevation), np.argsort(north), np.argsort(east)
    z, y, x = (axis[order] for axis, order in zip((elevation, north, east), orders))
    edges = -level_edges(-x), -level_edges(-y), level_edges(z)
    return TensorModel(*edges, values[np.ix_(*orders)], (x, y, z))


def model_of_points(points: Floats, values: Floats) -> TensorModel | ColumnModel:
    """Points (n, 3) in columns, on levels that the columns share. A column may lack some."""
    levels, level = np.unique(-points[:, 2].round(2), return_inverse=True)
    (east, column), (north, row) = (np.unique(one, return_inverse=True) for one in points[:, :2].T)
    keys, place = np.unique(row * east.size + column, return_inverse=True)
    if levels.size > _MOST_LEVELS or levels.size * keys.size > 10 * len(points):
        raise InputError(
            "its points do not lie in columns on shared levels. Export the model's own cells, or a "
            "regular grid"
        )
    if levels.size < 2:
        raise InputError("all its points lie on one level, so it is a map and no volume")
    if east.size * north.size <= 1.5 * keys.size:
        boxes = np.full((levels.size, north.size, east.size), np.nan, dtype="float32")
        boxes[level, row, column] = values
        return model_of_axes(east, north, -levels, boxes)
    found = np.full((levels.size, keys.size), np.nan, dtype="float32")
    found[level, place] = values
    return ColumnModel(
        np.column_stack([east[keys % east.size], north[keys // east.size]]), -levels, found
    )
