"""Everything that sections are cut from, read once for any number of lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...figures.colours import ColourScale
from ...figures.contours import resistivity_contours
from ...figures.page import Page, drawing
from ...figures.section_drawing import OtherContours, SectionContent, draw_section
from ...figures.sections import ALONE, Curve, Sheet
from ...geophysics.arrays import Floats
from ...geophysics.geology.bare_section import bare_section
from ...geophysics.geology.on_section import Overlays, project_overlays
from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.mapping.hung import HungSection
from ...geophysics.mapping.profiles import Profile
from ...geophysics.mapping.section import FINE, Section, cut_section
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.volumes.volume import Volume
from ...gis.frames import Frame
from ...gis.hung_layer import read_hung
from ...gis.overlay_layers import read_wells
from ...gis.records import Record
from ..geology.overlays import overlays_of
from ..outputs import setting_of
from ..reading import Reading
from .cap_settings import cap_surfaces, geological_setting
from .volume_input import second_volume, volume_in
from .volume_settings import caveats, scale_of


@dataclass(frozen=True, eq=False)
class SectionSources:
    """`job` is one of Cross-sections. Without models there is no volume, scale or cap."""

    job: Reading
    frame: Frame
    overlays: Overlays
    volume: Volume | None = None
    scale: ColourScale | None = None
    caps: CapSurfaces | None = None
    contoured: tuple[Volume, ColourScale] | None = None

    @classmethod
    def of(cls, job: Reading, frame: Frame | None = None) -> SectionSources:
        """From the job's models, in their frame; or, given a frame, from its overlays alone."""
        if frame:
            return cls(job, frame, _overlays(job, frame))
        volume, frame = volume_in(job)
        caps = cap_surfaces(job, volume) if volume.quantity == RESISTIVITY else None
        second = second_volume(job, frame, volume.by_depth)
        contoured = (second, scale_of(job, second, False)) if second else None
        return cls(
            job, frame, _overlays(job, frame), volume, scale_of(job, volume), caps, contoured
        )

    @cached_property
    def hung(self) -> list[HungSection]:
        job = self.job
        if not (job.algorithm.parameterDefinition("HUNG") and job.given("HUNG")):
            return []
        if self.volume.by_depth if self.volume else job.choice("VERTICAL") == 1:
            job.warn("The sections are by depth, so those of HUNG, by elevation, are not shown.")
        return read_hung(job.source("HUNG"), self.frame, job.leave_out)

    def record(self) -> Record:
        scale = self.scale
        return self.job.record(COLOUR_RANGE=scale and [scale.edges[0], scale.edges[-1]])

    def content(
        self, profile: Profile, depth_m: float, two_panels: bool, shape: tuple[int, int] = FINE
    ) -> SectionContent | None:
        """None if the line meets neither the models nor any overlay. A rough one has no cap."""
        job, north = self.job, self.frame.north_deg(profile.vertices)
        corridor = job.number("CORRIDOR", 0)
        behind = [
            b
            for one in self.hung
            if (b := one.seen_from(profile, corridor or profile.length_m / 10))
        ]
        section = self.volume and cut_section(
            self.volume, profile, corridor, depth_m, two_panels, shape
        )
        if section and self.volume:
            projected = project_overlays(self.overlays, section, north)
            content = SectionContent(section, projected, self.scale, source=self.volume.source)
            content = replace(content, backdrops=() if section.by_depth else behind)
            if self.contoured:
                content = replace(content, other=_contours_on(section, *self.contoured))
            if not self.caps:
                return content
            cap = self.caps.at(profile.points_at(section.distance_m)) if shape == FINE else None
            noun = geological_setting(job).conductor
            return replace(content, cap=cap, rule=self.caps.rule, conductor=noun)
        terrain, by_depth = job.sampler("DEM", self.frame), job.choice("VERTICAL") == 1
        if behind and not by_depth:
            tops, bottoms = zip(*(one.grid.bounds[:0:-2] for one in behind))
            depth_m = depth_m or max(tops) - min(bottoms)
            terrain = terrain or (lambda points: np.full(len(points), max(tops)))  # type: ignore[assignment]
        section = bare_section(profile, self.overlays, terrain, corridor, depth_m, by_depth)
        projected = project_overlays(self.overlays, section, north)
        content = SectionContent(section, projected, backdrops=() if section.by_depth else behind)
        is_met = any(vars(projected).values()) or behind or self.with_curves(content).curves
        return content if is_met else None

    def with_curves(self, content: SectionContent, most: int = 6) -> SectionContent:
        """The rasters of RASTERS along the line, if they cover a fair part of it."""
        section, curves = content.section, []
        for layer in self.job.layers("RASTERS"):
            raster = self.job.sampler_of(layer, self.frame)
            values = raster(section.profile.points_at(section.distance_m))
            if np.isfinite(values).mean() > 0.2:
                curves.append(Curve(raster.title(layer.name()), raster.unit, values))
        return replace(content, curves=curves[:most])

    def figure(self, content: SectionContent, others: Sequence[Profile], sheet: Sheet) -> Page:
        return self.drawer(content, others, sheet)()

    def drawer(
        self, content: SectionContent, others: Sequence[Profile], sheet: Sheet = ALONE
    ) -> partial[Page]:
        """It needs the job no longer."""
        job, collars = self.job, [well.collar[:2] for well in self.overlays.wells]
        return partial(
            draw_section,
            content,
            setting_of(job, self.frame, content.section.profile.vertices),
            others,
            _locator_points(self.volume) if self.volume else np.reshape(collars, (-1, 2)),
            "" if sheet is not ALONE else caveats([site.model for site in content.section.sites]),
            job.number("EXAGGERATION", 0),
            job.choice("STYLE") == 1,
            sheet,
        )

    def save_figure(self, content: SectionContent, others: Sequence[Profile], *paths: Path) -> None:
        with drawing():
            self.figure(content, others, ALONE).save(*paths, record=self.record())


def _contours_on(section: Section, volume: Volume, scale: ColourScale) -> OtherContours:
    under = volume.under(section.profile.points_at(section.distance_m))
    lines = [
        resistivity_contours(panel.grid, under.values(panel.grid.northing_m[:, None]), scale)
        for panel in section.panels
    ]
    words = f"{scale.quantity.lower()}, in {scale.unit}" if scale.unit else scale.quantity
    return OtherContours(f"of {words}", lines)


def _locator_points(volume: Volume) -> Floats:
    """Its sites, or else its outline."""
    if volume.models:
        return volume.places
    outline = Profile("", np.array(volume.footprint.convex_hull.exterior.coords))
    return outline.points_at(np.linspace(0, outline.length_m, 120))


def _overlays(job: Reading, frame: Frame) -> Overlays:
    overlays = overlays_of(job, frame)
    layers = job.layers("PLANNED")
    planned = (well for layer in layers for well in read_wells(layer, frame, job.leave_out))
    return replace(overlays, wells=(*overlays.wells, *planned))
