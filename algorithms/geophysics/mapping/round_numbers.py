"""Numbers that read well on a map."""

from __future__ import annotations

import math
from collections.abc import Sequence

__all__ = ["round_down", "round_up"]


def round_down(value: float, series: Sequence[float] = (1, 2, 5)) -> float:
    """The largest number of the series, in any decade, that does not exceed a positive value."""
    decade = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return float(
        f"{decade * max(step for step in series if step * decade <= value * (1 + 1e-8)):.6g}"
    )


def round_up(value: float, series: Sequence[float] = (1, 2, 5)) -> float:
    """The smallest number of the series, in any decade, that is no less than a positive value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return float(
        f"{decade * min(step for step in (*series, 10) if step * decade >= value * (1 - 1e-8)):.6g}"
    )
