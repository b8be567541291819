"""The 3D MT response at one period, and its gradient."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Complexes, Flags, Floats
from ..earth import MU0
from .columns import column_fields
from .contraction import Contraction
from .green import LateralModes, LayeredGreen, VerticalModes
from .mesh import Mesh, dual_widths
from .period_mesh import PeriodMesh
from .receivers import Receivers

__all__ = ["FIELD_UNIT", "PeriodSolver", "PeriodTask"]

FIELD_UNIT = 1e-3 / MU0  # (mV/km)/nT in an ohm


@dataclass(frozen=True, eq=False)
class PeriodTask:
    """All that makes a solver, which may then be on any machine. `places` are of the sites."""

    period_s: float
    model: Mesh
    is_ground: Flags
    part: PeriodMesh
    places: Floats


class PeriodSolver:
    """Staggered-grid finite differences for ∇×∇×E + iωμ0 σ E = 0, under a uniform field.

    It holds for a plane wave, without displacement currents. It keeps its fields from run to run,
    and starts from them. `interrupt` is called at every step, and raises to stop.
    """

    def __init__(self, task: PeriodTask, interrupt: Callable[[], None] = lambda: None) -> None:
        self.task, self._interrupt, self.steps = task, interrupt, 0
        mesh = self._mesh = task.part.mesh
        self._receivers = Receivers(task.model, task.is_ground, task.part, task.places)
        self._lateral = [LateralModes(mesh, polarisation) for polarisation in (0, 1)]
        self._root_volume = mesh.root_volumes().astype("float32")
        self._fill = mesh.to_edges(task.part.cells(task.is_ground.astype("float32")))
        self._vertical: VerticalModes | None = None
        self._fields: list[Complexes] = []

    def _background(self, edges: Floats) -> VerticalModes:
        """The middle of each level's range, which has the least contrast to it.

        It sets the speed and not the answer, so it is kept until it is well off.
        """
        found = []
        for part in (slice(2), slice(2, 3)):
            fill = self._fill[part].reshape(-1, edges.shape[-1])
            own = edges[part].reshape(fill.shape) / np.maximum(fill, 1e-9)
            lowest = np.where(fill > 0, own, np.inf).min(axis=0)
            middle = np.sqrt(own.max(axis=0) * np.where(np.isfinite(lowest), lowest, 0))
            found.append(np.maximum(middle.astype(float), 1e-6))
        old = self._vertical
        if old is None or np.abs(np.log(np.divide(found, [old.level, old.upright]))).max() > 0.4:
            old = self._vertical = VerticalModes(self._mesh, self.task.period_s, *found)
            self._greens = [LayeredGreen(lateral, old) for lateral in self._lateral]
        return old

    def forward(self, conductivity: Floats, tolerance: float = 1e-4) -> Complexes:
        """For each site, the rows (Zxx, Zxy), (Zyx, Zyy) in (mV/km)/nT, and (Tx, Ty).

            E = Z H,  Hz = T H

        `tolerance` is the root mean square of the residual, as a share of E at the ground.
        """
        mesh, receivers = self._mesh, self._receivers
        edges = mesh.to_edges(self.task.part.cells(conductivity))
        vertical, thickness = self._background(edges), mesh.widths_m[2]
        background = np.array([vertical.level, vertical.level, vertical.upright], "float32")
        background, induction = background[:, None, None], vertical.induction
        self._root = np.sqrt(background)
        self._scale = (edges + background) / (2 * self._root)
        self._system = system = Contraction(
            (edges - background) / (edges + background), self._interrupt
        )
        receivers.correct(conductivity, edges, induction)
        # A unit sheet of current has no field above it, where the true one is; so that is added.
        plane = column_fields(vertical.level[None], thickness, induction)[0]
        under = np.append(1, np.diff(plane) / thickness[:-1] / -induction)[: receivers.levels]
        norm = np.repeat(1 / (self._root * self._root_volume), 2, axis=-1)
        starts, self._fields, self._electric, magnetic = self._fields, [], [], []
        for axis, green in enumerate(self._greens):
            start = starts[axis] if starts else self._layered_start(edges, axis, induction)
            right = self._on_edges(plane, axis) * self._root
            level = np.abs(receivers.electric(start)[axis].sum(axis=-1)).mean()
            goal = (tolerance * level) ** 2 * start.size
            solved = system.solve(green, right, start * self._scale, _below(goal, norm))
            self._fields.append(solved / self._scale)
            self._electric.append(receivers.electric(self._fields[-1]))
            faces = 2 * green.curl(system.weighted(solved), receivers.levels)
            faces[1 - axis] += (1 - 2 * axis) * self._face_roots(axis) * under
            magnetic.append(receivers.magnetic(faces))
        self.steps += system.steps
        electric = np.array(self._electric).sum(axis=-1).T
        horizontal, upright = np.split(np.array(magnetic).T, [2], axis=1)
        self._inverse = np.linalg.inv(horizontal)
        self._response = np.concatenate([electric, upright], axis=1) @ self._inverse
        return self._response * np.array([[FIELD_UNIT], [FIELD_UNIT], [1]])

    def _on_edges(self, profiles: Complexes, axis: int) -> Complexes:
        """A field that has only the source's component."""
        field = np.zeros(self._mesh.edge_shape, "complex64")
        field[axis] = profiles * self._root_volume[axis]
        np.moveaxis(field[axis], axis, 0)[-1] = 0
        return field

    def _layered_start(self, edges: Floats, axis: int, induction: complex) -> Complexes:
        """Each column's own layered field."""
        profiles = edges[axis].reshape(-1, edges.shape[-1])
        fields = column_fields(profiles.astype(float), self._mesh.widths_m[2], induction)
        return self._on_edges(fields.reshape(edges.shape[1:]), axis)

    def _face_roots(self, axis: int) -> Floats:
        """√volume of the faces above the source's edges."""
        thickness, levels = self._mesh.widths_m[2], self._receivers.levels
        ratio = np.append(thickness[0], thickness)[:levels] / dual_widths(thickness)[:levels]
        return self._root_volume[axis, :, :, :levels] * np.sqrt(ratio)

    def gradient(self, weights: Complexes, tolerance: float = 1e-4) -> Floats:
        """∂ Re Σ(weights × response) / ∂σ of each cell of the model, at the last `forward`.

        By the adjoint method, it takes one more solution for each polarisation. The equations are
        symmetric, so that is the field of sources at the sites: ∂/∂σ = −iωμ0 Σ E_adjoint · E.
        """
        receivers, system = self._receivers, self._system
        weights = weights * np.array([[FIELD_UNIT], [FIELD_UNIT], [1]])
        outer = weights @ self._inverse.transpose(0, 2, 1)
        inner = -self._response.transpose(0, 2, 1) @ outer
        of_edges, by_log_ratio, system.steps = np.zeros(self._scale.shape, "float32"), 0, 0
        for axis, (green, field) in enumerate(zip(self._greens, self._fields)):
            electric = outer[:, :2, axis].T
            source = receivers.electric_source(electric, field.shape) / self._root
            magnetic = np.vstack([inner[..., axis].T, outer[:, 2, axis]])
            right = source + green.reaction(source)
            right -= green.curl_transposed(receivers.magnetic_source(magnetic))
            if size := float(np.abs(right.view("float32")).max()):
                right *= np.float32(1 / size)
                goal = tolerance**2 * float(np.vdot(right, right).real)
                solved = system.solve(green, right, None, _below(goal))
                of_edges -= (solved * field).real * (np.float32(size) / self._scale)
            by_log_ratio = by_log_ratio + electric[..., None] * self._electric[axis]
        self.steps += system.steps
        receivers.add_mesh_slope(np.asarray(by_log_ratio), of_edges)
        slope = self.task.part.spread(self._mesh.to_cells(of_edges))
        receivers.add_exact_slope(np.asarray(by_log_ratio), slope)
        return slope


def _below(goal: float, weights: Floats | None = None) -> Callable[[Complexes], bool]:
    def is_below(residual: Complexes) -> bool:
        values = residual.view("float32")
        values = (values if weights is None else values * weights).ravel()
        return bool(values.dot(values) <= goal)

    return is_below
