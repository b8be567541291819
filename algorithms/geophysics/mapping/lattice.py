"""Nodes at the crossings of some axes, and linear interpolation between them as a matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats

__all__ = ["Lattice"]


@dataclass(frozen=True, eq=False)
class Lattice:
    """Each axis rises. The nodes are numbered with the last axis fastest."""

    axes: tuple[Floats, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nodes(self) -> Floats:
        return np.stack(np.meshgrid(*self.axes, indexing="ij"), -1).reshape(self.size, -1)

    def holds(self, points: Floats) -> Flags:
        """Their last axis has the coordinates."""
        lows, highs = np.transpose([axis[[0, -1]] for axis in self.axes])
        return np.all((lows <= points) & (points <= highs), axis=-1)

    def weights(self, points: Floats, scale: Floats | float = 1.0) -> sparse.csr_matrix:
        """(points, nodes), each row summing to its `scale`. Beyond the edge, that edge holds."""
        count = len(points)
        columns, shares = (
            np.zeros((count, 1), int),
            np.ones((count, 1)) * np.reshape(scale, (-1, 1)),
        )
        for axis, values in zip(self.axes, points.T):
            place = np.interp(values, axis, np.arange(axis.size))
            below = np.minimum(place.astype(int), axis.size - 2)
            pair = np.column_stack([1 - (place - below), place - below])
            columns = (columns * axis.size + below[:, None])[..., None] + [0, 1]
            columns, shares = (
                columns.reshape(count, -1),
                (shares[..., None] * pair[:, None]).reshape(count, -1),
            )
        starts = np.arange(count + 1) * columns.shape[1]
        return sparse.csr_matrix((shares.ravel(), columns.ravel(), starts), (count, self.size))

    def differences(self) -> list[sparse.csr_matrix]:
        """For each axis, the steps between neighbours along it (pairs, nodes)."""
        return [
            reduce(
                sparse.kron,
                [
                    sparse.diags([-1.0, 1.0], [0, 1], (size - 1, size))
                    if other == axis
                    else sparse.identity(size)
                    for other, size in enumerate(self.shape)
                ],
            ).tocsr()
            for axis in range(len(self.axes))
        ]
