"""A sounding with its name and place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Union

import numpy as np

from ..arrays import Flags
from .mt import MtSounding
from .tem import TemSounding
from .ves import VesSounding

__all__ = ["Sounding", "Station"]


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

    @property
    def masks(self) -> list[Flags]:
        """What the user or the file masked: of each TEM channel, or of the one curve."""
        if isinstance(self.sounding, TemSounding):
            return [channel.masked for channel in self.sounding.channels]
        return [self.sounding.masked]

    def with_masks(self, masks: Sequence[Flags]) -> Station:
        """The same station with other masks, which are in the order of `masks`."""
        sounding = self.sounding
        if all(map(np.array_equal, masks, self.masks)):
            return self
        if isinstance(sounding, TemSounding):
            channels = tuple(replace(one, masked=m) for one, m in zip(sounding.channels, masks))
            return replace(self, sounding=replace(sounding, channels=channels))
        return replace(self, sounding=replace(sounding, masked=masks[0]))
