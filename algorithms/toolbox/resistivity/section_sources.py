"""Everything that sections are cut from, read once for any number of lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...figures.colours import ColourScale
from ...figures.page import Page, drawing
from ...figures.section_drawing import SectionContent, draw_section
from ...figures.sections import ALONE, Curve, Sheet
from ...geophysics.geology.bare_section import bare_section
from ...geophysics.geology.on_section import Overlays, project_overlays
from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.mapping.profiles import Profile
from ...geophysics.mapping.section import FINE, cut_section
from ...geophysics.mapping.volume import ResistivityVolume
from ...gis.frames import Frame
from ...gis.overlay_layers import read_wells
from ...gis.records import Record
from ...gis.terrain import RasterSampler
from ..geology.overlays import overlays_of
from ..inputs import models_of
from ..job import Job
from ..outputs import setting_of
from .volume_settings import cap_rule, caveats, colour_scale, volume_of


@dataclass(frozen=True, eq=False)
class SectionSources:
    """`job` is one of Cross-sections. Without models there is no volume, scale or cap."""

    job: Job
    frame: Frame
    overlays: Overlays
    volume: ResistivityVolume | None = None
    scale: ColourScale | None = None
    caps: CapSurfaces | None = None

    @classmethod
    def of(cls, job: Job, frame: Frame | None = None) -> SectionSources:
        """From the job's models, in their frame; or, given a frame, from its overlays alone."""
        if frame:
            return cls(job, frame, _overlays(job, frame))
        models, frame = models_of(job)
        volume = volume_of(job, models, frame)
        caps = CapSurfaces(volume, cap_rule(job))
        return cls(job, frame, _overlays(job, frame), volume, colour_scale(job, models), caps)

    def record(self) -> Record:
        scale = self.scale
        return self.job.record(COLOUR_RANGE=scale and [scale.edges[0], scale.edges[-1]])

    def content(
        self, profile: Profile, depth_m: float, two_panels: bool, shape: tuple[int, int] = FINE
    ) -> SectionContent | None:
        """None if the line meets neither the models nor any overlay. A rough one has no cap."""
        job, north = self.job, self.frame.north_deg(profile.vertices)
        corridor = job.number("CORRIDOR", 0)
        section = self.volume and cut_section(
            self.volume, profile, corridor, depth_m, two_panels, shape
        )
        if section and self.caps:
            cap = self.caps.at(profile.points_at(section.distance_m)) if shape == FINE else None
            projected = project_overlays(self.overlays, section, north)
            return SectionContent(section, projected, self.scale, cap, self.caps.rule)
        terrain, by_depth = job.sampler("DEM", self.frame), job.choice("VERTICAL") == 1
        section = bare_section(profile, self.overlays, terrain, corridor, depth_m, by_depth)
        projected = project_overlays(self.overlays, section, north)
        content = SectionContent(section, projected)
        return (
            content if any(vars(projected).values()) or self.with_curves(content).curves else None
        )

    def with_curves(self, content: SectionContent, most: int = 6) -> SectionContent:
        """The rasters of RASTERS along the line, if they cover a fair part of it."""
        section, curves = content.section, []
        for layer in self.job.layers("RASTERS"):
            raster = RasterSampler(layer.source(), layer.crs(), self.frame)
            values = raster(section.profile.points_at(section.distance_m))
            if np.isfinite(values).mean() > 0.2:
                curves.append(Curve(raster.title(layer.name()), raster.unit, values))
        return replace(content, curves=curves[:most])

    def figure(self, content: SectionContent, others: Sequence[Profile], sheet: Sheet) -> Page:
        job, collars = self.job, [well.collar[:2] for well in self.overlays.wells]
        return draw_section(
            content,
            setting_of(job, self.frame, content.section.profile.vertices),
            others,
            self.volume.places if self.volume else np.reshape(collars, (-1, 2)),
            caveats([site.model for site in content.section.sites]),
            job.number("EXAGGERATION", 0),
            job.choice("STYLE") == 1,
            sheet,
        )

    def save_figure(self, content: SectionContent, others: Sequence[Profile], *paths: Path) -> None:
        with drawing():
            self.figure(content, others, ALONE).save(*paths, record=self.record())


def _overlays(job: Job, frame: Frame) -> Overlays:
    overlays = overlays_of(job, frame)
    layers = job.layers("PLANNED")
    planned = (well for layer in layers for well in read_wells(layer, frame, job.leave_out))
    return replace(overlays, wells=(*overlays.wells, *planned))
