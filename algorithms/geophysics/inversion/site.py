"""The inversion of one site, from its stations to its model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..arrays import Flags, Floats
from ..earth import LayeredEarth
from ..errors import InputError
from ..soundings.mt import MtSounding
from ..soundings.station import Station
from ..soundings.tem import TemSounding
from .appraisal import depth_of_investigation, smooth_range
from .equivalence import equivalence_limits
from .layered import invert_layered
from .model import SiteModel
from .mt_term import chosen_curve, mt_term
from .problem import FACTOR_SPREAD, Problem, Trial, root_mean_square
from .robust import outliers, robust_weights
from .settings import Corrections, Settings
from .smooth_layers import SmoothSolution, invert_smooth
from .status import describe, why_unusable
from .tem_term import tem_term
from .terms import Term
from .ves_term import coast_correction, ves_term

__all__ = ["FEWEST_DATA", "Site", "check_usable", "unsolved", "usable_data"]


FEWEST_DATA = 3


class Site:
    """Stations that are inverted together. Raises InputError if one has too few usable data."""

    def __init__(
        self,
        stations: Sequence[Station],
        settings: Settings,
        corrections: Mapping[str, Corrections] | None = None,
        interrupt: Callable[[], None] = lambda: None,
    ) -> None:
        self.stations, self.settings = tuple(stations), settings
        self._corrections = [(corrections or {}).get(s.station_id, Corrections()) for s in stations]
        for station, known in zip(stations, self._corrections):
            check_usable(station, settings, known)
        self._known_shift, self._shift_source = math.nan, ""
        self.problem = Problem(list(map(self._term, stations, self._corrections)), interrupt)

    def smooth_solution(self) -> SmoothSolution:
        """Occam's inversion of all its soundings together."""
        layers = 0 if self.settings.layered else self.settings.layers
        return invert_smooth(self.problem, self.settings, layers)

    def model(self, smooth: SmoothSolution) -> SiteModel:
        """The final model. A layered one starts from the smooth one, and takes its reach."""
        doi_m = depth_of_investigation(smooth)
        if self.settings.layered:
            solution = invert_layered(smooth, doi_m, self.settings)
            limits, equivalence = equivalence_limits(solution)
            model = replace(
                self._fitted(solution.trial, solution.weights),
                kind="layered",
                resistivity_range_ohmm=limits,
                equivalence=equivalence,
            )
        else:
            model = replace(
                self._fitted(smooth.trial, smooth.weights),
                kind="blocky" if self.settings.blocky else "smooth",
                resistivity_range_ohmm=np.column_stack(smooth_range(smooth)),
            )
        model = replace(model, doi_m=doi_m)
        return replace(model, status=describe(model, self.stations, self.settings))

    def model_of(self, earth: LayeredEarth) -> SiteModel:
        """How a given earth fits, with the static shift and the other factors at their best."""
        problem = self.problem
        trial = problem.trial(earth, np.zeros(problem.factor_count))
        columns = problem.factor_columns / problem.error[:, None]
        weights, factors, residual = np.ones(trial.residual.size), trial.log_factors, trial.residual
        for _ in range(3):
            weighted = weights[:, None] * columns
            normal = weighted.T @ weighted + np.eye(factors.size) / FACTOR_SPREAD**2
            factors = np.linalg.solve(normal, weighted.T @ (weights * trial.residual))
            residual = trial.residual - columns @ factors
            weights = robust_weights(residual) if self.settings.robust else weights
        model = self._fitted(replace(trial, log_factors=factors, residual=residual), weights)
        return replace(model, status=describe(model, self.stations, self.settings))

    def _term(self, station: Station, known: Corrections) -> Term:
        sounding, settings = station.sounding, self.settings
        if isinstance(sounding, TemSounding):
            return tem_term(sounding, settings)
        if not isinstance(sounding, MtSounding):
            return ves_term(sounding, settings, coast_correction(sounding, known))
        others = [other.method for other in self.stations if other is not station]
        given = math.isfinite(known.static_shift)
        free = bool(others) and settings.solve_static_shift and not given
        self._shift_source = known.shift_source if given else others[0] if free else "none"
        self._known_shift = known.static_shift if given else 1.0
        return mt_term(chosen_curve(sounding, settings), settings, self._known_shift, free)

    def _fitted(self, trial: Trial, weights: Floats) -> SiteModel:
        problem, wild = self.problem, outliers(weights)
        curves = [
            curve
            for term, log_factors, outlier in zip(
                problem.terms,
                np.split(trial.log_factors, problem.factor_ends[:-1]),
                np.split(wild, problem.data_ends[:-1]),
            )
            for curve in term.curves(trial.earth, log_factors, outlier)
        ]
        shifts = [curve.factor[0] for curve in curves if curve.method == "MT"]
        return replace(
            unsolved(self.stations, ""),
            earth=trial.earth,
            rms=trial.rms,
            rms_without_outliers=root_mean_square(trial.residual[~wild]),
            static_shift=float(shifts[0]) if self._shift_source not in ("", "none") else math.nan,
            shift_source=self._shift_source,
            curves=tuple(curves),
            corrections=tuple(self._corrections),
        )


def usable_data(station: Station, settings: Settings, known: Corrections) -> Flags:
    """A flag for each gate, period or reading: whether the inversion takes it."""
    sounding = station.sounding
    if isinstance(sounding, MtSounding):
        return chosen_curve(sounding, settings).usable
    if isinstance(sounding, TemSounding):
        return sounding.usable
    return sounding.usable & np.isfinite(coast_correction(sounding, known))


def check_usable(station: Station, settings: Settings, known: Corrections) -> None:
    """Raise InputError, with the cause, if the station has too few data to invert."""
    usable, sounding = usable_data(station, settings, known), station.sounding
    if usable.sum() < FEWEST_DATA:
        raise InputError(
            f"{usable.sum()} of its {usable.size} data are usable and {FEWEST_DATA} are needed"
            f"{why_unusable(sounding, settings)}"
        )


def unsolved(stations: Sequence[Station], status: str) -> SiteModel:
    """The record of a site without a model."""
    first = stations[0]
    heights = [s.elevation_masl for s in stations if math.isfinite(s.elevation_masl)]
    return SiteModel(
        name=first.name,
        earth=None,
        kind="",
        easting_m=first.easting_m,
        northing_m=first.northing_m,
        elevation_masl=heights[0] if heights else math.nan,
        station_ids=tuple(station.station_id for station in stations),
        station_names=tuple(station.name for station in stations),
        methods=tuple(station.method for station in stations),
        status=status,
    )
