"""A section on the screen, in the colours of the printed one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...algorithms.figures.colours import (
    CAP,
    GRADE_COLOURS,
    INK,
    QUIET,
    STRUCTURE_COLOURS,
    ColourScale,
)
from ...algorithms.figures.page import shortened
from ...algorithms.figures.section_drawing import SectionContent
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.geology.on_section import SectionOverlays
from ..map_marks import MARK
from ..plots import Panel, Plots


class SectionPanel:
    def __init__(self, plots: Plots) -> None:
        self.panel = Panel(plots, (0, 0), on_paper=True)
        self._bar = Panel(plots, (0, 1), (False, True), on_paper=True)
        self._plots = plots
        self._scale: ColourScale | None = None
        self._bar.item.setFixedWidth(78)
        self._bar.item.getAxis("bottom").setStyle(showValues=False, tickLength=0)
        self._bar.view.setMouseEnabled(False, False)
        # The cursor has items of its own, so that moving it redraws nothing else.
        self._cursor, self._level = (self.panel.rule(angle, MARK) for angle in (90, 0))

    def show(
        self, content: SectionContent, ends: tuple[str, str], in_full: bool, reframe: bool
    ) -> None:
        """Contours and names wait until it is drawn `in_full`."""
        panel, section = self.panel, content.section
        image, distance = section.panels[-1], section.distance_m
        west, south, east, north = image.grid.bounds
        panel.titles(
            f"Distance (m), from {ends[0]} to {ends[1]}",
            "Depth (m)" if section.by_depth else "Elevation (m)",
        )
        if reframe:
            panel.frame((west, east), (south, north + 0.16 * (north - south)))
        panel.clear()
        if content.scale:
            panel.image(
                content.scale.pixels(image.resistivity_ohmm, section.opacity(image)),
                image.grid.bounds,
            )
            gap = np.full((1, 2), np.nan)
            lines = [
                part
                for c in (content.contours(image) if in_full else [])
                for part in (c.vertices, gap)
            ]
            panel.line(np.concatenate([gap, *lines]), INK, alpha=60)
            panel.line(np.c_[distance, section.floor_masl], INK, 1, "--")
            for line, pattern in zip(content.cap_lines, ("-", "-.")):
                panel.line(np.c_[distance, line], CAP, 2, pattern)
        panel.line(np.c_[distance, section.ground_masl], INK)
        sites = np.reshape([(site.distance_m, site.ground_masl) for site in section.sites], (-1, 2))
        poor = np.array([site.model.fit.is_poor for site in section.sites], dtype=bool)
        panel.points(sites[~poor], INK, "t", 7)
        panel.points(sites[poor], INK, "t", 7, "#ffffff")
        names = self._draw_overlays(content.overlays, north)
        names += [(place, site.model.name, QUIET) for place, site in zip(sites, section.sites)]
        self._write(names if in_full else [])
        self._draw_bar(content.scale)

    def point_at(self, distance_m: float) -> None:
        """NaN hides the cursor."""
        _place(self._cursor, distance_m)

    def level_at(self, elevation_masl: float) -> None:
        _place(self._level, elevation_masl)

    def key(self, content: SectionContent) -> Iterator[tuple[str, str, str]]:
        overlays, has_cap = content.overlays, np.isfinite(content.cap_lines[0]).any()
        entries = {
            ("▼", INK, "site"): bool(content.section.sites),
            ("▽", INK, "poor fit"): any(s.model.fit.is_poor for s in content.section.sites),
            ("━", CAP, f"top and base of the {content.conductor}"): has_cap,
            ("╌", INK, "depth of investigation"): bool(content.scale),
            **{
                ("─", STRUCTURE_COLOURS[c.structure.kind], c.structure.kind): True
                for c in overlays.cuts
            },
            ("┊", INK, "dip unknown"): any(
                math.isnan(cut.apparent_dip_deg) for cut in overlays.cuts
            ),
            ("━", STRUCTURE_COLOURS["fissure swarm"], "fissure swarm"): bool(overlays.swarms),
            ("┃", INK, "well"): bool(overlays.wells),
            ("∘", INK, "earthquake"): bool(overlays.earthquakes),
        }
        return (
            (glyph, self._plots.tint(colour), text)
            for (glyph, colour, text), applies in entries.items()
            if applies
        )

    def _draw_overlays(
        self, overlays: SectionOverlays, top_masl: float
    ) -> list[tuple[Floats, str, str]]:
        """Returns the names to write above the ground."""
        panel, names = self.panel, []
        for _, start, end in overlays.swarms:
            panel.line(
                np.c_[np.array([start, end]), np.full(2, top_masl)],
                STRUCTURE_COLOURS["fissure swarm"],
                3,
            )
        for kind, is_unknown in {
            (c.structure.kind, math.isnan(c.apparent_dip_deg)) for c in overlays.cuts
        }:
            own = [
                c.ends
                for c in overlays.cuts
                if (c.structure.kind, math.isnan(c.apparent_dip_deg)) == (kind, is_unknown)
            ]
            panel.segments(
                np.array(own)[:, 0],
                np.array(own)[:, 1],
                STRUCTURE_COLOURS[kind],
                1 + (kind == "dyke"),
                ":" if is_unknown else "-",
            )
        panel.points(
            np.reshape([(e.distance_m, e.elevation_masl) for e in overlays.earthquakes], (-1, 2)),
            INK,
            "o",
            3,
            "",
        )
        for well in overlays.wells:
            panel.line(well.path, INK, 2)
            names.append((well.path[np.isfinite(well.path[:, 0])][0], well.well.name, INK))
            for md, temperature in well.well.temperature_marks()[:1]:
                panel.text(well.at(np.array([md]))[0], f"{temperature:.0f} °C", anchor=(0, 0.5))
        for spring in overlays.springs:
            place = np.array([spring.distance_m, spring.elevation_masl])
            symbol = "star" if spring.observation.kind == "fumarole" else "o"
            panel.points(place[None], INK, symbol, 11, GRADE_COLOURS[spring.observation.grade])
            names.append((place, spring.observation.label, INK))
        return names

    def _write(self, names: list[tuple[Floats, str, str]]) -> None:
        """In order of importance, and only where there is room."""
        taken: list[tuple[float, float]] = []
        for place, name, colour in names:
            text = shortened(name, 22)
            x, half = self.panel.to_pixels(place)[0], 3.8 * len(text) + 4
            if all(abs(x - other) > half + width for other, width in taken):
                taken.append((x, half))
                self.panel.text(place, text, colour, (0.5, 1.1))

    def _draw_bar(self, scale: ColourScale | None) -> None:
        bar = self._bar
        bar.item.setVisible(scale is not None)
        if scale and scale is not self._scale:
            self._scale = scale
            edges = (scale.edges[0] / 1.3, *scale.edges, scale.edges[-1] * 1.3)
            bar.titles(" ", scale.title)
            bar.clear()
            for low, high, colour in zip(edges, edges[1:], scale.colours):
                bar.area([np.array([(0, low), (1, low), (1, high), (0, high)])], colour, 255)
            bar.frame((0, 1), (edges[0], edges[-1]))


def _place(rule: Any, value: float) -> None:
    rule.setVisible(math.isfinite(value))
    if math.isfinite(value):
        rule.setValue(value)
