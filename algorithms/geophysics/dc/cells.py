"""The cells of a 2D model: elements of the mesh, joined sideways where the layers are thick."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Indices
from .mesh import Mesh

__all__ = ["Cells", "cells_of"]


# A cell is at least this wide for its height.
_LEAST_ASPECT = 0.8


@dataclass(frozen=True, eq=False)
class Cells:
    """`of_element` is the cell of each element. Cells around the section hold all the rest."""

    mesh: Mesh
    of_element: Indices

    @property
    def count(self) -> int:
        return int(self.of_element.max()) + 1

    @cached_property
    def sums(self) -> sparse.csc_matrix:
        """Adds values of the elements into their cells."""
        cell = self.of_element.ravel()
        return sparse.csc_matrix((np.ones(cell.size), (cell, np.arange(cell.size))))

    @cached_property
    def extent(self) -> Indices:
        """The first and last column, and the first layer, of each cell (n, 3)."""
        column, layer = (index.ravel() for index in np.indices(self.mesh.shape))
        cell = self.of_element.ravel()
        first = np.unique(cell, return_index=True)[1]
        last = cell.size - 1 - np.unique(cell[::-1], return_index=True)[1]
        return np.column_stack([column[first], column[last], layer[first]])

    @cached_property
    def is_inner(self) -> Flags:
        return np.isin(np.arange(self.count), self.of_element[self.mesh.inner])

    @cached_property
    def boxes(self) -> Floats:
        """Start and end distance, and top and bottom depth (n, 4). Outer cells are cut short."""
        mesh, (columns, _) = self.mesh, self.mesh.inner
        first, last, layer = self.extent.T
        x = np.clip(mesh.distance_m, *mesh.distance_m[[columns.start - 3, columns.stop + 3]])
        return np.column_stack(
            [x[first], x[last + 1], mesh.depth_m[layer], mesh.depth_m[layer + 1]]
        )

    def differences(self, upright: float) -> tuple[sparse.csr_matrix, Floats]:
        """The step between each two neighbours, and weights such that Σ weight step² is ∫|∇m|².

        Steps downwards count `upright` times more than those sideways, which favours upright
        bodies.
        """
        left, right, top, bottom = self.boxes.T
        cell, width = (
            self.of_element,
            np.diff(np.clip(self.mesh.distance_m, left.min(), right.max())),
        )
        beside = np.unique(np.reshape([cell[:-1], cell[1:]], (2, -1)), axis=1)
        beside = beside[:, beside[0] != beside[1]]
        across = (bottom - top)[beside[0]] / ((right - left)[beside].sum(axis=0) / 2)
        under, pair = np.unique(
            np.reshape([cell[:, :-1], cell[:, 1:]], (2, -1)), axis=1, return_inverse=True
        )
        shared = np.bincount(pair.ravel(), np.repeat(width, cell.shape[1] - 1))
        down = shared / ((bottom - top)[under].sum(axis=0) / 2)
        differs = under[0] != under[1]
        pairs = np.hstack([beside, under[:, differs]])
        rows = np.tile(np.arange(pairs.shape[1]), 2)
        steps = sparse.csr_matrix((np.repeat([-1.0, 1.0], pairs.shape[1]), (rows, pairs.ravel())))
        return steps, np.append(across / np.sqrt(upright), down[differs] * np.sqrt(upright))


def cells_of(mesh: Mesh, most: int | None) -> Cells:
    """No more than `most`, as far as wider cells can see to that; None makes each element one."""
    aspect = _LEAST_ASPECT if most else 0.0
    while (cells := _joined(mesh, aspect)).count > (most or np.inf) and aspect < 30:
        aspect *= 1.25
    return cells


def _joined(mesh: Mesh, aspect: float) -> Cells:
    (columns, layers), count = mesh.inner, 0
    cell, edges = np.zeros(mesh.shape, dtype=int), np.arange(columns.start, columns.stop + 1)
    for layer in range(layers.stop + 1):
        least, x = aspect * np.diff(mesh.depth_m)[layer], mesh.distance_m
        kept = [edges[0]]
        for edge in edges[1:-1]:  # of the layer above, so that cells nest
            if min(x[edge] - x[kept[-1]], x[edges[-1]] - x[edge]) >= least:
                kept.append(edge)
        edges = np.append(kept, edges[-1])
        cell[:, layer:] = count + np.searchsorted(edges, np.arange(len(cell)), "right")[:, None]
        count += edges.size + 1
    return Cells(mesh, cell)
