"""The column of depth in a table of earthquakes, and its unit."""

from __future__ import annotations

import numpy as np

from ..tables.columns import METRES, Column
from ..tables.table import Table

__all__ = ["DEPTH", "depth_unit"]

DEPTH = Column(
    "depth",
    "depth dep dypi profundidad focaldepth",
    METRES,
    resembles="(hypo|hypocentre|hypocenter|hypocentral|event|origin|source)depth|evdp|dpth|prof",
)


def depth_unit(table: Table) -> str:
    """Catalogues give depth in kilometres and rarely say so."""
    if DEPTH not in table or table.unit(DEPTH):
        return ""
    sizes = [
        len(text.lstrip("-").replace(",", ".").partition(".")[0])
        for text in table.texts(DEPTH)
        if text
    ]
    unit = "km" if sizes and np.percentile(sizes, 90) <= 2 else "m"
    table.source.warn(
        table.heading.line,
        f'depth names no unit and is read in {unit}. Head it "depth_m" or "depth_km".',
    )
    return unit
