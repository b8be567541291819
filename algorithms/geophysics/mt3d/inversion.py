"""The search for the smoothest 3D model that fits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from enum import Enum

import numpy as np

from ..arrays import Floats
from .data import Floors
from .misfit import Comparison
from .objective import Objective, Trial
from .periods import Periods
from .quasi_newton import QuasiNewton

__all__ = ["Goal", "Inversion", "Iteration", "State", "Stop"]

# The mesh's own error is about this. The curves' scatter overstates their noise, as they also bend.
_LEAST_FLOORS, _OF_SCATTER = Floors(0.015, 0.01), 0.8
# Where the usual floors take more iterations than this, the mesh limits the fit, and not the noise.
_READILY_FITTED = 30
_MOST_CHANGE, _MOST_RETREATS = 1.5, 4  # of ln σ in one step
# The search has stalled once the misfit falls by less than this share in this many steps.
_STALL, _STALL_STEPS, _LEAST_SMOOTHING = 0.02, 6, 0.125
# A site cannot be fitted if it is this many times worse than the median one, and than the target.
_UNFITTED, _SETTLED = 2.5, 0.06


class Stop(Enum):
    REACHED = "reached"
    STALLED = "stalled"
    SPENT = "spent"


@dataclass(frozen=True)
class Goal:
    """Without `floors`, the usual ones serve; and if they are soon fitted, the data's noise."""

    target_rms: float = 1.0
    floors: Floors | None = None
    most_iterations: int = 100


@dataclass(frozen=True)
class Iteration:
    """Over the sites that count: the RMS with outliers tamed, and the median site's plain one.

    `floor` is that of the impedance then, and `smoothing` the weight of the roughness.
    """

    rms: float
    median_rms: float
    floor: float
    smoothing: float


@dataclass(frozen=True, eq=False)
class State:
    """All that is needed to go on. `since` is the iteration at which the rules last changed."""

    u: Floats
    site_weights: Floats
    floors: Floors
    smoothing: float = 1.0
    since: int = 0
    history: tuple[Iteration, ...] = ()


class Inversion:
    """Minimises  misfit + λ |u|²  by limited-memory BFGS, with λ = smoothing × RMS².

    So the smoothing eases by itself as the fit improves (multiplicative regularisation). Where the
    search stalls short of the target, its weight is halved, for as long as that still helps.

    Once the fit is settling, a site that stays far worse than the rest loses its weight, and the
    model forgets what it had built near it.
    """

    def __init__(
        self, objective: Objective, periods: Periods, goal: Goal, state: State | None
    ) -> None:
        self._objective, self._periods, self._goal = objective, periods, goal
        self.first_floors = goal.floors or Floors()
        sites, size = objective.design.data.site_count, objective.smoothing.size
        self.state = state or State(np.zeros(size, "float32"), np.ones(sites), self.first_floors)
        self._search = QuasiNewton(objective.smoothing.eased)
        self.stop: Stop | None = None

    def run(self) -> Iterator[State]:
        """The state after each iteration. Then `stop` says why it ended, at `trial`."""
        self._settle_at(self.state.u)
        if not self.state.history:
            yield self._noted()
        while self._goes_on():
            if self._step():
                yield self._noted()
            elif self._search.is_empty:
                self.stop = Stop.STALLED
                return
            else:
                self._search.forget()

    def _settle_at(self, u: Floats) -> None:
        """At the start, and whenever the weights of the data change."""
        self._misfit = self._objective.misfit(self.state.floors)
        self.trial = self._objective.trial(u, self._periods)
        self._fit = self._misfit.compare(self.trial.response, self.state.site_weights)
        self._gradient = self._objective.gradient(self.trial, self._fit, self._periods)

    @property
    def _rms(self) -> float:
        return self._fit.overall(self._fit.typical, self.state.site_weights)

    def _noted(self) -> State:
        state = self.state
        median = float(np.nanmedian(self._fit.rms[state.site_weights > 0]))
        now = Iteration(self._rms, median, state.floors.impedance, state.smoothing)
        self.state = replace(state, u=self.trial.u, history=(*state.history, now))
        return self.state

    def _step(self) -> bool:
        """Along the quasi-Newton direction, drawing back until the sum falls (Armijo's rule)."""
        objective, weights, u = self._objective, self.state.site_weights, self.trial.u
        damping = self.state.smoothing * self._rms**2

        def total(trial: Trial, fit: Comparison) -> float:
            return fit.loss + trial.prior_loss + damping * float(np.sum(trial.u**2, dtype=float))

        gradient = self._gradient + 2 * damping * u
        direction = self._search.direction(gradient, damping)
        length = _MOST_CHANGE / max(
            float(np.abs(objective.smoothing.change(direction)).max()), 1e-20
        )
        length = length if self._search.is_empty else min(length, 1.0)
        for _ in range(_MOST_RETREATS):
            trial = objective.trial((u + length * direction).astype("float32"), self._periods)
            fit = self._misfit.compare(trial.response, weights)
            rise, slope = (
                total(trial, fit) - total(self.trial, self._fit),
                length * float(gradient @ direction),
            )
            if rise < min(1e-4 * slope, 0):
                before, self._gradient = (
                    self._gradient,
                    objective.gradient(trial, fit, self._periods),
                )
                self._search.learn(trial.u - u, self._gradient - before)
                self.trial, self._fit = trial, fit
                return True
            length *= float(np.clip(-slope / 2 / max(rise - slope, 1e-20), 0.1, 0.5))
        return False

    def _fall(self, steps: int) -> float:
        """The share by which the misfit has fallen in some steps, if the rules held that long."""
        recent = self.state.history[self.state.since :]
        return 1 - recent[-1].rms / recent[-1 - steps].rms if len(recent) > steps else 1.0

    def _goes_on(self) -> bool:
        """It changes the rules where that is due."""
        state, goal = self.state, self._goal
        done, is_reached = len(state.history) - 1, self._rms <= goal.target_rms
        has_time = done < goal.most_iterations
        if has_time and (is_reached or self._fall(2) < _SETTLED) and self._drops_sites():
            return True
        is_early = has_time and done <= _READILY_FITTED
        if is_early and is_reached and (floors := self._closer_floors()):
            self._search.rescale((state.floors.impedance / floors.impedance) ** 2)
            self.state = replace(state, floors=floors, since=done + 1)
            self._settle_at(state.u)
            return self._goes_on()
        if is_reached or not has_time:
            self.stop = Stop.REACHED if is_reached else Stop.SPENT
        elif self._fall(_STALL_STEPS) < _STALL:
            has_helped = state.smoothing == 1 or self._fall(done - state.since) > 2 * _STALL
            if has_helped and state.smoothing > _LEAST_SMOOTHING:
                self.state = replace(state, smoothing=state.smoothing / 2, since=done)
            else:
                self.stop = Stop.STALLED
        return self.stop is None

    def _drops_sites(self) -> bool:
        objective, state = self._objective, self.state
        typical = np.nan_to_num(self._fit.typical) * state.site_weights
        usual = max(float(np.median(typical[typical > 0])), self._goal.target_rms)
        if not (unfitted := typical > _UNFITTED * usual).any():
            return False
        places = objective.design.sites[unfitted, :2]
        u = objective.smoothing.forgotten(state.u, places, objective.spacing_m)
        weights = state.site_weights * ~unfitted
        self.state = replace(state, u=u, site_weights=weights, since=len(state.history))
        self._settle_at(u)
        return True

    def _closer_floors(self) -> Floors | None:
        """The noise that the curves show, if that is well under the floors that are fitted."""
        floors, noise = self.state.floors, self._objective.design.data.scatter()
        closer = Floors(
            max(_OF_SCATTER * noise.impedance, _LEAST_FLOORS.impedance),
            min(max(_OF_SCATTER * noise.tipper, _LEAST_FLOORS.tipper), floors.tipper),
        )
        return (
            closer if not self._goal.floors and closer.impedance < 0.9 * floors.impedance else None
        )

    @property
    def fitted_floors(self) -> Floors:
        """The closest, from its last to its first, at which the model reaches the target.

        If it does so at none, they are the first.
        """
        for pair in np.geomspace(astuple(self.state.floors), astuple(self.first_floors), 12)[:-1]:
            floors = Floors(*pair.tolist())
            fit = self._objective.misfit(floors).compare(self.trial.response)
            if fit.overall(fit.typical, self.state.site_weights) <= self._goal.target_rms:
                return floors
        return self.first_floors
