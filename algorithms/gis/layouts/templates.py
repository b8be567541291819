"""The layout templates in resources/layouts. Each is one A4 page, whose items have ids."""

from __future__ import annotations

from functools import cache
from typing import Any

from qgis.core import QgsLayout, QgsLayoutItem, QgsLayoutPoint, QgsLayoutSize, QgsReadWriteContext
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtXml import QDomDocument

from ..records import PLUGIN_FOLDER
from .content import PAPERS

_WIDTH, _HEIGHT = PAPERS["A4"]


@cache
def _text(name: str) -> str:
    return (PLUGIN_FOLDER / "resources" / "layouts" / f"{name}.qpt").read_text(encoding="utf-8")


def add_template(layout: QgsLayout, name: str) -> dict[str, Any]:
    """Its items by their ids. They lie on the first page until they are placed."""
    document = QDomDocument()
    document.setContent(_text(name))
    items, _ = layout.loadFromTemplate(document, QgsReadWriteContext(), False)
    return {item.id() or item.uuid(): item for item in items}


def box_of(item: QgsLayoutItem) -> QRectF:
    """In millimetres from the corner of its page."""
    return QRectF(item.pagePos(), item.rect().size())


def place(item: QgsLayoutItem, page: int, box: QRectF) -> None:
    item.attemptResize(QgsLayoutSize(box.width(), box.height()))
    item.attemptMove(QgsLayoutPoint(box.left(), box.top()), False, False, page)


def on_paper(box: QRectF, width_mm: float, height_mm: float) -> QRectF:
    """A box of the template on other paper. Each side keeps its distance from the nearer edge."""

    def moved(position: float, before: float, after: float) -> float:
        return (after - before) * (position > before / 2)

    return box.adjusted(
        moved(box.left(), _WIDTH, width_mm),
        moved(box.top(), _HEIGHT, height_mm),
        moved(box.right(), _WIDTH, width_mm),
        moved(box.bottom(), _HEIGHT, height_mm),
    )
