"""A whole section, layer upon layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..geophysics.arrays import Floats
from ..geophysics.geology.on_section import SectionOverlays
from ..geophysics.interpretation.cap import CapRule
from ..geophysics.interpretation.cap_surfaces import CapAt
from ..geophysics.mapping.profiles import Profile
from ..geophysics.mapping.section import Panel, Section
from .annotations import draw_contours
from .colours import ColourScale
from .contours import Contour, resistivity_contours
from .maps import Setting
from .page import Page
from .section_overlays import draw_section_overlays, names_on_top
from .sections import ALONE, Curve, SectionFigure, Sheet


@dataclass(frozen=True, eq=False)
class SectionContent:
    """Without a scale and a cap, the section has no resistivity."""

    section: Section
    overlays: SectionOverlays
    scale: ColourScale | None = None
    cap: CapAt | None = None
    rule: CapRule = field(default_factory=CapRule)
    curves: Sequence[Curve] = ()

    def contours(self, panel: Panel) -> list[Contour]:
        return (
            resistivity_contours(panel.grid, self.section.known(panel), self.scale)
            if self.scale
            else []
        )

    @property
    def cap_lines(self) -> tuple[Floats, Floats]:
        """The top and the base, kept between the ground and the depth of investigation."""
        section = self.section
        top, base = (self.cap.top_masl, self.cap.core_top_masl) if self.cap else (np.nan, np.nan)
        base = np.where(base >= section.floor_masl, np.minimum(base, section.ground_masl), np.nan)
        return np.minimum(top, section.ground_masl), base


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
    section, notes = content.section, []
    figure = SectionFigure(
        section, setting, exaggeration, names_on_top(content.overlays), sheet, content.curves
    )
    if content.scale:
        (figure.columns if as_columns else figure.image)(content.scale)
        figure.cap(*content.cap_lines)
        notes.append(
            "1D models, each to its depth of investigation."
            if as_columns
            else "Interpolated between 1D models; contours in Ωm."
        )
        if np.isfinite(content.cap_lines[0]).any():
            notes.append(f"The cap is below {content.rule.threshold_ohmm:g} Ωm.")
    figure.sites()
    draw_section_overlays(figure, content.overlays)
    figure.crossings(others)
    for axes, panel, labels in figure.panels if not as_columns else ():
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
