"""The widget of FILES in Processing's dialogs.

QGIS's own takes every entry for a layer when it is filled from History, a batch row or a script,
and drops those that do not open as one: most field files, and every folder.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingContext, QgsSettings
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QInputDialog,
    QLineEdit,
    QMenu,
    QToolButton,
    QWidget,
)

from ..algorithms.geophysics.wording import counted, listed, listing
from ..algorithms.toolbox.arguments import is_on_disk, split_paths

_LAST_FOLDER = "Processing/LastInputPath"
_MOST_IN_A_TIP = 30


class FileList(QWidget):
    """One line high, so that it also fits a batch row. Files may be dropped on it."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.paths: list[str] = []
        self.summary, button, menu = QLineEdit(), QToolButton(), QMenu(self)
        self.summary.setReadOnly(True)
        self.summary.setPlaceholderText("Add files or a folder, or drop them here")
        self.summary.setAcceptDrops(False)
        self.setAcceptDrops(True)
        for icon, text, act in (
            ("mActionAdd.svg", "Add files…", self._add_files),
            ("mIconFolder.svg", "Add a folder…", self._add_folder),
            ("mActionToggleEditing.svg", "Edit the list…", self._edit),
            ("mActionDeleteSelected.svg", "Clear", lambda: self.show_paths([])),
        ):
            action = menu.addAction(QgsApplication.getThemeIcon(icon), text)
            action.triggered.connect(lambda _, act=act: act())
        button.setText("Add  ")
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.summary, 1)
        row.addWidget(button)

    def show_paths(self, paths: Sequence[str]) -> None:
        self.paths = list(dict.fromkeys(filter(None, paths)))
        lost = sum(not is_on_disk(path) for path in self.paths)
        folders = sum(is_on_disk(path) and Path(path).is_dir() for path in self.paths)
        counts = ((len(self.paths) - folders - lost, "file"), (folders, "folder"))
        parts = [counted(*pair) for pair in counts if pair[0]] + (
            [f"{lost} not found"] if lost else []
        )
        names = listing([Path(path).name for path in self.paths])
        self.summary.setText(f"{listed(parts)}: {names}" if self.paths else "")
        self.summary.setCursorPosition(0)
        self.summary.setToolTip("\n".join(self.paths[:_MOST_IN_A_TIP]))
        self.changed.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self._add([url.toLocalFile() for url in event.mimeData().urls()])

    def _add(self, paths: Sequence[str]) -> None:
        if any(paths):
            QgsSettings().setValue(_LAST_FOLDER, str(Path(paths[0]).parent))
            self.show_paths([*self.paths, *paths])

    def _add_files(self) -> None:
        self._add(QFileDialog.getOpenFileNames(self, "Add files", _last_folder())[0])

    def _add_folder(self) -> None:
        self._add([QFileDialog.getExistingDirectory(self, "Add a folder", _last_folder())])

    def _edit(self) -> None:
        text, is_accepted = QInputDialog.getMultiLineText(
            self, "Files or folders", "One path a line:", "\n".join(self.paths)
        )
        if is_accepted:
            self.show_paths([line.strip().strip('"') for line in text.splitlines()])


def _last_folder() -> str:
    return str(QgsSettings().value(_LAST_FOLDER, ""))


class _Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    def createWidget(self) -> QWidget:
        # QGIS's bindings wrap what is returned anew, and so cut it off from its Python side.
        self._list, holder = FileList(), QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._list)
        self._list.changed.connect(lambda: self.widgetValueHasChanged.emit(self))
        return holder

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        entries = value if isinstance(value, (list, tuple)) else [value] if value else []
        texts = (one.source() if isinstance(one, QgsMapLayer) else str(one) for one in entries)
        self._list.show_paths([path for text in texts for path in split_paths(text)])

    def widgetValue(self) -> list[str] | None:
        return list(self._list.paths) or None

    def compatibleParameterTypes(self) -> list[str]:
        return []

    def compatibleOutputTypes(self) -> list[str]:
        return []


class FilesWrapper:
    """Processing finds this by the name in the parameter's metadata, and wants it to be a class."""

    def __new__(cls, parameter: Any, dialog: Any, *_: object) -> Any:
        from processing.gui.wrappers import dialogTypes

        kind = type(dialog).__name__
        if kind == "ModelerParametersDialog":  # it also offers the model's inputs
            return QgsGui.processingGuiRegistry().createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        made = _Wrapper(parameter, dialogTypes.get(kind, dialogTypes["AlgorithmDialog"]))
        made.setDialog(dialog)
        return made
