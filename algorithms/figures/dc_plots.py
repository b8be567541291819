"""A 2D resistivity model as a section, and its fit as pseudosections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..geophysics.arrays import Floats
from ..geophysics.dc.blocks import Block
from ..geophysics.dc.model import DcModel
from ..geophysics.dc.readings import CIRCUITS, median_depth
from ..geophysics.dc.soundings import PREFIX, soundings_in
from ..geophysics.mapping.defaults import round_range
from ..geophysics.mapping.profiles import Profile
from .annotations import draw_contours
from .colours import FAINT, INK, METHOD_COLOURS, ColourScale, misfit_scale, resistivity_scale
from .maps import Setting
from .page import Page, plain_number, shortened
from .section_drawing import SectionContent
from .section_overlays import draw_section_overlays, names_on_top
from .sections import SectionFigure, Sheet

_LEFT, _WIDTH, _HEIGHT, _GAP = 0.9, 7.6, 1.65, 0.42


def misfit_sentence(model: DcModel) -> str:
    return (
        f"Misfit of {model.used.sum():,} readings: {model.rms_percent:.1f}%, or {model.rms:.2f} "
        "times their errors."
    )


def dc_section(
    model: DcModel,
    content: SectionContent,
    blocks: Sequence[Block],
    setting: Setting,
    others: Sequence[Profile] | None,
    exaggeration: float,
    caveat: str,
) -> Page:
    """`others` is None for a line that is not on the map."""
    section, readings = content.section, model.line.readings
    soundings = [
        (float(readings.centre_m[rows[0]]), str(label).removeprefix(PREFIX))
        for label, rows in soundings_in(readings).items()
    ]
    sheet = Sheet(height=3.0, has_locator=others is not None, is_on_map=others is not None)
    names = [*names_on_top(content.overlays), *soundings]
    is_thin = np.ptp(section.panels[0].grid.northing_m) < section.profile.length_m / 7
    figure = SectionFigure(section, setting, exaggeration or float(not is_thin), names, sheet)
    if content.scale:
        figure.image(content.scale)
    (axes, panel, labels), own = figure.panels[0], np.isin(readings.label, ("", *CIRCUITS))
    pegs = model.line.with_readings(own).stations_m if own.any() else np.zeros(0)
    marks = [
        (pegs, "|", "Head-on centre" if model.line.is_head_on else "Electrode", INK),
        (np.array([at for at, _ in soundings]), "v", "Sounding", METHOD_COLOURS["VES"]),
    ]
    for at, shape, name, colour in marks:
        if at.size:
            style = {"color": colour, "markersize": 4, "label": name, "zorder": 8, "clip_on": False}
            axes.plot(at, section.ground_at(at), shape, **style)
    for ring in (ring for block in blocks for ring in block.rings):
        below = np.minimum(ring[:, 1], section.ground_at(ring[:, 0]))
        axes.plot(ring[:, 0], below, color=INK, linewidth=0.5)
    figure.sites()
    draw_section_overlays(figure, content.overlays)
    figure.crossings(others or ())
    if model.resolution_m is None:
        kind = "Blocks as they were drawn, not inverted."
    else:
        draw_contours(axes, labels, [] if model.is_sharp else content.contours(panel))
        shape = "Blocky" if model.is_sharp else "Smooth"
        kind = f"{shape} 2D inversion, faded where the data say little."
    notes = (kind, "The ground is taken to be the same to either side.", misfit_sentence(model))
    return figure.finish(others or (), np.zeros((0, 2)), " ".join([*notes, caveat]))


def sounding_fits(model: DcModel, note: str) -> Page:
    readings, soundings = model.line.readings, soundings_in(model.line.readings)
    page = Page(_LEFT + _WIDTH + 0.3, 1.3 + 2.5 * ((len(soundings) + 2) // 3))
    page.heading(_LEFT, f"Fit of the soundings on {model.line.name}", note)
    for index, (label, rows) in enumerate(soundings.items()):
        left, top = _LEFT + index % 3 * 2.7, 0.75 + index // 3 * 2.5
        page.text(left, top - 0.18, shortened(str(label), 28), weight="bold")
        axes = page.axes(left, top, 2.15, 1.8, xscale="log", yscale="log", xlabel="AB/2 (m)")
        ab2 = np.diff(readings.electrodes_m[rows, :2])[:, 0] / 2
        axes.plot(
            ab2, model.observed_ohmm[rows], "o", color=METHOD_COLOURS["VES"], ms=3, label="Observed"
        )
        breaks = np.flatnonzero(np.diff(ab2) <= 0) + 1
        curve = (np.insert(values, breaks, np.nan) for values in (ab2, model.computed_ohmm[rows]))
        axes.plot(*curve, color=INK, linewidth=0.9, label="Computed")
        axes.set_ylim(round_range(*np.percentile(np.abs(model.observed_ohmm[rows]), [0, 100])))
        axes.set_ylabel("Apparent resistivity (Ωm)" if index % 3 == 0 else "")
        _plain_ticks(axes.xaxis, (1,))
        _plain_ticks(axes.yaxis, (1, 2, 5))
    page.legend([axes], _LEFT, page.height - 0.6, columns=2)
    page.footnote(_LEFT, misfit_sentence(model))
    return page


def _plain_ticks(axis: Axis, steps: tuple[int, ...]) -> None:
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value)))
    axis.set_minor_formatter(NullFormatter())


def pseudosections(model: DcModel, note: str) -> Page:
    """Observed, computed and their misfit, with a mark for each multi-electrode reading."""
    readings = model.line.readings
    shown = readings.label == ""
    x, depth = readings.centre_m[shown], median_depth(readings.electrodes_m[shown])
    observed, used = model.observed_ohmm[shown], model.used[shown]
    low, high = np.percentile(np.abs(observed), [2, 98])
    scale = resistivity_scale(*round_range(low, high))
    panels: list[tuple[str, Floats, ColourScale]] = [
        ("Observed", observed, scale),
        ("Computed", model.computed_ohmm[shown], scale),
        ("Observed less computed", 100 * model.misfit[shown], misfit_scale(model.rms_percent)),
    ]
    page = Page(_LEFT + _WIDTH + 1.15, 1.35 + 3 * (_HEIGHT + _GAP))
    page.heading(_LEFT, f"Fit of profile {model.line.name}", note)
    size = np.clip(65 * _WIDTH * model.line.spacing_m / (np.ptp(x) + 1e-9), 3, 7) ** 2
    for index, (title, values, colours) in enumerate(panels):
        top = 0.75 + index * (_HEIGHT + _GAP)
        page.text(_LEFT, top - 0.18, title, weight="bold")
        axes = page.axes(_LEFT, top, _WIDTH, _HEIGHT, yscale="log", ylabel="Median depth (m)")
        style = {"cmap": colours.colormap, "norm": colours.norm, "edgecolors": FAINT, "lw": 0.1}
        axes.scatter(x[used], depth[used], size, values[used], marker="s", **style)
        axes.plot(x[~used], depth[~used], "x", color=INK, markersize=3)
        axes.set_ylim(1.2 * depth.max(), depth.min() / 1.2)
        _plain_ticks(axes.yaxis, (1, 2, 5))
    axes.set_xlabel("Distance (m)")
    apparent = replace(scale, quantity="Apparent resistivity")
    page.colour_bar(apparent, _LEFT + _WIDTH + 0.2, 0.85, 0.16, 2 * _HEIGHT + _GAP - 0.2)
    page.colour_bar(panels[2][2], _LEFT + _WIDTH + 0.2, top + 0.05, 0.16, _HEIGHT - 0.1)
    notes = (
        misfit_sentence(model),
        "Pseudosections show readings, not the ground.",
        "The effect of the relief is taken out." if model.line.has_relief else "",
        "A cross is a reading of the wrong sign, which is not used." if (~used).any() else "",
    )
    page.footnote(_LEFT, " ".join(filter(None, notes)))
    return page
