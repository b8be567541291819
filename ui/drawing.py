"""Everything inside one pair of axes, as a single item.

With an item for each curve, pyqtgraph spends longer on their bounds than on painting them.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter, QPainterPath, QPen, QTransform

# isort: split
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import renderSymbol

from ..algorithms.geophysics.arrays import Floats

_PATTERNS = {
    "-": Qt.PenStyle.SolidLine,
    "--": Qt.PenStyle.DashLine,
    "-.": Qt.PenStyle.DashDotLine,
    ":": Qt.PenStyle.DotLine,
}
# Paints with the points of one mark, in pixels.
_Paint = Callable[[QPainter, Floats], None]


def colour_of(name: str, alpha: int = 255) -> QColor:
    colour = QColor(name)
    colour.setAlpha(alpha)
    return colour


@lru_cache(maxsize=256)
def pen_of(colour: str, width: float = 1, pattern: str = "-", alpha: int = 255) -> QPen:
    return pg.mkPen(colour_of(colour, alpha), width=width, style=_PATTERNS[pattern])


class Drawing(pg.GraphicsObject):
    """Marks are painted in the order given. Points (n, 2) are in the view's units, or NaN."""

    def __init__(self) -> None:
        super().__init__()
        self._marks: list[tuple[Floats, _Paint]] = []

    def clear(self) -> None:
        self._marks = []
        self.update()

    def line(self, points: Floats, pen: QPen) -> None:
        def paint(painter: QPainter, at: Floats) -> None:
            # Upright and level lines are crisper without smoothing, and far quicker.
            is_slanted = np.any(np.abs(at[1:] - at[:-1]).min(axis=1) > 0.01)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, bool(is_slanted))
            painter.strokePath(_path(at), pen)

        self._marks.append((points, paint))

    def area(self, rings: list[Floats], colour: QColor) -> None:
        joined = np.concatenate(
            [part for ring in rings for part in (ring, np.full((1, 2), np.nan))]
        )
        self._marks.append((joined, lambda painter, at: painter.fillPath(_path(at), colour)))

    def points(self, points: Floats, symbol: str, size: float, edge: str, fill: str) -> None:
        def paint(painter: QPainter, at: Floats) -> None:
            ratio = painter.device().devicePixelRatioF()
            stamp = _stamp(symbol, size, edge, fill, ratio)
            corners = at[np.abs(at).max(axis=1) < 1e4] - stamp.width() / ratio / 2
            for x, y in corners.tolist():
                painter.drawImage(QPointF(x, y), stamp)

        self._marks.append((points, paint))

    def image(self, colours: Floats, corners: Floats) -> None:
        """Rows of RGBA bytes, between its top left and bottom right corners."""
        rows, columns, _ = colours.shape
        image = QImage(colours.tobytes(), columns, rows, QImage.Format.Format_RGBA8888).copy()
        self._marks.append(
            (
                corners,
                lambda painter, at: painter.drawImage(
                    QRectF(QPointF(*at[0]), QPointF(*at[1])), image
                ),
            )
        )

    def text(
        self, point: Floats, text: str, colour: str, font: QFont, anchor: tuple[float, float]
    ) -> None:
        def paint(painter: QPainter, at: Floats) -> None:
            painter.setFont(font)
            painter.setPen(QColor(colour))
            metrics = painter.fontMetrics()
            size = np.array([metrics.horizontalAdvance(text) + 8, metrics.height() + 4.0])
            if np.abs(at).max() < 1e4:
                box = QRectF(*(at[0] - size * anchor).tolist(), *size.tolist())
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

        self._marks.append((point[None], paint))

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = painter.transform()
        scale, shift = np.array([view.m11(), view.m22()]), np.array([view.dx(), view.dy()])
        painter.setTransform(QTransform())
        for points, paint in self._marks:
            if len(points):
                paint(painter, np.minimum(np.maximum(points * scale + shift, -1e6), 1e6))


def _path(pixels: Floats) -> QPainterPath:
    if len(pixels) > 150 and np.isfinite(pixels[:, 0] + pixels[:, 1]).any():
        return pg.arrayToQPath(*np.ascontiguousarray(pixels.T), connect="finite")
    # For a few points, pyqtgraph's way takes longer to set up than this does to finish.
    path, is_joined = QPainterPath(), False
    for x, y in pixels.tolist():
        is_known = math.isfinite(x + y)
        if is_known:
            (path.lineTo if is_joined else path.moveTo)(x, y)
        is_joined = is_known
    return path


@lru_cache(maxsize=256)
def _stamp(symbol: str, size: float, edge: str, fill: str, ratio: float) -> QImage:
    brush = pg.mkBrush(fill or None)
    image = renderSymbol(symbol, size * ratio, pen_of(edge, ratio), brush)
    image.setDevicePixelRatio(ratio)
    return image
