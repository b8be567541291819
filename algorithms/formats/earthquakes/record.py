"""Earthquakes, picks and seismometers as files state them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...geophysics.arrays import Floats, Indices
from ..positions import Place

__all__ = ["Catalogue", "Pick", "PickedEvent", "Seismometer"]


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The events of one file or table. `positions` (n, 2) are as in `Place`; unknowns are NaN.

    Depth is below sea level. `others` are the rest of the columns, as numbers or text.
    """

    names: list[str]
    time_s: Floats
    positions: Floats
    depth_m: Floats
    magnitude: Floats
    geographic: bool = True
    crs: str = ""
    others: dict[str, Indices] = field(default_factory=dict)


@dataclass(frozen=True)
class Pick:
    """Each step of `quality`, from 0 to 3, doubles the error; 4 is not to be used."""

    station: str
    is_s: bool
    time_s: float
    quality: float = 0
    error_s: float = math.nan


@dataclass(frozen=True)
class PickedEvent:
    """`place` and `depth_m` are where the file puts it, if it does."""

    name: str
    picks: Sequence[Pick]
    magnitude: float = math.nan
    time_s: float = math.nan
    place: Place = field(default_factory=Place)
    depth_m: float = math.nan


@dataclass(frozen=True)
class Seismometer:
    """The delays are what its own ground adds to each wave."""

    name: str
    place: Place
    p_delay_s: float = 0.0
    s_delay_s: float = 0.0
