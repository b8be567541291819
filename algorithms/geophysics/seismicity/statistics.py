"""How often earthquakes of each size come, and where they crowd."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from ..arrays import Floats
from ..mapping.grid import Grid
from ..mapping.round_numbers import round_up

__all__ = [
    "CLASS_WIDTH",
    "FEW_EVENTS",
    "Recurrence",
    "classes",
    "density_km2",
    "recurrence",
    "usual_depths_m",
    "usual_smoothing_m",
]


CLASS_WIDTH = 0.1
# Maximum curvature finds the completeness too low, by about this.
_CURVATURE_BIAS = 0.2
FEW_EVENTS = 50


@dataclass(frozen=True)
class Recurrence:
    """The Gutenberg-Richter law, log₁₀ N = a − b M, where N events are of magnitude M or more.

    It is for the `count` of events from `completeness` up, so a is of the whole catalogue and not
    of a year. The error is one sigma.
    """

    completeness: float
    count: int
    b_value: float
    b_error: float

    @property
    def a_value(self) -> float:
        return math.log10(self.count) + self.b_value * self.completeness if self.count else math.nan


def classes(magnitudes: Floats) -> tuple[Floats, Floats]:
    """Each tenth of a magnitude that has events, and how many."""
    steps, counts = np.unique(np.floor(magnitudes / CLASS_WIDTH + 0.5 + 1e-6), return_counts=True)
    return steps * CLASS_WIDTH, counts


def _rounding(magnitudes: Floats) -> float:
    """The step that nearly all of a catalogue is rounded to."""
    steps = (
        step
        for step in (0.5, 0.2, 0.1, 0.05, 0.01)
        if np.mean(np.abs(magnitudes / step - np.round(magnitudes / step)) < 1e-3) > 0.95
    )
    return next(steps, 1e-4)


def recurrence(magnitudes: Floats, completeness: float = math.nan) -> Recurrence:
    """The b-value by maximum likelihood: Aki's estimate, in its form for rounded magnitudes.

        b = log₁₀(1 + ΔM / (M̄ − Mc)) / ΔM    Tinti and Mulargia (1987)
        σ = ln 10 · b² · s(M) / √n           Shi and Bolt (1982)

    ΔM is the step of rounding. As it goes to 0, b becomes the log₁₀e / (M̄ − Mc) of Aki (1965). Few
    magnitudes may lie close together by chance, so under `FEW_EVENTS` the error is at least Aki's,
    b / √n. It holds for one scale of magnitude, in a catalogue that is complete from Mc up.

    A completeness of NaN is found by maximum curvature: the commonest magnitude plus 0.2. Woessner
    and Wiemer (2005).
    """
    if math.isnan(completeness):
        centres, counts = classes(magnitudes)
        completeness = round(float(centres[np.argmax(counts)]) + _CURVATURE_BIAS, 1)
    step = _rounding(magnitudes)
    least = math.ceil(completeness / step - 1e-3) * step
    above = magnitudes[magnitudes >= least - step / 2] - least
    if above.size < 2 or above.mean() < 1e-6:
        return Recurrence(completeness, above.size, math.nan, math.nan)
    b = math.log10(1 + step / above.mean()) / step
    error = math.log(10) * b**2 * above.std(ddof=1) / math.sqrt(above.size)
    least_error = b / math.sqrt(above.size) if above.size < FEW_EVENTS else 0.0
    return Recurrence(completeness, above.size, b, max(float(error), least_error))


def usual_smoothing_m(points: Floats) -> float:
    """Half of Scott's rule, on a spread that strays do not stretch, since earthquakes cluster.

    The bandwidth is 0.5 σ n^(−1/6), rounded up, with σ from the 16th and 84th percentiles.
    """
    spread = np.mean(np.ptp(np.percentile(points, [16, 84], axis=0), axis=0)) / 2
    return round_up(max(0.5 * spread * len(points) ** (-1 / 6), 10), (1, 1.5, 2, 3, 5, 7))


def density_km2(points: Floats, smoothing_m: float) -> tuple[Grid, Floats]:
    """A Gaussian kernel density of epicentres, in events a km².

    Σ exp(−r² / 2σ²) / (2π σ²), where σ is `smoothing_m`. Events are first counted into cells. The
    grid leaves out those far from all the rest.
    """
    low, high = np.percentile(points, [2, 98], axis=0)
    near = np.all(np.abs(points - (low + high) / 2) <= (high - low).max() + smoothing_m, axis=1)
    low, high = (
        points[near].min(axis=0) - 3 * smoothing_m,
        points[near].max(axis=0) + 3 * smoothing_m,
    )
    cell = round_up(max(smoothing_m / 4, (high - low).max() / 1000))
    grid = Grid.covering((low[0], low[1], high[0], high[1]), cell)
    west, south, east, north = grid.bounds
    counts = np.histogram2d(points[:, 1], points[:, 0], grid.shape, [[south, north], [west, east]])[
        0
    ][::-1]
    return grid, gaussian_filter(counts, smoothing_m / cell, mode="constant") * 1e6 / cell**2


def usual_depths_m(depth_m: Floats) -> Floats:
    """Without the few very deep events, mostly mislocated, that would squeeze a scale."""
    known = depth_m[np.isfinite(depth_m)]
    low, high = np.percentile(known, [25, 75]) if known.size else (0, 0)
    return known[known <= high + 3 * (high - low)] if high > low else known
