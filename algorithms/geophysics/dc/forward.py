"""Point sources over a 2D earth, by biquadratic finite elements.

For each wavenumber k along the strike, −∇·(σ∇u) + k²σu = δ is solved with no current through
any edge of the mesh. In uniform ground u = K₀(kr)/(πσ), and the potential is a weighted sum of u.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats, Indices
from ..errors import InputError
from .mesh import Mesh
from .readings import flat_factor, furthest_m, separations
from .wavenumbers import wavenumbers

__all__ = ["Conductivity", "DcForward", "Solution"]


# Integrals over a unit length of the three quadratic shape functions f: f f, f′ f′ and f′ f.
# The first is by Simpson's rule: exact, it would spread ripples of 10% from a point source.
_MASS = np.diag([1, 4, 1]) / 6
_STIFFNESS = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3
_MIXED = np.array([[-3, -4, 1], [4, 0, -4], [-1, 4, 3]]) / 6
_CROSS = np.kron(_MIXED, _MIXED.T)
_PARTS = np.reshape(
    [
        np.kron(_STIFFNESS, _MASS),
        np.kron(_MASS, _STIFFNESS),
        _CROSS + _CROSS.T,
        np.kron(_MASS, _MASS),
    ],
    (4, 81),
)
# A field falls as exp(−kr). So many times 1/k away, it is taken as zero.
_DECAY_LENGTHS = 5.0
_MOST_STORED_VALUES, _VALUES_AT_ONCE = 1.6e8, 4e5


@dataclass(frozen=True, eq=False)
class Conductivity:
    """In S/m, for each element: along the line, downwards, their cross term, and along strike."""

    xx: Floats
    zz: Floats
    xz: Floats
    yy: Floats

    @classmethod
    def isotropic(cls, values: Floats) -> Conductivity:
        return cls(values, values, 0 * values, values)


@dataclass(frozen=True, eq=False)
class Solution:
    """`sensitivity` takes a matrix that sums elements into cells, and gives ∂R/∂ln ρ of those."""

    resistance_ohm: Floats
    sensitivity: Callable[[sparse.spmatrix], Floats]

    def scaled(self, times: float) -> Solution:
        """Of the same earth with every resistivity multiplied."""
        return Solution(times * self.resistance_ohm, lambda cells: times * self.sensitivity(cells))


class DcForward:
    """The 2.5D direct-current forward model of one set of electrodes, by finite elements.

        −∇·(σ∇u) + k²σu = δ,  V / I = ½ Σ w u(k)

    k (1/m) and w are the `wavenumbers`, whose sum stands for the inverse cosine transform along the
    strike. V / I is in Ω. It holds for a straight line at right angles to the strike, along which
    neither the ground's shape nor σ changes. The edges of the mesh are insulating, so they must lie
    far away. For the transform, see Dey and Morrison (1979).

    `interrupt` is called often, and raises to stop.
    """

    def __init__(
        self, mesh: Mesh, electrodes_m: Floats, interrupt: Callable[[], None] = lambda: None
    ) -> None:
        self.mesh, self._electrodes_m, self._interrupt = mesh, electrodes_m, interrupt
        columns, layers = mesh.shape
        numbers = np.arange((2 * columns + 1) * (2 * layers + 1)).reshape(2 * columns + 1, -1)
        windows = np.lib.stride_tricks.sliding_window_view(numbers, (3, 3))[::2, ::2]
        self._nodes, self._size = windows.reshape(-1, 9), numbers.size
        self._wavenumbers, self._weights = wavenumbers(
            separations(electrodes_m).min(), furthest_m(electrodes_m)
        )
        beside = np.maximum(
            np.nanmin(electrodes_m) - mesh.distance_m[1:],
            mesh.distance_m[:-1] - np.nanmax(electrodes_m),
        )
        # Of each node, the distance from the electrodes of the nearest element that has it.
        self._remoteness_m = np.full(self._size, np.inf)
        remoteness = np.hypot(np.maximum(beside, 0)[:, None], mesh.depth_m[:-1])
        np.minimum.at(self._remoteness_m, self._nodes, remoteness.reshape(-1, 1))
        poles, self._drive, self._sense = _sources(electrodes_m)
        if self._size * len(poles) * self._wavenumbers.size > _MOST_STORED_VALUES:
            raise InputError(
                f"its {len(poles)} electrode positions are too many for one model. Split the "
                "line into parts that overlap"
            )
        loads = _loads(mesh, numbers[:, 0], poles[:, 0]) - _loads(mesh, numbers[:, 0], poles[:, 1])
        loads.resize(len(poles), self._size)
        self._loads = loads.tocsr()

    def __call__(self, conductivity: Conductivity) -> Solution:
        stiffness, mass = self._element_matrices(conductivity)
        at_rest, along_strike = self._assembled(stiffness), self._assembled(mass)
        fields = np.zeros((self._size, self._wavenumbers.size, self._loads.shape[0]))
        for index, k in enumerate(self._wavenumbers):
            self._interrupt()
            near = np.flatnonzero(k * self._remoteness_m < _DECAY_LENGTHS)
            matrix = (at_rest + k**2 * along_strike)[:, near][near]
            factors = splu(
                matrix, "MMD_AT_PLUS_A", 0, relax=1, panel_size=2, options={"SymmetricMode": True}
            )
            fields[near, index] = factors.solve(self._loads[:, near].T.toarray(order="F"))
        at_sources = (self._loads @ fields.reshape(self._size, -1)).reshape(-1, *fields.shape[1:])
        mutual = np.einsum("akb,k->ab", at_sources, self._weights) / 2
        resistance = np.asarray(self._sense.multiply(self._drive @ mutual).sum(axis=1)).ravel()
        return Solution(resistance, lambda cells: self._sensitivity(fields, stiffness, mass, cells))

    def uniform(self) -> Solution:
        """Over ground of 1 Ωm."""
        return self(Conductivity.isotropic(np.ones(self.mesh.shape)))

    def without_mesh_error(self, uniform: Solution) -> Floats:
        """The resistances over ground of 1 Ωm, less the error that the mesh makes when level.

        That error is up to 1%, next to a current electrode. It is nearly the same share for any
        earth, so it also cancels from the ratio of two solutions.
        """
        mesh, level = self.mesh, uniform
        if np.ptp(mesh.ground_masl):
            flat = replace(mesh, ground_masl=0 * mesh.ground_masl)
            level = DcForward(flat, self._electrodes_m, self._interrupt).uniform()
        return uniform.resistance_ohm / level.resistance_ohm / flat_factor(self._electrodes_m)

    def _element_matrices(self, sigma: Conductivity) -> tuple[Floats, Floats]:
        mesh = self.mesh
        width, height = np.diff(mesh.distance_m)[:, None], np.diff(mesh.depth_m)
        slope = np.diff(mesh.ground_masl)[:, None] / width
        shares = [
            sigma.xx * height / width,
            (sigma.zz + 2 * slope * sigma.xz + slope**2 * sigma.xx) * width / height,
            sigma.xz + slope * sigma.xx,
        ]
        stiffness = np.reshape(shares, (3, -1)).T @ _PARTS[:3]
        mass = (sigma.yy * width * height).reshape(-1, 1) * _PARTS[3]
        return stiffness.reshape(-1, 9, 9), mass.reshape(-1, 9, 9)

    def _assembled(self, matrices: Floats) -> sparse.csc_matrix:
        rows, columns = np.repeat(self._nodes, 9, axis=1), np.tile(self._nodes, 9)
        whole = sparse.csc_matrix((matrices.ravel(), (rows.ravel(), columns.ravel())))
        whole.eliminate_zeros()
        return whole

    def _sensitivity(
        self, fields: Floats, stiffness: Floats, mass: Floats, cells: sparse.spmatrix
    ) -> Floats:
        """By reciprocity, the field of MN is the adjoint of the field of AB."""
        driven, sensed = np.unique(self._drive.indices), np.unique(self._sense.indices)
        pairs = _pairs(self._drive[:, driven], self._sense[:, sensed])
        k, weights = self._wavenumbers[:, None, None], self._weights[:, None, None] / 2
        result, cells = np.zeros((cells.shape[0], pairs.shape[0])), cells.tocsc()
        each = max(driven.size * sensed.size, 9 * fields[0].size)
        by_depth = np.argsort(np.indices(self.mesh.shape)[1].ravel(), kind="stable")
        at_once = max(int(_VALUES_AT_ONCE / each), 1)
        for first in range(0, len(self._nodes), at_once):
            self._interrupt()
            some = by_depth[first : first + at_once]
            reached = k[:, 0, 0] * self._remoteness_m[self._nodes[some]].min() < _DECAY_LENGTHS
            own = slice(max(reached.sum(), 1))
            local = fields[self._nodes[some], own].transpose(0, 2, 1, 3)
            left, right = (
                local if used.size == local.shape[3] else local[..., used]
                for used in (driven, sensed)
            )
            right = (
                weights[own] * (stiffness[some, None] + k[own] ** 2 * mass[some, None])
            ) @ right
            count = len(local)
            products = left.reshape(count, -1, driven.size).transpose(0, 2, 1) @ right.reshape(
                count, -1, sensed.size
            )
            sums = cells[:, some].tocsr()
            touched = np.flatnonzero(sums.getnnz(axis=1))
            result[touched] += (pairs @ (sums[touched] @ products.reshape(count, -1)).T).T
        return result.T


def _sources(electrodes_m: Floats) -> tuple[Floats, sparse.csr_matrix, sparse.csr_matrix]:
    """The sources (n, 2) to solve for, and how AB and MN of each reading are made of them.

    They are single electrodes, or the pairs themselves where those are fewer, as in soundings.
    """
    places = np.nan_to_num(electrodes_m.round(3), nan=np.inf)
    poles, pole = np.unique(places, return_inverse=True)
    pairs, pair = np.unique(places.reshape(-1, 2), axis=0, return_inverse=True)
    rows = np.arange(len(places))

    def picks(index: Indices, count: int) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.ones(rows.size), (rows, index)), (rows.size, count))

    if len(pairs) < poles.size:
        return pairs, *(picks(index, len(pairs)) for index in pair.reshape(-1, 2).T)
    near = np.isfinite(poles)
    a, b, m, n = (picks(index, poles.size)[:, near] for index in pole.reshape(-1, 4).T)
    return np.column_stack([poles, np.full(poles.size, np.inf)])[near], a - b, m - n


def _loads(mesh: Mesh, surface_nodes: Indices, distance_m: Floats) -> sparse.csr_matrix:
    """A unit current at each distance, shared among the nodes of its element; none if infinite."""
    rows = np.flatnonzero(np.isfinite(distance_m))
    column = np.searchsorted(mesh.distance_m, distance_m[rows]) - 1
    t = (distance_m[rows] - mesh.distance_m[column]) / np.diff(mesh.distance_m)[column]
    shares = np.array([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)])
    nodes = surface_nodes[2 * column + np.arange(3)[:, None]]
    shape = distance_m.size, surface_nodes[-1] + 1
    return sparse.csr_matrix((shares.ravel(), (np.tile(rows, 3), nodes.ravel())), shape)


def _pairs(drive: sparse.csr_matrix, sense: sparse.csr_matrix) -> sparse.csr_matrix:
    """Each reading as a sum over the flattened table of driven by sensed sources."""
    first = sparse.kron(drive, np.ones((1, sense.shape[1])), "csr")
    return first.multiply(sparse.kron(np.ones((1, drive.shape[1])), sense, "csr")).tocsr()
