"""The sections of 2D resistivity models, and the figures of their fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...figures.colours import ColourScale
from ...figures.dc_plots import dc_section, misfit_sentence, pseudosections, sounding_fits
from ...figures.head_on_plots import head_on_page
from ...figures.maps import Setting
from ...figures.page import Page, drawing
from ...figures.section_drawing import SectionContent
from ...formats.file_names import file_stems
from ...geophysics.dc.blocks import Block
from ...geophysics.dc.head_on import head_on_curves
from ...geophysics.dc.model import DcModel
from ...geophysics.dc.readings import CIRCUITS
from ...geophysics.dc.soundings import soundings_in
from ...geophysics.geology.on_section import Overlays, project_overlays
from ...geophysics.mapping.profiles import Profile
from ...gis.dc_layers import MappedLine
from ...gis.frames import Frame
from ..base import Outputs
from ..geology.overlays import overlays_of
from ..job import Job
from ..outputs import file_target, setting_of
from ..resistivity.section_layers import write_section_layers

_POOR_RMS = 2.5


@dataclass(frozen=True, eq=False)
class Solved:
    mapped: MappedLine
    model: DcModel
    blocks: Sequence[Block] = ()

    @property
    def course(self) -> Profile:
        return self.mapped.between(*self.model.line.spread_m)


def caveat_of(model: DcModel) -> str:
    if model.rms <= _POOR_RMS or model.resolution_m is None:
        return ""
    usual = 1.48 * np.nanmedian(np.abs(model.misfit))
    if usual < 2 * np.median(model.error):
        return "A few wild readings cause most of the misfit; see the figures of the fit."
    return (
        "The fit is poor: the readings are noisier than their errors, or the ground is not 2D. "
        f"Small features may be false. An error floor of {usual:.0%} gives a safer model."
    )


def write_figures(job: Job, solved: Sequence[Solved], frame: Frame, scale: ColourScale) -> Outputs:
    if not job.given("FIGURE_FOLDER"):
        return {}
    folder, stems = file_target(job, "FIGURE_FOLDER"), file_stems(s.model.line.name for s in solved)
    overlays, record = overlays_of(job, frame), job.record()
    stage = job.stage(folder)
    with drawing():
        for one, stem in zip(solved, stems):
            job.progress(0.95)
            model, course, is_placed = one.model, one.course, bool(one.mapped.course)
            setting = (
                setting_of(job, frame, course.vertices) if is_placed else Setting("", 0.0, job.note)
            )
            section = model.section(course, job.number("CORRIDOR", course.length_m / 20))
            near = project_overlays(
                overlays if is_placed else Overlays(), section, setting.north_deg
            )
            content = SectionContent(section, near, scale)
            others = [s.course for s in solved if s.mapped.course and s is not one]
            dc_section(
                model,
                content,
                one.blocks,
                setting,
                others if is_placed else None,
                job.number("EXAGGERATION", 0),
                caveat_of(model),
            ).save(stage / f"{stem}.png", stage / f"{stem}.pdf", record=record)
            write_section_layers(stage / stem, content, record)
            job.figures.append(folder / f"{stem}.png")
            for ending, page in _fit_pages(model, job.note):
                page.save(stage / f"{stem}_{ending}.png", record=record)
                job.figures.append(folder / f"{stem}_{ending}.png")
    return {"FIGURE_FOLDER": str(folder)}


def _fit_pages(model: DcModel, note: str) -> Iterator[tuple[str, Page]]:
    line = model.line
    is_head_on = np.isin(line.readings.label, CIRCUITS)
    if soundings_in(line.readings):
        yield "sounding_fit", sounding_fits(model, note)
    if np.any(line.readings.label == ""):
        yield "pseudosections", pseudosections(model, note)
    if is_head_on.any():
        measured, computed = (
            head_on_curves(
                replace(line, readings=replace(line.readings, rho_a_ohmm=values).only(is_head_on)),
                np.ones(is_head_on.sum()),
            )
            for values in (model.observed_ohmm, model.computed_ohmm)
        )
        title = f"Fit of head-on profile {line.name}"
        yield "head_on_fit", head_on_page(title, measured, computed, note, misfit_sentence(model))
