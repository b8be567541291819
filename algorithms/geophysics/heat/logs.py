"""The straight part of a temperature log, and what its bends say of flowing water."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Floats

__all__ = ["DOWNFLOW", "LATERAL", "UPFLOW", "Line", "fit_line", "flow_in", "straight_part"]


UPFLOW, DOWNFLOW, LATERAL = "upflow", "downflow", "lateral flow"
# As shares of the rise in temperature: how far a straight part may stray, and a whole log.
_STRAIGHT, _BENT = 0.02, 0.08
_LEAST_NOISE_C = 0.01


@dataclass(frozen=True)
class Line:
    """T = intercept + slope × x. `error` is one standard deviation of the slope."""

    intercept: float
    slope: float
    error: float


def fit_line(x: Floats, temperature_c: Floats) -> Line:
    """The least-squares line of temperature on depth or on thermal resistance.

    Misfits run in waves, so from 30 readings up the error includes the scatter of the slopes of
    three parts.
    """
    slope, intercept = np.polyfit(x, temperature_c, 1)
    misfit, error = temperature_c - intercept - slope * x, np.nan
    if x.size > 2:
        error = np.sqrt(misfit @ misfit / (x.size - 2) / np.sum((x - x.mean()) ** 2))
    if x.size >= 30:
        parts = np.array_split(np.arange(x.size), 3)
        slopes = [np.polyfit(x[rows], temperature_c[rows], 1)[0] for rows in parts]
        # Less what noise alone would give, which is 3√3 times the whole's error in each.
        error = np.sqrt(error**2 + max(np.var(slopes, ddof=1) - 27 * error**2, 0) / 3)
    return Line(float(intercept), float(slope), float(error))


def _noise_c(x: Floats, temperature_c: Floats) -> float:
    """From how far each reading lies off the line between its neighbours."""
    if x.size < 6:
        return _LEAST_NOISE_C
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    off = temperature_c[1:-1] - (1 - share) * temperature_c[:-2] - share * temperature_c[2:]
    return max(1.2 * float(np.median(np.abs(off))), _LEAST_NOISE_C)


def straight_part(x: Floats, temperature_c: Floats) -> slice:
    """The straight stretch that warms the most, since a convecting one is straight too, but even.

    `x` is depth or thermal resistance, and rises. A log with no such stretch is taken whole.
    """
    noise = _noise_c(x, temperature_c)
    ends = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], 41)).clip(0, x.size - 1))
    stretches = [
        (a, b) for a, b in combinations(ends, 2) if b - a >= 2 and x[b] - x[a] >= 0.1 * np.ptp(x)
    ]
    for first, last in sorted(
        stretches, key=lambda ab: temperature_c[ab[0]] - temperature_c[ab[1]]
    ):
        rows = slice(first, last + 1, (last - first) // 400 + 1)
        slope, intercept = np.polyfit(x[rows], temperature_c[rows], 1)
        worst = np.abs(temperature_c[rows] - intercept - slope * x[rows]).max()
        rise = slope * (x[last] - x[first])
        if (
            rise > max(4 * noise, 0.15 * np.ptp(temperature_c))
            and worst <= _STRAIGHT * rise + 3.5 * noise
        ):
            return slice(first, last + 1)
    return slice(0, x.size)


def flow_in(x: Floats, temperature_c: Floats) -> str:
    """What disturbs the log; empty if conduction explains it.

    Rising water bows a log towards the warm side and sinking water towards the cold, both smoothly.
    Water that passes at one depth puts a corner in it, or turns it back.

    The smooth bow is the Péclet curve of steady vertical flow, T = a + b exp(Pe ζ), where ζ runs
    from 0 to 1 down the log: Bredehoeft and Papadopulos (1965). It serves only to tell a bow from a
    corner, and no rate of flow is found. Against depth, a change of conductivity makes a corner
    too.
    """
    if x.size < 5:
        return ""
    noise, rise = _noise_c(x, temperature_c), np.ptp(temperature_c)
    along = np.linspace(0, 1, 200)
    heat = np.interp(along, (x - x[0]) / np.ptp(x), temperature_c)
    if np.max(np.maximum.accumulate(heat) - heat) > 0.04 * rise + 7 * noise:
        return LATERAL
    bow = heat - np.interp(along, [0, 1], heat[[0, -1]])
    if np.abs(bow).max() <= _BENT * rise + 6 * noise:
        return ""

    def misfit(shape: Floats) -> tuple[float, Floats]:
        terms = np.column_stack([np.ones(along.size), shape])
        weights = np.linalg.lstsq(terms, heat, rcond=None)[0]
        return float(np.std(heat - terms @ weights)), weights

    smooth = min(
        misfit(np.exp(peclet * (along - 0.5)))[0] for peclet in np.arange(-20.25, 20.5, 0.5)
    )
    cornered, (_, above, below) = min(
        (
            misfit(np.column_stack([np.minimum(along, at), np.maximum(along, at)]))
            for at in along[10:-10:3]
        ),
        key=lambda fit: fit[0],
    )
    both_conduct = min(above, below) > 0.1 * max(above, below)
    if (cornered < 0.4 * smooth and both_conduct) or min(
        bow.max(), -bow.min()
    ) > _BENT * rise + 6 * noise:
        return LATERAL
    return UPFLOW if bow.max() > -bow.min() else DOWNFLOW
