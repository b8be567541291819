"""Any vector layer as rows of text, so that the one table reader serves layers too."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from osgeo import ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..formats.errors import FormatError
from ..formats.source import Workbook
from .frames import transform, wgs84
from .vectors import Feature, read_features


def layer_table(
    source: QgsFeatureSource,
    context: QgsCoordinateTransformContext,
    by_vertex: bool,
    layer: QgsVectorLayer | None,
) -> Workbook:
    """A row a feature at its centre, or a row a vertex. The geometry comes before the attributes.

    Rows are numbered from 1, and the heading is row 0. A third coordinate is the elevation,
    unless it is flat and an attribute gives one. `layer` is the one behind the source, if any.
    """
    titles, features = source.fields().names(), read_features(source)
    features = _with_mixed_values(features, layer)
    shapes = [
        (feature, vertices)
        for feature in features
        for vertices in (feature.paths() if by_vertex else [])
        or [np.array([[*feature.centre, feature.height]])]
    ]
    points = np.concatenate([np.zeros((0, 3)), *(vertices for _, vertices in shapes)])
    spatial = bool(np.isfinite(points[:, 0]).any())
    points[:, :2] = transform(points[:, :2], source.sourceCrs(), wgs84(), context)
    axes = ["longitude", "latitude"] if source.sourceCrs().isValid() else ["x", "y"]
    axes = (axes + ["elevation"] * bool(np.any(np.nan_to_num(points[:, 2])))) * spatial
    rows, coordinates = (
        {0: [*axes, *["geometry_part"] * (spatial and by_vertex), *titles]},
        iter(points.tolist()),
    )
    for number, (feature, vertices) in enumerate(shapes, start=1):
        cells = [str(number)] * (spatial and by_vertex) + [
            feature.text(title.lower()) for title in titles
        ]
        for _, position in zip(vertices, coordinates):
            rows[len(rows)] = [
                "" if math.isnan(value) else f"{value:.10f}" for value in position[: len(axes)]
            ] + cells
    return {"": rows}


def _with_mixed_values(features: list[Feature], layer: QgsVectorLayer | None) -> list[Feature]:
    """GDAL types a GeoJSON column of numbers and words as JSON, and QGIS then reads it as empty."""
    if layer is None or layer.providerType() != "ogr":
        return features
    mixed = [field.name() for field in layer.fields() if field.typeName() == "JSON"]
    if not mixed:
        return features
    where = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    dataset = ogr.Open(where["path"])
    rows = (
        dataset.GetLayerByName(where["layerName"])
        if where.get("layerName")
        else dataset.GetLayer(0)
    )
    found = {
        row.GetFID(): {name.lower(): row.GetFieldAsString(name).strip('"') for name in mixed}
        for row in rows
    }
    return [
        replace(feature, values={**feature.values, **found.get(feature.fid, {})})
        for feature in features
    ]


def open_layers(path: Path, context: QgsCoordinateTransformContext, by_vertex: bool) -> Workbook:
    """Each layer of a GIS file as a sheet."""
    first = QgsVectorLayer(str(path), path.stem, "ogr")
    if not first.isValid():
        raise FormatError(path, None, "it cannot be opened as a layer")
    separator = first.dataProvider().sublayerSeparator()
    names = dict.fromkeys(entry.split(separator)[1] for entry in first.dataProvider().subLayers())
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
        for name in names
        if name != "layer_styles"
    }
    return {
        name: layer_table(layer, context, by_vertex, layer)[""]
        for name, layer in (layers if len(layers) > 1 else {"": first}).items()
    }
