"""Where a model's own axes lie on the map, as its sites show.

ModEM's files name no projection: each site has metres in the model and a rounded latitude.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Floats

__all__ = ["Placement", "best_placement", "turned"]

_ROUNDING_M = 60.0  # of a latitude with three decimals
_SITES_A_TERM = 3


@dataclass(frozen=True, eq=False)
class Placement:
    """`to_map` takes the model's east and north (n, 2) to the map's. `how` says by what."""

    to_map: Callable[[Floats], Floats]
    how: str

    def misses_m(self, own: Floats, on_map: Floats) -> Floats:
        """How far each site is put from its known place on the map."""
        return np.hypot(*(self.to_map(own) - on_map).T)


def turned(origin: Floats, azimuth_deg: float, how: str) -> Placement:
    """The model's north lies along a grid azimuth, from its origin on the map."""
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return Placement(lambda own: origin + own @ [[cosine, -sine], [sine, cosine]], how)


def best_placement(
    own: Floats, on_map: Floats, stated: Sequence[Placement], cell_m: float
) -> Placement:
    """The simplest that puts the sites where they are: a `stated` one, a shift and a turn, or a
    polynomial, which stands in for a projection that is not known.

    Sites may have been moved to the middles of their cells, which are `cell_m` wide.
    """

    def usual(placement: Placement) -> float:
        return float(np.sqrt(np.mean(placement.misses_m(own, on_map) ** 2)))

    rigid = _procrustes(own, on_map)
    for degree in (3, 2):
        is_ample = len(own) >= _SITES_A_TERM * (degree + 1) * (degree + 2) / 2
        if is_ample and usual(rigid) > max(2 * _ROUNDING_M, 0.1 * cell_m):
            bent = _polynomial(own, on_map, degree)
            if usual(bent) < 0.5 * usual(rigid):
                return bent
    best = min(stated, key=usual, default=rigid)
    return best if usual(best) <= max(_ROUNDING_M, 1.3 * usual(rigid)) else rigid


def _procrustes(own: Floats, on_map: Floats) -> Placement:
    """The shift and turn of least squares: θ = arg Σ conj(a) b, about the two centres."""
    first, second = ((one - one.mean(axis=0)) @ [1, 1j] for one in (own, on_map))
    azimuth = -float(np.angle(np.sum(first.conj() * second), deg=True))
    origin = on_map.mean(axis=0) - turned(np.zeros(2), azimuth, "").to_map(own.mean(axis=0))
    return turned(origin, azimuth, f"a shift, and a turn of {azimuth:.1f}°, fitted to its sites")


def _polynomial(own: Floats, on_map: Floats, degree: int) -> Placement:
    middle, scale = own.mean(axis=0), np.ptp(own, axis=0).max()

    def terms(points: Floats) -> Floats:
        east, north = ((points - middle) / scale).T
        powers = ((i, j) for i in range(degree + 1) for j in range(degree + 1 - i))
        return np.column_stack([east**i * north**j for i, j in powers])

    # As a correction to the rigid fit, so that it adds nothing where the sites say nothing.
    rigid = _procrustes(own, on_map).to_map
    factors = np.linalg.lstsq(terms(own), on_map - rigid(own), rcond=1e-3)[0]
    how = f"a polynomial of degree {degree} fitted to its sites, as its grid is not this map's"
    return Placement(lambda points: rigid(points) + terms(points) @ factors, how)
