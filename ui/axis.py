"""An axis that reads as those of the printed figures do."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPainterPath

# isort: split
import pyqtgraph as pg

from ..algorithms.figures.page import plain_number
from ..algorithms.geophysics.arrays import Floats
from ..algorithms.geophysics.mapping.round_numbers import round_up


class PlainAxis(pg.AxisItem):
    """At the left or the bottom. It paints itself, many times faster than pyqtgraph would."""

    def __init__(self, side: str, is_log: bool) -> None:
        super().__init__(side, maxTickLength=-4)
        self._is_log, self._is_left = is_log, side == "left"
        self.enableAutoSIPrefix(False)
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)

    def setRange(self, low: float, high: float) -> None:
        """pyqtgraph's own would lay out the title again each time."""
        self.range = [low, high]
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        (low, high), width, height = sorted(self.range), self.size().width(), self.size().height()
        length, view = height if self._is_left else width, self.linkedView()
        if not high > low or length < 1 or view is None or not self.style["tickLength"]:
            return
        painter.setPen(self.textPen())
        painter.setFont(self.style["tickFont"] or painter.font())
        line, align = painter.fontMetrics().height(), Qt.AlignmentFlag
        major, minor = self._ticks(low, high, length / (1.4 if self._is_left else 3.2) / line)
        for ticks, size in ((minor, 2), (major, 5)):
            shares = (ticks - low) / (high - low)
            places = length * (1 - shares if self._is_left and not view.yInverted() else shares)
            for at in places.tolist():
                painter.drawLine(
                    QLineF(width, at, width + size, at)
                    if self._is_left
                    else QLineF(at, 0, at, -size)
                )
        for value, at in zip(major.tolist(), places.tolist()) if self.style["showValues"] else ():
            text = plain_number(float(f"{10**value:.3g}") if self._is_log else value).replace(
                "1e−05", "0.00001"
            )
            if self._is_left and 0.3 * line < at < length - 0.3 * line:
                painter.drawText(
                    QRectF(0, at - line, width - 4, 2 * line),
                    align.AlignRight | align.AlignVCenter,
                    text,
                )
            elif not self._is_left and at < length - 0.2 * line * len(text):
                painter.drawText(QRectF(at - 60, 3, 120, line), align.AlignCenter, text)

    def boundingRect(self) -> QRectF:
        return self.mapRectFromParent(self.geometry()).adjusted(-30, -8, 8, 8)

    def shape(self) -> QPainterPath:
        """Where it takes the mouse. Its room to paint reaches into the next plot."""
        path = QPainterPath()
        path.addRect(self.mapRectFromParent(self.geometry()))
        return path

    def _ticks(self, low: float, high: float, room: float) -> tuple[Floats, Floats]:
        """Those with a number and those without. `room` is how many numbers fit."""
        if not self._is_log:
            step = round_up(
                (high - low) / max(room * (1 if self._is_left else 0.7), 1), (1, 2, 2.5, 5)
            )
            return step * np.arange(np.ceil(low / step), high / step + 1e-9), np.zeros(0)
        decades = np.arange(np.floor(max(low, -30)), min(high, 30) + 1)
        every = max(int(np.ceil((high - low) / max(room, 1))), 1)
        major = decades[decades % every == 0]
        if 3 * (high - low) < room:
            major = (decades[:, None] + np.log10([1, 2, 5])).ravel()
        minor = (decades[:, None] + np.log10(np.arange(1, 10) if every == 1 else [1])).ravel()
        return major[(major >= low) & (major <= high)], minor[(minor >= low) & (minor <= high)]
