"""Layers as they are now, to be read on another thread whatever becomes of them meanwhile."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from .raster_layers import blanks_of
from .records import record_of


class Snapshot:
    """Stands for a feature source or a raster layer, under the names of their methods."""

    def __init__(self, layer: QgsMapLayer) -> None:
        self._name, self._source, self._crs = layer.name(), layer.source(), layer.crs()
        self.record = record_of(layer)
        self.blanks = blanks_of(layer) if isinstance(layer, QgsRasterLayer) else []
        if isinstance(layer, QgsVectorLayer):
            self._features = QgsVectorLayerFeatureSource(layer)
            self._fields, self._count = layer.fields(), layer.featureCount()

    def name(self) -> str:
        return str(self._name)

    def crs(self) -> QgsCoordinateReferenceSystem:
        return self._crs

    sourceName, sourceCrs = name, crs

    def source(self) -> str:
        return str(self._source)

    def fields(self) -> QgsFields:
        return self._fields

    def featureCount(self) -> int:
        return int(self._count)

    def getFeatures(self, request: QgsFeatureRequest) -> Iterable[QgsFeature]:
        return self._features.getFeatures(request)
