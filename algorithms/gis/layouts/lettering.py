"""Paragraphs and tables as layout items, and how much room they take."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import (
    QgsLayout,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutTable,
    QgsLayoutUtils,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ...figures.colours import CAP, FAINT, INK, QUIET, WARNING
from ..compat import VERSION
from ..styles.basics import without_ligatures
from .content import Column, Text

# The size beside the template's font, whether it is bold, and the colour.
_KINDS = {
    "plain": (1.0, False, INK),
    "lead": (1.0, False, INK),
    "bullet": (1.0, False, INK),
    "chapter": (1.5, True, CAP),
    "heading": (1.12, True, CAP),
    "caption": (0.86, False, INK),
    "alert": (1.08, True, WARNING),
    "warning": (1.0, False, WARNING),
    "small": (0.84, False, QUIET),
}
_CELL_SIZE, _CELL_MARGIN_MM, _MM_A_POINT = 0.86, 0.8, 25.4 / 72
_FINE = 20  # fonts are measured this many times too large, to escape their hinting


def set_text(label: QgsLayoutItemLabel, text: str) -> None:
    """A label would evaluate [% … %] and $CURRENT_DATE, so their first characters are quoted."""
    label.setText(re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", lambda mark: f"[%'{mark[0]}'%]", text))


def font_of(label: QgsLayoutItemLabel) -> QFont:
    return label.textFormat().toQFont() if VERSION >= 32400 else label.font()


def _format(font: QFont, size: float, is_bold: bool, colour: str) -> QgsTextFormat:
    own = without_ligatures(QFont(font.family()))
    own.setPointSizeF(size * font.pointSizeF())
    own.setBold(is_bold)
    made = QgsTextFormat.fromQFont(own)
    made.setColor(QColor(colour))
    return made


def _set_format(label: QgsLayoutItemLabel, lettering: QgsTextFormat) -> None:
    if VERSION >= 32400:
        label.setTextFormat(lettering)
    else:
        label.setFont(lettering.toQFont())
        label.setFontColor(lettering.color())


def _metrics(lettering: QgsTextFormat) -> QFontMetricsF:
    font = QFont(lettering.font())
    font.setPixelSize(round(_FINE * lettering.size()))
    return QFontMetricsF(font)


def _breakable(text: str, longest: int) -> str:
    """Lines break only at blanks, so a path or a long list would run off the page."""
    return re.sub(rf"(\S{{{longest}}})(?=\S)", r"\1 ", text)


def height_of(paragraph: Text, font: QFont, width_mm: float) -> float:
    """A little more than it needs, as versions of QGIS break lines differently."""
    metrics, unit = _metrics(_format(font, *_KINDS[paragraph.kind])), _MM_A_POINT / _FINE
    room = QRectF(0, 0, 0.98 * width_mm / unit, 1e6)
    box = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, _breakable(paragraph.text, 70))
    return float(1.03 * box.height() * unit)


def add_paragraph(layout: QgsLayout, paragraph: Text, font: QFont) -> QgsLayoutItemLabel:
    label = QgsLayoutItemLabel(layout)
    _set_format(label, _format(font, *_KINDS[paragraph.kind]))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    set_text(label, _breakable(paragraph.text, 70))
    layout.addLayoutItem(label)
    return label


def fit_line(label: QgsLayoutItemLabel, text: str, size: float = 1.0) -> None:
    """On one line, cut short if it must be."""
    font, colour = (
        font_of(label),
        label.textFormat().color() if VERSION >= 32400 else label.fontColor(),
    )
    _set_format(label, lettering := _format(font, size, font.bold(), colour.name()))
    metrics = _metrics(lettering)
    room = 0.97 * label.rect().width() * _FINE / _MM_A_POINT
    set_text(label, metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, room))


class TableItem:
    """An ordinary table in one frame, whose cells can be edited."""

    def __init__(
        self, layout: QgsLayout, columns: Sequence[Column], font: QFont, width_mm: float
    ) -> None:
        self._table = table = QgsLayoutItemManualTable.create(layout)
        layout.addMultiFrame(table)
        self.frame = QgsLayoutFrame(layout, table)
        table.addFrame(self.frame)
        table.setContentTextFormat(_format(font, _CELL_SIZE, False, INK))
        table.setCellMargin(_CELL_MARGIN_MM)
        table.setVerticalGrid(False)
        table.setGridStrokeWidth(0.1)
        table.setGridColor(QColor(FAINT))
        table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
        share = (width_mm - 2 * _CELL_MARGIN_MM * len(columns)) / sum(c.share for c in columns)
        self._widths = [share * column.share for column in columns]
        align = Qt.AlignmentFlag
        self._sides = [align.AlignHCenter if c.is_number else align.AlignLeft for c in columns]
        # A first row, since QGIS does not align the header of such a table with its cells.
        self._headings = [column.heading for column in columns]
        self._bold = _format(font, _CELL_SIZE, True, INK)

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        contents: list[list[QgsTableCell]] = []
        for row in (self._headings, *rows):
            cells = [
                QgsTableCell(_breakable(text, max(int(width / 1.6), 14)))
                for text, width in zip(row, self._widths)
            ]
            for cell, side in zip(cells, self._sides):
                cell.setHorizontalAlignment(side)
                cell.setVerticalAlignment(Qt.AlignmentFlag.AlignTop)
                if not contents:
                    cell.setTextFormat(self._bold)
            contents.append(cells)
        self._table.setTableContents(contents)
        self._table.setColumnWidths(self._widths)
        self._table.refresh()

    def rows_within(self, height_mm: float) -> int:
        context = QgsLayoutUtils.createRenderContextForLayout(self._table.layout(), None)
        return int(self._table.rowsVisible(context, height_mm, 0, False, False)) - 1

    def height_mm(self) -> float:
        """Rows that do not fit in the frame are left out without a word, so this is ample."""
        count, low, high = len(self._table.tableContents()) - 1, 0.0, 1024.0
        while high - low > 0.2:
            middle = (low + high) / 2
            low, high = (low, middle) if self.rows_within(middle) >= count else (middle, high)
        return 1.01 * high + 0.3
