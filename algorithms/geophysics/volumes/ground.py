"""The height of the ground, from whichever of a volume and a DEM knows it."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..mapping.volume import Terrain
from .volume import Volume

__all__ = ["ground_from"]


def ground_from(*sources: Volume | Terrain | None) -> Terrain:
    """Elevations by the first of these that has one at each point; else NaN.

    A volume that is by depth has none.
    """

    def height_masl(points: Floats) -> Floats:
        heights = np.full(len(points), np.nan)
        for source in sources:
            unknown = np.isnan(heights)
            if source is None or not unknown.any():
                continue
            if not isinstance(source, Volume):
                heights[unknown] = source(points[unknown])
            elif not source.by_depth:
                heights[unknown] = source.under(points[unknown]).ground_masl
        return heights

    return height_masl
