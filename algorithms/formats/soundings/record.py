"""What a reader of soundings takes and gives."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path

from ...geophysics.soundings.station import Sounding
from ..positions import Place

__all__ = ["Record", "TemDefaults"]


@dataclass(frozen=True, eq=False)
class Record:
    """One sounding as its file gives it."""

    name: str
    sounding: Sounding
    path: Path
    place: Place = field(default_factory=Place)


@dataclass(frozen=True)
class TemDefaults:
    """What the user knows and a TEM file may not say. NaN and None mean not given.

    The numbers fill gaps only. The choices apply to every file.
    """

    ramp_s: float = math.nan
    loop_side_m: float = math.nan
    frequency_hz: float = math.nan
    time_from_ramp_start: bool | None = None
    circular_loop: bool = False
    exponential_turn_on: bool = False
