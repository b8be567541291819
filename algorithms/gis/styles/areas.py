"""Styles of what is drawn over a raster."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...figures.colours import INK, QUIET
from .basics import fill, label, single, stroke


def style_contours(layer: QgsVectorLayer) -> None:
    single(layer, stroke(QUIET, 0.15))
    label(layer, "level", 7, QUIET, "Line", priority=1)


def style_hatching(layer: QgsVectorLayer) -> None:
    single(layer, fill(QUIET, "transparent", pattern="b_diagonal"))


def style_outline(layer: QgsVectorLayer) -> None:
    single(layer, fill("transparent", INK, 0.7))
