"""Occam's inversion: the smoothest model that fits (Constable, Parker and Constable, 1987).

The smoothing weight is chosen on the linearised problem, so an iteration needs one forward run
and not a search over many.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from ..arrays import Floats
from ..earth import LayeredEarth
from .problem import FACTOR_SPREAD, Problem, Trial
from .robust import robust_weights
from .settings import RESISTIVITY_BOUNDS_OHMM, Damping, Settings
from .smoothing import SmoothingSearch

LOG_BOUNDS = np.log(RESISTIVITY_BOUNDS_OHMM)
# With less smoothing than this, swings of the model stand in for the factors.
_LEAST_WEIGHT_FOR_FACTORS = 0.3
# A step that promises less than this share of the objective is the last.
_TOLERANCE = 0.01
_MOST_ITERATIONS = 40
_LONGEST_STEP = 2.5
# In a blocky model, steps of ln ρ below this size count as in a smooth one.
_BLOCKY_STEP = 0.03


@dataclass(frozen=True, eq=False)
class SmoothSolution:
    """`penalty` is the matrix of the quadratic form, in ln ρ, that was added to the misfit."""

    trial: Trial
    weights: Floats
    penalty: Floats

    def without_workings(self) -> SmoothSolution:
        """The same without the forward run's arrays, which are megabytes for TEM."""
        return replace(self, trial=replace(self.trial, responses=[]))


def starting_earth(problem: Problem, layers: int) -> LayeredEarth:
    """Layers spaced in log depth over the range that the data see, with their rough resistivity."""
    boundary = _boundaries(problem, layers)
    depth = np.log(np.concatenate([term.rough_depth_m for term in problem.terms]))
    rough = np.log(np.concatenate([term.rough_resistivity_ohmm for term in problem.terms]))
    apart = np.abs(np.log(np.append(boundary, boundary[-1]))[:, None] - depth)
    nearness = np.exp(-2 * (apart - apart.min(axis=1, keepdims=True)))
    start = np.clip(nearness @ rough / nearness.sum(axis=1), *LOG_BOUNDS)
    return LayeredEarth(np.exp(start), np.diff(boundary, prepend=0.0))


def _boundaries(problem: Problem, layers: int) -> Floats:
    """TEM resolves best, so at a joint site the depths that it sees get the finer layers."""
    ranges = {term.method: np.log(term.depth_range_m) for term in problem.terms}
    top = min(first for first, _ in ranges.values())
    bottom = max(top + np.log(10), *(last for _, last in ranges.values()))
    count = layers or (30 if set(ranges) in ({"TEM"}, {"VES"}) else 40)
    depth = np.linspace(top, bottom, 200)
    density = np.ones(depth.size)
    if "TEM" in ranges and len(ranges) > 1:
        # A bell, since an abrupt change of thickness would show in the roughness.
        middle, half = ranges["TEM"].mean(), np.ptp(ranges["TEM"]) / 2
        density += (4 if "VES" in ranges else 1.3) * np.exp(-(((depth - middle) / half) ** 2))
    passed = np.cumsum(density)
    return np.exp(np.interp(np.linspace(passed[0], passed[-1], count - 1), passed, depth))


def invert_smooth(problem: Problem, settings: Settings, layers: int = 0) -> SmoothSolution:
    trial = problem.trial(starting_earth(problem, layers), np.zeros(problem.factor_count))
    if problem.factor_count:
        # Smoothing up to the target would spend its slack on moving the factors. So they are
        # found with a closer fit, and then held.
        trial = _iterate(trial, settings, finding_factors=True).trial
    solution = _iterate(trial, settings)
    return _iterate(solution.trial, settings, blocky=True) if settings.blocky else solution


def _iterate(
    trial: Trial, settings: Settings, finding_factors: bool = False, blocky: bool = False
) -> SmoothSolution:
    count = trial.earth.resistivity_ohmm.size
    size = count + trial.log_factors.size * finding_factors
    prior = np.diag(np.where(np.arange(size) < count, 1e-9, FACTOR_SPREAD**-2))
    search = (
        SmoothingSearch(0.0, _LEAST_WEIGHT_FOR_FACTORS)
        if finding_factors
        else SmoothingSearch(settings.target_rms)
    )
    roughness, weights = np.zeros((size, size)), np.ones(trial.residual.size)
    steps, bends = _differences(trial.earth)
    damping = 0.0
    for iteration in range(_MOST_ITERATIONS):
        model = np.concatenate([np.log(trial.earth.resistivity_ohmm), trial.log_factors])[:size]
        if settings.robust:
            weights = robust_weights(trial.residual)
        if blocky or not iteration:
            shape = model[:count] if blocky else None
            roughness[:count, :count] = _roughness(steps, bends, settings.damping, shape)
        jacobian = weights[:, None] * trial.jacobian_of_fixed_layers[:, :size]
        residual = weights * trial.residual
        curvature = jacobian.T @ jacobian + prior
        search.update(jacobian, residual, model, curvature, roughness)
        smoothing = search.weight
        penalty = smoothing * roughness + prior
        objective = _Objective(trial, weights, penalty, model, curvature + smoothing * roughness)
        descent = jacobian.T @ residual - penalty @ model
        trial, damping, settled = objective.descend(descent, damping, 0.1 if blocky else 1.0)
        if settled:
            break
    return SmoothSolution(trial, weights, penalty[:count, :count])


@dataclass(frozen=True, eq=False)
class _Objective:
    """Misfit plus penalty, around one trial."""

    trial: Trial
    weights: Floats
    penalty: Floats
    model: Floats
    curvature: Floats

    def descend(
        self, descent: Floats, damping: float, tolerance: float
    ) -> tuple[Trial, float, bool]:
        """A step that lowers it, damped as in Marquardt's method for as long as that is needed.

        Returns the new trial, the damping for the next step, and whether nothing more is to gain.
        """
        before = self._cost(self.trial, self.model)
        enough = _TOLERANCE * tolerance * before
        for _ in range(30):
            damped = self.curvature + damping * np.eye(self.model.size)
            step = lapack.dposv(damped, descent)[1]
            if np.abs(step).max() < _LONGEST_STEP:
                expected = step @ descent + damping * step @ step
                moved = np.minimum(np.maximum(self.model + step, LOG_BOUNDS[0]), LOG_BOUNDS[1])
                trial = self._trial(moved)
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

    def _trial(self, model: Floats) -> Trial:
        earth = self.trial.earth
        count = earth.resistivity_ohmm.size
        resistivity, factors = model[:count], model[count:]
        return self.trial.problem.trial(
            LayeredEarth(np.exp(resistivity), earth.thickness_m),
            factors if factors.size else self.trial.log_factors,
        )

    def _cost(self, trial: Trial, model: Floats) -> float:
        residual = self.weights * trial.residual
        return float(residual @ residual + model @ self.penalty @ model)


def _differences(earth: LayeredEarth) -> tuple[Floats, Floats]:
    """Operators on ln ρ whose squares sum to ∫ (d ln ρ / d ln z)² d ln z, and likewise for d²."""
    ratios = np.diff(np.log(earth.top_m[1:]))
    spacing = np.convolve(np.concatenate([ratios[:1], ratios, ratios[-1:]]), [0.5, 0.5], "valid")
    slopes = np.diff(np.eye(spacing.size + 1), axis=0) / spacing[:, None]
    return slopes * np.sqrt(spacing)[:, None], np.diff(slopes, axis=0) / np.sqrt(ratios)[:, None]


def _roughness(
    steps: Floats, bends: Floats, damping: Damping, blocky_model: Floats | None
) -> Floats:
    """The quadratic form of the roughness. Only the ratio of the two weights matters."""
    first, second = damping.resistivity_first, damping.resistivity_second
    first, second = (first, second) if first or second else (1.0, 0.0)
    if blocky_model is not None:
        # Reweighting turns the sum of squared steps into the sum of √|step|, which prefers one
        # large step to several small ones.
        size = np.hypot(np.diff(blocky_model), _BLOCKY_STEP)
        steps = (size.mean() / size)[:, None] ** 0.75 * steps
    form = first * steps.T @ steps
    return (form + second * bends.T @ bends if second else form) / (first + second)
