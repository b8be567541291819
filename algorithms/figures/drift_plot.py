"""A gravimeter's drift, with the repeated stations that show it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..geophysics.clock import DAY_S, is_dated, moment_at
from ..geophysics.gravity.drift import Adjustment
from .colours import COMPUTED, FAINT, INK, NEGATIVE
from .page import Page, literal, shortened

_MOST_RUNS = 24


def drift_plot(found: Adjustment, names: Sequence[str], base: int, note: str) -> Page:
    """A panel a run. Of very many, those that fit worst are shown."""
    visits = found.visits
    runs = [np.flatnonzero(visits.run == run) for run in range(visits.run.max() + 1)]
    worst = np.argsort([-np.abs(found.residual_mgal[rows]).max() for rows in runs], kind="stable")
    shown, columns = [runs[run] for run in np.sort(worst[:_MOST_RUNS])], 1 + (len(runs) > 1)
    page, panels = Page(8.2, 1.5 + 1.9 * math.ceil(len(shown) / columns)), []
    page.heading(0.85, "Drift of the gravimeter", note)
    repeated = np.bincount(visits.station)[visits.station] > 1
    for index, rows in enumerate(shown):
        step = 7.8 / columns
        axes = page.axes(
            0.85 + step * (index % columns), 0.75 + 1.9 * (index // columns), step - 0.8, 1.3
        )
        day = visits.time_s[rows[0]] // DAY_S * DAY_S
        hours, drift = (visits.time_s[rows] - day) / 3600, found.drift_mgal[rows]
        axes.plot(hours, drift, color=COMPUTED, label="Drift that is taken out")
        at_base = visits.station[rows] == base
        for chosen, label, style in (
            (
                at_base,
                f"Base station ({literal(shortened(names[base], 20))})",
                {"marker": "s", "color": INK},
            ),
            (repeated[rows] & ~at_base, "Repeated station", {"marker": "o", "color": NEGATIVE}),
            (~repeated[rows] & ~at_base, "Read once", {"marker": "|", "color": FAINT}),
        ):
            if chosen.any():
                axes.plot(
                    hours[chosen],
                    (drift + found.residual_mgal[rows])[chosen],
                    linestyle="none",
                    markersize=4,
                    label=label,
                    **style,
                )
        low, high = axes.get_ylim()
        spare = max(0.02 - (high - low), 0) / 2
        axes.set(
            ylim=(low - spare, high + spare), ylabel="mGal", xlabel="Hour on the meter's clock"
        )
        axes.set_title(
            f"{moment_at(day):%Y-%m-%d}" if is_dated(day) else f"Run {index + 1}",
            size=8.5,
            loc="left",
        )
        axes.grid(color=INK, alpha=0.1, linewidth=0.4)
        panels.append(axes)
    page.legend(panels, 0.85, page.height - 0.65, columns=4)
    scatter = (
        f" They scatter by {found.repeatability_mgal:.4f} mGal."
        if math.isfinite(found.repeatability_mgal)
        else ""
    )
    some = (
        f" Of {len(runs)} runs, the {len(shown)} that fit worst are shown."
        if len(runs) > len(shown)
        else ""
    )
    page.footnote(0.85, f"Each point is a visit, less its station's gravity.{scatter}{some}")
    return page
