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
    """A paragraph. Its kind is plain, heading, alert, warning or small."""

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


@dataclass(frozen=True)
class MapLayer:
    """`legend` is its title there; None leaves it out. `style` replaces the file's own, as XML."""

    source: str
    name: str
    legend: str | None = ""
    style: str = ""


@dataclass(frozen=True)
class Picture:
    """A PNG of `pixels`, and a layer of the words that go over it."""

    source: str
    words: MapLayer
    pixels: tuple[int, int]
    width_mm: float
    height_mm: float


@dataclass(frozen=True)
class Map:
    """Layers from the top down. `template` is the name of a file in resources/layouts."""

    layers: Sequence[MapLayer]
    bounds: Bounds
    caption: str = ""
    template: str = "map"


@dataclass(frozen=True)
class Contents:
    """The parts of the report, each with its first page."""


Block = Union[Text, Table, Picture, Map, Contents]


@dataclass(frozen=True)
class Chapter:
    """It starts a page, and takes as many as it needs. Chapters of one `part` follow each other."""

    part: str
    title: str
    blocks: Sequence[Block]
    is_landscape: bool = False


@dataclass(frozen=True)
class Report:
    title: str
    note: str
    footer: str
    paper: str
    crs: QgsCoordinateReferenceSystem
    chapters: Sequence[Chapter]

    @property
    def layers(self) -> list[MapLayer]:
        layers: list[MapLayer] = []
        for block in (block for chapter in self.chapters for block in chapter.blocks):
            layers += block.layers if isinstance(block, Map) else []
            layers += [block.words] if isinstance(block, Picture) else []
        return list(dict.fromkeys(layers))
