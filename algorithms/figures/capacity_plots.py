"""The capacity of a reservoir: its exceedance curves, what drives them, and the known fields."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from ..geophysics.resource.capacity import INPUTS, Capacity, Estimate, rounded
from ..geophysics.resource.power_density import KnownField, like_fields
from ..geophysics.resource.spreads import CASES, EXCEEDED
from .colours import COMPUTED, FAINT, GUIDE, HOT_FLOW, INK, METHOD_COLOURS
from .labels import Labeller
from .page import HALO, Page, plain_number

_COLOURS = (COMPUTED, GUIDE, METHOD_COLOURS["VES"])
_MOST_SWINGS = 4


def capacity_page(
    capacity: Capacity, fields: Sequence[KnownField], note: str, has_heading: bool = True
) -> Page:
    top, spreads = 0.75 if has_heading else 0.3, capacity.assumed.spreads
    has_fields = bool(capacity.by_density and "temperature" in spreads)
    page = Page(7.2, top + 3.0 + 2.55 * has_fields)
    if has_heading:
        page.heading(0.65, "Capacity, if there is a resource", note)
    _curves(page.axes(0.65, top, 2.95, 2.45), capacity.estimates)
    _swings(page.axes(4.75, top, 2.25, 2.45), capacity.estimates)
    if has_fields:
        _known_fields(page.axes(0.65, top + 3.2, 6.35, 1.85), capacity, fields)
    return page


def _power_axis(axes: Axes, estimates: Sequence[Estimate], low: float, high: float) -> None:
    units = " or ".join(dict.fromkeys(one.unit for one in estimates))
    low = max(low, high / 300)
    axes.set(xscale="log", xlim=(low / 1.15, high * 1.15), xlabel=f"Power ({units})")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 40 * low else (1, 3)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="x", color=INK, alpha=0.1, linewidth=0.4)


def _curves(axes: Axes, estimates: Sequence[Estimate]) -> None:
    for one, colour in zip(estimates, _COLOURS):
        axes.plot(
            one.curve, one.chances, color=colour, linewidth=1.5, label=f"{one.name} ({one.unit})"
        )
        axes.plot(one.cases, EXCEEDED, "o", color=colour, markersize=3.5)
    for case, power, chance in zip(CASES, estimates[0].cases, EXCEEDED):
        axes.annotate(
            f"{case}: {rounded(power)}", (power, chance), (-5, -8), textcoords="offset points",
            ha="right", color=_COLOURS[0], weight="bold", size=7.5, path_effects=HALO,
        )  # fmt: skip
    curves = np.array([one.curve for one in estimates])
    _power_axis(axes, estimates, curves.min() / 1.5, max(curves.max(), 0.01))
    axes.set(ylim=(0, 1), ylabel="Chance that it is exceeded")
    axes.set_title("Exceedance", size=8.5, weight="bold", loc="left")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper right", fontsize=6.5, handlelength=1.2)


def _swings(axes: Axes, estimates: Sequence[Estimate]) -> None:
    """A tornado diagram: each input from its P90 to its P10, with the others at their P50."""
    row, ticks, ends = 0.0, {}, [one.cases[1] or 0.01 for one in estimates]
    for one, colour in zip(estimates, _COLOURS):
        for key, (low, high) in list(one.swings.items())[:_MOST_SWINGS]:
            axes.barh(row, high - low, 0.7, low, color=colour, alpha=0.75)
            ticks[row], row = INPUTS[key][0], row - 1
            ends += [low, high]
        row -= 0.5
    _power_axis(axes, estimates, min(ends), max(ends))
    axes.set_yticks(list(ticks), list(ticks.values()), size=7.5)
    axes.tick_params(axis="y", length=0)
    axes.set_title("Each input, from P90 to P10", size=8.5, weight="bold", loc="left")


def _known_fields(axes: Axes, capacity: Capacity, fields: Sequence[KnownField]) -> None:
    heat, density = (capacity.assumed.spreads[k].cases for k in ("temperature", "power_density"))
    points = np.array([(one.temperature_c, one.mwe_km2) for one in fields])
    axes.plot(*points.T, "o", color=FAINT, markersize=2.8, label="Producing field")
    axes.errorbar(
        heat[1],
        density[1],
        np.abs(density[::2, None] - density[1]),
        np.abs(heat[::2, None] - heat[1]),
        "D",
        color=HOT_FLOW,
        markersize=5,
        capsize=3,
        zorder=25,
        label="This one, as assumed",
    )
    axes.set(xlabel="Temperature of the reservoir (°C)", ylabel="MWe/km²")
    axes.set(xlim=(min(65, heat[0] - 5), 375), ylim=(0, 1.05 * max(points[:, 1].max(), density[2])))
    axes.set_title("Power density of known fields", size=8.5, weight="bold", loc="left")
    labels = Labeller(axes)
    labels.reserve_artist(axes.legend(loc="upper left", fontsize=6.5))
    labels.reserve(
        np.vstack([points, np.linspace((heat[1], density[0]), (heat[1], density[2]), 9)]), 1.5
    )
    labels.reserve(np.linspace((heat[0], density[1]), (heat[2], density[1]), 20), 1.5)
    for one in like_fields(fields, heat[1]):
        labels.label((one.temperature_c, one.mwe_km2), one.name, 2.0)
