"""The report's pages of maps and of sections."""

from __future__ import annotations

from collections.abc import Sequence

from ...figures.page import drawing
from ...figures.sections import IN_A_LAYOUT
from ...gis.layouts.content import Chapter, Map, MapLayer
from .map_grounds import Colouring
from .map_symbols import MapSymbols
from .materials import Materials

OVER_COLOURS = ("targets", "planned", "springs", "wells", "structures", "sites")


def survey_map(materials: Materials, symbols: MapSymbols, ground: list[MapLayer]) -> list[Chapter]:
    layers = symbols.pick("springs", "wells", "structures", "lines", "named_sites", "earthquakes")
    caption = "The soundings and the geology." if materials.sources.volume else "The geology."
    if materials.sources.overlays.structures:
        caption += " Ticks stand on a fault's downthrown side, and a triangle points down its dip."
    content = Map([*layers, *ground], materials.bounds, caption)
    return [Chapter("Survey map", "Survey map", [content])] if layers else []


def maps(
    part: str, materials: Materials, symbols: MapSymbols, colourings: Sequence[Colouring]
) -> list[Chapter]:
    over = symbols.pick(*OVER_COLOURS)
    return [
        Chapter(
            part,
            one.title,
            [Map([*over, *one.layers], one.bounds or materials.bounds, one.caption)],
        )
        for one in colourings
    ]


def sections(materials: Materials, start: float, end: float) -> list[Chapter]:
    job, sources, lines, chapters = materials.job, materials.sources, materials.lines, []
    for index, line in enumerate(lines):
        job.progress(start + (end - start) * index / len(lines))
        content = sources.content(line, 0, True)
        if content is None:
            job.leave_out(f"Line {line.name} does not cross the survey.")
            continue
        with drawing():
            page = sources.figure(
                sources.with_curves(content, 2), [o for o in lines if o is not line], IN_A_LAYOUT
            )
            picture = materials.picture(page, f"section_{index + 1}")
        chapters.append(Chapter("Sections", f"Section {line.name}", [picture], is_landscape=True))
    return chapters
