"""Levenberg-Marquardt with bounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Floats

__all__ = ["Residuals", "minimise"]


_LONGEST_STEP = 1.5


@dataclass(frozen=True, eq=False)
class Residuals:
    """What is to be made small, and on demand the Jacobian of its negative."""

    values: Floats
    jacobian: Callable[[], Floats]

    @property
    def cost(self) -> float:
        return float(self.values @ self.values)


def minimise(
    evaluate: Callable[[Floats], Residuals],
    start: Floats,
    lowest: Floats,
    highest: Floats,
    tolerance: float = 0.01,
    iterations: int = 60,
) -> tuple[Floats, Residuals]:
    """Levenberg-Marquardt: the parameters with the least sum of squares, within bounds.

    Each step δ solves (JᵀJ + λI) δ = Jᵀr. λ grows after a step that fails, and falls after a good
    one. The parameters are logarithms, so one damping suits them all, and it is not scaled by the
    diagonal of JᵀJ. It finds the nearest minimum only. Levenberg (1944); Marquardt (1963).

    Equal bounds fix a parameter. It stops when a step promises less than `tolerance`, which grows
    in proportion to a sum above 30.
    """
    model = np.clip(start, lowest, highest)
    current = evaluate(model)
    damping = 1e-3 * current.cost + 1e-3
    for _ in range(iterations):
        jacobian = current.jacobian()
        descent = jacobian.T @ current.values
        free = ~(((model <= lowest) & (descent <= 0)) | ((model >= highest) & (descent >= 0)))
        if not free.any():
            break
        curvature, basis = np.linalg.eigh(jacobian[:, free].T @ jacobian[:, free])
        curvature, pull = np.maximum(curvature, 0), descent[free] @ basis
        enough = tolerance * max(1.0, current.cost / 30)
        if pull**2 @ (1 / (curvature + 0.02)) < enough:
            break
        while True:
            step = np.zeros(model.size)
            step[free] = basis @ (pull / (curvature + damping))
            if np.abs(step).max() <= _LONGEST_STEP:
                moved = np.clip(model + step, lowest, highest)
                candidate = evaluate(moved)
                if candidate.cost < current.cost:
                    break
            if damping > 1e12:
                return model, current
            damping *= 4
        gain, expected = current.cost - candidate.cost, pull**2 @ (1 / (curvature + damping))
        model, current = moved, candidate
        damping *= 0.2 if gain > 0.5 * expected else 1.0
        if gain < 0.1 * enough:
            break
    return model, current
