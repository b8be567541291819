"""A report for word processors. Its figures are pictures of those in its layout."""

from __future__ import annotations

import tempfile
from pathlib import Path

from qgis.core import QgsLayoutExporter
from qgis.PyQt.QtGui import QImage

from ...figures.colours import CAP, INK, QUIET, WARNING
from ...formats.word import WordDocument, WordStyle
from ...geophysics.errors import InputError
from ...geophysics.progress import Progress, watched
from .content import PAPERS, Contents, Report, Table, Text
from .pages import Pages

_DPI = 170
_STYLES = {
    "plain": WordStyle("Normal", 10, INK),
    "title": WordStyle("Title", 18, INK, True),
    "chapter": WordStyle("heading 1", 14, CAP, True, 1),
    "heading": WordStyle("heading 2", 11, CAP, True, 2),
    "alert": WordStyle("Alert", 10, WARNING, True),
    "warning": WordStyle("Warning", 10, WARNING),
    "small": WordStyle("Remark", 8, QUIET),
    "caption": WordStyle("caption", 8.5, INK),
    "bullet": WordStyle("List Bullet", 10, INK, is_bullet=True),
    "cell": WordStyle("Table Text", 8, INK),
}


def write_editable(report: Report, pages: Pages, path: Path, progress: Progress) -> None:
    document, exporter = (
        WordDocument(PAPERS[report.paper], _STYLES),
        QgsLayoutExporter(pages.layout),
    )
    document.paragraph(report.title, "title")
    if report.note:
        document.paragraph(report.note, "warning")
    with tempfile.TemporaryDirectory() as folder:
        for number, block in enumerate(watched(report.blocks, progress)):
            if isinstance(block, Text):
                is_lead = block.kind == "lead"
                document.paragraph(block.text, "plain" if is_lead else block.kind, is_lead)
            elif isinstance(block, Contents):
                document.paragraph("Contents", "heading")
                document.contents()
            elif isinstance(block, Table):
                if block.caption:
                    document.paragraph(block.caption, "caption", keep_with_next=True)
                headings, shares, is_number = zip(*(vars(c).values() for c in block.columns))
                document.table([headings, *block.rows], shares, is_number)
            else:
                (region, caption), png = pages.figures[id(block)], Path(folder, f"{number}.png")
                image = exporter.renderRegionToImage(region, dpi=_DPI)
                if not image.convertToFormat(QImage.Format.Format_RGB888).save(str(png), "PNG", 70):
                    raise InputError(
                        f"A figure of {path.name} cannot be written. Is the disk full?"
                    )
                document.picture(png, region.width(), region.height(), caption)
                document.paragraph(caption, "caption")
        footer = " · ".join(filter(None, [report.note, report.footer]))
        document.save(path, report.title, report.author, footer)
