"""The model of one line as it is being worked on, and its response."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.dykes.survey import DykeSurvey
from ...algorithms.geophysics.potential.polygons import Body
from ...algorithms.geophysics.potential.profile_model import ProfileSetting, fit_profile
from ...algorithms.toolbox.grids.observed_profile import ObservedProfile

_MOST_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Sketch:
    """`fids` are the bodies' features, or None for new ones. `dykes` are fits not yet saved."""

    bodies: tuple[Body, ...] = ()
    fids: tuple[int | None, ...] = ()
    dykes: tuple[DykeSurvey, ...] = ()

    def with_body(self, index: int, body: Body) -> Sketch:
        return replace(self, bodies=(*self.bodies[:index], body, *self.bodies[index + 1 :]))

    def added(self, body: Body) -> Sketch:
        """Its name gains the first number that is free."""
        taken = {other.name for other in self.bodies}
        name = next(name for number in count(1) if (name := f"{body.name} {number}") not in taken)
        return replace(
            self, bodies=(*self.bodies, replace(body, name=name)), fids=(*self.fids, None)
        )

    def without(self, index: int) -> Sketch:
        bodies, fids = (
            entries[:index] + entries[index + 1 :] for entries in (self.bodies, self.fids)
        )
        return replace(self, bodies=bodies, fids=fids)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Response:
    distance_m: Floats
    computed: Floats
    regional: Floats
    rms: float


@dataclass(frozen=True, eq=False)
class Modeller:
    """Given `stretch_m`, only its readings count in the regional field and the misfit."""

    seen: ObservedProfile
    setting: ProfileSetting
    is_gravity: bool
    regional_terms: int
    stretch_m: tuple[float, float] | None = None

    def response(self, bodies: tuple[Body, ...]) -> Response:
        """On a line that is thinned, if need be, so as to follow the mouse."""
        rows = np.unique(
            np.linspace(0, self.seen.distance_m.size - 1, _MOST_SAMPLES).round().astype(int)
        )
        setting, observed = (
            replace(self.setting, sensors=self.setting.sensors[rows]),
            self._observed()[rows],
        )
        own = setting.response(self._buried(bodies, rows), self.is_gravity)
        regional = fit_profile(
            setting, [], observed - own, self.is_gravity, self.regional_terms
        ).regional
        left = (observed - own - regional)[np.isfinite(observed)]
        rms = float(np.sqrt(np.mean(left**2))) if left.size else np.nan
        return Response(self.seen.distance_m[rows], own + regional, regional, rms)

    def left_by(self, bodies: tuple[Body, ...]) -> Floats:
        return self.seen.values - self.setting.response(
            self._buried(bodies, slice(None)), self.is_gravity
        )

    def solved(self, bodies: tuple[Body, ...], what: str) -> tuple[Body, ...]:
        buried = self._buried(bodies, slice(None))
        fit = fit_profile(
            self.setting, buried, self._observed(), self.is_gravity, self.regional_terms, what
        )
        return tuple(replace(new, outline=old.outline) for new, old in zip(fit.bodies, bodies))

    def _observed(self) -> Floats:
        start, end = self.stretch_m or (-np.inf, np.inf)
        return np.where(
            (self.seen.distance_m >= start) & (self.seen.distance_m <= end),
            self.seen.values,
            np.nan,
        )

    def _buried(self, bodies: tuple[Body, ...], rows: Floats | slice) -> list[Body]:
        return [
            body.below(self.seen.distance_m[rows], self.seen.ground_masl[rows]) for body in bodies
        ]
