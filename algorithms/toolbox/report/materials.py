"""Everything that a report is made from, read once and in one frame."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...figures.lettered import save_without_words
from ...figures.page import Page
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.geology.on_section import Overlays
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.footprint import surroundings
from ...geophysics.mapping.grid import Bounds, bounds_of
from ...geophysics.mapping.profiles import Profile
from ...gis.frames import Frame, wgs84
from ...gis.layouts.content import MapLayer, Picture
from ...gis.model_layer import read_models
from ...gis.profile_layer import read_profiles
from ...gis.records import Record, lineage
from ...gis.results import opened
from ...gis.styles.sections import style_words
from ...gis.vectors import Feature, Schema, centres, point, read_features
from ..extents import corners_of, first_with_extent
from ..geology.overlays import STRUCTURE_LAYERS
from ..job import Job
from ..outputs import write_table_file
from ..resistivity.cross_sections import CrossSections
from ..resistivity.draw_profiles import DrawProfiles
from ..resistivity.section_sources import SectionSources
from ..resistivity.temperature_input import live_caps
from ..resistivity.volume_input import has_volume, resistivity_of
from ..resource.concept_sections import lines_of, sources_of
from .findings import Findings
from .other_figures import OtherFigure, other_figures

# From the layer that best says where the survey is, to the one that may cover a continent.
_OUTLINES = (
    "FAVOURABILITY",
    "TEMPERATURE",
    "RESERVOIR",
    "LINES",
    "TARGETS",
    "PLANNED",
    "RASTERS",
    *STRUCTURE_LAYERS,
    "WELLS",
    "OBSERVATIONS",
    "CHEMISTRY",
    "EARTHQUAKES",
)
LEAST_MAP_M, _UNMOVED_M = 300.0, 5.0
_WORDS = Schema(
    "Point",
    {
        "text": str,
        "size": float,
        "clockwise_deg": float,
        "colour": str,
        "is_bold": bool,
        "is_italic": bool,
    },
)


@dataclass(frozen=True, eq=False)
class Materials:
    """`sites` include those without a model. `targets` are in the frame, the best first.

    The report's own files go into `folder`.
    """

    job: Job
    folder: Path
    sources: SectionSources
    bounds: Bounds
    sites: list[SiteModel]
    targets: list[Feature]
    lines: list[Profile]
    findings: Findings
    figures: list[OtherFigure]

    @classmethod
    def of(cls, job: Job, folder: Path) -> Materials:
        # A planned well is shown on its target's own section.
        values = {"PLANNED": None}
        if not job.given("OBSERVATIONS") and job.given("CHEMISTRY"):
            values["OBSERVATIONS"] = job.parameters["CHEMISTRY"]
        cutter = CrossSections().job_within(job, 0, 0, values)
        context = job.context.transformContext()
        if has_volume(job):
            resistivity_of(cutter)
            sources, sites = SectionSources.of(cutter), []
            sources = replace(
                sources, caps=sources.caps and live_caps(job, sources.caps, sources.frame)
            )
            if not job.given("VOLUME"):
                sites = read_models(job.source("INPUT"), context, lambda _: None)[0]
            corners = np.zeros((0, 2))
        else:
            if not (name := first_with_extent(job, _OUTLINES)):
                raise InputError("There is nothing to report on. Give targets, models or a map.")
            own, crs = corners_of(job, name)
            sources, sites = SectionSources.of(cutter, Frame.around(own, crs, context)), []
            corners = sources.frame.take(own, crs)
        frame = sources.frame
        if sources.volume:
            corners = np.reshape(sources.volume.footprint.bounds, (2, 2))
        targets = _targets(job, frame)
        bounds = bounds_of(np.vstack([corners, centres(targets)]), least_side_m=LEAST_MAP_M)
        lines, findings = _lines(job, sources, folder), Findings.of(job, frame, folder)
        return cls(
            job,
            folder,
            sources,
            bounds,
            sites,
            targets,
            lines,
            findings,
            other_figures(job, folder),
        )

    @property
    def frame(self) -> Frame:
        return self.sources.frame

    @property
    def corners(self) -> Floats:
        return np.reshape(self.bounds, (2, 2))

    @property
    def spacing_m(self) -> float:
        """Of the sounding sites; 0 without them."""
        return self.sources.volume.spacing_m if self.sources.volume else 0.0

    @property
    def extent_m(self) -> float:
        return float(np.ptp(self.corners, axis=0).max())

    def resource_bounds(self, *others: Floats) -> Bounds:
        """Round the reservoir, its outflows, the targets and any other points."""
        prospect, parts = self.findings.prospect, [centres(self.targets), *others]
        if prospect:
            parts += [np.reshape(one.bounds, (2, 2)) for one in prospect.outlines.values()]
            parts += [one.vertices for one in prospect.concept.outflows]
        points = np.vstack(parts)
        return bounds_of(points, 0.05 * np.ptp(points, axis=0).max(), LEAST_MAP_M)

    @cached_property
    def near(self) -> Overlays:
        """Those in and around the area."""
        return self.sources.overlays.within(surroundings(self.corners))

    @cached_property
    def runs(self) -> list[Record]:
        """All that led to its layers and figures."""
        return lineage([*self.job.inputs, *(one.record for one in self.figures if one.record)])

    @cached_property
    def concept_sources(self) -> SectionSources:
        """It needs a temperature model."""
        return sources_of(self.job)

    @cached_property
    def concept_lines(self) -> list[Profile]:
        prospect = self.findings.prospect
        return lines_of(prospect, self.concept_sources) if prospect else []

    def parameters_of(self, algorithm: str) -> list[Record]:
        """Of each run of it that made one of the report's layers."""
        runs = (r for r in self.job.inputs if r.get("algorithm") == f"geothermal:{algorithm}")
        return [dict(run.get("parameters", {})) for run in runs]

    def picture(self, page: Page, stem: str, caption: str) -> Picture:
        path, package = self.folder / f"{stem}.png", self.folder / "words.gpkg"
        words = (Feature(point(w.x, w.y), vars(w)) for w in save_without_words(page.figure, path))
        write_table_file(
            package, stem, _WORDS, self.frame.crs, words, style_words, self.job.record()
        )
        layer = MapLayer(f"{package}|layername={stem}", f"Words of {stem.replace('_', ' ')}")
        size = 25.4 * page.width, 25.4 * page.height
        return Picture(str(path), layer, page.figure.canvas.get_width_height(), *size, caption)


def _targets(job: Job, frame: Frame) -> list[Feature]:
    if not job.given("TARGETS"):
        return []
    source, targets = job.source("TARGETS"), []
    features = read_features(source, ("rank", "depth_m"), "Rank targets")
    places, raster = (
        frame.take(centres(features), source.sourceCrs()),
        job.sampler("FAVOURABILITY", frame),
    )
    ranked_at = np.reshape(
        [(f.number("longitude"), f.number("latitude")) for f in features], (-1, 2)
    )
    for feature, place, before in zip(features, places, frame.take(ranked_at, wgs84())):
        values, moved = dict(feature.values), math.dist(place, before)
        if not np.isfinite(place.sum() + feature.number("rank")):
            job.leave_out(f"{feature.name}, of the targets, has no position or no rank.")
            continue
        if moved > _UNMOVED_M:
            warning = (
                f"It was moved {moved:,.0f} m after the ranking; its scores, evidence and depth "
                "are those of its old place."
            )
            stale = ("elevation_m", "temperature_c", "temperature_low_c", "temperature_high_c")
            values.update(
                dict.fromkeys(stale), warnings=f"{warning} {feature.text('warnings')}".strip()
            )
            job.warn(f"{feature.text('name')}: {warning}")
        elif raster and not abs(raster(place[None])[0] - feature.number("favourability")) < 0.02:
            raise InputError(
                f"FAVOURABILITY does not have the value of {feature.text('name')} at its place. "
                "Give the raster that was made with these targets."
            )
        targets.append(Feature(point(*place), values))
    if features and not targets:
        raise job.nothing_usable("target", "Rank targets")
    return sorted(targets, key=lambda target: target.number("rank"))


def _lines(job: Job, sources: SectionSources, folder: Path) -> list[Profile]:
    if job.given("LINES"):
        return read_profiles(job.source("LINES"), sources.frame, job.leave_out)
    if not sources.volume:
        return []
    path = str(folder / "chosen_lines.gpkg")
    try:
        DrawProfiles.step(job, 0.02, 0.02, OUTPUT=path)
    except InputError as error:
        job.warn(f"There are no sections. {error}")
        return []
    with opened(path) as lines:
        return read_profiles(lines, sources.frame, job.leave_out)
