"""A picture of a section that hangs along a line, and how another line sees it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices
from .grid import Grid
from .profiles import Profile
from .section import panel_grid, sample_distances

__all__ = ["Backdrop", "HungSection"]

_COLUMNS = 2000
# A picture shows on a line that runs within 45° of its own.
_LEAST_COSINE = 0.7


@dataclass(frozen=True, eq=False)
class Backdrop:
    """`pixels` are bytes of red, green, blue and opacity, on a grid of distance and elevation."""

    name: str
    grid: Grid
    pixels: Indices


@dataclass(frozen=True, eq=False)
class HungSection:
    """The picture's left edge is at the start of its line, and its right edge at the end."""

    line: Profile
    top_masl: float
    bottom_masl: float
    pixels: Indices

    def seen_from(self, profile: Profile, corridor_m: float) -> Backdrop | None:
        """Projected square onto the profile; None if it is nowhere beside that."""
        shape = len(self.pixels), _COLUMNS
        distance = sample_distances(profile, shape)
        along, offset = self.line.project(profile.points_at(distance))
        is_beside = (offset <= corridor_m) & (np.abs(np.gradient(along, distance)) > _LEAST_COSINE)
        if not is_beside.any():
            return None
        width = self.pixels.shape[1]
        columns = ((along - self.line.start_m) / self.line.length_m * width).astype(int)
        pixels = self.pixels[:, np.clip(columns, 0, width - 1)]
        pixels[:, ~is_beside, 3] = 0
        grid = panel_grid(profile, self.top_masl, self.bottom_masl, shape)
        return Backdrop(self.line.name, grid, pixels)
