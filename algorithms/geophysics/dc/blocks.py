"""The response of blocks that the user drew."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Flags, Floats
from ..progress import Progress, unwatched
from .cells import cells_of
from .forward import Conductivity, DcForward
from .mesh import Mesh, mesh_for
from .model import DcModel
from .readings import DcLine

__all__ = ["Block", "block_conductivity", "block_response", "straight_edges"]


_FINENESS, _SAMPLES = 2.0, 8


@dataclass(frozen=True, eq=False)
class Block:
    """An outline in distance and elevation. A smaller block lies over a larger one."""

    name: str
    outline: BaseGeometry
    resistivity_ohmm: float

    @property
    def rings(self) -> list[Floats]:
        parts = getattr(self.outline, "geoms", [self.outline])
        return [np.array(r.coords)[:, :2] for p in parts for r in (p.exterior, *p.interiors)]


def block_response(
    line: DcLine,
    blocks: Sequence[Block],
    background_ohmm: float,
    error_floor: float,
    progress: Progress = unwatched,
) -> DcModel:
    """2.5D forward modelling: what the blocks would give, beside the line's own readings."""
    readings, calls = line.readings, iter(range(10**9))
    mesh = mesh_for(line, _FINENESS, *straight_edges(line, blocks))
    forward = DcForward(mesh, readings.electrodes_m, lambda: progress(1 - 0.93 ** next(calls)))
    conductivity = block_conductivity(mesh, blocks, background_ohmm)
    computed, uniform = forward(conductivity).resistance_ohm, forward.uniform()
    cells = cells_of(mesh, None)
    column, _, layer = cells.extent.T
    return DcModel(
        line,
        cells,
        1 / conductivity.yy[column, layer],
        readings.resistance_ohm / forward.without_mesh_error(uniform),
        computed / uniform.resistance_ohm,
        np.fmax(readings.error, error_floor),
    )


def straight_edges(line: DcLine, blocks: Sequence[Block]) -> tuple[Floats, Floats]:
    """The distances of upright sides, and the depths of those that follow the ground."""
    upright, level = [np.zeros(0)], [np.zeros(0)]
    for ring in (ring for block in blocks for ring in block.rings):
        x, depth = ring[:, 0], line.ground_at(ring[:, 0]) - ring[:, 1]
        run, drop = np.abs(np.diff(x)), np.abs(np.diff(depth))
        is_long = np.hypot(run, drop) > line.spacing_m / 2
        upright.append(((x[1:] + x[:-1]) / 2)[is_long & (run < 1e-3 * drop)])
        level.append(((depth[1:] + depth[:-1]) / 2)[is_long & (drop < 1e-3 * run)])
    return np.concatenate(upright), np.concatenate(level)


def block_conductivity(mesh: Mesh, blocks: Sequence[Block], background_ohmm: float) -> Conductivity:
    """An element that a side cuts is a laminate: in series across the side, in parallel along it.

    So a dipping sheet that is thinner than the elements still guides, or bars, the current.

    In S/m, that is the arithmetic mean of σ along the side, and its harmonic mean across it.
    """
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    x, z = (
        (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
        for edges in (mesh.distance_m, mesh.depth_m)
    )
    elevation = mesh.ground_at(x)[:, None] - z
    sigma = np.full(elevation.shape, 1 / background_ohmm)
    for block in sorted(blocks, key=lambda block: -block.outline.area):
        sigma[_inside(block, x, elevation)] = 1 / block.resistivity_ohmm
    sigma = sigma.reshape(mesh.shape[0], _SAMPLES, mesh.shape[1], _SAMPLES).transpose(0, 2, 1, 3)
    along, across = sigma.mean(axis=(2, 3)), 1 / (1 / sigma).mean(axis=(2, 3))
    width, height = np.diff(mesh.distance_m)[:, None], np.diff(mesh.depth_m)
    by_x, by_z = np.gradient(np.log(sigma), axis=(2, 3))
    by_z = by_z / height[:, None, None]
    by_x = (by_x + np.diff(mesh.ground_masl)[:, None, None, None] * by_z) / width[..., None, None]
    # Doubling the angle makes the two faces of a sheet agree on its direction.
    normal = np.angle(((by_x + 1j * by_z) ** 2).sum(axis=(2, 3))) / 2
    less, cos, sin = along - across, np.cos(normal), np.sin(normal)
    return Conductivity(along - less * cos**2, along - less * sin**2, -less * cos * sin, along)


def _inside(block: Block, x: Floats, elevation: Floats) -> Flags:
    """By the number of its sides that pass above each point."""
    inside = np.zeros(elevation.shape, dtype=bool)
    for ring in block.rings:
        for (x0, y0), (x1, y1) in zip(ring, ring[1:]):
            under = slice(*np.searchsorted(x, sorted([x0, x1])))
            if x0 != x1:
                side = y0 + (x[under] - x0) * (y1 - y0) / (x1 - x0)
                inside[under] ^= elevation[under] < side[:, None]
    return inside
