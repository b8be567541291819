"""The manual, read from the plugin's own folder, so that it needs no network."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QTextDocument
from qgis.PyQt.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.gis.records import PLUGIN_FOLDER

_WIDEST_IMAGE = 820


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl) -> object:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        image = QImage(self.source().resolved(name).toLocalFile())
        if image.width() <= _WIDEST_IMAGE:
            return image
        return image.scaledToWidth(_WIDEST_IMAGE, Qt.TransformationMode.SmoothTransformation)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Geothermal Explorer manual")
        self.resize(900, 750)
        self.browser = _Browser()
        self.browser.setOpenExternalLinks(True)
        self.browser.setSource(QUrl.fromLocalFile(str(PLUGIN_FOLDER / "README.md")))
        column, row = QVBoxLayout(self), QHBoxLayout()
        for title, go in (("Back", self.browser.backward), ("Contents", self.browser.home)):
            button = QPushButton(title)
            button.setAutoDefault(False)
            button.clicked.connect(go)
            row.addWidget(button)
        row.addStretch()
        column.addLayout(row)
        column.addWidget(self.browser)
