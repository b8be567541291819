"""The exact inverse of the finite-difference equations of a layered earth.

On a tensor mesh they separate. Across it, the singular vectors of the difference turn each
derivative into a wavenumber, which parts the field into a TE and a TM mode. Down it, each mode has
eigenvectors of its own. So the inverse is a dozen small matrix products, with no factorisation.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from ..earth import MU0
from .mesh import Mesh, dual_widths

__all__ = ["LateralModes", "LayeredGreen", "VerticalModes"]

_AIR_GROWTH = 2.5
# Eigenvectors that are more oblique than this would cost single precision too many digits.
_MOST_OBLIQUE = 300.0


def _difference(widths: Floats) -> Floats:
    """From nodes to cells, for values that are each times the root of their own width."""
    count = widths.size
    steps = np.eye(count, count + 1, 1) - np.eye(count, count + 1)
    return steps / np.sqrt(widths[:, None] * dual_widths(widths))


def _bases(widths: Floats, is_open: bool) -> tuple[Floats, Floats, Floats]:
    """Rows of modes on cells and on nodes, and wavenumbers (1/m): difference(node) = k cell.

    At an open end the field's slope is zero, and at a shut one the field itself.
    """
    count, free = widths.size, slice(None) if is_open else slice(1, -1)
    left, wavenumber, right = np.linalg.svd(_difference(widths)[:, free])
    cells, nodes = np.zeros((2, count + 1, count + 1), "float32")
    cells[:count, :count], nodes[: len(right), free] = left.T, right
    return cells, nodes, np.append(wavenumber, np.zeros(count + 1 - wavenumber.size))


class LateralModes:
    """For a source whose electric field points north (0) or east (1).

    The mesh's sides are mirrors: electric walls across the source and magnetic ones along it. So a
    coast or a basin that reaches a side runs on for ever, and no host needs to be named.
    """

    def __init__(self, mesh: Mesh, polarisation: int) -> None:
        (cell_x, node_x, kx), (cell_y, node_y, ky) = (
            _bases(mesh.widths_m[axis], axis != polarisation) for axis in (0, 1)
        )
        self.wavenumber = np.hypot(kx[:, None], ky).reshape(-1, 1)
        angle = np.arctan2(ky, kx[:, None]).reshape(-1, 1)
        self._cos, self._sin = np.cos(angle).astype("float32"), np.sin(angle).astype("float32")
        self.edges = np.array([cell_x, node_x, node_x]), np.array([node_y, cell_y, node_y])
        self.faces = np.array([node_x, cell_x, cell_x]), np.array([cell_y, node_y, cell_y])

    def to_modes(
        self, field: Complexes, bases: tuple[Floats, Floats], room: Complexes | None = None
    ) -> Complexes:
        """(3, modes, levels): along each mode's wavenumber, across it, and down.

        They are put in the first half of `room`, which has twice the field's size.
        """
        north, east = bases
        modes, spare = np.empty((2, *field.shape), "complex64") if room is None else room
        np.matmul(north, _flat(field), out=_flat(spare))
        np.matmul(east[:, None], _real(spare), out=_real(modes))
        modes = modes.reshape(3, len(self._cos), -1)
        self._turn(_real(modes), self._sin, _real(spare.reshape(modes.shape)))
        return modes

    def to_space(
        self, modes: Complexes, bases: tuple[Floats, Floats], spare: Complexes | None = None
    ) -> Complexes:
        """The transpose of `to_modes`, in the memory of `modes`."""
        north, east = (basis.transpose(0, 2, 1) for basis in bases)
        field = modes.reshape(3, len(north[0]), len(east[0]), -1)
        spare = np.empty_like(field) if spare is None else spare
        self._turn(_real(modes), -self._sin, _real(spare.reshape(modes.shape)))
        np.matmul(east[:, None], _real(field), out=_real(spare))
        np.matmul(north, _flat(spare), out=_flat(field))
        return field

    def _turn(self, modes: Floats, sin: Floats, mixed: Floats) -> None:
        np.multiply(modes[:2], sin, out=mixed[:2])
        modes[:2] *= self._cos
        modes[0] += mixed[1]
        modes[1] -= mixed[0]


@dataclass(frozen=True, eq=False)
class _Eigen:
    """(A + k²)⁻¹ = right · diag(1 / (values + k²)) · left."""

    values: Complexes
    right: Complexes
    left: Complexes

    @classmethod
    def of(cls, matrix: Complexes) -> _Eigen:
        values, right = np.linalg.eig(matrix)
        return cls(values, right, np.linalg.inv(right))

    @property
    def kind(self) -> str:
        return "complex64" if np.abs(self.left).max() < _MOST_OBLIQUE else "complex128"


class VerticalModes:
    """Of one period, in a background whose conductivity (S/m) is given on each level of edges.

    With s = iωμ0, D the difference down, and a source t = f / √σ:

        TE:  (DᵀD + k² + s σ) e = √σ t,  with air above
        TM:  (CCᵀ + k² + s σz) g = C t_along − k t_down,  C = √σz D / √σ

    TM has no magnetic field in the air, and so needs none. Each matrix here acts on rows.
    """

    def __init__(self, mesh: Mesh, period_s: float, level: Floats, upright: Floats) -> None:
        self.level, self.upright = level, upright
        self.induction = induction = 2j * np.pi * MU0 / period_s
        ground = mesh.widths_m[2]
        reach = max(np.ptp(mesh.north_m), np.ptp(mesh.east_m)) / 2
        count = max(int(np.ceil(np.log(reach / ground[0]) / np.log(_AIR_GROWTH))), 2)
        self.air_m = ground[0] * _AIR_GROWTH ** np.arange(count)
        down = _difference(np.append(self.air_m[::-1], ground))[:, :-1]
        level = np.append(level[0] / 2, level[1:])  # half of the top node's box is now air
        source = np.eye(down.shape[1], ground.size, -count) * np.sqrt(level)
        coupling = np.sqrt(upright)[:, None] * down[count:, count:] / np.sqrt(level)
        te = _Eigen.of(down.T @ down + induction * source @ source.T)
        tm = _Eigen.of(coupling @ coupling.T + induction * np.diag(upright))
        self.te_values, self.tm_values = te.values, tm.values

        def rows(matrix: Complexes, of: _Eigen) -> Complexes:
            return np.ascontiguousarray(matrix.T, of.kind)

        self.te_in, self.te_out = (
            rows(te.left @ source, te),
            rows(induction * source.T @ te.right, te),
        )
        self.along_in, self.down_in = rows(tm.left @ coupling, tm), rows(tm.left, tm)
        self.along_out, self.down_out = rows(-coupling.T @ tm.right, tm), rows(tm.right, tm)
        # The curl on the faces above each level of nodes, and on that level.
        self.te_slope = rows(-down[count - 1 : -1] @ te.right, te)
        self.te_level = rows(te.right[count:], te)
        self.tm_curl = rows(np.eye(ground.size, k=-1) * np.sqrt(upright) @ tm.right, tm)


class LayeredGreen:
    """Green's operator G = (∇×∇× + s σ)⁻¹ of the background, for one polarisation.

    Fields are each times the root of their volume, which makes it complex symmetric.
    """

    def __init__(self, lateral: LateralModes, vertical: VerticalModes) -> None:
        self._lateral, self._vertical = lateral, vertical
        k = lateral.wavenumber
        self._te = (1 / (vertical.te_values + k**2)).astype(vertical.te_in.dtype)
        self._tm = (1 / (vertical.tm_values + k**2)).astype(vertical.down_in.dtype)
        self._k = k.astype("float32")

    def _amplitudes(self, modes: Complexes) -> tuple[Complexes, Complexes]:
        vertical = self._vertical
        te, tm = modes[1] @ vertical.te_in, modes[0] @ vertical.along_in
        _real(modes[2])[...] *= self._k
        _real(tm)[...] -= _real(modes[2] @ vertical.down_in)
        te *= self._te
        tm *= self._tm
        return te, tm

    def reaction(self, source: Complexes, room: Complexes | None = None) -> Complexes:
        """(s √σ G √σ − 1) t. One more than twice this has a norm of 1 at the most."""
        lateral, vertical = self._lateral, self._vertical
        modes = lateral.to_modes(source, lateral.edges, room)
        te, tm = self._amplitudes(modes)
        np.matmul(tm, vertical.along_out, out=modes[0])
        np.matmul(te, vertical.te_out, out=modes[2])
        np.subtract(_real(modes[2]), _real(modes[1]), out=_real(modes[1]))
        np.matmul(tm, vertical.down_out, out=modes[2])
        _real(modes[2])[...] *= self._k
        return lateral.to_space(modes, lateral.edges, None if room is None else room[1])

    def curl(self, source: Complexes, levels: int) -> Complexes:
        """∇× G √σ t, on the faces above the top `levels` of nodes and on those levels.

        Taken mode by mode, it has none of the cancellation that differences of E would.
        """
        lateral, vertical = self._lateral, self._vertical
        te, tm = self._amplitudes(lateral.to_modes(source, lateral.edges))
        parts = (
            te @ vertical.te_slope[:, :levels],
            tm @ vertical.tm_curl[:, :levels],
            te @ vertical.te_level[:, :levels] * self._k,
        )
        return lateral.to_space(np.array(parts, "complex64"), lateral.faces)

    def curl_transposed(self, weights: Complexes) -> Complexes:
        lateral, vertical, levels = self._lateral, self._vertical, weights.shape[-1]
        along, across, down = lateral.to_modes(weights, lateral.faces)
        te = along @ vertical.te_slope[:, :levels].T
        te = (te + self._k * down @ vertical.te_level[:, :levels].T) * self._te
        tm = across @ vertical.tm_curl[:, :levels].T * self._tm
        parts = tm @ vertical.along_in.T, te @ vertical.te_in.T, -self._k * tm @ vertical.down_in.T
        return lateral.to_space(np.array(parts, "complex64"), lateral.edges)


def _flat(field: Complexes) -> Floats:
    return _real(field).reshape(*field.shape[:2], -1)


def _real(values: Complexes) -> Floats:
    """The same memory as pairs of reals, which numpy adds and scales several times faster."""
    return values.view(values.real.dtype)
