"""What a dock draws on the map. None of it is in the project."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsRubberBand, QgsVertexMarker
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ..algorithms.geophysics.arrays import Floats
from ..algorithms.gis.frames import transform
from ..algorithms.gis.vectors import line

MARK = "#c51b7d"


def to_canvas(canvas: QgsMapCanvas, points: Floats, crs: QgsCoordinateReferenceSystem) -> Floats:
    return transform(
        points, crs, canvas.mapSettings().destinationCrs(), QgsProject.instance().transformContext()
    )


def from_canvas(
    canvas: QgsMapCanvas, point: QgsPointXY, crs: QgsCoordinateReferenceSystem
) -> Floats:
    system, context = (
        canvas.mapSettings().destinationCrs(),
        QgsProject.instance().transformContext(),
    )
    return transform(np.array([[point.x(), point.y()]]), system, crs, context)[0]


def to_pixels(canvas: QgsMapCanvas, points: Floats, crs: QgsCoordinateReferenceSystem) -> Floats:
    mapping = canvas.getCoordinateTransform()
    pixels = (mapping.transform(x, y) for x, y in to_canvas(canvas, points, crs).tolist())
    return np.reshape([(pixel.x(), pixel.y()) for pixel in pixels], (-1, 2))


class MapMarks:
    """Marks by name. A name's mark is replaced by its next one, and removed by no points."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._items: dict[str, list[Any]] = {}

    def line(
        self, name: str, points: Floats, crs: QgsCoordinateReferenceSystem, width: int = 2
    ) -> None:
        shown = to_canvas(self._canvas, points, crs)
        is_drawn = len(shown) > 1 and bool(np.isfinite(shown).all())
        for band in self._resized(name, int(is_drawn), QgsRubberBand):
            band.setToGeometry(line(shown), None)
            band.setColor(QColor(MARK))
            band.setSecondaryStrokeColor(QColor("white"))
            band.setWidth(width)

    def points(
        self,
        name: str,
        points: Floats,
        crs: QgsCoordinateReferenceSystem,
        size: int,
        is_handle: bool = False,
    ) -> None:
        shown, icons = to_canvas(self._canvas, points, crs), QgsVertexMarker.IconType
        shown = shown[np.isfinite(shown).all(axis=1)]
        for marker, (x, y) in zip(self._resized(name, len(shown), QgsVertexMarker), shown.tolist()):
            marker.setCenter(QgsPointXY(x, y))
            marker.setIconType(icons.ICON_BOX if is_handle else icons.ICON_CIRCLE)
            marker.setColor(QColor(MARK))
            marker.setFillColor(QColor("white" if is_handle else "transparent"))
            marker.setIconSize(size)
            marker.setPenWidth(2 if is_handle else 3)

    def clear(self, *names: str) -> None:
        """Those named, or else all."""
        for name in names or list(self._items):
            self._resized(name, 0, QgsRubberBand)

    def _resized(self, name: str, count: int, kind: type) -> list[Any]:
        items = self._items.setdefault(name, [])
        while len(items) > count:
            item = items.pop()
            if not sip.isdeleted(self._canvas):
                self._canvas.scene().removeItem(item)
        items += [kind(self._canvas) for _ in range(count - len(items))]
        return items
