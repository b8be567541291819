"""Styles of a section's layers, which lie in distance and elevation."""

from __future__ import annotations

from qgis.core import (
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QFont

from ...figures.colours import CAP, GRADE_COLOURS, INK, INTERVAL_COLOURS, QUIET, STRUCTURE_COLOURS
from ...figures.page import FONT
from ..compat import MAP_UNITS
from .basics import categorise, label, marker, single, stroke, without_ligatures


def style_section_lines(layer: QgsVectorLayer) -> None:
    symbols = {
        "Ground": stroke(INK, 0.4),
        "Depth of investigation": stroke(INK, 0.3, "dash"),
        "Top of cap": stroke(CAP, 0.5),
        "Base of cap": stroke(CAP, 0.5, "dash dot"),
        "Contour": stroke(QUIET, 0.15),
        "Well": stroke(INK, 0.5),
        "Interval": stroke(INTERVAL_COLOURS[0], 1.5),
        **{
            kind.capitalize(): stroke(colour, 1.2 if "swarm" in kind else 0.4)
            for kind, colour in STRUCTURE_COLOURS.items()
        },
    }
    categorise(layer, "kind", symbols)
    label(layer, "name", 7, placement="Line")


def style_curves(layer: QgsVectorLayer) -> None:
    single(layer, stroke(INK, 0.3))
    label(layer, "name", 7, placement="Line")


def style_section_points(layer: QgsVectorLayer) -> None:
    symbols = {
        "Site": marker("triangle", INK),
        "Spring": marker("circle", GRADE_COLOURS["hot"]),
        "Earthquake": marker("circle", "transparent", 1.0),
        "Temperature": marker("cross", INK, 1.6),
        "Marker": marker("diamond", "white", 2.0),
    }
    categorise(layer, "kind", symbols)
    label(layer, 'if("kind" = \'Earthquake\', NULL, "name")', 7)


def style_words(layer: QgsVectorLayer) -> None:
    """Each line of a figure's text, just where and how the figure would have it."""
    layer.setRenderer(QgsNullSymbolRenderer())
    settings, lettering, keys = QgsPalLayerSettings(), QgsTextFormat(), QgsPalLayerSettings.Property
    lettering.setFont(without_ligatures(QFont(FONT)))
    lettering.setSizeUnit(MAP_UNITS)
    settings.setFormat(lettering)
    settings.fieldName, settings.displayAll = "text", True
    expressions = {
        keys.PositionX: "$x",
        keys.PositionY: "$y",
        keys.Hali: "'Left'",
        keys.Vali: "'Base'",
        keys.Size: '"size"',
        keys.LabelRotation: '"clockwise_deg"',
        keys.Color: '"colour"',
        keys.Bold: '"is_bold"',
        keys.Italic: '"is_italic"',
    }
    for key, expression in expressions.items():
        settings.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
