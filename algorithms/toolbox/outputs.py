"""Writes an algorithm's layers, styled and with their record."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer

from ..figures.maps import Setting
from ..figures.page import Page, drawing
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.mapping.grid import Grid
from ..gis.compat import geometry_type
from ..gis.frames import Frame, to_wkt
from ..gis.point_columns import PointColumns
from ..gis.rasters import RasterInfo, write_raster
from ..gis.records import Record, attach_record, raster_tags
from ..gis.results import Result, Style, save_style
from ..gis.styles.basics import hide_fields
from ..gis.vectors import Feature, Schema, add_features, write_geopackage
from .destinations import chosen_target, file_of
from .job import Job

# These cut long text short without a word.
_SHORT_TEXT = (
    ".shp",
    ".dbf",
    ".shz",
    ".tab",
    ".mif",
    ".xlsx",
    ".xls",
    ".ods",
    ".dxf",
    ".dgn",
    ".gpx",
)


def check_keeps_json(job: Job, name: str = "OUTPUT") -> None:
    """Call it before the work, so that no long run ends in this refusal."""
    suffix = Path(chosen_target(job.parameters.get(name))).suffix.lower()
    if suffix in _SHORT_TEXT:
        raise InputError(
            f"A {suffix} file cuts long text short (a shapefile at 254 characters), which would "
            "lose the data in this layer. Save it as a GeoPackage (.gpkg)."
        )


def group_name(job: Job, group: str) -> str:
    return f"{group} ({job.note})" if job.note else group


def write_layer(
    job: Job,
    name: str,
    schema: Schema,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[Feature],
    style: Style | None,
    group: str,
) -> str | None:
    """Fill the output parameter `name`; None if the user skipped it.

    The features are made before the output is opened, because opening it empties it.
    """
    ready = features if isinstance(features, PointColumns) else list(features)
    job.commit()
    if path := file_of(job.parameters.get(name)):
        path.parent.mkdir(parents=True, exist_ok=True)
    sink, target = job.algorithm.parameterAsSink(
        job.parameters, name, job.context, schema.qgis_fields(), geometry_type(schema.geometry), crs
    )
    if sink is None:
        return None
    add_features(sink, schema, ready)
    del sink  # this closes a file
    full_style, temporary = _with_json_hidden(schema, style), job.context.getMapLayer(target)
    if temporary is not None and temporary.thread() == job.context.thread():
        temporary.setCrs(crs)  # given none, a memory layer takes WGS 84
        full_style(temporary)
        attach_record(temporary, job.record())
    else:
        save_style(target, full_style, job.record())
    if job.context.willLoadLayerOnCompletion(target):
        job.results.append(Result(target, "", group_name(job, group)))
    return str(target)


def write_table_file(
    path: Path,
    layer: str,
    schema: Schema,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[Feature],
    style: Style,
    record: Record,
) -> None:
    """A styled layer in a GeoPackage of an output folder."""
    source = write_geopackage(path, layer, schema, crs, features)
    save_style(source, _with_json_hidden(schema, style), record)


def write_raster_file(
    path: Path,
    grid: Grid | RasterInfo,
    crs: QgsCoordinateReferenceSystem,
    bands: Sequence[tuple[str, Floats]],
    unit: str,
    style: Style,
    record: Record,
) -> None:
    write_raster(path, grid, bands, to_wkt(crs), unit, raster_tags(record))
    save_style(str(path), style, record)


def setting_of(job: Job, frame: Frame, places: Floats) -> Setting:
    return Setting(frame.name, frame.north_deg(places), job.note)


def write_figure(job: Job, name: str, draw: Callable[[], Page]) -> dict[str, str]:
    """Fill the optional output `name`, if the user asked for it. Returns it as an output."""
    if not job.given(name):
        return {}
    target = file_target(job, name)
    if target.suffix.lower() not in (".png", ".pdf"):
        raise InputError(f"{target} should end in .png or .pdf.")
    stage = job.stage(target.parent)
    with drawing():
        draw().save(stage / target.name, record=job.record())
    job.figures += [target] * (target.suffix.lower() == ".png")
    return {name: str(target)}


def write_record(path: Path, record: Record) -> None:
    """For files that have no place of their own for it."""
    path.write_text(json.dumps(record, indent=1), encoding="utf-8")


def raster_target(job: Job, name: str = "OUTPUT") -> tuple[Path, bool]:
    """Where a raster goes, and whether to load it. The caller says what loads, not QGIS."""
    target = job.algorithm.parameterAsOutputLayer(job.parameters, name, job.context)
    if Path(target).suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"{target} should end in .tif: the result is a GeoTIFF.")
    wanted = job.context.willLoadLayerOnCompletion(target)
    if wanted:
        waiting = job.context.layersToLoadOnCompletion()
        del waiting[target]
        job.context.setLayersToLoadOnCompletion(waiting)
    return Path(target).absolute(), wanted or job.is_step


def file_target(job: Job, name: str = "OUTPUT") -> Path:
    """A file or folder. Ask once: a temporary one is named anew each time."""
    target = job.algorithm.parameterAsFileOutput(job.parameters, name, job.context)
    if not target:
        raise InputError(f"Choose where {name} should go.")
    return Path(target).absolute()


def _with_json_hidden(schema: Schema, style: Style | None) -> Style:
    def full_style(layer: QgsMapLayer) -> None:
        if style and layer.isSpatial():
            style(layer)
        hide_fields(layer, schema.json_fields)

    return full_style
