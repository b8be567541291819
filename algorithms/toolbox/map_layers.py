"""One map as the layers that the user gets of it: a raster, its contours, shading and areas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from ..figures.colours import ColourScale
from ..figures.contours import Contour
from ..geophysics.arrays import Floats
from ..geophysics.mapping.grid import Grid
from ..gis.rasters import RasterInfo
from ..gis.records import Record
from ..gis.results import Result
from ..gis.styles.areas import style_contours, style_hatching, style_outline
from ..gis.styles.rasters import resample_smoothly, style_classes, style_shading
from ..gis.vectors import Feature, Schema, line, polygon
from .job import Job
from .outputs import group_name, write_raster_file, write_table_file
from .unchanged import with_digest

_CONTOURS, _AREAS = Schema("LineString", {"level": float}), Schema("Polygon", {"area_km2": float})


@dataclass(frozen=True, eq=False)
class MapSheet:
    """`areas`, called `area_name`, are hatched or else outlined. `light` shades the colours."""

    stem: str
    title: str
    values: Floats
    scale: ColourScale
    contours: Sequence[Contour] = ()
    areas: Sequence[Sequence[Floats]] = ()
    area_name: str = ""
    hatched: bool = False
    footnote: str = ""
    light: Floats | None = None

    @property
    def look(self) -> tuple[object, ...]:
        """What a picture of it shows, without changes that are too small to see."""
        edges = self.scale.edges
        quarters = np.interp(self.values[::3, ::3], edges, 4 * np.arange(len(edges))).round()
        rings = [ring.round(-1) for area in self.areas for ring in area]
        return replace(self, values=quarters, contours=(), areas=()), rings


@dataclass(frozen=True, eq=False)
class MapFiles:
    """Writes maps on one grid into `stage`, on their way to `folder`."""

    job: Job
    grid: Grid | RasterInfo
    crs: QgsCoordinateReferenceSystem
    stage: Path
    folder: Path
    record: Record

    def write(
        self, sheet: MapSheet, group: str, visible: bool = True, raster_name: str = ""
    ) -> list[Result]:
        """The layers of the map, for the legend.

        `raster_name` is one that the user chose. Their points may well be in a GeoPackage of the
        same name, so the contours then get another.
        """
        package = f"{sheet.stem}{'_contours' if raster_name else ''}.gpkg"
        raster, shading = raster_name or f"{sheet.stem}.tif", f"{sheet.stem}_shading.tif"
        sources = [
            *([(f"{package}|layername=contours", "Contours")] if sheet.contours else []),
            *([(f"{package}|layername=areas", sheet.area_name)] if sheet.areas else []),
            *([(shading, "Shading")] if sheet.light is not None else []),
            (raster, sheet.title),
        ]
        files = {self.folder / source.partition("|")[0] for source, _ in sources}
        files |= {path.with_suffix(".qml") for path in files if path.suffix != ".gpkg"}
        record = self.record
        if self.job.earlier:
            record = with_digest(record, sheet, self.grid, self.crs.toWkt())
        if not self.job.keeps(sorted(files), record, self.stage):
            self._write(sheet, record, *(self.stage / name for name in (package, shading, raster)))
        return [
            Result(
                f"{self.folder}/{source}", title, group_name(self.job, group), visible, sheet.title
            )
            for source, title in sources
        ]

    def _write(
        self, sheet: MapSheet, record: Record, package: Path, shading: Path, raster: Path
    ) -> None:
        if sheet.contours:
            lines = (Feature(line(c.vertices), {"level": c.level}) for c in sheet.contours)
            write_table_file(
                package, "contours", _CONTOURS, self.crs, lines, style_contours, record
            )
        if sheet.areas:
            shapes = (Feature(s, {"area_km2": s.area() / 1e6}) for s in map(polygon, sheet.areas))
            style = style_hatching if sheet.hatched else style_outline
            write_table_file(package, "areas", _AREAS, self.crs, shapes, style, record)
        if sheet.light is not None:
            bands = [("Shading", sheet.light)]
            write_raster_file(shading, self.grid, self.crs, bands, "", style_shading, record)

        def style_values(layer: QgsRasterLayer) -> None:
            style_classes(layer, sheet.scale)
            resample_smoothly(layer)

        bands, unit = [(sheet.title, sheet.values)], sheet.scale.unit.replace("Ωm", "ohm m")
        write_raster_file(raster, self.grid, self.crs, bands, unit, style_values, record)
