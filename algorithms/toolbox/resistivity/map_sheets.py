"""Maps made from models: their layers, and their figures with sites and geology."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...figures.map_overlays import draw_overlays, legend_entries
from ...figures.map_series import MapSeries
from ...figures.maps import MapFigure, Setting
from ...figures.page import Drawing, Page
from ...figures.symbols import site_groups
from ...formats.stored.digests import digest_of
from ...geophysics.geology.on_section import Overlays
from ...geophysics.mapping.grid import Grid
from ...geophysics.mapping.profiles import Profile
from ...geophysics.volumes.volume import Volume
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import read_profiles
from ...gis.records import Record
from ...gis.results import Result
from .. import parameters as p
from ..geology.overlays import OVERLAYS, overlay_parameters, overlays_of
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import setting_of
from ..unchanged import with_digest
from .volume_settings import caveats


def figure_parameters() -> list[p.Definition]:
    return [
        p.figures("Ready for a report, with the layers below on them."),
        p.features("LINES", "Section lines", "Drawn on the PNGs.", [compat.LINES], optional=True),
        *overlay_parameters()[:3],  # earthquakes show on sections only
        *p.advanced(
            p.number("CELL_SIZE", "Cell size (m)", "If empty, it suits the spacing of the sites.")
        ),
    ]


class SheetWriter:
    """Writes maps of one volume into `stage`, on their way to `folder`."""

    def __init__(
        self,
        job: Job,
        volume: Volume,
        frame: Frame,
        grid: Grid,
        stage: Path,
        folder: Path,
        record: Record,
    ) -> None:
        self._job, self._stage, self._folder, self._record = job, stage, folder, record
        self._files = MapFiles(job, grid, frame.crs, stage, folder, record)
        self._backdrop = None
        if job.switch("FIGURES"):

            def backdrop() -> _Backdrop:
                lines = (
                    read_profiles(job.source("LINES"), frame, job.info)
                    if job.given("LINES")
                    else []
                )
                setting = setting_of(job, frame, np.reshape(grid.bounds, (2, 2)))
                return _Backdrop(volume, grid, setting, overlays_of(job, frame), lines)

            self._backdrop = job.once(
                ("backdrop", *volume.models, grid, volume.by_depth),
                ["LINES", *list(OVERLAYS)[:3]],
                backdrop,
            )

    def write(
        self, sheet: MapSheet, group: str, visible: bool, figure: bool = True
    ) -> list[Result]:
        """The layers of the map, for the legend."""
        results = self._files.write(sheet, group, visible)
        if figure and self._backdrop:
            path, page = self._folder / f"{sheet.stem}.png", partial(self._backdrop.page, sheet)
            record = with_digest(self._record, sheet.look, self._backdrop.digest)
            self._job.draw(self._stage, Drawing(path, page, record))
        return results


@dataclass(frozen=True, eq=False)
class _Backdrop:
    """What every map of a survey shows."""

    volume: Volume
    grid: Grid
    setting: Setting
    overlays: Overlays
    lines: Sequence[Profile]

    def page(self, sheet: MapSheet) -> Page:
        look = ("////", 0.0) if sheet.hatched else ("", 1.6)
        return self._series.page(
            sheet.title,
            self.grid,
            sheet.values,
            sheet.scale,
            sheet.contours,
            sheet.areas,
            (sheet.area_name, *look),
            f"{sheet.footnote} {caveats(self.volume.models)}".strip(),
        )

    @cached_property
    def digest(self) -> str:
        volume, overlays = self.volume, replace(self.overlays, earthquakes=())
        sites = [model.name for model in volume.models], list(site_groups(volume.models))
        marks = volume.places, volume.is_odd, caveats(volume.models)
        return digest_of(sites, marks, self.grid, self.setting, overlays, self.lines)

    @cached_property
    def _series(self) -> MapSeries:
        volume, overlays = self.volume, self.overlays
        has_geology = bool(overlays.structures or overlays.springs or overlays.wells)
        of_sites = len(list(site_groups(volume.models))) + bool(volume.is_odd.any())
        # With the section lines and the core, in three columns.
        rows = math.ceil((of_sites + legend_entries(overlays) + 2) / 3)
        figure = MapFigure(self.grid.bounds, "", self.setting, max(rows, 3))
        if volume.models:
            figure.sites(volume.models, volume.is_odd)
        draw_overlays(figure, overlays)
        figure.profiles(self.lines)
        # Beside the geology, the names of many sites would only be clutter.
        if not has_geology or len(volume.models) <= 70:
            figure.site_names(volume.models)
        return MapSeries(figure)
