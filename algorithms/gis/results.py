"""Result layers: saved and opened with their style and their record."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsMapLayer,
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
        return (QgsRasterLayer if self.is_raster else QgsVectorLayer)(self.source, self.name)


def release(layer: QgsMapLayer) -> None:
    """Before a layer that was read is let go. QGIS would keep its file open, and Windows locked."""
    if layer.providerType() == "ogr":
        layer.reload()


@contextmanager
def opened(source: str) -> Iterator[QgsMapLayer]:
    layer = Result(source, "", "").open()
    try:
        yield layer
    finally:
        release(layer)


def save_style(source: str, style: Style, record: Record) -> None:
    """Keep the style and record with a file, so that it opens styled anywhere."""
    layer = Result(source, "", "").open()
    if not layer.isValid():
        return
    path, name = Path(source.partition("|")[0]), source.partition("layername=")[2]
    is_database = path.suffix.lower() in (".gpkg", ".sqlite")
    if is_database and not name:
        # Later versions of QGIS store metadata only for a layer that is opened by its name.
        provider = layer.dataProvider()
        name = provider.subLayers()[0].split(provider.sublayerSeparator())[1]
        layer = Result(f"{path}|layername={name}", "", "").open()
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
