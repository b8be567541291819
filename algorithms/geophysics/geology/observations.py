"""Springs, fumaroles, earthquakes and other values at points."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

# Each grade's lowest temperature in °C, as lists of thermal springs use the words.
GRADES = {"cold": -math.inf, "warm": 20.0, "hot": 50.0, "boiling": 95.0}


@dataclass(frozen=True, eq=False)
class Observation:
    """`kind` is "spring", "fumarole" or whatever the user called it. Unknown values are NaN.

    `grade` is one of `GRADES`, or empty. `depth_m` is below sea level, as catalogues give it.
    """

    name: str
    kind: str
    temperature_c: float = math.nan
    grade: str = ""
    depth_m: float = math.nan
    others: Mapping[str, str] = field(default_factory=dict)
    easting_m: float = math.nan
    northing_m: float = math.nan
    elevation_masl: float = math.nan

    @property
    def label(self) -> str:
        measured = (
            f"{self.temperature_c:.0f} °C" if math.isfinite(self.temperature_c) else self.grade
        )
        return f"{self.name} {measured}".strip()


def grade_of(temperature_c: float) -> str:
    return next(
        (grade for grade, lowest in reversed(GRADES.items()) if temperature_c >= lowest), ""
    )
