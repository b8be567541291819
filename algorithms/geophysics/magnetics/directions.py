"""The direction of a field or of a magnetisation."""

from __future__ import annotations

import math
from dataclasses import dataclass

__all__ = ["NT_PER_AM", "AmbientField", "Direction"]


# μ0/2π: the nT that a 2D body gives for each A/m and each radian that it subtends.
NT_PER_AM = 200.0


@dataclass(frozen=True)
class Direction:
    """Inclination is down from the horizontal, and declination clockwise from true north."""

    inclination_deg: float
    declination_deg: float

    @staticmethod
    def of(vector: complex, azimuth_deg: float) -> Direction:
        """Of a vector in a profile's plane: its part along the azimuth, plus i times downwards."""
        inclination = math.degrees(math.atan2(vector.imag, abs(vector.real)))
        return Direction(inclination, (azimuth_deg + 180 * (vector.real < 0)) % 360)

    def in_profile(self, azimuth_deg: float) -> complex:
        """The unit vector's part along a true azimuth, plus i times its part downwards.

        cos I cos(D − azimuth) + i sin I. Its phase is the effective inclination I′.
        """
        inclination = math.radians(self.inclination_deg)
        along = math.cos(inclination) * math.cos(math.radians(self.declination_deg - azimuth_deg))
        return complex(along, math.sin(inclination))


@dataclass(frozen=True)
class AmbientField(Direction):
    """The earth's field at a survey."""

    intensity_nt: float = math.nan

    def induced_am(self, susceptibility_si: float) -> float:
        """The induced magnetisation, M = χ F / μ0, without self-demagnetisation."""
        return susceptibility_si * self.intensity_nt / (2 * math.pi * NT_PER_AM)
