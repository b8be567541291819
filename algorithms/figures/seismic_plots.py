"""Plots of earthquakes: their sizes and depths, and their S times against their P times."""

from __future__ import annotations

import math

import numpy as np

from ..geophysics.arrays import Floats
from ..geophysics.seismicity.location import SpeedRatio
from ..geophysics.seismicity.statistics import FEW_EVENTS, Recurrence, classes, usual_depths_m
from .colours import COMPUTED, FAINT, INK, METHOD_COLOURS
from .page import Page


def recurrence_plot(
    magnitude: Floats, law: Recurrence | None, depth_m: Floats, deepest_m: float, note: str
) -> Page:
    """A panel for each of magnitude and depth, if it is known."""
    page, panels, left = Page(8.2, 4.5), [], 0.75
    page.heading(left, "Earthquakes by size and depth", note)
    if law:
        axes = page.axes(left, 0.8, 3.7, 2.7, yscale="log", xlabel="Magnitude", ylabel="Events")
        centres, counts = classes(magnitude)
        axes.plot(
            centres, counts, "^", color=FAINT, markersize=2.5, label="In each tenth of a magnitude"
        )
        axes.plot(
            centres,
            np.cumsum(counts[::-1])[::-1],
            "o",
            color=INK,
            markersize=2.5,
            label="Of that size or more",
        )
        axes.axvline(
            law.completeness,
            color=INK,
            linewidth=0.6,
            linestyle=":",
            label=f"Completeness, {law.completeness:g}",
        )
        axes.set_ylim(0.6, 2 * magnitude.size)
        if math.isfinite(law.b_value):
            ends = np.array([law.completeness, centres[-1]])
            axes.plot(
                ends,
                10 ** (law.a_value - law.b_value * ends),
                color=COMPUTED,
                label="Maximum likelihood",
            )
            few = ": too few" if law.count < FEW_EVENTS else ""
            axes.set_title(
                f"b = {law.b_value:.2f} ± {law.b_error:.2f}, from {law.count:,} events{few}",
                size=8.5,
                loc="left",
            )
        panels, left = [axes], 5.25
    if depth_m.size:
        axes = page.axes(left, 0.8, 2.65, 2.7, xlabel="Events", ylabel="Depth below sea level (km)")
        low, high = np.percentile(usual_depths_m(depth_m) / 1000, [0.2, 99.5]) + np.array(
            [-0.05, 0.05]
        )
        axes.hist(
            depth_m / 1000,
            np.linspace(low, high, min(depth_m.size // 6 + 5, 50)),
            orientation="horizontal",
            color=METHOD_COLOURS["TEM"],
        )
        axes.axhline(deepest_m / 1000, color=INK, linewidth=0.8, linestyle="--")
        axes.set_title(f"Nine tenths lie above {deepest_m / 1000:.3g} km", size=8.5, loc="left")
        axes.invert_yaxis()
    page.legend(panels, 0.75, 4.0, columns=2)
    return page


def wadati_plot(found: SpeedRatio, note: str) -> Page:
    page = Page(6.0, 4.7)
    page.heading(0.75, "Wadati plot", note)
    axes = page.axes(0.75, 0.8, 4.9, 3.0, xlabel="P time (s)", ylabel="S time less P time (s)")
    axes.plot(
        found.p_s,
        found.s_s - found.p_s,
        ".",
        color=INK,
        markersize=2.5,
        alpha=0.6,
        markeredgewidth=0,
    )
    ends = np.array([found.p_s.min(), found.p_s.max()])
    axes.plot(ends, (found.ratio - 1) * ends, color=COMPUTED)
    axes.set_title(
        f"Vp/Vs = {found.ratio:.3f} ± {found.error:.3f}; Poisson's ratio {found.poisson:.3f}",
        size=8.5,
        loc="left",
    )
    axes.grid(color=INK, alpha=0.1, linewidth=0.4)
    page.footnote(
        0.75, f"{found.p_s.size:,} pairs of picks. Times count from the mean of each event."
    )
    return page
