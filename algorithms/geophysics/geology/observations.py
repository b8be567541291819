"""Springs, fumaroles, earthquakes and other values at points."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

__all__ = ["GRADES", "PLAIN_WORDS", "Observation", "grade_of"]


# Each grade's lowest temperature in °C, as lists of thermal springs use the words.
GRADES = {"cold": -math.inf, "warm": 20.0, "hot": 50.0, "boiling": 95.0}
# What the symbol already says. It is valid in Python and in QGIS's expressions.
PLAIN_WORDS = r"(?i)\s*\b((hot|warm|thermal|mineral) )?springs?\b|^(null|none|unnamed|nan)$"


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
    def measured(self) -> str:
        return f"{self.temperature_c:.0f} °C" if math.isfinite(self.temperature_c) else self.grade

    @property
    def label(self) -> str:
        return f"{self.name} {self.measured}".strip()

    @property
    def short_name(self) -> str:
        """For a crowded figure: Wedell, of WEDELL HOT SPRINGS. A code such as HS-12 stays."""
        name = re.sub(PLAIN_WORDS, "", self.name).strip()
        is_shouted = name.isupper() and len(name) > 4 and not any(map(str.isdigit, name))
        return name.title().replace("'S", "'s") if is_shouted else name

    @property
    def importance(self) -> float:
        """Its temperature, or the least of its grade. Steam comes before any spring."""
        heat = (
            self.temperature_c if math.isfinite(self.temperature_c) else GRADES.get(self.grade, 0)
        )
        return max(heat, 0.0) + 100 * (self.kind == "fumarole")


def grade_of(temperature_c: float) -> str:
    """The hottest of `GRADES` that it reaches; empty for NaN."""
    return next(
        (grade for grade, lowest in reversed(GRADES.items()) if temperature_c >= lowest), ""
    )
