"""One map as everything the user gets of it: a raster, its contours, any areas, and a figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...figures.annotations import draw_areas, draw_contours
from ...figures.colours import ColourScale
from ...figures.contours import Contour
from ...figures.map_overlays import draw_overlays
from ...figures.maps import MapFigure
from ...figures.page import drawing
from ...geophysics.arrays import Floats
from ...geophysics.geology.on_section import Overlays
from ...geophysics.mapping.grid import Grid
from ...geophysics.mapping.volume import ResistivityVolume
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import read_profiles
from ...gis.records import Record
from ...gis.results import Result
from ...gis.styles.areas import style_contours, style_hatching, style_outline
from ...gis.styles.rasters import style_classes
from ...gis.vectors import Feature, Schema, line, polygon
from .. import parameters as p
from ..geology.overlays import overlay_parameters, overlays_of
from ..job import Job
from ..outputs import group_name, write_raster_file, write_table_file
from .volume_settings import caveats, setting_of

_CONTOURS, _AREAS = Schema("LineString", {"level": float}), Schema("Polygon", {"area_km2": float})


def figure_parameters() -> list[p.Definition]:
    return [
        p.switch(
            "FIGURES",
            "Also draw each map as a PNG",
            "Ready for a report, with the layers below on it.",
            False,
        ),
        p.features("LINES", "Section lines", "Drawn on the PNGs.", [compat.LINES], optional=True),
        *overlay_parameters()[:3],  # earthquakes show on sections only
        *p.advanced(
            p.number("CELL_SIZE", "Cell size (m)", "If empty, it suits the spacing of the sites.")
        ),
    ]


@dataclass(frozen=True, eq=False)
class MapSheet:
    """`areas`, called `area_name`, are hatched or else outlined."""

    stem: str
    title: str
    values: Floats
    scale: ColourScale
    contours: Sequence[Contour] = ()
    areas: Sequence[Sequence[Floats]] = ()
    area_name: str = ""
    hatched: bool = False
    footnote: str = ""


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
        crs, package = self._frame.crs, self._stage / f"{sheet.stem}.gpkg"
        sources = []
        if sheet.contours:
            lines = (
                Feature(line(contour.vertices), {"level": contour.level})
                for contour in sheet.contours
            )
            write_table_file(
                package, "contours", _CONTOURS, crs, lines, style_contours, self._record
            )
            sources.append((f"{package.name}|layername=contours", "Contours"))
        if sheet.areas:
            shapes = (
                Feature(shape, {"area_km2": shape.area() / 1e6})
                for shape in map(polygon, sheet.areas)
            )
            style = style_hatching if sheet.hatched else style_outline
            write_table_file(package, "areas", _AREAS, crs, shapes, style, self._record)
            sources.append((f"{package.name}|layername=areas", sheet.area_name))
        write_raster_file(
            self._stage / f"{sheet.stem}.tif",
            self._grid,
            crs,
            [(sheet.title, sheet.values)],
            sheet.scale.unit.replace("Ωm", "ohm m"),
            lambda layer: style_classes(layer, sheet.scale),
            self._record,
        )
        sources.append((f"{sheet.stem}.tif", sheet.title))
        if figure and self._job.switch("FIGURES"):
            self._draw(sheet)
        return [
            Result(
                f"{self._folder}/{source}", name, group_name(self._job, group), visible, sheet.title
            )
            for source, name in sources
        ]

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
