"""Colours, contours and hatching, drawn alike on maps and sections."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely.geometry import Polygon

from ..geophysics.arrays import Floats
from ..geophysics.mapping.grid import Grid
from ..geophysics.mapping.profiles import Profile
from .colours import INK, ISOTHERM
from .contours import Contour
from .labels import Labeller
from .page import plain_number

HATCH_LABEL = "High resistivity below low"
# The lines, their labels, and what follows the number.
_Look = tuple[dict[str, Any], dict[str, Any], str]
_PLAIN: _Look = (
    {"colors": INK, "linewidths": 0.3, "alpha": 0.55, "zorder": 3},
    {"size": 5.2, "style": "italic"},
    "",
)
_ISOTHERMS: _Look = (
    {"colors": ISOTHERM, "linewidths": 0.9, "zorder": 4.5},
    {"size": 6.5, "weight": "bold", "color": ISOTHERM},
    " °C",
)


def draw_cells(axes: Axes, grid: Grid, colours: Floats) -> None:
    """`colours` are red, green, blue and opacity, as bytes or from 0 to 1."""
    west, south, east, north = grid.bounds
    # Bytes are resampled far faster than floats.
    pixels = colours if colours.dtype == np.uint8 else (255 * colours).astype(np.uint8)
    axes.imshow(pixels, extent=(west, east, south, north), interpolation="none", aspect="auto")


def draw_contours(
    axes: Axes, labels: Labeller, contours: Sequence[Contour], as_isotherms: bool = False
) -> None:
    """Called after the symbols that matter more, so that its labels give way to theirs."""
    lines = [contour.vertices for contour in contours]
    look, lettering, unit = _ISOTHERMS if as_isotherms else _PLAIN
    axes.add_collection(LineCollection(lines, **look), autolim=False)
    for contour in contours:
        on_page = Profile("", axes.transData.transform(contour.vertices) / axes.figure.dpi)
        for share in (0.3, 0.65, 0.5, 0.15, 0.85) if on_page.length_m > 1.0 else ():
            before, middle, after = on_page.points_at(
                share * on_page.length_m + np.array([-0.08, 0, 0.08])
            )
            angle = (np.degrees(np.arctan2(*(after - before)[::-1])) + 90) % 180 - 90
            place = axes.transData.inverted().transform(middle * axes.figure.dpi)
            text = plain_number(contour.level) + unit
            if labels.label(place, text, 0.0, rotation=angle, **lettering):
                break


def draw_areas(
    axes: Axes,
    areas: Sequence[Sequence[Floats]],
    label: str,
    hatch: str = "////",
    width: float = 0.0,
) -> None:
    style = {"edgecolor": INK if width else "#00000070", "linewidth": width, "label": label}
    for outer, *holes in areas:
        axes.add_artist(_patch(outer, holes, fill=False, hatch=hatch, zorder=3, **style))
    if areas:  # the legend passes over a mere artist
        axes.fill([], [], fill=False, hatch=hatch, **style)


def area_patch(area: Polygon, **style: Any) -> PathPatch:
    outer, *holes = (np.array(ring.coords)[:, :2] for ring in (area.exterior, *area.interiors))
    return _patch(outer, holes, **style)


def _patch(outer: Floats, holes: Sequence[Floats], **style: Any) -> PathPatch:
    def running(ring: Floats, sense: int) -> Path:
        x, y = (ring - ring[0]).T
        return Path(
            ring if sense * (x[:-1] @ y[1:] - x[1:] @ y[:-1]) > 0 else ring[::-1], closed=True
        )

    rings = [running(outer, 1), *(running(hole, -1) for hole in holes)]  # or holes are filled
    return PathPatch(Path.make_compound_path(*rings), **style)
