"""Styles of rasters."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsDoubleRange,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ...figures.colours import ColourScale
from ..compat import VERSION


def style_classes(layer: QgsRasterLayer, scale: ColourScale) -> None:
    """The first band, in the same classes and colours as the figures."""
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
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(scale.edges[0])
    renderer.setClassificationMax(scale.edges[-1])
    layer.setRenderer(renderer)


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
