"""The readings of a magnetic survey."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Indices

__all__ = [
    "BASE",
    "FLAGS",
    "NO_FIX",
    "NO_SIGNAL",
    "ROVER",
    "SPIKE",
    "WEAK_SIGNAL",
    "Readings",
    "is_total_field",
]


# Why a reading is not mapped.
NO_FIX, NO_SIGNAL, WEAK_SIGNAL, SPIKE = FLAGS = ("no fix", "no signal", "weak signal", "spike")
BASE, ROVER = "base", "rover"


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry a reading, in the order taken. Unknown numbers are NaN, and unknown text is empty.

    `time_s` is the instrument's clock, and `utc_offset_h` is how far that is ahead of UTC.
    `quality` runs from 0 to 99.
    """

    points: Floats
    elevation_masl: Floats
    time_s: Floats
    utc_offset_h: Floats
    total_field_nt: Floats
    quality: Floats
    line: Indices
    source: Indices
    is_base: Flags

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, chosen: Indices) -> Readings:
        return Readings(**{name: values[chosen] for name, values in vars(self).items()})

    @property
    def flags(self) -> Indices:
        flags = np.full(len(self), "", dtype=object)
        flags[np.isnan(self.points[:, 0]) & ~self.is_base] = NO_FIX
        flags[np.isnan(self.total_field_nt)] = NO_SIGNAL
        return flags


def is_total_field(values_nt: Floats) -> bool:
    """Whether these are of the size of the earth's field, and so not an anomaly already."""
    known = values_nt[np.isfinite(values_nt)]
    return bool(known.size and np.median(known) > 15_000)
