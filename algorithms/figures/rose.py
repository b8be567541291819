"""A rose diagram of strikes."""

from __future__ import annotations

import numpy as np

from ..geophysics.arrays import Floats
from .colours import FAINT, INK, WARNING
from .page import HALO, Page


def rose_diagram(strike_deg: Floats, length_m: Floats, dominant_deg: float, note: str) -> Page:
    """A petal's area, not its length, is in proportion to the length of structure in it."""
    page = Page(4.6, 5.2)
    page.heading(0.3, "Strike of structures", note)
    axes = page.axes(0.55, 0.9, 3.5, 3.5, polar=True)
    axes.set(theta_zero_location="N", theta_direction=-1)
    share = np.histogram(strike_deg, 18, (0, 180), weights=length_m)[0] / length_m.sum()
    axes.bar(
        np.radians(np.arange(5, 360, 10)),
        np.sqrt(np.tile(share, 2)),
        np.radians(10),
        color=FAINT,
        edgecolor=INK,
        linewidth=0.5,
        zorder=3,
    )
    reach = 1.08 * np.sqrt(share.max())
    axes.plot(
        np.radians([dominant_deg, dominant_deg + 180]),
        [reach, reach],
        color=WARNING,
        linewidth=1,
        zorder=4,
    )
    rings = [ring for ring in (0.02, 0.1, 0.25, 0.5, 1.0) if ring < reach**2]
    axes.set_rgrids(np.sqrt(rings), [])
    across = np.radians(dominant_deg + 90)
    for ring in rings:
        axes.text(
            across,
            np.sqrt(ring),
            f"{ring:.0%}",
            size=6.5,
            ha="center",
            va="center",
            path_effects=HALO,
            zorder=5,
        )
    axes.set_thetagrids(
        range(0, 360, 30),
        [{0: "N", 90: "E", 180: "S", 270: "W"}.get(a, f"{a}°") for a in range(0, 360, 30)],
    )
    axes.set_ylim(0, reach)
    axes.grid(alpha=0.4, linewidth=0.4)
    page.footnote(
        0.3,
        f"Dominant strike {dominant_deg:03.0f}° from true north (red), over "
        f"{length_m.sum() / 1000:,.1f} km of traces. A petal's area is its share of that length.",
    )
    return page
