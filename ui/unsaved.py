"""Asks before a dock's unsaved work goes with its layers, as when the project closes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtWidgets import QMessageBox

from ..algorithms.formats.file_names import file_stems
from ..algorithms.geophysics.errors import InputError
from ..algorithms.geophysics.wording import listing
from ..algorithms.gis.records import record_of
from ..algorithms.gis.results import save_style

_BUTTON = QMessageBox.StandardButton


def guard_unsaved(
    dock: Any,
    needs: Callable[[], Sequence[Any]],
    unsaved: Callable[[], list[str]],
    save_all: Callable[[], list[QgsVectorLayer]],
) -> None:
    """`needs` gives the layers that the work rests on, and `unsaved` the names of what is changed.

    `save_all` puts it all into the edits of layers, and returns those.
    """

    project, folders = QgsProject.instance(), [str(Path.home())]

    def note_folder() -> None:
        """A project that closes forgets its folder before it removes its layers."""
        folders[0] = project.homePath() or folders[0]

    def before_removal(identities: Sequence[str]) -> None:
        if not unsaved() or not any(o is not None and o.id() in identities for o in needs()):
            return
        title, before = dock.windowTitle(), set(QgsProject.instance().mapLayers())
        answer = QMessageBox.question(
            dock.parentWidget(),
            f"{title} dock",
            f"The {title} dock has unsaved work on {listing(unsaved())}, which will be lost with "
            "its layers. Save it to disk first?",
            _BUTTON.Save | _BUTTON.Discard,
            _BUTTON.Save,
        )
        if answer == _BUTTON.Discard:
            return
        try:
            places = _to_disk(save_all(), identities, before, Path(folders[0]))
        except InputError as error:
            QMessageBox.warning(dock.parentWidget(), f"{title} dock", f"It is not saved: {error}")
            return
        if places:
            text = f"Its layer was a temporary one, so the work is in {listing(places)}."
            QMessageBox.information(dock.parentWidget(), f"{title} dock", text)

    note_folder()
    dock.listen(project.homePathChanged, note_folder)
    dock.listen(project.layersWillBeRemoved["QStringList"], before_removal)


def _to_disk(
    layers: Sequence[QgsVectorLayer], going: Collection[str], before: Collection[str], folder: Path
) -> list[str]:
    """Commits those that are going. Returns the files that temporary ones were written to."""
    project, places = QgsProject.instance(), []
    is_closing = set(before) <= set(going)
    for identity, layer in {layer.id(): layer for layer in layers}.items():
        if not is_closing and identity not in going:
            continue
        if layer.providerType() == "memory" or not layer.commitChanges():
            places.append(str(_copied(layer, folder)))
            layer.rollBack()
        if identity not in before:
            project.removeMapLayer(identity)
    return places


def _copied(layer: QgsVectorLayer, folder: Path) -> Path:
    path = folder / f"{file_stems([layer.name()])[0]}_{datetime.now():%Y%m%d_%H%M%S}.gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    failure, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), QgsProject.instance().transformContext(), options
    )
    if failure:
        raise InputError(f"{path} cannot be written: {cause}")
    if record := record_of(layer):
        save_style(str(path), lambda copy: copy.setRenderer(layer.renderer().clone()), record)
    return path
