"""Where hot water may rise, how hot it is, and where it flows to, by the signs at the surface."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.cluster.hierarchy import fcluster, linkage

from ..arrays import Floats
from ..chemistry.judgement import Judgement
from ..chemistry.water_types import WaterType
from ..geology.observations import Observation
from ..interpretation.geological_setting import GeologicalSetting
from ..wording import listing
from .land import Land
from .ranged import Upflow
from .readings import Profile

__all__ = ["Sign", "System", "find_systems", "signs_of", "systems_as_drawn"]

_ONE_UPFLOW_M, _OUTFLOW_M, _NEAR_CREST_M = 2500.0, 6000.0, 2000.0
_MOST_SYSTEMS, _DOME_M = 6, 150.0
_HOT_SPRING_C, _STEEP_C_M = 40.0, 0.12
_FAR_SPRING_C, _FAR_RESERVOIR_C = 60.0, 150.0
# That a system is there today: under steam, under other heat, and under a conductor alone.
_WITH_STEAM, _WITH_HEAT, _WITH_SPRINGS, _DOMED, _LEVEL = 0.96, 0.85, 0.6, 0.3, 0.04


@dataclass(frozen=True, eq=False)
class Sign:
    """Of heat. `kind` is "steam", "spring" or "well". `reservoir_c` is a mean and a deviation.

    `outflow_c` is the temperature of the water that arrives there sideways; NaN if none does. If
    its `reservoir_c` `is_least`, that is only what a diluted or cooled water has kept.
    """

    name: str
    kind: str
    place: Floats
    elevation_masl: float
    outflow_c: float = math.nan
    reservoir_c: tuple[float, float] | None = None
    is_least: bool = False
    logged_c: float = math.nan

    @property
    def may_be_far(self) -> bool:
        """From a hot reservoir. Merely warm water more likely has a source of its own."""
        deep_c = self.reservoir_c[0] if self.reservoir_c else self.logged_c
        return self.outflow_c >= _FAR_SPRING_C or deep_c >= _FAR_RESERVOIR_C


@dataclass(frozen=True, eq=False)
class System:
    """It is there with this `chance`, and rises between two `centres` (2, 2).

    `reservoir_c` is a mean and a deviation. `radius_m` is its usual size where no cap shows it.
    `outflows` are where its water may come out, and `basis` says what it rests on.
    """

    centres: Floats
    chance: float
    reservoir_c: tuple[float, float]
    radius_m: float
    outflows: tuple[Sign, ...]
    basis: str

    @property
    def place(self) -> Floats:
        return self.centres.mean(axis=0)


def signs_of(
    springs: Sequence[Observation],
    fluids: Sequence[Judgement],
    profiles: Sequence[Profile],
    surface_c: float,
) -> list[Sign]:
    """A spring that was sampled is known by its sample."""
    found, sampled = (
        [],
        np.reshape([(o.sample.easting_m, o.sample.northing_m) for o in fluids], (-1, 2)),
    )
    for one in fluids:
        own, estimate = one.sample, one.estimate
        heat = (
            (estimate.likeliest_c, (estimate.high_c - estimate.low_c) / 2.56)
            if estimate.is_known
            else None
        )
        is_outflow = (
            one.water_type.is_thermal
            and own.kind != "well"
            and (
                own.temperature_c >= _HOT_SPRING_C
                or (one.water_type is WaterType.CHLORIDE and estimate.likeliest_c > 150)
            )
        )
        kind = (
            "steam"
            if one.marks_upflow
            else "spring"
            if is_outflow
            else "well"
            if heat and own.kind == "well" and heat[0] > 120
            else ""
        )
        if kind:
            arriving = (
                float(np.nan_to_num(own.temperature_c, nan=60)) if kind == "spring" else math.nan
            )
            found.append(
                Sign(
                    own.name,
                    kind,
                    np.array([own.easting_m, own.northing_m]),
                    own.elevation_masl,
                    arriving,
                    heat,
                    kind == "spring" and not any(e.startswith("na_k") for e in estimate.equations),
                )
            )
    for spring in springs:
        place = np.array([spring.easting_m, spring.northing_m])
        if np.hypot(*(sampled - place).T).min(initial=np.inf) < 30:
            continue
        if spring.kind == "fumarole":
            found.append(Sign(spring.name, "steam", place, spring.elevation_masl))
        elif spring.kind == "spring" and spring.importance >= _HOT_SPRING_C:
            found.append(
                Sign(spring.name, "spring", place, spring.elevation_masl, spring.importance)
            )
    for profile in profiles:
        peak = int(profile.temperature_c.argmax())
        heat_c, depth = profile.temperature_c[peak], profile.depth_m[peak]
        if depth >= 40 and heat_c - surface_c > max(_STEEP_C_M * depth, 12):
            arriving = heat_c if profile.turns_back else math.nan
            place = profile.points[peak, :2]
            found.append(Sign(profile.name, "well", place, math.nan, arriving, logged_c=heat_c))
    return found


def _groups(signs: Sequence[Sign], within_m: float) -> list[list[Sign]]:
    """The largest first."""
    places = np.array([sign.place for sign in signs])
    labels = fcluster(linkage(places, "complete"), within_m, "distance") if len(signs) > 1 else [1]
    groups = [[sign for sign, own in zip(signs, labels) if own == label] for label in set(labels)]
    return sorted(filter(None, groups), key=len, reverse=True)


def _crests(land: Land) -> list[tuple[Floats, float]]:
    """The high points of the cap's base, each with its rise (m) over the base around; the greatest
    first.
    """
    base, size = land.smooth_base_masl, 2 * max(round(1500 / land.grid.cell_width_m), 1) + 1
    filled = np.nan_to_num(base, nan=-1e9)
    found: list[tuple[Floats, float]] = []
    turns = np.exp(2j * np.pi * np.arange(16) / 16)[:, None] * np.arange(250, 3001, 250)
    for cell in np.flatnonzero(
        (ndimage.maximum_filter(filled, size) == filled) & np.isfinite(base)
    ):
        place = land.grid.centres()[cell]
        around = land.base_at(place + np.stack([turns.real, turns.imag], axis=-1))
        # A dome falls away on most sides, and a trough of sediment does so on none.
        falls = base.flat[cell] - np.fmin.reduce(around, axis=1, initial=base.flat[cell])
        if all(math.dist(place, other) > 1500 for other, _ in found):
            found.append((place, float(np.percentile(falls, 35))))
    return sorted(found, key=lambda crest: -crest[1])


def _reservoir_c(signs: Sequence[Sign], usual: tuple[float, float]) -> tuple[float, float]:
    """The hottest geothermometers tell of the upflow: cooling and dilution only lower them."""
    known = np.reshape([sign.reservoir_c for sign in signs if sign.reservoir_c], (-1, 2))
    is_firm = any(sign.reservoir_c and not sign.is_least for sign in signs)
    has_steam = any(sign.kind == "steam" for sign in signs)
    if not known.size or (has_steam and not is_firm and known[:, 0].max() < usual[0]):
        return usual
    hot = known[known[:, 0] >= np.percentile(known[:, 0], 90) - 40]
    mean = np.average(hot[:, 0], weights=np.maximum(hot[:, 1], 5) ** -2.0)
    return float(mean), float(
        np.hypot(max(np.median(hot[:, 1]) / len(hot) ** 0.5, 14), hot[:, 0].std())
    )


def _behind_springs_c(springs: Sequence[Sign], setting: GeologicalSetting) -> tuple[float, float]:
    """With no steam, no dome and no analysis, a reservoir is a little hotter than its springs."""
    return min(max(sign.outflow_c for sign in springs) + 60, setting.reservoir_c[0]), 35.0


def _outflow_ends(signs: Sequence[Sign], source: Floats) -> tuple[Sign, ...]:
    """The furthest of each group of hot springs."""
    far = [sign for sign in signs if sign.outflow_c > 0 and math.dist(sign.place, source) > 1000]
    groups = _groups(far, 2000)[:3]
    return tuple(max(group, key=lambda sign: math.dist(sign.place, source)) for group in groups)


def systems_as_drawn(
    found: Sequence[System],
    upflows: Sequence[Upflow] | None,
    outflows: Sequence[Floats] | None,
    signs: Sequence[Sign],
    setting: GeologicalSetting,
) -> list[System]:
    """The geologist's upflows and outflows, in place of those that were `found`. None keeps those.

    An outflow is the vertices of a line, and belongs to the upflow that is nearest to either end.
    """
    systems = list(found) if upflows is None else []
    for upflow in upflows or ():
        near = [sign for sign in signs if math.dist(sign.place, upflow.place) < _OUTFLOW_M]
        heat_c = _reservoir_c(near, setting.reservoir_c)
        systems.append(
            System(
                np.array([upflow.place] * 2),
                upflow.chance,
                (upflow.reservoir_c, heat_c[1]) if upflow.reservoir_c > 0 else heat_c,
                1400,
                _outflow_ends(near, upflow.place),
                upflow.basis,
            )
        )
    if outflows is None or not systems:
        return systems
    ends: list[list[Sign]] = [[] for _ in systems]
    for line in outflows:
        apart = np.array([[math.dist(s.place, tip) for tip in line[[0, -1]]] for s in systems])
        source, start = np.unravel_index(apart.argmin(), apart.shape)
        end = line[-1 if start == 0 else 0]
        arriving = [s for s in signs if s.outflow_c > 0 and math.dist(s.place, end) < 1000]
        unseen = Sign("", "spring", end, math.nan, _HOT_SPRING_C)
        ends[source].append(
            replace(max(arriving, key=lambda s: s.outflow_c, default=unseen), place=end)
        )
    return [replace(system, outflows=tuple(own)) for system, own in zip(systems, ends)]


def find_systems(land: Land, signs: Sequence[Sign], setting: GeologicalSetting) -> list[System]:
    """Steam marks an upflow. Other heat points to the nearest dome of the cap, or else to itself.

    A conductor with no sign of heat is a system only by a small chance.
    """
    crests, systems, left = _crests(land), [], list(signs)

    def add(
        centres: Sequence[Floats],
        chance: float,
        usual: tuple[float, float],
        radius_m: float,
        basis: str,
    ) -> None:
        middle = np.mean(centres, axis=0)
        # What an earlier system explains is no evidence of a later one, unless both have steam.
        among = signs if chance == _WITH_STEAM else left if chance > _DOMED else []
        near = [sign for sign in among if math.dist(sign.place, middle) < _OUTFLOW_M]
        systems.append(
            System(
                np.array(centres),
                chance,
                _reservoir_c(near, usual),
                radius_m,
                _outflow_ends(near, middle),
                basis,
            )
        )
        left[:] = [sign for sign in left if sign not in near]
        crests[:] = [crest for crest in crests if math.dist(crest[0], middle) > _ONE_UPFLOW_M]

    def named(group: Sequence[Sign]) -> str:
        return listing([sign.name for sign in group])

    for group in _groups([sign for sign in signs if sign.kind == "steam"], _ONE_UPFLOW_M):
        middle = np.mean([sign.place for sign in group], axis=0)
        crest = next((at for at, _ in crests if math.dist(at, middle) < _NEAR_CREST_M), middle)
        add(
            [middle, crest],
            _WITH_STEAM,
            setting.reservoir_c,
            1400,
            f"steam or acid ground at {named(group)}",
        )
    for place, rise in list(crests):
        near = [
            sign
            for sign in left
            if math.dist(sign.place, place)
            < (_OUTFLOW_M if rise > _DOME_M and sign.may_be_far else _NEAR_CREST_M)
        ]
        if near and any(at is place for at, _ in crests):
            chance = _WITH_HEAT if rise > _DOME_M else _WITH_SPRINGS
            is_cap = rise > _DOME_M or any(sign.kind == "well" for sign in near)
            add(
                [place, place],
                chance,
                setting.reservoir_c if is_cap else _behind_springs_c(near, setting),
                1200,
                f"a cap, and heat at {named(near)}",
            )
    for group in _groups([sign for sign in left if sign.kind == "spring"], 1500):
        if any(sign in left for sign in group):
            hottest = max(group, key=lambda sign: sign.outflow_c)
            usual = _behind_springs_c(group, setting)
            add([hottest.place] * 2, _WITH_SPRINGS, usual, 600, f"hot springs at {named(group)}")
    for place, rise in list(crests):
        if any(at is place for at, _ in crests):
            basis = f"a {'domed' if rise > _DOME_M else 'level'} conductor, with no sign of heat"
            add(
                [place, place],
                _DOMED if rise > _DOME_M else _LEVEL,
                setting.reservoir_c,
                1200,
                basis,
            )
    return sorted(systems, key=lambda system: -system.chance)[: 2 * _MOST_SYSTEMS]
