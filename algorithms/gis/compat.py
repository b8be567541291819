"""What differs between QGIS 3.22, 3.40 and 4."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsField,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsRasterDataProvider,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

VERSION = Qgis.QGIS_VERSION_INT

if VERSION >= 33800:
    _META = QtCore.QMetaType.Type
    _FIELD_TYPES = {str: _META.QString, float: _META.Double, int: _META.Int, bool: _META.Bool}
else:
    _VARIANT = QtCore.QVariant
    _FIELD_TYPES = {
        str: _VARIANT.String,
        float: _VARIANT.Double,
        int: _VARIANT.Int,
        bool: _VARIANT.Bool,
    }

if VERSION >= 33600:
    _SOURCE = Qgis.ProcessingSourceType
    POINTS, LINES, POLYGONS = _SOURCE.VectorPoint, _SOURCE.VectorLine, _SOURCE.VectorPolygon
    TABLES, FILES, RASTERS = _SOURCE.Vector, _SOURCE.File, _SOURCE.Raster
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    OPTIONAL = Qgis.ProcessingParameterFlag.Optional
    INTEGER = Qgis.ProcessingNumberParameterType.Integer
    DOUBLE = Qgis.ProcessingNumberParameterType.Double
else:
    _SOURCE = QgsProcessing.SourceType
    POINTS, LINES, POLYGONS = (
        _SOURCE.TypeVectorPoint,
        _SOURCE.TypeVectorLine,
        _SOURCE.TypeVectorPolygon,
    )
    TABLES, FILES, RASTERS = _SOURCE.TypeVector, _SOURCE.TypeFile, _SOURCE.TypeRaster
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional
    INTEGER = QgsProcessingParameterNumber.Type.Integer
    DOUBLE = QgsProcessingParameterNumber.Type.Double

MAP_UNITS = Qgis.RenderUnit.MapUnits if VERSION >= 33000 else QgsUnitTypes.RenderUnit.RenderMapUnits
REAL_TEXT = Qgis.TextRenderFormat.AlwaysText
RESAMPLE_EARLY = Qgis.RasterResamplingStage.Provider
BILINEAR = (
    Qgis.RasterResamplingMethod if VERSION >= 34200 else QgsRasterDataProvider.ResamplingMethod
).Bilinear


def make_field(name: str, kind: type) -> QgsField:
    return QgsField(name, _FIELD_TYPES[kind])


def geometry_type(name: str) -> Any:
    """From a name such as "Point" or "LineStringZ"; empty for none."""
    if name:
        return QgsWkbTypes.parseType(name)
    return (Qgis.WkbType if VERSION >= 33000 else QgsWkbTypes.Type).NoGeometry


def is_null(value: object) -> bool:
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())
