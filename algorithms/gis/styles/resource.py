"""Styles of a conceptual model and of the outlines of its reservoir."""

from __future__ import annotations

from qgis.core import QgsMarkerLineSymbolLayer, QgsSymbolLayerUtils, QgsVectorLayer

from ...figures.colours import CASE_COLOURS, HOT_FLOW
from ...geophysics.resource.spreads import CASE_TITLES
from .basics import by_rules, fill, keep_clear, marker, single, stroke


def style_reservoir(layer: QgsVectorLayer) -> None:
    """Unfilled, since they lie over a map."""
    rules = []
    for (case, title), width, pattern in zip(
        CASE_TITLES.items(), (0.7, 0.55, 0.45), ("solid", "dash", "dot")
    ):
        symbol = fill("transparent", CASE_COLOURS[case], width)
        symbol.symbolLayer(0).setStrokeStyle(QgsSymbolLayerUtils.decodePenStyle(pattern))
        rules.append((title, f"\"case\" = '{case}'", symbol))
    by_rules(layer, rules)


def style_upflows(layer: QgsVectorLayer) -> None:
    """A ring, through which a target on it can be seen."""
    symbol = marker("circle", "transparent", 7.5, HOT_FLOW)
    symbol.symbolLayer(0).setStrokeWidth(0.9)
    single(layer, symbol)
    keep_clear(layer)


def style_outflows(layer: QgsVectorLayer) -> None:
    symbol = stroke(HOT_FLOW, 0.9)
    head = QgsMarkerLineSymbolLayer.create({"placement": "lastvertex"})
    head.setSubSymbol(marker("filled_arrowhead", HOT_FLOW, 6, HOT_FLOW))
    symbol.appendSymbolLayer(head)
    single(layer, symbol)
