"""Names for the kinds of array that the science passes around, and their grouping."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["Complexes", "Flags", "Floats", "Indices", "carried_down", "members"]


# The element type is left open: numpy's own inference differs between its versions.
Floats = NDArray[Any]
Complexes = NDArray[Any]
Flags = NDArray[Any]
Indices = NDArray[Any]


def members(labels: Iterable[object]) -> dict[object, Indices]:
    """The indices that have each label, in the order that the labels first appear."""
    found: dict[object, list[int]] = {}
    for index, label in enumerate(labels):
        found.setdefault(label, []).append(index)
    return {label: np.array(indices) for label, indices in found.items()}


def carried_down(values: Floats) -> Floats:
    """NaN takes the value before it, as where people type a setting only when it changes."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.size)))]
