"""Styles of rasters."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsContrastEnhancement,
    QgsDoubleRange,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor, QPainter

from ...figures.colours import ColourScale
from ..compat import BILINEAR, RESAMPLE_EARLY, VERSION


def style_classes(layer: QgsRasterLayer, scale: ColourScale, band: int = 1) -> None:
    """One band, in the same classes and colours as the figures."""
    ramp = QgsColorRampShader(scale.edges[0], scale.edges[-1])
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(edge, QColor(colour), text)
            for edge, colour, text in zip((*scale.edges, math.inf), scale.colours, scale.labels)
        ]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(scale.edges[0])
    renderer.setClassificationMax(scale.edges[-1])
    layer.setRenderer(renderer)


def style_shading(layer: QgsRasterLayer) -> None:
    """Light from 0 to 1, which darkens the layers beneath."""
    stretch = QgsContrastEnhancement(layer.dataProvider().dataType(1))
    stretch.setContrastEnhancementAlgorithm(
        QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
    )
    stretch.setMinimumValue(0)
    stretch.setMaximumValue(1)
    renderer = QgsSingleBandGrayRenderer(layer.dataProvider(), 1)
    renderer.setContrastEnhancement(stretch)
    layer.setRenderer(renderer)
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)
    resample_smoothly(layer)


def resample_smoothly(layer: QgsRasterLayer) -> None:
    """Values are interpolated before they are coloured, so that colours follow the contours."""
    provider = layer.dataProvider()
    provider.setZoomedInResamplingMethod(BILINEAR)
    layer.setResamplingStage(RESAMPLE_EARLY)


def follow_elevation_slider(layer: QgsRasterLayer, levels_masl: Sequence[float]) -> None:
    """Give each band the elevations that are nearer to its level than to another's."""
    if VERSION < 33800 or len(levels_masl) < 2:
        return
    ranges = {}
    for band, level in enumerate(levels_masl, start=1):
        below = max((other for other in levels_masl if other < level), default=level)
        above = min((other for other in levels_masl if other > level), default=level)
        ranges[band] = QgsDoubleRange((level + below) / 2, (level + above) / 2)
    properties = layer.elevationProperties()
    properties.setEnabled(True)
    properties.setMode(Qgis.RasterElevationMode.FixedRangePerBand)
    properties.setFixedRangePerBand(ranges)
