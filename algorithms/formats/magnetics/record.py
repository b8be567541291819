"""Magnetic readings as a file states them."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ...geophysics.arrays import Floats

__all__ = [
    "ON_GRID",
    "ON_LINE",
    "ON_MAP",
    "ReadingOptions",
    "ReadingSet",
    "stands_still",
    "with_signal",
]


# What x and y are: on the globe or in a map's system; metres to the right of and along a local
# grid; or nothing but a distance (y) along a named line.
ON_MAP, ON_GRID, ON_LINE = "map", "grid", "line"
_DUMMIES = (
    -9999.0,
    -9999.9,
    -9999.99,
    -99999.0,
    -99999.9,
    -99999.99,
    88888.0,
    99999.0,
    99999.9,
    99999.99,
)


@dataclass(frozen=True)
class ReadingOptions:
    """`day` serves for a file that has no date. `column` names a table's readings."""

    day: datetime | None = None
    column: str = ""


@dataclass(frozen=True, eq=False)
class ReadingSet:
    """The readings of one file, or of one table in it, in the order taken. Unknown values are NaN.

    `positions` (n, 3) are x, y and elevation; `geographic`, `crs` and `towards` are as in `Place`.
    """

    source: str
    total_field_nt: Floats
    time_s: Floats
    positions: Floats
    lines: list[str]
    layout: str = ON_MAP
    geographic: bool = False
    crs: str = ""
    quality: Floats | None = None
    utc_offset_h: float = np.nan
    is_base: bool = False
    others: dict[str, Floats] = field(default_factory=dict)
    towards: str = ""

    def __len__(self) -> int:
        return len(self.lines)


def with_signal(values_nt: Floats) -> Floats:
    """NaN for a dummy, and for the 0 that a magnetometer writes when it has lost the signal."""
    values = np.where(np.isin(values_nt, _DUMMIES) | (np.abs(values_nt) > 1e6), np.nan, values_nt)
    is_total = np.sum(values > 15_000) >= np.sum((values != 0) & (values <= 15_000))
    return np.where(is_total & (values <= 0), np.nan, values)


def stands_still(positions: Floats, time_s: Floats, geographic: bool) -> bool:
    """Whether a record with times is of a base: it has no positions, or keeps one for long."""
    if not np.isfinite(time_s).any():
        return False
    known = positions[np.isfinite(positions[:, 1]), :2] * (1e5 if geographic else 1)
    if not known.size:
        return True
    wander = np.ptp(np.percentile(np.nan_to_num(known), [2, 98], axis=0), axis=0).max()
    return bool(
        np.nanmax(time_s) - np.nanmin(time_s) > 1800
        and wander < (15 if np.abs(known).max() > 5e4 else 0.01)
    )
