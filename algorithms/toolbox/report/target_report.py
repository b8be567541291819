from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
)

from ...figures.page import shortened
from ...geophysics.errors import InputError
from ...gis import compat
from ...gis.layouts.content import PAPERS, Chapter, Map, Report, Text
from ...gis.layouts.publishing import Publication
from ...gis.records import version
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import overlay_parameters, trace_parameters
from ..job import Job
from ..outputs import file_target, write_record
from ..resistivity.inherited_settings import inherit_cap_rule, inherited_cap_parameters
from ..resistivity.resistivity_maps import level_parameter
from ..resistivity.volume_settings import (
    colour_parameters,
)
from . import map_grounds
from .map_symbols import MapSymbols
from .materials import Materials
from .methods import methods
from .picture_pages import OVER_COLOURS, maps, sections, survey_map
from .proposals import proposals_of, surroundings
from .quality import quality
from .summary import summary
from .target_pages import target_page

_LONGEST_TITLE = 50  # that fits at the head of a page


class TargetReport(Algorithm):
    """Writes the report that says where to drill and why, as one PDF and as a print layout.

    It starts with what is not known, the first target and a table of all. Then come the survey
    map, resistivity maps, the top of the core, your other maps, sections, and the favourability.
    Each target has a page with a close-up, a section and a prognosis. Last come the quality of the
    data, and the methods and parameters that your layers have recorded. Every layer is optional,
    and what you lack is left out.

    The layout is added to the open project, where you can edit it and export it again. Its maps
    and figures are kept in a folder beside the PDF, with a project of their own.
    """

    ID, TITLE, GROUP = "target_report", "Report on the targets", groups.TARGETS

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, str] = {}
        self._open_folders: set[Path] = set()

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project with the layout"))
        return [
            p.words(
                "TITLE",
                "Title",
                "At the top of the first page, and the layout's name.",
                "Drilling targets",
            ),
            p.words("AUTHOR", "Author", "For the foot of each page."),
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
            *overlay_parameters(),
            *trace_parameters(),
            p.layers(
                "RASTERS",
                "Magnetic and other maps",
                "Each gets a page, in its own style.",
                compat.RASTERS,
            ),
            p.own_lines(),
            level_parameter(),
            p.dem("For the survey map, and the ground of the sections."),
            p.choice("PAPER", "Paper", "Sections lie on their side.", list(PAPERS)),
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
        names = (f"{pdf.stem}_layers{f'_{copy}' * (copy > 1)}" for copy in count(1))
        folder = next(f for f in map(pdf.with_name, names) if f not in self._open_folders)
        inherit_cap_rule(job)
        stage = job.stage(folder)
        report = _report(Materials.of(job, stage), self._styles)
        write_record(stage / "record.json", job.record())
        project = folder / "report.qgz"
        job.publications.append(Publication(report, str(pdf), str(project)).moved(stage, folder))
        return {"OUTPUT": str(pdf), "PROJECT": str(project)}


def _report(materials: Materials, styles: Mapping[str, str]) -> Report:
    job, proposals = materials.job, proposals_of(materials)
    symbols, ground = MapSymbols(materials, proposals), map_grounds.ground(materials)
    resistivity, core = map_grounds.resistivity(materials), map_grounds.top_of_core(materials)
    ranking = map_grounds.favourability(materials)
    chapters = [
        *survey_map(materials, symbols, ground),
        *maps("Resistivity maps", materials, symbols, resistivity),
        *maps(core[0].title if core else "", materials, symbols, core),
        *maps(
            "Magnetic and other maps", materials, symbols, map_grounds.anomalies(materials, styles)
        ),
        *sections(materials, 0.45, 0.8),
        *maps("Favourability", materials, symbols, ranking),
    ]
    colours = next((one.layers for one in (*ranking, *core)), ground)
    for index, proposal in enumerate(proposals):
        job.progress(0.8 + 0.2 * index / len(proposals))
        chapters.append(target_page(materials, symbols, colours, index, proposal))
    shown = [*symbols.pick(*OVER_COLOURS), *colours]
    overview = (
        Map(shown, surroundings(materials, proposals), template="close_up") if proposals else None
    )
    title = job.text("TITLE") or "Drilling targets"
    is_long = len(title) > _LONGEST_TITLE
    first = Chapter(
        "Summary",
        "Summary" if is_long else title,
        [
            *([Text(title, "heading")] if is_long else []),
            *summary(materials, proposals, overview),
        ],
    )
    footer = (
        shortened(title, _LONGEST_TITLE),
        job.text("AUTHOR"),
        date.today().isoformat(),
        f"Geothermal Explorer {version()}",
    )
    return Report(
        title,
        job.note,
        " · ".join(filter(None, footer)),
        list(PAPERS)[job.choice("PAPER")],
        materials.frame.crs,
        [first, *chapters, *quality(materials), *methods(materials)],
    )
