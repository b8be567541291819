"""An invented high-temperature field with the size and structure of Hellisheiði in Iceland.

Fresh lavas lie over a conductive clay cap, which domes over a resistive core along a fissure
swarm. A second conductor lies 5 to 10 km below sea level. Beside the system lies a
decoy: a basin of saline sediments, which is a shallow conductor over a resistive but cool
basement. Nothing here was measured.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from ..mapping.glyphs import heading

__all__ = [
    "CENTRE",
    "CRS",
    "LENGTH_M",
    "STRIKE_DEG",
    "WIDTH_M",
    "SyntheticField",
    "to_field",
    "to_map",
]


# In the open sea south-west of Iceland, so that it cannot be taken for a real place.
CRS = "EPSG:32627"
CENTRE = np.array([370_000.0, 6_960_000.0])
STRIKE_DEG = 30.0
LENGTH_M, WIDTH_M = 13_000.0, 9_000.0


def to_map(along_m: Floats | float, across_m: Floats | float) -> Floats:
    """Eastings and northings (n, 2) from distances along and across the fissure swarm."""
    return (
        CENTRE
        + np.outer(along_m, heading(STRIKE_DEG))
        + np.outer(across_m, heading(STRIKE_DEG + 90))
    )


def to_field(points: Floats) -> tuple[Floats, Floats]:
    """Metres along and across the fissure swarm: `to_map` undone."""
    return (points - CENTRE) @ heading(STRIKE_DEG), (points - CENTRE) @ heading(STRIKE_DEG + 90)


@dataclass(frozen=True)
class SyntheticField:
    """The upflow lies this far along and across the swarm from the survey's centre."""

    upflow_along_m: float = 900.0
    upflow_across_m: float = 0.0

    def heat(self, points: Floats) -> Floats:
        """1 over the upflow, falling to 0 outside the system."""
        along, across = to_field(points)
        return np.exp(
            -(((along - self.upflow_along_m) / 4200) ** 2)
            - ((across - self.upflow_across_m) / 2300) ** 2
        )

    def saline(self, points: Floats) -> Floats:
        """1 in the middle of the basin of sediments, falling to 0 outside it."""
        along, across = to_field(points)
        return np.exp(-((((along - 400) / 1700) ** 2 + ((across - 3950) / 950) ** 2) ** 2))

    def ground_masl(self, points: Floats) -> Floats:
        """A massif, with ridges along the swarm."""
        along, across = to_field(points)
        massif = 260 * np.exp(-(((along - 3000) / 4500) ** 2) - (across / 3200) ** 2)
        ridges = (
            45
            * np.cos(across / 330)
            * np.exp(-((across / 2500) ** 2))
            * (1 + 0.4 * np.sin(along / 900))
        )
        return 250 + massif + ridges + 0.006 * along

    def cap_masl(self, points: Floats) -> tuple[Floats, Floats]:
        """Top and base of the altered layer. It is below 10 Ωm where heat is over 0.2."""
        heat = self.heat(points)
        top = -480 + 680 * heat
        return top, top - 560 + 230 * heat

    def earth(self, point: Floats, generator: np.random.Generator | None = None) -> LayeredEarth:
        """The layers under one point, with some scatter in their resistivities if asked."""
        points = point[None]
        heat, ground = float(self.heat(points)[0]), float(self.ground_masl(points)[0])
        top, base = (ground - float(level[0]) for level in self.cap_masl(points))
        altered = 3.0 + 42 / (1 + (heat / 0.13) ** 4)
        resistivity = np.array(
            [2000, 220 - 110 * heat, altered, 45 + 90 * heat, 16 - 11 * heat, 150]
        )
        depths = np.array([0.45 * top, top, base, ground + 6000 - 1400 * heat, ground + 10_000])
        share = float(self.saline(points)[0])
        resistivity[:4] = resistivity[:4] ** (1 - share) * np.array([600, 60, 2.5, 160]) ** share
        depths[:3] = (1 - share) * depths[:3] + share * np.array([70, 170, 450])
        scatter = np.exp(generator.normal(0, 0.08, 6)) if generator else 1
        return LayeredEarth(resistivity * scatter, np.diff(depths, prepend=0.0))
