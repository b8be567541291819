"""Where the layers of a run lie: their corners, their polygons, and a frame around them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsReferencedRectangle
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.mapping.footprint import surroundings
from ..geophysics.potential.polygons import untangled
from ..gis.frames import Frame
from ..gis.vectors import Feature, centres, read_features
from .reading import Reading


def frame_around(job: Reading, name: str) -> Frame:
    """A metric frame for the features of a layer."""
    source, context = job.source(name), job.context.transformContext()
    return Frame.around(centres(read_features(source)), source.sourceCrs(), context)


def first_with_extent(job: Reading, names: Iterable[str]) -> str:
    """The first of these parameters that is given a layer with something in it; or none."""
    given = filter(job.given, names)
    return next((name for name in given if np.isfinite(corners_of(job, name)[0]).all()), "")


def polygons_of(job: Reading, name: str, frame: Frame) -> BaseGeometry:
    """The ground inside any of a layer's polygons, less their holes."""
    source = job.source(name)
    return unary_union([area_of(one, source.sourceCrs(), frame) for one in read_features(source)])


def area_of(feature: Feature, crs: QgsCoordinateReferenceSystem, frame: Frame) -> BaseGeometry:
    """Empty unless it is a polygon."""
    area = Polygon()
    for ring in (frame.take(path[:, :2], crs) for path in feature.paths()):
        if len(ring) > 3 and np.isfinite(ring).all():
            area = area.symmetric_difference(untangled(Polygon(ring)))
    return area


def corners_of(job: Reading, name: str) -> tuple[Floats, QgsCoordinateReferenceSystem]:
    """Of a layer, or the first of several, in its own system."""
    kind = job.algorithm.parameterDefinition(name).type()
    if kind == "source":
        box, crs = job.source(name).sourceExtent(), job.source(name).sourceCrs()
    elif layers := [job.raster(name)] if kind == "raster" else job.layers(name):
        box, crs = layers[0].extent(), layers[0].crs()
    else:
        raise InputError(f"No layer of {name} can be opened. Choose them again.")
    if not crs.isValid():
        raise InputError(f"{name} has no coordinate system. Import it first, or set its system.")
    return corners_of_box(box), crs


def surroundings_of(places: Floats, frame: Frame) -> dict[str, object]:
    """The values that keep an overlay to a survey's system and surroundings."""
    if not np.isfinite(places).any() or not frame.crs.isValid():
        return {}
    # Whole kilometres, so that a station that is moved a little changes nothing.
    box = QgsRectangle(*np.round(surroundings(places), -3).tolist())
    return {"TARGET_CRS": frame.crs, "EXTENT": QgsReferencedRectangle(box, frame.crs)}


def corners_of_box(box: QgsRectangle) -> Floats:
    """NaN for the extent of an empty layer."""
    corners = [
        (x, y) for x in (box.xMinimum(), box.xMaximum()) for y in (box.yMinimum(), box.yMaximum())
    ]
    return np.array(corners) * (np.nan if box.isNull() or box.width() < 0 else 1)
