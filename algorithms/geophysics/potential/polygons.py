"""The magnetic and gravity fields of 2D bodies with polygonal sections (Talwani's method).

With w = x + i z from the sensor to a point of the body, z down, gravity needs ∬ dA/w and the
magnetic field ∬ dA/w². Green's theorem turns each into a sum over the polygon's sides.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient
from shapely.validation import make_valid

from ..arrays import Complexes, Floats
from ..magnetics.directions import NT_PER_AM, AmbientField, Direction

__all__ = [
    "GRAVITATIONAL_CONSTANT",
    "Body",
    "gravity_kernel",
    "magnetic_kernel",
    "parts_of",
    "untangled",
]


GRAVITATIONAL_CONSTANT = 6.6743e-11
_MGAL = 1e-5
# The field jumps at a body's face, so a sensor on an outcrop is lifted just clear of it.
_LIFT_M = 1e-3


@dataclass(frozen=True, eq=False)
class Body:
    """`outline` is in distance and elevation. The properties are contrasts with the host rock.

    A remanence with no direction of its own lies along the field; a negative one is reversed.
    """

    name: str
    outline: BaseGeometry
    susceptibility_si: float = 0.0
    remanence_am: float = 0.0
    remanence: Direction | None = None
    density_kgm3: float = 0.0
    is_fixed: bool = False  # never solved for

    def below(self, distance_m: Floats, ground_masl: Floats) -> Body:
        """Cut off at the ground, which is level beyond the ends of the profile."""
        west, _, east, top = self.outline.bounds
        west, east = min(west, distance_m[0]) - 1, max(east, distance_m[-1]) + 1
        top = max(top, ground_masl.max()) + 1
        ground = [(west, ground_masl[0]), *zip(distance_m, ground_masl), (east, ground_masl[-1])]
        air = Polygon([*ground, (east, top), (west, top)]).buffer(0)
        return replace(self, outline=untangled(self.outline).difference(air))

    def magnetisation_am(self, field: AmbientField, azimuth_deg: float) -> complex:
        """M = χ F / μ0 + Mr, in A/m: along the profile, plus i times downwards.

        Self-demagnetisation is neglected, which holds for χ up to about 0.1 SI.
        """
        induced = field.induced_am(self.susceptibility_si) if self.susceptibility_si else 0.0
        remanent = self.remanence_am * (self.remanence or field).in_profile(azimuth_deg)
        return induced * field.in_profile(azimuth_deg) + remanent


def parts_of(outline: BaseGeometry) -> list[Polygon]:
    """The polygons in any geometry, without its lines and points."""
    if outline.geom_type == "Polygon":
        return [] if outline.is_empty else [outline]
    return [part for member in getattr(outline, "geoms", []) for part in parts_of(member)]


def untangled(outline: BaseGeometry) -> BaseGeometry:
    """The area of an outline, even if it was drawn across itself."""
    return outline if outline.is_valid else MultiPolygon(parts_of(make_valid(outline)))


def _side_sums(outline: BaseGeometry, sensors: Floats) -> tuple[Complexes, Complexes]:
    at = sensors[:, 0] - 1j * (sensors[:, 1] + _LIFT_M)
    first, second = np.zeros((2, at.size), dtype=complex)
    for part in parts_of(outline):
        part = orient(part, -1)  # anticlockwise once z points down
        for ring in (part.exterior, *part.interiors):
            corners = np.array(ring.coords)[:, :2] @ [1, -1j]
            for start, end in zip(corners, corners[1:]):
                if start != end:
                    turn, near = np.conj(end - start) / (end - start), start - at
                    swept = np.log((end - at) / near)
                    first += (near.conj() - turn * near) * swept
                    second += turn * swept
    return first / 2j, second / 2j


def gravity_kernel(outline: BaseGeometry, sensors: Floats) -> Floats:
    """Talwani's 2D gravity, in mGal for each kg/m³, at sensors (n, 2) of distance and elevation.

    g = 2 G ρ ∬ z / (x² + z²) dA = −2 G ρ Im ∬ dA/w. The body is uniform, and endless along a strike
    square to the profile. Talwani et al. (1959).
    """
    return -2 * GRAVITATIONAL_CONSTANT / _MGAL * _side_sums(outline, sensors)[0].imag


def magnetic_kernel(
    outline: BaseGeometry, sensors: Floats, field: Direction, azimuth_deg: float
) -> Complexes:
    """Talwani's 2D magnetics: the total-field anomaly (nT) is the real part of this times M.

    ΔT = (μ0/2π) Re(f M ∬ dA/w²). The magnetisation M (A/m) and the field's unit vector f are each a
    part along the azimuth plus i times a part downwards. It holds outside a uniform body that is
    endless along its strike, for an anomaly much weaker than the main field. Talwani and
    Heirtzler (1964).
    """
    return NT_PER_AM * field.in_profile(azimuth_deg) * _side_sums(outline, sensors)[1]
