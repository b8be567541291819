"""Limited-memory BFGS, for a misfit plus a damping that may change on the way."""

from __future__ import annotations

from collections import deque
from typing import Callable

import numpy as np

from ..arrays import Floats

__all__ = ["QuasiNewton"]


class QuasiNewton:
    """Directions for Φ(u) + λ |u|², by the two-loop recursion.

    It remembers the change of Φ's own gradient over each step, so its memory holds for any λ.
    `easing` is a first guess at the inverse Hessian, up to a factor.
    """

    def __init__(self, easing: Callable[[Floats], Floats], memory: int = 40) -> None:
        self._easing = easing
        self._pairs: deque[tuple[Floats, Floats]] = deque(maxlen=memory)

    @property
    def is_empty(self) -> bool:
        return not self._pairs

    def forget(self) -> None:
        self._pairs.clear()

    def rescale(self, factor: float) -> None:
        """For a Φ that has become about this many times as large."""
        for _, change in self._pairs:
            change *= factor

    def learn(self, step: Floats, change: Floats) -> None:
        if step @ change > 1e-4 * np.linalg.norm(step) * np.linalg.norm(change):
            self._pairs.append((step, change))

    def direction(self, gradient: Floats, damping: float) -> Floats:
        """`gradient` is that of the whole sum. With no memory it is the steepest descent."""
        pairs = [(step, change + 2 * damping * step) for step, change in self._pairs]
        direction, shares = -gradient, []
        for step, change in reversed(pairs):
            shares.append(step @ direction / (step @ change))
            direction -= shares[-1] * change
        direction = self._easing(direction)
        for step, change in pairs[-1:]:
            direction *= step @ change / (change @ self._easing(change))
        for (step, change), share in zip(pairs, reversed(shares)):
            direction += (share - change @ direction / (step @ change)) * step
        return direction
