"""Styles of magnetic readings and of what is found in them."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...figures.colours import (
    FAINT,
    INK,
    INTERVAL_COLOURS,
    NEGATIVE,
    POSITIVE,
    STRUCTURE_COLOURS,
    WARNING,
    ColourScale,
)
from ..results import Style
from .basics import by_rules, fill, graduate, label, marker, single


def style_values(field: str, scale: ColourScale, size_mm: float = 1.3, labelled: str = "") -> Style:
    """Points in the colours of one field. `labelled` is an expression for their labels."""

    def style(layer: QgsVectorLayer) -> None:
        outline = INK if size_mm > 2 else "transparent"
        graduate(
            layer, field, scale, (marker("circle", c, size_mm, outline) for c in scale.colours)
        )
        if labelled:
            label(layer, labelled)

    return style


def style_lobes(layer: QgsVectorLayer) -> None:
    rules = [
        ("Above the base level", '"peak" > 0', fill(POSITIVE)),
        ("Below it", '"peak" <= 0', fill(f"#26{NEGATIVE[1:]}")),
    ]
    by_rules(layer, rules)


def style_picks(layer: QgsVectorLayer) -> None:
    rules = [
        (
            title + (", doubtful" if doubtful else ""),
            f"\"kind\" LIKE '%{title.lower()}' AND \"status\" {'!' if doubtful else ''}= 'good'",
            marker(shape, "white" if doubtful else colour, 2.2),
        )
        for title, shape, colour in (
            ("Dyke", "circle", STRUCTURE_COLOURS["dyke"]),
            ("Contact", "square", INK),
        )
        for doubtful in (False, True)
    ]
    by_rules(layer, rules)
    label(layer, "round(\"depth_m\") || ' m'", 7)


def style_curie_depths(layer: QgsVectorLayer) -> None:
    rules = [
        ("Depth to the bottom", "\"status\" = 'good'", marker("circle", WARNING, 3)),
        ("Not to be trusted", "\"status\" != 'good'", marker("circle", "white", 3, FAINT)),
    ]
    by_rules(layer, rules)
    label(
        layer,
        "coalesce(round(\"bottom_m\" / 1000, 1) || ' km', '') || if(\"status\" = 'good', '', '?')",
    )


def style_bodies(layer: QgsVectorLayer) -> None:
    single(layer, fill(INTERVAL_COLOURS[0]))
    label(layer, "name")
