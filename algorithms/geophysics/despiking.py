"""Finds readings that stand apart from their neighbours."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import Flags, Floats

__all__ = ["despiked", "find_spikes"]


_WINDOW = np.arange(-2, 3)


def despiked(values: Floats) -> Floats:
    """A running median of five values, mirrored at the ends.

    It removes one or two wild values in a row and keeps a step, but it also blunts a narrow peak.
    """
    last = max(values.size - 1, 0)
    index = np.abs(np.arange(values.size)[:, None] + _WINDOW)
    return np.sort(values[np.maximum(last - np.abs(last - index), 0)], axis=1)[:, 2]


def find_spikes(values: Floats, factor: float = 5.0, least: float = 0.0, width: int = 2) -> Flags:
    """Readings that stand apart from a finely sampled curve, alone or up to `width` in a row.

    A spike is `factor` times larger than the curve's own roughness round it, and larger than
    `least`. So the peak over a shallow dyke, whose flanks are as steep as it is high, is kept.

    The test is like a Hampel filter's: the distance from the running median of 2 `width` + 1
    readings. But the roughness is the median step between readings, not their median absolute
    deviation. `least` is in the unit of the values. Fewer than seven readings have no spikes.
    """
    if values.size < 7:
        return np.zeros(values.size, dtype=bool)
    steps = np.abs(np.diff(values))
    roughness = np.median(_windows(steps, 2 * width, 4 * width), axis=1)
    roughness = np.maximum(roughness, np.median(steps)) * max(width / 3, 1)
    median = np.median(_windows(values, width, 2 * width + 1), axis=1)
    spikes = np.abs(values - median) > np.maximum(factor * roughness, least)
    # The median lags on a steep flank, where a cubic through the neighbours does not.
    near = _windows(np.where(spikes, median, values), 3, 7).copy()
    cubic = near @ np.array([0, -1, 4, 0, 4, -1, 0]) / 6
    apart, near[:, 3] = np.abs(near[:, 3] - cubic), cubic
    bends = np.maximum(np.abs(np.diff(near, 2)).mean(axis=1), 2 * np.median(apart))
    spikes[3:-3] |= (apart > np.maximum(factor * bends, least))[3:-3]
    return spikes


def _windows(values: Floats, mirrored: int, size: int) -> Floats:
    return sliding_window_view(np.pad(values, mirrored, "reflect"), size)
