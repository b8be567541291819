"""Samples of water and gas on the map, with the symbols that they have on the diagrams."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...figures.chemistry.diagram import NO_TEMPERATURE, SHAPES
from ...figures.colours import RESERVOIR_SCALE
from .basics import by_rules, label, marker


def style_judged(layer: QgsVectorLayer) -> None:
    """The shape is the fluid's type, and the colour the reservoir's temperature."""
    edges = (-1000, *RESERVOIR_SCALE.edges, 10_000)
    classes = [
        (f", {words}", f'"reservoir_c" > {low} AND "reservoir_c" <= {high}', colour)
        for low, high, words, colour in zip(
            edges, edges[1:], RESERVOIR_SCALE.labels, RESERVOIR_SCALE.colours
        )
    ]
    rules = []
    for shape in dict.fromkeys(SHAPES.values()):
        types = ", ".join(f"'{kind.value}'" for kind, own in SHAPES.items() if own == shape)
        for words, condition, colour in (
            *classes[::-1],
            ("", '"reservoir_c" IS NULL', NO_TEMPERATURE),
        ):
            symbol = marker(shape.on_map[0], colour, 3.4 * shape.size**0.7)
            symbol.setAngle(shape.on_map[1])
            rules.append(
                (shape.title + words, f'"water_type" IN ({types}) AND {condition}', symbol)
            )
    by_rules(layer, rules)
    text = "concat(\"name\", ': ' || (5 * round(\"reservoir_c\" / 5)) || ' °C')"
    label(layer, text, 8, priority='clamp(3, 3 + coalesce("reservoir_c", 0) / 50, 9)')
