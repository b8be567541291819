"""Any list of terms as one least-squares problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from ..forward.response import Response
from .terms import Term

# The expected size of an ln factor. It decides only where the data say nothing of the factor.
FACTOR_SPREAD = 1.0


class Problem:
    """The soundings of one site. `interrupt` is called at every trial, and raises to stop."""

    def __init__(self, terms: Sequence[Term], interrupt: Callable[[], None] = lambda: None) -> None:
        self.terms = tuple(terms)
        self.observed = np.concatenate([term.observed for term in terms])
        self.error = np.concatenate([term.error for term in terms])
        self.data_ends = np.cumsum([term.observed.size for term in terms])
        self.factor_ends = np.cumsum([term.factor_columns.shape[1] for term in terms])
        self.factor_count = int(self.factor_ends[-1])
        self.factor_columns = np.zeros((self.observed.size, self.factor_count))
        for term, row, column in zip(terms, self.data_ends, self.factor_ends):
            rows, columns = term.factor_columns.shape
            self.factor_columns[row - rows : row, column - columns : column] = term.factor_columns
        self._interrupt = interrupt

    def trial(self, earth: LayeredEarth, log_factors: Floats) -> Trial:
        self._interrupt()
        responses = [term.predict(earth) for term in self.terms]
        predicted = np.concatenate([response.values for response in responses])
        residual = (self.observed - predicted - self.factor_columns @ log_factors) / self.error
        return Trial(self, earth, log_factors, residual, responses)


@dataclass(frozen=True, eq=False)
class Trial:
    """A model and how it fits. Residuals are observed less predicted, in errors."""

    problem: Problem
    earth: LayeredEarth
    log_factors: Floats
    residual: Floats
    responses: list[Response]

    @property
    def rms(self) -> float:
        return root_mean_square(self.residual)

    @cached_property
    def jacobian(self) -> Floats:
        """Change of the prediction, in errors, with each ln ρ, ln h and ln factor."""
        of_earth = np.concatenate([response.jacobian() for response in self.responses])
        both = np.concatenate([of_earth, self.problem.factor_columns], axis=1)
        return both / self.problem.error[:, None]

    @property
    def jacobian_of_fixed_layers(self) -> Floats:
        """The Jacobian without its columns of thickness."""
        count = self.earth.resistivity_ohmm.size
        return np.concatenate([self.jacobian[:, :count], self.jacobian[:, 2 * count - 1 :]], axis=1)


def root_mean_square(values: Floats) -> float:
    return float(np.sqrt(values @ values / values.size))
