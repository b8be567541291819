"""Contours as vertices, for figures and layers alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter
from shapely.geometry import Polygon

from ..geophysics.arrays import Flags, Floats
from ..geophysics.mapping.grid import Grid
from .colours import ColourScale
from .page import drawing

try:
    from contourpy import contour_generator
except ImportError:  # it came with matplotlib 3.6
    contour_generator = None  # type: ignore[assignment]


@dataclass(frozen=True, eq=False)
class Contour:
    level: float
    vertices: Floats


def contours(grid: Grid, values: Floats, levels: Sequence[float]) -> list[Contour]:
    known = values[np.isfinite(values)]
    levels = [level for level in levels if known.size and known.min() < level < known.max()]
    if not levels or min(grid.shape) < 2:
        return []
    traced = _traced(grid, np.ma.masked_invalid(values), levels)
    return [
        Contour(level, line)
        for level, lines in zip(levels, traced)
        for line in lines
        if len(line) > 3
    ]


def _traced(grid: Grid, values: Floats, levels: Sequence[float]) -> list[list[Floats]]:
    if contour_generator is not None:
        tracer = contour_generator(grid.easting_m, grid.northing_m, values, line_type="Separate")
        return list(map(tracer.lines, levels))
    with drawing():
        axes = _scratch_axes()
        traced = axes.contour(grid.easting_m, grid.northing_m, values, levels)
        for drawn in list(axes.collections):
            drawn.remove()
        return list(traced.allsegs)


@cache
def _scratch_axes() -> Axes:
    """An older matplotlib traces only on axes, and making them takes longer than the tracing."""
    return Figure().add_subplot()


def resistivity_contours(grid: Grid, resistivity: Floats, scale: ColourScale) -> list[Contour]:
    """On the edges of the colour classes, two or three to a decade."""
    sparse = [edge for edge in scale.edges if f"{edge:e}"[:3] in ("1.0", "3.0")]
    if scale.unit != "Ωm":  # its classes are even
        return contours(grid, resistivity, scale.edges[:: 1 + (len(scale.edges) > 9)])
    levels = (
        sparse
        if len(scale.edges) > 12 and len(sparse) > 5
        else scale.edges[:: 1 + (len(scale.edges) > 15)]
    )
    return contours(grid, resistivity, levels)


def outlines(grid: Grid, inside: Flags) -> list[list[Floats]]:
    """The areas where a condition holds, each as its outer ring and its holes."""
    wider = replace(
        grid,
        west_m=grid.west_m - 3 * grid.cell_width_m,
        north_m=grid.north_m + 3 * grid.cell_height_m,
        rows=grid.rows + 6,
        columns=grid.columns + 6,
    )
    # A slight blur takes the cells' steps out of the outline.
    rings = contours(wider, gaussian_filter(np.pad(inside.astype(float), 3), 1.0), [0.5])
    area = reduce(
        lambda whole, ring: whole.symmetric_difference(Polygon(ring.vertices).buffer(0)),
        rings,
        Polygon(),
    )
    return [
        [np.array(ring.coords) for ring in (part.exterior, *part.interiors)]
        for part in getattr(area, "geoms", [area])
        if part.geom_type == "Polygon" and not part.is_empty
    ]
