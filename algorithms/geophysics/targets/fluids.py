"""What the chemistry of springs and fumaroles says of the places to be ranked."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats
from ..chemistry.judgement import Judgement
from ..chemistry.water_types import WaterType
from ..geology.observations import Observation
from ..wording import listing
from .evidence import Evidence, from_points
from .rules import Rule

__all__ = ["clear_of_acid", "fluid_warnings", "from_geothermometers", "from_steam", "places_of"]

# A spring may lie this many times further from its source than a fumarole does from its own.
_OUTFLOW_REACH, _OUTFLOW_TRUST = 3.0, 0.5
_ACID_REACH_M, _SCALE_REACH_M = 1500.0, 6000.0
# Steam rots the ground round its vent. Magmatic acid comes up from the reservoir itself.
_FROM_STEAM_M, _FROM_MAGMATIC_M = 200.0, 1000.0


def places_of(judged: Sequence[Judgement]) -> Floats:
    return np.reshape([(one.sample.easting_m, one.sample.northing_m) for one in judged], (-1, 2))


def from_geothermometers(
    judged: Sequence[Judgement], points: Floats, rule: Rule
) -> Evidence | None:
    """Gas and wells speak for the ground under them. A spring speaks more faintly, and further."""
    parts = []
    for is_local in (True, False):
        own = [
            o
            for o in judged
            if o.estimate.is_known and (o.marks_upflow or o.sample.kind == "well") == is_local
        ]
        values = np.array([one.estimate.likeliest_c for one in own])
        wider = Rule(rule.poor, rule.good, rule.weight, _OUTFLOW_REACH * rule.reach_m)
        found = from_points(
            places_of(own), values, np.ones(len(own)), points, rule if is_local else wider
        )
        parts.append((found, found.coverage * (1 if is_local else _OUTFLOW_TRUST)))
    total = parts[0][1] + parts[1][1]
    if not total.any():
        return None
    told = sum(weight * np.isfinite(found.values) for found, weight in parts)
    values = sum(weight * np.nan_to_num(found.values) for found, weight in parts) / np.where(
        told, told, np.nan
    )
    score = sum(weight * found.score for found, weight in parts) / np.maximum(total, 1e-12)
    return Evidence(values, score, np.minimum(total, 1))


def from_steam(judged: Sequence[Judgement], points: Floats, rule: Rule) -> Evidence | None:
    """Steam rises straight up from where the reservoir boils, and makes acid ground on its way.

    Its absence counts against a place only within about three times the rule's range, since another
    upflow further off may be sealed.
    """
    marks = places_of([one for one in judged if one.marks_upflow])
    if not marks.size:
        return None
    distance = cKDTree(marks).query(points)[0]
    return Evidence.scored(
        distance, np.exp(-((distance / (3 * max(rule.poor, rule.good))) ** 4)), rule
    )


def clear_of_acid(
    judged: Sequence[Judgement], springs: Sequence[Observation], points: Floats
) -> Flags:
    """Whether each point is far enough from fumaroles and acid springs for a well."""
    steam = [
        *(o.sample for o in judged if o.marks_upflow),
        *(s for s in springs if s.kind == "fumarole"),
    ]
    magmatic = [one.sample for one in judged if one.water_type is WaterType.ACID_CHLORIDE]
    is_clear = np.ones(len(points), bool)
    for vents, least_m in ((steam, _FROM_STEAM_M), (magmatic, _FROM_MAGMATIC_M)):
        if places := [(vent.easting_m, vent.northing_m) for vent in vents]:
            is_clear &= cKDTree(places).query(points)[0] >= least_m
    return is_clear


def fluid_warnings(judged: Sequence[Judgement], place: Floats) -> list[str]:
    """Acid is a risk near its source, and scale wherever the same reservoir is tapped."""
    found: dict[str, list[tuple[float, str]]] = {}
    for one, at in zip(judged, places_of(judged)):
        if (distance := math.dist(at, place)) <= (
            _SCALE_REACH_M if one.water_type.is_thermal else _ACID_REACH_M
        ):
            for risk in one.risks:
                found.setdefault(risk, []).append((distance, one.sample.name))
    return [
        f"There is a risk of {risk}, by the chemistry of "
        f"{listing([name for _, name in sorted(own)[:3]])}, "
        f"{round(min(own)[0], -1):,.0f} m away."
        for risk, own in found.items()
    ]
