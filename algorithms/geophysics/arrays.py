"""Names for the kinds of array that the science passes around."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

# The element type is left open: numpy's own inference differs between its versions.
Floats = NDArray[Any]
Complexes = NDArray[Any]
Flags = NDArray[Any]
Indices = NDArray[Any]
