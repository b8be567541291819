"""The total-field anomaly of a thick dyke, a thin dyke and a contact, all without a bottom.

With x across the strike from the centre of the top, d its depth and b its width,

    thick    C (φ sin θ + ln(R₁/R₂) cos θ)         C = 200 M′ (F′/F) sin δ  nT
    thin     C (d sin θ − x cos θ) / (x² + d²)     the same, times b
    contact  C (φ sin θ − ln(R/d) cos θ)           for a block on the side of greater x

φ is the angle that the top subtends, and R₁ and R₂ are the distances to its edges at greater and
lesser x. θ = I′M + I′F − δ, where δ is the dip and a prime marks a vector projected on the
profile's plane; all three angles are measured down from the direction of greater x.

M′ is in A/m, and 200 is μ0/2π in nT·m/A. The bodies are 2D and uniformly magnetised, with a level
top, and the anomaly is much weaker than the main field. Gay (1963) and Am (1972), as given by
Ignacio (1982).
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from ..magnetics.directions import NT_PER_AM, Direction

__all__ = ["CONTACT", "KINDS", "THICK", "THIN", "Source", "shape", "shape_slopes"]


THICK, THIN, CONTACT = KINDS = ("thick dyke", "thin dyke", "contact")


def shape(kind: str, across_m: Floats, width_m: float, depth_m: float) -> Complexes:
    """The 2D dyke formula. The anomaly (nT) is the real part of this times C exp(iθ).

        thick    ln(R₁/R₂) − i φ
        thin     −1 / (x − i d)
        contact  −ln(R/d) − i φ

    The module gives the symbols, the limits and the sources. A dyke is thin if it is much narrower
    than it is deep.
    """
    x, d, half = across_m, depth_m, width_m / 2
    if kind == THICK:
        ratio = ((x - half) ** 2 + d**2) / ((x + half) ** 2 + d**2)
        return np.log(ratio) / 2 - 1j * np.arctan2(width_m * d, x**2 + (d**2 - half**2))
    if kind == THIN:
        return -1 / (x - 1j * d)
    return -np.log1p((x / d) ** 2) / 2 - 1j * np.arctan2(d, -x)


def shape_slopes(
    kind: str, across_m: Floats, width_m: float, depth_m: float
) -> tuple[Complexes, Complexes, Complexes]:
    """Of `shape`, with x and with the logarithms of width and depth."""
    top = across_m - 1j * depth_m
    if kind == THICK:
        near, far = 1 / (top - width_m / 2), 1 / (top + width_m / 2)
        return near - far, -width_m / 2 * (near + far), -1j * depth_m * (near - far)
    slope = 1 / top**2 if kind == THIN else -1 / top
    return slope, 0 * slope, -1j * depth_m * slope + (kind == CONTACT)


@dataclass(frozen=True)
class Source:
    """`position_m` is along the line, and `depth_m` below the sensor. `strength` is C exp(iθ).

    `skew_deg` is the angle, clockwise, from the line to the normal of the strike.
    """

    kind: str
    position_m: float
    width_m: float
    depth_m: float
    strength: complex = 1j
    skew_deg: float = 0.0

    @classmethod
    def magnetised(
        cls,
        geometry: Source,
        dip_deg: float,
        magnetisation_am: float,
        magnetisation: Direction,
        field: Direction,
        azimuth_deg: float,
    ) -> Source:
        """With the strength that a dip and a magnetisation give, across a true azimuth.

        C exp(iθ) = 200 M′ (F′/F) sin δ exp(i (I′M + I′F − δ)), times b for a thin dyke.
        """
        dip = math.radians(dip_deg)
        strength = NT_PER_AM * magnetisation_am * math.sin(dip) * cmath.exp(-1j * dip)
        strength *= magnetisation.in_profile(azimuth_deg) * field.in_profile(azimuth_deg)
        strength *= geometry.width_m if geometry.kind == THIN else 1
        return cls(**{**vars(geometry), "strength": strength})

    @property
    def theta_deg(self) -> float:
        """From 0 to 180°. The other half of the circle is a negative amplitude."""
        return math.degrees(cmath.phase(self.strength)) % 180

    @property
    def amplitude(self) -> float:
        """C, in nT; in nT·m for a thin dyke."""
        return (self.strength * cmath.exp(-1j * math.radians(self.theta_deg))).real

    def across_m(self, distance_m: Floats, offset_m: Floats | float = 0.0) -> Floats:
        """x of the formula: the distance from the source, square to its strike."""
        skew = math.radians(self.skew_deg)
        return (distance_m - self.position_m) * math.cos(skew) + offset_m * math.sin(skew)

    def shape(self, distance_m: Floats, offset_m: Floats | float = 0.0) -> Complexes:
        return shape(self.kind, self.across_m(distance_m, offset_m), self.width_m, self.depth_m)

    def anomaly_nt(self, distance_m: Floats, offset_m: Floats | float = 0.0) -> Floats:
        return (self.strength * self.shape(distance_m, offset_m)).real

    def dip_and_magnetisation(
        self, magnetisation: Direction, field: Direction, azimuth_deg: float
    ) -> tuple[float, float]:
        """The dip (0 to 180°, down from the azimuth) and the contrast (A/m; A for a thin dyke).

        δ = I′M + I′F − θ, and M′ = C / (200 (F′/F) sin δ). The anomaly gives only θ, so the dip is
        as good as the direction of magnetisation that is assumed. Both are NaN where such a body
        would have almost no anomaly.
        """
        both = magnetisation.in_profile(azimuth_deg) * field.in_profile(azimuth_deg)
        dip = cmath.phase(both / self.strength) % math.pi
        unit = NT_PER_AM * both * math.sin(dip) * cmath.exp(-1j * dip)
        return (
            (math.degrees(dip), (self.strength / unit).real) if abs(unit) > 1 else (math.nan,) * 2
        )
