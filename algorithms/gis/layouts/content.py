"""What a report holds, as plain data. It is made in the background, and laid out afterwards."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Union

from qgis.core import QgsCoordinateReferenceSystem

from ...geophysics.mapping.grid import Bounds

# Width and height in millimetres. Scripts count these, so new ones go at the end.
PAPERS = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}


@dataclass(frozen=True)
class Text:
    """A paragraph: plain, chapter, heading, bullet, alert, warning, caption or small.

    A lead is plain, and stays on the page of the figure or table that follows it.
    """

    text: str
    kind: str = "plain"


@dataclass(frozen=True)
class Column:
    """Columns share the width of the page in proportion to their `share`."""

    heading: str
    share: float = 1.0
    is_number: bool = True


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    caption: str = ""

    def without_blanks(self) -> Table:
        """Without the columns that have nothing but dashes."""
        kept = [n for n in range(len(self.columns)) if any(row[n] != "–" for row in self.rows)]
        rows = [[row[n] for n in kept] for row in self.rows]
        return Table([self.columns[n] for n in kept], rows, self.caption)


@dataclass(frozen=True)
class MapLayer:
    """`legend` is its title there; None leaves it out. `style` replaces the file's own, as XML."""

    source: str
    name: str
    legend: str | None = ""
    style: str = ""


@dataclass(frozen=True)
class Picture:
    """A PNG of `pixels`, and a layer of the words that go over it, unless it has its own."""

    source: str
    words: MapLayer | None
    pixels: tuple[int, int]
    width_mm: float
    height_mm: float
    caption: str = ""


@dataclass(frozen=True)
class Map:
    """Layers from the top down. One that `is_large` takes most of a page, if there is room."""

    layers: Sequence[MapLayer]
    bounds: Bounds
    caption: str = ""
    is_large: bool = False


@dataclass(frozen=True)
class Contents:
    """The chapters of the report, each with its first page."""


Block = Union[Text, Table, Picture, Map, Contents]


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    author: str
    note: str
    footer: str
    paper: str
    crs: QgsCoordinateReferenceSystem
    chapters: Sequence[Chapter]

    @property
    def blocks(self) -> list[Block]:
        """With the title of each chapter."""
        return [b for one in self.chapters for b in (Text(one.title, "chapter"), *one.blocks)]

    @property
    def layers(self) -> list[MapLayer]:
        layers: list[MapLayer] = []
        for block in self.blocks:
            layers += block.layers if isinstance(block, Map) else []
            layers += [block.words] if isinstance(block, Picture) and block.words else []
        return list(dict.fromkeys(layers))
