"""Polynomial surfaces through values at points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

__all__ = ["Trend", "fit_trend"]


_MOST_FITTED = 200_000


@dataclass(frozen=True, eq=False)
class Trend:
    """Call it with points (n, 2)."""

    centre: Floats
    scale: float
    order: int
    coefficients: Floats

    def __call__(self, points: Floats) -> Floats:
        x, y = ((points - self.centre) / self.scale).T
        return sum(
            (c * x**i * y**j for c, (i, j) in zip(self.coefficients, _powers(self.order))), 0 * x
        )


def _powers(order: int) -> list[tuple[int, int]]:
    return [(total - j, j) for total in range(order + 1) for j in range(total + 1)]


def fit_trend(points: Floats, values: Floats, order: int) -> Trend:
    """A trend surface, Σ c_ij x^i y^j with i + j ≤ `order`, by least squares.

    Points along one line give no slope across it.
    """
    every = len(points) // _MOST_FITTED + 1
    points, values = points[::every], values[::every]
    centre = points.mean(axis=0)
    scale = float(np.abs(points - centre).max()) or 1.0
    x, y = ((points - centre) / scale).T
    terms = np.column_stack([x**i * y**j for i, j in _powers(order)])
    level = values.mean()
    coefficients = np.linalg.lstsq(terms, values - level, rcond=0.02**order / 2)[0]
    coefficients[0] += level
    return Trend(centre, scale, order, coefficients)
