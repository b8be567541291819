"""How well a 3D response fits a survey, with each site's galvanic distortion at its best."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from .data import Floors, SurveyData, spline_weights

__all__ = ["Comparison", "Gains", "Misfit"]

# The mean square, in errors, at which a datum's loss turns from a parabola to a line.
_KNEE = 4.0
_GAUSSIAN_LOSS = 0.9  # the mean loss of a datum whose noise is just its error
# The expected twist, shear and anisotropy, and the expected size of ln gain.
_SKEW_SPREAD, _GAIN_SPREAD = 0.15, 0.25
_PASSES = 4


@dataclass(frozen=True, eq=False)
class Gains:
    """What is known of each site's √(static shift) beforehand, and its relative error."""

    gain: Floats
    spread: Floats

    @classmethod
    def of(cls, shift: Floats, error: Floats) -> Gains:
        """Sites whose shift is NaN are expected to be like the others, or else to have none."""
        known = np.isfinite(shift)
        usual = np.exp(np.log(shift[known]).sum() / (known.sum() + 3))
        return cls(np.sqrt(np.where(known, shift, usual)), np.where(known, error / 2, _GAIN_SPREAD))


@dataclass(frozen=True, eq=False)
class Comparison:
    """`predicted` and `residual` are laid out as the data are; the residual is in errors.

    `distortion` is (sites, 2, 2), in the mesh's axes. `slope` is that of the `loss` by the
    response, as `PeriodSolver.gradient` takes it. A site's `typical` misfit is its RMS with the
    outliers tamed.
    """

    predicted: Complexes
    residual: Complexes
    distortion: Floats
    loss: float
    slope: Complexes
    counts: Floats
    rms: Floats
    typical: Floats

    @property
    def static_shift(self) -> Floats:
        """What multiplies the determinant's apparent resistivity."""
        return np.abs(np.linalg.det(self.distortion))

    def overall(self, values: Floats, weights: Floats | float = 1.0) -> float:
        """One root mean square of the sites' own."""
        shares = self.counts * weights
        return float(np.sqrt(np.sum(shares * np.nan_to_num(values) ** 2) / shares.sum()))


class Misfit:
    """Galvanic distortion is Z_observed = C Z, with a real 2 × 2 matrix C for each site.

    C is linear, so it is solved anew for every response (variable projection), with a pull towards
    the gain that is expected. The tipper is not distorted. The loss is the pseudo-Huber function

        Σ 4c (√(1 + q / c) − 1),  q = |residual|² / 2

    which is χ² for good data, and grows only as the size of a wild residual.
    """

    def __init__(self, data: SurveyData, solved_s: Floats, gains: Gains, floors: Floors) -> None:
        self.data, self.floors = data, floors
        self._spline = spline_weights(solved_s, data.period_s)
        self._inverse = np.where(data.is_used, 1 / data.floored(floors), 0)
        self._observed = np.nan_to_num(data.observed)
        self._counts = 2 * data.by_site(data.is_used.sum(axis=(1, 2)))
        self._expected = gains.gain[:, None] * np.eye(2).ravel()
        trace = np.outer(np.eye(2), np.eye(2)) / 2
        pull = trace / (2 * gains.spread[:, None, None] ** 2) + (np.eye(4) - trace) / (
            2 * _SKEW_SPREAD**2
        )
        self._pull = pull / gains.gain[:, None, None] ** 2

    def at_rows(self, response: Complexes) -> Complexes:
        """At each datum's own period; undistorted, and in the mesh's axes."""
        return np.sum(self._spline * response.swapaxes(0, 1)[self.data.site], axis=1)

    def compare(self, response: Complexes, site_weights: Floats | None = None) -> Comparison:
        """With a response (periods, sites, 3, 2)."""
        data, (left, right) = self.data, self.data.turns
        turned = (self.at_rows(response)[:, :, None] @ right)[:, :, 0]
        found = self._distortion(turned)
        mixing = left.copy()
        mixing[:, :2, :2] = left[:, :2, :2] @ found.reshape(-1, 2, 2)[data.site]
        predicted = mixing @ turned
        residual = (predicted - self._observed) * self._inverse
        square = np.abs(residual) ** 2
        growth = np.sqrt(1 + square / (2 * _KNEE))
        losses = data.by_site(4 * _KNEE * (growth - 1).sum(axis=(1, 2)))
        off = found - self._expected
        weights = np.ones(data.site_count) if site_weights is None else site_weights
        loss = weights @ (losses + np.einsum("si,sij,sj->s", off, self._pull, off))
        slope = 2 * weights[data.site, None, None] * residual.conj() * self._inverse / growth
        slope = (right @ (mixing.transpose(0, 2, 1) @ slope)[..., None])[..., 0]
        counts = np.where(self._counts > 0, self._counts, np.nan)
        return Comparison(
            predicted,
            np.where(data.is_used, residual, np.nan),
            found.reshape(-1, 2, 2),
            float(loss),
            data.by_site(self._spline * slope[:, None]).swapaxes(0, 1),
            self._counts,
            np.sqrt(data.by_site(square.sum(axis=(1, 2))) / counts),
            np.sqrt(losses / counts / _GAUSSIAN_LOSS),
        )

    def _distortion(self, turned: Complexes) -> Floats:
        """By iteratively reweighted least squares: (sites, 4)."""
        data, inverse = self.data, self._inverse[:, :2]
        basis = np.einsum("ria,rbj->rijab", data.turns[0][:, :2, :2], turned[:, :2])
        basis = (basis * inverse[..., None, None]).reshape(-1, 4, 4)
        wanted = (self._observed[:, :2] * inverse).reshape(-1, 4, 1)
        both, found = np.concatenate([basis, wanted], axis=2), self._expected[..., None]
        for _ in range(_PASSES):
            square = np.abs(basis @ found[data.site] - wanted) ** 2
            weighted = basis.conj() / np.sqrt(1 + square / (2 * _KNEE))
            sums = data.by_site((weighted.transpose(0, 2, 1) @ both).real)
            found = np.linalg.solve(
                sums[..., :4] + self._pull, sums[..., 4:] + self._pull @ self._expected[..., None]
            )
        return found[..., 0]
