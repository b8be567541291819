"""Pixels that are drawn once and put on many pages, or that need no resampling."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from scipy.ndimage import uniform_filter

from ..geophysics.arrays import Floats
from ..geophysics.mapping.grid import Grid
from ..geophysics.mapping.resampling import resampled
from .colours import ColourScale
from .page import Page

__all__ = ["Stamp"]


@dataclass(frozen=True, eq=False)
class Stamp:
    """Red, green, blue and opacity as bytes, from the bottom row up. It is only for a PNG."""

    pixels: Floats
    left: int
    bottom: int

    @classmethod
    def of_page(cls, page: Page) -> Stamp:
        """What is on a page, without its paper."""
        page.figure.patch.set_visible(False)
        page.figure.canvas.draw()
        pixels = np.asarray(page.figure.canvas.get_renderer().buffer_rgba())[::-1]
        is_inked = pixels.view("<u4")[..., 0] >= 1 << 24
        rows, columns = (np.flatnonzero(is_inked.any(axis=axis)) for axis in (1, 0))
        if not rows.size:
            return cls(pixels[:1, :1].copy(), 0, 0)
        cut = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return cls(cut.copy(), int(columns[0]), int(rows[0]))

    @classmethod
    def of_raster(cls, axes: Axes, grid: Grid, values: Floats, scale: ColourScale) -> Stamp:
        """Interpolated, so that the edges of the colours follow the contours and not the cells."""
        corners = axes.transData.transform(np.reshape(grid.bounds, (2, 2)))
        (left, bottom), (right, top) = np.round(corners).astype(int).tolist()
        west, south, east, north = grid.bounds
        easting, northing = (
            np.interp(np.arange(first, max(last, first + 1)) + 0.5, ends, limits)
            for first, last, ends, limits in (
                (left, right, corners[:, 0], (west, east)),
                (bottom, top, corners[:, 1], (south, north)),
            )
        )
        # A class's number, with a fraction, is smooth where the values span decades.
        edges, is_known = np.array(scale.edges), np.isfinite(values)
        knots = np.r_[2 * edges[0] - edges[1], edges, 2 * edges[-1] - edges[-2]]
        numbers = np.interp(values, knots, np.arange(knots.size)).clip(0, edges.size + 0.9) + 1e-4
        numbers = np.where(is_known, numbers, 0).astype("float32")
        weight = is_known.astype("float32")
        beside = uniform_filter(numbers, 3) / np.maximum(uniform_filter(weight, 3), 0.01)
        classes, share = (
            resampled(layer, grid, easting, northing)
            for layer in (np.where(is_known, numbers, beside) + 1, weight)
        )
        table = (255 * to_rgba_array(["none", *scale.colours])).round().astype("uint8")
        chosen = classes.astype("uint8") * (share >= 0.5)
        pixels = table.view("uint32").ravel().take(chosen, mode="clip")
        return cls(pixels.view("uint8").reshape(*chosen.shape, 4), left, bottom)

    def put_on(self, page: Page, zorder: float) -> None:
        """Axes are at 0."""
        page.figure.add_artist(_Stamped(self, zorder))


class _Stamped(Artist):
    def __init__(self, stamp: Stamp, zorder: float) -> None:
        super().__init__()
        self._stamp, self.zorder = stamp, zorder

    def draw(self, renderer: Any) -> None:
        context, stamp = renderer.new_gc(), self._stamp
        renderer.draw_image(context, stamp.left, stamp.bottom, stamp.pixels)
        context.restore()
