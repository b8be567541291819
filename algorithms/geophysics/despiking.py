"""A running median."""

from __future__ import annotations

import numpy as np

from .arrays import Floats

_WINDOW = np.arange(-2, 3)


def despiked(values: Floats) -> Floats:
    """The median of each five values in a row, mirrored at the ends."""
    last = max(values.size - 1, 0)
    index = np.abs(np.arange(values.size)[:, None] + _WINDOW)
    return np.sort(values[np.maximum(last - np.abs(last - index), 0)], axis=1)[:, 2]
