"""Names for the kinds of array that the science passes around, and their grouping."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
