"""Sets a report on the pages of one print layout, block after block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutSize,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ..frames import Frame
from .content import PAPERS, Block, Chapter, Column, Map, MapLayer, Picture, Report, Table, Text
from .lettering import TableItem, add_paragraph, fit_line, font_of, height_of
from .maps import MapItems
from .templates import add_template, box_of, on_paper, place

_GAP_MM, _ROW_MM = 1.6, 4.5
# What must fit below a heading, and how far a picture may shrink to leave room for what follows.
_UNDER_HEADING_MM, _SMALLEST = 16.0, 0.72
_CONTENTS = (Column("Contents", 5, False), Column("Page"))


def lay_out(
    report: Report,
    project: QgsProject,
    layers: Mapping[MapLayer, QgsMapLayer],
    located: Callable[[str], str],
) -> QgsPrintLayout:
    """`located` gives the present path of one of the report's files."""
    layout = QgsPrintLayout(project)
    layout.undoStack().blockCommands(True)
    pages = _Pages(layout, report, layers, located)
    for chapter in report.chapters:
        pages.add(chapter)
    pages.fill_contents()
    layout.undoStack().blockCommands(False)
    return layout


class _Pages:
    def __init__(
        self,
        layout: QgsPrintLayout,
        report: Report,
        layers: Mapping[MapLayer, QgsMapLayer],
        located: Callable[[str], str],
    ) -> None:
        self._layout, self._report, self._layers, self._located = layout, report, layers, located
        self._chapter, self._font = report.chapters[0], QFont()
        self._body = self._body_on_a4 = QRectF()
        self._page, self._top = -1, 0.0
        self._starts = dict.fromkeys((chapter.part for chapter in report.chapters), 0)
        self._contents: list[TableItem] = []

    def add(self, chapter: Chapter) -> None:
        self._chapter = chapter
        self._new_page(chapter.title)
        self._starts[chapter.part] = self._starts[chapter.part] or self._page + 1
        for index, block in enumerate(chapter.blocks):
            if isinstance(block, Text):
                self._add_text(block)
            elif isinstance(block, Table):
                self._add_table(block)
            elif isinstance(block, Picture):
                self._add_picture(block, chapter.blocks[index + 1 :])
            elif isinstance(block, Map):
                self._add_map(block, chapter.blocks[index + 1 :])
            else:
                self._make_room(self._height(block))
                self._contents = self._add_table(Table(_CONTENTS, self._parts()))

    def fill_contents(self) -> None:
        for table in self._contents:
            table.fill(self._parts())

    def _parts(self) -> list[tuple[str, str]]:
        return [(part, str(page)) for part, page in self._starts.items()][1:]

    @property
    def _room(self) -> float:
        return float(self._body.bottom() - self._top)

    def _new_page(self, title: str) -> None:
        size = PAPERS[self._report.paper][:: -1 if self._chapter.is_landscape else 1]
        page = QgsLayoutItemPage(self._layout)
        page.setPageSize(QgsLayoutSize(*size))
        self._layout.pageCollection().addPage(page)
        self._page += 1
        items = add_template(self._layout, "page")
        body = items.pop("body")
        self._font, self._body_on_a4 = font_of(body), box_of(body)
        self._layout.removeLayoutItem(body)
        self._body = on_paper(self._body_on_a4, *size)
        self._top = self._body.top()
        for name, item in items.items():
            place(item, self._page, on_paper(box_of(item), *size))
            item.setId(f"{name}, page {self._page + 1}")
        texts = {"title": title, "note": self._report.note, "footer": self._report.footer}
        for name, text in texts.items():
            fit_line(items[name], text)

    def _make_room(self, height: float) -> None:
        if height > self._room and self._top > self._body.top():
            self._new_page(f"{self._chapter.title} (continued)")

    def _take(self, height: float) -> QRectF:
        box = QRectF(self._body.left(), self._top, self._body.width(), height)
        self._top += height + _GAP_MM
        return box

    def _add_text(self, paragraph: Text) -> None:
        height, is_heading = self._height(paragraph), paragraph.kind == "heading"
        self._top += _GAP_MM * (is_heading and self._top > self._body.top())
        self._make_room(height + _UNDER_HEADING_MM * is_heading)
        place(add_paragraph(self._layout, paragraph, self._font), self._page, self._take(height))

    def _add_table(self, table: Table) -> list[TableItem]:
        """A long one goes on over more pages, each part under its own headings."""
        rows, items = table.rows, []
        while rows:
            self._make_room(_ROW_MM * min(len(rows) + 1.5, 5))
            item = TableItem(self._layout, table.columns, self._font, self._body.width())
            item.fill(rows[: int(self._room / _ROW_MM * 1.5) + 1])
            count = max(item.rows_within(0.98 * self._room), 1)
            item.fill(rows[:count])
            place(item.frame, self._page, self._take(item.height_mm()))
            rows, self._top = rows[count:], self._top + 1 + self._room * (count < len(rows))
            items.append(item)
        return items

    def _add_picture(self, picture: Picture, following: Sequence[Block]) -> None:
        widest = min(self._body.width() / picture.width_mm, 1.0)
        self._make_room(_SMALLEST * widest * picture.height_mm)
        shared = (self._room - self._heights(following)) / picture.height_mm
        size = min(
            widest, shared if shared > _SMALLEST * widest else self._room / picture.height_mm
        )
        box = self._take(size * picture.height_mm)
        spare = (box.width() - size * picture.width_mm) / 2
        image, words = QgsLayoutItemPicture(self._layout), QgsLayoutItemMap(self._layout)
        image.setPicturePath(self._located(picture.source))
        for name, item in (("figure", image), ("words", words)):
            self._layout.addLayoutItem(item)
            item.setId(f"{name}, page {self._page + 1}")
            place(item, self._page, box.adjusted(spare, 0, -spare, 0))
        words.setBackgroundEnabled(False)
        words.setCrs(self._report.crs)
        words.setLayers([self._layers[picture.words]])
        words.setKeepLayerSet(True)
        words.setExtent(QgsRectangle(0, 0, *picture.pixels))
        self._layout.groupItems([image, words])

    def _add_map(self, content: Map, following: Sequence[Block]) -> None:
        items = MapItems(self._layout, content, self._body, self._body_on_a4)
        beside = items.below_mm
        below = beside + self._height(Text(f"{content.caption} {'n ' if 38 else ''}", "small"))
        self._make_room(items.least_height_mm + below)
        self._top += 1  # for the ticks
        room = max(self._room - below - self._heights(following), items.least_height_mm)
        crs = self._report.crs
        height, scale = items.place(self._page, self._top, room, crs, self._layers)
        self._top += height + beside
        system = Frame(crs, self._layout.project().transformContext()).name
        caption = f"{content.caption} Scale 1:{scale:,.0f}. Grid in metres of {system}."
        self._add_text(Text(" ".join(caption.split()), "small"))

    def _height(self, block: Block) -> float:
        """Of text, and roughly of the rest."""
        if isinstance(block, Text):
            return height_of(block, self._font, self._body.width())
        if isinstance(block, Picture):
            return block.height_mm * min(self._body.width() / block.width_mm, 0.95)
        return _ROW_MM * (len(block.rows if isinstance(block, Table) else self._parts()) + 1.6)

    def _heights(self, blocks: Sequence[Block]) -> float:
        return sum(self._height(block) + 1.5 * _GAP_MM for block in blocks)
