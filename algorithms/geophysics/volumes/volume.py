"""All that a map, a section or an interpretation may ask of the ground."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Flags, Floats, Indices
from ..inversion.model import SiteModel
from ..mapping.grid import Grid
from ..progress import Progress, unwatched
from .quantities import Quantity

__all__ = ["Columns", "Volume"]

_CELLS_AT_ONCE = 40_000


class Columns(ABC):
    """A volume under some points. It is known from the ground to the floor, which are NaN where
    a point is not `inside` it.
    """

    inside: Flags
    ground_masl: Floats
    floor_masl: Floats

    @abstractmethod
    def values(self, elevation_masl: Floats | float, beyond_floor: bool = False) -> Floats:
        """NaN above the ground, and below the floor unless a guess there is asked for.

        The elevation is one, or one a point; or a column (levels, 1), which gives a row a level.
        """

    @abstractmethod
    def only(self, rows: Indices) -> Columns:
        """At some of its points, which are all inside."""


class Volume(ABC):
    """One quantity under the ground. With `by_depth`, all the ground is at 0.

    `footprint` is its extent, and `spacing_m` the distance between its independent values. `source`
    says in a few words what stands behind it.

    `models` are the sites to mark on its figures, which may be none. Each has its row in `places`,
    `ground_masl` and `is_odd`.
    """

    quantity: Quantity
    by_depth: bool = False
    footprint: BaseGeometry
    spacing_m: float
    source: str
    models: tuple[SiteModel, ...] = ()
    places: Floats = np.zeros((0, 2))
    ground_masl: Floats = np.zeros(0)
    is_odd: Flags = np.zeros(0, dtype=bool)

    @abstractmethod
    def under(self, points: Floats) -> Columns:
        """Below eastings and northings (n, 2)."""

    @abstractmethod
    def depths(self) -> tuple[Floats, Floats]:
        """At points all over it: the ground (m a.s.l.), and how far below that it is known (m)."""

    @abstractmethod
    def usual_range(self) -> tuple[float, float]:
        """The least and greatest value that its colours must tell apart."""

    def at(self, points: Floats) -> Floats:
        """At eastings, northings and elevations (n, 3); NaN where it is not known."""
        return self.under(points[:, :2]).values(points[:, 2])

    def slices(
        self, grid: Grid, levels_masl: Sequence[float], progress: Progress = unwatched
    ) -> Floats:
        """On a grid at each elevation: (levels, rows, columns)."""
        centres = grid.centres()
        maps = np.empty((len(levels_masl), len(centres)), dtype="float32")
        for start in range(0, len(centres), _CELLS_AT_ONCE):
            progress(start / len(centres))
            columns = self.under(centres[start : start + _CELLS_AT_ONCE])
            maps[:, start : start + _CELLS_AT_ONCE] = list(map(columns.values, levels_masl))
        return maps.reshape(-1, *grid.shape)
