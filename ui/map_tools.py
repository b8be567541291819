"""Map tools: one that reports a click, and one that draws a line and moves its vertices."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt.QtCore import Qt

from ..algorithms.geophysics.arrays import Floats
from ..algorithms.geophysics.mapping.profiles import Profile
from .map_marks import MapMarks, from_canvas, to_pixels

REACH = 12.0  # pixels


def pixel_of(event: Any) -> Floats:
    return np.array([event.pixelPoint().x(), event.pixelPoint().y()], dtype=float)


class ClickTool(QgsMapTool):
    """`clicked` gets the point in the map's system, and its pixel."""

    def __init__(
        self, canvas: QgsMapCanvas, clicked: Callable[[QgsPointXY, Floats], object]
    ) -> None:
        super().__init__(canvas)
        self._clicked = clicked
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._clicked(event.mapPoint(), pixel_of(event))


@dataclass(frozen=True, eq=False)
class MapLine:
    """It keeps the system that it was drawn in, so it stays put when the project's changes."""

    vertices: Floats
    crs: QgsCoordinateReferenceSystem
    name: str = ""


class LineTool(QgsMapTool):
    """Clicks add vertices, and a right click, a double click or Enter ends the line.

    On a finished line, a drag moves a vertex or pulls out a new one, and a right click removes one.
    `changed` is told at every move, and whether the mouse is still at work.
    """

    def __init__(
        self, canvas: QgsMapCanvas, changed: Callable[[bool], object], most_vertices: int = 1000
    ) -> None:
        super().__init__(canvas)
        self.line: MapLine | None = None
        self._changed, self._most, self._marks = changed, most_vertices, MapMarks(canvas)
        self._before: MapLine | None = None
        self._offered: MapLine | None = None
        self._pressed = np.zeros(2)  # what Escape goes back to
        self._held: int | None = None
        self._is_drawing = False
        self.setCursor(Qt.CursorShape.CrossCursor)

    def mark(self, is_shown: bool) -> None:
        if self.line and is_shown:
            self._marks.line("line", self.line.vertices, self.line.crs)
            self._marks.points("vertices", self.line.vertices[:200], self.line.crs, 8, True)
        else:
            self._marks.clear()

    def take(self, line: MapLine | None) -> None:
        self.line, self._held, self._is_drawing = line, None, False
        self._changed(False)

    def offer(self, line: MapLine | None) -> None:
        """One that the user did not choose. It may be dragged, but a click on it starts another."""
        self.line = self._offered = line
        self.mark(self.canvas().mapTool() is self)

    @property
    def is_offered(self) -> bool:
        return self.line is self._offered

    def canvasPressEvent(self, event: Any) -> None:
        if self._is_drawing or self.line is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self._before, self._held = self.line, self._vertex_at(event)
        self._pressed = pixel_of(event)
        path = Profile("", to_pixels(self.canvas(), self.line.vertices, self.line.crs))
        along, apart = path.project(pixel_of(event)[None])
        if self._held is None and apart[0] < REACH / 2 and len(path.vertices) < self._most:
            self._held = int(np.searchsorted(path.vertex_distance_m, along[0]))
            self._set(np.insert(self.line.vertices, self._held, self._point(event), axis=0))

    def canvasMoveEvent(self, event: Any) -> None:
        if self._held is not None and self.line:
            vertices = self.line.vertices.copy()
            vertices[self._held] = self._point(event)
            self._set(vertices)

    def canvasReleaseEvent(self, event: Any) -> None:
        is_on_offered = self._held is not None and self._before is self._offered
        if (
            is_on_offered
            and not self._is_drawing
            and np.hypot(*(pixel_of(event) - self._pressed)) < 4
        ):
            self.line, self._held = self._offered, None
        if event.button() == Qt.MouseButton.RightButton:
            self._right_click(event)
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif self._held is None:
            self._before, self._is_drawing, self._held = self.line, True, 1
            at = [event.mapPoint().x(), event.mapPoint().y()]
            self.line = MapLine(np.array([at, at]), self.canvas().mapSettings().destinationCrs())
            self._changed(True)
        elif self.line:
            self.canvasMoveEvent(event)
            *_, last, here = to_pixels(self.canvas(), self.line.vertices, self.line.crs)
            is_repeat = np.hypot(*(here - last)) < 4  # as in a double click
            if not self._is_drawing or (len(self.line.vertices) >= self._most and not is_repeat):
                self.take(self.line)
            elif is_repeat:
                self._end()
            else:
                self._held += 1
                self._set(np.vstack([self.line.vertices, self._point(event)]))

    def keyPressEvent(self, event: Any) -> None:
        if self._held is not None and event.key() == Qt.Key.Key_Escape:
            self.take(self._before)
        elif self._is_drawing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._end()

    def deactivate(self) -> None:
        if self._is_drawing:
            self._end()
        super().deactivate()

    def _right_click(self, event: Any) -> None:
        if self._is_drawing:
            self._end()
        elif (
            self.line
            and len(self.line.vertices) > 2
            and (index := self._vertex_at(event)) is not None
        ):
            self.take(replace(self.line, vertices=np.delete(self.line.vertices, index, axis=0)))

    def _end(self) -> None:
        """Without the vertex that follows the mouse."""
        is_line = self.line is not None and len(self.line.vertices) > 2
        self.take(
            replace(self.line, vertices=self.line.vertices[:-1])
            if self.line and is_line
            else self._before
        )

    def _vertex_at(self, event: Any) -> int | None:
        if self.line is None:
            return None
        apart = np.hypot(
            *(to_pixels(self.canvas(), self.line.vertices, self.line.crs) - pixel_of(event)).T
        )
        return int(np.argmin(apart)) if apart.min() <= REACH else None

    def _point(self, event: Any) -> Floats:
        crs = self.line.crs if self.line else QgsCoordinateReferenceSystem()
        return from_canvas(self.canvas(), event.mapPoint(), crs)

    def _set(self, vertices: Floats) -> None:
        if self.line and np.isfinite(vertices).all():
            self.line = replace(self.line, vertices=vertices)
            self._changed(True)
