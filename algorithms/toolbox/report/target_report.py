from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
)

from ...formats.word import is_as_written
from ...geophysics.errors import InputError
from ...gis import compat
from ...gis.copies import copy_result
from ...gis.layouts.content import PAPERS, Report, Text
from ...gis.layouts.publishing import EDITABLE, Publication
from ...gis.main_thread import on_main_thread_if_free
from ...gis.records import version
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..chemistry.samples import chemistry_parameter
from ..geology.overlays import overlay_parameters, trace_parameters
from ..job import Job
from ..outputs import file_target, write_record
from ..resistivity.inherited_settings import inherit_cap_rule, inherited_cap_parameters
from ..resistivity.resistivity_maps import level_parameter
from ..resistivity.temperature_input import temperature_parameter
from ..resistivity.volume_settings import (
    colour_parameters,
)
from ..resource.concept_input import concept_parameters, reservoir_parameter
from . import appendices, heat, surface
from .fluids import chemistry
from .geophysics import geophysics, show_figures
from .map_symbols import MapSymbols
from .materials import Materials
from .methods import methods
from .other_figures import OTHERS
from .parts import Part
from .proposals import proposals_of
from .risks import risks
from .size import capacity_chapter
from .summary import summary
from .target_pages import wells

_LONGEST_TITLE = 50  # that fits at the head of a page


def heading_parameters() -> list[p.Definition]:
    return [
        p.words("TITLE", "Title", "At the top of each page of the report.", "Drilling targets"),
        p.words("AUTHOR", "Author", "For the foot of each page."),
        p.choice("PAPER", "Paper", "Of the PDF and the editable document.", list(PAPERS)),
    ]


class TargetReport(Algorithm):
    """Writes the report that says how hot, how large, where to drill and what could be wrong.

    That is its first page. Then come the geology, springs, chemistry, geophysics, temperature,
    conceptual model, capacity and wells; and the risks, the methods and the parameters. Every layer
    is optional. A chapter with no data is left out, and named as a gap with the survey that would
    close it.

    It comes as a PDF, and beside that as a .docx to finish in a word processor. It is also a print
    layout, whose layers are kept in a folder beside the PDF with a project of their own.
    """

    ID, TITLE, GROUP = "target_report", "Report on the targets", groups.TARGETS
    WRITES = (EDITABLE,)

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, str] = {}
        self._open_folders: set[Path] = set()

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project with the layout"))
        self.addOutput(QgsProcessingOutputFile("EDITABLE", "Report for a word processor"))
        title, author, paper = heading_parameters()
        return [
            title,
            author,
            p.features(
                "TARGETS", "Targets", "A layer made by Rank targets.", [compat.POINTS], True
            ),
            p.raster("FAVOURABILITY", "Favourability", "The raster made by Rank targets."),
            p.layers(
                "PLANNED",
                "Planned wells",
                "Made by Plan a well. A target with none gets an upright well.",
                compat.LINES,
            ),
            p.models(optional=True),
            p.volume(),
            temperature_parameter(),
            reservoir_parameter(),
            *concept_parameters(),
            chemistry_parameter(),
            *overlay_parameters(),
            *trace_parameters(),
            p.layers(
                "RASTERS",
                "Magnetic and other maps",
                "Each gets a map, in its own style.",
                compat.RASTERS,
            ),
            p.files(
                "PICTURES",
                "Figures of other methods",
                "PNGs that other algorithms drew, such as 2D resistivity sections, or their "
                "folder. Each goes into its own chapter, and any other picture into an appendix.",
                True,
            ),
            p.own_lines(),
            level_parameter(),
            p.dem("For the survey map, and the ground of the sections."),
            paper,
            p.load("The layout goes under Project > Layouts. An earlier one is kept."),
            *p.advanced(
                p.stations(True, "STATIONS"), *colour_parameters(), *inherited_cap_parameters()
            ),
            p.file_output(
                "OUTPUT", "Report", "Its layers go in a folder beside it.", "PDF files (*.pdf)"
            ),
        ]

    def prepareAlgorithm(
        self, parameters: Outputs, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        open_layers = context.project().mapLayers() if context.project() else {}
        files = (one for one in open_layers.values() if one.providerType() in ("ogr", "gdal"))
        self._open_folders = {Path(layer.source().partition("|")[0]).parent for layer in files}
        for layer in self.parameterAsLayerList(parameters, "RASTERS", context):
            if layer.id() in open_layers:
                style = QgsMapLayerStyle()
                style.readFromLayer(layer)
                self._styles[layer.id()] = style.xmlData()
        return super().prepareAlgorithm(parameters, context, feedback)

    def compute(self, job: Job) -> Outputs:
        pdf = file_target(job)
        if pdf.suffix.lower() != ".pdf":
            raise InputError(f"{pdf} should be a file that ends in .pdf.")
        # An earlier layout may have been edited, so the files that it shows stay as they are.
        names = _numbered(f"{pdf.stem}_layers")
        folder = next(f for f in map(pdf.with_name, names) if f not in self._open_folders)
        inherit_cap_rule(job)
        stage, editable = job.stage(pdf.parent), pdf.with_suffix(EDITABLE)
        (own := stage / folder.name).mkdir()
        report = _report(Materials.of(job, own), self._styles)
        write_record(own / "record.json", job.record())
        keep_edited(job, editable, stage)
        publication = Publication(report, str(stage / pdf.name), str(own / "report.qgz"))
        job.info("Exporting the report…")
        # Before anything is put in place, so that a failure changes nothing.
        is_done = on_main_thread_if_free(partial(publication.export, job.stretch(0.5, 1)))
        job.publications.append(replace(publication, is_exported=is_done).moved(stage, pdf.parent))
        return {
            "OUTPUT": str(pdf),
            "EDITABLE": str(editable),
            "PROJECT": str(folder / "report.qgz"),
        }


def _numbered(stem: str) -> Iterator[str]:
    return chain([stem], (f"{stem}_{copy}" for copy in count(2)))


def keep_edited(job: Job, editable: Path, stage: Path) -> None:
    """A document that has been saved from a word processor gets another name, and is not lost."""
    if editable.is_file() and not is_as_written(editable):
        names = (f"{stem}{EDITABLE}" for stem in _numbered(f"{editable.stem}_edited"))
        name = next(name for name in names if not editable.with_name(name).exists())
        copy_result(editable, stage / name)
        job.warn(f"{editable.name} had been edited, and is kept as {name}.")


def _report(materials: Materials, styles: Mapping[str, str]) -> Report:
    job, proposals = materials.job, proposals_of(materials)
    symbols, absent = MapSymbols(materials, proposals), list[str]()
    writers: dict[str, Callable[[Part], None]] = {
        "Summary": lambda part: summary(part, materials, symbols, proposals),
        "Setting and data": lambda part: surface.setting(part, materials, symbols),
        "Geology": lambda part: surface.geology(part, materials, symbols),
        "Springs and fumaroles": lambda part: surface.springs(part, materials, symbols),
        "Chemistry": lambda part: chemistry(part, materials, symbols),
        "Geophysics": lambda part: geophysics(part, materials, symbols, styles),
        "Temperature": lambda part: heat.temperature(part, materials, symbols),
        "Conceptual model": lambda part: heat.conceptual_model(part, materials, symbols),
        "Capacity": lambda part: capacity_chapter(part, materials),
        "Wells": lambda part: wells(part, materials, symbols, proposals),
        "Risks and next steps": lambda part: risks(part, materials, absent),
        "Methods": lambda part: methods(part, materials),
    }
    appended: dict[str, Callable[[Part], None]] = {
        "Notes on the data": lambda part: appendices.data(part, materials),
        "Parameters": lambda part: appendices.parameters(part, materials),
        "Other figures": lambda part: show_figures(part, materials, OTHERS),
    }
    chapters = []
    for own, numbers in ((writers, map(str, count(1))), (appended, iter("ABC"))):
        number = next(numbers)
        for title, write in own.items():
            write(part := Part(number, title))
            if part.blocks:
                chapters.append(part.chapter)
                number = next(numbers, "")
            else:
                absent.append(title)
    title, author = job.text("TITLE") or "Drilling targets", job.text("AUTHOR")
    if len(title) > _LONGEST_TITLE:
        chapters[0] = replace(chapters[0], blocks=[Text(title), *chapters[0].blocks])
    footer = (author, date.today().isoformat(), f"Geothermal Explorer {version()}")
    paper = list(PAPERS)[job.choice("PAPER")]
    return Report(
        title,
        author,
        job.note,
        " · ".join(filter(None, footer)),
        paper,
        materials.frame.crs,
        chapters,
    )
