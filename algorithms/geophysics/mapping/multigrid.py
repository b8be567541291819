"""Solves the large, positive definite systems of a smooth surface on a grid."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats
from ..progress import Progress, unwatched

__all__ = ["solve_on_grid"]


_SOLVED_DIRECTLY = 3000  # nodes
_MOST_ITERATIONS = 300


def solve_on_grid(
    matrix: sparse.csr_matrix,
    forcing: Floats,
    shape: tuple[int, int],
    tolerance: float,
    progress: Progress = unwatched,
) -> Floats:
    """Conjugate gradients with a multigrid preconditioner, to within about `tolerance` at any node.

    The nodes are numbered row by row, and none is coupled to one more than two cells away.
    """
    cycle = _Level(matrix, shape)
    solution, residual = np.zeros(forcing.size), forcing.copy()
    correction = direction = cycle(residual)
    product, first = residual @ correction, float(np.abs(correction).max())
    for _ in range(_MOST_ITERATIONS):
        # The correction estimates the error itself, which the residual of so stiff a system hides.
        error = float(np.abs(correction).max())
        if error <= tolerance or product <= 0:
            break
        progress(max(math.log(first / error), 0) / math.log(max(first / tolerance, 2)))
        pushed = matrix @ direction
        length = product / (direction @ pushed)
        solution += length * direction
        residual -= length * pushed
        correction, before = cycle(residual), product
        product = residual @ correction
        direction = correction + product / before * direction
    return solution.reshape(shape)


class _Level:
    """One V-cycle from this grid down."""

    def __init__(self, matrix: sparse.csr_matrix, shape: tuple[int, int]) -> None:
        self._direct = None
        if matrix.shape[0] <= _SOLVED_DIRECTLY or min(shape) < 8:
            self._direct = splu(matrix.tocsc())
            return
        down, across = map(_refinement, shape)
        self._refine = sparse.kron(down, across, format="csr")
        coarse = self._refine.T.tocsr() @ (matrix @ self._refine)
        self._coarser = _Level(coarse, (down.shape[1], across.shape[1]))
        # Nodes three cells apart do not interact, so each such set relaxes at once.
        nodes, diagonal = np.arange(matrix.shape[0]).reshape(shape), matrix.diagonal()
        sets = (nodes[row::3, column::3].ravel() for row in range(3) for column in range(3))
        self._sets = [(chosen, matrix[chosen], 1 / diagonal[chosen]) for chosen in sets]
        self._matrix = matrix

    def __call__(self, forcing: Floats) -> Floats:
        if self._direct is not None:
            return self._direct.solve(forcing)
        solution = np.zeros(forcing.size)
        for chosen, rows, inverse in self._sets:
            solution[chosen] += inverse * (forcing[chosen] - rows @ solution)
        left = self._refine.T @ (forcing - self._matrix @ solution)
        solution += self._refine @ self._coarser(left)
        for chosen, rows, inverse in reversed(self._sets):
            solution[chosen] += inverse * (forcing[chosen] - rows @ solution)
        return solution


def _refinement(size: int) -> sparse.csr_matrix:
    """Quadratic B-splines of twice the spacing: linear ones are too rough to carry curvature."""
    fine = np.arange(size)
    near = np.where(fine % 2, 0.25, 0.75)
    return sparse.csr_matrix(
        (np.r_[near, 1 - near], (np.r_[fine, fine], np.r_[fine // 2, fine // 2 + 1]))
    )
