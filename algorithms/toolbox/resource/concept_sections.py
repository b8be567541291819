"""The sections of a conceptual model, for its own figures and for the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely.geometry import Point
from shapely.ops import nearest_points

from ...figures.concept_overlays import ConceptOnSection
from ...figures.contours import contours
from ...figures.section_drawing import SectionContent
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.geology.structures import dominant_strike, strike_lengths
from ...geophysics.mapping.profiles import Profile
from ...geophysics.mapping.round_numbers import round_up
from ...geophysics.mapping.section import Section
from ...geophysics.resource.concept import concept_lines, flow_on
from ...geophysics.resource.prospect import Prospect
from ...geophysics.temperature.ranged import Temperatures
from ..job import Job
from ..resistivity.cross_sections import CrossSections
from ..resistivity.section_sources import SectionSources
from ..resistivity.temperature_input import live_caps
from ..resistivity.volume_input import has_volume

_DEPTH_M = 2750.0


def sources_of(job: Job) -> SectionSources:
    """At true scale. They are coloured by resistivity, or else by the temperature itself."""
    values = {"PLANNED": None, "RASTERS": None, "EXAGGERATION": 1}
    if not has_volume(job):
        values["VOLUME"] = job.parameters["TEMPERATURE"]
    if not job.given("OBSERVATIONS") and job.given("CHEMISTRY"):
        values["OBSERVATIONS"] = job.parameters["CHEMISTRY"]
    sources = SectionSources.of(CrossSections().job_within(job, 0, 0, values))
    return replace(sources, caps=sources.caps and live_caps(job, sources.caps, sources.frame))


def lines_of(prospect: Prospect, sources: SectionSources) -> list[Profile]:
    structures = sources.overlays.structures
    strike = dominant_strike(*strike_lengths(structures, [0.0] * len(structures)))
    area = (sources.volume or prospect.model.likeliest).footprint
    inner = area.buffer(-0.1 * area.area**0.5)
    heart = np.array(
        nearest_points(area if inner.is_empty else inner, Point(prospect.heart))[0].coords[0]
    )
    return concept_lines(prospect.concept, heart, 0 if math.isnan(strike) else strike, area)


def concept_section(
    line: Profile, prospect: Prospect, sources: SectionSources, fluids: Sequence[Judgement]
) -> SectionContent | None:
    """None if the line misses the survey."""
    content = sources.content(line, _DEPTH_M, False)
    if content is None or content.scale is None:
        return None
    section, base = content.section, content.cap_lines[1]
    overlay = replace(
        isotherms_on(section, prospect.model),
        flow=flow_on(section, prospect.concept, prospect.model, base, prospect.outlines),
        geothermometers={
            o.sample.name: o.estimate.likeliest_c for o in fluids if o.estimate.is_known
        },
    )
    return replace(content, concept=overlay)


def isotherms_on(section: Section, model: Temperatures) -> ConceptOnSection:
    grid, points = section.panels[0].grid, section.profile.points_at(section.distance_m)
    depth = section.ground_masl - grid.northing_m[:, None]
    heat = model.below(points, np.where(depth >= 0, depth, np.nan))[1]
    step = round_up(np.nanmax(heat, initial=10) / 7, (1, 2, 2.5, 5))
    return ConceptOnSection(contours(grid, heat, (step * np.arange(1, 12)).tolist()))
