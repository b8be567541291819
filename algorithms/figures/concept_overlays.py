"""A conceptual model, drawn over a section or a map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..geophysics.arrays import Floats
from ..geophysics.geology.on_section import Overlays
from ..geophysics.mapping.defaults import map_grid
from ..geophysics.mapping.profiles import Profile
from ..geophysics.resource.concept import Flow
from ..geophysics.resource.prospect import Prospect
from ..geophysics.resource.spreads import CASE_TITLES
from .annotations import draw_contours
from .colours import CASE_COLOURS, COLD_FLOW, HOT_FLOW, ISOTHERM, TEMPERATURE_SCALE
from .contours import Contour
from .map_overlays import draw_overlays, legend_entries
from .maps import MapFigure, Setting
from .page import Page
from .sections import SectionFigure

_PATTERNS = {"P90": "-", "P50": "--", "P10": ":"}


@dataclass(frozen=True, eq=False)
class ConceptOnSection:
    """`geothermometers` are the reservoir's temperatures (°C), by the names of the springs."""

    isotherms: Sequence[Contour]
    flow: Flow | None = None
    geothermometers: Mapping[str, float] = field(default_factory=dict)


def _arrows(axes: Axes, paths: Sequence[Floats], colour: str, label: str) -> None:
    for path in paths:
        arrow = FancyArrowPatch(
            path=Path(path), arrowstyle="-|>", mutation_scale=11, linewidth=1.7, color=colour,
            zorder=6.5, path_effects=[withStroke(linewidth=3.1, foreground="white")],
        )  # fmt: skip
        axes.add_artist(arrow)
    if paths:
        axes.plot([], [], color=colour, linewidth=1.7, marker=">", markersize=4, label=label)


def _draw_flow(figure: SectionFigure, flow: Flow) -> None:
    axes, _, labels = figure.panels[0]
    if np.isfinite(flow.water_masl).any():
        style = {"color": COLD_FLOW, "linewidth": 1, "linestyle": (0, (4, 2)), "zorder": 6.2}
        axes.plot(figure.section.distance_m, flow.water_masl, label="Water table", **style)
    hot = [*flow.rising, *flow.spreading]
    _arrows(axes, hot, HOT_FLOW, "Hot water")
    _arrows(axes, flow.sinking, COLD_FLOW, "Cold inflow")
    for path in (*hot, *flow.sinking):
        labels.reserve(path, 2)
    # The outlines are bars along the foot of the frame.
    for row, (case, stretches) in enumerate(flow.reservoir.items()):
        for ends in stretches:
            axes.plot(
                ends,
                [0.014 * (3 - row)] * 2,
                _PATTERNS[case],
                color=CASE_COLOURS[case],
                linewidth=1.4,
                transform=axes.get_xaxis_transform(),
                zorder=7,
                label=CASE_TITLES[case],
            )


def draw_concept(figure: SectionFigure, concept: ConceptOnSection) -> str:
    """Returns what the footnote must say of it."""
    (axes, _, labels), flow = figure.panels[0], concept.flow
    if flow:
        _draw_flow(figure, flow)
    draw_contours(axes, labels, concept.isotherms, as_isotherms=True)
    axes.plot([], [], color=ISOTHERM, linewidth=0.9, label="Likeliest isotherm")
    notes = {
        "Arrows are a sketch.": flow and flow.rising,
        "In brackets is the reservoir's °C by geothermometers.": concept.geothermometers,
    }
    return " ".join(note for note, applies in notes.items() if applies)


def concept_map_page(
    prospect: Prospect, overlays: Overlays, lines: Sequence[Profile], setting: Setting
) -> Page:
    grid, depth = map_grid(prospect.model.likeliest), prospect.shown_depth_m
    figure = MapFigure(
        grid.bounds, "Conceptual model", setting, (legend_entries(overlays) + 8) // 3
    )
    heat = prospect.model.below(grid.centres(), depth)[1].reshape(grid.shape)
    figure.raster(grid, heat, TEMPERATURE_SCALE, np.ones(grid.shape))
    axes, concept = figure.axes, prospect.concept
    for case, outline in prospect.outlines.items():
        for part in getattr(outline, "geoms", [outline]):
            for ring in (part.exterior, *part.interiors):
                style = {"color": CASE_COLOURS[case], "label": CASE_TITLES[case], "zorder": 6}
                axes.plot(*np.array(ring.coords).T, _PATTERNS[case], linewidth=1.4, **style)
    _arrows(axes, [one.vertices for one in concept.outflows], HOT_FLOW, "Outflow")
    for one in concept.upflows:
        axes.plot(
            *one.place, "o", ms=20, mfc="none", mec=HOT_FLOW, mew=2.2, zorder=9, label="Upflow"
        )
    draw_overlays(figure, overlays)
    figure.profiles(lines)
    outlined = f" The reservoir {prospect.cutoff.words}." if prospect.cutoff else ""
    return figure.finish(f"The colours are the likeliest temperature at {depth:,.0f} m.{outlined}")
