"""Point layers as arrays, for surveys of up to millions of readings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from osgeo import ogr
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..formats.tables.cells import parse_number
from ..geophysics.arrays import Flags, Floats, Indices
from ..geophysics.errors import InputError
from ..geophysics.progress import Progress, unwatched
from .compat import is_null
from .vectors import Feature, Schema, as_text, attribute, features_of, point

_POINT_WKB = np.dtype([("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])
_NO_POINT = np.array((1, 1, (np.nan, np.nan)), _POINT_WKB).tobytes()
_MANY = 20_000


@dataclass(frozen=True, eq=False)
class PointColumns:
    """`points` (n, 2) are NaN for no geometry.

    A column holds floats, or text that is empty for NULL. Going through it makes the features one
    at a time.
    """

    points: Floats
    columns: Mapping[str, Indices]

    def __iter__(self) -> Iterator[Feature]:
        for start in range(0, len(self.points), _MANY):
            rows = slice(start, start + _MANY)
            columns = (values[rows].tolist() for values in self.columns.values())
            for (x, y), *values in zip(self.points[rows].tolist(), *columns):
                yield Feature(point(x, y), {n: v for n, v in zip(self.columns, values) if v != ""})

    @property
    def schema(self) -> Schema:
        kinds = {name: str if v.dtype == object else float for name, v in self.columns.items()}
        return Schema("Point", kinds)

    def at(self, rows: Indices) -> PointColumns:
        return PointColumns(self.points[rows], {n: v[rows] for n, v in self.columns.items()})

    def _column(self, name: str) -> Indices | None:
        return next((v for title, v in self.columns.items() if title.lower() == name.lower()), None)

    def texts(self, name: str) -> Indices:
        values = self._column(name)
        if values is None or values.dtype == object:
            return np.full(len(self.points), "", dtype=object) if values is None else values
        distinct, index = np.unique(values, return_inverse=True)
        return np.array(["" if np.isnan(v) else f"{v:.12g}" for v in distinct], dtype=object)[index]

    def numbers(self, name: str) -> Floats:
        """NaN for NULL, for text that is no number, and for a field that is absent."""
        values = self._column(name)
        if values is None:
            return np.full(len(self.points), np.nan)
        values = np.array([_number(text) for text in values]) if values.dtype == object else values
        return np.where(np.isfinite(values), values, np.nan)


def rows_where(table: PointColumns, text: str) -> Flags:
    """Whether a QGIS expression of the columns holds for each row."""
    expression, context, fields = (
        QgsExpression(text),
        QgsExpressionContext(),
        table.schema.qgis_fields(),
    )
    unknown = [name for name in expression.referencedColumns() if fields.lookupField(name) < 0]
    if expression.hasParserError() or unknown:
        cause = (
            f"There is no column {unknown[0]}"
            if unknown
            else expression.parserErrorString().strip()
        )
        raise InputError(
            f'"{text}" cannot be used. {cause}. The columns are: {", ".join(table.columns)}.'
        )
    context.setFields(fields)
    expression.prepare(context)
    holds, feature, kinds = [], QgsFeature(fields), table.schema.fields
    for row in table:
        feature.setAttributes(
            [attribute(row.values.get(name), kind) for name, kind in kinds.items()]
        )
        context.setFeature(feature)
        holds.append(bool(expression.evaluate(context)))
        if expression.hasEvalError():
            raise InputError(f'"{text}" cannot be used. {expression.evalErrorString()}.')
    return np.array(holds, dtype=bool)


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except ValueError:
        return math.nan


def read_point_columns(
    source: QgsFeatureSource,
    layer: QgsVectorLayer | None,
    wanted: Sequence[str] | None = None,
    progress: Progress = unwatched,
) -> PointColumns:
    """In the layer's own system. `wanted` are the fields to read where present; None reads all.

    `layer` is the one behind the source, if the source is the whole of it.
    """
    lowered = None if wanted is None else {name.lower() for name in wanted}
    fields = {
        field.name(): (index, field.isNumeric())
        for index, field in enumerate(source.fields())
        if (
            field.name().lower() in lowered
            if lowered is not None
            else field.name().lower() != "fid"
        )
    }
    in_bulk = _from_geopackage(source, layer, {name: kind for name, (_, kind) in fields.items()})
    if in_bulk:
        return in_bulk
    request = QgsFeatureRequest().setSubsetOfAttributes([index for index, _ in fields.values()])
    points, rows, count = [], [], max(source.featureCount(), 1)
    for number, feature in enumerate(features_of(source, request)):
        if not number % _MANY:
            progress(min(number / count, 1))
        geometry, values = feature.geometry(), feature.attributes()
        try:
            place = geometry.asPoint()
            points.append((place.x(), place.y()))
        except (TypeError, ValueError):
            points.append(Feature(geometry, {}).centre)
        rows.append([values[index] for index, _ in fields.values()])
    columns = {
        name: np.array([math.nan if is_null(row[i]) else row[i] for row in rows], dtype=float)
        if is_numeric
        else np.array([as_text(row[i]) for row in rows], dtype=object)
        for i, (name, (_, is_numeric)) in enumerate(fields.items())
    }
    return PointColumns(np.reshape(points, (-1, 2)), columns)


def _from_geopackage(
    source: QgsFeatureSource, layer: QgsVectorLayer | None, is_numeric: Mapping[str, bool]
) -> PointColumns | None:
    """GDAL 3.6 reads a whole table twenty times faster than QGIS hands out its features.

    That serves only where the file is all there is: no selection, filter, edit or joined field.
    """
    if layer is None or layer.providerType() != "ogr" or layer.isEditable() or layer.subsetString():
        return None
    if layer.storageType() != "GPKG" or not _MANY < source.featureCount() == layer.featureCount():
        return None
    where = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    dataset = ogr.Open(where["path"])
    table = dataset.GetLayer(where.get("layerName") or where.get("layerId") or 0)
    kinds = {field.GetName(): field.GetType() for field in table.schema}
    plain = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTString)
    if not hasattr(table, "GetArrowStreamAsNumPy") or table.GetGeomType() != ogr.wkbPoint:
        return None
    if any(kinds.get(name) not in plain for name in is_numeric):
        return None
    table.SetIgnoredFields([name for name in kinds if name not in is_numeric])
    points, parts = [], {name: [] for name in is_numeric}  # type: ignore[var-annotated]
    try:
        for batch in table.GetArrowStreamAsNumPy():
            shapes = (
                _NO_POINT if s is None or len(s) != 21 else s
                for s in batch[table.GetGeometryColumn()].tolist()
            )
            points.append(np.frombuffer(b"".join(shapes), _POINT_WKB)["xy"])
            for name, numeric in is_numeric.items():
                parts[name].append(
                    np.ma.filled(batch[name].astype(float), np.nan)
                    if numeric
                    else _decoded(batch[name])
                )
    except (ImportError, RuntimeError):  # GDAL's bindings may be built for another numpy
        return None
    return PointColumns(
        np.concatenate(points), {name: np.concatenate(p) for name, p in parts.items()}
    )


def _decoded(texts: Indices) -> Indices:
    listed = texts.tolist()
    known = {
        t: t.decode("utf-8", "replace") if isinstance(t, bytes) else t or "" for t in set(listed)
    }
    return np.array([known[text] for text in listed], dtype=object)
