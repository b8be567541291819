"""Faults, fissures, dykes, swarms and caldera rims."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import LinearRing

from ..arrays import Floats
from ..mapping.glyphs import heading
from ..mapping.profiles import Profile

__all__ = ["KINDS", "Structure", "dominant_strike", "strike_lengths"]


KINDS = ("fault", "fissure", "dyke", "fissure swarm", "caldera rim")


@dataclass(frozen=True, eq=False)
class Structure:
    """A trace on the ground, or a swarm's outline. Azimuths are true; unknown values are NaN."""

    name: str
    kind: str
    vertices: Floats
    dip_deg: float = math.nan
    dip_azimuth_deg: float = math.nan
    downthrow_azimuth_deg: float = math.nan

    @property
    def called(self) -> str:
        """In a sentence: "fault F1", but "East fault"."""
        return (
            self.name if self.kind in self.name.casefold() else f"{self.kind} {self.name}".strip()
        )

    @cached_property
    def trace(self) -> Profile:
        return Profile(self.name, self.vertices)

    @property
    def is_closed(self) -> bool:
        return len(self.vertices) > 3 and bool(
            np.allclose(self.vertices[0], self.vertices[-1], 0, 0.01)
        )

    @property
    def inner_side(self) -> str:
        """The side of a closed caldera rim that has sunk; empty for anything else."""
        if self.kind != "caldera rim" or not self.is_closed:
            return ""
        return "left" if LinearRing(self.vertices.tolist()).is_ccw else "right"

    def side_of(self, azimuth_deg: float, north_deg: float) -> str:
        """Whether an azimuth lies to the "left" or "right" of the trace, as it was drawn."""
        chord = self.vertices[-1] - self.vertices[0]
        across = heading(azimuth_deg + north_deg) @ [chord[1], -chord[0]]
        return "right" if across > 0.01 else "left" if across < -0.01 else ""


def strike_lengths(
    structures: Sequence[Structure], north_deg: Sequence[float]
) -> tuple[Floats, Floats]:
    """The true strike (0 to 180°) and the length of every straight piece. Rims have no strike.

    `north_deg` is the grid azimuth of true north at each structure.
    """
    pieces = [np.zeros((2, 0))]
    for structure, turn in zip(structures, north_deg):
        east, north = np.diff(structure.vertices, axis=0).T
        if structure.kind != "caldera rim":
            pieces.append(
                np.array(
                    [(np.degrees(np.arctan2(east, north)) - turn) % 180, np.hypot(east, north)]
                )
            )
    strike, length = np.hstack(pieces)
    return strike, length


def dominant_strike(strike_deg: Floats, length_m: Floats) -> float:
    """The peak of the strikes, weighted by length. A mean would fall between two sets.

    It is the mode of a von Mises kernel density on doubled angles, Σ L exp(12 cos 2(θ − θᵢ)), from
    0 to 180°. The kernel is about 8° wide, so sets under some 17° apart merge.
    """
    if not length_m.sum() > 0:
        return math.nan
    turn = np.exp(2j * np.radians(strike_deg))
    lengths = np.histogram(strike_deg, 180, (0, 180), weights=length_m)[0]
    apart = np.cos(2 * np.radians(np.arange(180) - np.arange(180)[:, None]))
    peak = np.exp(2j * np.radians(np.argmax(np.exp(12 * apart) @ lengths) + 0.5))
    near = length_m * np.exp(12 * (turn / peak).real)
    return float(np.degrees(np.angle(near @ turn)) / 2 % 180)
