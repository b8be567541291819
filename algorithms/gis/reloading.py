"""Layers of the project whose files a run has replaced: they show the new, and come only once."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsProviderRegistry,
)

from .legend import RUN, frame_on, load_on_completion, run_key, without_stand_in
from .records import record_of, restore_metadata
from .results import COPY, Result, file_of_layer, first_table, release


def layers_by_file(project: QgsProject | None) -> dict[Path, list[str]]:
    found: dict[Path, list[str]] = {}
    for identity, layer in project.mapLayers().items() if project is not None else ():
        if path := file_of_layer(layer):
            found.setdefault(path, []).append(identity)
    return found


def unsaved_files(project: QgsProject | None) -> set[Path]:
    """Those of its layers that have edits."""
    layers = project.mapLayers().values() if project is not None else ()
    edited = (file_of_layer(layer) for layer in layers if getattr(layer, "isModified", bool)())
    return set(filter(None, edited))


def load_now(project: QgsProject, identities: Sequence[str], results: Sequence[Result]) -> None:
    """What Processing does at the end of a run. `identities` are of layers that were replaced."""
    context = QgsProcessingContext()
    is_empty = was_empty = not project.count()
    context.setProject(project)
    load_on_completion(context, results)
    reload_layers(context, identities, results)
    waiting = context.layersToLoadOnCompletion()
    for result in results:
        if result.source in waiting and (layer := result.open()).isValid():
            project.addMapLayer(layer)
            waiting[result.source].postProcessor().postProcessLayer(
                layer, context, QgsProcessingFeedback()
            )
            if is_empty and layer.crs().isValid():
                project.setCrs(layer.crs())
                is_empty = False
            if was_empty and result.is_raster and result.visible:
                frame_on(layer, always=True)


def reload_layers(
    context: QgsProcessingContext, identities: Sequence[str], results: Sequence[Result]
) -> None:
    """`results` are those that the run would load. A layer that is one of them takes its name."""
    project, waiting = context.project(), context.layersToLoadOnCompletion()
    layers = [layer for layer in map(project.mapLayer, identities) if layer is not None]
    # Edits that are not yet saved would go with the old file.
    layers = [layer for layer in layers if not getattr(layer, "isModified", bool)()]
    for layer in layers:  # first all, since the layers of one file share its connection
        release(layer)
    for layer in layers:
        _reopen(layer)
    shown = {_place(o.source()): o for o in layers if o.isValid() and not o.customProperty(COPY)}
    for result in results:
        layer = shown.get(_place(result.source))
        node = project.layerTreeRoot().findLayer(layer.id()) if layer is not None else None
        if layer is not None and node is not None and waiting.pop(result.source, None) is not None:
            layer.setName(result.name or layer.name())
            if result.subgroup and node.parent().customProperty(RUN):
                _renew(project, node.parent(), result, results)
    context.setLayersToLoadOnCompletion(waiting)


def _place(source: str) -> tuple[Path, str]:
    parts = QgsProviderRegistry.instance().decodeUri("ogr", source)
    path, table = Path(parts["path"]).resolve(), str(parts.get("layerName") or "")
    return path, table or (first_table(path) if path.suffix.lower() == ".gpkg" else "")


def _reopen(layer: QgsMapLayer) -> None:
    """A provider keeps the old pixels, size and fields."""
    is_copy = layer.customProperty(COPY)
    layer.setDataSource(
        layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions()
    )
    if layer.isValid() and not is_copy:
        layer.loadDefaultStyle()
        restore_metadata(layer)
        without_stand_in(layer)
    layer.triggerRepaint()


def _renew(
    project: QgsProject, group: QgsLayerTreeGroup, result: Result, results: Sequence[Result]
) -> None:
    """A map's group takes the new title, and loses contours or shading that the new map lacks."""
    group.setName(result.subgroup)
    group.setCustomProperty(RUN, run_key(result))
    own = {_place(one.source) for one in results if one.subgroup == result.subgroup}
    for layer in [node.layer() for node in group.findLayers()]:
        if record_of(layer) and file_of_layer(layer) and _place(layer.source()) not in own:
            project.removeMapLayer(layer.id())
