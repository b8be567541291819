"""The MT data of a survey, as they were measured: a row a site and period, in its own axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Complexes, Flags, Floats, Indices
from ..soundings.mt import LARGEST_RELATIVE_ERROR, MtSounding, apparent_resistivity
from .period_mesh import skin_depth_m

__all__ = ["Floors", "SurveyData", "spline_weights"]

_LARGEST_TIPPER_ERROR = 0.3


@dataclass(frozen=True)
class Floors:
    """The least errors: a share of √|Zxy Zyx| for the impedance, and a plain one for the tipper."""

    impedance: float = 0.05
    tipper: float = 0.03


@dataclass(frozen=True, eq=False)
class SurveyData:
    """`observed` and `error` are (rows, 3, 2): the impedance in (mV/km)/nT over the tipper.

    What is masked, missing or mere noise is NaN. `azimuth_deg` (rows, 2) is that of the x axis of
    each, from the mesh's north. `index` is the row's place in its own sounding.
    """

    site: Indices
    index: Indices
    period_s: Floats
    observed: Complexes
    error: Floats
    azimuth_deg: Floats
    site_count: int

    @classmethod
    def of(cls, soundings: Sequence[MtSounding], north_deg: float) -> SurveyData:
        """`north_deg` is the azimuth of true north on the mesh."""

        def joined(name: str) -> Any:
            return np.concatenate([getattr(one, name) for one in soundings])

        observed = np.hstack([joined("impedance"), joined("tipper")[:, None]])
        error = np.hstack([joined("impedance_error"), joined("tipper_error")[:, None]])
        error, size = np.nan_to_num(error), _size(observed)
        limit = np.column_stack(
            [*[LARGEST_RELATIVE_ERROR * size] * 2, 0 * size + _LARGEST_TIPPER_ERROR]
        )
        is_used = (error < limit[..., None]) & ~joined("masked")[:, None, None]
        is_used[:, 2] &= np.any(observed[:, 2] != 0, axis=1, keepdims=True)  # zeros stand for none
        diagonal = np.any(observed[:, [0, 1], [0, 1]] != 0, axis=1, keepdims=True)
        is_used[:, [0, 1], [0, 1]] &= diagonal | (error[:, [0, 1], [0, 1]] > 0)
        azimuth = np.column_stack([joined("rotation_deg"), joined("tipper_rotation_deg")])
        whole = cls(
            np.repeat(np.arange(len(soundings)), [one.size for one in soundings]),
            np.concatenate([np.arange(one.size) for one in soundings]),
            joined("period_s"),
            np.where(is_used, observed, np.nan),
            error,
            np.nan_to_num(azimuth) + north_deg,
            len(soundings),
        )
        return whole.only(np.isfinite(whole.size))

    def only(self, rows: Flags) -> SurveyData:
        names = ("site", "index", "period_s", "observed", "error", "azimuth_deg")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def between(self, shortest_s: float, longest_s: float) -> SurveyData:
        return self.only((self.period_s > 0.999 * shortest_s) & (self.period_s < 1.001 * longest_s))

    @cached_property
    def is_used(self) -> Flags:
        return np.isfinite(self.observed)

    @cached_property
    def size(self) -> Floats:
        """√|Zxy Zyx|."""
        return _size(self.observed)

    @property
    def rho_a_ohmm(self) -> Floats:
        return apparent_resistivity(self.period_s, self.size)

    def skin_depths_m(self, period_s: float, percentiles: Sequence[float]) -> Floats:
        """Over the sites, by their apparent resistivity near a period."""
        apart = np.abs(np.log(self.period_s / period_s))
        near = self.rho_a_ohmm[apart <= apart.min() + 0.6]
        return skin_depth_m(np.percentile(near, percentiles), period_s)

    def floored(self, floors: Floors) -> Floats:
        least = np.column_stack(
            [*[floors.impedance * self.size] * 2, 0 * self.size + floors.tipper]
        )
        return np.maximum(self.error, least[..., None])

    @cached_property
    def turns(self) -> tuple[Floats, Floats]:
        """L (rows, 3, 3) and R (rows, 3, 2, 2), which take a response to the site's own axes.

        Row i of it there is (L · response)[i] · R[i]: Z′ = R Z Rᵀ and T′ = T Rᵀ.
        """
        angle = np.radians(self.azimuth_deg[:, [0, 0, 1]])
        cos, sin = np.cos(angle), np.sin(angle)
        right = np.stack([cos, -sin, sin, cos], axis=-1).reshape(-1, 3, 2, 2)
        left = np.tile(np.eye(3), (len(angle), 1, 1))
        left[:, :2, :2] = right[:, 0].transpose(0, 2, 1)
        return left, right

    def by_site(self, values: Floats) -> Floats:
        """The sum of each site's rows."""
        total = np.zeros((self.site_count, *values.shape[1:]), values.dtype)
        present, starts = np.unique(self.site, return_index=True)
        total[present] = np.add.reduceat(values, starts)
        return total

    def scatter(self) -> Floors:
        """The noise that the curves themselves show, by their third differences in period."""
        scaled = self.observed.copy()
        scaled[:, :2] = np.log(np.abs(scaled[:, [0, 1], [1, 0]]))[..., None]
        steps = np.abs(np.diff(scaled.real, 3, axis=0))[self.site[3:] == self.site[:-3]]
        found = [part[np.isfinite(part)] for part in (steps[:, :2], steps[:, 2])]
        # A third difference has twenty times the variance, and a median of 0.674 deviations.
        return Floors(*(float(np.median(one)) / 3.02 if one.size else 0.0 for one in found))


def _size(observed: Complexes) -> Floats:
    size = np.sqrt(np.abs(observed[:, 0, 1] * observed[:, 1, 0]))
    return np.where(size > 0, size, np.nan)


def spline_weights(solved_s: Floats, wanted_s: Floats) -> Floats:
    """(wanted, solved, 3, 1): what takes responses at some periods to others between them.

    A cubic spline in ln T, of Z √T and of the tipper. Both are smooth, as the fields diffuse.
    """
    if solved_s.size == 1:
        weights = np.ones((wanted_s.size, 1))
    else:
        weights = CubicSpline(np.log(solved_s), np.eye(solved_s.size))(np.log(wanted_s))
    scaled = weights * np.sqrt(solved_s / wanted_s[:, None])
    return np.stack([scaled, scaled, weights], axis=-1)[..., None]
