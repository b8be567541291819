"""A sounding with its name and place."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Union

from .mt import MtSounding
from .tem import TemSounding
from .ves import VesSounding

Sounding = Union[TemSounding, MtSounding, VesSounding]


@dataclass(frozen=True, eq=False)
class Station:
    """Coordinates are projected, in metres. Whatever is unknown is NaN."""

    station_id: str
    name: str
    sounding: Sounding
    easting_m: float = math.nan
    northing_m: float = math.nan
    elevation_masl: float = math.nan

    @property
    def method(self) -> str:
        return self.sounding.method

    @property
    def is_placed(self) -> bool:
        return math.isfinite(self.easting_m) and math.isfinite(self.northing_m)
