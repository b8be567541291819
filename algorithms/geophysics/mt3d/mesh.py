"""A tensor mesh of the ground, and conductivity on its cells and edges."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices
from ..volumes.meshes import AIR_OHMM, TensorModel

__all__ = ["Mesh", "bilinear", "dual_widths", "middles"]

_WRITTEN_AIR_OHMM = 1e12


def middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def dual_widths(widths: Floats) -> Floats:
    """Of the stretch that belongs to each node: half of the cell on either side."""
    return np.convolve(widths, [0.5, 0.5])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Boxes between edges (m) that rise north and east, and fall in elevation.

    A conductivity on it is in S/m, and 0 in the air. There is more air above its top.

    The electric field lives on Yee's staggered grid: each component on the edges that run its way.
    Such an array is (3, north + 1, east + 1, down), and a component has no edge at the last index
    of its own axis.
    """

    north_m: Floats
    east_m: Floats
    elevation_m: Floats

    @classmethod
    def of(cls, model: TensorModel) -> tuple[Mesh, Floats]:
        """And its conductivity, without the layers that are all air."""
        resistivity = model.values.transpose(1, 2, 0).astype(float)
        is_air = np.logical_and.accumulate(~(resistivity < AIR_OHMM), axis=2)
        first = int(is_air.all(axis=(0, 1)).argmin())
        mesh = cls(model.north_m, model.east_m, model.elevation_m[first:])
        return mesh, np.where(is_air, 0, 1 / resistivity)[..., first:]

    def model(self, conductivity: Floats) -> TensorModel:
        """Of resistivity, with air as ModEM has it."""
        resistivity = 1 / np.maximum(conductivity, 1 / _WRITTEN_AIR_OHMM)
        values = resistivity.transpose(2, 0, 1).astype("float32")
        return TensorModel(self.east_m, self.north_m, self.elevation_m, values)

    @cached_property
    def widths_m(self) -> tuple[Floats, Floats, Floats]:
        return np.diff(self.north_m), np.diff(self.east_m), -np.diff(self.elevation_m)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.north_m.size - 1, self.east_m.size - 1, self.elevation_m.size - 1

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    @property
    def edge_shape(self) -> tuple[int, int, int, int]:
        return 3, self.north_m.size, self.east_m.size, self.elevation_m.size - 1

    @cached_property
    def plan(self) -> Floats:
        """The easting and northing of each column: (north, east, 2)."""
        return np.stack(np.meshgrid(middles(self.east_m), middles(self.north_m)), axis=-1)

    def columns_around(self, places: Floats) -> tuple[Indices, Indices, Floats]:
        """The four columns round each easting and northing, with bilinear weights: each (n, 4)."""
        return bilinear(places, middles(self.north_m), middles(self.east_m))

    @cached_property
    def _shares(self) -> list[Floats]:
        """Along each axis, the matrix that takes cells to the mean at each node."""
        shares = []
        for widths in self.widths_m:
            near = np.eye(widths.size + 1, widths.size) + np.eye(widths.size + 1, widths.size, -1)
            shares.append((near * widths / 2 / dual_widths(widths)[:, None]).astype("float32"))
        return [*shares[:2], shares[2][:-1]]

    def to_edges(self, cells: Floats) -> Floats:
        """The mean, by volume, of the four cells round each edge."""
        north, east, down = self._shares
        cells = cells.astype("float32")
        edges, by_node = np.zeros(self.edge_shape, "float32"), cells @ down.T
        edges[0, :-1] = east @ by_node
        edges[1, :, :-1] = np.tensordot(north, by_node, 1)
        edges[2] = np.tensordot(north, east @ cells, 1)
        return edges

    def to_cells(self, edges: Floats) -> Floats:
        """The transpose of `to_edges`."""
        north, east, down = self._shares
        level = east.T @ edges[0, :-1] + np.tensordot(north.T, edges[1, :, :-1], 1)
        return level @ down + east.T @ np.tensordot(north.T, edges[2], 1)

    def root_volumes(self) -> Floats:
        """√(m³) of the box that belongs to each edge; 1 wide where there is no edge."""
        cell = [np.sqrt(np.append(widths, 1.0)) for widths in self.widths_m]
        node = [np.sqrt(dual_widths(widths)) for widths in self.widths_m]
        return np.array(
            [
                north[:, None, None] * east[:, None] * down[:-1]
                for north, east, down in (
                    (cell[0], node[1], node[2]),
                    (node[0], cell[1], node[2]),
                    (node[0], node[1], cell[2]),
                )
            ]
        )


def bilinear(places: Floats, north_m: Floats, east_m: Floats) -> tuple[Indices, Indices, Floats]:
    """The four points of a lattice round each easting and northing, and their weights."""
    found = []
    for along, lattice in ((places[:, 1], north_m), (places[:, 0], east_m)):
        position = np.interp(along, lattice, np.arange(lattice.size))
        before = np.minimum(position.astype(int), lattice.size - 2)
        found.append((before[:, None], (position - before)[:, None]))
    (row, up), (column, across) = found
    rows, columns = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    weights = np.where(rows, up, 1 - up) * np.where(columns, across, 1 - across)
    return row + rows, column + columns, weights
