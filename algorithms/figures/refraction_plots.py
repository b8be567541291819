"""A refraction line's section, and its travel times."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..geophysics.refraction.intercepts import Branch
from ..geophysics.refraction.tomography import VelocitySection
from .annotations import draw_contours
from .colours import INK, TARGET, TRACE_COLOURS, linear_scale
from .maps import Setting
from .page import HALO, Page
from .section_drawing import SectionContent
from .sections import SectionFigure, Sheet

_LEFT, _WIDTH = 0.85, 8.2


def fit_sentence(model: VelocitySection) -> str:
    return (
        f"{model.computed_s.size:,} arrivals are fitted within {1000 * model.rms_s:.2g} ms, or "
        f"{model.rms:.2f} times their errors."
    )


def velocity_page(
    model: VelocitySection, content: SectionContent, branches: Sequence[Branch], setting: Setting
) -> Page:
    section, spread = content.section, model.spread
    sheet = Sheet(_WIDTH, 3.0, has_locator=False, is_on_map=bool(setting.crs_name))
    figure = SectionFigure(section, setting, 1.0, (), sheet)
    if content.scale:
        figure.image(content.scale)
    axes, panel, labels = figure.panels[0]
    marks = {"zorder": 8, "clip_on": False, "color": INK}
    pegs, shots = spread.stations_m, np.unique(spread.shot_m)
    axes.plot(pegs, spread.ground_at(pegs), "|", markersize=4, label="Geophone", **marks)
    axes.plot(shots, spread.ground_at(shots), "*", ms=8, mfc=TARGET, mew=0.5, label="Shot", **marks)
    for one in branches:
        for top in spread.ground_at(np.array(one.shot_m)) - one.top_m[1:]:
            ends = one.shot_m + one.side * np.array([0, section.profile.length_m / 45])
            axes.plot(
                ends, [top, top], color=INK, path_effects=HALO, label="Layer by intercept time"
            )
    draw_contours(axes, labels, content.contours(panel))
    said = (
        "Smooth tomography, faded below the deepest rays. A slow layer under a fast one is unseen."
    )
    return figure.finish((), np.zeros((0, 2)), f"{said} {fit_sentence(model)}")


def arrivals_page(model: VelocitySection, note: str) -> Page:
    page, spread = Page(_LEFT + _WIDTH + 1.15, 7.0), model.spread
    page.heading(_LEFT, f"First arrivals and rays of {spread.name}", note)
    times = page.axes(_LEFT, 0.6, _WIDTH, 3.3, xlim=spread.spread_m, ylabel="Time (ms)")
    for number, shot in enumerate(np.unique(spread.shot_m)):
        rows, colour = (
            np.flatnonzero(spread.shot_m == shot),
            TRACE_COLOURS[number % len(TRACE_COLOURS)],
        )
        at, order = (
            np.r_[spread.geophone_m[rows], shot],
            np.argsort(np.r_[spread.geophone_m[rows], shot]),
        )
        times.plot(at[:-1], 1000 * spread.time_s[rows], ".", color=colour, ms=3.5, label="Picked")
        computed = 1000 * np.r_[model.computed_s[rows], 0]
        times.plot(at[order], computed[order], color=colour, linewidth=0.6, label="Computed")
    times.set_ylim(bottom=0)
    rays = page.axes(_LEFT, 4.25, _WIDTH, 1.8, xlim=spread.spread_m, xlabel="Distance (m)")
    rays.set_ylabel("Elevation (m a.s.l.)" if len(spread.ground) else "Height (m)")
    along, depth = model.lattice.nodes.T.reshape(2, *model.lattice.shape)
    coverage = np.where(model.coverage_m > 0, model.coverage_m, np.nan)
    scale = linear_scale(coverage, "Length of rays", "m", "YlGnBu")
    rays.pcolormesh(
        along, spread.ground_at(along) - depth, coverage.reshape(along.shape),
        cmap=scale.colormap, norm=scale.norm, shading="nearest",
    )  # fmt: skip
    page.colour_bar(scale, _LEFT + _WIDTH + 0.2, 4.25, 0.16, 1.8)
    page.legend([times], _LEFT, 6.5, 2)
    page.footnote(_LEFT, f"Each shot has a colour. {fit_sentence(model)}")
    return page
