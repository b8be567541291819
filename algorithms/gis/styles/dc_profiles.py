"""Resistivity profiles, crossovers and model cells."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProperty, QgsSymbol, QgsVectorLayer

from ...figures.colours import CROSSOVER_COLOURS, METHOD_COLOURS, ColourScale
from ..results import Style
from .basics import by_rules, fill, graduate, label, marker, single, split_by, stroke


def style_dc_profiles(layer: QgsVectorLayer) -> None:
    single(layer, stroke(METHOD_COLOURS["VES"], 0.5))
    label(layer, "name", 7, METHOD_COLOURS["VES"], "AroundPoint", "start_point($geometry)")


def style_crossovers(layer: QgsVectorLayer) -> None:
    rules = [
        (
            f"{kind.capitalize()} crossover{', doubtful' if is_doubtful else ''}",
            f"kind = '{kind}' AND status {'<>' if is_doubtful else '='} 'good'",
            marker("diamond", "white", 2.4, colour)
            if is_doubtful
            else marker("diamond", colour, 3),
        )
        for is_doubtful in (False, True)
        for kind, colour in CROSSOVER_COLOURS.items()
    ]
    by_rules(layer, rules)


def cell_style(
    scale: ColourScale, profiles: Sequence[str], field: str = "resistivity_ohmm"
) -> Style:
    """Profiles share their coordinates, so the legend shows one at a time."""

    def style(layer: QgsVectorLayer) -> None:
        symbols = [fill(colour, "transparent", 0) for colour in scale.colours]
        for symbol in symbols:
            faded = QgsProperty.fromExpression("if(seen, 100, 30)")
            symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, faded)
        graduate(layer, field, scale, symbols)

    return split_by(style, "profile", profiles) if len(profiles) > 1 else style
