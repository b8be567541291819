"""A figure for a print layout: its picture without words, and the words apart.

QGIS then sets them as real text. A PNG has none, and Qt turns the text of an SVG into outlines.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.text import Text

from .png import write_png


@dataclass(frozen=True)
class Words:
    """One line. Its baseline starts at x and y, in pixels from the picture's lower left corner."""

    text: str
    x: float
    y: float
    size: float
    clockwise_deg: float
    colour: str
    is_bold: bool
    is_italic: bool


class _WithoutText(RendererAgg):
    def __init__(self, figure: Figure) -> None:
        super().__init__(*figure.canvas.get_width_height(), figure.dpi)
        self.lines: list[Words] = []
        figure.draw(self)

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *_: Any, **__: Any
    ) -> None:
        size, colour = self.points_to_pixels(prop.get_size_in_points()), to_hex(gc.get_rgb())
        looks = prop.get_weight() == "bold", prop.get_style() == "italic"
        self.lines.append(Words(s, x, self.height - y, size, -angle, colour, *looks))


def save_without_words(figure: Figure, path: Path) -> list[Words]:
    """The figure is spoilt for any other use."""
    haloed = {text: text.get_path_effects() for text in figure.findobj(Text)}
    for text in haloed:
        text.set_path_effects([])
    images = figure.findobj(AxesImage)  # slow to draw, and they hold no words
    for image in images:
        image.set_visible(False)
    lines = _WithoutText(figure).lines
    for image in images:
        image.set_visible(True)
    for text, effects in haloed.items():
        if effects:  # its halo stays in the picture
            text.set(path_effects=effects, color="white")
    write_png(path, _WithoutText(figure))
    return lines
