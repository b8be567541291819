"""Chooses Occam's smoothing weight at each iteration."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import lapack

from ..arrays import Floats
from .problem import root_mean_square

__all__ = ["SmoothingSearch"]


# Weights on ∫ (d ln ρ / d ln z)² d ln z. Below the first, a model fits noise with wild swings.
_LEAST_WEIGHT, _GREATEST_WEIGHT = 0.02, 1e6
_MOST_CAUTION = 500.0
# Where the target is out of reach, this much of the best misfit is given up for smoothness.
_CONCESSION = 1.015
# One step aims at no less than this share of the misfit: the linearisation gives no more.
_STRIDE = 0.25


class SmoothingSearch:
    """Follows the largest weight, from `least` to `most`, whose model reaches the target RMS.

    This is the discrepancy principle, by which Occam's inversion sets its trade-off parameter μ.
    Where the target is out of reach, it aims 1.5% above the best RMS that it can reach. Constable,
    Parker and Constable (1987).
    """

    def __init__(
        self, target_rms: float, least: float = 0.0, most: float = _GREATEST_WEIGHT
    ) -> None:
        # A hair inside the target, so that the last step, which is not exact, still reaches it.
        self._target, self._least, self._most = 0.99 * target_rms, least, most
        self._best_rms = 1.0
        self.weight = 100.0

    def update(
        self,
        jacobian: Floats,
        residual: Floats,
        model: Floats,
        curvature: Floats,
        roughness: Floats,
    ) -> None:
        """Set `weight` to the μ at which the linearised model reaches this step's goal.

        That model is (C + μR)⁻¹ Jᵀ (r + J m), with C the `curvature` and R the `roughness`.
        """
        data = residual + jacobian @ model
        pull = data @ jacobian

        def linearised_rms(log_weight: float) -> float:
            _, solution, failed = lapack.dposv(curvature + math.exp(log_weight) * roughness, pull)
            if failed:
                raise np.linalg.LinAlgError("the linearised problem has no solution")
            return root_mean_square(data - jacobian @ solution)

        # Data that no layered earth fits have errors larger than stated, so they earn less detail.
        caution = min(max(self._best_rms, 1.0) ** 4, _MOST_CAUTION)
        low = math.log(max(self._least, _LEAST_WEIGHT * caution))
        highest = max(math.log(self._most), low + 0.3)
        self._best_rms = best = linearised_rms(low)
        goal = max(self._target, _CONCESSION * best, _STRIDE * root_mean_square(residual), 1e-6)
        tolerance = 0.03 if goal == self._target else 0.25

        def excess(log_weight: float) -> float:
            """Zero at the goal, and close to linear in the logarithm of the weight."""
            return math.log(max(linearised_rms(log_weight) - best, 1e-12) / (goal - best))

        high, guess, last = highest, min(max(math.log(self.weight), low + 0.3), highest), None
        for _ in range(20):
            value = excess(guess)
            close = abs(value) < tolerance and (
                goal != self._target or abs(value) * (goal - best) < 0.003
            )
            if close or (value < 0 and guess == highest):
                break
            low, high = (guess, high) if value < 0 else (low, guess)
            slope = (value - last[1]) / (guess - last[0]) if last and guess != last[0] else 0.6
            last = (guess, value)
            guess = min(guess - value / max(slope, 0.1), highest)
            if not (low < guess < high or guess == high == highest != last[0]):
                guess = (low + high) / 2
        self.weight = math.exp(guess)
