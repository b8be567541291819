"""Each site's model as a column of ln resistivity on one fine scale of depth."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Indices
from ..earth import LayeredEarth
from ..inversion.appraisal import middle_depths
from ..inversion.model import SiteModel
from .natural_neighbours import NaturalNeighbours
from .neighbours import surrounds

__all__ = [
    "DEPTHS_M",
    "filled_columns",
    "log_resistivity",
    "look_up",
    "reach_of",
    "supported_depths",
]


_STEP = 0.008
DEPTHS_M = np.expm1(np.arange(0, 13, _STEP))


def log_resistivity(earth: LayeredEarth, kind: str, depth_m: Floats) -> Floats:
    """The steps of a smooth model are only its sampling, so it is read between its layers."""
    if kind == "smooth" and earth.thickness_m.size > 1:
        return np.interp(depth_m, middle_depths(earth), np.log(earth.resistivity_ohmm))
    return np.log(earth.resistivity_at(depth_m))


def reach_of(model: SiteModel) -> float:
    """The depth of investigation (m); if none is stated, half again the last boundary."""
    if model.doi_m > 0 or model.earth is None:
        return model.doi_m
    return 1.5 * float(model.earth.top_m[-1]) or 1000.0


def look_up(columns: Floats, site: Indices | int, depth_m: Floats) -> Floats:
    """ln ρ of a site at any depth, interpolated in `columns`, which are sampled at `DEPTHS_M`."""
    # In place, since maps and sections ask for tens of millions.
    share = np.array(np.maximum(depth_m, 0.0) + 1)
    np.log(share, out=share)
    share *= 1 / _STEP
    np.minimum(share, DEPTHS_M.size - 1.001, out=share)
    upper = share.astype(int)
    share -= upper
    flat = upper + site * DEPTHS_M.size  # several times faster than a pair of indices
    above = columns.take(flat)
    found = columns.ravel()[1:].take(flat)
    found -= above
    found *= share
    found += above
    return found


def filled_columns(
    models: Sequence[SiteModel],
    places: Floats,
    ground_masl: Floats,
    spacing_m: float,
    trust: Floats | None = None,
) -> Floats:
    """Below its own reach, each column passes over to what deeper soundings around it show.

    So what a shallow sounding cannot see never colours a deep map. A site with a `trust` under 1
    keeps that share of its own ln ρ, and takes the rest from its neighbours.
    """
    trust = np.ones(len(models)) if trust is None else trust
    columns = np.array([log_resistivity(m.earth, m.kind, DEPTHS_M) for m in models if m.earth])
    reach = np.array([reach_of(model) for model in models])
    used = np.flatnonzero(trust > 0)
    columns[used] = _filled(columns[used], reach[used], places[used], ground_masl[used], spacing_m)
    blended = columns.copy()
    for site in np.flatnonzero(trust < 1):
        others = used[used != site]
        others, weights = _natural_neighbours(places, site, others, spacing_m)
        if others.size:
            theirs = np.average(columns[others], axis=0, weights=weights * trust[others])
            blended[site] = trust[site] * columns[site] + (1 - trust[site]) * theirs
    return blended


def _natural_neighbours(
    places: Floats, site: int, others: Indices, spacing_m: float
) -> tuple[Indices, Floats]:
    """Those of the `others` that surround a site, and their weights."""
    if not others.size:
        return others, np.zeros(0)
    distance = np.hypot(*(places[others] - places[site]).T)
    near = others[np.argsort(distance)[:16]]
    between = NaturalNeighbours(places[near], max(spacing_m, float(distance.min())))
    weights = between.weights_at(places[site])
    return near[weights > 0], weights[weights > 0]


def _filled(
    columns: Floats, reach: Floats, places: Floats, ground_masl: Floats, spacing_m: float
) -> Floats:
    order = np.argsort(ground_masl - reach, kind="stable")
    for rank, site in enumerate(order[1:], start=1):
        deeper, weights = _natural_neighbours(places, site, order[:rank], spacing_m)
        below = reach[site] < DEPTHS_M
        theirs = sum(
            weight
            * look_up(columns, other, DEPTHS_M[below] + ground_masl[other] - ground_masl[site])
            for other, weight in zip(deeper, weights)
        )
        own = np.clip(1 - np.log(DEPTHS_M[below] / reach[site]) / np.log(1.25), 0, 1)
        columns[site, below] = own * columns[site, below] + (1 - own) * theirs
    return columns


def supported_depths(
    places: Floats, ground_masl: Floats, reach_m: Floats, radius_m: float
) -> Floats:
    """Each site's own reach, or that of the deeper soundings that surround it within a radius."""
    floor, supported = ground_masl - reach_m, reach_m.copy()
    for site, near in enumerate(cKDTree(places).query_ball_point(places, radius_m)):
        deeper = sorted(
            (other for other in near if floor[other] < floor[site]), key=floor.__getitem__
        )
        offsets = places[deeper] - places[site]
        for count in range(1, len(deeper) + 1):
            if np.hypot(*offsets[count - 1]) < 0.05 * radius_m or surrounds(offsets[:count]):
                supported[site] = ground_masl[site] - floor[deeper[count - 1]]
                break
    return supported
