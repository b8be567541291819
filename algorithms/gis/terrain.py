"""Ground elevation from a DEM in any coordinate system."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem
from scipy.interpolate import RegularGridInterpolator

from ..formats.tables.columns import compact
from ..geophysics.arrays import Floats
from .frames import Frame
from .rasters import RasterFile

_LATTICE = 60


class RasterSampler:
    """Values of a raster at points of a frame; NaN where it has none."""

    def __init__(self, path: str, crs: QgsCoordinateReferenceSystem, frame: Frame) -> None:
        self._raster, self._crs, self._frame = RasterFile(path), crs, frame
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
        return 0.3048 if self.unit.lower() in ("ft", "feet", "foot", "us survey foot") else 1.0

    def __call__(self, points: Floats) -> Floats:
        return self.metres * self._raster.sample(self._in_own_system(points))

    def _in_own_system(self, points: Floats) -> Floats:
        """For many points, the smooth transformation is interpolated from a lattice of them."""
        if len(points) <= _LATTICE**2 or self._crs == self._frame.crs:
            return self._frame.give(points, self._crs)
        axes = np.linspace(np.nanmin(points, axis=0) - 1, np.nanmax(points, axis=0) + 1, _LATTICE).T
        lattice = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        moved = self._frame.give(lattice.reshape(-1, 2), self._crs).reshape(lattice.shape)
        return RegularGridInterpolator(tuple(axes), moved, bounds_error=False)(points)
