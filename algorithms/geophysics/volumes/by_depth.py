"""A volume by depth below its ground."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Indices
from .volume import Columns, Volume

__all__ = ["ByDepth"]


class ByDepth(Volume):
    """The same values, with all the ground brought to 0."""

    by_depth = True

    def __init__(self, volume: Volume) -> None:
        self._volume = volume
        for name in ("quantity", "footprint", "spacing_m", "source", "models", "places", "is_odd"):
            setattr(self, name, getattr(volume, name))
        self.ground_masl = np.zeros(len(volume.models))

    def under(self, points: Floats) -> Columns:
        return _Levelled(self._volume.under(points))

    def depths(self) -> tuple[Floats, Floats]:
        ground, reach = self._volume.depths()
        return 0 * ground, reach

    def usual_range(self) -> tuple[float, float]:
        return self._volume.usual_range()


class _Levelled(Columns):
    def __init__(self, columns: Columns) -> None:
        self._columns, self.inside = columns, columns.inside
        self.ground_masl, self.floor_masl = (
            0 * columns.ground_masl,
            columns.floor_masl - columns.ground_masl,
        )

    def values(self, elevation_masl: Floats | float, beyond_floor: bool = False) -> Floats:
        return self._columns.values(self._columns.ground_masl + elevation_masl, beyond_floor)

    def only(self, rows: Indices) -> Columns:
        return _Levelled(self._columns.only(rows))
