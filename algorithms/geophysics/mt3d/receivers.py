"""The fields at sites, from those on a mesh."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Complexes, Flags, Floats, Indices
from .columns import column_fields, exact_impedance
from .mesh import Mesh, bilinear, dual_widths, middles
from .period_mesh import PeriodMesh

__all__ = ["Receivers"]

# An edge with less ground round it than this is slow to converge, and E is read on the next.
_LEAST_FILL = 0.2


class Receivers:
    """Each component is bilinear between the tops of four of its own staggered columns.

    Finite differences err where a layer is thick beside the skin depth, and a stepped ground buries
    one column under its neighbour. So the electric field of each column is multiplied by
    Z_exact / Z_mesh, the ratio of that column's two layered responses. The exact one is that of the
    model's own layers, counted from the ground. A layered earth is then right at every period.

    A site on the sea is read at the sea's surface.
    """

    def __init__(self, model: Mesh, is_ground: Flags, part: PeriodMesh, places: Floats) -> None:
        mesh, self._count = part.mesh, len(places)
        self._thickness, fill = mesh.widths_m[2], part.cells(is_ground.astype("float32"))
        nodes, cells = (mesh.north_m, mesh.east_m), (middles(mesh.north_m), middles(mesh.east_m))
        lattices = (cells[0], nodes[1]), (nodes[0], cells[1]), cells
        rows, columns, weights = map(np.array, zip(*(bilinear(places, *one) for one in lattices)))
        # Each of these is (Ex or Ey, site, corner).
        self._edges = np.arange(2)[:, None, None], rows[:2], columns[:2]
        around = mesh.to_edges(fill)[self._edges]
        self._top, self._read = (
            (around > 0).argmax(axis=-1),
            (around >= _LEAST_FILL).argmax(axis=-1),
        )
        under = (fill[rows[2], columns[2]] > 0).argmax(axis=-1)
        self.levels = int(max(self._top.max(), under.max())) + 1
        self._at = np.ravel_multi_index((*self._edges, self._read), mesh.edge_shape)
        self._weights = weights[:2] / mesh.root_volumes().take(self._at)
        self._magnetic = self._of_faces(mesh, rows, columns, weights, under)
        self._own_columns(
            model, is_ground, rows[:2] + part.rows.start, columns[:2] + part.columns.start
        )

    def _of_faces(
        self, mesh: Mesh, rows: Indices, columns: Indices, weights: Floats, under: Indices
    ) -> sparse.csr_matrix:
        """Hx lies over Ey and Hy over Ex, in the air; Hz is on the ground."""
        wide = [np.append(widths, 1.0) for widths in mesh.widths_m[:2]]
        dual = [dual_widths(widths) for widths in mesh.widths_m[:2]]
        above = np.append(self._thickness[0], self._thickness)
        volumes = (
            dual[0][rows[1]] * wide[1][columns[1]] * above[self._top[1]],
            wide[0][rows[0]] * dual[1][columns[0]] * above[self._top[0]],
            wide[0][rows[2]] * wide[1][columns[2]] * dual_widths(above)[under + 1],
        )
        order, self.face_shape = [1, 0, 2], (*mesh.edge_shape[:3], self.levels)
        levels = np.array([self._top[1], self._top[0], under])
        faces = np.arange(3)[:, None, None], rows[order], columns[order], levels
        return sparse.csr_matrix(
            (
                (weights[order] / np.sqrt(volumes)).ravel(),
                np.ravel_multi_index(faces, self.face_shape).ravel(),
                4 * np.arange(3 * self._count + 1),
            ),
            (3 * self._count, int(np.prod(self.face_shape))),
        )

    def _own_columns(self, model: Mesh, is_ground: Flags, rows: Indices, columns: Indices) -> None:
        """The model's two columns beside each edge, from their own tops: (2, edges, layers)."""
        is_ey = np.arange(2)[:, None, None]
        rows = np.clip([rows - is_ey, rows], 0, model.shape[0] - 1).reshape(2, -1)
        columns = np.clip([columns - 1 + is_ey, columns], 0, model.shape[1] - 1).reshape(2, -1)
        layers = is_ground[rows, columns].argmax(axis=-1)[..., None] + np.arange(model.shape[2])
        layers = np.minimum(layers, model.shape[2] - 1)
        self._cells = np.ravel_multi_index(
            (rows[..., None], columns[..., None], layers), model.shape
        )
        area = model.widths_m[0][rows] * model.widths_m[1][columns]
        shares = (area / area.sum(axis=0))[..., None] * model.widths_m[2][layers]
        self._own_thickness = shares.sum(axis=0)
        self._shares = shares / self._own_thickness

    def correct(self, conductivity: Floats, edges: Floats, induction: complex) -> None:
        """For the model's conductivity, and that on the edges of the period's mesh."""
        own = np.sum(self._shares * conductivity.take(self._cells), axis=0)
        exact, self._exact_slope = exact_impedance(own, self._own_thickness, induction)
        profiles = edges[self._edges].reshape(exact.size, -1).astype(float)
        top, read = self._top.ravel(), self._read.ravel()
        sent, heard = (
            column_fields(profiles, self._thickness, induction, at) for at in (top, read)
        )
        on_mesh = sent[np.arange(exact.size), read]
        self._mesh_slope = -sent * heard * dual_widths(self._thickness)[:-1] / on_mesh[:, None]
        self._corrected = self._weights * (exact / on_mesh).reshape(self._weights.shape)

    def electric(self, field: Complexes) -> Complexes:
        """Ex and Ey, by corner: (2, sites, 4)."""
        return field.take(self._at) * self._corrected

    def electric_source(self, weights: Complexes, shape: tuple[int, ...]) -> Complexes:
        """The transpose of the sum of `electric` over corners."""
        source = np.zeros(shape, "complex64")
        np.add.at(source.reshape(-1), self._at, weights[..., None] * self._corrected)
        return source

    def magnetic(self, faces: Complexes) -> Complexes:
        """Hx, Hy and Hz: (3, sites)."""
        return (self._magnetic @ faces.ravel()).reshape(3, -1)

    def magnetic_source(self, weights: Complexes) -> Complexes:
        return (self._magnetic.T @ weights.ravel()).reshape(self.face_shape).astype("complex64")

    def add_mesh_slope(self, by_log_ratio: Complexes, of_edges: Floats) -> None:
        """Given the slope by the logarithm of each column's ratio, add its part to that by σ."""
        slope = -(by_log_ratio.reshape(-1, 1) * self._mesh_slope).real
        np.add.at(of_edges, self._edges, slope.reshape(*self._at.shape, -1).astype("float32"))

    def add_exact_slope(self, by_log_ratio: Complexes, of_model: Floats) -> None:
        slope = self._shares * (by_log_ratio.reshape(-1, 1) * self._exact_slope).real
        of_model += np.bincount(self._cells.ravel(), slope.ravel(), of_model.size).reshape(
            of_model.shape
        )
