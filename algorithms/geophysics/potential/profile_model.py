"""The response of 2D bodies along a profile, and the properties that fit it to the readings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..magnetics.directions import AmbientField, Direction
from .polygons import Body, gravity_kernel, magnetic_kernel

__all__ = [
    "DENSITY",
    "REMANENCE",
    "SUSCEPTIBILITY",
    "VECTOR",
    "ProfileFit",
    "ProfileSetting",
    "fit_profile",
]


SUSCEPTIBILITY, REMANENCE, VECTOR, DENSITY = (
    "susceptibility_si", "remanence_am", "remanence_vector", "density_kgm3",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class ProfileSetting:
    """`sensors` (n, 2) are distances and elevations. The bodies strike across the true azimuth."""

    sensors: Floats
    azimuth_deg: float
    field: AmbientField

    def magnetic_nt(self, body: Body) -> Floats:
        kernel = magnetic_kernel(body.outline, self.sensors, self.field, self.azimuth_deg)
        return (kernel * body.magnetisation_am(self.field, self.azimuth_deg)).real

    def gravity_mgal(self, body: Body) -> Floats:
        return body.density_kgm3 * gravity_kernel(body.outline, self.sensors)

    def response(self, bodies: Sequence[Body], is_gravity: bool) -> Floats:
        """The sum of the bodies' anomalies at each sensor: mGal for gravity, or else nT."""
        each = map(self.gravity_mgal if is_gravity else self.magnetic_nt, bodies)
        return sum(each, np.zeros(len(self.sensors)))


@dataclass(frozen=True, eq=False)
class ProfileFit:
    """`errors` are one standard deviation of each body's solved property; NaN if it was kept."""

    bodies: list[Body]
    regional: Floats
    errors: Floats


def fit_profile(
    setting: ProfileSetting,
    bodies: Sequence[Body],
    observed: Floats,
    is_gravity: bool,
    regional_terms: int = 1,
    solved: str = "",
) -> ProfileFit:
    """Linear least-squares inversion for one property of each free body. Shapes are kept.

    d = Σ pⱼ Kⱼ + a + b x, in mGal or nT, where Kⱼ is Talwani's response of body j for a unit of the
    property p that is `solved`. The regional has 0, 1 (a level) or 2 terms (a slope too).

    The response is linear in every property, so no starting value matters. What the readings cannot
    tell apart stays as near as it can to the values given. NaN readings are ignored.
    """
    chosen = [i for i, body in enumerate(bodies) if solved and not body.is_fixed]
    units = [unit for i in chosen for unit in _unit_bodies(bodies[i], solved, setting)]
    distance = setting.sensors[:, 0]
    run = (distance - distance.mean()) / (np.ptp(distance) or 1)
    terms = np.vander(run, regional_terms, increasing=True)
    design = np.column_stack([*(setting.response([unit], is_gravity) for unit in units), terms])
    known, errors = np.isfinite(observed), np.full(len(bodies), np.nan)
    if not known.any() or not design.size:
        return ProfileFit(list(bodies), np.zeros(distance.size), errors)
    left = (observed - setting.response(bodies, is_gravity))[known]
    norms = np.maximum(np.linalg.norm(design[known], axis=0), 1e-30)
    inverse = np.linalg.pinv(design[known] / norms, 1e-9) / norms[:, None]
    change = inverse @ left
    variance = np.sum((left - design[known] @ change) ** 2) / max(known.sum() - change.size, 1)
    deviation = np.sqrt(variance * np.sum(inverse**2, axis=1))
    fitted, each = list(bodies), 1 + (solved == VECTOR)
    for order, index in enumerate(chosen):
        own = slice(each * order, each * (order + 1))
        fitted[index] = _changed(
            bodies[index], solved, change[own], setting.azimuth_deg, setting.field
        )
        errors[index] = np.linalg.norm(deviation[own])
    return ProfileFit(fitted, terms @ change[len(units) :], errors)


def _unit_bodies(body: Body, solved: str, setting: ProfileSetting) -> list[Body]:
    blank = Body(body.name, body.outline, remanence=body.remanence)
    if solved != VECTOR:
        return [replace(blank, **{solved: 1.0})]  # type: ignore[arg-type]
    directions = (Direction(inclination, setting.azimuth_deg) for inclination in (0, 90))
    return [replace(blank, remanence_am=1.0, remanence=direction) for direction in directions]


def _changed(body: Body, solved: str, change: Floats, azimuth_deg: float, field: Direction) -> Body:
    if solved != VECTOR:
        return replace(body, **{solved: getattr(body, solved) + float(change[0])})
    # The part along the strike makes no field, so the result is the part in the profile's plane.
    vector = body.remanence_am * (body.remanence or field).in_profile(azimuth_deg) + complex(
        *change
    )
    return replace(body, remanence_am=abs(vector), remanence=Direction.of(vector, azimuth_deg))
