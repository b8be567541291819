"""Changes to a layer of the project, through its edit buffer, so that they can be undone."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)

from ..geophysics.errors import InputError
from .compat import make_field
from .records import Record, attach_record
from .results import Style
from .styles.basics import hide_fields
from .vectors import Feature, Schema, attribute


class Edit:
    """Geometries are in the layer's own system. A field that the layer lacks is added."""

    def __init__(self, layer: QgsVectorLayer, schema: Schema) -> None:
        self._layer, self._schema = layer, schema

    def add(self, feature: Feature) -> int:
        """Returns the new feature's id."""
        values = self._values(feature)
        made = QgsFeature(self._layer.fields())
        for index, value in values.items():
            made.setAttribute(index, value)
        if feature.geometry is not None:
            made.setGeometry(self._fitted(feature.geometry))
        before = set(self._layer.editBuffer().addedFeatures())
        self._check(self._layer.addFeature(made))
        return int(min(set(self._layer.editBuffer().addedFeatures()) - before))

    def change(self, fid: int, feature: Feature) -> None:
        """Only the values that it has, and its geometry if it has one."""
        self._check(self._layer.getFeature(fid).isValid())
        self._check(self._layer.changeAttributeValues(fid, self._values(feature)))
        if feature.geometry is not None:
            self._check(self._layer.changeGeometry(fid, self._fitted(feature.geometry)))

    def delete(self, fid: int) -> None:
        self._layer.deleteFeature(fid)

    def _values(self, feature: Feature) -> dict[int, object]:
        values = {}
        for name, kind in self._schema.fields.items():
            value, index = (
                attribute(feature.values.get(name), kind),
                self._layer.fields().lookupField(name),
            )
            if index < 0 and value is not None:
                self._check(self._layer.addAttribute(make_field(name, kind)))
                index = self._layer.fields().lookupField(name)
            if index >= 0 and name in feature.values:
                values[index] = value
        return values

    def _fitted(self, geometry: QgsGeometry) -> QgsGeometry:
        fitted = geometry.coerceToType(self._layer.wkbType())
        self._check(len(fitted) == 1)
        return fitted[0]

    def _check(self, succeeded: bool) -> None:
        if not succeeded:
            raise InputError(
                f"The layer {self._layer.name()} does not take this change. "
                "Save a copy as a GeoPackage, and use that."
            )


@contextmanager
def editing(layer: QgsVectorLayer, schema: Schema, title: str) -> Iterator[Edit]:
    """One step of the layer's undo history; none of it if the block fails."""
    if schema.json_fields and layer.storageType() == "ESRI Shapefile":
        raise InputError(f"{layer.name()} would cut the data short. Save it as a GeoPackage.")
    if not layer.isEditable() and not layer.startEditing():
        raise InputError(f"The layer {layer.name()} cannot be edited. Save a copy as a GeoPackage.")
    layer.beginEditCommand(title)
    try:
        yield Edit(layer, schema)
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()


def scratch_layer(
    name: str,
    schema: Schema,
    crs: QgsCoordinateReferenceSystem,
    style: Style,
    record: Record | None,
    visible: bool = True,
) -> QgsVectorLayer:
    """A new temporary layer at the top of the project. QGIS offers to keep it before it closes."""
    layer = QgsVectorLayer(f"{schema.geometry}?crs=EPSG:4326", name, "memory")
    layer.setCrs(crs)
    layer.dataProvider().addAttributes(schema.qgis_fields().toList())
    layer.updateFields()
    style(layer)
    hide_fields(layer, schema.json_fields)
    if record:
        attach_record(layer, record)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().insertLayer(0, layer).setItemVisibilityChecked(visible)
    return layer
