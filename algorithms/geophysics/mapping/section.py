"""A vertical section through the resistivity volume."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..inversion.model import SiteModel
from ..volumes.volume import Volume
from .defaults import DEEPEST_OF_INTEREST_M
from .grid import Grid
from .profiles import Profile
from .round_numbers import round_down

__all__ = [
    "FINE",
    "ROUGH",
    "Panel",
    "Section",
    "SiteOnSection",
    "cut_section",
    "panel_grid",
    "sample_distances",
]


# Rows and columns: for print, and for a section that follows the mouse.
FINE, ROUGH = (360, 600), (60, 100)
# A section that goes deeper than the first gets a second panel, down to the second.
_NEEDS_TWO_PANELS_M, _SHALLOW_PANEL_M = 5000.0, 2000.0


@dataclass(frozen=True, eq=False)
class Panel:
    """A volume's values, in its own unit, by distance and elevation; below the floor too."""

    grid: Grid
    resistivity_ohmm: Floats


@dataclass(frozen=True, eq=False)
class SiteOnSection:
    """A site projected onto the line, from `offset_m` to either side of it."""

    model: SiteModel
    distance_m: float
    offset_m: float
    ground_masl: float
    is_odd: bool = False


@dataclass(frozen=True, eq=False)
class Section:
    """Panels run from shallow to deep. With `by_depth`, elevations are minus the depth."""

    profile: Profile
    distance_m: Floats
    ground_masl: Floats
    floor_masl: Floats
    panels: tuple[Panel, ...]
    sites: tuple[SiteOnSection, ...]
    corridor_m: float
    by_depth: bool

    def ground_at(self, distance_m: Floats) -> Floats:
        known = np.isfinite(self.ground_masl)
        return np.interp(distance_m, self.distance_m[known], self.ground_masl[known])

    def known(self, panel: Panel) -> Floats:
        """The panel's resistivity, blank below the depth of investigation."""
        above_floor = panel.grid.northing_m[:, None] >= self.floor_masl
        return np.where(above_floor, panel.resistivity_ohmm, np.nan)

    def opacity(self, panel: Panel) -> Floats:
        """1 above the depth of investigation, and fading out below it."""
        below = (self.floor_masl - panel.grid.northing_m[:, None]) / (
            self.ground_masl - self.floor_masl
        )
        return np.where(below > 0, 0.4 * np.clip(1 - np.nan_to_num(below) / 0.5, 0, 1), 1)


def sample_distances(profile: Profile, shape: tuple[int, int] = FINE) -> Floats:
    """Along the line, of the middle of each column of a section."""
    return profile.start_m + (np.arange(shape[1]) + 0.5) * profile.length_m / shape[1]


def panel_grid(
    profile: Profile, top_masl: float, bottom_masl: float, shape: tuple[int, int] = FINE
) -> Grid:
    """A grid whose easting is distance along the line, and whose northing is elevation."""
    return Grid(
        profile.start_m,
        top_masl,
        profile.length_m / shape[1],
        (top_masl - bottom_masl) / shape[0],
        *shape,
    )


def cut_section(
    volume: Volume,
    profile: Profile,
    corridor_m: float = 0.0,
    depth_m: float = 0.0,
    two_panels: bool = True,
    shape: tuple[int, int] = FINE,
) -> Section | None:
    """None if the line misses the survey. A corridor or depth of 0 is chosen from the data."""
    distance = sample_distances(profile, shape)
    probe = volume.under(profile.points_at(distance))
    if not probe.inside.any():
        return None
    ground = probe.ground_masl
    if not depth_m:
        reach = 1.2 * float(np.nanpercentile(ground - probe.floor_masl, 80))
        depth_m = min(reach, DEEPEST_OF_INTEREST_M, max(profile.length_m, 3000.0))
    depths = (
        [_SHALLOW_PANEL_M, depth_m] if two_panels and depth_m > _NEEDS_TWO_PANELS_M else [depth_m]
    )
    panels = []
    for depth in depths:
        step = round_down(depth / 10)
        bottom = np.floor((np.nanpercentile(ground, 25) - depth) / step) * step
        grid = panel_grid(profile, float(np.nanmax(ground)), float(bottom), shape)
        blocks = np.array_split(grid.northing_m[:, None], grid.rows * grid.columns // 20_000 + 1)
        panels.append(Panel(grid, np.vstack([probe.values(levels, True) for levels in blocks])))
    corridor_m = corridor_m or 0.6 * volume.spacing_m
    along, offset = profile.project(volume.places) if volume.models else (np.zeros(0), np.zeros(0))
    sites = tuple(
        SiteOnSection(
            volume.models[i],
            float(along[i]),
            float(offset[i]),
            float(volume.ground_masl[i]),
            bool(volume.is_odd[i]),
        )
        for i in np.argsort(along)
        if offset[i] <= corridor_m
    )
    return Section(
        profile,
        distance,
        ground,
        probe.floor_masl,
        tuple(panels),
        sites,
        corridor_m,
        volume.by_depth,
    )
