"""A raster as the user has it in QGIS: with its layer's coordinate system and no-data."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from ..geophysics.errors import InputError
from .frames import is_undefined
from .rasters import RasterFile


def blanks_of(layer: QgsRasterLayer) -> list[tuple[float, float]]:
    """The ranges under Layer Properties > Transparency. An open end is NaN there."""
    ranges = [(one.min(), one.max()) for one in layer.dataProvider().userNoDataValues(1)]
    return [
        (-1e300 if math.isnan(low) else low, 1e300 if math.isnan(high) else high)
        for low, high in ranges
        if not (math.isnan(low) and math.isnan(high))
    ]


def raster_of(
    layer: QgsRasterLayer, blanks: list[tuple[float, float]], warn: Callable[[str], None]
) -> RasterFile:
    name = layer.name()
    return RasterFile(layer.source(), blanks, lambda remark: warn(f"The raster {name}: {remark}."))


def placed_raster(raster: RasterFile | str, crs: QgsCoordinateReferenceSystem) -> RasterFile:
    """It is refused if it is in degrees, and its system does not say so."""
    raster = RasterFile(raster) if isinstance(raster, str) else raster
    if not crs.isGeographic() or is_undefined(crs):
        if raster.info.looks_like_degrees:
            stated = (
                "no coordinate system" if is_undefined(crs) else "a projected coordinate system"
            )
            raise InputError(
                f"{raster.path} has {stated}, and its cells are "
                f"{abs(raster.info.geotransform[1]):g} wide, so it looks to be in degrees. Set its "
                "coordinate system, such as EPSG:4326, under Layer Properties > Source, or with "
                "Assign projection."
            )
        return raster
    raster.info = replace(raster.info, is_geographic=True)
    return raster
