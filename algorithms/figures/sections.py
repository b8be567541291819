"""Cross-sections for a report."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..geophysics.arrays import Flags, Floats
from ..geophysics.mapping.columns import reach_of
from ..geophysics.mapping.profiles import Profile
from ..geophysics.mapping.round_numbers import round_down
from ..geophysics.mapping.section import Panel, Section
from .annotations import draw_cells
from .colours import CAP, FAINT, INK, ColourScale
from .labels import Labeller, spread_out
from .maps import Setting
from .page import HALO, Page, literal, plain_number, shortened
from .symbols import ODD_SITE, site_groups

_LEFT, _GAP, _STRIP, _LEGEND_ROW = 0.85, 0.42, 0.62, 0.135
_EXAGGERATIONS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_NAME_GAP_INCHES = 0.115

Name = tuple[float, str, bool]  # its distance, its text, and whether it is bold


@dataclass(frozen=True)
class Sheet:
    """The width of a section's frame and the height to aim at, in inches."""

    width: float = 8.2
    height: float = 4.0
    has_heading: bool = True
    has_locator: bool = True
    longest_name: int = 14
    is_on_map: bool = True


ALONE = Sheet()
IN_A_REPORT = Sheet(5.6, 2.3, False, False, 17)
BESIDE_TEXT = Sheet(5.2, 2.2, False, False, 11)


@dataclass(frozen=True, eq=False)
class Curve:
    """Values of a map at each of a section's distances, for a strip above it."""

    title: str
    unit: str
    values: Floats


class SectionFigure:
    """The frame and the image. Draw on its `panels`, and then `finish` it.

    An `exaggeration` of 0 is chosen to fill the page. A stated one applies to the first panel.
    `names` are distances and names to write above the frame, and come before those of the sites.
    """

    def __init__(
        self,
        section: Section,
        setting: Setting,
        exaggeration: float = 0.0,
        names: Sequence[tuple[float, str]] = (),
        sheet: Sheet = ALONE,
        curves: Sequence[Curve] = (),
    ) -> None:
        self.section, self._setting, self._sheet = section, setting, sheet
        inches_per_metre = sheet.width / section.profile.length_m
        room = sheet.height * (1 if len(section.panels) == 1 else 0.625)
        # Each panel leaves a little sky above the highest ground.
        spans = [1.06 * (panel.grid.north_m - panel.grid.bounds[1]) for panel in section.panels]
        stretches = [round_down(room / (span * inches_per_metre), _EXAGGERATIONS) for span in spans]
        if stretches[0] < 1 and spans[0] * inches_per_metre < 1.75 * room:
            stretches[0] = 1
        if exaggeration:
            stretches[0] = min(exaggeration, round_down(8 * stretches[0]))
        heights = [span * inches_per_metre * stretch for span, stretch in zip(spans, stretches)]
        self._names = _with_room(
            [(distance, shortened(name, sheet.longest_name), True) for distance, name in names]
            + [
                (s.distance_m, shortened(s.model.name, sheet.longest_name), False)
                for s in section.sites
            ],
            _NAME_GAP_INCHES / inches_per_metre,
        )
        first = 0.75 if sheet.has_heading else 0.25
        self._top = (
            first
            + _STRIP * len(curves)
            + 0.066 * max([4, *(len(name) for _, name, _ in self._names)])
        )
        self._bottom = self._top + sum(heights) + _GAP * (len(heights) - 1)
        foot = 1.75 if sheet.has_locator else 1.42
        self.page = Page(_LEFT + sheet.width + 1.15, self._bottom + foot)
        if sheet.has_heading:
            self.page.heading(_LEFT, f"Section {section.profile.name}", setting.note)
        for index, curve in enumerate(curves):
            self._strip(curve, first - 0.2 + _STRIP * index)
        self.panels: list[tuple[Axes, Panel, Labeller]] = []
        top = self._top
        for panel, span, height, stretch in zip(section.panels, spans, heights, stretches):
            axes = self.page.axes(_LEFT, top, sheet.width, height)
            self._frame(axes, panel, span, stretch)
            self.panels.append((axes, panel, Labeller(axes)))
            top += height + _GAP
        for left, end, align in zip(
            (_LEFT - 0.08, _LEFT + sheet.width + 0.08),
            section.profile.ends(setting.north_deg) if sheet.is_on_map else (),
            ("right", "left"),
        ):
            self.page.text(left, self._top - 0.26, end, ha=align, size=11, weight="bold")

    def image(self, scale: ColourScale, opacity: float = 1) -> None:
        """The interpolated resistivity, faded below the depth of investigation."""
        section = self.section
        for axes, panel, _ in self.panels:
            draw_cells(
                axes,
                panel.grid,
                scale.pixels(panel.resistivity_ohmm, opacity * section.opacity(panel)),
            )
            if np.any(section.floor_masl > panel.grid.bounds[1]):
                label = "Depth of investigation"
                axes.plot(
                    section.distance_m,
                    section.floor_masl,
                    "--",
                    color=INK,
                    linewidth=0.7,
                    label=label,
                )
        self.colour_bar(scale)

    def colour_bar(self, scale: ColourScale) -> None:
        height = min(max(self._bottom - self._top, 0.55 * self._sheet.height, 1.7), 4.2)
        self.page.colour_bar(
            scale, _LEFT + self._sheet.width + 0.2, self._top + 0.05, 0.16, height - 0.1
        )

    def columns(self, scale: ColourScale) -> None:
        """Each site's own layers, at its own elevation, down to its depth of investigation."""
        sites, length = self.section.sites, self.section.profile.length_m
        gaps = np.diff([site.distance_m for site in sites])
        width = float(
            np.clip(0.7 * np.median(gaps) if gaps.size else length, length / 200, length / 25)
        )
        for site in sites:
            earth, reach = site.model.earth, reach_of(site.model)
            if earth is None:
                continue
            edges = site.ground_masl - np.append(earth.top_m[earth.top_m < reach], reach)
            sides = site.distance_m + np.array([-width, width]) / 2
            for axes, _, _ in self.panels:
                values = earth.resistivity_ohmm[: edges.size - 1, None]
                axes.pcolormesh(sides, edges, values, cmap=scale.colormap, norm=scale.norm)
                axes.bar(
                    site.distance_m,
                    reach,
                    width,
                    edges[-1],
                    fill=False,
                    edgecolor=INK,
                    linewidth=0.4,
                )
        self.colour_bar(scale)

    def cap(self, top_masl: Floats, base_masl: Floats, has_core: Flags, noun: str) -> None:
        # Each kind of base reaches to the first point of the other, or there would be a gap.
        is_bare = ~(has_core & np.roll(has_core, 1) & np.roll(has_core, -1))
        is_bare &= np.any(np.isfinite(base_masl) & ~has_core)
        for axes, _, _ in self.panels:
            for levels, label, pattern in (
                (top_masl, f"Top of {noun}", "-"),
                (np.where(has_core, base_masl, np.nan), f"Base of {noun}, top of core", "-."),
                (np.where(is_bare, base_masl, np.nan), f"Base of {noun}", (0, (1.2, 1.2))),
            ):
                if np.isfinite(levels).any():
                    axes.plot(
                        self.section.distance_m,
                        levels,
                        linestyle=pattern,
                        color=CAP,
                        linewidth=1.1,
                        path_effects=HALO,
                        label=label,
                        zorder=4,
                    )

    def sites(self) -> None:
        """A symbol on the ground for each site, and every name above the frame."""
        section, sites = self.section, self.section.sites
        distance = np.array([site.distance_m for site in sites])
        ground = section.ground_at(distance)
        for axes, _, labels in self.panels:
            lift = 0.03 / axes.get_position().height / self.page.height * np.ptp(axes.get_ylim())
            for members, style in site_groups([site.model for site in sites]):
                axes.plot(
                    distance[members],
                    ground[members] + lift,
                    markersize=5,
                    zorder=8,
                    clip_on=False,
                    **style,
                )
            if odd := [index for index, site in enumerate(sites) if site.is_odd]:
                axes.plot(distance[odd], ground[odd] + lift, zorder=8, clip_on=False, **ODD_SITE)
            labels.reserve(np.column_stack([distance, ground + lift]))
        axes, length = self.panels[0][0], section.profile.length_m
        names = self._names
        feet = np.array([foot for foot, _, _ in names])
        places = spread_out(feet, _NAME_GAP_INCHES * length / self._sheet.width, *axes.get_xlim())
        above, leader = axes.get_xaxis_transform(), {"color": FAINT, "linewidth": 0.4}
        rise = 1 + 0.13 / (axes.get_position().height * self.page.height)
        for (foot, name, bold), place, height in zip(names, places, section.ground_at(feet)):
            axes.plot([foot, place], [1, rise], transform=above, clip_on=False, **leader)
            axes.plot([foot, foot], [height, axes.get_ylim()[1]], **leader)
            axes.text(
                place,
                rise,
                " " + literal(name),
                transform=above,
                rotation=90,
                ha="center",
                va="bottom",
                size=6.5,
                weight="bold" if bold else "normal",
            )

    def crossings(self, others: Sequence[Profile]) -> None:
        """Marks where the line bends, and where other sections cross it."""
        profile = self.section.profile
        marks = [(distance, "bend") for distance in profile.vertex_distance_m[1:-1]][:12]
        marks += [(d, shortened(o.name, 16)) for o in others for d in profile.crossings(o.line)]
        for axes, _, labels in self.panels:
            for distance, name in marks:
                axes.axvline(distance, color=INK, linewidth=0.5, linestyle=(0, (1, 2.5)), zorder=4)
                labels.label(
                    (distance, axes.get_ylim()[0] + 1e-3 * np.ptp(axes.get_ylim())), name, size=6
                )

    def finish(self, others: Sequence[Profile], places: Floats, footnote: str) -> Page:
        """Adds the legend, and a locator map of all the lines and the `places` of the sites."""
        self.panels[-1][0].set_xlabel(f"Distance ({'km' if self._in_km else 'm'})")
        panels = [axes for axes, _, _ in self.panels]
        labels = {label for axes in panels for label in axes.get_legend_handles_labels()[1]}
        if (rows := math.ceil(len(labels) / 4) - (4 if self._sheet.has_locator else 3)) > 0:
            self.page.lengthen(_LEGEND_ROW * rows)
        if not self._sheet.has_locator:
            self.page.legend(panels, 0.15, self._bottom + 0.45, columns=4, size=6.5)
            self.page.footnote(0.15, footnote)
            return self.page
        self.page.legend(panels, _LEFT, self._bottom + 0.5, columns=4)
        self.page.footnote(_LEFT, footnote, width=self._sheet.width - 1.0)
        axes = self.page.axes(
            _LEFT + self._sheet.width - 0.55, self._bottom + 0.42, 1.5, 1.2, xticks=[], yticks=[]
        )
        axes.plot(*places.T, ".", color=FAINT, markersize=1.5)
        for other in others:
            axes.plot(*other.vertices.T, color=FAINT, linewidth=0.5)
        own = self.section.profile
        axes.plot(*own.vertices.T, color=INK, linewidth=1.5)
        axes.margins(0.15)
        axes.set_aspect("equal", adjustable="datalim")
        axes.apply_aspect()
        ends = Labeller(axes)
        ends.reserve(own.points_at(np.linspace(own.start_m, own.end_m, 30)), 0.8)
        for vertex, end in zip(own.vertices[[0, -1]], own.ends(self._setting.north_deg)):
            ends.label(vertex, end, 2.0, size=6, weight="bold")
        return self.page

    @property
    def _in_km(self) -> bool:
        return self.section.profile.length_m > 2500

    def _strip(self, curve: Curve, top: float) -> None:
        axes = self.page.axes(_LEFT, top, self._sheet.width, _STRIP - 0.08, xticks=[])
        axes.plot(self.section.distance_m, curve.values, color=INK, linewidth=0.9)
        axes.set_xlim(self.section.profile.start_m, self.section.profile.end_m)
        axes.margins(y=0.2)
        axes.set_ylabel(literal(shortened(curve.unit, 8)), size=7)
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value)))
        axes.tick_params(length=2, labelsize=7)
        title = textwrap.fill(shortened(curve.title, 40), 15)
        self.page.text(_LEFT + self._sheet.width + 0.08, top + 0.03, title, size=7)

    def _frame(self, axes: Axes, panel: Panel, span_m: float, exaggeration: float) -> None:
        section, bottom = self.section, panel.grid.bounds[1]
        axes.set(
            xlim=(section.profile.start_m, section.profile.end_m),
            ylim=(bottom, bottom + span_m),
            autoscale_on=False,
        )
        sign, metres = -1 if section.by_depth else 1, 1000 if self._in_km else 1
        axes.set_ylabel("Depth (m)" if section.by_depth else "Elevation (m a.s.l.)")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value / metres)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(sign * value)))
        axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        axes.tick_params(right=True, length=3)
        axes.plot(section.distance_m, section.ground_masl, color=INK, linewidth=1, zorder=6)
        axes.annotate(
            f"Vertical exaggeration ×{exaggeration:g}"
            if exaggeration != 1
            else "No vertical exaggeration",
            (0, 0),
            (0, -17),
            xycoords="axes fraction",
            textcoords="offset points",
            va="top",
            size=7,
        )


def _with_room(names: Sequence[Name], gap_m: float) -> list[Name]:
    """Along the line. Where they crowd, the later ones give way, so that none stands far off."""
    kept: list[Name] = []
    for name in names:
        if sum(abs(name[0] - other[0]) < 2.5 * gap_m for other in kept) < 3:
            kept.append(name)
    return sorted(kept)
