"""What each method hands to the inversion: its data, its prediction and its free factors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Flags, Floats
from ..earth import LayeredEarth
from ..forward.response import Response

__all__ = ["FitCurve", "Term", "spread"]


@dataclass(frozen=True, eq=False)
class FitCurve:
    """One curve of a sounding beside the model's response, for plots and records.

    `abscissa` is time (s) for TEM, period (s) for MT and AB/2 (m) for VES. Values are apparent
    resistivity (Ωm; late-time for TEM) or phase (degrees). `observed` is as measured, and is to
    be divided by `factor`, the static shift or segment multiplier, to compare with `predicted`.
    """

    method: str
    label: str
    is_phase: bool
    abscissa: Floats
    observed: Floats
    error: Floats
    factor: Floats
    predicted: Floats
    used: Flags
    outlier: Flags

    @property
    def corrected(self) -> Floats:
        """What compares with the size of `predicted`."""
        return (self.observed if self.is_phase else np.abs(self.observed)) / self.factor

    @property
    def residual(self) -> Floats:
        """Observed less predicted, in errors."""
        value = self.corrected
        with np.errstate(divide="ignore", invalid="ignore"):
            misfit = (
                value - self.predicted
                if self.is_phase
                else np.log(value / np.abs(self.predicted)) * value
            )
            return misfit * self.factor / self.error

    def response_line(self, abscissa: Floats) -> tuple[Floats, Floats]:
        """Over the used data, broken where a VES curve steps back at a change of MN."""
        breaks = np.flatnonzero(np.diff(abscissa[self.used]) <= 0) + 1
        predicted = self.predicted if self.is_phase else np.abs(self.predicted)
        x, y = (np.insert(series[self.used], breaks, np.nan) for series in (abscissa, predicted))
        return x, y


@dataclass(frozen=True, eq=False)
class Term:
    """The usable data of one sounding, as logarithms or angles.

    A free factor, such as a static shift, adds its logarithm times its column of
    `factor_columns` to the prediction.
    """

    method: str
    observed: Floats
    error: Floats
    predict: Callable[[LayeredEarth], Response]
    factor_columns: Floats
    # A rough resistivity at a rough depth for each datum: the starting model.
    rough_depth_m: Floats
    rough_resistivity_ohmm: Floats
    # The first and last layer boundary that these data can use.
    depth_range_m: tuple[float, float]
    # From the final earth, the ln factors and the outliers among the data.
    curves: Callable[[LayeredEarth, Floats, Flags], list[FitCurve]]
    # Quicker than `predict`, and less exact.
    predict_roughly: Callable[[LayeredEarth], Response] | None = None


def spread(values: Flags, used: Flags) -> Flags:
    """Flags of the used data, laid out over all the data."""
    everywhere = np.zeros(used.size, dtype=bool)
    everywhere[used] = values
    return everywhere
