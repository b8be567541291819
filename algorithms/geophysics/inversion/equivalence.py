"""Equivalence limits: how far each quantity of a layered model can go while the data still fit.

Each quantity is pushed up and down, with all other parameters free to make up for it, until the
sum of squared residuals has grown by 1.96². That is the 95% profile-likelihood interval, and it
follows the curved valleys in which a covariance matrix fails.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Floats
from .appraisal import DEVIATIONS
from .layered import LayeredSolution
from .marquardt import Residuals, minimise
from .problem import FACTOR_SPREAD

__all__ = ["Equivalence", "Quantity", "equivalence_limits"]


# A quantity whose limits lie within this ratio counts as known.
_KNOWN_RATIO = 2.0
_MOST_PUSHES = 14

# The logarithm of a quantity and its gradient, for a model vector.
Quantity = Callable[[Floats], tuple[float, Floats]]


@dataclass(frozen=True, eq=False)
class Equivalence:
    """Each array has a row a layer above the half-space, and the lowest and highest value."""

    thickness_m: Floats
    bottom_m: Floats
    conductance_s: Floats
    transverse_resistance_ohmm2: Floats
    # For each of those layers: "conductance" or "transverse resistance" if only that is known.
    only_known: tuple[str, ...]


def equivalence_limits(solution: LayeredSolution) -> tuple[Floats, Equivalence]:
    """The limits of every resistivity (Ωm; a row a layer), and of everything else.

    They are profile-likelihood intervals: the extremes among the models found with
    χ² ≤ χ²min + 1.96². A poor fit first has its errors scaled up, until χ²min is the number of
    degrees of freedom. They hold for this number of layers only.

    Of a thin conductor the data may fix only the conductance S = h / ρ, and of a thin resistor in
    VES only the transverse resistance T = h ρ. Hersir and Björnsson (1991).
    """
    search, count = _Search(solution), solution.space.layers
    unit = np.eye(solution.model.size)
    of_resistivity, of_thickness = unit[:count], unit[count : 2 * count - 1]
    groups = [
        [_linear(row) for row in rows]
        for rows in (
            of_resistivity,
            of_thickness,
            of_thickness - of_resistivity[:-1],
            of_thickness + of_resistivity[:-1],
        )
    ]
    groups.append([search.bottom(layer) for layer in range(count - 1)])
    for quantity in (quantity for group in groups for quantity in group):
        search.push(quantity, 1)
        search.push(quantity, -1)
    resistivity, thickness, conductance, resistance, bottom = (
        np.exp([search.extremes(quantity) for quantity in group]).reshape(-1, 2) for group in groups
    )
    only_known = tuple(map(_only_known, resistivity, thickness, conductance, resistance))
    return resistivity, Equivalence(thickness, bottom, conductance, resistance, only_known)


def _linear(row: Floats) -> Quantity:
    return lambda model: (float(row @ model), row)


def _only_known(
    resistivity: Floats, thickness: Floats, conductance: Floats, resistance: Floats
) -> str:
    def width(limits: Floats) -> float:
        return float(np.log(limits[1] / limits[0]))

    separate = min(width(resistivity), width(thickness))
    for name, limits in (("conductance", conductance), ("transverse resistance", resistance)):
        if width(limits) < math.log(_KNOWN_RATIO) < separate and 2 * width(limits) < separate:
            return name
    return ""


class _Search:
    """Collects models that fit. Every limit is the extreme over all of them."""

    def __init__(self, solution: LayeredSolution) -> None:
        self._space, self._best = solution.space, solution.model
        residual = solution.weights * solution.trial.residual
        freedom = max(residual.size - self._best.size, 1)
        # A poor fit means errors larger than stated.
        self._weights = solution.weights / math.sqrt(max(1.0, float(residual @ residual) / freedom))
        self._prior = (np.arange(self._best.size) >= 2 * self._space.layers - 1) / FACTOR_SPREAD
        self._latest = (self._best, solution.trial)
        self._least = self._misfit(self._best).cost
        # Other minima may fit as well, with the layers in other roles.
        self._fitting = [self._best] + [
            rival
            for rival in solution.rivals
            if self._misfit(rival).cost <= self._least + DEVIATIONS**2
        ]

    def bottom(self, layer: int) -> Quantity:
        def quantity(model: Floats) -> tuple[float, Floats]:
            depths, jacobian = self._space.log_depths(model)
            return float(depths[layer]), jacobian[layer]

        return quantity

    def extremes(self, quantity: Quantity) -> tuple[float, float]:
        values = [quantity(model)[0] for model in self._fitting]
        return min(values), max(values)

    def push(self, quantity: Quantity, sign: int) -> None:
        """Step outwards from the furthest model known to fit, then close in on the limit."""
        inside = max(self._fitting, key=lambda model: sign * quantity(model)[0])
        longest, outside = 1.0, None
        for _ in range(_MOST_PUSHES):
            value, gradient = quantity(inside)
            direction, step = self._advance(inside, sign * gradient)
            step = min(step, longest)
            if outside is not None:
                step = min(step, 0.7 * sign * (outside - value))
            if step < 0.03 * abs(value - quantity(self._best)[0]) or step < 1e-4:
                return
            model, cost = self._fit_at(
                quantity, value + sign * step, inside + step * direction, step
            )
            reached = quantity(model)[0]
            if cost > self._least + 1.05 * DEVIATIONS**2:
                outside = reached
                continue
            self._fitting.append(model)
            if sign * (reached - value) < 0.2 * step:  # held by a bound
                return
            inside, longest = model, 2 * longest

    def _advance(self, model: Floats, gradient: Floats) -> tuple[Floats, float]:
        """The cheapest change that adds 1 to the quantity, and how much of it the data allow."""
        misfit = self._misfit(model)
        jacobian = misfit.jacobian()
        free = self._space.lowest < self._space.highest
        jacobian, gradient = jacobian * free, gradient * free
        inverse = np.linalg.inv(jacobian.T @ jacobian + 0.05 * np.eye(model.size))
        variance = gradient @ inverse @ gradient
        if variance <= 0:
            return gradient, 0.0
        descent = jacobian.T @ misfit.values
        slack = self._least + DEVIATIONS**2 - misfit.cost + descent @ inverse @ descent
        step = gradient @ inverse @ descent + np.sqrt(variance * max(slack, 0.0))
        return inverse @ gradient / variance, float(step)

    def _fit_at(
        self, quantity: Quantity, goal: float, start: Floats, step: float
    ) -> tuple[Floats, float]:
        """The best model in which the quantity has this value, and its misfit."""
        stiffness = 20 / step

        def evaluate(model: Floats) -> Residuals:
            misfit, (value, gradient) = self._misfit(model), quantity(model)
            return Residuals(
                np.append(misfit.values, stiffness * (goal - value)),
                lambda: np.vstack([misfit.jacobian(), stiffness * gradient]),
            )

        model, final = minimise(evaluate, start, self._space.lowest, self._space.highest, 0.1, 12)
        return model, final.cost - final.values[-1] ** 2

    def _misfit(self, model: Floats) -> Residuals:
        if model is not self._latest[0]:
            self._latest = (model, self._space.trial(model))
        trial = self._latest[1]
        return Residuals(
            np.concatenate([self._weights * trial.residual, -self._prior * model]),
            lambda: np.vstack([self._weights[:, None] * trial.jacobian, np.diag(self._prior)]),
        )
