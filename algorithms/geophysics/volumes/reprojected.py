"""A volume as it is seen from another coordinate system."""

from __future__ import annotations

from typing import Callable

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Floats
from .volume import Columns, Volume

__all__ = ["Reprojected"]


class Reprojected(Volume):
    """`to_own` takes points (n, 2) into the volume's own system, and `from_own` out of it."""

    def __init__(
        self,
        volume: Volume,
        to_own: Callable[[Floats], Floats],
        from_own: Callable[[Floats], Floats],
    ) -> None:
        self._volume, self._to_own = volume, to_own
        self.quantity, self.spacing_m, self.source = (
            volume.quantity,
            volume.spacing_m,
            volume.source,
        )
        outline = from_own(np.array(volume.footprint.convex_hull.exterior.coords))
        self.footprint = Polygon(outline if np.isfinite(outline).all() else None)

    def under(self, points: Floats) -> Columns:
        return self._volume.under(self._to_own(points))

    def depths(self) -> tuple[Floats, Floats]:
        return self._volume.depths()

    def usual_range(self) -> tuple[float, float]:
        return self._volume.usual_range()
