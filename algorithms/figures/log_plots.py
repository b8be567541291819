"""Temperature logs, each with its fitted gradient."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..geophysics.heat.holes import Hole
from .colours import COMPUTED, INK, QUIET, WARNING
from .page import Page, shortened

_COLUMNS, _ROWS = 4, 2


def log_pages(holes: Sequence[Hole], note: str) -> Iterator[Page]:
    """The disturbed logs come first."""
    ordered, count = sorted(holes, key=lambda hole: not hole.flow), _COLUMNS * _ROWS
    for first in range(0, len(ordered), count):
        page, panels = Page(11.69, 8.27), []
        page.heading(0.8, "Temperature logs", note)
        for index, hole in enumerate(ordered[first : first + count]):
            left, top = 0.8 + 2.75 * (index % _COLUMNS), 1.15 + 3.5 * (index // _COLUMNS)
            axes = page.axes(
                left, top, 2.1, 2.45, xlabel="Temperature (°C)", ylabel="Vertical depth (m)"
            )
            marker = "." if hole.depth_m.size < 60 else ""
            axes.plot(
                hole.temperature_c,
                hole.depth_m,
                color=INK,
                linewidth=0.9,
                marker=marker,
                label="Log",
            )
            ends, whole = hole.depth_m[hole.used][[0, -1]], np.array([0, hole.depth_m[-1]])
            axes.axhspan(
                *ends, color=COMPUTED, alpha=0.1, linewidth=0, label="Interval that is fitted"
            )
            axes.margins(x=0.1)
            axes.set(xlim=axes.get_xlim(), ylim=(1.03 * whole[1], 0))
            axes.plot(
                hole.line.intercept + hole.line.slope * whole,
                whole,
                "--",
                color=COMPUTED,
                linewidth=0.9,
                label="Gradient",
            )
            axes.grid(color=INK, alpha=0.1, linewidth=0.4)
            page.text(left, top - 0.55, shortened(hole.well.name, 26), weight="bold")
            page.text(left, top - 0.37, _figures(hole), size=7, color=QUIET)
            page.text(
                left,
                top - 0.2,
                f"Disturbed by {hole.flow}" if hole.flow else "",
                size=7,
                color=WARNING,
            )
            panels.append(axes)
        page.legend(panels, 0.8, 7.65, columns=3)
        page.footnote(
            0.8,
            "Before any correction for topography, past climate or erosion. A change of rock "
            "bends a log as flowing water does, unless conductivities are given.",
        )
        yield page


def _figures(hole: Hole) -> str:
    error = f" ± {1000 * hole.line.error:.1f}" if math.isfinite(hole.line.error) else ""
    flow = f", {1000 * hole.heat_flow_w_m2:.0f} mW/m²" if math.isfinite(hole.heat_flow_w_m2) else ""
    return f"{1000 * hole.line.slope:.1f}{error} °C/km{flow}"
