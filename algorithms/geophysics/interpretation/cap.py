"""The conductive cap, the resistive core and the deep conductor of one model."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..inversion.model import SiteModel
from ..mapping.columns import log_resistivity, reach_of
from .conductors import Conductor, DepthColumn, conductors_below, conductors_by_shape

__all__ = ["CORE_RISE", "Cap", "CapRule", "cap_from", "column_of", "find_cap", "possible_caps"]


CORE_RISE = 1.5
# Less than this is soil or a stream bed, unless it has this share of the strongest conductance.
_LEAST_S, _SOIL_M, _SHARE = 4.0, 60.0, 0.25
_SKIN_M = 150.0


@dataclass(frozen=True)
class CapRule:
    """A cap is below `threshold_ohmm`, and starts no deeper than `deepest_top_m`.

    With `weakest_ohmm` it is picked by its shape instead, and may be as resistive as that. Under a
    conductor that is wider than `regional_km2`, there is a core only where its base domes.
    """

    threshold_ohmm: float = 10.0
    deepest_top_m: float = 2000.0
    weakest_ohmm: float = 0.0
    regional_km2: float = math.inf

    def described(self, noun: str = "cap") -> str:
        """The rule as a sentence for the user."""
        if not self.weakest_ohmm:
            return f"The {noun} is below {self.threshold_ohmm:g} Ωm."
        return (
            f"The {noun} is the shallowest marked low, bounded near {self.threshold_ohmm:g} Ωm, or "
            "at twice its least value if that is more, or sooner where resistivity rises little."
        )


@dataclass(frozen=True)
class Cap:
    """Depths below ground; NaN for what is absent or unseen.

    `has_core` is None where the data end inside the cap. The conductance then is a least value.
    `rise_m` is where resistivity has first risen by half over the cap's lowest.
    """

    top_m: float = math.nan
    base_m: float = math.nan
    conductance_s: float = math.nan
    lowest_ohmm: float = math.nan
    rise_m: float = math.nan
    has_core: bool | None = False
    deep_conductor_m: float = math.nan


def find_cap(model: SiteModel, rule: CapRule) -> Cap:
    """The shallowest marked conductor of one site, by itself, above its depth of investigation.

    In a high-temperature system that is the clay cap, over a resistive core: Árnason and
    others (2000). The limits by which it is picked are this program's own.
    """
    if model.earth is None:
        return Cap(has_core=None)
    column = column_of(model)
    return cap_from(column, next(iter(possible_caps(column, rule)), None), rule)


def column_of(model: SiteModel) -> DepthColumn:
    """Of a site that has a model. Every boundary of a layer is an edge."""
    reach, earth = reach_of(model), model.earth
    if earth is None:
        raise ValueError(f"{model.name} has no model")
    edges = np.union1d(np.geomspace(reach * 1e-5, reach, 4000), earth.top_m[earth.top_m < reach])
    middles = (edges[1:] + edges[:-1]) / 2
    return DepthColumn(edges, np.exp(log_resistivity(earth, model.kind, middles)))


def possible_caps(column: DepthColumn, rule: CapRule, is_lenient: bool = False) -> list[Conductor]:
    """From the top down. `is_lenient` adds the faint ones, which only neighbours can confirm."""
    if rule.weakest_ohmm:
        contrast = CORE_RISE if is_lenient else 2.0
        found = conductors_by_shape(column, rule.threshold_ohmm, rule.weakest_ohmm, contrast)
        found = [one for one in found if _lies_like_a_cap(one, rule) and not _is_a_skin(one, found)]
    else:
        found = conductors_below(column, rule.threshold_ohmm)
    found = [one for one in found if one.top_m <= rule.deepest_top_m]
    least = _LEAST_S / 2 if is_lenient else _LEAST_S
    strongest = max((one.conductance_s for one in found), default=0.0)
    return [
        one
        for one in found
        if one.conductance_s >= least * (1 if one.bottom_m > _SOIL_M or not one.is_passed else 5)
        or (not rule.weakest_ohmm and one.conductance_s >= _SHARE * strongest)
    ]


def _is_a_skin(conductor: Conductor, others: list[Conductor]) -> bool:
    """Weathered ground just above a conductor of ten times its conductance."""
    return conductor.bottom_m < _SKIN_M and any(
        0 <= other.top_m - conductor.bottom_m < _SKIN_M
        and other.conductance_s > 10 * conductor.conductance_s
        for other in others
    )


def _lies_like_a_cap(conductor: Conductor, rule: CapRule) -> bool:
    """The gentle top of a deep conductor may start at a cap's depth.

    And beside any strong conductor, layered models of MT show a faint, deep one that is not there.
    """
    share = 1.25 if conductor.lowest_ohmm < rule.threshold_ohmm else 0.5
    is_shallow = conductor.top_m <= rule.deepest_top_m / 4 * min(share, 1)
    return is_shallow or conductor.lowest_at_m <= share * rule.deepest_top_m


def cap_from(column: DepthColumn, cap: Conductor | None, rule: CapRule) -> Cap:
    """What lies under the conductor that is taken as the cap."""
    depth, resistivity = column.edges_m[:-1], column.resistivity_ohmm
    if cap is None:
        return Cap(deep_conductor_m=_deep_conductor(depth, resistivity, 0, rule))
    deep = _deep_conductor(depth, resistivity, int(np.searchsorted(depth, cap.bottom_m)), rule)
    # What lies under the deep conductor, or under one as thick as the crust, is no core.
    limit = np.fmin(deep, 2.5 * rule.deepest_top_m)
    under = (depth > cap.lowest_at_m) & (depth < limit)
    risen = np.flatnonzero(under & (resistivity >= CORE_RISE * cap.lowest_ohmm * (1 - 1e-9)))
    if rule.weakest_ohmm:
        has_core = _is_core_under(column, cap, rule, limit)
    elif risen.size:
        has_core = True
    else:
        has_core = False if cap.is_passed or column.edges_m[-1] > limit else None
    return Cap(
        cap.top_m,
        cap.bottom_m if cap.is_passed else math.nan,
        cap.conductance_s,
        cap.lowest_ohmm,
        float(depth[risen[0]]) if risen.size else math.nan,
        has_core,
        deep,
    )


def _is_core_under(
    column: DepthColumn, cap: Conductor, rule: CapRule, limit_m: float
) -> bool | None:
    """A core is resistive and thick. A parting between two conductors is none."""
    depth, resistivity = column.edges_m[:-1], column.resistivity_ohmm
    under = (depth >= cap.bottom_m) & (depth < limit_m)
    fallen = np.flatnonzero(under & (resistivity < cap.base_ohmm * (1 - 1e-9)))
    end = depth[fallen[0]] if fallen.size else min(limit_m, column.edges_m[-1])
    is_seen_whole = end < column.edges_m[-1]
    if is_seen_whole and end - cap.bottom_m < max(0.5 * cap.bottom_m, 200):
        return False
    highest = resistivity[under & (depth < end)].max(initial=0)
    if highest >= max(1.5 * rule.threshold_ohmm, 2 * cap.lowest_ohmm) * (1 - 1e-9):
        return True
    return False if is_seen_whole or end > 3 * cap.bottom_m else None


def _deep_conductor(depth_m: Floats, resistivity: Floats, start: int, rule: CapRule) -> float:
    """The top of the first deep fall to half of what lies above, and to under five thresholds.

    The top is where resistivity is halfway down that fall, in logarithm.
    """
    start = max(start, int(np.searchsorted(depth_m, rule.deepest_top_m)) - 1)
    below = resistivity[start:]
    above = np.maximum.accumulate(below)
    fallen = np.flatnonzero((below < above / 2) & (below < 5 * rule.threshold_ohmm))
    if not fallen.size:
        return math.nan
    first = fallen[0]
    recovered = np.flatnonzero(below[first:] > CORE_RISE * np.minimum.accumulate(below[first:]))
    trough = below[first : first + recovered[0] if recovered.size else None].min()
    peak = int(np.argmax(below[: first + 1]))
    return float(depth_m[start + peak + np.argmax(below[peak:] <= np.sqrt(above[first] * trough))])
