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

_STEP = 0.008
DEPTHS_M = np.expm1(np.arange(0, 13, _STEP))
# A site lies among others if they leave no wider gap than this around it.
_WIDEST_GAP = np.radians(200)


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
    position = np.minimum(np.log1p(np.maximum(depth_m, 0)) / _STEP, DEPTHS_M.size - 1.001)
    upper = position.astype(int)
    share = position - upper
    return (1 - share) * columns[site, upper] + share * columns[site, upper + 1]


def filled_columns(
    models: Sequence[SiteModel], places: Floats, ground_masl: Floats, spacing_m: float
) -> Floats:
    """Below its own reach, each column passes over to what deeper soundings around it show.

    So what a shallow sounding cannot see never colours a deep map.
    """
    columns = np.array([log_resistivity(m.earth, m.kind, DEPTHS_M) for m in models if m.earth])
    reach = np.array([reach_of(model) for model in models])
    order = np.argsort(ground_masl - reach, kind="stable")
    for rank, site in enumerate(order[1:], start=1):
        distance = np.hypot(*(places[order[:rank]] - places[site]).T)
        deeper = order[np.argsort(distance)[:16]]
        between = NaturalNeighbours(places[deeper], max(spacing_m, float(distance.min())))
        weights = between.weights(places[site][None]).tocoo()
        below = reach[site] < DEPTHS_M
        theirs = sum(
            weight
            * look_up(columns, other, DEPTHS_M[below] + ground_masl[other] - ground_masl[site])
            for other, weight in zip(deeper[weights.col], weights.data)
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
        east, north = (places[deeper] - places[site]).T
        for count in range(1, len(deeper) + 1):
            bearings = np.sort(np.arctan2(east[:count], north[:count]))
            beside = np.hypot(east[count - 1], north[count - 1]) < 0.05 * radius_m
            if beside or np.diff(bearings, append=bearings[0] + 2 * np.pi).max() <= _WIDEST_GAP:
                supported[site] = ground_masl[site] - floor[deeper[count - 1]]
                break
    return supported
