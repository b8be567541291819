"""The memory and the time that 3D meshes take, worked out before any is made."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from .mesh import Mesh

__all__ = ["memory_bytes", "seconds_a_step"]

# For each cell: of a period's mesh, kept and while it is solved; and of the model.
_KEPT_BYTES, _WORKING_BYTES, _MODEL_BYTES = 250, 550, 800
# What the sums and scalings of one step cost a cell, as so many operations of a matrix product.
_OTHER_OPERATIONS = 2500


def memory_bytes(model: Mesh, parts: Sequence[Mesh], threads: int) -> float:
    """Without `threads`, the periods are solved on other machines."""
    sizes = sorted(float(np.prod(part.edge_shape[1:], dtype=float)) for part in parts)
    solving = _KEPT_BYTES * sum(sizes) + _WORKING_BYTES * sum(sizes[-threads:]) if threads else 0
    return solving + (_MODEL_BYTES + 4 * len(parts)) * float(np.prod(model.shape, dtype=float))


def seconds_a_step(parts: Sequence[Mesh]) -> float:
    """For one step of the contraction at every period, on one core of this machine."""
    matrix, field = np.ones((40, 40), "float32"), np.ones((120, 40, 80), "float32")
    times = []
    for _ in range(9):
        start = time.perf_counter()
        matrix @ field
        times.append(time.perf_counter() - start)
    operations = sum(
        part.size * (24 * (north + east) + 48 * down + _OTHER_OPERATIONS)
        for part in parts
        for north, east, down in [part.shape]
    )
    return operations * float(np.median(times)) / (2 * 40 * field.size)
