"""Which soundings are inverted together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, TypeVar

import numpy as np
from scipy.spatial import cKDTree

__all__ = ["PAIR_DISTANCE_M", "Located", "Station", "pair_stations"]


PAIR_DISTANCE_M = 150.0
# A site takes its name and place from its first station. TEM leads, as it has no static shift.
_ORDER = ("TEM", "MT", "VES")


class Located(Protocol):
    """What pairing needs of a station."""

    @property
    def method(self) -> str: ...
    @property
    def easting_m(self) -> float: ...
    @property
    def northing_m(self) -> float: ...
    @property
    def is_placed(self) -> bool: ...


Station = TypeVar("Station", bound=Located)


def pair_stations(stations: Sequence[Station], distance_m: float) -> list[list[Station]]:
    """Sites of one station of each method at most, all within `distance_m` of one another.

    The nearest pairs are joined first. A distance of 0 joins nothing.
    """
    sites = {index: [index] for index in range(len(stations))}
    placed = [index for index, station in enumerate(stations) if station.is_placed]
    place = np.array([(station.easting_m, station.northing_m) for station in stations])

    def apart(first: int, second: int) -> float:
        return float(np.hypot(*(place[first] - place[second])))

    def may_join(first: int, second: int) -> bool:
        differ = stations[first].method != stations[second].method
        return differ and apart(first, second) <= distance_m

    if placed and distance_m > 0:
        near = [(placed[a], placed[b]) for a, b in cKDTree(place[placed]).query_pairs(distance_m)]
        for first, second in sorted(near, key=lambda pair: (apart(*pair), pair)):
            if all(may_join(a, b) for a in sites[first] for b in sites[second]):
                joined = sorted(sites[first] + sites[second])
                sites.update(dict.fromkeys(joined, joined))
    return [
        sorted((stations[member] for member in members), key=lambda s: _ORDER.index(s.method))
        for index, members in sites.items()
        if index == members[0]
    ]
