"""Structures, springs and wells on a map."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..geophysics.arrays import Floats, members
from ..geophysics.geology.on_section import Overlays
from ..geophysics.geology.structures import Structure
from ..geophysics.targets.appraisal import Target
from .colours import INK, STRUCTURE_COLOURS, TARGET
from .maps import MapFigure
from .page import shortened
from .symbols import spring_label, spring_style, structure_style, well_style

# The hottest get their names, the next their temperatures, and the rest their symbols alone.
_MOST_NAMED_SPRINGS, _MOST_SPRINGS = 12, 30


def draw_overlays(figure: MapFigure, overlays: Overlays) -> None:
    """Only what lies within the frame is drawn, and so enters the legend.

    Earthquakes are left to the sections: on a map they would hide the core.
    """
    axes, labels = figure.axes, figure.labels
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])

    def shown(points: Floats) -> bool:
        return bool(np.all(points.max(axis=0) >= low) and np.all(points.min(axis=0) <= high))

    for structure in overlays.structures:
        if shown(structure.vertices):
            axes.plot(*structure.vertices.T, zorder=5, **structure_style(structure.kind))
            _ornament(figure, structure, float(np.max(high - low)))
    springs = [s for s in overlays.springs if shown(np.array([[s.easting_m, s.northing_m]]))]
    springs.sort(key=lambda spring: spring.importance)  # so that the hottest lie on top
    places = np.reshape([(spring.easting_m, spring.northing_m) for spring in springs], (-1, 2))
    for rows in members(spring_style(spring)["label"] for spring in springs).values():
        axes.plot(*places[rows].T, zorder=10, **spring_style(springs[rows[0]]))
    named = []
    for well in overlays.wells:
        path = well.collar[:2] + well.offsets_m[:, :2]
        if shown(path):
            axes.plot(*path.T, color=INK, linewidth=1.2, zorder=9)
            axes.plot(*path[0], zorder=10, **well_style(well))
            named.append((path[0], shortened(well.name, 16)))
    labels.reserve(np.array([*places, *(place for place, _ in named)]), 3.2)
    for place, name in named[:150]:
        labels.label(place, name, 4.0, size=6.3, weight="bold")
    for rank, (place, spring) in enumerate(zip(places[::-1][:_MOST_SPRINGS], springs[::-1])):
        texts = [spring_label(spring, 18)] if rank < _MOST_NAMED_SPRINGS else []
        for text in filter(None, dict.fromkeys([*texts, spring.measured])):
            if labels.label(place, text, 4.0, size=6.0, weight="bold"):
                break


def legend_entries(overlays: Overlays) -> int:
    """The most that `draw_overlays` can add."""
    kinds = {structure.kind for structure in overlays.structures}
    springs = {spring_style(spring)["label"] for spring in overlays.springs}
    return len(kinds) + 2 * bool(kinds) + len(springs) + bool(overlays.wells)


def draw_targets(figure: MapFigure, targets: Sequence[Target]) -> None:
    """Called first, so that other labels give way to the ranks."""
    figure.labels.reserve(np.array([target.place for target in targets]), 7)
    for target in targets:
        label = "Target with warnings" if target.warnings else "Target, with its rank"
        style = {"markerfacecolor": "white" if target.warnings else TARGET, "markeredgecolor": INK}
        figure.axes.plot(*target.place, "D", markersize=10, zorder=21, label=label, **style)
        figure.axes.text(
            *target.place,
            str(target.rank),
            ha="center",
            va="center_baseline",
            size=7,
            weight="bold",
            zorder=22,
        )


def _ornament(figure: MapFigure, structure: Structure, extent_m: float) -> None:
    """Hachures on the downthrown side, and the dip beside a triangle that points down it."""
    trace, colour, north = (
        structure.trace,
        STRUCTURE_COLOURS[structure.kind],
        figure.setting.north_deg,
    )
    thrown = structure.side_of(structure.downthrow_azimuth_deg, north) or structure.inner_side
    dipping, size = structure.side_of(structure.dip_azimuth_deg, north), extent_m / 130

    def marks(distance: Floats, side: str) -> tuple[Floats, Floats, Floats]:
        along = trace.points_at(distance + 0.5) - trace.points_at(distance - 0.5)
        return (
            trace.points_at(distance),
            along,
            along[:, ::-1] * ([1, -1] if side == "right" else [-1, 1]),
        )

    if thrown:
        foot, _, across = marks(np.arange(2 * size, trace.length_m, 4 * size)[:2000], thrown)
        ticks = np.stack([foot, foot + size * across, foot * np.nan], axis=1).reshape(-1, 2)
        label = "Hachures on the downthrown side"
        figure.axes.plot(*ticks.T, color=colour, linewidth=0.7, zorder=5)
        figure.axes.plot([], [], color=INK, linewidth=0.8, marker=3, markersize=4, label=label)
    if dipping:
        (foot,), (along,), (across,) = marks(np.array([0.6 * trace.length_m]), dipping)
        figure.axes.fill(
            *np.transpose(
                [foot - 0.6 * size * along, foot + 1.3 * size * across, foot + 0.6 * size * along]
            ),
            color=colour,
            linewidth=0,
            zorder=5,
        )
        figure.axes.plot([], [], "v", color=INK, markersize=3.5, label="Direction of dip")
        if math.isfinite(structure.dip_deg):
            figure.labels.label(foot + 1.5 * size * across, f"{structure.dip_deg:.0f}°", 1.5)
