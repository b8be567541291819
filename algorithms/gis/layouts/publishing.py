"""A report as a layout of a project, and as a PDF. All of this needs the main thread."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import (
    QgsAbstractLayoutIterator,
    QgsLayerTreeLayer,
    QgsLayoutExporter,
    QgsLayoutRenderContext,
    QgsMapLayerStyle,
    QgsPrintLayout,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QFont, QFontDatabase, QFontInfo

from ...figures.page import FONT, font_files
from ...geophysics.errors import InputError
from ..compat import REAL_TEXT
from ..records import restore_metadata
from ..results import COPY, Result
from ..staging import staged
from .content import Report
from .pages import lay_out

_DPI = 200


@dataclass(frozen=True)
class Publication:
    """A report, its PDF, and the project that keeps its layout.

    `moves` are the folders that its files have left and gone to, since the report named them.
    """

    report: Report
    pdf: str
    project: str
    moves: tuple[tuple[str, str], ...] = ()

    def moved(self, before: Path, after: Path) -> Publication:
        return replace(self, moves=(*self.moves, (str(before), str(after))))

    def located(self, source: str) -> str:
        for before, after in self.moves:
            source = source.replace(before, after, 1)
        return source

    def add_to(self, project: QgsProject) -> QgsPrintLayout:
        """The layout, and its layers in a group that is switched off. No other is replaced."""
        _provide_font()
        taken, name, copy = (
            {o.name() for o in project.layoutManager().layouts()},
            self.report.title,
            1,
        )
        while name in taken:
            copy += 1
            name = f"{self.report.title} ({copy})"
        group, layers = project.layerTreeRoot().addGroup(f"Layers of the layout {name}"), {}
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        for entry in self.report.layers:
            layers[entry] = layer = Result(self.located(entry.source), entry.name, "").open()
            if entry.style:
                QgsMapLayerStyle(entry.style).writeToLayer(layer)
            restore_metadata(layer)
            layer.setCustomProperty(COPY, True)
            project.addMapLayer(layer, False)
            node = QgsLayerTreeLayer(layer)
            node.setExpanded(False)
            group.addChildNode(node)
        layout = lay_out(self.report, project, layers, self.located)
        layout.setName(name)
        layout.renderContext().setDpi(_DPI)
        layout.setCustomProperty("pdfTextFormat", 1)  # so that the user's own export has real text
        project.layoutManager().addLayout(layout)
        return layout

    def write(self, feedback: QgsProcessingFeedback) -> None:
        pdf, project = Path(self.located(self.pdf)), QgsProject()
        project.setTitle(self.report.title)
        project.setCrs(self.report.crs)
        try:
            layout = self.add_to(project)
            with staged(pdf.parent) as stage:
                _export(layout, stage / pdf.name, feedback)
            if not project.write(path := self.located(self.project)):
                raise InputError(f"{path} cannot be written. If it is open, close it.")
        finally:
            project.clear()


def _provide_font() -> None:
    """Windows and macOS lack the figures' font, but matplotlib brings it along."""
    if QFontInfo(QFont(FONT)).family() != FONT:
        for path in font_files():
            QFontDatabase.addApplicationFont(str(path))


class _PageByPage(QgsAbstractLayoutIterator):
    """Lets one page out at a time, so that the export shows progress and can be cancelled."""

    def __init__(self, layout: QgsPrintLayout) -> None:
        super().__init__()
        self._layout, self._page = layout, -1

    def layout(self) -> QgsPrintLayout:
        return self._layout

    def beginRender(self) -> bool:
        return True

    def endRender(self) -> bool:
        for page in self._layout.pageCollection().pages():
            page.setExcludeFromExports(False)
        return True

    def count(self) -> int:
        return int(self._layout.pageCollection().pageCount())

    def next(self) -> bool:
        QCoreApplication.processEvents()
        self._page += 1
        for index, page in enumerate(self._layout.pageCollection().pages()):
            page.setExcludeFromExports(index != self._page)
        return self._page < self.count()

    def filePath(self, base: str, extension: str) -> str:
        return base


def _export(layout: QgsPrintLayout, path: Path, feedback: QgsProcessingFeedback) -> None:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat, settings.forceVectorOutput = REAL_TEXT, True
    settings.appendGeoreference = False
    settings.flags |= QgsLayoutRenderContext.Flag.FlagLosslessImageRendering
    result, cause = QgsLayoutExporter.exportToPdf(
        _PageByPage(layout), str(path), settings, feedback
    )
    if feedback.isCanceled():
        raise InputError("Cancelled. An earlier PDF is as it was.")
    if result != QgsLayoutExporter.ExportResult.Success:
        raise InputError(f"{path.name} could not be exported. {cause}")
