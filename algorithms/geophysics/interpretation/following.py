"""Follows the cap from site to site, as a horizon is followed through a seismic section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Optional

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Indices, members
from ..mapping.neighbours import surrounds
from ..networks import joined_groups
from .cap import Cap, CapRule, cap_from, possible_caps
from .conductors import DEEP_M, Conductor, DepthColumn

__all__ = ["FollowedCaps", "Sites", "follow_caps"]

Pick = Optional[Conductor]
# A dome stands above the base around it by this much, and by this share of its depth there.
_DOME_M, _DOME_SHARE = 100.0, 0.25


@dataclass(frozen=True, eq=False)
class Sites:
    """Places (n, 2), each with its column of resistivity, its trust and its neighbours."""

    places: Floats
    ground_masl: Floats
    columns: Sequence[DepthColumn]
    trust: Floats
    neighbours: Sequence[Indices]
    spacing_m: float

    def are_one(self, site: int, own: Pick, other: int, theirs: Pick) -> bool:
        """Whether two sites' conductors overlap, or nearly, in depth or in elevation."""
        if own is None or theirs is None:
            return False
        slack = 0.25 * min(own.bottom_m - own.top_m, theirs.bottom_m - theirs.top_m)
        return any(
            own.top_m - slack < theirs.bottom_m + lift
            and theirs.top_m + lift < own.bottom_m + slack
            for lift in (0.0, self.ground_masl[site] - self.ground_masl[other])
        )


@dataclass(frozen=True, eq=False)
class FollowedCaps:
    """For each site. Sites with one `body` share an unbroken conductor.

    `over_basement` are those denied a core because their conductor is regional, and does not dome.
    """

    caps: list[Cap]
    conductors: list[Pick]
    body: Indices
    over_basement: list[int]


def follow_caps(sites: Sites, rule: CapRule) -> FollowedCaps:
    """Each site starts with its shallowest marked conductor, and its neighbours may overrule it."""
    options = [possible_caps(column, rule) for column in sites.columns]
    picks = [next(iter(own), None) for own in options]
    faint = [possible_caps(column, rule, is_lenient=True) for column in sites.columns]
    for _ in range(2):
        picks = [
            _outvoted(sites, picks, site, [*options[site], *faint[site]])
            for site in range(len(picks))
        ]
    deep = _deep_picks(sites, picks, options)
    tops = {site: pick.top_m for site in deep if (pick := picks[site])}
    picks = [None if site in tops else pick for site, pick in enumerate(picks)]
    caps = [cap_from(column, pick, rule) for column, pick in zip(sites.columns, picks)]
    for site, top in tops.items():
        caps[site] = Cap(deep_conductor_m=top)
    body = _bodies(sites, list(enumerate(picks)))
    over_basement = _over_basement(sites, caps, body, rule.regional_km2)
    for site in over_basement:
        caps[site] = replace(caps[site], has_core=False)
    return FollowedCaps(caps, picks, body, over_basement)


def _outvoted(sites: Sites, picks: Sequence[Pick], site: int, options: Sequence[Conductor]) -> Pick:
    """The conductor that most neighbours have: if it is shallower, or its own has no match."""
    near, own = sites.neighbours[site], picks[site]

    def votes(option: Pick) -> float:
        return sum(sites.trust[o] for o in near if sites.are_one(site, option, o, picks[o]))

    best = max(options, key=votes, default=None)
    if best is None or votes(best) < max(1.5, 0.5 * sites.trust[near].sum()):
        return own
    return best if own is None or best.bottom_m <= own.top_m or not votes(own) else own


def _bodies(sites: Sites, conductors: Sequence[tuple[int, Pick]]) -> Indices:
    """The group of each conductor, which is given with its site."""
    at_site = members(site for site, _ in conductors)
    links = [
        (index, match)
        for index, (site, own) in enumerate(conductors)
        for other in sites.neighbours[site].tolist()
        for match in at_site.get(other, ())
        if sites.are_one(site, own, other, conductors[match][1])
    ]
    return _groups(links, len(conductors))


def _groups(links: Sequence[tuple[int, int]], count: int) -> Indices:
    first, second = np.reshape(links, (-1, 2)).astype(int).T
    return joined_groups(first, second, count)


def _deep_picks(
    sites: Sites, picks: Sequence[Pick], options: Sequence[Sequence[Conductor]]
) -> list[int]:
    """The sites whose pick is the conductor that elsewhere lies deep under the cap."""
    own = [(site, pick) for site, pick in enumerate(picks) if pick and pick.top_m > DEEP_M / 2]
    covered = [
        (site, option)
        for site, pick in enumerate(picks)
        for option in options[site]
        if pick and option.top_m > max(pick.bottom_m, DEEP_M / 2)
    ]
    if not (own and covered):
        return []
    every, deep = [*own, *covered], []
    for rows in members(_bodies(sites, every).tolist()).values():
        is_deep = np.median([every[row][1].top_m for row in rows]) > DEEP_M
        if is_deep and np.sum(rows >= len(own)) >= min(2, rows.size / 3):
            deep += [every[row][0] for row in rows if row < len(own)]
    return deep


def _over_basement(
    sites: Sites, caps: Sequence[Cap], body: Indices, regional_km2: float
) -> list[int]:
    """Under a basin's clay, resistivity rises everywhere. Only a dome in its base tells of heat."""
    places, base = sites.places, sites.ground_masl - [cap.base_m for cap in caps]
    # A site stands for the square on its distance to its neighbours.
    apart = [np.hypot(*(places[near[:4]] - at).T) for at, near in zip(places, sites.neighbours)]
    area_km2 = np.array([np.mean(own) ** 2 / 1e6 if own.size else 0.0 for own in apart])
    is_capped = np.isfinite([cap.top_m for cap in caps])
    beside = [
        (s, o) for s in np.flatnonzero(is_capped) for o in sites.neighbours[s] if is_capped[o]
    ]
    region = _groups(beside, len(caps))
    is_regional = np.bincount(region, area_km2)[region] >= regional_km2
    around = cKDTree(places).query_ball_point(places, max(1.6 * sites.spacing_m, 4000))

    def is_dome(site: int) -> bool:
        depth = sites.ground_masl[site] - base[site]
        others = [o for o in around[site] if o != site and body[o] == body[site]]
        lower = [o for o in others if not base[o] > base[site] - max(_DOME_M, _DOME_SHARE * depth)]
        return 2 * len(lower) > len(others) and surrounds(places[lower] - places[site])

    return [s for s, cap in enumerate(caps) if cap.has_core and is_regional[s] and not is_dome(s)]
