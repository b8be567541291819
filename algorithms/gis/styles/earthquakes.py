"""The style of epicentres."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsDataDefinedSizeLegend,
    QgsFeatureRequest,
    QgsProperty,
    QgsSizeScaleTransformer,
    QgsVectorLayer,
)

from ...figures.colours import QUIET, linear_scale
from ...geophysics.arrays import Floats
from ...geophysics.seismicity.statistics import usual_depths_m
from ..results import Style
from .basics import graduate, marker

_SMALLEST_MM, _LARGEST_MM = 0.8, 5.0


def style_epicentres(magnitude: Floats, depth_m: Floats) -> Style:
    """Coloured by depth and sized by magnitude, with the small drawn over the large."""
    scale = linear_scale(usual_depths_m(depth_m), "Depth", "m b.s.l.", "viridis_r")

    def style(layer: QgsVectorLayer) -> None:
        symbols = [marker("circle", colour, 1.6, QUIET) for colour in scale.colours]
        is_sized = np.isfinite(magnitude).any()
        if is_sized:
            low, high = np.floor(np.nanmin(magnitude)), np.floor(np.nanmax(magnitude)) + 1
            size, kind = (
                QgsProperty.fromField("magnitude"),
                QgsSizeScaleTransformer.ScaleType.Exponential,
            )
            size.setTransformer(
                QgsSizeScaleTransformer(kind, low, high, _SMALLEST_MM, _LARGEST_MM, _SMALLEST_MM, 2)
            )
            for symbol in symbols:
                symbol.setDataDefinedSize(size)
        kept = symbols[0].clone()
        # An event with no depth is drawn as the shallowest.
        graduate(layer, 'coalesce("depth_m", -1e9)', scale, symbols)
        if is_sized:
            renderer, legend = layer.renderer(), QgsDataDefinedSizeLegend()
            legend.setTitle("Magnitude")
            renderer.setSourceSymbol(kept)
            renderer.setDataDefinedSizeLegend(legend)
            renderer.setOrderBy(
                QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("magnitude", False)])
            )
            renderer.setOrderByEnabled(True)

    return style
