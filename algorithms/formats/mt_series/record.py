"""What a reader of time series takes and gives."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.mt_series.runs import Run
from ..errors import FormatError
from ..positions import Place

__all__ = ["MOST_SAMPLES", "Calibration", "SeriesDefaults", "SiteSeries", "check_count"]

MOST_SAMPLES = 300_000_000  # of all of a site's channels; they take 1.2 GB


@dataclass(frozen=True)
class SeriesDefaults:
    """What the user knows and a file may not say. A remote needs only Hx and Hy, as recorded."""

    rate_hz: float = math.nan
    dipoles_m: tuple[float, ...] = ()
    is_remote: bool = False


@dataclass(frozen=True, eq=False)
class SiteSeries:
    """`read` gives its runs, which are large, and so are not kept."""

    name: str
    path: Path
    read: Callable[[], list[Run]]
    place: Place = field(default_factory=Place)


@dataclass(frozen=True, eq=False)
class Calibration:
    """A response at rising frequencies. It is not known beyond them."""

    frequency_hz: Floats
    response: Complexes

    def __call__(self, frequency_hz: Floats) -> Complexes:
        """A delay turns the phase in proportion to the frequency, so that is what it follows."""
        size = np.interp(
            np.log(frequency_hz),
            np.log(self.frequency_hz),
            np.log(np.abs(self.response)),
            np.nan,
            np.nan,
        )
        phase = np.interp(frequency_hz, self.frequency_hz, np.unwrap(np.angle(self.response)))
        return np.exp(size) * np.exp(1j * phase)


def check_count(path: Path, samples: float) -> None:
    if samples > MOST_SAMPLES:
        cause = f"the site has {samples:,.0f} samples, and the limit is {MOST_SAMPLES:,}. Split it."
        raise FormatError(path, None, cause)
