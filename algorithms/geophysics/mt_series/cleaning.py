"""Takes spikes and bursts out of a series before it is decimated.

One spike would otherwise spoil every long window that holds it, and there are few of those.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Indices
from .runs import Run

__all__ = ["Cleaned", "bridge", "clean"]

_BLOCK, _BLOCKS_AT_ONCE, _NEIGHBOURS = 64, 8192, 8
# In standard deviations of the steps nearby; and in those of the run's usual block.
_SPIKE, _BURST = 10.0, 6.0


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`is_gap` is for each sample. The others are counts of samples."""

    is_gap: Flags
    spikes: int
    in_bursts: int


def bridge(values: Floats, is_gap: Flags) -> None:
    """A straight line over each gap, in place."""
    if is_gap.all():
        values[:] = 0
    elif is_gap.any():
        ends = np.flatnonzero(~is_gap & (np.r_[is_gap[1:], False] | np.r_[False, is_gap[:-1]]))
        values[is_gap] = np.interp(np.flatnonzero(is_gap), ends, values[ends])


def clean(run: Run) -> Cleaned:
    """In place. A spike is replaced from its neighbours, and a burst becomes a gap.

    A burst is a stretch that is far livelier than usual in one field and not in the other, since
    nature raises the electric and the magnetic field together. A dead stretch is a gap too.
    """
    is_gap, scales, spikes = np.zeros(run.size, bool), {}, 0
    for name, values in run.samples.items():
        is_missing = ~np.isfinite(values)
        if name == "hz" and is_missing.any():  # the impedance does not need it
            bridge(values, is_missing)
        else:
            is_gap |= is_missing
    for name, values in run.samples.items():
        bridge(values, is_gap)
        scales[name] = _scales(values)
        spikes += _despike(values, scales[name])
    is_burst = np.repeat(_bursts(scales), _BLOCK)[: run.size] & ~is_gap
    for values in run.samples.values():
        bridge(values, is_gap | is_burst)
    return Cleaned(is_gap | is_burst, spikes, int(is_burst.sum()))


def _scales(values: Floats) -> Floats:
    """The standard deviation of each block's steps, by their upper quartile."""
    found, rank = [], 3 * _BLOCK // 4
    for start in range(0, values.size, _BLOCK * _BLOCKS_AT_ONCE):
        part = values[start : start + _BLOCK * _BLOCKS_AT_ONCE]
        steps = np.abs(np.diff(part, prepend=part[0]))
        steps = np.pad(steps, (0, -steps.size % _BLOCK), "reflect").reshape(-1, _BLOCK)
        found.append(np.partition(steps, rank, axis=1)[:, rank] / 1.15)
    return np.concatenate(found)


def _despike(values: Floats, scales: Floats) -> int:
    limits, found = _SPIKE * np.maximum(scales, np.median(scales)), []
    if not limits.all():
        return 0
    for start in range(0, values.size, _BLOCK * _BLOCKS_AT_ONCE):
        part = values[start : start + _BLOCK * _BLOCKS_AT_ONCE]
        own = np.repeat(limits[start // _BLOCK :][:_BLOCKS_AT_ONCE], _BLOCK)[: part.size]
        jumps = start + np.flatnonzero(np.abs(np.diff(part, prepend=part[0])) > own)
        near = np.unique(np.clip(jumps[:, None] + np.arange(-2, 2), 0, values.size - 1))
        around = np.clip(near[:, None] + np.arange(-4, 5), 0, values.size - 1)
        usual = np.median(values[around], axis=1) if near.size else np.zeros(0)
        is_spike = np.abs(values[near] - usual) > limits[near // _BLOCK]
        values[near[is_spike]] = usual[is_spike]
        found.append(near[is_spike])
    spikes = np.unique(np.concatenate(found))
    _predict(values, spikes)
    return spikes.size


def _predict(values: Floats, spikes: Indices) -> None:
    """A lone spike gets what its neighbours usually imply. That follows the mains, too."""
    apart = np.diff(spikes, prepend=-1, append=values.size)
    lone = spikes[(apart[:-1] > _NEIGHBOURS) & (apart[1:] > _NEIGHBOURS)]
    sides = np.delete(np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), _NEIGHBOURS)
    if lone.size and values.size > 100 * _NEIGHBOURS:
        known = np.linspace(_NEIGHBOURS, values.size - _NEIGHBOURS - 1, 4000).astype(int)
        known = np.setdiff1d(known, spikes[:, None] + np.r_[0, sides])
        rows = values[known[:, None] + sides].astype(float)
        values[lone] = values[lone[:, None] + sides] @ np.linalg.lstsq(rows, values[known], None)[0]


def _bursts(scales: dict[str, Floats]) -> Flags:
    """For each block, and those beside it."""
    lively = {
        name: own / np.median(own)
        for name, own in scales.items()
        if name != "hz" and np.median(own) > 0
    }
    found = np.zeros(scales["hx"].size, bool)
    for name, own in lively.items():
        others = [one for other, one in lively.items() if other[0] != name[0]]
        beside = np.maximum(np.min(others, axis=0), 1) if others else 1
        found |= (own > _BURST * beside) | ((own == 0) & (np.mean(own == 0) < 0.2))
    return found | np.r_[found[1:], False] | np.r_[False, found[:-1]]
