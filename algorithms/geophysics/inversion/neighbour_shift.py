"""A static shift for MT stations that have no TEM beside them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..earth import LayeredEarth
from ..forward.mt import mt_response
from .model import SiteModel

__all__ = ["shifts_from_neighbours"]


_NEIGHBOURS = 6
# Neighbours further than this many times the usual spacing of sites say nothing about a station.
_FURTHEST = 4.0


def shifts_from_neighbours(models: Sequence[SiteModel]) -> dict[str, float]:
    """By station id: how far each uncorrected curve lies from what its neighbours' models give.

    The curves are compared over the station's shortest decade of periods. This takes the shallow
    ground to change slowly from site to site, so a true local anomaly is partly removed as well.
    Neighbours without static shift are preferred. Failing those, the median of at least three
    uncorrected neighbours serves, which evens the shifts out but cannot find their mean.

    This is static shift correction by spatial averaging. Each neighbour gives
    ln S = median ln(ρa observed / ρa of its model). Those without shift are averaged with weights
    of 1/distance².
    """
    solved = [(model, model.earth) for model in models if model.earth and model.is_placed]
    if len(solved) < 2:
        return {}
    place = np.array([(model.easting_m, model.northing_m) for model, _ in solved])
    distances, nearest = cKDTree(place).query(place, min(2 * _NEIGHBOURS + 1, len(solved)))
    furthest = _FURTHEST * np.median(distances[:, 1])
    shifts = {}
    for index, (model, _) in enumerate(solved):
        if model.shift_source != "none":
            continue
        around: list[tuple[float, SiteModel, LayeredEarth]] = [
            (max(distance, 1.0), solved[other][0], solved[other][1])
            for distance, other in zip(distances[index], nearest[index])
            if other != index and distance <= furthest
        ]
        anchored = [entry for entry in around if entry[1].shift_source != "none"]
        if not anchored and len(around) < 3:
            continue
        chosen = (anchored or around)[:_NEIGHBOURS]
        curve = next(c for c in model.curves if c.method == "MT" and not c.is_phase)
        band = curve.used & (curve.abscissa <= 10 * curve.abscissa[curve.used].min())
        offsets = [
            np.median(np.log(curve.observed[band] / mt_response(earth, curve.abscissa[band])[0]))
            for _, _, earth in chosen
        ]
        nearness = [distance**-2 for distance, _, _ in chosen]
        offset = np.average(offsets, weights=nearness) if anchored else np.median(offsets)
        shifts[model.station_ids[model.methods.index("MT")]] = float(np.exp(offset))
    return shifts
