"""How far each site can be trusted, by its fit and by its neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..inversion.model import SiteModel
from ..inversion.status import FAIR_FIT
from .columns import log_resistivity, reach_of

__all__ = ["trust_in", "unlike_neighbours"]

_DEPTHS_M = np.geomspace(2, 5000, 50)
# A site is odd if it differs from each neighbour by this factor, and this many times as much as
# they usually differ from one another.
_ODD = 2.5
_LEAST_FOR_A_POOR_FIT = 0.4


def unlike_neighbours(models: Sequence[SiteModel], neighbours: Sequence[Indices]) -> Flags:
    """The sites that disagree with all their neighbours, of which they need three.

    Two sites differ by the median of |Δ ln ρ| over the depths that both see, evenly in logarithm.
    """
    columns = np.array([log_resistivity(m.earth, m.kind, _DEPTHS_M) for m in models if m.earth])
    seen = np.searchsorted(_DEPTHS_M, [reach_of(model) for model in models])
    known: dict[tuple[int, int], float] = {}

    def apart(*pair: int) -> float:
        first, second = key = min(pair), max(pair)
        if key not in known:
            end = max(min(seen[first], seen[second]), 1)
            gaps = np.sort(np.abs(columns[first] - columns[second])[max(end - 30, 0) : end])
            known[key] = gaps[gaps.size // 2]
        return known[key]

    odd = np.zeros(len(models), dtype=bool)
    for site, near in enumerate(neighbours):
        if near.size >= 3 and (least := min(apart(site, other) for other in near)) > np.log(_ODD):
            odd[site] = least > _ODD * np.median([apart(*pair) for pair in combinations(near, 2)])
    return odd


def trust_in(models: Sequence[SiteModel], is_odd: Flags) -> Floats:
    """From 0 to 1. A poor fit has √(2.5 / RMS), kept between 0.4 and 0.9.

    An odd site has none if its fit or its static shift may be the cause. Otherwise it has found
    something that the others missed.
    """
    trust = np.ones(len(models))
    for site, model in enumerate(models):
        is_poor = model.fit.is_poor or (model.kind == "imported" and model.rms > FAIR_FIT)
        is_shifted = model.shift_source in ("none", "neighbours") or (
            abs(np.log(model.static_shift)) > np.log(5)
        )
        if is_odd[site] and (is_poor or is_shifted):
            trust[site] = 0.0
        elif is_poor:
            misfit = np.fmax(np.fmin(model.rms_without_outliers, model.rms), FAIR_FIT)
            trust[site] = np.clip(np.sqrt(FAIR_FIT / misfit), _LEAST_FOR_A_POOR_FIT, 0.9)
    return trust
