"""Writes an algorithm's layers, styled and with their record."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence, Sized
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from ..figures.maps import Setting
from ..figures.page import Drawing, Page
from ..formats.tables.cells import is_number
from ..formats.tables.writing import guarded
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.mapping.grid import Grid
from ..gis.compat import geometry_type
from ..gis.frames import Frame, to_wkt
from ..gis.point_columns import PointColumns
from ..gis.rasters import RasterInfo, write_raster
from ..gis.records import Record, attach_record, raster_tags
from ..gis.results import Result, Style, first_table, save_style, without_spatialite
from ..gis.stored_styles import store_style
from ..gis.styles.basics import hide_fields
from ..gis.vectors import Feature, Schema, add_features, write_geopackage
from .destinations import chosen_target, file_of
from .job import Job
from .reading import Reading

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


# A layer in memory takes most of a kilobyte a point.
_MOST_IN_MEMORY, _MOST_COPIED = 500_000, 2000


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
    value, fields = job.parameters.get(name), schema.qgis_fields()
    is_large = isinstance(ready, PointColumns) and len(ready.points) > _MOST_IN_MEMORY
    is_moved = is_large and chosen_target(value).startswith(("TEMPORARY_OUTPUT", "memory:"))
    if is_moved:
        value = _in_a_temporary_file(value, name)
    if path := file_of(value):
        path.parent.mkdir(parents=True, exist_ok=True)
    is_new_package = path is not None and path.suffix == ".gpkg" and not path.exists()
    if job.is_step and path and is_new_package:
        write_table_file(path, path.stem, schema, crs, ready, style, job.record())
        return str(path)
    is_sheet = path is not None and path.suffix.lower() in (".csv", ".tsv")
    for index in range(len(fields)) if is_sheet else ():
        fields.rename(index, guarded(fields.at(index).name()))
    sink, target = job.algorithm.parameterAsSink(
        {**job.parameters, name: value} if is_moved else job.parameters,
        name,
        job.context,
        fields,
        geometry_type(schema.geometry),
        crs,
    )
    if sink is None:
        return None
    add_features(sink, schema, map(_for_a_spreadsheet, ready) if is_sheet else ready)
    job.written.add(Path(target.partition("|")[0]).resolve())
    del sink  # this closes a file
    full_style, temporary = _with_json_hidden(schema, style), job.context.getMapLayer(target)
    if temporary is not None and temporary.thread() == job.context.thread():
        temporary.setCrs(crs)  # given none, a memory layer takes WGS 84
        full_style(temporary)
        attach_record(temporary, job.record())
    elif path and is_new_package and not _is_large(ready):
        store_style(path, first_table(path), schema, crs, list(ready), full_style, job.record())
    else:
        save_style(target, full_style, job.record())
    if job.context.willLoadLayerOnCompletion(target):
        job.results.append(Result(target, "", group_name(job, group)))
    elif is_moved:  # a script gets a layer, as it does for a small result
        return str(QgsProcessingUtils.mapLayerFromString(target, job.context).id())
    return str(target)


def _in_a_temporary_file(value: Any, name: str) -> Any:
    path = QgsProcessingUtils.generateTempFilename(f"{name}.gpkg")
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return path
    moved = QgsProcessingOutputLayerDefinition(path, value.destinationProject)
    moved.destinationName = value.destinationName
    return moved


def _for_a_spreadsheet(feature: Feature) -> Feature:
    """It would run text such as =1+1. A name such as -20 it only takes as a number."""
    values = {
        name: guarded(value) if isinstance(value, str) and not is_number(value) else value
        for name, value in feature.values.items()
    }
    return replace(feature, values=values)


def write_table_file(
    path: Path,
    layer: str,
    schema: Schema,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[Feature],
    style: Style | None,
    record: Record,
) -> None:
    """A styled layer in a GeoPackage of an output folder."""
    full_style = _with_json_hidden(schema, style)
    if _is_large(features):
        save_style(write_geopackage(path, layer, schema, crs, features), full_style, record)
    else:
        with without_spatialite():
            write_geopackage(path, layer, schema, crs, listed := list(features))
        store_style(path, layer, schema, crs, listed, full_style, record)


def _is_large(features: Iterable[Feature]) -> bool:
    """Too large to be copied only to be styled."""
    rows = features.points if isinstance(features, PointColumns) else features
    return isinstance(rows, Sized) and len(rows) > _MOST_COPIED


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


def setting_of(job: Reading, frame: Frame, places: Floats) -> Setting:
    return Setting(frame.name, frame.north_deg(places), job.note)


def write_figure(
    job: Job, name: str, draw: Callable[[], Page], may_wait: bool = False
) -> dict[str, str]:
    """Fill the optional output `name`, if the user asked for it. Returns it as an output.

    One that `may_wait` until the layers are loaded must need the job no longer.
    """
    if not job.given(name):
        return {}
    target = file_target(job, name)
    if target.suffix.lower() not in (".png", ".pdf"):
        raise InputError(f"{target} should end in .png or .pdf.")
    stage = job.stage(target.parent)
    figure, is_png = Drawing(target, draw, job.record()), target.suffix.lower() == ".png"
    if is_png and may_wait:
        job.draw(stage, figure)
    else:
        figure.into(stage)
        if is_png:
            job.figures.append(target)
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
