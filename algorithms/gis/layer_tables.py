"""Any vector layer as rows of text, so that the one table reader serves layers too."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..formats.errors import FormatError
from ..formats.positions import ELEVATION, Z_OF_A_MAP_IN_FEET
from ..formats.source import Workbook
from ..formats.tables.columns import recognise
from ..formats.tables.finding import MOST_ROWS
from ..formats.xml_text import refuse_entities
from .frames import transform, wgs84
from .results import release
from .systems import facts_of, height_unit_m
from .vectors import Feature, as_feature, features_of


def layer_table(
    source: QgsFeatureSource,
    context: QgsCoordinateTransformContext,
    by_vertex: bool,
    layer: QgsVectorLayer | None,
    first: int | None = None,
) -> Workbook:
    """A row a feature at its centre, or a row a vertex. The geometry comes before the attributes.

    Rows are numbered from 1, and the heading is row 0. A third coordinate is the elevation,
    unless it is flat and an attribute gives one; its heading names the unit of the layer's vertical
    system. `layer` is the one behind the source, if any. `first` limits the number of features.
    """
    titles = source.fields().names()
    names = [title.lower() for title in titles]
    found = islice(features_of(source, QgsFeatureRequest()), first)
    features = [as_feature(feature, names) for feature in found]
    features = features if first else _with_mixed_values(features, layer)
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
    unit_m, headings = _height_unit_m(source, layer), list(titles)
    points[:, 2] *= np.nan_to_num(unit_m, nan=1)
    height = "elevation" if math.isnan(unit_m) else "elevation (m)"
    axes = (axes + ([height] if np.any(np.nan_to_num(points[:, 2])) else [])) * spatial
    if math.isnan(unit_m) and facts_of(source.sourceCrs()).unit_m < 0.9 and height in axes:
        axes[2] = Z_OF_A_MAP_IN_FEET
    if abs(unit_m - 0.3048) < 1e-4:
        headings = [title + (" (ft)" if _is_bare_elevation(title) else "") for title in titles]
    rows, coordinates = (
        {0: [*axes, *(["geometry_part"] if spatial and by_vertex else []), *headings]},
        iter(points.tolist()),
    )
    for number, (feature, vertices) in enumerate(shapes, start=1):
        cells = ([str(number)] if spatial and by_vertex else []) + [
            feature.text(title.lower()) for title in titles
        ]
        for _, position in zip(vertices, coordinates):
            rows[len(rows)] = [
                "" if math.isnan(value) else f"{value:.10f}" for value in position[: len(axes)]
            ] + cells
    return {"": rows}


def _is_bare_elevation(title: str) -> bool:
    heading = recognise(title, (ELEVATION,))
    return heading is not None and not heading.unit


def _height_unit_m(source: QgsFeatureSource, layer: QgsVectorLayer | None) -> float:
    """QGIS may keep only the horizontal part of a file's system, so GDAL is asked too."""
    unit = facts_of(source.sourceCrs()).height_unit_m
    if math.isnan(unit) and layer is not None and layer.providerType() == "ogr":
        with _in_gdal(layer) as rows:
            system = rows.GetSpatialRef() if rows is not None else None
            return height_unit_m(system.ExportToWkt()) if system else unit
    return unit


@contextmanager
def _in_gdal(layer: QgsVectorLayer) -> Iterator[Any]:
    """Its table, or None. That lives only as long as its file is open."""
    where = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    try:
        dataset = ogr.Open(where["path"])
    except RuntimeError:
        dataset = None
    yield dataset and dataset.GetLayer(where.get("layerName") or where.get("layerId") or 0)


def _with_mixed_values(features: list[Feature], layer: QgsVectorLayer | None) -> list[Feature]:
    """GDAL types a GeoJSON column of numbers and words as JSON, and QGIS then reads it as empty."""
    if layer is None or layer.providerType() != "ogr":
        return features
    mixed = [field.name() for field in layer.fields() if field.typeName() == "JSON"]
    if not mixed:
        return features
    with _in_gdal(layer) as rows:
        found = {
            row.GetFID(): {name.lower(): row.GetFieldAsString(name).strip('"') for name in mixed}
            for row in (rows if rows is not None else ())
        }
    return [
        replace(feature, values={**feature.values, **found.get(feature.fid, {})})
        for feature in features
    ]


def open_layers(
    path: Path, context: QgsCoordinateTransformContext, by_vertex: bool, most: int | None = None
) -> Workbook:
    """Each layer of a GIS file as a sheet, of its first `most` features if that is given."""
    if path.is_file():
        refuse_entities(path)
    unstyled = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    first = QgsVectorLayer(str(path), path.stem, "ogr", unstyled)
    if not first.isValid():
        raise FormatError(path, None, "it cannot be opened as a layer")
    separator = first.dataProvider().sublayerSeparator()
    names = dict.fromkeys(entry.split(separator)[1] for entry in first.dataProvider().subLayers())
    names.pop("layer_styles", None)
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", name, "ogr", unstyled)
        for name in names
        if len(names) > 1
    }
    chosen = layers or {"": first}
    try:
        if not most and (count := sum(o.featureCount() for o in chosen.values())) > MOST_ROWS:
            cause = f"it has {count:,} features, and the limit is {MOST_ROWS:,}. Split or clip it."
            raise FormatError(path, None, cause)
        return {n: layer_table(o, context, by_vertex, o, most)[""] for n, o in chosen.items()}
    finally:
        for layer in (first, *layers.values()):
            release(layer)
