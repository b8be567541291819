"""Uncertain numbers. Here P90 is the small case, which is exceeded nine times in ten."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats

__all__ = ["CASES", "CASE_TITLES", "EXCEEDED", "Spread"]

CASES, EXCEEDED = ("P90", "P50", "P10"), np.array([0.9, 0.5, 0.1])
CASE_TITLES = dict(zip(CASES, ("Small case (P90)", "Middle case (P50)", "Large case (P10)")))
_P90_TO_P10 = 2 * float(ndtri(0.9))  # in standard deviations


@dataclass(frozen=True)
class Spread:
    """One number is fixed. Two are the P90 and P10 of a lognormal distribution. Three are the
    least, likeliest and greatest of a triangular one.
    """

    numbers: tuple[float, ...]

    @classmethod
    def of(cls, *numbers: float) -> Spread:
        return cls(tuple(map(float, numbers)))

    def exceeded(self, chance: Floats | float) -> Floats:
        """The value that is exceeded with this chance."""
        below = 1 - np.asarray(chance, float)
        if len(self.numbers) < 3:
            middle, deviation = self.lognormal
            return np.exp(middle + deviation * ndtri(below))
        least, likeliest, most = self.numbers
        width = most - least
        return np.where(
            below * width < likeliest - least,
            least + np.sqrt(below * width * (likeliest - least)),
            most - np.sqrt((1 - below) * width * (most - likeliest)),
        )

    @property
    def cases(self) -> Floats:
        """P90, P50 and P10."""
        return self.exceeded(EXCEEDED)

    @property
    def lognormal(self) -> tuple[float, float]:
        """μ = (ln P90 + ln P10) / 2 and σ = (ln P10 − ln P90) / 2.563, of the logarithm."""
        ends = self.numbers if len(self.numbers) < 3 else self.cases
        low, high = math.log(ends[0]), math.log(ends[-1])
        return (low + high) / 2, (high - low) / _P90_TO_P10

    @property
    def mean(self) -> float:
        """Of a lognormal, exp(μ + σ²/2)."""
        if len(self.numbers) == 3:
            return sum(self.numbers) / 3
        middle, deviation = self.lognormal
        return math.exp(middle + deviation**2 / 2)

    def times(self, other: Spread) -> Spread:
        """The product of independent lognormals: their μ add, and so do their σ²."""
        (first, one), (second, another) = self.lognormal, other.lognormal
        half = math.hypot(one, another) * _P90_TO_P10 / 2
        return Spread.of(math.exp(first + second - half), math.exp(first + second + half))
