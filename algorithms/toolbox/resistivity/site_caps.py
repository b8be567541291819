"""The cap at each site of a layer: followed between those that are mapped, and alone elsewhere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...geophysics.interpretation.cap import Cap, CapRule, find_cap
from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.volume import ResistivityVolume
from ...geophysics.volumes.sounded import columns_at
from ...geophysics.volumes.volume import Volume
from ...geophysics.wording import counted
from ...gis.frames import Frame
from ..job import Job
from .cap_settings import cap_rule, cap_surfaces
from .volume_settings import volume_of


@dataclass(frozen=True, eq=False)
class SiteCaps:
    rule: CapRule
    volume: Volume | None = None
    surfaces: CapSurfaces | None = None

    @classmethod
    def within(
        cls, job: Job, volume: Volume, sites: Sequence[SiteModel]
    ) -> tuple[SiteCaps, list[SiteModel]]:
        """And a volume's columns at some sites, or without any on a lattice."""
        surfaces = cap_surfaces(job, volume)
        _report_basement(job, surfaces)
        if not sites:
            return cls(surfaces.rule, volume, surfaces), list(surfaces.sites.models)
        columns = columns_at(volume, sites)
        known = [column for column in columns if column.earth]
        at_sites = CapSurfaces(ResistivityVolume(known), surfaces.rule) if known else None
        return cls(surfaces.rule, volume, at_sites), columns

    @classmethod
    def of(cls, job: Job, models: Sequence[SiteModel], frame: Frame) -> SiteCaps:
        rule, solved = cap_rule(job), [model for model in models if model.earth]
        if not any(model.is_placed for model in solved):
            return cls(rule)
        volume = volume_of(job, solved, frame)
        surfaces = cap_surfaces(job, volume)
        _report_basement(job, surfaces)
        return cls(rule, volume, surfaces)

    @cached_property
    def _rows(self) -> dict[SiteModel, int]:
        return {
            model: row
            for row, model in enumerate(self.surfaces.sites.models if self.surfaces else ())
        }

    def cap_of(self, model: SiteModel) -> Cap:
        if self.surfaces and model in self._rows:
            return self.surfaces.caps[self._rows[model]]
        return find_cap(model, self.rule)

    def standing_of(self, model: SiteModel) -> tuple[float, bool | None]:
        """Its trust, and whether it is unlike its neighbours."""
        if self.surfaces and model in self._rows:
            sites, row = self.surfaces.sites, self._rows[model]
            return sites.trust[row], sites.is_odd[row]
        return math.nan, None


def _report_basement(job: Job, surfaces: CapSurfaces) -> None:
    if denied := surfaces.followed.over_basement:
        where = counted(len(denied), "column" if job.given("VOLUME") else "site")
        job.warn(
            f"At {where} the conductor is taken for sediments over "
            "basement, with no core: it is regional, and its base does not dome. If the field "
            "is volcanic, say so in SETTING."
        )
