"""Numbers such as -9999 that stand for a missing value, whether a file says so or not."""

from __future__ import annotations

import numpy as np

from .arrays import Flags, Floats

__all__ = ["dummies_among", "looks_like_dummy", "without_dummies"]


_NINES = [10.0**digits - rest for digits in range(3, 8) for rest in (1, 0.75, 0.1, 0.01, 0.001)]
# 999 is too likely a depth, a height or a resistivity. The last four are of 16-bit integers.
_USUAL = np.sort([*(-n for n in _NINES), *_NINES[5:], -32768.0, -32767.0, 32767.0, 65535.0])
_HUGE = 1e30
_NEAR = 1.5


def looks_like_dummy(values: Floats) -> Flags:
    """By its digits alone, also after rounding to single precision."""
    found = np.abs(values) >= _HUGE
    large = (np.abs(values) >= 999) & ~found
    sizes = values[large]
    nearest = _USUAL[np.searchsorted((_USUAL[1:] + _USUAL[:-1]) / 2, sizes)]
    found[large] = (sizes == nearest) | (sizes == nearest.astype("float32"))
    return found


def dummies_among(values: Floats) -> list[float]:
    """Those that look like dummies, and stand apart from the other values or outnumber the near.

    So -999 is a dummy among temperatures, and a real elevation in a well that passes -1,000 m.
    """
    suspect = looks_like_dummy(values)
    if not suspect.any():
        return []
    rest, found = values[~suspect], []
    for value, count in zip(*np.unique(values[suspect], return_counts=True)):
        low, high = sorted((value / _NEAR, value * _NEAR))
        near = np.count_nonzero((rest >= low) & (rest <= high))
        # A real value comes no more often than those just beside it.
        beside = np.count_nonzero(np.abs(rest - value) <= 0.02 * abs(value))
        if abs(value) >= _HUGE or not near or count > max(2, 3 * beside):
            found.append(float(value))
    return found


def without_dummies(values: Floats) -> tuple[Floats, list[float]]:
    """With NaN in their place, and which they were."""
    found = dummies_among(values)
    return (np.where(np.isin(values, found), np.nan, values) if found else values), found
