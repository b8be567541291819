"""All the diagrams of a set of samples, and each as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.chemistry.mixing import chloride_enthalpy, cold_water, silica_enthalpy
from ..colours import INK, RESERVOIR_SCALE
from ..labels import Labeller
from ..page import Page, literal, shortened
from . import plots, triangles
from .diagram import NO_TEMPERATURE, SHAPES, Diagram, fill_of

_MOST_LABELS, _ROWS_A_PAGE, _MOST_PAGES = 60, 30, 4


def diagrams_of(judged: Sequence[Judgement], with_mixing: bool = True) -> list[Diagram]:
    """Some may have no sample on them. The geothermometers come first, from the hottest down."""
    rows = [row for row, one in enumerate(judged) if one.temperatures_c]
    rows.sort(key=lambda row: -np.nan_to_num(judged[row].estimate.likeliest_c))
    starts = range(0, min(max(len(rows), 1), _ROWS_A_PAGE * _MOST_PAGES), _ROWS_A_PAGE)
    found = [plots.geothermometer_plot(judged, rows[at : at + _ROWS_A_PAGE]) for at in starts]
    for number, diagram in enumerate(found if len(found) > 1 else (), start=1):
        diagram.stem += f"_{number}"
        diagram.title += (
            f", {starts[number - 1] + 1} to {starts[number - 1] + diagram.rows.size} of "
            f"{len(rows):,}"
        )
    found += [
        make(judged)
        for make in (
            triangles.anion_triangle, triangles.giggenbach_triangle, triangles.source_triangle,
            triangles.gas_triangle, triangles.piper_diagram, plots.isotope_plot,
        )
    ]  # fmt: skip
    if with_mixing:
        cold = cold_water(judged)
        found.append(plots.silica_enthalpy_plot(silica_enthalpy(judged, cold)))
        found.append(plots.chloride_enthalpy_plot(chloride_enthalpy(judged, cold)))
    return found


def diagram_page(
    diagram: Diagram, judged: Sequence[Judgement], note: str = "", has_heading: bool = True
) -> Page:
    left = 1.75 if diagram.names_rows else 0.8 if diagram.axes else 0.3
    width = (6.3 if diagram.names_rows else 5.7) - left
    height = 4.2 if diagram.axes else width * np.ptp(diagram.y_range) / np.ptp(diagram.x_range)
    height = max(0.26 * diagram.rows.size, 2.9) if diagram.names_rows else height
    top = 0.55 if has_heading else 0.1
    page = Page(left + width + 1.85, top + height + (1.05 if diagram.axes else 0.6))
    if has_heading:
        page.heading(0.3, diagram.title, note)
    axes = page.axes(left, top, width, height, xlim=diagram.x_range, ylim=diagram.y_range)
    if diagram.axes:
        axes.set(xlabel=diagram.axes[0], ylabel=diagram.axes[1])
    else:
        axes.set_axis_off()
    labeller = Labeller(axes)
    _draw_guides(axes, diagram, labeller)
    shown = [judged[row] for row in diagram.rows]
    size = 7.0 if len(shown) <= 3 * _MOST_LABELS else 4.5
    for shape in dict.fromkeys(SHAPES[one.water_type] for one in shown):
        own = [row for row, one in enumerate(shown) if SHAPES[one.water_type] == shape]
        axes.scatter(
            *diagram.points[own].T, (size * shape.size) ** 2, [fill_of(shown[row]) for row in own],
            marker=shape.on_page, edgecolors=INK, linewidths=0.6, zorder=10,
        )  # fmt: skip
    labeller.reserve(diagram.points, size / 2)
    if diagram.names_rows:
        axes.set_yticks(
            -np.arange(len(shown)), [literal(shortened(one.sample.name, 26)) for one in shown]
        )
        axes.tick_params(axis="y", length=0, labelsize=7.5)
        axes.grid(axis="x", color="#eeeeee", linewidth=0.5)
        axes.set_axisbelow(True)
    elif len(set(diagram.rows)) <= _MOST_LABELS:
        for point, one in zip(diagram.points, shown):
            labeller.label(point, shortened(one.sample.name, 22), 4.5, size=6.5)
    _draw_key(page, left + width + 0.15, top, diagram, shown)
    lacking = 0 if diagram.names_rows else len(judged) - len(set(diagram.rows))
    absent = (
        f" Not shown, for want of {diagram.needs}: {lacking} of {len(judged)}." if lacking else ""
    )
    page.footnote(0.3, diagram.reading + absent)
    return page


def _draw_guides(axes: Axes, diagram: Diagram, labeller: Labeller) -> None:
    for line in diagram.lines:
        axes.plot(*line.points.T, line.pattern, color=line.colour, linewidth=line.width)
    for marks in diagram.marks:
        fill = marks.colour if marks.is_filled else "none"
        axes.plot(*marks.points.T, "o", color=marks.colour, mfc=fill, ms=3.8, mew=0.7, zorder=5)
    for words in diagram.words:
        across, down = (int(np.digitize(share, [0.25, 0.75])) for share in words.anchor)
        place = {"ha": ("left", "center", "right")[across], "va": ("top", "center", "bottom")[down]}
        size = 9.5 if words.colour == INK else 7.5
        labeller.reserve_artist(
            axes.text(*words.at, words.text, color=words.colour, size=size, **place)
        )


def _draw_key(
    page: Page, left: float, top: float, diagram: Diagram, shown: Sequence[Judgement]
) -> None:
    def entry(marker: str, fill: str, size: float, edge: str = INK) -> Any:
        return Line2D([], [], ls="", marker=marker, mfc=fill, mec=edge, mew=0.6, ms=size)

    shapes, fills = {SHAPES[one.water_type] for one in shown}, set(map(fill_of, shown))
    classes = [*zip(RESERVOIR_SCALE.colours, RESERVOIR_SCALE.labels)][::-1]
    groups = {
        "Fluid": {
            s.title: entry(s.on_page, "#dddddd", 6.5 * s.size)
            for s in SHAPES.values()
            if s in shapes
        },
        "Reservoir": {
            label: entry("s", fill, 8)
            for fill, label in (*classes, (NO_TEMPERATURE, "None applies"))
            if fill in fills
        },
        "Dots": {
            m.title: entry("o", m.colour, 4, m.colour)
            for m in diagram.marks
            if m.title and m.points.size
        },
    }
    for title, entries in groups.items():
        if entries:
            page.text(left, top, title, weight="bold", size=7.5)
            page.figure.legend(
                entries.values(), entries.keys(), loc="upper left", borderpad=0, borderaxespad=0,
                bbox_to_anchor=(left / page.width, 1 - (top + 0.17) / page.height), fontsize=7,
                handlelength=1.2, handletextpad=0.5, labelspacing=0.55,
            )  # fmt: skip
            top += 0.3 + 0.147 * len(entries)
