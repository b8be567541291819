"""Features in and out. Values change between numpy and Qt here and nowhere else."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFeatureSource,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPointXY,
    QgsPolygon,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from shapely.geometry.base import BaseGeometry

from ..formats.tables.writing import unguarded
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from .compat import geometry_type, is_null, make_field


@dataclass(frozen=True)
class Schema:
    """`geometry` is a name such as "Point", or empty. `json_fields` hold whole documents."""

    geometry: str
    fields: Mapping[str, type]
    json_fields: tuple[str, ...] = ()

    def qgis_fields(self) -> QgsFields:
        fields = QgsFields()
        for name, kind in self.fields.items():
            fields.append(make_field(name, kind))
        return fields


@dataclass(frozen=True)
class Feature:
    """Values by field name. One that is absent, None or NaN is NULL."""

    geometry: QgsGeometry | None
    values: Mapping[str, Any]
    fid: int = -1

    def text(self, name: str) -> str:
        return as_text(self.values.get(name))

    @property
    def name(self) -> str:
        """Never empty, so that a message can point to the row."""
        return unguarded(self.text("name")) or f"#{self.fid}"

    def number(self, name: str) -> float:
        try:
            return float(self.values.get(name, math.nan))
        except (TypeError, ValueError):
            return math.nan

    @property
    def centre(self) -> tuple[float, float]:
        """In the layer's own system; NaN without a geometry."""
        if self.geometry is None or self.geometry.isEmpty():
            return math.nan, math.nan
        point = self.geometry.centroid().asPoint()
        return point.x(), point.y()

    @property
    def height(self) -> float:
        """The z of its first vertex; NaN if it has none."""
        return math.nan if self.geometry is None else float(self.geometry.vertexAt(0).z())

    def paths(self) -> list[Floats]:
        """The vertices (n, 3) of each line or ring, with NaN where there is no z."""
        if self.geometry is None or self.geometry.isEmpty():
            return []
        straight = self.geometry.constGet().segmentize()
        return [
            np.array([(vertex.x(), vertex.y(), vertex.z()) for vertex in ring])
            for part in straight.coordinateSequence()
            for ring in part
        ]


def as_text(value: Any) -> str:
    if isinstance(value, (QDateTime, QDate, QTime)):
        has_fraction = not isinstance(value, QDate) and value.toString("zzz") != "000"
        return str(
            value.toString(Qt.DateFormat.ISODateWithMs if has_fraction else Qt.DateFormat.ISODate)
        )
    return "" if is_null(value) else str(value)


def free_field_name(title: str, taken: Iterable[str]) -> str:
    """For a column of the user's that is kept beside the plugin's own."""
    reserved = {"fid", "geom", *(name.casefold() for name in taken)}
    while title.casefold() in reserved:
        title += "_source"
    return title


def point(easting: float, northing: float) -> QgsGeometry | None:
    known = math.isfinite(easting + northing)
    return QgsGeometry.fromPointXY(QgsPointXY(float(easting), float(northing))) if known else None


def line(vertices: Floats) -> QgsGeometry:
    """From vertices (n, 2) or (n, 3)."""
    return QgsGeometry(QgsLineString(*np.asarray(vertices, dtype=float).T.tolist()))


def polygon(rings: Sequence[Floats]) -> QgsGeometry:
    """The outer ring first, then any holes."""
    outer, *holes = (QgsLineString(*ring[:, :2].T.tolist()) for ring in rings)
    shape = QgsPolygon()
    shape.setExteriorRing(outer)
    for hole in holes:
        shape.addInteriorRing(hole)
    return QgsGeometry(shape)


def multipolygon(area: BaseGeometry) -> QgsGeometry | None:
    if area.is_empty:
        return None
    shape = QgsGeometry.fromWkt(area.wkt)
    shape.convertToMultiType()
    return shape


def require_fields(source: QgsFeatureSource, needed: Sequence[str], made_by: str) -> list[str]:
    """Returns the names of all its fields, in lower case."""
    names = [name.lower() for name in source.fields().names()]
    for name in needed:
        if name not in names:
            raise InputError(
                f'The layer "{source.sourceName()}" has no {name} field. Choose a layer made by '
                f"{made_by}."
            )
    return names


def read_features(
    source: QgsFeatureSource, needed: Sequence[str] = (), made_by: str = ""
) -> list[Feature]:
    """Every feature, with field names in lower case. `made_by` is what makes such a layer."""
    names = require_fields(source, needed, made_by)
    return [as_feature(feature, names) for feature in features_of(source, QgsFeatureRequest())]


def as_feature(feature: QgsFeature, names: Sequence[str] = ()) -> Feature:
    """`names` are those of its fields in lower case, if they are at hand."""
    names = names or [name.lower() for name in feature.fields().names()]
    values = {name: value for name, value in zip(names, feature.attributes()) if not is_null(value)}
    return Feature(feature.geometry() if feature.hasGeometry() else None, values, feature.id())


def features_of(source: QgsFeatureSource, request: QgsFeatureRequest) -> Iterable[QgsFeature]:
    if isinstance(source, QgsProcessingFeatureSource):  # an invalid outline still has vertices
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return source.getFeatures(request, unchecked)
    return source.getFeatures(request)


def centres(features: Sequence[Feature]) -> Floats:
    return np.array([feature.centre for feature in features], dtype=float).reshape(-1, 2)


def add_features(sink: QgsFeatureSink, schema: Schema, features: Iterable[Feature]) -> None:
    fields = schema.qgis_fields()
    for feature in features:
        made = QgsFeature(fields)
        made.setAttributes(
            [attribute(feature.values.get(name), kind) for name, kind in schema.fields.items()]
        )
        if feature.geometry is not None:
            made.setGeometry(feature.geometry)
        if not sink.addFeature(made, QgsFeatureSink.Flag.FastInsert):
            raise InputError(f"A feature could not be written: {sink.lastError()}")
    if not sink.flushBuffer():
        raise InputError(f"The layer could not be written: {sink.lastError()}")


def write_geopackage(
    path: Path,
    name: str,
    schema: Schema,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[Feature],
) -> str:
    """Add a layer to a GeoPackage, which may be new. Returns the layer's source."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    writer = QgsVectorFileWriter.create(
        str(path),
        schema.qgis_fields(),
        geometry_type(schema.geometry),
        crs,
        QgsCoordinateTransformContext(),
        options,
    )
    try:
        if writer.hasError():
            raise InputError(f"{path} cannot be written: {writer.errorMessage()}")
        add_features(writer, schema, features)
    finally:
        del writer  # this closes the file
    return f"{path}|layername={name}"


def attribute(value: Any, kind: type) -> Any:
    if value is None or (isinstance(value, (float, np.floating)) and not math.isfinite(value)):
        return None
    return kind(value)
