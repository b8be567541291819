"""Result layers: saved and opened with their style and their record."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from osgeo import gdal, ogr
from qgis.core import (
    QgsMapLayer,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .records import Record, attach_record, record_of

Style = Callable[[QgsMapLayer], None]

# Marks a layer that only a report's layout uses.
COPY = "geothermal_explorer/copy"


@dataclass(frozen=True)
class Result:
    """A layer for the legend. Results are listed from the top down."""

    source: str
    name: str
    group: str
    visible: bool = True
    # Layers that are switched on and off together, such as a map and its contours.
    subgroup: str = ""

    @property
    def is_raster(self) -> bool:
        return self.source.lower().endswith((".tif", ".tiff"))

    def open(self) -> QgsMapLayer:
        if self.is_raster:
            return QgsRasterLayer(self.source, self.name)
        # For a table that is not named, QGIS 3.22 may use freed memory as it loads the style.
        is_unnamed = self.source.lower().endswith(".gpkg")
        table = first_table(Path(self.source)) if is_unnamed else ""
        return QgsVectorLayer(self.source + (f"|layername={table}" if table else ""), self.name)


@contextmanager
def without_spatialite() -> Iterator[None]:
    """For GeoPackages that are only read or written. Its SQL functions take long to load."""
    before = gdal.GetThreadLocalConfigOption("SPATIALITE_LOAD", None)
    gdal.SetThreadLocalConfigOption("SPATIALITE_LOAD", "NO")
    try:
        yield
    finally:
        gdal.SetThreadLocalConfigOption("SPATIALITE_LOAD", before)


def file_of_layer(layer: QgsMapLayer) -> Path | None:
    """None for one in memory or on a server."""
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path).resolve() if path and not path.startswith("/vsi") else None


def release(layer: QgsMapLayer) -> None:
    """Before a layer that was read is let go. QGIS would keep its file open, and Windows locked."""
    if layer.providerType() == "ogr":
        layer.reload()


@contextmanager
def opened(source: str) -> Iterator[QgsMapLayer]:
    with without_spatialite():
        layer = Result(source, "", "").open()
    try:
        yield layer
    finally:
        release(layer)


def first_table(path: Path) -> str:
    """The layer that a file opens as when none is named; empty if it has none."""
    with suppress(RuntimeError), without_spatialite():
        dataset = ogr.Open(str(path)) if path.is_file() else None
        if dataset is not None and dataset.GetLayerCount():
            return str(dataset.GetLayer(0).GetName())
    return ""


def save_style(source: str, style: Style, record: Record) -> None:
    """Keep the style and record with a file, so that it opens styled anywhere."""
    path, name = Path(source.partition("|")[0]), source.partition("layername=")[2]
    is_database = path.suffix.lower() in (".gpkg", ".sqlite")
    if is_database and not name:
        # Later versions of QGIS store metadata only for a layer that is opened by its name.
        name = first_table(path)
        source = f"{path}|layername={name}"
    layer = Result(source, "", "").open()
    if not layer.isValid():
        return
    style(layer)
    attach_record(layer, record)
    if is_database:
        layer.saveStyleToDatabase(name, "", True, "")
        layer.saveDefaultMetadata()
    elif path.is_file():
        layer.saveNamedStyle(str(path.with_suffix(".qml")))
    release(layer)


def stored_record(layer: QgsMapLayer | None) -> Record | None:
    """Processing opens a path without its style, which holds the record; so look in the file."""
    record = record_of(layer)
    if record or layer is None or layer.providerType() not in ("ogr", "gdal"):
        return record
    return record_of(Result(layer.source(), "", "").open())
