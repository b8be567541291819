"""Many layers of fixed thickness, as smooth as their soundings allow."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from .occam import LOG_BOUNDS, Penalty, blocky_weights, smoothest
from .problem import FACTOR_SPREAD, Problem, Trial
from .robust import robust_weights
from .settings import Damping, Settings
from .smoothing import SmoothingSearch

__all__ = ["SmoothSolution", "invert_smooth", "starting_earth"]


# With less smoothing than this, swings of the model stand in for the factors.
_LEAST_WEIGHT_FOR_FACTORS = 0.3
_MOST_ROUGHNESS = 0.1  # of a datum's error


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
    """Occam's inversion in 1D, for ln ρ of layers whose thicknesses are fixed.

    The roughness is ∫ (d ln ρ / d ln z)² d ln z, mixed with the same of the second derivative if
    the settings ask for that. As an integral, it depends little on the number of layers. Constable,
    Parker and Constable (1987).

    It searches with rough predictions, and again if they prove too rough.
    """
    found = _search(problem.roughened(), settings, layers)
    if found.trial.problem is problem:
        return found
    exact = problem.trial(found.trial.earth, found.trial.log_factors)
    if np.abs(exact.residual - found.trial.residual).max() < _MOST_ROUGHNESS:
        # The rough Jacobian is ample for the ranges and the depth of investigation.
        return replace(found, trial=replace(exact, responses=found.trial.responses))
    return _search(problem, settings, layers)


def _search(problem: Problem, settings: Settings, layers: int) -> SmoothSolution:
    trial = problem.trial(starting_earth(problem, layers), np.zeros(problem.factor_count))
    if problem.factor_count:
        # Smoothing up to the target would spend its slack on moving the factors. So they are
        # found with a closer fit, and then held.
        trial = _iterate(trial, settings, finding_factors=True).trial
    solution = _iterate(trial, settings)
    return _iterate(solution.trial, settings, blocky=True) if settings.blocky else solution


@dataclass(frozen=True, eq=False)
class _Layers:
    """A trial whose first `size` unknowns are free: each ln ρ, and then any ln factors."""

    trial: Trial
    size: int

    @property
    def model(self) -> Floats:
        trial = self.trial
        return np.append(np.log(trial.earth.resistivity_ohmm), trial.log_factors)[: self.size]

    @property
    def residual(self) -> Floats:
        return self.trial.residual

    @property
    def jacobian(self) -> Floats:
        return self.trial.jacobian_of_fixed_layers[:, : self.size]

    def moved(self, model: Floats) -> _Layers:
        trial = self.trial
        resistivity, factors = np.split(model, [trial.earth.resistivity_ohmm.size])
        earth = LayeredEarth(np.exp(resistivity), trial.earth.thickness_m)
        return _Layers(
            trial.problem.trial(earth, factors if factors.size else trial.log_factors), self.size
        )


def _iterate(
    trial: Trial, settings: Settings, finding_factors: bool = False, blocky: bool = False
) -> SmoothSolution:
    count = trial.earth.resistivity_ohmm.size
    size = count + trial.log_factors.size * finding_factors
    search = (
        SmoothingSearch(0.0, _LEAST_WEIGHT_FOR_FACTORS)
        if finding_factors
        else SmoothingSearch(settings.target_rms)
    )
    steps, bends = _differences(trial.earth)
    penalty = Penalty(
        lambda model: _roughness(steps, bends, settings.damping, model[:count] if blocky else None),
        np.where(np.arange(size) < count, 1e-9, FACTOR_SPREAD**-2),
        blocky,
    )
    weigh = robust_weights if settings.robust else None
    tolerance = 0.001 if blocky else 0.01
    found, weights, form = smoothest(_Layers(trial, size), penalty, search, weigh, tolerance)
    return SmoothSolution(found.trial, weights, form[:count, :count])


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
        steps = blocky_weights(np.diff(blocky_model))[:, None] * steps
    form = first * steps.T @ steps
    return (form + second * bends.T @ bends if second else form) / (first + second)
