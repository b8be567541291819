"""Structures, springs, wells and earthquakes on a section."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from ..geophysics.geology.observations import Observation
from ..geophysics.geology.on_section import Cut, SectionOverlays, WellOnSection
from .colours import INK, INTERVAL_COLOURS, STRUCTURE_COLOURS, TARGET, ZONE_COLOURS
from .labels import Labeller
from .page import literal, shortened
from .sections import SectionFigure
from .symbols import EARTHQUAKE, spring_label, spring_style, structure_style, well_style

# With more wells than this, only the hottest reading of each is written.
_FEW_WELLS = 6
_MOST_SPRINGS = 8


def names_on_top(
    overlays: SectionOverlays, longest: int = 14, geothermometers: Mapping[str, float] | None = None
) -> list[tuple[float, str]]:
    """The distance and name of each well and the hottest springs, the most telling first.

    A spring that has its reservoir's temperature in `geothermometers` gets that in brackets.
    """

    def label(spring: Observation) -> str:
        heat_c = (geothermometers or {}).get(spring.name)
        deep = f" ({5 * round(heat_c / 5)})" if heat_c else ""
        return spring_label(spring, longest - len(deep)) + deep

    wells = [(float(w.path[np.isfinite(w.path[:, 0])][0, 0]), w.well.name) for w in overlays.wells]
    springs = sorted(overlays.springs, key=lambda spring: -spring.observation.importance)
    named = ((s.distance_m, label(s.observation)) for s in springs[:_MOST_SPRINGS])
    return wells + [(distance, name) for distance, name in named if name]


def draw_section_overlays(figure: SectionFigure, overlays: SectionOverlays) -> None:
    colours, marker = _interval_colours(overlays), _marker_name(overlays)
    for number, (axes, _, labels) in enumerate(figure.panels):
        for _swarm, start, end in overlays.swarms:
            axes.plot(
                [start, end],
                [1, 1],
                transform=axes.get_xaxis_transform(),
                linewidth=3.5,
                solid_capstyle="butt",
                color=STRUCTURE_COLOURS["fissure swarm"],
                clip_on=False,
                label="Extent of fissure swarm",
                zorder=7,
            )
        for cut in overlays.cuts:
            style = structure_style(cut.structure.kind)
            if math.isnan(cut.apparent_dip_deg):
                style |= {"linestyle": (0, (6, 5)), "linewidth": 0.5, "alpha": 0.6}
                style["label"] += ", dip unknown"
            axes.plot(*cut.ends.T, zorder=5, **style)
        if overlays.earthquakes:
            axes.plot(
                *np.transpose([(e.distance_m, e.elevation_masl) for e in overlays.earthquakes]),
                zorder=4,
                **EARTHQUAKE,
            )
        for spring in overlays.springs:
            axes.plot(
                spring.distance_m,
                spring.elevation_masl,
                zorder=10,
                clip_on=False,
                **spring_style(spring.observation),
            )
        for well in overlays.wells:
            _draw_well(axes, labels, well, colours, marker)
        for well in overlays.wells if number == 0 else ():
            _write_temperatures(axes, labels, well, len(overlays.wells) <= _FEW_WELLS)
        for cut in overlays.cuts if number == 0 else ():
            _name_cut(axes, labels, cut)


def _name_cut(axes: Axes, labels: Labeller, cut: Cut) -> None:
    """Low in the frame, where a structure hides least."""
    top, bottom = cut.ends[np.argsort(-cut.ends[:, 1])]
    for share in (0.07, 0.15, 0.23):
        height = max(np.interp(share, (0, 1), axes.get_ylim()), bottom[1])
        place = np.array([np.interp(height, (bottom[1], top[1]), (bottom[0], top[0])), height])
        if labels.beside(place, shortened(cut.structure.name, 16), style="italic"):
            return


def _marker_name(overlays: SectionOverlays) -> str:
    """The markers' own name, if they share one."""
    intervals = (one for projected in overlays.wells for one in projected.well.intervals)
    names = {one.label for one in intervals if one.kind == "marker"} - {"marker"}
    return literal(shortened(names.pop(), 28)) if len(names) == 1 else "Marker in a well"


def _interval_colours(overlays: SectionOverlays) -> dict[str, str]:
    """A usual alteration zone has its usual colour, whatever the rest of its name."""
    names = {
        interval.label
        for projected in overlays.wells
        for interval in projected.well.intervals
        if interval.kind not in ("casing", "feed zone") and interval.bottom_md_m > interval.top_md_m
    }
    return {
        name: next(
            (c for zone, c in ZONE_COLOURS.items() if name.lower()[:5] == zone[:5]),
            INTERVAL_COLOURS[n % len(INTERVAL_COLOURS)],
        )
        for n, name in enumerate(sorted(names))
    }


def _draw_well(
    axes: Axes, labels: Labeller, projected: WellOnSection, colours: dict[str, str], marker: str
) -> None:
    well = projected.well
    if well.is_planned:
        axes.plot(*projected.path.T, color=TARGET, linewidth=3, zorder=7.2)
    axes.plot(
        *projected.path.T, "--" if well.is_planned else "-", color=INK, linewidth=0.9, zorder=9
    )
    if not well.is_sidetrack:
        axes.plot(*projected.path[0], zorder=10, clip_on=False, **well_style(well))
    along = projected.at(np.linspace(well.md_m[0], well.md_m[-1], 40))
    labels.reserve(along[np.isfinite(along[:, 0])], 1.5)
    for interval in well.intervals:
        stretch = projected.stretch(interval.top_md_m, interval.bottom_md_m)
        middle = projected.at(np.array([(interval.top_md_m + interval.bottom_md_m) / 2]))[0]
        if np.isnan(stretch).all():
            continue
        if interval.kind == "casing":
            axes.plot(
                *stretch.T, color=INK, linewidth=2, solid_capstyle="butt", zorder=9, label="Casing"
            )
        elif interval.kind == "feed zone":
            axes.plot(
                *middle,
                ">",
                color="#00bfff",
                markeredgecolor=INK,
                markeredgewidth=0.5,
                markersize=5,
                zorder=11,
                label="Feed zone",
            )
        elif interval.label in colours:
            axes.plot(*stretch.T, color="white", linewidth=5.8, solid_capstyle="butt", zorder=7.5)
            label = literal(shortened(interval.label, 28).capitalize())
            axes.plot(
                *stretch.T,
                color=colours[interval.label],
                linewidth=4.5,
                solid_capstyle="butt",
                zorder=8,
                label=label,
            )
        else:
            axes.plot(
                *middle,
                "o",
                color="white",
                markeredgecolor=INK,
                markersize=4,
                markeredgewidth=0.8,
                zorder=11,
                label=marker,
            )


def _write_temperatures(
    axes: Axes, labels: Labeller, projected: WellOnSection, in_full: bool
) -> None:
    for md, temperature in projected.well.temperature_marks()[: None if in_full else 1]:
        place = projected.at(np.array([md]))[0]
        if np.isfinite(place).all() and labels.beside(
            place, f"{temperature:.0f} °C", size=6, weight="bold"
        ):
            axes.plot(*place, "_", color=INK, markersize=7, markeredgewidth=0.8, zorder=11)
