"""Ground elevation from a DEM in any coordinate system."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem
from scipy.interpolate import RegularGridInterpolator

from ..formats.tables.columns import compact
from ..geophysics.arrays import Floats
from .frames import Frame
from .raster_layers import placed_raster
from .rasters import RasterFile
from .systems import facts_of

_LATTICE, _AT_A_TIME = 60, 1_000_000


class RasterSampler:
    """Values of a raster at points of a frame; NaN where it has none."""

    def __init__(
        self, path: RasterFile | str, crs: QgsCoordinateReferenceSystem, frame: Frame
    ) -> None:
        self._raster, self._crs, self._frame = placed_raster(path, crs), crs, frame
        self._height_unit_m = facts_of(crs).height_unit_m
        self.unit = self._raster.info.unit

    def title(self, name: str) -> str:
        """Its band's description, and its layer's name if that says more."""
        described = self._raster.info.description
        if compact(name) in compact(described):
            return described
        return name if compact(described) in compact(name) else f"{name}: {described}"

    @property
    def metres(self) -> float:
        """What turns its values into metres, if they are heights."""
        if compact(self.unit) in ("ft", "feet", "foot", "ussurveyfoot", "ftus", "usft", "footus"):
            return 0.3048
        return 1.0 if self.unit or math.isnan(self._height_unit_m) else self._height_unit_m

    def __call__(self, points: Floats) -> Floats:
        parts = np.array_split(points, len(points) // _AT_A_TIME + 1)
        return self.metres * np.concatenate(
            [self._raster.sample(self._in_own_system(p)) for p in parts]
        )

    def _in_own_system(self, points: Floats) -> Floats:
        """For many points, the smooth transformation is interpolated from a lattice of them."""
        if len(points) <= _LATTICE**2 or self._crs == self._frame.crs:
            return self._frame.give(points, self._crs)
        axes = np.linspace(np.nanmin(points, axis=0) - 1, np.nanmax(points, axis=0) + 1, _LATTICE).T
        lattice = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        moved = self._frame.give(lattice.reshape(-1, 2), self._crs).reshape(lattice.shape)
        if self._crs.isGeographic():  # it may lie across 180°
            moved[..., 0] -= 360 * np.round((moved[..., 0] - np.nanmax(moved[..., 0])) / 360)
        return RegularGridInterpolator(tuple(axes), moved, bounds_error=False)(points)
