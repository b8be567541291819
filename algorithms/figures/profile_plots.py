"""A measured and a computed profile, above the section that explains them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from shapely.geometry import box

from ..geophysics.arrays import Floats
from ..geophysics.potential.polygons import Body, parts_of
from .annotations import area_patch
from .colours import COMPUTED, FAINT, INK, INTERVAL_COLOURS
from .labels import Labeller
from .page import Page, shortened

LEFT, WIDTH = 0.85, 7.0


class ProfilePlot:
    """Draw on `upper` and `lower`, and then `finish` it."""

    def __init__(
        self,
        title: str,
        note: str,
        quantity: str,
        vertical: str,
        ends: tuple[str, str],
        extra_height: float = 0.0,
    ) -> None:
        self.page = Page(LEFT + WIDTH + 0.4, 5.9 + extra_height)
        self.page.heading(LEFT, title, note)
        self.upper = self.page.axes(LEFT, 0.65, WIDTH, 2.4)
        self.lower = self.page.axes(LEFT, 3.2, WIDTH, 1.6, sharex=self.upper)
        self.upper.tick_params(labelbottom=False)
        self.upper.set_ylabel(quantity)
        self.lower.set(xlabel="Distance (m)", ylabel=vertical)
        for axes in (self.upper, self.lower):
            axes.grid(color=INK, alpha=0.1, linewidth=0.4)
        for x, side, name in zip((0, 1), ("left", "right"), ends):
            self.upper.text(x, 1.02, name, ha=side, weight="bold", transform=self.upper.transAxes)

    def observed(self, distance_m: Floats, values: Floats) -> None:
        if np.isfinite(values).any():
            size = 3 if distance_m.size < 200 else 1.5
            self.upper.plot(
                distance_m,
                values,
                "o",
                color=INK,
                markerfacecolor="white",
                markersize=size,
                markeredgewidth=0.5,
                label="Observed",
            )

    def computed(self, distance_m: Floats, values: Floats, regional: Floats) -> None:
        self.upper.plot(distance_m, values, color=COMPUTED, linewidth=1.2, label="Computed")
        if regional.any():
            self.upper.plot(
                distance_m, regional, "--", color=FAINT, linewidth=0.8, label="Regional field"
            )
        self.upper.set_xlim(distance_m[0], distance_m[-1])

    def finish(self, footnote: str) -> Page:
        self.page.legend([self.upper, self.lower], LEFT, 5.25, columns=5)
        self.page.footnote(LEFT, footnote)
        return self.page


def draw_bodies(
    axes: Axes,
    bodies: Sequence[Body],
    captions: Sequence[str],
    distance_m: Floats,
    ground_masl: Floats,
) -> None:
    """Down to the deepest body, or as far as the profile can tell anything."""
    deepest = min(
        (body.outline.bounds[1] for body in bodies if not body.outline.is_empty), default=-np.inf
    )
    bottom = min(max(deepest, ground_masl.min() - 0.35 * np.ptp(distance_m)), ground_masl.min() - 1)
    height = ground_masl.max() - bottom
    axes.set_ylim(bottom - 0.05 * height * (bottom == deepest), ground_masl.max() + 0.08 * height)
    axes.plot(distance_m, ground_masl, color=INK, linewidth=0.9, label="Ground")
    labels, (west, east), (low, high) = Labeller(axes), axes.get_xlim(), axes.get_ylim()
    for index, (body, caption) in enumerate(zip(bodies, captions)):
        shown = body.outline.intersection(box(west, low, east, high))
        colour = INTERVAL_COLOURS[index % len(INTERVAL_COLOURS)]
        for part in parts_of(shown):
            axes.add_patch(area_patch(part, facecolor=colour, edgecolor=INK, linewidth=0.5))
        if not shown.is_empty:
            middle, text = (
                shown.representative_point().coords[0],
                f"{shortened(body.name, 24)}\n{caption}",
            )
            if not labels.label(middle, text, 0.0, size=6.5):
                labels.label(middle, text, 6.0, size=6.5)
