"""Any volume as values on a grid, and such a grid as a mesh that an MT code can solve on."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import distance_transform_edt

from ..mapping.defaults import DEEPEST_OF_INTEREST_M
from ..mapping.grid import Grid
from ..mapping.round_numbers import round_down, round_up
from ..progress import Progress, unwatched
from .gridded import GriddedVolume
from .meshes import TensorModel, tensor_of
from .volume import Volume

__all__ = ["gridded", "without_blanks"]

_AIR_OHMM, _GROWTH, _MOST_EVEN_LAYERS = 1e12, 1.1, 60


def gridded(volume: Volume, cell_m: float = 0.0, progress: Progress = unwatched) -> GriddedVolume:
    """Its own cells, if it has any and no size is asked for. Otherwise, four between sites.

    The layers are then even through the relief, and thicken by a tenth each below that.
    """
    if isinstance(volume, GriddedVolume) and not cell_m:
        return volume
    west, south, east, north = bounds = volume.footprint.bounds
    usual = max(round_down(volume.spacing_m / 4), round_up(max(east - west, north - south) / 200))
    grid = Grid.covering(bounds, cell_m or usual, 500_000)
    under, (heights, reaches) = volume.under(grid.centres()), volume.depths()
    reach = min(float(reaches.max()), DEEPEST_OF_INTEREST_M)
    top = float(np.nanmax([*under.ground_masl, *heights]))
    step = round_up(max(min(reach / 200, 25), (top - heights.min()) / _MOST_EVEN_LAYERS))
    edges = [np.ceil(top / step) * step]
    while edges[-1] > heights.min() - reach:
        step *= _GROWTH if edges[-1] < heights.min() else 1
        edges.append(edges[-1] - step)
    levels = (np.array(edges[1:]) + edges[:-1]) / 2
    values = volume.slices(grid, levels.tolist(), progress)
    return GriddedVolume(
        volume.quantity, grid, levels, values, under.ground_masl.reshape(grid.shape)
    )


def without_blanks(volume: GriddedVolume) -> TensorModel:
    """Of resistivity: air above the ground, and elsewhere the nearest value on each level."""
    nearest = distance_transform_edt(~volume.is_inside, return_distances=False, return_indices=True)
    first, last = (one[tuple(nearest)] for one in (volume.first, volume.last))
    levels = np.arange(len(volume.values))[:, None, None]
    values = np.take_along_axis(
        volume.values[:, nearest[0], nearest[1]], np.minimum(levels, last), 0
    )
    for level in range(1, len(values)):  # a hole takes what lies above it
        values[level] = np.where(values[level] > 0, values[level], values[level - 1])
    values = np.where(levels < first, _AIR_OHMM, values)
    edges = tensor_of(volume)
    return TensorModel(edges.east_m, edges.north_m, edges.elevation_m, values[:, ::-1])
