"""A page for one site: its data, fit, residuals and model."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import TICKDOWN, TICKLEFT, Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..geophysics.arrays import Floats
from ..geophysics.earth import LayeredEarth
from ..geophysics.inversion.model import SiteModel
from ..geophysics.inversion.terms import FitCurve
from ..geophysics.progress import Progress, watched
from .colours import FAINT, INK, METHOD_COLOURS, WARNING
from .page import Page, literal, plain_number, save_pages

# A TEM gate at time t senses about as deep as MT at period t / 0.2 (Sternberg and others, 1988).
TEM_TIME_PER_PERIOD = 0.2
_LEFT, _WIDTH, _TOP, _BOTTOM = 0.85, 6.3, 1.25, 7.45


def write_sounding_sheets(
    path: Path, models: Sequence[SiteModel], note: str, caption: str, progress: Progress
) -> None:
    save_pages(path, (sounding_sheet(model, note) for model in watched(models, progress)), caption)


def sounding_sheet(model: SiteModel, note: str = "") -> Page:
    page = Page(11.69, 8.27)
    names = " + ".join(
        f"{name} ({method})" for name, method in zip(model.station_names, model.methods)
    )
    page.heading(_LEFT, names or model.name, note)
    page.text(_LEFT, 0.48, model_facts(model), size=9)
    page.text(_LEFT, 0.7, textwrap.fill(model.status, 165, max_lines=2), size=8.5)
    # VES has its own abscissa, so it gets its own panels.
    families = [[c for c in model.curves if (c.method == "VES") == ves] for ves in (False, True)]
    families = [family for family in families if family]
    height = (_BOTTOM - _TOP + 0.6) / max(len(families), 1)
    for index, curves in enumerate(families):
        _data_panels(page, curves, _TOP + index * height, height - 0.6)
    if model.earth:
        _model_panel(page.axes(8.05, _TOP, 3.2, _BOTTOM - _TOP), model, model.earth)
    return page


def model_facts(model: SiteModel) -> str:
    source = {"given": "given", "neighbours": "from neighbours"}.get(model.shift_source)
    facts = (
        (model.rms, f"RMS misfit {model.rms:.2f}"),
        (
            model.static_shift,
            f"static shift {model.static_shift:.2f} ({source or 'from ' + model.shift_source})",
        ),
        (model.doi_m, f"depth of investigation {float(f'{model.doi_m:.2g}'):,.0f} m"),
        (model.elevation_masl, f"elevation {model.elevation_masl:,.0f} m a.s.l."),
    )
    return "   ·   ".join(text for value, text in facts if math.isfinite(value))


def _data_panels(page: Page, curves: list[FitCurve], top: float, height: float) -> None:
    methods = {curve.method for curve in curves}
    shares = np.array([0.56, 0.26, 0.18] if "MT" in methods else [0.78, 0.22])
    tops = top + height * (np.cumsum(shares) - shares)
    first = page.axes(_LEFT, top, _WIDTH, height * shares[0] - 0.08, xscale="log", yscale="log")
    panels = [first] + [
        page.axes(_LEFT, start, _WIDTH, height * share - 0.08, sharex=first)
        for start, share in zip(tops[1:], shares[1:])
    ]
    for index, curve in enumerate(curves):
        stretch = 1 / TEM_TIME_PER_PERIOD if curve.method == "TEM" and "MT" in methods else 1.0
        marker = "osDv^"[sum(other.method == curve.method == "TEM" for other in curves[:index]) % 5]
        _curve(panels[curve.is_phase], panels[-1], curve, curve.abscissa * stretch, marker)
    shown = np.concatenate([c.corrected[c.used] for c in curves if not c.is_phase])
    spare = max(2.0, np.sqrt(30 * shown.min() / shown.max()))
    first.set(
        ylim=(shown.min() / spare / 1.3, shown.max() * spare), ylabel="Apparent resistivity (Ωm)"
    )
    _log_axis(first.yaxis)
    _log_axis(*(axes.xaxis for axes in panels))
    if "MT" in methods:
        panels[1].set(ylim=(0, 90), yticks=[0, 15, 30, 45, 60, 75], ylabel="Phase (°)")
    reach = min(max(3.0, *np.abs(panels[-1].get_ylim())), 12.0)
    panels[-1].axhspan(-1, 1, color=FAINT, alpha=0.2, linewidth=0)
    abscissa = {"TEM": "Time (s)", "MT": "Period (s)", "VES": "AB/2 (m)"}[curves[0].method]
    both = f"Period (s); TEM at its time / {TEM_TIME_PER_PERIOD}"
    panels[-1].set(
        ylim=(-reach, reach),
        ylabel="Residual / error",
        xlabel=both if len(methods) > 1 else abscissa,
    )
    for axes in panels:
        axes.grid(color=INK, alpha=0.12, linewidth=0.4)
        axes.tick_params(labelbottom=axes is panels[-1])
    handles, labels = first.get_legend_handles_labels()
    entries = dict(zip(labels, handles))
    first.legend(entries.values(), entries.keys(), ncol=2, loc="best")


def _curve(axes: Axes, residuals: Axes, curve: FitCurve, abscissa: Floats, marker: str) -> None:
    colour, used = METHOD_COLOURS[curve.method], curve.used
    value = curve.corrected
    points = {"linestyle": "none", "marker": marker, "markersize": 3.5, "markeredgewidth": 0.7}
    if np.any(np.abs(curve.factor - 1) > 0.005):
        label = "Before shift correction"
        axes.plot(abscissa[used], curve.observed[used], ".", color=colour, alpha=0.3, label=label)
    axes.errorbar(
        abscissa[used], value[used], (curve.error / curve.factor)[used],
        color=colour, elinewidth=0.7, label=literal(curve.label), **points,
    )  # fmt: skip
    if np.any(~used & np.isfinite(value)):
        axes.plot(abscissa[~used], value[~used], "x", color=FAINT, markersize=4, label="Masked")
    if curve.outlier.any():
        wild = {"color": WARNING, "markerfacecolor": "none", "markersize": 8, "label": "Outlier"}
        axes.plot(abscissa[curve.outlier], value[curve.outlier], "o", **wild)
    axes.plot(
        *curve.response_line(abscissa), color=INK, linewidth=1, label="Model response", zorder=5
    )
    residual = np.clip(curve.residual, -11.5, 11.5)
    fill = "none" if curve.is_phase else colour
    residuals.plot(abscissa[used], residual[used], color=colour, markerfacecolor=fill, **points)


def _model_panel(axes: Axes, model: SiteModel, earth: LayeredEarth) -> None:
    deepest = np.nanmax([model.doi_m, earth.top_m[-1] * (model.kind != "smooth"), 1.0])
    first = earth.thickness_m[0] if earth.thickness_m.size else deepest / 30
    edges = np.concatenate([[first / 3], earth.top_m[1:], [3 * max(deepest, earth.top_m[-1])]])
    depth = np.repeat(edges, 2)[1:-1]
    axes.plot(
        np.repeat(earth.resistivity_ohmm, 2),
        depth,
        color=INK,
        label=f"{model.kind.capitalize()} model",
    )
    if model.resistivity_range_ohmm is not None:
        low, high = np.repeat(model.resistivity_range_ohmm, 2, axis=0).T
        axes.fill_betweenx(
            depth,
            low,
            high,
            color=METHOD_COLOURS["TEM"],
            alpha=0.18,
            linewidth=0,
            label="95% range",
        )
    if model.equivalence and earth.thickness_m.size:
        middle = np.sqrt(earth.resistivity_ohmm[1:] * earth.resistivity_ohmm[:-1])
        label = "95% range of a boundary"
        axes.vlines(middle, *model.equivalence.bottom_m.T, color=METHOD_COLOURS["MT"], label=label)
    if model.doi_m > 0:
        axes.axhspan(model.doi_m, edges[-1], color="white", alpha=0.65, zorder=3, linewidth=0)
        axes.axhline(
            model.doi_m,
            color=INK,
            linestyle="--",
            linewidth=0.8,
            label="Depth of investigation",
            zorder=4,
        )
    seen = earth.resistivity_ohmm[earth.top_m <= deepest]
    axes.set(
        xscale="log", yscale="log", xlim=(seen.min() / 10, seen.max() * 10),
        ylim=(2.5 * deepest, edges[0]), xlabel="Resistivity (Ωm)", ylabel="Depth (m)",
    )  # fmt: skip
    _log_axis(axes.xaxis)
    _log_axis(axes.yaxis)
    axes.grid(color=INK, alpha=0.12, linewidth=0.4)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, borderaxespad=0.2, columnspacing=1)


def _log_axis(axis: Axis, *sharing: Axis) -> None:
    """Of an axis whose limits are final, and of those that share them."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,), numticks=20))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: plain_number(value).replace("1e−05", "0.00001"))
    )
    minor = [value for value in axis.get_minorticklocs() if low <= value <= high]
    axis.set_minor_locator(NullLocator())
    for each in (axis, *sharing):
        _minor_ticks(each, minor)


def _minor_ticks(axis: Axis, values: Sequence[float]) -> None:
    """As the markers of one line. matplotlib's own are five artists each, and half of a page."""
    is_x, axes, edge = axis.axis_name == "x", axis.axes, [0.0] * len(values)
    ticks = Line2D(
        *((values, edge) if is_x else (edge, values)),
        transform=axes.get_xaxis_transform() if is_x else axes.get_yaxis_transform(),
        marker=TICKDOWN if is_x else TICKLEFT,
        markersize=2,
        markeredgewidth=0.6,
        color="black",
        linestyle="none",
        zorder=-1,
    )
    axes.figure.add_artist(ticks)
