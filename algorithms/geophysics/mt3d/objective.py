"""What a 3D inversion minimises, but for the model's roughness."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from ..arrays import Complexes, Floats
from ..errors import InputError
from ..volumes.volume import Volume
from .data import Floors
from .design import Design, nearest_spacing_m
from .ground import Ground
from .mesh import middles
from .misfit import Comparison, Misfit
from .period import PeriodTask
from .periods import Periods
from .shallow import ShallowGround
from .smoothing import SmoothChange
from .survey import Partners

__all__ = ["Objective", "Trial"]

_FORWARD_TOLERANCE, _ADJOINT_TOLERANCE = 1e-3, 2e-2
# A cell is implausible beyond these, and beyond three times the range of apparent resistivity.
_PLAUSIBLE_OHMM, _PLAUSIBLE_FACTOR, _IMPLAUSIBLE_WEIGHT = (1.0, 3000.0), 3.0, 10.0


@dataclass(frozen=True, eq=False)
class Trial:
    """A model and its response. `by_change` is ∂σ by each cell's change.

    `prior_loss` is that of the shallow soundings and of implausible cells, and `prior_slope` its
    derivative by σ.
    """

    u: Floats
    conductivity: Floats
    by_change: Floats
    response: Complexes
    prior_loss: float
    prior_slope: Floats


class Objective:
    """The MT misfit, that of the shallow soundings, and a penalty on implausible cells.

    Sites tell a compact conductor between them only by its conductance. Smoothing costs it little,
    so it would shrink and sharpen until it met a limit. So ln σ beyond what the data make plausible
    costs its square.
    """

    def __init__(
        self, design: Design, ground: Ground, partners: Partners, start: Volume | None
    ) -> None:
        self.design, self.ground, self._gains = design, ground, partners.gains
        self.spacing_m = nearest_spacing_m(design.sites[:, :2])
        apparent = design.data.rho_a_ohmm / partners.gains.gain[design.data.site] ** 2
        low, self.half_space_ohmm, high = np.percentile(apparent, [2, 50, 98])
        self._plausible = -np.log(
            [
                max(high * _PLAUSIBLE_FACTOR, _PLAUSIBLE_OHMM[1]),
                min(low / _PLAUSIBLE_FACTOR, _PLAUSIBLE_OHMM[0]),
            ]
        ).astype("float32")
        self.smoothing = SmoothChange(ground, self._start(start), self.spacing_m)
        self._shallow = ShallowGround(ground, partners.places, partners.solutions)

    def _start(self, volume: Volume | None) -> Floats:
        """A volume where it is known, fading to a half-space within a few cells."""
        mesh, usual = self.ground.mesh, np.log(self.half_space_ohmm)
        if volume is None:
            return np.full(mesh.shape, np.exp(-usual))
        under = volume.under(mesh.plan.reshape(-1, 2))
        depth = self.ground.depth_m.reshape(-1, mesh.shape[2]).T
        levels = -depth if volume.by_depth else middles(mesh.elevation_m)[:, None]
        known = np.log(under.values(np.minimum(levels, under.ground_masl))).T.reshape(mesh.shape)
        if not (is_known := np.isfinite(known)).any():
            raise InputError("The starting model lies under none of the mesh. Check its position.")
        near = gaussian_filter(np.nan_to_num(known - usual), 1.5)
        near /= np.maximum(gaussian_filter(is_known.astype(float), 1.5), 0.3)
        return np.exp(-np.where(is_known, known, usual + near))

    @property
    def tasks(self) -> list[PeriodTask]:
        design, is_solid = self.design, self.ground.is_solid
        return [
            PeriodTask(float(period), design.mesh, is_solid, part, design.sites[:, :2])
            for period, part in zip(design.period_s, design.parts)
        ]

    def misfit(self, floors: Floors) -> Misfit:
        return Misfit(self.design.data, self.design.period_s, self._gains, floors)

    def trial(self, u: Floats, periods: Periods, tolerance: float = _FORWARD_TOLERANCE) -> Trial:
        conductivity, by_change = self.smoothing.model(u)
        loss, slope = self._shallow.compare(conductivity)
        known = np.maximum(conductivity, 1e-9)
        beyond = (np.log(known) - np.clip(np.log(known), *self._plausible)) * self.ground.is_rock
        loss += _IMPLAUSIBLE_WEIGHT * float(np.sum(beyond**2, dtype=float))
        slope += 2 * _IMPLAUSIBLE_WEIGHT * beyond / known
        return Trial(
            u, conductivity, by_change, periods.forward(conductivity, tolerance), loss, slope
        )

    def gradient(
        self, trial: Trial, fit: Comparison, periods: Periods, tolerance: float = _ADJOINT_TOLERANCE
    ) -> Floats:
        """Of the two losses by u. The trial must be the last one that the `periods` solved."""
        slope = periods.gradient(fit.slope, tolerance) + trial.prior_slope
        return self.smoothing.slope(slope * trial.by_change)
