"""Steady conduction around a thin, dipping aquifer, by linear finite elements in two dimensions.

What is solved for is the excess over the regional temperature. It obeys Laplace's equation, is
given on the aquifer, and is 0 at the surface and far away.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import LinearNDInterpolator
from scipy.sparse.linalg import spsolve
from scipy.spatial import Delaunay

from ..arrays import Floats, Indices
from ..mapping.profiles import Profile

__all__ = ["Aquifer", "Conduction", "HolesOnLine"]


_FAR = 64  # times the aquifer's reach from its top


@dataclass(frozen=True)
class Aquifer:
    """Its top lies at a distance of 0. The dip is down from the direction of rising distance.

    Its temperature runs straight from the top to the bottom.
    """

    top_m: float
    bottom_m: float
    dip_deg: float
    top_c: float
    bottom_c: float
    surface_c: float
    gradient_c_m: float

    @property
    def ends(self) -> Floats:
        """The distance and depth of its top and bottom."""
        run = (self.bottom_m - self.top_m) / math.tan(math.radians(self.dip_deg))
        return np.array([[0, self.top_m], [run, self.bottom_m]])

    def regional_c(self, depth_m: Floats) -> Floats:
        return self.surface_c + self.gradient_c_m * depth_m


class Conduction:
    """Steady 2D heat conduction round an aquifer, by Galerkin finite elements.

    T = T0 + g z + u in °C, where ∇²u = 0 in the rock. It holds for level ground of one
    conductivity, with no heat production and no flow outside an aquifer that is long along its
    strike. Hersir and Björnsson (1991).

    `refinement` divides the size of every element.
    """

    def __init__(self, aquifer: Aquifer, refinement: float = 2.0) -> None:
        self.aquifer = aquifer
        sheet, rock = _nodes(aquifer, 0.2 / refinement)
        nodes = np.vstack([sheet, rock])
        mesh = Delaunay(nodes)
        stiffness, excess = _stiffness(nodes, mesh.simplices), np.zeros(len(nodes))
        water = np.interp(sheet[:, 1], aquifer.ends[:, 1], [aquifer.top_c, aquifer.bottom_c])
        excess[: len(sheet)] = water - aquifer.regional_c(sheet[:, 1])
        on_edge = np.any((rock == rock.min(axis=0)) | (rock == rock.max(axis=0)), axis=1)
        free = len(sheet) + np.flatnonzero(~on_edge & (stiffness.diagonal()[len(sheet) :] > 0))
        excess[free] = spsolve(stiffness[free][:, free].tocsc(), -(stiffness @ excess)[free])
        self._excess = LinearNDInterpolator(mesh, excess, 0.0)
        self._sheet, self._heat = sheet, (stiffness @ excess)[: len(sheet)]

    def temperature_c(self, distance_m: Floats, depth_m: Floats) -> Floats:
        return self.aquifer.regional_c(depth_m) + self._excess(distance_m, depth_m)

    def surface_gradient_c_m(self, distance_m: Floats) -> Floats:
        """From the heat that each node of the aquifer gives off, as a line source with its image.

        ∂T/∂z = g + Σ qᵢ zᵢ / (π ((x − xᵢ)² + zᵢ²)), where qᵢ is that heat (W/m) over the
        conductivity. That is far truer than the slope in an element at the surface.
        """
        along, depth = self._sheet.T
        spread = depth / (np.pi * ((np.expand_dims(distance_m, -1) - along) ** 2 + depth**2))
        return self.aquifer.gradient_c_m + spread @ self._heat

    def gradient_c_m(self, distance_m: Floats, top_m: Floats, bottom_m: Floats) -> Floats:
        """As upright holes would measure it between two depths; for NaN, at the surface."""
        share = np.linspace(-0.5, 0.5, 15)[:, None]
        depth = np.nan_to_num((top_m + bottom_m) / 2 + share * (bottom_m - top_m))
        heat = self.temperature_c(distance_m + 0 * share, depth)
        length = np.where(bottom_m > top_m, bottom_m - top_m, np.nan)
        measured = np.sum(share * heat, axis=0) / np.sum(share**2) / length
        return np.where(np.isnan(length), self.surface_gradient_c_m(distance_m), measured)


@dataclass(frozen=True, eq=False)
class HolesOnLine:
    """Measured gradients, each between two depths."""

    names: list[str]
    distance_m: Floats
    gradient_c_km: Floats
    error_c_km: Floats
    top_m: Floats
    bottom_m: Floats

    def computed(self, solution: Conduction, position_m: float) -> Floats:
        """In °C/km, for an aquifer whose top lies at this distance."""
        return 1000 * solution.gradient_c_m(self.distance_m - position_m, self.top_m, self.bottom_m)

    def misfit(self, solution: Conduction, position_m: float) -> float:
        """The root mean square of computed less measured gradients, in °C/km, unweighted."""
        return float(
            np.sqrt(np.mean((self.computed(solution, position_m) - self.gradient_c_km) ** 2))
        )


def _nodes(aquifer: Aquifer, growth: float) -> tuple[Floats, Floats]:
    """Those on the aquifer, and the rest. They crowd at its ends, which are singular."""
    line = Profile("", aquifer.ends)
    # The triangulation cannot tell apart nodes that are very close beside the whole width.
    least = max(
        growth * min(aquifer.top_m, line.length_m) / 10, 5e-5 * np.abs(aquifer.ends).max() / growth
    )

    def spacing(points: Floats) -> Floats:
        return growth * (least + np.linalg.norm(points[:, None] - aquifer.ends, axis=2).min(axis=1))

    steps = [0.0]
    while steps[-1] < line.length_m / 2:
        steps.append(steps[-1] + growth * (least + steps[-1]))
    half = np.array(steps) * line.length_m / 2 / steps[-1]
    sheet = line.points_at(np.append(half, line.length_m - half[-2::-1]))
    size = 2.0 ** math.ceil(math.log2(_FAR * np.abs(aquifer.ends).max()))
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1.0]])
    cells, found = np.array([[-size, 0], [0, 0]]), []
    while cells.size:
        found.append((cells[:, None] + size * corners).reshape(-1, 2))
        coarse = cells[size > 1.4 * spacing(cells + size / 2)]
        size /= 2
        cells = (coarse[:, None] + size * corners).reshape(-1, 2)
    rock = np.unique(np.vstack(found), axis=0)
    # With no other node close beside it, the aquifer's own are joined by the edges of elements.
    return sheet, rock[(line.project(rock)[1] > 0.6 * spacing(rock)) | (rock[:, 1] == 0)]


def _stiffness(nodes: Floats, triangles: Indices) -> sparse.csr_matrix:
    """∫ ∇φi·∇φj, which is the product of the opposite sides over four times the area."""
    corners = nodes[triangles]
    sides = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
    entries = (
        np.einsum("tik,tjk->tij", sides, sides)
        / (4 * np.where(area > 0, area, np.inf))[:, None, None]
    )
    places = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    return sparse.csr_matrix((entries.ravel(), places), (len(nodes), len(nodes)))
