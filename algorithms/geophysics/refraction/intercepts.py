"""Layers under each shot, by the intercept-time method."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..arrays import Floats
from .spread import Spread

__all__ = ["Branch", "branches_of"]

_MOST_LAYERS, _FEWEST_ARRIVALS, _LEAST_CONTRAST = 4, 4, 1.15


@dataclass(frozen=True, eq=False)
class Branch:
    """The arrivals on one `side` of a shot, +1 or -1, as a straight line for each layer.

    Each line is the first to arrive from its `from_m` of offset on.
    """

    shot_m: float
    side: int
    velocity_m_s: Floats
    intercept_s: Floats
    from_m: Floats

    @property
    def top_m(self) -> Floats:
        """The depths of the layers, from tₙ = Σ 2 hᵢ √(1/vᵢ² − 1/vₙ²) over those above layer n.

        It holds for level layers whose velocities rise with depth. Over a dip, the velocities are
        apparent ones: too low when shooting down it, and too high up it. Hersir and Björnsson
        (1991).
        """
        slowness, thickness = 1 / self.velocity_m_s, np.zeros(0)
        for layer in range(1, slowness.size):
            delays = 2 * np.sqrt(slowness[:layer] ** 2 - slowness[layer] ** 2)
            left = self.intercept_s[layer] - delays[:-1] @ thickness
            thickness = np.append(thickness, left / delays[-1])
        return np.r_[0, np.cumsum(thickness)]


def branches_of(spread: Spread) -> list[Branch]:
    """Those with four arrivals or more, of which the first is near enough to be the direct wave."""
    found, offsets, sides = [], spread.offset_m, np.sign(spread.geophone_m - spread.shot_m)
    for shot, side in product(np.unique(spread.shot_m).tolist(), (-1, 1)):
        rows = np.flatnonzero((spread.shot_m == shot) & (sides == side))
        rows = rows[np.argsort(offsets[rows])]
        if rows.size >= _FEWEST_ARRIVALS and offsets[rows[0]] < 3 * spread.spacing_m:
            columns = offsets[rows], spread.time_s[rows], spread.error_s[rows]
            found.append(_fitted(shot, side, *columns))
    return found


def _fitted(shot_m: float, side: int, x: Floats, t: Floats, error: Floats) -> Branch:
    """The best breaks by dynamic programming, and their number by Schwarz's criterion."""
    sums = np.cumsum(np.array([x**0, x, t, x * x, x * t, t * t]) / error**2, axis=1)
    sums = np.pad(sums, ((0, 0), (1, 0)))
    n, sx, st, sxx, sxt, stt = sums[:, None] - sums[:, :, None]  # from a row up to a column
    counts = np.arange(x.size + 1) - np.arange(x.size + 1)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = (n * sxt - sx * st) / (n * sxx - sx**2)
        intercept = (st - slope * sx) / n
        slope[0], intercept[0] = sxt[0] / sxx[0], 0  # the direct wave starts at the shot
        misfit = np.maximum(stt - slope * sxt - intercept * st, 0)
    is_line = (counts >= np.where(np.arange(x.size + 1) == 0, 1, 3)[:, None]) & (slope > 0)
    misfit = np.where(is_line & np.isfinite(misfit), misfit, np.inf)
    best, paths, trials = misfit[0], [[0]] * (x.size + 1), []
    for layers in range(1, _MOST_LAYERS + 1):
        lines = paths[-1], [*paths[-1][1:], x.size]
        if np.isfinite(best[-1]):
            branch = Branch(shot_m, side, 1 / slope[lines], intercept[lines], x[lines[0]])
            rises = np.all(slope[lines][:-1] > _LEAST_CONTRAST * slope[lines][1:])
            if rises and np.all(np.diff(branch.top_m) > 0):
                score = x.size * np.log(best[-1] / x.size + 0.01) + 4 * layers * np.log(x.size)
                trials.append((score, branch))
        totals = best[:, None] + misfit
        best = totals.min(axis=0)
        paths = [[*paths[start], start] for start in totals.argmin(axis=0).tolist()]
    return min(trials, key=lambda trial: trial[0])[1]
