"""Sensible choices for maps and sections, made from the models."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..inversion.model import SiteModel
from .columns import reach_of
from .grid import Grid
from .round_numbers import round_down, round_up
from .volume import ResistivityVolume

# MT sees far deeper than any heat source that matters to a well.
DEEPEST_OF_INTEREST_M = 12_000.0


def default_levels(volume: ResistivityVolume) -> list[float]:
    """Round elevations (m a.s.l.), closer together near the surface, down to the usual reach."""
    ground = float(np.median(volume.ground_masl))
    deepest = min(0.8 * float(np.percentile(volume.supported_m, 60)), 0.7 * DEEPEST_OF_INTEREST_M)
    depths = np.geomspace(
        deepest / (35 if deepest > 3000 else 10), deepest, 9 if deepest > 3000 else 6
    )
    steps = [round_down(depth / 2.2) for depth in depths]
    levels = {round((ground - depth) / step) * step + 0.0 for depth, step in zip(depths, steps)}
    return sorted((float(f"{level:.6g}") for level in levels), reverse=True)


def default_resistivity_range(models: Sequence[SiteModel]) -> tuple[float, float]:
    """Round limits (Ωm) that hold nearly all of what the models see."""
    reaches = np.minimum([reach_of(model) for model in models], DEEPEST_OF_INTEREST_M)
    # The depths that maps show: the soil and dry lava at the very top would stretch the scale.
    depths = np.geomspace(0.02, 1, 60) * np.percentile(reaches, 75)
    samples = np.concatenate(
        [
            m.earth.resistivity_at(depths[depths <= reach])
            for m, reach in zip(models, reaches)
            if m.earth
        ]
    )
    return round_range(*np.percentile(samples, [1.5, 97]))


def round_range(low: float, high: float) -> tuple[float, float]:
    """Round limits around two resistivities, at least five times apart."""
    spare = max(1.0, np.sqrt(5 * low / high))
    return round_down(low / spare), round_up(high * spare)


def map_grid(volume: ResistivityVolume, cell_m: float = 0.0) -> Grid:
    """The grid over the survey. A cell size of 0 gives some 30 cells between stations."""
    west, south, east, north = bounds = volume.footprint.bounds
    extent = max(east - west, north - south)
    usual = max(round_down(min(volume.spacing_m / 25, extent / 300)), round_up(extent / 1500))
    return Grid.covering(bounds, cell_m or usual)
