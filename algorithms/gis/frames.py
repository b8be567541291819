"""The coordinate system that a job works in, and the way into it from any other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsUnitTypes,
)

from ..geophysics.arrays import Floats
from .projection import distortion, utm_code

# Beyond this, as in Web Mercator, a system's metres are not metres.
_LARGEST_SCALE_ERROR = 0.01


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def to_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else ""


def transform(
    points: Floats,
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
) -> Floats:
    """Points (n, 2) in another system; NaN where that fails. An unknown system changes nothing."""
    if source == target or not (source.isValid() and target.isValid()):
        return np.array(points, dtype=float).reshape(-1, 2)
    operation = QgsCoordinateTransform(source, target, context)
    result = np.full((len(points), 2), np.nan)
    for index in np.flatnonzero(np.isfinite(points).all(axis=-1)):
        try:
            point = operation.transform(QgsPointXY(*points[index].tolist()))
        except QgsCsException:
            continue
        result[index] = point.x(), point.y()
    return np.where(np.isfinite(result), result, np.nan)


def is_metric(crs: QgsCoordinateReferenceSystem, points: Floats) -> bool:
    """Whether the system measures true metres around these points of its own."""
    if crs.isGeographic() or QgsUnitTypes.encodeUnit(crs.mapUnits()) != "meters":
        return False
    known = points[np.isfinite(points).all(axis=-1)]
    scale = distortion(to_wkt(crs), *np.median(known, axis=0)).scale if known.size else 1.0
    return abs(scale - 1) < _LARGEST_SCALE_ERROR


@dataclass(frozen=True)
class Frame:
    """A projected system in metres. It is invalid only where no input has a system."""

    crs: QgsCoordinateReferenceSystem
    context: QgsCoordinateTransformContext

    @classmethod
    def around(
        cls,
        points: Floats,
        crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> Frame:
        """The points' own system if it is metric, and otherwise their UTM zone."""
        if not crs.isValid() or is_metric(crs, points):
            return cls(crs, context)
        return cls.utm(transform(points, crs, wgs84(), context), context) or cls(crs, context)

    @classmethod
    def utm(cls, degrees: Floats, context: QgsCoordinateTransformContext) -> Frame | None:
        known = degrees[np.isfinite(degrees).all(axis=-1)]
        return (
            cls(QgsCoordinateReferenceSystem(utm_code(*known.T)), context) if known.size else None
        )

    @property
    def name(self) -> str:
        return f"{self.crs.description()} ({self.crs.authid()})".replace(" ()", "")

    def take(self, points: Floats, source: QgsCoordinateReferenceSystem) -> Floats:
        return transform(points, source, self.crs, self.context)

    def give(self, points: Floats, target: QgsCoordinateReferenceSystem) -> Floats:
        return transform(points, self.crs, target, self.context)

    def north_deg(self, points: Floats) -> float:
        """The grid azimuth of true north in the middle of some points."""
        return distortion(to_wkt(self.crs), *np.nanmedian(points.reshape(-1, 2), axis=0)).north_deg
