"""Geological symbols for structures, springs and wells."""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsPointPatternFillSymbolLayer,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF

from ...figures.colours import FAINT, GRADE_COLOURS, INK, STRUCTURE_COLOURS
from ...geophysics.geology.observations import GRADES, PLAIN_WORDS
from .basics import by_rules, fill, label, marker, single, stroke
from .soundings import use_own_heights

_MANY = 50  # structures, which are then drawn thinner


def _ticks(shape: str, colour: str, side: str, interval_mm: float) -> QgsMarkerLineSymbolLayer:
    """Marks on one side of the line. `side` is an expression: 'left', 'right' or NULL."""
    mark = marker(shape, colour, 1.8, colour)
    glyph = mark.symbolLayer(0)
    glyph.setStrokeWidth(0.3)
    glyph.setOffset(QPointF(0, -0.9))
    glyph.setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyAngle,
        QgsProperty.fromExpression(f"if({side} = 'right', 180, 0)"),
    )
    ticks = QgsMarkerLineSymbolLayer(True, interval_mm)
    ticks.setOffsetAlongLine(interval_mm / 3)
    ticks.setSubSymbol(mark)
    ticks.setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyLayerEnabled,
        QgsProperty.fromExpression(f"{side} IS NOT NULL"),
    )
    return ticks


def _generated(expression: str, symbol: QgsSymbol) -> QgsGeometryGeneratorSymbolLayer:
    generator = QgsGeometryGeneratorSymbolLayer.create({"geometryModifier": expression})
    generator.setSymbolType(symbol.type())
    generator.setSubSymbol(symbol)
    return generator


def style_structures(layer: QgsVectorLayer) -> None:
    """Hachures stand on the downthrown side, and a triangle points down the dip."""
    symbols: dict[str, QgsLineSymbol] = {
        kind: stroke(
            colour,
            {"dyke": 0.7, "fissure": 0.25}.get(kind, 0.4) / (1 + (layer.featureCount() > _MANY)),
            "dash" if kind == "fissure swarm" else "solid",
        )
        for kind, colour in STRUCTURE_COLOURS.items()
    }
    for kind in ("fault", "dyke", "fissure", "caldera rim"):
        symbols[kind].appendSymbolLayer(
            _ticks("line", STRUCTURE_COLOURS[kind], '"downthrow_side"', 4)
        )
        symbols[kind].appendSymbolLayer(
            _ticks("triangle", STRUCTURE_COLOURS[kind], '"dip_side"', 22)
        )
    # A stipple, since a tint would change the colours of the resistivity map beneath.
    dot = marker("circle", STRUCTURE_COLOURS["fissure swarm"], 0.4, "transparent")
    stipple = QgsPointPatternFillSymbolLayer()
    stipple.setSubSymbol(dot)
    stipple.setDistanceX(3)
    stipple.setDistanceY(3)
    area = fill("transparent")
    area.changeSymbolLayer(0, stipple)
    symbols["fissure swarm"].insertSymbolLayer(
        0, _generated("make_polygon(close_line($geometry))", area)
    )
    by_rules(
        layer,
        [(kind.capitalize(), f"\"kind\" = '{kind}'", symbol) for kind, symbol in symbols.items()],
    )
    label(layer, "round(\"dip_deg\") || '°'", 7, placement="Line")


def style_observations(layer: QgsVectorLayer) -> None:
    rules = [
        (
            f"{kind.capitalize()}, {grade or 'temperature unknown'}",
            f"\"kind\" = '{kind}' AND coalesce(\"grade\", '') = '{grade}'",
            marker(shape, colour, 2.6 + 0.5 * rank * bool(grade) + 1.2 * (shape == "star")),
        )
        for kind, shape in (("spring", "circle"), ("fumarole", "star"))
        for rank, (grade, colour) in enumerate(GRADE_COLOURS.items())
    ]
    rules.append(
        ("Earthquake", "\"kind\" = 'earthquake'", marker("circle", "transparent", 1.0, FAINT))
    )
    rules.append(
        ("Other", "\"kind\" NOT IN ('spring', 'fumarole', 'earthquake')", marker("diamond", FAINT))
    )
    by_rules(layer, rules)
    name = f"regexp_replace(\"name\", {QgsExpression.quotedString(PLAIN_WORDS)}, '')"
    name = f"if({name} ~ '^[^a-z0-9]{{5,}}$', title({name}), {name})"
    text = f"trim(concat({name}, ' ', round(\"temperature_c\") || ' °C'))"
    least = " ".join(f"WHEN \"grade\" = '{g}' THEN {max(c, 0)}" for g, c in GRADES.items())
    heat = f'coalesce("temperature_c", CASE {least} END, 0)'
    # The hottest come first, and the cold after the names of sites.
    priority = f"if(\"kind\" = 'fumarole', 9, clamp(3, 4 + {heat} / 20, 9))"
    label(layer, f"if(\"kind\" = 'earthquake', NULL, {text})", 8, priority=priority)


def well_symbol(colour: str) -> QgsLineSymbol:
    symbol, collar = stroke(colour, 0.5), marker("circle", "white", 2.8, colour)
    dot = marker("circle", colour, 1.0, colour)
    collar.appendSymbolLayer(dot.takeSymbolLayer(0))
    symbol.appendSymbolLayer(_generated("start_point($geometry)", collar))
    return symbol


def style_wells(layer: QgsVectorLayer) -> None:
    single(layer, well_symbol(INK))
    label(layer, "name", 8, at="start_point($geometry)")
    use_own_heights(layer)
