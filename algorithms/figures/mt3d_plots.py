"""How a 3D model fits its MT data, and how its inversion came to that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ..geophysics.arrays import Flags, Floats
from ..geophysics.mt3d.data import SurveyData
from ..geophysics.mt3d.inversion import Iteration
from ..geophysics.mt3d.misfit import Comparison
from ..geophysics.soundings.mt import apparent_resistivity
from .colours import FAINT, INK, METHOD_COLOURS, QUIET, RMS_SCALE, WARNING
from .page import Page, literal, plain_number, shortened

_BANDS_A_DECADE, _MOST_NAMES, _ACROSS, _DOWN = 3, 90, 4, 4
_MODES = (
    ("xy", (0, 1), 1, METHOD_COLOURS["MT"], "o"),
    ("yx", (1, 0), -1, METHOD_COLOURS["TEM"], "s"),
)
_PLAIN = FuncFormatter(lambda value, _: plain_number(value))


@dataclass(frozen=True, eq=False)
class SurveyFit:
    """`error` has the floors in it. Sites that are not `is_fitted` had no weight."""

    names: Sequence[str]
    places: Floats
    data: SurveyData
    error: Floats
    fit: Comparison
    is_fitted: Flags


def fit_page(
    survey: SurveyFit, history: Sequence[Iteration], target_rms: float, footnote: str, note: str
) -> Page:
    page = Page(8.2, 8.6)
    page.heading(0.85, "Fit of the 3D model", note)
    _convergence(page.axes(0.85, 0.75, 2.9, 2.3), history, target_rms)
    _map(page.axes(4.55, 0.75, 2.6, 2.3), survey)
    for top, rows, title in ((3.85, slice(2), "Impedance"), (5.95, slice(2, 3), "Tipper")):
        axes = page.axes(0.85, top, 6.3, 1.75)
        axes.set_title(f"{title}, by site and period", size=8.5, loc="left")
        _by_period(axes, survey, rows)
        axes.tick_params(labelbottom=title == "Tipper")
    page.colour_bar(RMS_SCALE, 7.35, 3.85, 0.14, 3.85)
    page.footnote(0.85, f"{footnote} Grey is no data.")
    return page


def _convergence(axes: Axes, history: Sequence[Iteration], target_rms: float) -> None:
    axes.plot([one.rms for one in history], color=INK, label="All sites, outliers tamed")
    axes.plot([one.median_rms for one in history], color=METHOD_COLOURS["MT"], label="Median site")
    axes.axhline(target_rms, color=FAINT, linestyle="--", linewidth=0.8, label="Target")
    for step, (before, now) in enumerate(zip(history, history[1:]), start=1):
        if now.floor != before.floor:
            axes.axvline(
                step - 0.5, color=FAINT, linestyle=":", label=f"Floor lowered to {now.floor:.1%}"
            )
    axes.set(yscale="log", xlabel="Iteration", ylabel="Misfit (RMS)")
    axes.set_ylim(top=1.6 * axes.get_ylim()[1])
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7), numticks=20))
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_title("Convergence", size=8.5, loc="left")
    axes.legend(loc="upper right", frameon=True, edgecolor="none")


def _map(axes: Axes, survey: SurveyFit) -> None:
    east, north = survey.places.T / 1000
    style = {
        "cmap": RMS_SCALE.colormap,
        "norm": RMS_SCALE.norm,
        "edgecolors": INK,
        "linewidths": 0.4,
    }
    axes.scatter(east, north, min(40, 3000 / east.size), survey.fit.rms, **style)
    for row in np.flatnonzero(~survey.is_fitted):
        name = literal(shortened(survey.names[row], 12))
        axes.annotate(
            name, (east[row], north[row]), (4, 3), textcoords="offset points", size=6, color=WARNING
        )
    axes.set(xlabel="Easting (km)", ylabel="Northing (km)")
    axes.set_aspect("equal", "datalim")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4))
        axis.set_major_formatter(_PLAIN)
    axes.set_title("Each site", size=8.5, loc="left")


def _by_period(axes: Axes, survey: SurveyFit, rows: slice) -> None:
    data, square = survey.data, np.abs(survey.fit.residual[:, rows]) ** 2 / 2
    logarithm = np.log10(data.period_s)
    span = max(float(np.ptp(logarithm)), 0.1)
    count = max(min(round(_BANDS_A_DECADE * span), int(np.median(np.bincount(data.site))) - 1), 1)
    edges = (
        np.arange(data.site_count + 1) - 0.5,
        logarithm.min() + np.linspace(-0.01, span + 0.01, count + 1),
    )
    total, used = (
        np.histogram2d(data.site, logarithm, edges, weights=values.sum(axis=(1, 2)))[0]
        for values in (np.nan_to_num(square), np.isfinite(square))
    )
    rms = np.ma.masked_where(used == 0, np.sqrt(total / np.maximum(used, 1)))
    axes.set(facecolor="#d9d9d9", yscale="log", ylabel="Period (s)")
    axes.pcolormesh(edges[0], 10 ** edges[1], rms.T, cmap=RMS_SCALE.colormap, norm=RMS_SCALE.norm)
    axes.invert_yaxis()
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_minor_formatter(NullFormatter())
    named = range(0, data.site_count, math.ceil(data.site_count / _MOST_NAMES))
    axes.set_xticks(named)
    axes.set_xticklabels(
        [literal(shortened(survey.names[row], 10)) for row in named], rotation=90, size=5
    )
    for row, label in zip(named, axes.get_xticklabels()):
        label.set_color(INK if survey.is_fitted[row] else WARNING)


def curve_pages(survey: SurveyFit, note: str) -> Iterator[Page]:
    """Each site's two main components, as measured and as modelled."""
    sites = np.unique(survey.data.site)
    for first in range(0, sites.size, _ACROSS * _DOWN):
        page = Page(8.27, 11.69)
        page.heading(0.7, "MT data and the 3D model's response", note)
        for index, site in enumerate(sites[first : first + _ACROSS * _DOWN]):
            left, top = 0.7 + 1.88 * (index % _ACROSS), 0.95 + 2.55 * (index // _ACROSS)
            panels = page.axes(left, top, 1.5, 1.2), page.axes(left, top + 1.25, 1.5, 0.7)
            _curves(panels, survey, site, index % _ACROSS == 0)
        page.legend(panels[:1], 0.7, 0.45, columns=2)
        page.footnote(
            0.7,
            "Points are the data, in each site's own axes, and lines the response with that site's "
            "distortion. The phase of yx has 180° added.",
        )
        yield page


def _curves(panels: Sequence[Axes], survey: SurveyFit, site: int, is_labelled: bool) -> None:
    rows = survey.data.site == site
    period = survey.data.period_s[rows]
    for name, (row, column), sign, colour, marker in _MODES:
        for values, style in (
            (
                survey.data.observed,
                {"marker": marker, "linestyle": "none", "markersize": 1.8, "label": name},
            ),
            (survey.fit.predicted, {"linewidth": 0.8}),
        ):
            impedance = sign * values[rows, row, column]
            panels[0].loglog(period, apparent_resistivity(period, impedance), color=colour, **style)
            panels[1].semilogx(period, np.angle(impedance, deg=True), color=colour, **style)
    low, high = panels[0].get_ylim()
    spare = max(np.sqrt(100 * low / high), 1)
    panels[0].set(ylim=(low / spare, high * spare), ylabel="ρa (Ωm)" if is_labelled else "")
    panels[1].set(ylim=(-10, 110), yticks=(0, 45, 90), ylabel="Phase (°)" if is_labelled else "")
    panels[1].set_xlabel("Period (s)", size=6, color=QUIET, labelpad=1)
    for axis in (panels[0].xaxis, panels[1].xaxis, panels[0].yaxis):
        axis.set_major_locator(LogLocator(numticks=4))
        axis.set_major_formatter(_PLAIN)
    for axes in panels:
        axes.minorticks_off()
        axes.tick_params(labelsize=6, length=2, pad=1, labelbottom=axes is panels[1])
    title = f"{literal(shortened(survey.names[site], 14))}, RMS {survey.fit.rms[site]:.2f}"
    panels[0].set_title(
        title, size=7.5, loc="left", pad=3, color=INK if survey.is_fitted[site] else WARNING
    )
