"""An earthquake's depth and magnitude: the unit of the one, and what stands for none in both."""

from __future__ import annotations

import numpy as np

from ...geophysics.arrays import Flags, Floats
from ...geophysics.wording import counted
from ..source import Source
from ..tables.columns import METRES, Column
from ..tables.table import Table

__all__ = ["DEPTH", "depth_unit", "possible_depths", "possible_magnitudes"]

# No earthquake lies above the highest summit, or below the deepest slab.
_HIGHEST_M, _DEEPEST_M = 9e3, 800e3

DEPTH = Column(
    "depth",
    "depth dep dypi profundidad focaldepth",
    METRES,
    resembles="(hypo|hypocentre|hypocenter|hypocentral|event|origin|source)depth|evdp|dpth|prof",
)


def depth_unit(table: Table) -> str:
    """Catalogues give depth in kilometres and rarely say so."""
    if DEPTH not in table or table.unit(DEPTH):
        return ""
    sizes = np.abs(table.numbers(DEPTH))
    sizes = sizes[np.isfinite(sizes)]
    unit = "km" if sizes.size and np.mean(sizes < 100) >= 0.9 else "m"
    table.source.warn(
        table.heading.line,
        f'depth names no unit and is read in {unit}. Head it "depth_m" or "depth_km".',
    )
    return unit


def possible_depths(source: Source, depth_m: Floats) -> Floats:
    """NaN for such as -99 km and 999 km, which catalogues write for an unknown depth."""
    wrong = (depth_m < -_HIGHEST_M) | (depth_m > _DEEPEST_M)
    return _without(source, depth_m, wrong, "a depth of {:,.0f} m")


def possible_magnitudes(source: Source, magnitude: Floats) -> Floats:
    """NaN for such as -9, -9.99 and 99."""
    return _without(
        source, magnitude, (magnitude <= -9) | (magnitude >= 9.8), "a magnitude of {:g}"
    )


def _without(source: Source, values: Floats, wrong: Flags, what: str) -> Floats:
    for value, count in list(zip(*np.unique(values[wrong], return_counts=True)))[:5]:
        events = counted(int(count), "event")
        source.warn(None, f"{what.format(value)} is taken as no value ({events})")
    return np.where(wrong, np.nan, values)
