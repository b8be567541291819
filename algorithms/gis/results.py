"""Result layers: saved with their style, and put in a project named and grouped."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from .frames import is_undefined
from .records import Record, attach_record, record_of, restore_metadata

Style = Callable[[QgsMapLayer], None]

# From the top of the legend down.
GROUPS = (
    "Targets",
    "Geology",
    "Soundings",
    "MT dimensionality",
    "Cap and core",
    "Resistivity profiles",
    "Earthquakes",
    "Temperature",
    "Self-potential",
    "Magnetics",
    "Gravity",
    "Grids",
    "Resistivity maps",
)
_ORDER, _RUN = "geothermal_explorer/order", "geothermal_explorer/run"
# Marks a layer that only a report's layout uses.
COPY = "geothermal_explorer/copy"
# QGIS loses a post-processor that Python holds no reference to.
_POST_PROCESSORS: deque[_Placer] = deque(maxlen=2000)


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


def load_on_completion(context: QgsProcessingContext, results: Sequence[Result]) -> None:
    hints = QgsProcessingUtils.LayerHint
    for order, result in enumerate(results):
        hint = hints.Raster if result.is_raster else hints.Vector
        details = QgsProcessingContext.LayerDetails(result.name, context.project(), "", hint)
        if context.willLoadLayerOnCompletion(result.source):
            details = context.layerToLoadOnCompletionDetails(result.source)
        details.forceName = True
        _POST_PROCESSORS.append(_Placer(result, order))
        details.setPostProcessor(_POST_PROCESSORS[-1])
        if not context.willLoadLayerOnCompletion(result.source):
            context.addLayerToLoadOnCompletion(result.source, details)


def write_project(
    path: Path,
    title: str,
    results: Sequence[Result],
    extras: Sequence[Callable[[QgsProject], object]] = (),
) -> bool:
    """A project that opens on the results, and still does when its folder is moved.

    Each of the `extras` may add to it.
    """
    project = QgsProject()
    project.setTitle(title)
    layers = [(result.open(), result) for result in results]
    for order, (layer, result) in enumerate(layers):
        restore_metadata(layer)
        _without_stand_in(layer)
        project.addMapLayer(layer, False)
        _put_in_group(project.layerTreeRoot(), layer, result, order)
    framed = [layer for layer, result in layers if result.is_raster and result.visible]
    framed += [layer for layer, _ in layers if layer.isSpatial() and not layer.extent().isNull()]
    if framed:
        extent = framed[0].extent()
        extent.grow(0.05 * max(extent.width(), extent.height()) or 500)
        project.setCrs(framed[0].crs())
        project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, framed[0].crs()))
    for add_to in extras:
        add_to(project)
    written = project.write(str(path))
    project.clear()  # layouts must go before the layers that they show
    return bool(written)


def _without_stand_in(layer: QgsMapLayer) -> None:
    if layer.crs().isValid() and is_undefined(layer.crs()):
        layer.setCrs(QgsCoordinateReferenceSystem())


class _Placer(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, result: Result, order: int) -> None:
        super().__init__()
        self._result, self._order = result, order

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if layer.providerType() != "memory":
            layer.loadDefaultStyle()  # Processing opens its results without
            restore_metadata(layer)
        _without_stand_in(layer)
        root = context.project().layerTreeRoot() if context.project() else None
        loose = root.findLayer(layer.id()) if root else None
        if loose is not None:
            _put_in_group(root, layer, self._result, self._order)
            loose.parent().removeChildNode(loose)


def _put_in_group(root: QgsLayerTreeGroup, layer: QgsMapLayer, result: Result, order: int) -> None:
    """The plugin's groups keep their own order, above whatever was there, such as a base map."""
    rank = next(
        index for index, title in enumerate((*GROUPS, "")) if result.group.startswith(title)
    )
    parent = root.findGroup(result.group) or _insert(
        root, QgsLayerTreeGroup(result.group), rank, True
    )
    if result.subgroup:
        # A subgroup of the same name from another folder keeps its own layers.
        key = hashlib.sha256(
            f"{Path(result.source).parent}{result.subgroup}".encode(errors="replace")
        ).hexdigest()
        same = (child for child in parent.children() if child.customProperty(_RUN) == key)
        subgroup = next(same, None) or _insert(
            parent, QgsLayerTreeGroup(result.subgroup), order, result.visible
        )
        subgroup.setCustomProperty(_RUN, key)
        parent = subgroup
    node = _insert(parent, QgsLayerTreeLayer(layer), order, result.visible or bool(result.subgroup))
    node.setExpanded(result.visible)


def _insert(
    parent: QgsLayerTreeGroup, node: QgsLayerTreeNode, order: int, visible: bool
) -> QgsLayerTreeNode:
    above = [
        i + 1
        for i, child in enumerate(parent.children())
        if int(child.customProperty(_ORDER, order)) < order
    ]
    node.setCustomProperty(_ORDER, order)
    node.setItemVisibilityChecked(visible)
    node.setExpanded(visible)
    parent.insertChildNode(max(above, default=0), node)
    return node
