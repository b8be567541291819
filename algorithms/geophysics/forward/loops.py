"""Any TEM loop and receiver as a mixture of circular loops around the receiver.

At the centre of a circle of radius R, the earth's part of Hz for one ampere is
(R/2) ∫ r(λ) λ J1(λR) dλ, with r the TE reflection coefficient. Each function here returns
radii R and coefficients c such that Hz = Σ c ∫ r(λ) λ J1(λR) dλ for the real geometry.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..soundings.tem import Loop

__all__ = ["equivalent_circles"]


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def equivalent_circles(loop: Loop) -> tuple[Floats, Floats]:
    """Radii (m) and coefficients (m) for a loop and its receiver.

    A circular loop of radius R with a coil at its centre has coefficients that sum to R/2. Loop and
    receiver lie on level ground. Ward and Hohmann (1988) give the field of the circle.
    """
    if loop.receiver_side_x_m > 0:
        return _concentric_rectangles(loop)
    return _coil_and_circle(loop) if loop.circular else _coil_and_rectangle(loop)


def _coil_and_rectangle(loop: Loop) -> tuple[Floats, Floats]:
    """Each piece of wire counts as the arc of a circle that fills the same signed angle.

    A grounded wire is one side alone: over layers, the currents of its electrodes add no Hz.
    """
    half = (loop.side_x_m / 2, 0 if loop.is_grounded else loop.side_y_m / 2)
    sides = ((1, -1),) if loop.is_grounded else ((0, 1), (0, -1), (1, 1), (1, -1))
    offset = (loop.offset_x_m, loop.offset_y_m)
    radii, coefficients = [], []
    for axis, side in sides:
        across = half[axis] - side * offset[axis]
        if abs(across) < 1e-6:
            continue
        # Position along the wire is |across| sinh(u), which crowds nodes near the receiver.
        ends = np.arcsinh((np.array([-1, 1]) * half[1 - axis] - offset[1 - axis]) / abs(across))
        u, weight = _panels(np.linspace(ends[0], ends[1], int(np.ptp(ends) / 0.5) + 2))
        radii.append(abs(across) * np.cosh(u))
        coefficients.append(across * weight / (4 * np.pi))
    return np.concatenate(radii), np.concatenate(coefficients)


def _coil_and_circle(loop: Loop) -> tuple[Floats, Floats]:
    radius, offset = loop.side_x_m / 2, np.hypot(loop.offset_x_m, loop.offset_y_m)
    angle, weight = _panels(np.pi * np.concatenate([[0], np.geomspace(1 / 64, 1, 10)]))
    distance = np.sqrt(radius**2 + offset**2 - 2 * radius * offset * np.cos(angle))
    return distance, radius * (radius - offset * np.cos(angle)) / distance * weight / (2 * np.pi)


def _concentric_rectangles(loop: Loop) -> tuple[Floats, Floats]:
    """Neumann's double integral over both loops, as flux per square metre of receiver.

    Since J0(λρ) = 1 - ∫ λ J1(λR) dR up to ρ, a radius counts by how much parallel wire, less
    how much antiparallel wire, lies within it.
    """
    scale = np.sqrt(loop.area_m2 / (loop.side_x_m * loop.side_y_m))  # a circle as a square
    source = (loop.side_x_m * scale, loop.side_y_m * scale)
    receiver = (loop.receiver_side_x_m, loop.receiver_side_y_m)
    # Each pair of sides: its sign, its separation, and the difference and mean of its lengths.
    pairs = [
        (
            sign,
            abs(source[1 - axis] - sign * receiver[1 - axis]) / 2,
            abs(source[axis] - receiver[axis]) / 2,
            (source[axis] + receiver[axis]) / 2,
        )
        for axis in (0, 1)
        for sign in (1, -1)
    ]
    kinks = [np.hypot(apart, along) for _, apart, *ends in pairs for along in (0, *ends)]
    edges = np.unique(np.concatenate([kinks, max(kinks) * np.geomspace(1e-4, 1, 30)]))
    # R is quadratic in the node, which removes the square root at the start of each panel.
    node, width = (_NODES + 1) / 2, np.diff(edges)[:, None]
    radius = (edges[:-1, None] + width * node**2).ravel()
    weight = (width * node * _WEIGHTS).ravel()
    within = np.zeros_like(radius)
    for sign, apart, plateau, longest in pairs:
        along = np.minimum(np.sqrt(np.maximum(radius**2 - apart**2, 0)), longest)
        sloping = np.maximum(along - plateau, 0)
        within += 2 * sign * (2 * (longest - plateau) * along - sloping**2)
    return radius, within * weight / (4 * np.pi * receiver[0] * receiver[1])


def _panels(edges: Floats) -> tuple[Floats, Floats]:
    """Gauss nodes and weights over consecutive intervals."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()
