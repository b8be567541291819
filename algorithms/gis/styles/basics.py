"""The pieces that layer styles are made from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont

from ...figures.colours import INK, ColourScale
from ...figures.page import FONT
from ..results import Style


def marker(shape: str, colour: str, size_mm: float = 2.6, outline: str = INK) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {
            "name": shape,
            "color": colour,
            "size": str(size_mm),
            "outline_color": outline,
            "outline_width": "0.2",
        }
    )


def stroke(colour: str, width_mm: float = 0.4, pattern: str = "solid") -> QgsLineSymbol:
    return QgsLineSymbol.createSimple(
        {
            "line_color": colour,
            "line_width": str(width_mm),
            "line_style": pattern,
            "capstyle": "flat",
        }
    )


def fill(
    colour: str, outline: str = INK, width_mm: float = 0.15, pattern: str = "solid"
) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple(
        {
            "color": colour,
            "style": pattern,
            "outline_color": outline,
            "outline_width": str(width_mm),
        }
    )


def single(layer: QgsVectorLayer, symbol: QgsSymbol) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def categorise(layer: QgsVectorLayer, expression: str, symbols: Mapping[str, QgsSymbol]) -> None:
    categories = [QgsRendererCategory(value, symbol, value) for value, symbol in symbols.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer(expression, categories))


def by_rules(layer: QgsVectorLayer, rules: list[tuple[str, str, QgsSymbol]]) -> None:
    """A legend entry for each title, filter and symbol that some feature has, or may yet have."""
    root = QgsRuleBasedRenderer.Rule(None)
    for title, condition, symbol in rules:
        if not layer.featureCount() or next(layer.getFeatures(condition), None) is not None:
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, title))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def graduate(
    layer: QgsVectorLayer, field: str, scale: ColourScale, symbols: Iterable[QgsSymbol]
) -> None:
    """`symbols` has one for each of the scale's colours."""
    edges = (-1e30, *scale.edges, 1e30)
    ranges = [QgsRendererRange(*entry) for entry in zip(edges, edges[1:], symbols, scale.labels)]
    layer.setRenderer(QgsGraduatedSymbolRenderer(field, ranges))


def split_by(style: Style, field: str, values: Sequence[float | str], unit: str = "") -> Style:
    """The style repeated under a legend entry for each value, with only the middle one ticked."""

    def split(layer: QgsVectorLayer) -> None:
        style(layer)
        inner = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
        root = QgsRuleBasedRenderer.Rule(None)
        for index, value in enumerate(values):
            title = value if isinstance(value, str) else f"{value:g} {unit}"
            plain = value if isinstance(value, str) else float(value)
            condition = QgsExpression.createFieldEqualityExpression(field, plain)
            rule = QgsRuleBasedRenderer.Rule(None, 0, 0, condition, title)
            for child in inner.rootRule().children():
                rule.appendChild(child.clone())
            rule.setActive(index == len(values) // 2)
            root.appendChild(rule)
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return split


def without_ligatures(font: QFont) -> QFont:
    """In a PDF, a search for "field" would miss one whose first two letters are joined."""
    plain = QFont(font)
    plain.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    plain.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 1 / 32)  # a style keeps only this
    return plain


def label(
    layer: QgsVectorLayer,
    expression: str,
    size_pt: float = 8,
    colour: str = INK,
    placement: str = "AroundPoint",
    at: str = "",
    priority: int | str = 5,
) -> None:
    """The expression is the plugin's own, so users' text is only ever its value.

    `at` is an expression for the point to label, in place of the feature's own geometry. Labels
    give way to those of a higher `priority`, from 0 to 10, which may be an expression too.
    """
    text = QgsTextFormat()
    text.setFont(without_ligatures(QFont(FONT)))
    text.setSize(size_pt)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.7)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, not expression.isidentifier()
    settings.placement = getattr(QgsPalLayerSettings, placement)
    settings.dist = 1.2 if placement == "AroundPoint" else 0.3
    settings.geometryGenerator, settings.geometryGeneratorEnabled = at, bool(at)
    if isinstance(priority, str):
        properties = settings.dataDefinedProperties()
        key = QgsPalLayerSettings.Property.Priority
        properties.setProperty(key, QgsProperty.fromExpression(priority))
        settings.setDataDefinedProperties(properties)
    else:
        settings.priority = priority
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def keep_clear(layer: QgsVectorLayer) -> None:
    """No label of any layer covers its symbols. It need have no labels of its own."""
    if not layer.labelsEnabled():
        label(layer, "''")
    settings = layer.labeling().settings()
    settings.drawLabels = settings.fieldName != "''"
    obstacles = settings.obstacleSettings()
    obstacles.setIsObstacle(True)
    obstacles.setFactor(2.0)  # the most there is: it outranks any label
    settings.setObstacleSettings(obstacles)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))


def hide_fields(layer: QgsVectorLayer, names: Sequence[str]) -> None:
    """From the attribute table, the form and Identify."""
    table = layer.attributeTableConfig()
    columns = table.columns()
    for column in columns:
        column.hidden = column.hidden or column.name in names
    table.setColumns(columns)
    layer.setAttributeTableConfig(table)
    for name in names:
        layer.setEditorWidgetSetup(
            layer.fields().lookupField(name), QgsEditorWidgetSetup("Hidden", {})
        )
