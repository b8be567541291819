"""Sensible choices for maps and sections, made from the models."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..inversion.model import SiteModel
from ..volumes.volume import Volume
from .columns import reach_of
from .grid import Grid
from .round_numbers import round_down, round_up

__all__ = [
    "DEEPEST_OF_INTEREST_M",
    "default_levels",
    "default_resistivity_range",
    "map_grid",
    "round_range",
]


# MT sees far deeper than any heat source that matters to a well.
DEEPEST_OF_INTEREST_M = 12_000.0
_DRILLED_M, _MOST_LEVELS, _ENOUGH_TO_TRIM = 2250.0, 9, 20


def default_levels(volume: Volume) -> list[float]:
    """Round elevations (m a.s.l.) in even steps, as deep as the data reach or wells are drilled."""
    heights, reaches = volume.depths()
    ground = float(np.median(heights))
    deepest = min(0.8 * float(np.percentile(reaches, 60)), _DRILLED_M)
    step = round_up(deepest / _MOST_LEVELS, (1, 2, 2.5, 5))
    first = math.floor(ground / step - 0.3)
    count = max(round(deepest / step), 1)
    return [float(f"{(first - index) * step:.6g}") + 0.0 for index in range(count)]


def default_resistivity_range(models: Sequence[SiteModel]) -> tuple[float, float]:
    """Round limits (Ωm) that hold nearly all of what the models see."""
    reaches = np.minimum([reach_of(model) for model in models], DEEPEST_OF_INTEREST_M)
    # The depths that maps show: the soil and dry lava at the very top would stretch the scale.
    depths = np.geomspace(0.02, 1, 60) * np.percentile(reaches, 75)
    seen = [
        m.earth.resistivity_at(depths[depths <= reach])
        for m, reach in zip(models, reaches)
        if m.earth and reach >= depths[0]
    ]
    if len(seen) >= _ENOUGH_TO_TRIM:  # so that one shifted site does not set the scale
        seen = sorted(seen, key=np.median)[1:-1]
    return round_range(*np.percentile(np.concatenate(seen), [1.5, 97]))


def round_range(low: float, high: float) -> tuple[float, float]:
    """Round limits around two resistivities, at least five times apart."""
    spare = max(1.0, np.sqrt(5 * low / high))
    return round_down(low / spare), round_up(high * spare)


def map_grid(volume: Volume, cell_m: float = 0.0) -> Grid:
    """The grid over the survey. A cell size of 0 gives 15 cells or more between stations."""
    west, south, east, north = bounds = volume.footprint.bounds
    extent = max(east - west, north - south)
    fine = round_down(min(volume.spacing_m / 15, extent / 300), (1, 2, 2.5, 4, 5))
    usual = max(fine, round_up(extent / 1500))
    return Grid.covering(bounds, cell_m or usual)
