"""How well a survey's sites are fitted, how far their MT is shifted, and how deep they see."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..geophysics.inversion.model import SiteModel
from .colours import INK, METHOD_COLOURS
from .page import Page, plain_number


def draw_quality(models: Sequence[SiteModel]) -> Page | None:
    """A histogram of each that is known; None if none is."""
    measures = (
        ("Misfit (RMS)", [model.rms for model in models], 1.0),
        ("Static shift", [model.static_shift for model in models], 1.0),
        ("Depth of investigation (km)", [model.doi_m / 1000 for model in models], None),
    )
    panels = [(title, [v for v in values if v > 0], ideal) for title, values, ideal in measures]
    panels = [panel for panel in panels if panel[1]]
    if not panels:
        return None
    page = Page(7.0, 1.9)
    step = 6.9 / max(len(panels), 2)
    for index, (title, values, ideal) in enumerate(panels):
        axes = page.axes(0.5 + step * index, 0.1, step - 0.5, 1.35, xscale="log", xlabel=title)
        low, high = min(*values, ideal or np.inf) / 1.5, max(*values, ideal or 0) * 1.5
        axes.hist(values, np.geomspace(low, high, 25), color=METHOD_COLOURS["TEM"])
        if ideal:
            axes.axvline(ideal, color=INK, linewidth=0.7, linestyle="--")
        marks = (1, 1.5, 2, 3, 5, 7) if high < 6 * low else (1, 2, 5) if high < 100 * low else (1,)
        axes.xaxis.set_major_locator(LogLocator(subs=marks, numticks=20))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value)))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.set_ylabel("" if index else "Sites")
    return page
