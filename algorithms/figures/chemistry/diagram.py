"""What a diagram is made of, and the symbol that a sample has on all of them and on the map."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...geophysics.arrays import Floats, Indices
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.chemistry.water_types import WaterType
from ..colours import INK, RESERVOIR_SCALE

NO_TEMPERATURE = "#ffffff"


@dataclass(frozen=True)
class Shape:
    """Its words, and its name in matplotlib, pyqtgraph and QGIS; the last with an angle."""

    title: str
    on_page: str
    in_dock: str
    on_map: tuple[str, float]
    glyph: str
    size: float = 1.0


_ACID = Shape("Acid or steam-heated", "^", "t1", ("equilateral_triangle", 0), "▲", 1.15)
_SALINE = Shape("Seawater or cold brine", "s", "s", ("square", 0), "■", 0.9)
SHAPES = {
    WaterType.CHLORIDE: Shape("Chloride water", "o", "o", ("circle", 0), "●"),
    WaterType.BICARBONATE: Shape("Bicarbonate water", "D", "d", ("diamond", 0), "◆", 0.9),
    WaterType.SULPHATE: Shape("Sulphate water", "p", "p", ("pentagon", 0), "⬟", 1.15),
    WaterType.UNCLASSIFIED: Shape("Unclassified water", "h", "h", ("hexagon", 0), "⬢", 1.1),
    WaterType.STEAM_HEATED: _ACID,
    WaterType.ACID_SULPHATE: _ACID,
    WaterType.ACID_CHLORIDE: _ACID,
    WaterType.SEAWATER: _SALINE,
    WaterType.COLD_BRINE: _SALINE,
    WaterType.COLD: Shape("Cold groundwater", "v", "t", ("equilateral_triangle", 180), "▼", 1.15),
    WaterType.GAS: Shape("Gas", "*", "star", ("star", 0), "★", 1.6),
}


def fill_of(judged: Judgement) -> str:
    if not judged.estimate.is_known:
        return NO_TEMPERATURE
    edges, value = RESERVOIR_SCALE.edges, judged.estimate.likeliest_c
    return RESERVOIR_SCALE.colours[int(np.searchsorted(edges, value))]


@dataclass(frozen=True, eq=False)
class Line:
    """Broken at NaN."""

    points: Floats
    colour: str = INK
    width: float = 1.0
    pattern: str = "-"


@dataclass(frozen=True, eq=False)
class Words:
    """`anchor` is the share of their box, from its top left, that lies at the point."""

    at: Floats
    text: str
    colour: str = INK
    anchor: tuple[float, float] = (0.5, 0.5)


@dataclass(frozen=True, eq=False)
class Marks:
    """Points that are no samples, each with one of `SHAPES`' names on a page."""

    points: Floats
    title: str
    colour: str
    is_filled: bool = True
    shape: Shape = SHAPES[WaterType.CHLORIDE]


@dataclass(eq=False)
class Diagram:
    """`points` (n, 2) are of the samples in `rows`. Without `axes` it is unframed and to scale.

    `reading` tells how to read it, and `needs` what a sample must have to be on it. If it
    `names_rows`, each sample has a line of its own, down from 0.
    """

    stem: str
    title: str
    reading: str
    needs: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    axes: tuple[str, str] | None = None
    rows: Indices = field(default_factory=lambda: np.zeros(0, int))
    points: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    lines: list[Line] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)
    names_rows: bool = False

    def plot(self, points: Floats) -> None:
        """A point for each sample, or NaN."""
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        self.rows, self.points = np.append(self.rows, rows), np.vstack([self.points, points[rows]])
