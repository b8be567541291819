"""A report as a layout of a project, as a PDF and as an editable document. All of this needs the
main thread.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import (
    QgsAbstractLayoutIterator,
    QgsLayerTreeLayer,
    QgsLayoutExporter,
    QgsLayoutRenderContext,
    QgsMapLayerStyle,
    QgsPrintLayout,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QFont, QFontDatabase, QFontInfo

from ...figures.page import FONT, font_files
from ...formats.pdf_outline import add_outline
from ...geophysics.errors import InputError
from ...geophysics.progress import Progress, part_of
from ..compat import REAL_TEXT
from ..records import restore_metadata, version
from ..results import COPY, Result, release
from ..staging import staged
from .content import Report
from .editable import write_editable
from .pages import Pages

_DPI, EDITABLE = 200, ".docx"


@dataclass(frozen=True)
class Publication:
    """A report, its PDF, and the project that keeps its layout.

    `moves` are the folders that its files have left and gone to, since the report named them.
    """

    report: Report
    pdf: str
    project: str
    moves: tuple[tuple[str, str], ...] = ()
    is_exported: bool = False

    def moved(self, before: Path, after: Path) -> Publication:
        return replace(self, moves=(*self.moves, (str(before), str(after))))

    def located(self, source: str) -> str:
        for before, after in self.moves:
            source = source.replace(before, after, 1)
        return source

    def add_to(self, project: QgsProject) -> QgsPrintLayout:
        """The layout, and its layers in a group that is switched off. No other is replaced."""
        return self._pages(project).layout

    def _pages(self, project: QgsProject) -> Pages:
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
        pages = Pages(self.report, project, layers, self.located)
        layout = pages.layout
        layout.setName(name)
        layout.renderContext().setDpi(_DPI)
        layout.setCustomProperty("pdfTextFormat", 1)  # so that the user's own export has real text
        project.layoutManager().addLayout(layout)
        return pages

    def export(self, progress: Progress) -> None:
        """The PDF, and the editable document beside it; both or neither."""
        pdf, report = Path(self.located(self.pdf)), self.report
        about = {
            "Title": report.title,
            "Author": report.author,
            "Subject": report.note,
            "Creator": f"Geothermal Explorer {version()}",
        }
        with self._own_project() as project, staged(pdf.parent) as stage:
            pages = self._pages(project)
            _export(pages.layout, stage / pdf.name, part_of(progress, 0.1, 0.6))
            add_outline(stage / pdf.name, about, pages.bookmarks)
            editable = stage / pdf.with_suffix(EDITABLE).name
            write_editable(report, pages, editable, part_of(progress, 0.6, 1))

    def write_project(self) -> None:
        with self._own_project() as project:
            self.add_to(project)
            if not project.write(path := self.located(self.project)):
                raise InputError(f"{path} cannot be written. If it is open, close it.")

    @contextmanager
    def _own_project(self) -> Iterator[QgsProject]:
        project = QgsProject()
        project.setTitle(self.report.title)
        project.setCrs(self.report.crs)
        try:
            yield project
        finally:
            for layer in project.mapLayers().values():
                release(layer)
            project.clear()


def _provide_font() -> None:
    """Windows and macOS lack the figures' font, but matplotlib brings it along."""
    if QFontInfo(QFont(FONT)).family() != FONT:
        for path in font_files():
            QFontDatabase.addApplicationFont(str(path))


class _PageByPage(QgsAbstractLayoutIterator):
    """Lets one page out at a time, so that the export shows progress and can be cancelled."""

    def __init__(self, layout: QgsPrintLayout, progress: Progress) -> None:
        super().__init__()
        self._layout, self._page, self._progress = layout, -1, progress
        self.stop: Exception | None = None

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
        try:
            self._progress(self._page / self.count())
        except Exception as stop:  # it cannot pass through QGIS, and is raised again afterwards
            self.stop = stop
            return False
        for index, page in enumerate(self._layout.pageCollection().pages()):
            page.setExcludeFromExports(index != self._page)
        return self._page < self.count()

    def filePath(self, base: str, extension: str) -> str:
        return base


def _export(layout: QgsPrintLayout, path: Path, progress: Progress) -> None:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat, settings.forceVectorOutput = REAL_TEXT, True
    settings.appendGeoreference = False
    settings.flags |= QgsLayoutRenderContext.Flag.FlagLosslessImageRendering
    pages = _PageByPage(layout, progress)
    result, cause = QgsLayoutExporter.exportToPdf(pages, str(path), settings)
    if pages.stop:
        raise pages.stop
    if result != QgsLayoutExporter.ExportResult.Success:
        raise InputError(f"{path.name} could not be exported. {cause}")
