"""The curves of head-on profiles, with their crossovers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..geophysics.arrays import Floats
from ..geophysics.dc.head_on import HeadOnCurves
from .colours import CIRCUIT_COLOURS, CROSSOVER_COLOURS, FAINT, INK, WARNING
from .page import Page, plain_number

_LEFT, _WIDTH, _UPPER, _LOWER, _TOP, _GAP = 0.9, 7.0, 0.8, 1.6, 0.75, 0.62


def head_on_page(
    title: str,
    measured: Sequence[HeadOnCurves],
    computed: Sequence[HeadOnCurves],
    note: str,
    footnote: str,
) -> Page:
    """A pair of panels for each AB/2. With `computed` curves, the measured ones are points."""
    each = _UPPER + _LOWER + _GAP
    page, panels = Page(_LEFT + _WIDTH + 0.3, _TOP + each * len(measured) + 0.75), []
    page.heading(_LEFT, title, note)
    centres = np.concatenate([curves.centre_m for curves in measured])
    margin = 0.02 * np.ptp(centres) + 1
    limits = centres.min() - margin, centres.max() + margin
    for index, curves in enumerate(measured):
        top = _TOP + each * index
        page.text(_LEFT, top - 0.18, f"AB/2 = {plain_number(curves.ab2_m)} m", weight="bold")
        upper = page.axes(_LEFT, top, _WIDTH, _UPPER - 0.06, xlim=limits, xticklabels=[])
        lower = page.axes(_LEFT, top + _UPPER, _WIDTH, _LOWER, xlim=limits)
        upper.set_ylabel("AB (Ωm)")
        lower.set_ylabel("Difference (Ωm)")
        lower.axhline(0, color=FAINT, linewidth=0.5)
        _draw(upper, lower, curves, {"marker": "o", "linestyle": "" if computed else "-"}, "")
        if computed:
            _draw(upper, lower, computed[index], {}, ", computed")
        else:
            _mark(upper, lower, curves)
        upper.margins(y=0.15)
        panels += [upper, lower]
    panels[-1].set_xlabel("Distance of the centre (m)")
    page.legend(panels, _LEFT, page.height - 0.85, columns=4)
    page.footnote(_LEFT, footnote)
    return page


def _draw(upper: Axes, lower: Axes, curves: HeadOnCurves, style: dict[str, str], end: str) -> None:
    shown: list[tuple[Axes, str, Floats]] = [
        (upper, "AB", curves.ab_ohmm),
        (lower, "AC", curves.ac_ohmm - curves.ab_ohmm),
        (lower, "BC", curves.bc_ohmm - curves.ab_ohmm),
    ]
    for axes, circuit, values in shown:
        label = circuit + (" − AB" if circuit != "AB" else "") + end
        colour = CIRCUIT_COLOURS[circuit]
        axes.plot(curves.centre_m, values, color=colour, ms=2.5, lw=1, label=label, **style)


def _mark(upper: Axes, lower: Axes, curves: HeadOnCurves) -> None:
    band = curves.noise / np.sqrt(2) * 3 * curves.ab_ohmm
    lower.fill_between(
        curves.centre_m, -band, band, color=FAINT, alpha=0.15, linewidth=0, label="Within the noise"
    )
    if (fails := curves.fails_check).any():
        label = "AB is not the mean of AC and BC"
        upper.plot(curves.centre_m[fails], curves.ab_ohmm[fails], "x", color=WARNING, label=label)
    lower.margins(y=0.18)
    for one in curves.crossovers:
        colour = CROSSOVER_COLOURS[one.kind]
        lower.axvline(one.distance_m, color=colour, linewidth=0.6, linestyle="--")
        lower.plot(
            one.distance_m,
            0,
            "D",
            markerfacecolor="white" if one.is_doubtful else colour,
            markeredgecolor=colour if one.is_doubtful else INK,
            label=f"{one.kind.capitalize()} crossover{', doubtful' if one.is_doubtful else ''}",
        )
        lower.text(
            one.distance_m,
            0.97,
            f" {plain_number(round(one.distance_m))} m",
            transform=lower.get_xaxis_transform(),
            va="top",
            size=7,
            color=colour,
        )
