"""Occam's inversion: the smoothest model that fits. The 1D and the 2D models share it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Generic, Protocol, TypeVar

import numpy as np
from scipy.linalg import lapack

from ..arrays import Floats
from .settings import RESISTIVITY_BOUNDS_OHMM
from .smoothing import SmoothingSearch

__all__ = ["LOG_BOUNDS", "Candidate", "Penalty", "Tried", "blocky_weights", "smoothest"]


LOG_BOUNDS = np.log(RESISTIVITY_BOUNDS_OHMM)
_MOST_ITERATIONS = 40
_LONGEST_STEP = 2.5
# In a blocky model, steps of ln ρ below this size count as in a smooth one.
_BLOCKY_STEP = 0.03

Tried = TypeVar("Tried", bound="Candidate")


class Candidate(Protocol):
    """A model of logarithms, of any shape of earth. Residuals and Jacobian are in errors."""

    @property
    def model(self) -> Floats: ...

    @property
    def residual(self) -> Floats: ...

    @property
    def jacobian(self) -> Floats: ...

    def moved(self: Tried, model: Floats) -> Tried: ...


@dataclass(frozen=True, eq=False)
class Penalty:
    """`roughness` gives a quadratic form in the first unknowns. `prior` draws each towards 0.

    A form that `follows_model` is asked for anew at each iteration.
    """

    roughness: Callable[[Floats], Floats]
    prior: Floats
    follows_model: bool = False


def blocky_weights(steps: Floats) -> Floats:
    """Iteratively reweighted least squares (IRLS) for a blocky model: an Lp norm with p = ½.

    The multiplier of a step Δ of ln ρ is (mean s / s)^¾, with s = √(Δ² + 0.03²). It turns the sum
    of a model's squared steps into the sum of √|Δ|. That prefers one large step to several small
    ones. It is not convex, so start from the smooth model.
    """
    size = np.hypot(steps, _BLOCKY_STEP)
    return (size.mean() / size) ** 0.75


def smoothest(
    trial: Tried,
    penalty: Penalty,
    search: SmoothingSearch,
    weigh: Callable[[Floats], Floats] | None,
    tolerance: float,
    most_iterations: int = _MOST_ITERATIONS,
) -> tuple[Tried, Floats, Floats]:
    """Occam's inversion: the model, its data's weights, and the form that was added to the misfit.

        minimise  |W r(m)|² + μ mᵀ R m + mᵀ P m

    m are logarithms, r the residuals in errors, and W the weights from `weigh`. R is the roughness
    and P the prior. At each iteration `search` takes the largest μ that reaches the target RMS. The
    model has the least structure that the data need, so a sharp boundary comes out blurred.
    Constable, Parker and Constable (1987).

    Unlike theirs, μ is chosen on the linearised problem, so an iteration needs one forward run and
    not a search over many. The Gauss-Newton step is damped where it would overshoot. A step that
    promises less than the share `tolerance` of the objective is the last.
    """
    prior, damping = np.diag(penalty.prior), 0.0
    roughness, weights = np.zeros(prior.shape), np.ones(trial.residual.size)
    for iteration in range(most_iterations):
        model = trial.model
        if weigh:
            weights = weigh(trial.residual)
        if penalty.follows_model or not iteration:
            form = penalty.roughness(model)
            roughness[: len(form), : len(form)] = form
        jacobian, residual = weights[:, None] * trial.jacobian, weights * trial.residual
        curvature = jacobian.T @ jacobian + prior
        search.update(jacobian, residual, model, curvature, roughness)
        smoothing = search.weight * roughness
        objective = _Objective(trial, weights, smoothing + prior, curvature + smoothing)
        descent = jacobian.T @ residual - objective.penalty @ model
        trial, damping, settled = objective.descend(descent, damping, tolerance)
        if settled:
            break
    return trial, weights, objective.penalty


@dataclass(frozen=True, eq=False)
class _Objective(Generic[Tried]):
    """Misfit plus penalty, around one trial."""

    trial: Tried
    weights: Floats
    penalty: Floats
    curvature: Floats

    def descend(
        self, descent: Floats, damping: float, tolerance: float
    ) -> tuple[Tried, float, bool]:
        """A step that lowers it, damped as in Marquardt's method for as long as that is needed.

        Returns the new trial, the damping for the next step, and whether nothing more is to gain.
        """
        model = self.trial.model
        before = self._cost(self.trial, model)
        enough = tolerance * before
        for _ in range(30):
            damped = self.curvature + damping * np.eye(model.size)
            step = lapack.dposv(damped, descent)[1]
            if np.abs(step).max() < _LONGEST_STEP:
                expected = step @ descent + damping * step @ step
                moved = np.minimum(np.maximum(model + step, LOG_BOUNDS[0]), LOG_BOUNDS[1])
                trial = self.trial.moved(moved)
                gain = before - self._cost(trial, moved)
                if gain > 0 or expected < enough:
                    settled = expected < enough and (
                        gain < 0.7 * expected or damping < 1e-3 * before
                    )
                    damping *= (
                        0.2 if gain > 0.6 * expected else 1.0 if gain > 0.25 * expected else 3.0
                    )
                    return trial if gain > 0 else self.trial, damping, settled
            damping = max(4 * damping, 2e-3 * before)
        return self.trial, damping, True

    def _cost(self, trial: Tried, model: Floats) -> float:
        residual = self.weights * trial.residual
        return float(residual @ residual + model @ self.penalty @ model)
