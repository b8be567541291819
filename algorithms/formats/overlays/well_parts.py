"""What the files of a well give, piece by piece, before the pieces are matched by name."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import Interval, TemperatureLog
from ..positions import Place
from ..tables.columns import compact

__all__ = ["MEASURED", "SUBSEA", "VERTICAL", "Positions", "Survey", "WellPart", "datum_of"]


# What the depths of a log or an interval are: along the hole, straight down from the collar, or
# straight down from sea level. An elevation is kept as the last, with its sign turned.
MEASURED, VERTICAL, SUBSEA = "measured", "vertical", "subsea"


def datum_of(title: str) -> tuple[str, float]:
    """From the name of a depth, with its unit; and -1 if it grows upwards."""
    words = compact(title)
    if re.search("tvdss|sstvd|subsea|bsl|belowsea|tvdm?sl", words):
        return SUBSEA, 1.0
    if re.search("elev|altit|am?sl|abovesea|^m?rs?l|^z(m|ft)?$", words):
        return SUBSEA, -1.0
    return (VERTICAL if re.search("tvd|vertical", words) else MEASURED), 1.0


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
    datum: str = MEASURED
