"""The earth's main field from spherical harmonics, such as those of the IGRF."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .directions import AmbientField

__all__ = ["MainField"]


_REFERENCE_RADIUS_M = 6_371_200.0
_EQUATORIAL_RADIUS_M, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # WGS 84
_CHUNK = 20_000


@dataclass(frozen=True, eq=False)
class MainField:
    """A spherical harmonic model of the main field, such as the IGRF.

        B = −∇V,  V = a Σ (a/r)ⁿ⁺¹ (gₙᵐ cos mλ + hₙᵐ sin mλ) Pₙᵐ(cos θ)

    a is 6,371.2 km, λ the longitude and θ the geocentric colatitude. It has neither the crust's
    field nor the daily variation. Blakely (1995).

    `gauss_nt[epoch, n, m]` is g − i h, Schmidt semi-normalised. It is linear between epochs.
    """

    name: str
    epochs: Floats
    gauss_nt: Floats

    def vectors_nt(self, degrees: Floats, height_m: Floats, year: float) -> Floats:
        """East, north and up (n, 3), at longitudes and latitudes (n, 2) and ellipsoidal heights."""
        # The last epoch is a forecast, whose trend serves to the end of its year.
        if not self.epochs[0] <= year < self.epochs[-1] + 1:
            raise InputError(
                f"{self.name} covers {self.epochs[0]:.0f} to {self.epochs[-1]:.0f}, and the date "
                f"is in {math.floor(year)}. Check the date."
            )
        before = min(int(np.searchsorted(self.epochs, year, "right")), self.epochs.size - 1) - 1
        share = (year - self.epochs[before]) / (self.epochs[before + 1] - self.epochs[before])
        gauss = (1 - share) * self.gauss_nt[before] + share * self.gauss_nt[before + 1]
        parts = (slice(start, start + _CHUNK) for start in range(0, len(degrees), _CHUNK))
        return np.concatenate([_synthesis(gauss, degrees[part], height_m[part]) for part in parts])

    def at(self, longitude: float, latitude: float, year: float) -> AmbientField:
        """Inclination, declination and intensity on the ellipsoid, in a decimal year."""
        east, north, up = self.vectors_nt(np.array([[longitude, latitude]]), np.zeros(1), year)[0]
        return AmbientField(
            math.degrees(math.atan2(-up, math.hypot(east, north))),
            math.degrees(math.atan2(east, north)),
            math.hypot(east, north, up),
        )


def _synthesis(gauss: Floats, degrees: Floats, height_m: Floats) -> Floats:
    longitude, latitude = (
        np.radians(degrees[:, 0]),
        np.radians(degrees[:, 1].clip(-89.9999, 89.9999)),
    )
    squeeze = (1 - _FLATTENING) ** 2
    normal = _EQUATORIAL_RADIUS_M / np.sqrt(1 - (1 - squeeze) * np.sin(latitude) ** 2)
    outwards = (normal + height_m) * np.cos(latitude)
    polewards = (squeeze * normal + height_m) * np.sin(latitude)
    radius = np.hypot(outwards, polewards)
    cos, sin = polewards / radius, outwards / radius  # of the geocentric colatitude
    falling = [(_REFERENCE_RADIUS_M / radius) ** (n + 2) for n in range(len(gauss))]
    east, north, up = np.zeros((3, radius.size))
    for m in range(len(gauss)):
        turn = np.exp(1j * m * longitude)
        # The Legendre function of degree n and order m, and its slope with colatitude.
        value = math.sqrt((2 if m else 1) * math.comb(2 * m, m) / 4**m) * sin**m
        slope, earlier, earlier_slope = m * cos / sin * value, 0.0, 0.0
        for n in range(m, len(gauss)):
            term = gauss[n, m] * turn * falling[n]
            east += m * term.imag * value / sin
            north += term.real * slope
            up += (n + 1) * term.real * value
            back, ahead = math.sqrt(n**2 - m**2), math.sqrt((n + 1) ** 2 - m**2)
            value, earlier, slope, earlier_slope = (
                ((2 * n + 1) * cos * value - back * earlier) / ahead,
                value,
                ((2 * n + 1) * (cos * slope - sin * value) - back * earlier_slope) / ahead,
                slope,
            )
    tilt = latitude - np.arctan2(polewards, outwards)
    return np.column_stack(
        [east, north * np.cos(tilt) - up * np.sin(tilt), north * np.sin(tilt) + up * np.cos(tilt)]
    )
