"""Puts result layers in a project: named, grouped, in order and in sight."""

from __future__ import annotations

import hashlib
import uuid
from collections import deque
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Callable

from qgis import utils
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
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QTimer

from .frames import is_undefined
from .records import restore_metadata
from .results import Result, without_spatialite

# From the top of the legend down.
GROUPS = (
    "Targets",
    "Conceptual model",
    "Geology",
    "Sections",
    "Soundings",
    "MT dimensionality",
    "Favourability",
    "Cap and core",
    "Resistivity profiles",
    "Earthquakes",
    "Temperature",
    "Self-potential",
    "Magnetics",
    "Gravity",
    "Grids",
    "Resistivity maps",
    "Maps",
    "Volumes",
)
_ORDER, RUN = "geothermal_explorer/order", "geothermal_explorer/run"
_LOADING = "geothermal_explorer/loading"
_AFTER_LOADING_MS = 300
_SPECK = 0.01  # of the canvas's width
# QGIS loses a post-processor that Python holds no reference to.
_POST_PROCESSORS: deque[_Placer] = deque(maxlen=2000)


def load_on_completion(context: QgsProcessingContext, results: Sequence[Result]) -> None:
    hints, loading = QgsProcessingUtils.LayerHint, uuid.uuid4().hex
    main = next((one for one in results if one.is_raster and one.visible), None)
    for order, result in enumerate(results):
        hint = hints.Raster if result.is_raster else hints.Vector
        details = QgsProcessingContext.LayerDetails(result.name, context.project(), "", hint)
        if context.willLoadLayerOnCompletion(result.source):
            details = context.layerToLoadOnCompletionDetails(result.source)
        details.forceName = True
        _POST_PROCESSORS.append(_Placer(result, order, loading, result is main))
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
    with without_spatialite():
        layers = [(result.open(), result) for result in results]
    for order, (layer, result) in enumerate(layers):
        restore_metadata(layer)
        without_stand_in(layer)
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


def without_stand_in(layer: QgsMapLayer) -> None:
    if layer.crs().isValid() and is_undefined(layer.crs()):
        layer.setCrs(QgsCoordinateReferenceSystem())


class _Placer(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, result: Result, order: int, loading: str, is_main: bool) -> None:
        super().__init__()
        self._is_main = is_main
        self._result, self._order, self._loading = result, order, loading

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if layer.providerType() != "memory":
            layer.loadDefaultStyle()  # Processing opens its results without
            restore_metadata(layer)
        without_stand_in(layer)
        root = context.project().layerTreeRoot() if context.project() else None
        if root is not None and (loose := root.findLayer(layer.id())) is not None:
            _put_in_group(root, layer, self._result, self._order)
            loose.parent().removeChildNode(loose)
            if self._result.is_raster and self._result.visible and self._result.subgroup:
                _uncover(root, root.findLayer(layer.id()).parent(), self._loading)
            if self._is_main:
                frame_on(layer)


def frame_on(layer: QgsMapLayer, always: bool = False) -> None:
    """Unless `always`, only if the user would see nothing of it: a speck, or off the canvas."""
    if utils.iface is not None:
        # Later than QGIS, which zooms an empty canvas out to all of its first layers.
        QTimer.singleShot(_AFTER_LOADING_MS, partial(_bring_into_view, layer.id(), always))


def _bring_into_view(layer_id: str, always: bool) -> None:
    if (layer := QgsProject.instance().mapLayer(layer_id)) is None:
        return
    canvas = utils.iface.mapCanvas()
    own, seen = (
        canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()),
        canvas.extent(),
    )
    if always or not own.intersects(seen) or own.width() < _SPECK * seen.width():
        canvas.setExtent(own.scaled(1.1))
        canvas.refresh()


def _uncover(root: QgsLayerTreeGroup, shown: QgsLayerTreeGroup, loading: str) -> None:
    """Switches off the maps of earlier runs that lie above a new one, and would hide it."""
    shown.setCustomProperty(_LOADING, loading)
    maps = (child for group in root.children() for child in group.children())
    for other in takewhile(lambda child: child is not shown, maps):
        if other.customProperty(RUN) and other.customProperty(_LOADING) != loading:
            other.setItemVisibilityChecked(False)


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
        key = run_key(result)
        same = (child for child in parent.children() if child.customProperty(RUN) == key)
        subgroup = next(same, None) or _insert(
            parent, QgsLayerTreeGroup(result.subgroup), order, result.visible
        )
        subgroup.setCustomProperty(RUN, key)
        parent = subgroup
    node = _insert(parent, QgsLayerTreeLayer(layer), order, result.visible or bool(result.subgroup))
    node.setExpanded(result.visible)


def run_key(result: Result) -> str:
    place = f"{Path(result.source).parent}{result.subgroup}"
    return hashlib.sha256(place.encode(errors="replace")).hexdigest()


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
