"""How a site's model fits its data, and what its reader should know. Its status is made from it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from enum import Enum

from ..wording import counted

__all__ = ["Departure", "Fit", "Verdict"]

_LEAST_USED, _USUAL_SHIFTS = 0.6, (0.2, 5.0)


class Verdict(Enum):
    """On the RMS without outliers, as a multiple of the target."""

    GOOD, FAIR, POOR = "Good", "Fair", "Poor"


@dataclass(frozen=True)
class Departure:
    """From this period on, and so below about this depth, the ground has this many dimensions."""

    dimensions: int
    period_s: float
    depth_m: float


@dataclass(frozen=True)
class Fit:
    """A model that was imported, or never made, has no `verdict`.

    `only_known` has an entry for each layer: the one thing that its data fix, or nothing.
    """

    verdict: Verdict | None = None
    outliers: int = 0
    rms_without_outliers: float = math.nan
    used: int = 0
    data: int = 0
    shift_source: str = ""
    static_shift: float = math.nan
    departures: tuple[Departure, ...] = ()
    only_known: tuple[str, ...] = ()

    @classmethod
    def from_words(cls, status: str) -> Fit:
        """Its verdict and its departures. A layer stores only the words."""
        verdict = next((one for one in Verdict if status.startswith(one.value)), None)
        found = re.findall(r"(\d)D from ([\d.e+-]+) s: .*? below about (\d[\d,]*|nan) m", status)
        departures = (Departure(int(n), float(s), float(m.replace(",", ""))) for n, s, m in found)
        return cls(verdict, departures=tuple(departures))

    @property
    def is_poor(self) -> bool:
        return self.verdict is Verdict.POOR

    @property
    def words(self) -> str:
        """The verdict, and then the notes."""
        notes = [f"{self.verdict.value} fit"] if self.verdict else []
        if self.is_poor:
            notes[0] += ": no layered earth explains these data within their errors"
        if self.outliers:
            notes.append(
                f"{counted(self.outliers, 'outlier')} given little weight "
                f"(RMS {self.rms_without_outliers:.2g} without)"
            )
        if self.used < _LEAST_USED * self.data:
            notes.append(f"only {self.used} of {self.data} data are usable")
        if self.shift_source == "none":
            notes.append("static shift not corrected")
        elif self.shift_source == "neighbours":
            notes.append("static shift estimated from neighbours, not measured")
        elif self.static_shift <= _USUAL_SHIFTS[0] or self.static_shift >= _USUAL_SHIFTS[1]:
            notes.append("extreme static shift")
        notes += [
            f"{one.dimensions}D from {float(f'{one.period_s:.2g}'):g} s: a layered earth is a poor "
            f"assumption below about {float(f'{one.depth_m:.2g}'):,.0f} m"
            for one in self.departures
        ]
        notes += [
            f"only the {known} of layer {layer} is known"
            for layer, known in enumerate(self.only_known, start=1)
            if known
        ]
        return "; ".join(notes)
