"""Models of a few layers with free thicknesses.

Marquardt's method finds only the nearest minimum, so each number of layers is started in
several ways: from the smooth model cut into blocks, and from the best model of one layer fewer
with each of its layers split in turn, or a thin one put in.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from ..arrays import Floats
from ..earth import LayeredEarth
from ..errors import InputError
from .blocking import blocked, insert_thin_layers, split_each_layer
from .marquardt import Residuals, minimise
from .problem import FACTOR_SPREAD, Problem, Trial, root_mean_square
from .robust import robust_weights
from .settings import RESISTIVITY_BOUNDS_OHMM, THICKNESS_BOUNDS_M, Limits, Settings
from .smooth_layers import SmoothSolution

__all__ = ["MOST_LAYERS", "LayeredSolution", "LayeredSpace", "invert_layered", "stated_layers"]


MOST_LAYERS = 10
# A weak pull towards the start, in ln units, keeps what the data cannot see from drifting away.
_DRIFT = 5.0


@dataclass(frozen=True, eq=False)
class LayeredSpace:
    """The vector [ln ρ, ln h, ln factors] of a model, with its bounds."""

    problem: Problem
    layers: int
    lowest: Floats
    highest: Floats

    @classmethod
    def bounded(cls, problem: Problem, layers: int, settings: Settings | None) -> LayeredSpace:
        """With the user's limits, where `settings` is given."""
        ends: list[tuple[float, float]] = []
        for count, widest, limits in (
            (layers, RESISTIVITY_BOUNDS_OHMM, settings.resistivity_limits if settings else ()),
            (layers - 1, THICKNESS_BOUNDS_M, settings.thickness_limits if settings else ()),
        ):
            for limit in (*limits, *[Limits()] * count)[:count]:
                highest = limit.highest if limit.highest < np.inf else max(widest[1], limit.lowest)
                ends.append((limit.lowest or min(widest[0], highest), highest))
        ends += [(1e-3, 1e3)] * problem.factor_count
        lowest, highest = np.log(ends).T
        return cls(problem, layers, lowest, highest)

    def vector(self, earth: LayeredEarth, log_factors: Floats) -> Floats:
        """Of an earth and its factors, brought within the bounds."""
        values = np.log(np.concatenate([earth.resistivity_ohmm, earth.thickness_m]))
        return np.clip(np.concatenate([values, log_factors]), self.lowest, self.highest)

    def trial(self, model: Floats) -> Trial:
        count, values = self.layers, np.exp(model)
        earth = LayeredEarth(values[:count], values[count : 2 * count - 1])
        return self.problem.trial(earth, model[2 * count - 1 :])

    def log_depths(self, model: Floats) -> tuple[Floats, Floats]:
        """ln depth of each boundary, and its Jacobian."""
        thickness = np.exp(model[self.layers : 2 * self.layers - 1])
        depth = np.cumsum(thickness)
        jacobian = np.zeros((depth.size, model.size))
        jacobian[:, self.layers : 2 * self.layers - 1] = np.tril(thickness / depth[:, None])
        return np.log(depth), jacobian


@dataclass(frozen=True, eq=False)
class LayeredSolution:
    """`rivals` are the model vectors that the other starts led to."""

    space: LayeredSpace
    trial: Trial
    weights: Floats
    cost: float
    rivals: tuple[Floats, ...] = ()

    @property
    def model(self) -> Floats:
        return self.space.vector(self.trial.earth, self.trial.log_factors)


def stated_layers(settings: Settings) -> int:
    """The number of layers that the settings name or imply; 0 if they leave it open."""
    counts = {
        "the number of layers": settings.layers,
        "the starting resistivities": len(settings.start_resistivity_ohmm),
        "the limits on resistivity": len(settings.resistivity_limits),
        "the starting thicknesses": len(settings.start_thickness_m),
        "the limits on thickness": len(settings.thickness_limits),
    }
    stated = {name: count + ("thick" in name) for name, count in counts.items() if count}
    if len(set(stated.values())) > 1:
        listed = ", ".join(f"{count} by {name}" for name, count in stated.items())
        raise InputError(
            f"The layers are counted differently: {listed}. The last has no thickness."
        )
    return max(stated.values(), default=0)


def invert_layered(smooth: SmoothSolution, doi_m: float, settings: Settings) -> LayeredSolution:
    """Marquardt inversion for ln ρ and ln h: the stated number of layers, or the fewest that fit.

    It minimises χ², with any `Damping` and a weak pull towards the start. A model fits if χ² is
    within the 95% point of its distribution times the target RMS squared, or if its RMS is as low
    as the smooth model's. If none does, the fewest layers within 10% of the least cost are taken.
    Marquardt (1963).
    """
    problem, wanted = smooth.trial.problem, stated_layers(settings)
    if settings.start_resistivity_ohmm or settings.start_thickness_m:
        guess = blocked(smooth.trial.earth, doi_m, wanted)
        start = LayeredEarth(
            np.array(settings.start_resistivity_ohmm or guess.resistivity_ohmm),
            np.array(settings.start_thickness_m or guess.thickness_m),
        )
        space = LayeredSpace.bounded(problem, wanted, settings)
        model = space.vector(start, smooth.trial.log_factors)
        return _polished(_descend(space, model, smooth.weights, settings), settings)
    most = wanted or min(MOST_LAYERS, max(1, (problem.observed.size - problem.factor_count) // 2))
    solutions = []
    for solution in _growing(smooth, doi_m, most, settings):
        solutions.append(solution)
        if not wanted and _fits(solution, smooth, settings.target_rms):
            return _polished(solution, settings)
    if not wanted:
        least = min(solution.cost for solution in solutions)
        solutions = [next(s for s in solutions if s.cost <= 1.1 * least)]
    return _polished(solutions[-1], settings)


def _growing(
    smooth: SmoothSolution, doi_m: float, most: int, settings: Settings
) -> Iterator[LayeredSolution]:
    """The best model found of one layer, of two, and so on."""
    best = None
    for layers in range(1, most + 1):
        space = LayeredSpace.bounded(
            smooth.trial.problem, layers, settings if layers == most else None
        )
        earths = [blocked(smooth.trial.earth, doi_m, layers)]
        earths += split_each_layer(best.trial.earth, smooth.trial.earth, doi_m) if best else []
        earths += insert_thin_layers(best.trial.earth, doi_m) if best and layers == most else []
        starts = [space.vector(earth, smooth.trial.log_factors) for earth in earths]
        # A few steps from each start show which of them deserve the rest.
        begun = [_descend(space, start, smooth.weights, settings, 6) for start in starts]
        begun.sort(key=lambda solution: solution.cost)
        finished = [_descend(space, s.model, smooth.weights, settings) for s in begun[:3]]
        best = min(finished, key=lambda solution: solution.cost)
        yield replace(best, rivals=tuple(solution.model for solution in finished + begun[3:]))


def _fits(solution: LayeredSolution, smooth: SmoothSolution, target_rms: float) -> bool:
    """Whether the misfit is what noise would give, or as low as the smooth model's."""
    residual = solution.weights * solution.trial.residual
    freedom = max(residual.size - solution.space.lowest.size, 1)
    smooth_rms = root_mean_square(smooth.weights * smooth.trial.residual)
    by_chance = target_rms**2 * chdtri(freedom, 0.05)
    return bool(residual @ residual <= by_chance or root_mean_square(residual) <= smooth_rms)


def _polished(solution: LayeredSolution, settings: Settings) -> LayeredSolution:
    """The same minimum, with outliers judged by this model and not by the smooth one."""
    for _ in range(3 if settings.robust else 0):
        weights = robust_weights(solution.trial.residual)
        if np.allclose(weights, solution.weights, atol=0.02):
            break
        again = _descend(solution.space, solution.model, weights, settings)
        solution = replace(again, rivals=solution.rivals)
    return solution


def _descend(
    space: LayeredSpace, start: Floats, weights: Floats, settings: Settings, iterations: int = 80
) -> LayeredSolution:
    of_earth = np.arange(start.size) < 2 * space.layers - 1
    centre, pull = start * of_earth, np.where(of_earth, 1 / _DRIFT, 1 / FACTOR_SPREAD)

    def evaluate(model: Floats) -> Residuals:
        trial = space.trial(model)
        rough, rough_jacobian = _damped(space, model, settings)
        return Residuals(
            np.concatenate([weights * trial.residual, -rough, pull * (centre - model)]),
            lambda: np.vstack([weights[:, None] * trial.jacobian, rough_jacobian, np.diag(pull)]),
        )

    model, final = minimise(evaluate, start, space.lowest, space.highest, iterations=iterations)
    without_pull = final.values[: -start.size]
    return LayeredSolution(space, space.trial(model), weights, float(without_pull @ without_pull))


def _damped(space: LayeredSpace, model: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """The weighted differences of ln ρ and ln depth, and their Jacobian."""
    damping = settings.damping
    values, jacobians = [np.zeros(0)], [np.zeros((0, model.size))]
    for weight, order, of_depth in (
        (damping.resistivity_first, 1, False),
        (damping.resistivity_second, 2, False),
        (damping.depth_first, 1, True),
        (damping.depth_second, 2, True),
    ):
        if weight:
            own = (model[: space.layers], np.eye(space.layers, model.size))
            series, jacobian = space.log_depths(model) if of_depth else own
            values.append(np.sqrt(weight) * np.diff(series, order))
            jacobians.append(np.sqrt(weight) * np.diff(jacobian, order, axis=0))
    return np.concatenate(values), np.concatenate(jacobians)
