"""Any list of terms as one least-squares problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from ..forward.response import Response
from .terms import Term

__all__ = ["FACTOR_SPREAD", "Problem", "Trial", "root_mean_square"]


# The expected size of an ln factor. It decides only where the data say nothing of the factor.
FACTOR_SPREAD = 1.0


class Problem:
    """The soundings of one site. `interrupt` is called at every trial, and raises to stop.

    With several terms it is a joint inversion: one earth for all, and each datum weighted by its
    own error only. Errors are taken to be independent.
    """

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

    def roughened(self) -> Problem:
        """With each term's quicker prediction; itself if none has one."""
        if not any(term.predict_roughly for term in self.terms):
            return self
        terms = [replace(term, predict=term.predict_roughly or term.predict) for term in self.terms]
        return Problem(terms, self._interrupt)

    def trial(self, earth: LayeredEarth, log_factors: Floats) -> Trial:
        """One forward run, with residuals r = (observed - predicted - F `log_factors`) / error.

        F is `factor_columns`.
        """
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
        """The normalised misfit √(χ² / N), without robust weights. A fit to the errors gives 1."""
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
