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

from ...formats.pdf_outline import Bookmark
from ..frames import Frame
from .content import PAPERS, Block, Column, Contents, Map, MapLayer, Picture, Report, Table, Text
from .lettering import TableItem, add_paragraph, fit_line, font_of, height_of
from .maps import MapItems
from .templates import add_template, box_of, on_paper, place

_GAP_MM, _ROW_MM, _INDENT_MM = 1.6, 4.5, 4.0
# How far a picture may shrink, to stay on its page.
_SMALLEST = 0.7
# The height of a map with the numbers of its grid: the least, the usual, and that of a large one.
_LEAST_MAP_MM, _USUAL_MAP_MM, _LARGE_MAP_MM = 72.0, 110.0, 165.0
_WIDE_MAP_MM = 143.0
_CONTENTS = (Column("Contents", 5, False), Column("Page"))
_HEADINGS = ("chapter", "heading")


class Pages:
    """`located` gives the present path of one of the report's files.

    `figures` are the region and the caption of each map and picture, by the id of its block.
    """

    def __init__(
        self,
        report: Report,
        project: QgsProject,
        layers: Mapping[MapLayer, QgsMapLayer],
        located: Callable[[str], str],
    ) -> None:
        self.layout = QgsPrintLayout(project)
        self.bookmarks: list[Bookmark] = []
        self.figures: dict[int, tuple[QRectF, str]] = {}
        self._report, self._layers, self._located = report, layers, located
        self._font, self._body, self._body_on_a4 = QFont(), QRectF(), QRectF()
        self._page, self._top = -1, 0.0
        self.layout.undoStack().blockCommands(True)
        self._new_page()
        blocks, contents = report.blocks, []
        for index, block in enumerate(blocks):
            if isinstance(block, Text):
                self._add_text(block, blocks[index + 1 :])
            elif isinstance(block, Table):
                self._add_table(block)
            elif isinstance(block, Picture):
                self._add_picture(block, blocks[index + 1 :])
            elif isinstance(block, Map):
                self._add_map(block, blocks[index + 1 :])
            else:
                self._make_room(self._least(block))
                contents = self._add_table(
                    Table(_CONTENTS, [(c.title, "") for c in report.chapters])
                )
        for table in contents:
            table.fill([(one.title, str(one.page + 1)) for one in self.bookmarks if one.is_chapter])
        self.layout.undoStack().blockCommands(False)

    @property
    def _room(self) -> float:
        return float(self._body.bottom() - self._top)

    def _new_page(self) -> None:
        size, page = PAPERS[self._report.paper], QgsLayoutItemPage(self.layout)
        page.setPageSize(QgsLayoutSize(*size))
        self.layout.pageCollection().addPage(page)
        self._page += 1
        items = add_template(self.layout, "page")
        body = items.pop("body")
        self._font, self._body_on_a4 = font_of(body), box_of(body)
        self.layout.removeLayoutItem(body)
        self._body = on_paper(self._body_on_a4, *size)
        self._top = self._body.top()
        for name, item in items.items():
            place(item, self._page, on_paper(box_of(item), *size))
            item.setId(f"{name}, page {self._page + 1}")
        fit_line(items["title"], self._report.title, 0.6 if self._page else 1)
        fit_line(items["note"], self._report.note)
        fit_line(items["footer"], self._report.footer)

    def _make_room(self, height: float) -> None:
        if height > self._room and self._top > self._body.top():
            self._new_page()

    def _take(self, height: float) -> QRectF:
        box = QRectF(self._body.left(), self._top, self._body.width(), height)
        self._top += height + _GAP_MM
        return box

    def _add_text(self, paragraph: Text, following: Sequence[Block] = ()) -> None:
        self._make_room(self._least_with([paragraph, *following]) - _GAP_MM)
        if paragraph.kind in _HEADINGS:
            self._top += self._above(paragraph) * (self._top > self._body.top())
            foot_pt = (PAPERS[self._report.paper][1] - self._top + 3) * 72 / 25.4
            self.bookmarks.append(
                Bookmark(paragraph.text, self._page, foot_pt, paragraph.kind == "chapter")
            )
        box = self._take(height := self._text_height(paragraph))
        if paragraph.kind == "bullet":
            dot = QRectF(box.left(), box.top(), _INDENT_MM, height)
            place(add_paragraph(self.layout, Text("•"), self._font), self._page, dot)
            box.setLeft(dot.right())
            self._top -= _GAP_MM / 2
        place(add_paragraph(self.layout, paragraph, self._font), self._page, box)

    def _add_table(self, table: Table) -> list[TableItem]:
        """A long one goes on over more pages, each part under its own headings."""
        rows, items = table.rows, []
        self._make_room(self._least(table))
        if table.caption:
            self._add_text(Text(table.caption, "caption"))
            self._top -= _GAP_MM / 2
        while rows:
            item = TableItem(self.layout, table.columns, self._font, self._body.width())
            item.fill(rows[: int(self._room / _ROW_MM * 1.5) + 1])
            count = max(item.rows_within(0.98 * self._room), 1)
            item.fill(rows[:count])
            place(item.frame, self._page, self._take(item.height_mm()))
            rows, self._top = rows[count:], self._top + 1.5
            items.append(item)
            if rows:
                self._new_page()
        return items

    def _add_picture(self, picture: Picture, following: Sequence[Block]) -> None:
        self._make_room(self._least(picture))
        room = self._room - self._caption_height(picture)
        height = min(self._full_height(picture), room)
        if following and isinstance(following[0], Picture):  # a little less may let in the next
            shared = room - self._least(following[0]) - _GAP_MM
            height = min(height, shared) if shared > _SMALLEST * height else height
        box = self._take(height)
        spare = (box.width() - height * picture.width_mm / picture.height_mm) / 2
        box.adjust(spare, 0, -spare, 0)
        image = QgsLayoutItemPicture(self.layout)
        image.setPicturePath(self._located(picture.source))
        items = {
            "figure": image,
            **({"words": QgsLayoutItemMap(self.layout)} if picture.words else {}),
        }
        for name, item in items.items():
            self.layout.addLayoutItem(item)
            item.setId(f"{name}, page {self._page + 1}")
            place(item, self._page, box)
        if picture.words:
            words = items["words"]
            words.setBackgroundEnabled(False)
            words.setCrs(self._report.crs)
            words.setLayers([self._layers[picture.words]])
            words.setKeepLayerSet(True)
            words.setExtent(QgsRectangle(0, 0, *picture.pixels))
            self.layout.groupItems([image, words])
        self._add_caption(picture, box, picture.caption)

    def _add_map(self, content: Map, following: Sequence[Block]) -> None:
        """It grows into any room that what follows cannot use, so that no page is left blank."""
        self._make_room(self._least(content))
        room = self._room - self._caption_height(content)
        height = min(_LARGE_MAP_MM if content.is_large else _USUAL_MAP_MM, room)
        if following and isinstance(following[0], Map) and not content.is_large:
            half = (room - self._caption_height(following[0]) - _GAP_MM) / 2
            height = half if half >= _LEAST_MAP_MM else room
        else:
            height += self._unused(room - height, following)
        # A frame that is much taller than what it shows would only move the blank inside it.
        west, south, east, north = content.bounds
        height = min(
            height, max(_WIDE_MAP_MM * (north - south) / (east - west or 1) + 50, _LEAST_MAP_MM)
        )
        box, crs = self._take(height), self._report.crs
        items = MapItems(self.layout, content, height >= _LARGE_MAP_MM, box, self._body_on_a4)
        scale = items.place(self._page, crs, self._layers)
        system = Frame(crs, self.layout.project().transformContext()).name
        self._add_caption(
            content, box, f"{content.caption} Scale 1:{scale:,.0f}; metres of {system}."
        )

    def _add_caption(self, figure: Map | Picture, box: QRectF, caption: str) -> None:
        page = self.layout.pageCollection().page(self._page)
        self.figures[id(figure)] = box.translated(page.pos()), caption
        self._add_text(Text(caption, "caption"))
        self._top += _GAP_MM

    def _unused(self, room: float, following: Sequence[Block]) -> float:
        """What the blocks that fit would leave of some room."""
        for index, block in enumerate(following):
            if self._least_with(following[index:]) > room:
                return max(room - 2, 0)
            if isinstance(block, Map):
                break
            if isinstance(block, Picture):
                room -= self._full_height(block) + self._caption_height(block)
            elif isinstance(block, Table):
                room -= self._table_height(block, len(block.rows))
            else:
                room -= self._least(block)
        return 0.0

    def _least_with(self, blocks: Sequence[Block]) -> float:
        """Of the first; and, if that is a heading or a lead, of what must stay with it."""
        first, *rest = blocks[:4]
        is_heading = isinstance(first, Text) and first.kind in (*_HEADINGS, "lead")
        return self._least(first) + (self._least_with(rest) if is_heading and rest else 0)

    def _least(self, block: Block) -> float:
        """The room that it needs to start on a page."""
        if isinstance(block, Text):
            return self._text_height(block) + _GAP_MM + self._above(block)
        if isinstance(block, Contents):
            return 1.1 * _ROW_MM * (len(self._report.chapters) + 2)
        if isinstance(block, Table):
            return self._table_height(block, len(block.rows) if len(block.rows) < 7 else 3)
        least = (
            _SMALLEST * self._full_height(block) if isinstance(block, Picture) else _LEAST_MAP_MM
        )
        return least + self._caption_height(block)

    def _above(self, paragraph: Text) -> float:
        return {"chapter": 5.0, "heading": _GAP_MM}.get(paragraph.kind, 0.0)

    def _text_height(self, paragraph: Text) -> float:
        width = self._body.width() - _INDENT_MM * (paragraph.kind == "bullet")
        return height_of(paragraph, self._font, width)

    def _table_height(self, table: Table, count: int) -> float:
        """Roughly, of its first rows."""
        unit = self._body.width() / 1.55 / sum(column.share for column in table.columns)
        rows = [[column.heading for column in table.columns], *table.rows[:count]]
        lines = sum(max(len(t) // (unit * c.share) for t, c in zip(r, table.columns)) for r in rows)
        caption = self._text_height(Text(table.caption, "caption")) if table.caption else 0
        return caption + (_ROW_MM + 0.2) * len(rows) + 3.2 * lines + 2 * _GAP_MM

    def _full_height(self, picture: Picture) -> float:
        fit = min(
            self._body.width() / picture.width_mm, 0.85 * self._body.height() / picture.height_mm
        )
        return picture.height_mm * min(fit, 1.0)

    def _caption_height(self, figure: Map | Picture) -> float:
        scale = " Scale 1:100,000; metres of WGS 84 / UTM zone 00N (EPSG:00000)."
        text = figure.caption + (scale if isinstance(figure, Map) else "")
        return self._text_height(Text(text, "caption")) + 2 * _GAP_MM
