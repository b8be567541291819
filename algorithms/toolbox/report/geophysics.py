"""The chapter on geophysics: the fit, resistivity maps and sections, and the other methods."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...figures.page import drawing
from ...figures.sections import IN_A_REPORT
from ...geophysics.wording import listed
from ...gis.layouts.content import Picture
from ..resistivity.cap_settings import geological_setting
from . import map_grounds
from .map_symbols import MapSymbols
from .materials import Materials
from .other_figures import GEOPHYSICS
from .parts import Part
from .quality import quality


def geophysics(
    part: Part, materials: Materials, symbols: MapSymbols, styles: Mapping[str, str]
) -> None:
    """`styles` are those of the open project's rasters, by their ids."""
    part.heading("The soundings and their fit")
    quality(part, materials)
    part.heading("Resistivity maps")
    part.show(
        "Clay that hot water has made conducts well, and is red; the hotter rock below it is more "
        "resistive, and so is fresh or cold rock",
        *map(symbols.map_of, map_grounds.resistivity(materials)),
    )
    noun, surfaces = (
        geological_setting(materials.job).conductor,
        map_grounds.cap_and_core(materials),
    )
    part.heading(f"The {noun} and the core")
    part.show(
        f"The base of the {noun} stands highest where the ground is, or was, hottest",
        *map(symbols.map_of, surfaces),
        then="A core is drawn only where the temperature model makes it hot."
        if materials.findings.prospect
        else "",
    )
    part.heading("Sections")
    part.show("The sections follow the lines on the map of the data", *_sections(materials))
    others = map_grounds.anomalies(materials, styles)
    part.heading("Other maps")
    part.show(
        f"These are also mapped: {listed([one.title for one in others])}",
        *map(symbols.map_of, others),
        then="An anomaly has many possible causes, and none of them alone is a target.",
    )
    show_figures(part, materials, GEOPHYSICS)


def show_figures(part: Part, materials: Materials, place: int) -> None:
    """Those that other algorithms drew, under their headings."""
    own = [one for one in materials.figures if one.place == place]
    for heading in dict.fromkeys(one.heading for one in own):
        group = [one for one in own if one.heading == heading]
        subjects = [s[0].lower() + s[1:] for s in dict.fromkeys(o.subject for o in group) if s]
        part.heading(heading)
        lead = f"The figures show {listed(subjects)}" if subjects else "The author has added these"
        part.show(lead, *(one.picture for one in group))


def _sections(materials: Materials) -> list[Picture]:
    job, sources, lines, pictures = materials.job, materials.sources, materials.lines, []
    for index, line in enumerate(lines):
        job.progress(0.2 + 0.1 * index / len(lines))
        content = sources.content(line, 0, True)
        if content is None:
            job.leave_out(f"Line {line.name} does not cross the survey.")
            continue
        others = [other for other in lines if other is not line]
        sheet = replace(IN_A_REPORT, height=1.2 + 0.9 * len(content.section.panels))
        with drawing():
            page = sources.figure(sources.with_curves(content, 2), others, sheet)
            pictures.append(
                materials.picture(page, f"section_{index + 1}", f"Section {line.name}.")
            )
    return pictures
