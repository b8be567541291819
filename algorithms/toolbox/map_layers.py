"""One map as the layers that the user gets of it: a raster, its contours, shading and areas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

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
        package, sources = self.stage / f"{sheet.stem}{'_contours' * bool(raster_name)}.gpkg", []
        if sheet.contours:
            lines = (Feature(line(c.vertices), {"level": c.level}) for c in sheet.contours)
            write_table_file(
                package, "contours", _CONTOURS, self.crs, lines, style_contours, self.record
            )
            sources.append((f"{package.name}|layername=contours", "Contours"))
        if sheet.areas:
            shapes = (Feature(s, {"area_km2": s.area() / 1e6}) for s in map(polygon, sheet.areas))
            style = style_hatching if sheet.hatched else style_outline
            write_table_file(package, "areas", _AREAS, self.crs, shapes, style, self.record)
            sources.append((f"{package.name}|layername=areas", sheet.area_name))
        if sheet.light is not None:
            name, bands = f"{sheet.stem}_shading.tif", [("Shading", sheet.light)]
            write_raster_file(
                self.stage / name, self.grid, self.crs, bands, "", style_shading, self.record
            )
            sources.append((name, "Shading"))

        def style_values(layer: QgsRasterLayer) -> None:
            style_classes(layer, sheet.scale)
            if raster_name:
                resample_smoothly(layer)

        name, unit = raster_name or f"{sheet.stem}.tif", sheet.scale.unit.replace("Ωm", "ohm m")
        bands = [(sheet.title, sheet.values)]
        write_raster_file(
            self.stage / name, self.grid, self.crs, bands, unit, style_values, self.record
        )
        return [
            Result(
                f"{self.folder}/{source}", title, group_name(self.job, group), visible, sheet.title
            )
            for source, title in (*sources, (name, sheet.title))
        ]
