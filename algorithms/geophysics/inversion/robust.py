"""Weights that keep a wild datum from bending a model."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats
from ..despiking import despiked

__all__ = ["heavy_tail_weights", "outliers", "robust_weights"]


_TOLERANCE = 5.0


def robust_weights(residual: Floats) -> Floats:
    """Multipliers of the residuals: 1 for an ordinary datum, towards 0 for a wild one.

    A datum is wild when it is far both from the model and from its neighbours along the curve.
    The worse the rest fit, the further it must be. A whole stretch that misfits keeps its
    weight: that is geology or a poor model, and the misfit should show it.

    They are for iteratively reweighted least squares (IRLS): w = min(1, c / s)³. s is the least of
    a datum's residual, its distance from the running median, and the second differences that end at
    it. c is 5 errors or more. The residuals must be in their order along the curve.
    """
    size = np.abs(residual)
    if size.max() <= _TOLERANCE:
        return np.ones(size.size)
    spike = np.minimum(size, np.abs(residual - despiked(residual)))
    # A datum that continues the trend on either side of it is no spike, even at a curve's end.
    bend = np.abs(np.diff(residual, 2))
    spike[2:] = np.minimum(spike[2:], bend)
    spike[:-2] = np.minimum(spike[:-2], bend)
    # A gross spike is wild even while the model is still far from the rest of the curve.
    limit = _TOLERANCE * min(_typical(size) ** 2, 2 * _typical(spike))
    return (limit / np.maximum(spike, limit)) ** 3


def heavy_tail_weights(residual: Floats) -> Floats:
    """The same for data that lie along no one curve: a wild one counts as if it were less so.

    w = min(1, c / |r|), with c five robust standard deviations, and 5 errors at least. So a
    weighted residual is clipped at c. That is harsher than Huber's weight, which is √w.
    """
    size = np.abs(residual)
    limit = _TOLERANCE * _typical(size)
    return limit / np.maximum(size, limit)


def _typical(sizes: Floats) -> float:
    """A standard deviation, of 1 or more, that the largest fifth of the values cannot change."""
    rank = int(0.8 * (sizes.size - 1))
    return max(1.0, float(np.partition(sizes, rank)[rank]) / 1.28)


def outliers(weights: Floats) -> Flags:
    """The data that kept less than a quarter of their weight in the sum of squares."""
    return weights < 0.5
