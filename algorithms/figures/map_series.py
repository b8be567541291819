"""Maps of one frame that differ only in their colours. What they share is drawn once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Callable

from ..geophysics.arrays import Floats
from ..geophysics.mapping.grid import Grid
from .annotations import draw_areas, draw_contours
from .colours import ColourScale
from .contours import Contour
from .maps import MapFigure
from .page import Page
from .stamps import Stamp

__all__ = ["MapSeries"]


class MapSeries:
    """`frame` has its symbols and their labels, and no title. It lies over each map's colours."""

    def __init__(self, frame: MapFigure) -> None:
        self._frame = frame
        frame.axes.patch.set_visible(False)
        frame.labels.reserve_lines()  # they would strike through the labels of contours
        self._stamps: dict[Hashable, Stamp] = {"frame": Stamp.of_page(frame.page)}

    def page(
        self,
        title: str,
        grid: Grid,
        values: Floats,
        scale: ColourScale,
        contours: Sequence[Contour],
        areas: Sequence[Sequence[Floats]],
        area_look: tuple[str, str, float],
        footnote: str,
    ) -> Page:
        """`area_look` is their label, their hatch and the width of their outline."""
        frame = self._frame
        page, axes = frame.twin(title)
        Stamp.of_raster(axes, grid, values, scale).put_on(page, -1)
        draw_areas(axes, areas, *area_look)
        draw_contours(axes, frame.labels.on(axes), contours)
        self._stamps["frame"].put_on(page, 1)
        self._stamp(scale, lambda on: frame.colour_bar(scale, on)).put_on(page, 1)
        key = "legend", bool(areas) and area_look
        self._stamp(key, lambda on: frame.legend(on, axes)).put_on(page, 1)
        self._stamp(footnote, lambda on: frame.footnote(footnote, on)).put_on(page, 1)
        return page

    def _stamp(self, key: Hashable, draw: Callable[[Page], None]) -> Stamp:
        if key not in self._stamps:
            draw(page := Page(self._frame.page.width, self._frame.page.height))
            self._stamps[key] = Stamp.of_page(page)
        return self._stamps[key]
