"""What goes on the maps of a survey along lines: stacked profiles, line names and located dykes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from ..geophysics.dykes.shapes import CONTACT
from ..geophysics.dykes.survey import DykeSurvey
from ..geophysics.mapping.glyphs import heading
from ..geophysics.mapping.lobes import Lobe
from ..geophysics.mapping.round_numbers import round_down
from ..geophysics.mapping.tracks import SurveyLine
from .colours import FAINT, INK, NEGATIVE, POSITIVE, STRUCTURE_COLOURS
from .maps import MapFigure
from .page import HALO, plain_number, shortened


def draw_lobes(
    figure: MapFigure, lobes: Sequence[Lobe], per_metre: float, unit: str, faint: bool = False
) -> None:
    """With a bar for the scale of the values."""
    axes, alpha = figure.axes, 0.4 if faint else 0.85
    for positive, fill in ((True, POSITIVE), (False, NEGATIVE)):
        rings = [lobe.ring for lobe in lobes if (lobe.peak > 0) == positive]
        style = {
            "facecolor": to_rgba(fill, alpha if positive else 0.18 * alpha),
            "edgecolor": FAINT if faint else INK,
            "linewidth": 0.35,
        }
        axes.add_collection(PolyCollection(rings, zorder=2 + positive, **style), autolim=False)
        axes.fill([], [], label="Above the base level" if positive else "Below it", **style)
    size = round_down(np.ptp(axes.get_ylim()) / 9 * per_metre)
    x, y = axes.transLimits.inverted().transform((0.96, 0.03))
    axes.plot([x, x], [y, y + size / per_metre], color=INK, linewidth=1, marker="_", zorder=15)
    text = f"{plain_number(size)} {unit}".strip()
    label = axes.annotate(
        text, (x, y + size / per_metre / 2), (-5, 0), textcoords="offset points",
        ha="right", va="center", path_effects=HALO, zorder=15,
    )  # fmt: skip
    figure.labels.reserve_artist(label)


def draw_line_names(figure: MapFigure, lines: Sequence[SurveyLine]) -> None:
    for line in lines[:: len(lines) // 60 + 1]:
        outwards = [tuple(np.where(np.abs(line.direction) > 0.4, -line.direction, 0))]
        figure.labels.label(line.points[0], shortened(line.name, 10), 3.0, outwards)


def draw_picks(figure: MapFigure, survey: DykeSurvey) -> None:
    """The top of each dyke as a bar of its width, and the traces with their names."""
    axes = figure.axes
    for number, trace in enumerate(survey.traces, start=1):
        places = np.array([survey.picks[index].place for index in trace])
        is_contact = survey.picks[trace[0]].source.kind == CONTACT
        colour = STRUCTURE_COLOURS["fault" if is_contact else "dyke"]
        axes.plot(
            *places.T,
            color=colour,
            linewidth=1.3,
            zorder=6,
            label="Contact" if is_contact else "Dyke",
        )
        # At the end that no other trace shares.
        end = 0 if sum(trace[-1] in other for other in survey.traces) > 1 else -1
        outwards = np.sign(places[end] - places[len(places) // 2])
        sides = [tuple(outwards), (outwards[0], 0), (0, outwards[1]), (1, 0), (-1, 0)]
        figure.labels.label(
            places[end], survey.trace_name(number), 5.0, sides, size=7, weight="bold", color=colour
        )
    for pick in survey.picks:
        if pick.source.kind.startswith("thick"):
            edges = pick.place + np.outer(
                [-0.5, 0.5], pick.source.width_m * heading(pick.normal_deg)
            )
            axes.plot(
                *edges.T,
                color=STRUCTURE_COLOURS["dyke"],
                linewidth=3,
                alpha=0.45,
                solid_capstyle="butt",
                zorder=5,
                label="Width of its top",
            )
        axes.plot(
            *pick.place,
            "o",
            color=INK,
            markerfacecolor="white" if pick.doubts else INK,
            markersize=3,
            markeredgewidth=0.6,
            zorder=7,
            label="Doubtful pick" if pick.doubts else "Pick",
        )
