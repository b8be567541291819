"""The fit on each line, and the depth along each trace."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..geophysics.dykes.picks import LineFit, Pick
from ..geophysics.dykes.shapes import CONTACT, THICK, THIN
from ..geophysics.dykes.survey import DykeSurvey
from ..geophysics.mapping.profiles import Profile
from .colours import INK, QUIET, STRUCTURE_COLOURS, TRACE_COLOURS
from .labels import Labeller
from .page import Page, shortened
from .profile_plots import LEFT, WIDTH, ProfilePlot


def fit_plot(fit: LineFit, dips_deg: Sequence[float], north_deg: float, note: str) -> Page:
    """`dips_deg` has one for each pick, down from the direction of the line, or NaN."""
    curve, picks = fit.curve, [Pick(fit, index) for index in fit.picked]
    ends = Profile("", fit.line.points[[0, -1]]).ends(north_deg)
    plot = ProfilePlot(
        f"Line {fit.line.name}", note, "Anomaly (nT)", "Depth (m)", ends, 0.15 * len(picks) + 0.1
    )
    distance = np.linspace(curve.distance_m[0], curve.distance_m[-1], 1200)
    offset = np.interp(distance, curve.distance_m, curve.offset_m)
    regional = fit.background_nt(distance, offset)
    plot.observed(curve.distance_m, curve.anomaly_nt)
    plot.computed(
        distance, regional + sum(p.source.anomaly_nt(distance, offset) for p in picks), regional
    )
    bottom = 3 * max((pick.depth_m for pick in picks), default=0) + 0.04 * curve.length_m
    plot.lower.set_ylim(bottom, 0)
    for number, (pick, dip) in enumerate(zip(picks, dips_deg), start=1):
        _draw_source(plot, pick, dip, bottom, number)
        plot.page.text(
            LEFT, 5.38 + 0.15 * number, shortened(f"{number}  {pick_facts(pick)}", 150), size=7
        )
    if not picks:
        plot.lower.text(
            0.5,
            0.5,
            "Nothing is located on this line",
            ha="center",
            color=QUIET,
            transform=plot.lower.transAxes,
        )
    return plot.finish(
        f"RMS misfit {fit.fit.rms_nt:.3g} nT. Errors are one standard deviation, if the model is "
        f"right. The sensor is {curve.sensor_height_m:g} m above level ground. "
        + (
            "Dashed sides are drawn upright, since the dip is unknown."
            if any(map(math.isnan, dips_deg))
            else ""
        )
    )


def pick_facts(pick: Pick) -> str:
    source, (position, width, depth, _, theta) = pick.source, pick.errors
    facts = [
        f"{source.kind.capitalize()} at {source.position_m:.1f} ± {position:.1f} m",
        f"width {source.width_m:.1f} ± {width:.1f} m" if source.kind == THICK else "",
        f"depth {pick.depth_m:.1f} ± {depth:.1f} m",
        f"θ {source.theta_deg:.0f} ± {theta:.0f}°",
        *pick.doubts,
    ]
    return ", ".join(filter(None, facts))


def _draw_source(plot: ProfilePlot, pick: Pick, dip_deg: float, bottom: float, number: int) -> None:
    source, axes = pick.source, plot.lower
    stretch, depths = 1 / math.cos(math.radians(source.skew_deg)), np.array([pick.depth_m, bottom])
    lean = (
        stretch
        * (depths - pick.depth_m)
        / math.tan(math.radians(90 if math.isnan(dip_deg) else dip_deg))
    )
    half = stretch * source.width_m / 2 * (source.kind == THICK)
    near, far = source.position_m + lean - half, source.position_m + lean + half
    colour = STRUCTURE_COLOURS["fault" if source.kind == CONTACT else "dyke"]
    pattern = "--" if math.isnan(dip_deg) else "-"
    for side in (near, far):
        axes.plot(side, depths, pattern, color=colour, linewidth=2 if source.kind == THIN else 0.8)
    if source.kind == CONTACT:  # the data cannot say on which side the magnetic rock lies
        near, far = near - 0.03 * pick.on.curve.length_m, far + 0.03 * pick.on.curve.length_m
    else:
        axes.fill_betweenx(depths, near, far, color=colour, alpha=0.25, linewidth=0)
    axes.plot([near[0], far[0]], [pick.depth_m] * 2, color=colour, linewidth=1.2)
    axes.errorbar(
        source.position_m,
        pick.depth_m,
        pick.errors[2],
        pick.errors[0],
        "o",
        color=INK,
        markersize=2.5,
        linewidth=0.7,
    )
    axes.annotate(
        str(number),
        (source.position_m, pick.depth_m),
        (3, 3),
        textcoords="offset points",
        weight="bold",
    )


def depth_plot(survey: DykeSurvey, note: str) -> Page:
    """The longest traces, each measured from its own start; a branch goes on from its trunk."""
    shown = survey.traces[: len(TRACE_COLOURS)]
    page = Page(LEFT + WIDTH + 0.4, 4.4)
    page.heading(LEFT, "Depth to the top along each trace", note)
    axes, reached = page.axes(LEFT, 0.55, WIDTH, 2.75), {}  # type: ignore[var-annotated]
    for number, (trace, colour) in enumerate(zip(shown, TRACE_COLOURS), start=1):
        picks = [survey.picks[index] for index in trace]
        along = Profile("", np.array([pick.place for pick in picks])).vertex_distance_m
        along = along + next((reached[i][0] - at for i, at in zip(trace, along) if i in reached), 0)
        reached = {**{i: (at, survey.picks[i].depth_m) for i, at in zip(trace, along)}, **reached}
        axes.errorbar(
            along,
            [pick.depth_m for pick in picks],
            [pick.errors[2] for pick in picks],
            marker="o",
            color=colour,
            markersize=3,
            linewidth=1,
            elinewidth=0.6,
            label=survey.trace_name(number),
        )
    axes.set_ylim(1.3 * max(depth for _, depth in reached.values()) + 1, 0)
    axes.set(xlabel="Distance along the trace (m)", ylabel="Depth below the ground (m)")
    axes.grid(color=INK, alpha=0.1, linewidth=0.4)
    labels = Labeller(axes)
    labels.reserve(np.array(list(reached.values())), 2)
    for index, place in reached.items():
        labels.label(place, shortened(survey.picks[index].on.line.name, 8), color=QUIET)
    page.legend([axes], LEFT, 3.75, columns=len(TRACE_COLOURS))
    more = len(survey.traces) - len(shown)
    page.footnote(
        LEFT,
        "Each pick bears the name of its line, and a bar of one standard deviation."
        + (f" {more} shorter traces are not shown." if more else ""),
    )
    return page
