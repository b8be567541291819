"""The conductive cap, the resistive core and the deep conductor of one model."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..inversion.model import SiteModel
from ..mapping.columns import log_resistivity, reach_of

CORE_RISE = 1.5
# A shallower conductor is the cap if it has this share of the strongest one's conductance.
_SHARE = 0.25


@dataclass(frozen=True)
class CapRule:
    """A cap is below `threshold_ohmm`, and starts no deeper than `deepest_top_m`."""

    threshold_ohmm: float = 10.0
    deepest_top_m: float = 2000.0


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
    """Only what lies above the depth of investigation counts."""
    if model.earth is None:
        return Cap(has_core=None)
    reach = reach_of(model)
    edges = np.union1d(
        np.geomspace(reach * 1e-5, reach, 4000), model.earth.top_m[model.earth.top_m < reach]
    )
    depth, thickness = edges[:-1], np.diff(edges)
    resistivity = np.exp(log_resistivity(model.earth, model.kind, depth + thickness / 2))
    conductors = [c for c in _conductors(resistivity, rule) if depth[c.start] <= rule.deepest_top_m]
    if not conductors:
        return Cap(deep_conductor_m=_deep_conductor(depth, resistivity, 0, rule))
    conductances = [float(np.sum(thickness[c] / resistivity[c])) for c in conductors]
    cap, conductance = next(
        p for p in zip(conductors, conductances) if p[1] >= _SHARE * max(conductances)
    )
    lowest = cap.start + int(np.argmin(resistivity[cap]))
    # Whatever lies under the deep conductor, or under a conductor as thick as the crust, is no
    # core.
    deep = _deep_conductor(depth, resistivity, cap.stop, rule)
    limit = np.fmin(deep, 2.5 * rule.deepest_top_m)
    risen = np.flatnonzero(
        (resistivity >= CORE_RISE * resistivity[lowest] * (1 - 1e-9))
        & (depth > depth[lowest])
        & (depth < limit)
    )
    passed = cap.stop < depth.size
    return Cap(
        float(depth[cap.start]),
        float(edges[cap.stop]) if passed else math.nan,
        conductance,
        float(resistivity[lowest]),
        float(depth[risen[0]]) if risen.size else math.nan,
        True if risen.size else False if passed or reach > limit else None,
        deep,
    )


def _conductors(resistivity: Floats, rule: CapRule) -> list[slice]:
    """The stretches below the threshold. A parting that barely passes it does not split one."""
    merged: list[slice] = []
    for stretch in np.ma.clump_unmasked(
        np.ma.masked_greater_equal(resistivity, rule.threshold_ohmm * (1 - 1e-9))
    ):
        if (
            merged
            and resistivity[merged[-1].stop : stretch.start].max() < 1.2 * rule.threshold_ohmm
        ):
            merged[-1] = slice(merged[-1].start, stretch.stop)
        else:
            merged.append(stretch)
    return merged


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
