"""The text round a dock's plots."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import QLabel


def plain_label() -> QLabel:
    """Users' text stays text in it, and never widens the dock."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setMinimumWidth(1)
    return label


class SteadyLabel(QLabel):
    """It grows with its text and does not shrink back, so that the plots do not jump."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setWordWrap(True)
        self.setMinimumWidth(1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.setMinimumHeight(0)

    def setText(self, text: str) -> None:
        if self.isVisible() and self.text():
            self.setMinimumHeight(min(self.height(), 4 * self.fontMetrics().lineSpacing()))
        super().setText(text)


class Key(SteadyLabel):
    """Says what the plots' symbols mean."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)

    def show_entries(self, entries: Iterable[tuple[str, str, str]]) -> None:
        """Each is a glyph, its colour and its meaning."""
        parts = (
            f'<font color="{colour}">{glyph}</font>&nbsp;{escape(meaning).replace(" ", "&nbsp;")}'
            for glyph, colour, meaning in dict.fromkeys(entries)
        )
        self.setText("&nbsp;&nbsp; ".join(parts))
