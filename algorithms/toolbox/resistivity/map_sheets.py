"""Maps made from models: their layers, and their figures with sites and geology."""

from __future__ import annotations

from pathlib import Path

from ...figures.annotations import draw_areas, draw_contours
from ...figures.map_overlays import draw_overlays
from ...figures.maps import MapFigure
from ...figures.page import drawing
from ...geophysics.geology.on_section import Overlays
from ...geophysics.mapping.grid import Grid
from ...geophysics.mapping.volume import ResistivityVolume
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import read_profiles
from ...gis.records import Record
from ...gis.results import Result
from .. import parameters as p
from ..geology.overlays import overlay_parameters, overlays_of
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import setting_of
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
        volume: ResistivityVolume,
        frame: Frame,
        grid: Grid,
        stage: Path,
        folder: Path,
        record: Record,
    ) -> None:
        self._job, self._volume, self._frame, self._grid = job, volume, frame, grid
        self._stage, self._folder, self._record = stage, folder, record
        self._files = MapFiles(job, grid, frame.crs, stage, folder, record)
        drawn = job.switch("FIGURES")
        self._overlays = overlays_of(job, frame) if drawn else Overlays()
        self._lines = (
            read_profiles(job.source("LINES"), frame, job.info)
            if drawn and job.given("LINES")
            else []
        )

    def write(
        self, sheet: MapSheet, group: str, visible: bool, figure: bool = True
    ) -> list[Result]:
        """The layers of the map, for the legend."""
        results = self._files.write(sheet, group, visible)
        if figure and self._job.switch("FIGURES"):
            self._draw(sheet)
        return results

    def _draw(self, sheet: MapSheet) -> None:
        volume, overlays = self._volume, self._overlays
        with drawing():
            has_geology = bool(overlays.structures or overlays.springs or overlays.wells)
            figure = MapFigure(
                self._grid.bounds,
                sheet.title,
                setting_of(self._job, self._frame, volume.places),
                6 if has_geology else 3,
            )
            figure.raster(self._grid, sheet.values, sheet.scale)
            draw_areas(
                figure.axes,
                sheet.areas,
                sheet.area_name,
                *(("////", 0.0) if sheet.hatched else ("", 1.6)),
            )
            draw_overlays(figure, overlays)
            figure.sites(volume.models)
            figure.profiles(self._lines)
            draw_contours(figure.axes, figure.labels, sheet.contours)
            # Beside the geology, the names of many sites would only be clutter.
            if not has_geology or len(volume.models) <= 70:
                figure.site_names(volume.models)
            figure.finish(f"{sheet.footnote} {caveats(volume.models)}".strip()).save(
                self._stage / f"{sheet.stem}.png", record=self._record
            )
        self._job.figures.append(self._folder / f"{sheet.stem}.png")
