"""The record of the base station, with the times at which the survey was read."""

from __future__ import annotations

import numpy as np

from ..geophysics.clock import DAY_S, is_dated, moment_at
from ..geophysics.magnetics.diurnal import Diurnal
from .colours import INK, NEGATIVE, WARNING
from .page import Page

_MOST_DAYS = 12


def base_plot(diurnal: Diurnal, note: str) -> Page:
    """A panel for each day of the survey."""
    time_s = diurnal.time_s
    days = np.unique(time_s[np.isfinite(time_s)] // DAY_S)
    doubtful = np.isin(days, time_s[diurnal.caution != ""] // DAY_S)
    shown = np.sort(days[np.argsort(~doubtful, kind="stable")][:_MOST_DAYS])
    page, panels = Page(8.2, 1.35 + 1.45 * len(shown)), []
    page.heading(0.85, "Daily variation at the base", note)
    for row, day in enumerate(shown):
        axes = page.axes(0.85, 0.55 + 1.45 * row, 7.0, 1.15)
        own, read = diurnal.base_time_s // DAY_S == day, time_s // DAY_S == day
        hours = (time_s - day * DAY_S) / 3600
        axes.plot(
            diurnal.base_time_s[own] % DAY_S / 3600,
            diurnal.base_nt[own],
            ".",
            color=INK,
            markersize=1 if own.sum() > 100 else 4,
            label="Base, despiked",
        )
        for chosen, colour, label in (
            (diurnal.caution == "", NEGATIVE, "Survey readings"),
            (diurnal.caution != "", WARNING, "In a storm, or without the base"),
        ):
            minutes = np.unique(np.round(hours[read & chosen] * 120)) / 120
            if minutes.size:
                axes.plot(
                    minutes,
                    0 * minutes + 0.04,
                    "|",
                    color=colour,
                    markersize=5,
                    label=label,
                    transform=axes.get_xaxis_transform(),
                )
        date = (
            f"{moment_at(day * DAY_S):%Y-%m-%d}" if is_dated(day * DAY_S) else f"Day {day + 1:.0f}"
        )
        axes.set_ylabel(f"{date}\n(nT)")
        axes.margins(y=0.15)
        axes.grid(color=INK, alpha=0.1, linewidth=0.4)
        panels.append(axes)
    for axes in panels[-1:]:
        axes.set_xlabel("Hour on the rover's clock")
    page.legend(panels, 0.85, page.height - 0.6, columns=3)
    page.footnote(
        0.85,
        "This is what is subtracted from the readings."
        + (
            f" Of {len(days)} days, {len(shown)} are shown, the doubtful ones first."
            if len(days) > len(shown)
            else ""
        ),
    )
    return page
