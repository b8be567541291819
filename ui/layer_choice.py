"""A list of the project's layers of one kind, which makes a likely choice by itself."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QComboBox

from ..algorithms.gis.records import record_of
from ..algorithms.gis.results import COPY
from .dock import Dock

Test = Callable[[QgsMapLayer], bool]
_CHANGES = (
    "crsChanged",
    "dataSourceChanged",
    "layerModified",
    "afterRollBack",
    "afterCommitChanges",
    "subsetStringChanged",
)


def field_names(layer: QgsMapLayer) -> set[str]:
    return (
        {name.lower() for name in layer.fields().names()}
        if isinstance(layer, QgsVectorLayer)
        else set()
    )


def has_fields(*names: str) -> Test:
    return lambda layer: set(names) <= field_names(layer)


def has_geometry(kind: str) -> Test:
    """`kind` is "Point", "Line" or "Polygon"."""
    return lambda layer: (
        isinstance(layer, QgsVectorLayer)
        and QgsWkbTypes.geometryDisplayString(layer.geometryType()) == kind
    )


def is_file_raster(layer: QgsMapLayer) -> bool:
    return bool(layer.providerType() == "gdal")


def made_by(*algorithms: str) -> Test:
    return lambda layer: (
        (record_of(layer) or {}).get("algorithm", "").partition(":")[2] in algorithms
    )


def project_layers() -> list[QgsMapLayer]:
    """From the top of the legend down, and then those that are not in it yet."""
    project = QgsProject.instance()
    listed = {node.layerId(): None for node in project.layerTreeRoot().findLayers()}
    layers = (project.mapLayer(identity) for identity in {**listed, **project.mapLayers()})
    usable = (layer for layer in layers if layer is not None and layer.isValid())
    return [layer for layer in usable if not layer.customProperty(COPY)]


class LayerChoice(QComboBox):
    """Lists the layers that it `accepts`. Until the user chooses, it takes the first it `prefers`.

    It calls `changed` when the choice changes or the chosen layer is edited. It keeps ids and no
    layers, so a removed layer is never touched.
    """

    def __init__(
        self,
        dock: Dock,
        name: str,
        accepts: Test,
        prefers: Test | None,
        changed: Callable[[], None],
        none: str = "None",
    ) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setMinimumContentsLength(16)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._accepts, self._prefers, self._changed, self._none = (
            accepts,
            prefers or accepts,
            changed,
            none,
        )
        self._identity, self._is_users = "", False
        self._watched: list[Any] = []
        project = QgsProject.instance()
        dock.listen(project.layersAdded, lambda _: self._fill())
        dock.listen(project.layersRemoved, lambda _: self._fill())
        dock.on_shut_down.append(lambda: self._watch(None))
        self.activated.connect(self._chosen)
        self._fill()

    @property
    def layer(self) -> Any:
        return QgsProject.instance().mapLayer(self._identity)

    def choose(self, layer: QgsMapLayer | None) -> None:
        self._is_users = True
        self._fill(layer.id() if layer is not None else "")

    def showPopup(self) -> None:
        self._fill()  # layers may have been renamed
        super().showPopup()

    def _chosen(self, index: int) -> None:
        self.choose(QgsProject.instance().mapLayer(self.itemData(index)))

    def _fill(self, wanted: str | None = None) -> None:
        layers = {layer.id(): layer for layer in project_layers() if self._accepts(layer)}
        wanted = self._identity if wanted is None else wanted
        if wanted not in layers and (wanted or not self._is_users or not layers):
            self._is_users = False
            wanted = next(
                (identity for identity, layer in layers.items() if self._prefers(layer)), ""
            )
        self.clear()
        self.addItem(self._none, "")
        for identity, layer in layers.items():
            self.addItem(layer.name(), identity)
        self.setCurrentIndex(self.findData(wanted))
        if wanted != self._identity:
            self._identity = wanted
            self._watch(self.layer)
            self._changed()

    def _watch(self, layer: QgsMapLayer | None) -> None:
        for connection in self._watched:
            QObject.disconnect(connection)
        signals = (getattr(layer, name) for name in _CHANGES if hasattr(layer, name))
        self._watched = [signal.connect(lambda: self._changed()) for signal in signals]
