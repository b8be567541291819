"""Styles of stations, models and what is drawn from them."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsMarkerLineSymbolLayer, QgsVectorLayer

from ...figures.colours import (
    FAINT,
    FIT_COLOURS,
    INK,
    METHOD_COLOURS,
    QUIET,
    RMS_SCALE,
    SKEW_SCALE,
    ZONE_COLOURS,
    ColourScale,
)
from ..compat import VERSION
from .basics import by_rules, categorise, fill, graduate, keep_clear, label, marker, single, stroke


def style_stations(layer: QgsVectorLayer) -> None:
    shapes = {"TEM": "square", "MT": "triangle", "VES": "diamond"}
    symbols = {
        method: marker(shape, METHOD_COLOURS[method], 2.6, "white")
        for method, shape in shapes.items()
    }
    categorise(layer, "method", symbols)
    _name_sites(layer)


def _name_sites(layer: QgsVectorLayer) -> None:
    label(layer, "name", 7, priority=4)
    keep_clear(layer)


def style_models(layer: QgsVectorLayer) -> None:
    """By the verdict that starts each status."""
    symbols = {
        f"{verdict} fit": marker("circle", colour, 2.2) for verdict, colour in FIT_COLOURS.items()
    }
    symbols["Not inverted"] = marker("cross2", INK)
    symbols["Imported"] = marker("circle", FAINT, 2.2)
    cases = " ".join(f"WHEN \"status\" LIKE '{name}%' THEN '{name}'" for name in symbols)
    categorise(layer, f"CASE {cases} ELSE 'Imported' END", symbols)
    _name_sites(layer)


def style_fits(layer: QgsVectorLayer) -> None:
    graduate(
        layer, "rms", RMS_SCALE, (marker("circle", colour, 2.4) for colour in RMS_SCALE.colours)
    )
    _name_sites(layer)


def style_sites(layer: QgsVectorLayer, is_named: bool) -> None:
    """As on the figures: a shape for each mixture of methods, hollow if it fits poorly."""
    shapes = {
        "TEM": "square",
        "MT": "triangle",
        "VES": "diamond",
        "TEM + MT": "circle",
        "TEM + VES": "pentagon",
    }
    rules = [
        (
            f"{methods or 'Model'} site" + (", poor fit" if is_poor else ""),
            QgsExpression.createFieldEqualityExpression("methods", methods)
            + f" AND \"status\" {'NOT ' if not is_poor else ''}LIKE 'Poor%'",
            marker(
                shapes.get(methods, "star"),
                "white" if is_poor else INK,
                1.6,
                INK if is_poor else "white",
            ),
        )
        for methods in sorted(layer.uniqueValues(layer.fields().lookupField("methods")))
        for is_poor in (False, True)
    ]
    by_rules(layer, rules)
    if is_named:
        label(layer, "name", 5, QUIET, priority=0)
    keep_clear(layer)


def style_profiles(layer: QgsVectorLayer, is_named: bool = True) -> None:
    single(layer, stroke(QUIET, 0.35, "dash dot"))
    if is_named:
        label(layer, "name", 8, placement="Line")


def style_ellipses(layer: QgsVectorLayer) -> None:
    graduate(layer, "skew_deg", SKEW_SCALE, map(fill, SKEW_SCALE.colours))


def style_strikes(layer: QgsVectorLayer) -> None:
    single(layer, stroke(INK, 0.3))


def style_arrows(layer: QgsVectorLayer) -> None:
    symbol, head = stroke(INK, 0.4), QgsMarkerLineSymbolLayer.create({"placement": "lastvertex"})
    head.setSubSymbol(marker("filled_arrowhead", INK, 3.2))
    symbol.appendSymbolLayer(head)
    single(layer, symbol)


def style_columns(
    layer: QgsVectorLayer, scale: ColourScale, field: str = "resistivity_ohmm"
) -> None:
    """Vertical 3D lines, which the elevation profile and the 3D view draw at their own heights."""
    graduate(layer, field, scale, (stroke(colour, 2.0) for colour in scale.colours))
    use_own_heights(layer)


def style_zones(layer: QgsVectorLayer) -> None:
    categorise(layer, "zone", {zone: stroke(colour, 2.0) for zone, colour in ZONE_COLOURS.items()})
    name_formation_fields(layer)
    use_own_heights(layer)


def name_formation_fields(layer: QgsVectorLayer) -> None:
    """So that nobody takes them for today's temperatures."""
    for name, end in (("lowest_c", "from"), ("highest_c", "to")):
        layer.setFieldAlias(layer.fields().indexOf(name), f"Alteration formed {end} (°C)")


def style_caps(layer: QgsVectorLayer) -> None:
    symbols = {
        "Cap and core": marker("circle", FIT_COLOURS["Poor"], 3.0),
        "Cap, base not reached": marker("circle", FIT_COLOURS["Fair"]),
        "Cap, no core": marker("circle", METHOD_COLOURS["TEM"]),
        "No cap": marker("circle", "white", 1.8),
        "No model": marker("cross2", INK),
    }
    categorise(layer, "finding", symbols)
    _name_sites(layer)


def use_own_heights(layer: QgsVectorLayer) -> None:
    if VERSION >= 32600:
        from qgis.core import Qgis

        layer.elevationProperties().setClamping(Qgis.AltitudeClamping.Absolute)
        layer.elevationProperties().setBinding(Qgis.AltitudeBinding.Vertex)
