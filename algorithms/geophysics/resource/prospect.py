"""A field as it is understood: its temperatures, its conceptual model and its reservoir."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..temperature.ranged import Temperatures
from ..volumes.sounded import lattice_on
from .concept import Concept
from .hot_ground import Cutoff

__all__ = ["Prospect"]

_COMPARED_AT_M = 1500.0


@dataclass(frozen=True, eq=False)
class Prospect:
    """`outlines` are by case. They are empty, and there is no `cutoff`, with no sign of a
    resource.
    """

    model: Temperatures
    concept: Concept
    cutoff: Cutoff | None
    outlines: Mapping[str, BaseGeometry]

    @property
    def shown_depth_m(self) -> float:
        """Of a map that shows the reservoir."""
        return (
            min(_COMPARED_AT_M, 0.7 * self.cutoff.depth_m) // 100 * 100
            if self.cutoff
            else _COMPARED_AT_M
        )

    @property
    def heart(self) -> Floats:
        """The first upflow; or else the middle of the smallest outline, or the hottest place."""
        if self.concept.upflows:
            return self.concept.upflows[0].place
        for outline in self.outlines.values():
            largest = max(getattr(outline, "geoms", [outline]), key=lambda part: part.area)
            return np.array(largest.centroid.coords[0])
        points = lattice_on(self.model.likeliest)
        return points[np.nan_to_num(self.model.below(points, self.shown_depth_m)[1]).argmax()]
