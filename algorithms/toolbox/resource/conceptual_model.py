from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...figures.concept_overlays import concept_map_page
from ...figures.page import Drawing
from ...figures.sections import Sheet
from ...formats.file_names import file_stems
from ...geophysics.mapping.profiles import Profile
from ...geophysics.resource.concept import Concept
from ...geophysics.resource.prospect import Prospect
from ...gis import compat
from ...gis.profile_layer import PROFILES, profile_feature
from ...gis.styles.resource import style_outflows, style_upflows
from ...gis.styles.soundings import style_profiles
from ...gis.vectors import Feature, Schema, line, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..chemistry.samples import chemistry_of, chemistry_parameter
from ..geology.overlays import overlay_parameters, trace_parameters
from ..job import Job
from ..outputs import file_target, setting_of, write_layer
from ..resistivity.inherited_settings import inherit_cap_rule, inherited_cap_parameters
from ..resistivity.section_sources import SectionSources
from ..resistivity.temperature_input import temperature_parameter, temperatures_of
from .concept_input import concept_parameters, prospect_of, reservoir_parameter
from .concept_sections import concept_section, lines_of, sources_of

UPFLOWS = Schema("Point", {"name": str, "chance": float, "reservoir_c": float, "basis": str})
OUTFLOWS = Schema("LineString", {"name": str, "source": str})


class ConceptualModel(Algorithm):
    """Drafts the conceptual model: the upflow, the outflow, and two sections through them.

    The sections are at true scale, one along the outflow and one across it. They show resistivity,
    isotherms, the cap, the water table, faults, wells, springs with their geothermometers, and
    arrows of flow. A map goes with them.

    The draft is the temperature model's. The model is yours: move, add or delete an upflow, or bend
    an outflow, with QGIS's own tools. Then give those layers to Temperature model, so that the
    isotherms follow them, and here, and to Rank targets and the report.
    """

    ID, TITLE, GROUP = "conceptual_model", "Conceptual model", groups.TARGETS

    def declare(self) -> list[p.Definition]:
        return [
            temperature_parameter(False),
            p.models(optional=True),
            p.volume(),
            reservoir_parameter(),
            chemistry_parameter(),
            *overlay_parameters(),
            *p.advanced(
                *concept_parameters(),
                *trace_parameters(),
                p.dem("The ground between layered models."),
                *inherited_cap_parameters(),
            ),
            p.layer_output("OUTPUT", "Upflows", "A point an upflow.", compat.POINTS),
            p.layer_output(
                "OUTFLOWS", "Outflows", "From an upflow to its springs.", compat.LINES, True
            ),
            p.layer_output("SECTIONS", "Lines of its sections", "Two.", compat.LINES, True),
            p.folder_output(
                "For the map and the sections.", "FIGURE_FOLDER", "Folder for the figures"
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        inherit_cap_rule(job)
        sources = sources_of(job)
        prospect = prospect_of(job, temperatures_of(job, sources.frame)[0], sources.frame)
        job.progress(0.5)
        concept, lines, outputs = prospect.concept, lines_of(prospect, sources), Outputs()
        _report(job, concept)
        if job.given("FIGURE_FOLDER"):
            outputs["FIGURE_FOLDER"] = _draw(job, prospect, sources, lines)
        layers = {
            "OUTPUT": (UPFLOWS, upflow_features(concept), style_upflows),
            "OUTFLOWS": (OUTFLOWS, outflow_features(concept), style_outflows),
            "SECTIONS": (PROFILES, list(map(profile_feature, lines)), style_profiles),
        }
        for name, (schema, features, style) in layers.items():
            crs = sources.frame.crs
            outputs[name] = write_layer(job, name, schema, crs, features, style, "Conceptual model")
        return outputs


def upflow_features(concept: Concept) -> list[Feature]:
    return [
        Feature(point(*one.place), {**vars(one), "name": f"Upflow {number}"})
        for number, one in enumerate(concept.upflows, start=1)
    ]


def outflow_features(concept: Concept) -> list[Feature]:
    features = []
    for one in concept.outflows:
        apart = [math.dist(upflow.place, one.vertices[0]) for upflow in concept.upflows]
        source = f"Upflow {np.argmin(apart) + 1}" if apart else None
        features.append(Feature(line(one.vertices), {"name": one.name, "source": source}))
    return features


def _report(job: Job, concept: Concept) -> None:
    for number, one in enumerate(concept.upflows, start=1):
        job.info(
            f"Upflow {number} lies at {one.place[0]:.0f} E, {one.place[1]:.0f} N, by {one.basis}."
        )
    if not concept.upflows:
        job.warn(
            "Nothing marks an upflow, so none is drawn, and the sections pass the hottest ground. "
            "If you know of one, add its point to the empty layer."
        )
    elif not concept.outflows:
        job.warn("No hot spring lies away from the upflow, so no outflow is drawn.")
    if math.isnan(concept.water_masl):
        job.warn("No hot spring has an elevation, so the water table is not drawn.")


def _draw(job: Job, prospect: Prospect, sources: SectionSources, lines: Sequence[Profile]) -> str:
    folder, fluids = file_target(job, "FIGURE_FOLDER"), chemistry_of(job, sources.frame)
    setting = setting_of(job, sources.frame, prospect.heart)
    pages = {
        "conceptual_map": partial(concept_map_page, prospect, sources.overlays, lines, setting)
    }
    for stem, own in zip(file_stems(f"conceptual_section_{o.name[0]}" for o in lines), lines):
        if content := concept_section(own, prospect, sources, fluids):
            others = [other for other in lines if other is not own]
            pages[stem] = sources.drawer(content, others, Sheet(longest_name=22))
        else:
            job.leave_out(f"Line {own.name} does not cross the survey.")
    stage = job.stage(folder)
    for stem, page in pages.items():
        job.progress(0.8)
        job.draw(stage, Drawing(folder / f"{stem}.png", page, job.record(), (".pdf",)))
    return str(folder)
