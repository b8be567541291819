"""The coordinate system that a job works in, and the way into it from any other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
    QgsPointXY,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QThreadPool

from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from .projection import distortion, utm_code

# Beyond this, as in Web Mercator, a system's metres are not metres.
_LARGEST_SCALE_ERROR = 0.01


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def is_undefined(crs: QgsCoordinateReferenceSystem) -> bool:
    """A GeoPackage must name a system, so one saved with none opens with a stand-in."""
    return not crs.isValid() or crs.description().startswith("Undefined")


def to_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    if not crs.isValid():
        return ""
    if wkt := crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED):
        return str(wkt)
    # See keep_threads_alive. With its caches empty, QGIS reads the definition anew.
    QgsCoordinateTransform.invalidateCache()
    QgsCoordinateReferenceSystem.invalidateCache()
    raise InputError(f"QGIS has lost its definition of {crs.authid()}. Run this again.")


def keep_threads_alive() -> None:
    """A system that QGIS first met in a background thread loses its definition when that ends.

    It still counts as valid, but points pass through its transforms unchanged, and files are
    written with no system. Idle threads end after 30 s, unless their pool is told to keep them.
    """
    tasks = QgsApplication.taskManager()
    own_pools = [tasks.threadPool()] if hasattr(tasks, "threadPool") else []
    for pool in (QThreadPool.globalInstance(), *own_pools):
        pool.setExpiryTimeout(-1)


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
    known = np.flatnonzero(np.isfinite(points).all(axis=-1))
    singly: list[int] = []
    for rows in np.array_split(known, known.size // 100_000 + 1):
        if rows.size > 100 and (together := _as_one_line(points[rows], operation)) is not None:
            result[rows] = together
        else:
            singly += rows.tolist()
    for index in singly:
        try:
            point = operation.transform(QgsPointXY(*points[index].tolist()))
        except QgsCsException:
            continue
        result[index] = point.x(), point.y()
    if np.any(result == points):  # two names for one system, or one that has lost its definition
        for crs in (source, target):
            to_wkt(crs)
    result[~np.isfinite(result)] = np.nan
    return result


def _as_one_line(points: Floats, operation: QgsCoordinateTransform) -> Floats | None:
    """Many times faster than point by point, but one bad point spoils it."""
    line = QgsLineString(*points.T.tolist())
    try:
        line.transform(operation)
    except QgsCsException:
        return None
    return np.frombuffer(bytes(line.asWkb()), offset=9).reshape(-1, 2)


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
        if is_undefined(crs):
            known = points[np.isfinite(points).all(axis=-1)]
            is_small = len(known) > 2 and 0 < np.ptp(known, axis=0).max() < 2
            if is_small and np.all(np.abs(known) <= [360, 90]) and np.abs(known).max() > 3:
                raise InputError(
                    "The layer has no coordinate system, and its coordinates look like degrees. "
                    "Set its system, such as EPSG:4326, under Layer Properties > Source."
                )
            return cls(QgsCoordinateReferenceSystem(), context)
        if is_metric(crs, points):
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
        if not self.crs.isValid():
            return "a local grid"
        return f"{self.crs.description()} ({self.crs.authid()})".replace(" ()", "")

    def take(self, points: Floats, source: QgsCoordinateReferenceSystem) -> Floats:
        return transform(points, source, self.crs, self.context)

    def give(self, points: Floats, target: QgsCoordinateReferenceSystem) -> Floats:
        return transform(points, self.crs, target, self.context)

    def degrees(self, points: Floats) -> Floats:
        """Longitudes and latitudes; NaN if the frame is not on the globe."""
        return self.give(points, wgs84()) if self.crs.isValid() else np.full(points.shape, np.nan)

    def north_deg(self, points: Floats) -> float:
        """The grid azimuth of true north in the middle of some points."""
        points = points.reshape(-1, 2)
        known = points[np.isfinite(points[:, 0])]
        return (
            distortion(to_wkt(self.crs), *np.median(known, axis=0)).north_deg if known.size else 0.0
        )
