"""The conductors of one column of resistivity: by their shape, or below a threshold."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

__all__ = [
    "DEEP_M",
    "OVER_WEAKEST",
    "Conductor",
    "DepthColumn",
    "conductors_below",
    "conductors_by_shape",
]

# A limit lies this share of the way from the trough to the peak beside it, in logarithm, at most.
_LIMIT_SHARE = 0.75
# No limit is higher than this many times the weakest trough that counts.
OVER_WEAKEST = 1.33
# A bed between two troughs parts them if its base is this many times as deep as its top, or if it
# is this many times as resistive as their limits.
_THICK_PARTING, _RESISTIVE_PARTING = 1.8, 5.0
# A conductor that starts deeper than this, under another, is no part of a cap.
DEEP_M = 700.0


@dataclass(frozen=True, eq=False)
class DepthColumn:
    """Resistivity (Ωm) in thin cells between `edges_m`, from the ground to the end of the data."""

    edges_m: Floats
    resistivity_ohmm: Floats

    def conductor(self, cells: slice, top_ohmm: float, base_ohmm: float) -> Conductor:
        """The one that fills these cells, with its conductance S = Σ h / ρ in siemens."""
        own = self.resistivity_ohmm[cells]
        return Conductor(
            float(self.edges_m[cells.start]),
            float(self.edges_m[cells.stop]),
            cells.stop < self.resistivity_ohmm.size,
            float(np.sum(np.diff(self.edges_m)[cells] / own)),
            float(own.min()),
            float(self.edges_m[cells.start + np.argmin(own)]),
            top_ohmm,
            base_ohmm,
        )


@dataclass(frozen=True)
class Conductor:
    """Depths are below ground. Unless it `is_passed`, the data end in it, at `bottom_m`.

    Its conductance is S = ∫ dz / ρ. It starts where resistivity falls below `top_ohmm`, and ends
    where that rises above `base_ohmm`.
    """

    top_m: float
    bottom_m: float
    is_passed: bool
    conductance_s: float
    lowest_ohmm: float
    lowest_at_m: float
    top_ohmm: float
    base_ohmm: float


def conductors_below(column: DepthColumn, threshold_ohmm: float) -> list[Conductor]:
    """From the top down. A parting that barely passes the threshold does not split one."""
    resistivity, merged = column.resistivity_ohmm, list[slice]()
    low = np.ma.masked_greater_equal(resistivity, threshold_ohmm * (1 - 1e-9))
    for stretch in np.ma.clump_unmasked(low):
        if merged and resistivity[merged[-1].stop : stretch.start].max() < 1.2 * threshold_ohmm:
            merged[-1] = slice(merged[-1].start, stretch.stop)
        else:
            merged.append(stretch)
    return [column.conductor(cells, threshold_ohmm, threshold_ohmm) for cells in merged]


def conductors_by_shape(
    column: DepthColumn, usual_ohmm: float, weakest_ohmm: float, contrast: float = 2.0
) -> list[Conductor]:
    """The marked troughs of resistivity, from the top down.

    A trough is marked if it falls to `weakest_ohmm`, and if resistivity rises `contrast` times on
    both sides before it falls lower: its topographic prominence. A rise that stays under
    `usual_ohmm` must be the square of that. A trough under `usual_ohmm` needs no rise towards the
    ground, or towards the end of the data.

    Its limits are at `usual_ohmm`, or at twice its least value if that is more. Troughs with only a
    thin, weak bed between them are one conductor.
    """
    resistivity = column.resistivity_ohmm
    starts = np.flatnonzero(np.diff(resistivity, prepend=np.inf))
    runs = resistivity[starts]
    is_trough = (np.diff(runs, prepend=np.inf) < 0) & (np.diff(runs, append=np.inf) > 0)

    def is_marked(at: int) -> bool:
        lowest = resistivity[at]
        needed = max(contrast * lowest, min(usual_ohmm, contrast**2 * lowest)) * (1 - 1e-9)
        (above, reaches_ground), (below, reaches_end) = (
            _peak(resistivity[:at][::-1], lowest * (1 + 1e-9)),
            _peak(resistivity[at:], lowest),
        )
        is_strong, is_covered, is_floored = lowest < usual_ohmm, above >= needed, below >= needed
        is_outcrop = reaches_ground and (is_strong or below >= 1.5 * needed)
        is_open = reaches_end and (is_strong or (is_covered and lowest < 1.5 * usual_ohmm))
        return bool((is_covered or is_outcrop) and (is_floored or is_open))

    troughs = [at for at in starts[is_trough & (runs <= weakest_ohmm)].tolist() if is_marked(at)]
    found: list[tuple[slice, float, float]] = []
    bounds = [0, *troughs, resistivity.size]
    for before, at, after in zip(bounds, troughs, bounds[2:]):
        lowest, upward, downward = resistivity[at], resistivity[before:at], resistivity[at:after]
        limit = min(max(usual_ohmm, 2 * lowest), OVER_WEAKEST * weakest_ohmm)
        top, base = (_limit(side, lowest, limit, contrast) for side in (upward, downward))
        cells = slice(at - _steps_below(upward[::-1], top), at + _steps_below(downward, base))
        if found and not _is_parting(
            column, found[-1][0].stop, cells.start, max(found[-1][2], top)
        ):
            upper, top, _ = found.pop()
            cells = slice(upper.start, cells.stop)
        found.append((cells, top, base))
    return [column.conductor(*one) for one in found]


def _is_parting(column: DepthColumn, start: int, stop: int, limit_ohmm: float) -> bool:
    is_thick = column.edges_m[stop] >= _THICK_PARTING * column.edges_m[start]
    peak = column.resistivity_ohmm[start:stop].max(initial=0)
    is_deep = column.edges_m[stop] > DEEP_M
    return bool(is_thick or peak >= _RESISTIVE_PARTING * limit_ohmm or is_deep)


def _peak(side: Floats, lowest_ohmm: float) -> tuple[float, bool]:
    """The highest value before any lower one, and whether none is lower."""
    steps = _steps_below(-side, -lowest_ohmm * (1 - 1e-12))
    return float(side[:steps].max(initial=0)), steps == side.size


def _limit(side: Floats, lowest_ohmm: float, usual_ohmm: float, contrast: float) -> float:
    rise = side.max(initial=lowest_ohmm) / lowest_ohmm
    within_rise = lowest_ohmm * rise**_LIMIT_SHARE if rise >= contrast * (1 - 1e-9) else math.inf
    return float(min(usual_ohmm, within_rise))


def _steps_below(values: Floats, limit: float) -> int:
    """How many there are before the first that reaches the limit."""
    reached = values >= limit
    return int(np.argmax(reached)) if reached.any() else values.size
