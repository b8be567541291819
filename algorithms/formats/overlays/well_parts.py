"""What the files of a well give, piece by piece, before the pieces are matched by name."""

from __future__ import annotations

from dataclasses import dataclass

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import Interval, TemperatureLog
from ..positions import Place


@dataclass(frozen=True, eq=False)
class Positions:
    """A collar, or points along the hole. Each has a measured and a vertical depth, or NaN."""

    places: list[Place]
    md_m: Floats
    tvd_m: Floats


@dataclass(frozen=True, eq=False)
class Survey:
    """`start` is where the table itself puts its first station, if it does."""

    md_m: Floats
    inclination_deg: Floats
    azimuth_deg: Floats
    from_grid_north: bool
    start: Place


@dataclass(frozen=True, eq=False)
class WellPart:
    """`is_named` is false where the name is only the file's. `where` is its file and lines."""

    well: str
    is_named: bool
    where: str
    content: Positions | Survey | TemperatureLog | Interval
