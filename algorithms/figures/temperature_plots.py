"""Logs of temperature beside what a model expects of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..geophysics.arrays import Floats
from ..geophysics.geology.wells import Well
from ..geophysics.steam import boiling_with_depth_c
from ..geophysics.temperature.ensemble import Check
from .colours import COMPUTED, FAINT, INK, QUIET, TRACE_COLOURS
from .page import Page, literal, shortened

_MOST_PANELS, _COLUMNS = 24, 4


def draw_expected(axes: Axes, depth_m: Floats, temperature_c: Floats, label: str) -> None:
    """`temperature_c` is low, likeliest and high (3, n). The axes run down from the ground."""
    low, best, high = temperature_c
    axes.fill_betweenx(
        depth_m, low, high, color=COMPUTED, alpha=0.18, lw=0, label="Its range, 8 times in 10"
    )
    axes.plot(
        best,
        depth_m,
        color=COMPUTED,
        marker="_" if depth_m.size < 2 else "",
        linewidth=1.2,
        label=label,
    )
    axes.grid(color=INK, alpha=0.1, linewidth=0.4)


def expected_log_page(
    name: str,
    md_m: Floats,
    temperature_c: Floats,
    events: Sequence[tuple[float, str]],
    note: str,
    size: tuple[float, float] = (6.5, 6.5),
) -> Page:
    """Without a `name` it has no heading, as in a report."""
    page, top = Page(*size), 0.6 if name else 0.12
    if name:
        page.heading(0.75, f"Expected temperature in {name}", note)
    axes = page.axes(
        0.75,
        top,
        0.5 * size[0],
        size[1] - top - 0.8,
        xlabel="Temperature (°C)",
        ylabel="Along the hole (m)",
    )
    draw_expected(axes, md_m, temperature_c, "Likeliest")
    axes.set(xlim=(0, None), ylim=(md_m[-1], 0))
    free, gap = 0.0, 0.15 * md_m[-1] / (size[1] - top - 0.8)
    for at, words in events:
        axes.axhline(at, color=FAINT, linewidth=0.5)
        if (free := max(at, free) + gap) < md_m[-1] + 2 * gap:
            axes.text(
                1.02,
                free - gap,
                literal(shortened(words, 42)),
                size=7,
                va="center",
                transform=axes.get_yaxis_transform(),
            )
    page.legend([axes], 0.75, size[1] - 0.28, columns=2)
    return page


def logs_page(wells: Sequence[Well]) -> Page:
    """The hottest log of each well, in vertical depth. The deepest wells are named."""
    page, deepest = Page(6.6, 4.0), 1.0
    axes = page.axes(0.7, 0.12, 4.2, 3.35, xlabel="Temperature (°C)", ylabel="Vertical depth (m)")
    logs = [(well, max(well.logs, key=lambda log: log.temperature_c.max())) for well in wells]
    for index, (well, log) in enumerate(sorted(logs, key=lambda pair: -pair[1].md_m[-1])):
        depth, count = well.vertical_depth_m(log.md_m), len(TRACE_COLOURS)
        named = {
            "color": TRACE_COLOURS[index % count],
            "linestyle": "-" if index < count else "--",
            "label": " " + literal(shortened(well.name, 20)),
        }
        style = named if index < 2 * count else {"color": FAINT, "zorder": 1}
        axes.plot(
            log.temperature_c, depth, marker="." if depth.size < 4 else "", linewidth=1.1, **style
        )
        deepest = max(deepest, depth.max())
    axes.set(xlim=(0, 1.1 * axes.get_xlim()[1]), ylim=(1.04 * deepest, 0))
    depths = np.linspace(0, 1.04 * deepest, 100)
    axes.plot(boiling_with_depth_c(depths), depths, ":", color=FAINT, label="Boiling point")
    axes.grid(color=INK, alpha=0.1, linewidth=0.4)
    page.legend([axes], 5.05, 0.12, columns=1)
    return page


def check_page(checks: Sequence[Check], verdict: str, note: str) -> Page:
    """The deepest wells first."""
    shown = sorted(checks, key=lambda check: -check.profile.depth_m[-1])[:_MOST_PANELS]
    columns = min(max(len(shown), 3), _COLUMNS if len(shown) <= 12 else 6)
    rows = math.ceil(len(shown) / columns)
    page, panels = Page(0.5 + 2.2 * columns, 1.45 + 2.75 * rows), []
    page.heading(0.75, "Each well, as predicted without it", note)
    for index, check in enumerate(shown):
        left, top, own = (
            0.75 + 2.2 * (index % columns),
            0.95 + 2.75 * (index // columns),
            check.profile,
        )
        axes = page.axes(
            left,
            top,
            1.62,
            1.95,
            xlabel="Temperature (°C)",
            ylabel="" if index % columns else "Depth (m)",
        )
        draw_expected(axes, own.depth_m, check.predicted_c, "Predicted")
        axes.errorbar(
            own.temperature_c,
            own.depth_m,
            xerr=own.error_c,
            fmt=".-",
            color=INK,
            ms=3,
            lw=0.7,
            label="Measured",
        )
        axes.set(
            xlim=(0, 1.08 * max(own.temperature_c.max(), check.predicted_c.max())),
            ylim=(1.04 * own.depth_m[-1] + 1, 0),
        )
        depths = np.linspace(0, 1.04 * own.depth_m[-1], 60)
        axes.plot(
            boiling_with_depth_c(depths), depths, ":", color=FAINT, lw=0.9, label="Boiling point"
        )
        axes.tick_params(labelsize=7)
        page.text(left, top - 0.34, shortened(own.name, 22), weight="bold")
        page.text(
            left,
            top - 0.17,
            f"Missed by {np.abs(check.miss_c).mean():.0f} °C on average",
            size=7,
            color=QUIET,
        )
        panels.append(axes)
    page.legend(panels, 0.75, page.height - 0.75, columns=4)
    more = (
        f" The {len(shown)} deepest of {len(checks)} are shown." if len(checks) > len(shown) else ""
    )
    page.footnote(0.75, verdict + more)
    return page
