"""Styles of targets and of what a planned well will meet."""

from __future__ import annotations

from qgis.core import QgsFontMarkerSymbolLayer, QgsProperty, QgsSymbolLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor

from ...figures.colours import INK, TARGET, WARNING
from ...figures.page import FONT
from .basics import by_rules, label, marker, single
from .geology import well_symbol
from .soundings import name_formation_fields, use_own_heights


def style_targets(layer: QgsVectorLayer) -> None:
    """The rank is part of the symbol, so that no other label can take its place."""
    rules = [
        ("Target", '"warnings" IS NULL', marker("diamond", TARGET, 5.5)),
        ("Target with warnings", '"warnings" IS NOT NULL', marker("diamond", "white", 5.5)),
    ]
    for _, _, symbol in rules:
        rank = QgsFontMarkerSymbolLayer(FONT, " ", 2.6, QColor(INK))
        rank.setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyCharacter, QgsProperty.fromField("rank")
        )
        rank.setOffset(QPointF(0, -0.3))
        symbol.appendSymbolLayer(rank)
    by_rules(layer, rules)
    label(layer, "''", priority=0)
    settings = layer.labeling().settings()
    obstacle = settings.obstacleSettings()
    obstacle.setFactor(2)
    settings.setObstacleSettings(obstacle)
    settings.drawLabels = False
    layer.labeling().setSettings(settings)


def style_planned_wells(layer: QgsVectorLayer) -> None:
    single(layer, well_symbol(WARNING))
    use_own_heights(layer)


def style_prognosis(layer: QgsVectorLayer) -> None:
    events = ("Event", '"event" IS NOT NULL', marker("circle", INK, 1.4))
    by_rules(layer, [events, ("Every 50 m", '"event" IS NULL', marker("circle", INK, 0.5))])
    name_formation_fields(layer)


def style_meetings(layer: QgsVectorLayer) -> None:
    single(layer, marker("cross2", INK, 3))
    label(layer, "round(\"depth_m\") || ' m'")
