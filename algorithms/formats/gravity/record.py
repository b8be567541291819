"""A gravity reading as a file states it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..positions import Place

__all__ = ["GravityReading"]


@dataclass(frozen=True)
class GravityReading:
    """Unknown numbers are NaN. `time_s` is on the meter's clock, `utc_offset_h` ahead of UTC.

    `tide_applied` is None where the file does not say. `tide_place` is where the meter was told
    that it stood. An absolute value needs no tide, drift or tie.
    """

    source: str
    station: str
    reading_mgal: float
    time_s: float = math.nan
    line: str = ""
    meter: str = ""
    place: Place = field(default_factory=Place)
    tide_place: Place = field(default_factory=Place)
    utc_offset_h: float = math.nan
    meter_tide_mgal: float = math.nan
    tide_applied: bool | None = None
    error_mgal: float = math.nan
    meter_height_m: float = math.nan
    is_absolute: bool = False
