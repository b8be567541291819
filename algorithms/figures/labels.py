"""Places labels so that none covers another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from ..geophysics.arrays import Floats
from .colours import INK
from .page import HALO, literal

_AROUND = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1.3), (0, -1.3), (1.3, 0), (-1.3, 0))


class Labeller:
    """Labels points on axes whose limits are final. A label with no room is left out."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._renderer = axes.figure.canvas.get_renderer()
        self._taken: list[Bbox] = []

    def reserve(self, points: Floats, radius_pt: float = 2.5) -> None:
        """Keep labels off some symbols."""
        reach = radius_pt * self._axes.figure.dpi / 72
        for x, y in self._axes.transData.transform(np.reshape(points, (-1, 2))):
            self._taken.append(Bbox([[x - reach, y - reach], [x + reach, y + reach]]))

    def reserve_artist(self, artist: Any) -> None:
        self._taken.append(artist.get_window_extent(self._renderer))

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
        artist = self._axes.annotate(
            literal(text), tuple(point), (0, 0), textcoords="offset points", **style
        )
        frame = self._axes.bbox
        sides = sides if gap_pt else ((0, 0),)
        for right, up in sides if frame.contains(*self._axes.transData.transform(point)) else ():
            artist.set(
                position=(gap_pt * right, gap_pt * up),
                ha=("center", "left", "right")[int(np.sign(right))],
                va=("center", "bottom", "top")[int(np.sign(up))],
            )
            box = artist.get_window_extent(self._renderer)
            if (
                frame.contains(*box.min)
                and frame.contains(*box.max)
                and not box.count_overlaps(self._taken)
            ):
                self._taken.append(box.padded(self._axes.figure.dpi / 72))
                return True
        artist.remove()
        return False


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
