"""Places labels so that none covers another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from ..geophysics.arrays import Floats
from .colours import INK
from .page import HALO, literal

_MOST_LINES = 60
_AROUND = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1.3), (0, -1.3), (1.3, 0), (-1.3, 0))


class Labeller:
    """Labels points on axes whose limits are final. A label with no room is left out."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._renderer = axes.figure.canvas.get_renderer()
        self._taken = np.empty((0, 2, 2))  # the lower left and upper right corner of each box

    def on(self, axes: Axes) -> Labeller:
        """For axes in the same place on another page. What is taken here is taken there."""
        other = Labeller(axes)
        other._take(self._taken)
        return other

    def reserve(self, points: Floats, radius_pt: float = 2.5) -> None:
        """Keep labels off some symbols."""
        reach = radius_pt * self._axes.figure.dpi / 72
        pixels = self._axes.transData.transform(np.reshape(points, (-1, 2)))
        self._take(np.stack([pixels - reach, pixels + reach], axis=1))

    def reserve_lines(self) -> None:
        """Keep later labels off the lines that are on the axes, unless those are very many."""
        lines = [line for line in self._axes.lines if line.get_linestyle() != "None"]
        for line in lines if len(lines) <= _MOST_LINES else ():
            pixels = self._axes.transData.transform(line.get_xydata())
            if len(pixels) > 1 and np.isfinite(pixels).all():
                along = np.cumsum(np.hypot(*np.diff(pixels, axis=0, prepend=pixels[:1]).T))
                steps = np.linspace(0, along[-1], min(int(along[-1] / 8) + 2, 1000))
                points = np.transpose([np.interp(steps, along, one) for one in pixels.T])
                self._take(np.stack([points - 1, points + 1], axis=1))

    def reserve_artist(self, artist: Any) -> None:
        self._take(artist.get_window_extent(self._renderer).get_points()[None])

    def _take(self, boxes: Floats) -> None:
        self._taken = np.concatenate([self._taken, boxes])

    def beside(self, point: Floats, text: str, **style: Any) -> bool:
        """Level with the point, for a value that belongs to its height."""
        return self.label(point, text, 4.5, ((1, 0), (-1, 0)), **style)

    def label(
        self,
        point: Sequence[float] | Floats,
        text: str,
        gap_pt: float = 3.0,
        sides: Sequence[tuple[float, float]] = _AROUND,
        **style: Any,
    ) -> bool:
        style = {"size": 5.5, "color": INK, "path_effects": HALO, "zorder": 20, **style}
        frame, place = self._axes.bbox, self._axes.transData.transform(point)
        if not frame.contains(*place) or not (gap_pt or self._is_free(place, place)):
            return False
        figure, scale = self._axes.figure, self._axes.figure.dpi / 72
        artist = self._axes.text(*point, literal(text), ha="center", va="center", **style)
        half = artist.get_window_extent(self._renderer).size / 2
        for side in np.array(sides if gap_pt else ((0, 0),)):
            middle = place + gap_pt * scale * side + np.sign(side) * half
            low, high = middle - half, middle + half
            if frame.contains(*low) and frame.contains(*high) and self._is_free(low, high):
                right, up = np.sign(side).astype(int)
                artist.set_transform(
                    offset_copy(self._axes.transData, figure, *(gap_pt * side), units="points")
                )
                artist.set_horizontalalignment(("center", "left", "right")[right])
                artist.set_verticalalignment(("center", "bottom", "top")[up])
                self._take(np.array([[low - scale, high + scale]]))
                return True
        artist.remove()
        return False

    def _is_free(self, low: Floats, high: Floats) -> bool:
        (west, south), (east, north) = self._taken.transpose(1, 2, 0)
        return not np.any((west < high[0]) & (east > low[0]) & (south < high[1]) & (north > low[1]))


def spread_out(positions: Floats, gap: float, lowest: float, highest: float) -> Floats:
    """The nearest positions to some sorted ones that are `gap` apart and within limits."""
    steps = gap * np.arange(positions.size)
    # Pool adjacent violators: least squares under the condition that the rest keep their order.
    pools: list[list[float]] = []
    for value in positions - steps:
        pools.append([value])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    levels = np.array([np.mean(pool) for pool in pools for _ in pool])
    return np.clip(levels, lowest, max(lowest, highest - steps.max(initial=0))) + steps
