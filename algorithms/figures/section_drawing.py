"""A whole section, layer upon layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..geophysics.arrays import Floats
from ..geophysics.geology.on_section import SectionOverlays
from ..geophysics.interpretation.cap import CapRule
from ..geophysics.interpretation.cap_surfaces import CapAt
from ..geophysics.mapping.hung import Backdrop
from ..geophysics.mapping.profiles import Profile
from ..geophysics.mapping.section import Panel, Section
from .annotations import draw_cells, draw_contours
from .colours import ColourScale
from .concept_overlays import ConceptOnSection, draw_concept
from .contours import Contour, resistivity_contours
from .maps import Setting
from .page import Page
from .section_overlays import draw_section_overlays, names_on_top
from .sections import ALONE, Curve, SectionFigure, Sheet

_OVER_A_PICTURE = 0.55  # the opacity of the colours


@dataclass(frozen=True, eq=False)
class OtherContours:
    """Those of a second volume on each panel, and words for what they are."""

    words: str
    of_panels: Sequence[list[Contour]]


@dataclass(frozen=True, eq=False)
class SectionContent:
    """Without a scale, the section has no volume. `source` says what stands behind that."""

    section: Section
    overlays: SectionOverlays
    scale: ColourScale | None = None
    cap: CapAt | None = None
    rule: CapRule = field(default_factory=CapRule)
    curves: Sequence[Curve] = ()
    conductor: str = "cap"
    source: str = "Interpolated between 1D models"
    other: OtherContours | None = None
    concept: ConceptOnSection | None = None
    backdrops: Sequence[Backdrop] = ()

    @property
    def look(self) -> tuple[object, ...]:
        """What a picture of it shows, without changes that are too small to see."""
        section, step = self.section, self.section.panels[0].grid.cell_height_m
        sites = [
            (replace(site, model=site.model.name), site.model.methods, site.model.fit.is_poor)  # type: ignore[arg-type]
            for site in section.sites
        ]
        edges = self.scale.edges if self.scale else (0.0,)
        quarters = 4 * np.arange(len(edges))
        shades = [
            np.interp(one.resistivity_ohmm, edges, quarters).round() for one in section.panels
        ]
        lines = np.round(np.array([section.floor_masl, *self.cap_lines]) / step)
        cores = self.cap and np.isfinite(self.cap.core_top_masl)
        grids = [panel.grid for panel in section.panels]
        frame = replace(section, floor_masl=lines, panels=(), sites=())
        return replace(self, section=frame, cap=None), grids, shades, sites, cores

    def contours(self, panel: Panel) -> list[Contour]:
        if self.other:
            return self.other.of_panels[self.section.panels.index(panel)]
        if self.scale and panel not in self._contours:
            known = self.section.known(panel)
            self._contours[panel] = resistivity_contours(panel.grid, known, self.scale)
        return self._contours.get(panel, [])

    @cached_property
    def _contours(self) -> dict[Panel, list[Contour]]:
        return {}

    @property
    def cap_lines(self) -> tuple[Floats, Floats]:
        """The top and the base. Each breaks where one conductor ends, or where it would jump."""
        section, cap = self.section, self.cap
        if cap is None:
            return np.nan * section.distance_m, np.nan * section.distance_m
        thickness = cap.top_masl - np.fmax(cap.base_masl, section.floor_masl)
        most = np.minimum(0.3 * thickness, 0.2 * (section.ground_masl - cap.top_masl + 100))
        most = np.fmax(most, 0.5 * section.profile.length_m / section.distance_m.size)
        is_other = np.abs(np.diff(cap.body, prepend=np.nan)) > 0
        top, base = (
            np.where(is_other | (np.abs(np.diff(line, prepend=np.nan)) > most), np.nan, line)
            for line in (cap.top_masl, cap.base_masl)
        )
        return top, base


def draw_section(
    content: SectionContent,
    setting: Setting,
    others: Sequence[Profile],
    places: Floats,
    caveats: str,
    exaggeration: float = 0.0,
    as_columns: bool = False,
    sheet: Sheet = ALONE,
) -> Page:
    section, concept, notes = content.section, content.concept, []
    figure = SectionFigure(
        section,
        setting,
        exaggeration,
        names_on_top(
            content.overlays, sheet.longest_name, concept.geothermometers if concept else {}
        ),
        sheet,
        content.curves,
    )
    for backdrop in content.backdrops:
        for axes, _, _ in figure.panels:
            draw_cells(axes, backdrop.grid, backdrop.pixels)
        notes.append(f"Behind it hangs {backdrop.name}.")
    if content.scale:
        if as_columns:
            figure.columns(content.scale)
        else:
            figure.image(content.scale, _OVER_A_PICTURE if content.backdrops else 1)
        if content.cap:
            has_core = np.isfinite(content.cap.core_top_masl)
            figure.cap(*content.cap_lines, has_core, content.conductor)
        contoured = (
            content.other.words if content.other else f"in {content.scale.unit or 'its units'}"
        )
        notes.append(
            "1D models, each to its depth of investigation."
            if as_columns
            else f"{content.source}{'' if concept else f'; contours {contoured}'}."
        )
        if np.isfinite(content.cap_lines[0]).any():
            notes.append(content.rule.described(content.conductor))
    figure.sites()
    draw_section_overlays(figure, content.overlays)
    figure.crossings(others)
    for _, _, labels in figure.panels:
        for line in content.cap_lines:  # a label's halo would read as a break in the conductor
            labels.reserve(np.column_stack([section.distance_m, line])[np.isfinite(line)], 0.5)
    if concept:
        notes.append(draw_concept(figure, concept))
    for axes, panel, labels in figure.panels if not (as_columns or concept) else ():
        draw_contours(axes, labels, content.contours(panel))
    notes.append(
        f"What lies within {float(f'{section.corridor_m:.2g}'):,.0f} m of the line is projected "
        "onto it."
    )
    if content.overlays.cuts:
        notes.append(
            "Structures are drawn as planes at their apparent dip; their depth is not known."
        )
    return figure.finish(others, places, " ".join([*notes, caveats]))
