"""Places the records of an overlay, and keeps those that lie within EXTENT."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ...formats.positions import Place
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import touches
from ...geophysics.mapping.grid import Bounds, bounds_of
from ...geophysics.wording import counted
from ...gis.frames import Frame
from ...gis.placing import Placer
from .. import parameters as p
from ..importing import locate
from ..job import Job

Item = TypeVar("Item")


def extent_parameter() -> p.Definition:
    text = (
        "Such as the survey's surroundings, for a table of a whole country. What touches it is "
        "kept whole, and the rest is counted in the log."
    )
    return p.advanced(p.extent("EXTENT", "Keep only what lies within", text))[0]


def locate_within(
    job: Job,
    records: Sequence[Item],
    names: Sequence[str],
    places: Sequence[Sequence[Place]],
    noun: str,
) -> tuple[list[Item], Frame, Floats]:
    """The records that are kept, the frame, and the points of all their `places` in turn."""
    labels = [name for name, own in zip(names, places) for _ in own]
    flat = [place for own in places for place in own]
    if not job.given("EXTENT"):
        return (list(records), *locate(job, labels, flat, False))
    frame, bounds = _extent(job)
    placer = Placer(job.crs("SOURCE_CRS"), frame.crs, frame.context, job.warn)
    points, counts = placer.place(labels, flat, False)[1], list(map(len, places))
    kept = [
        touches(bounds, own) or not any(place.is_known for place in stated)
        for stated, own in zip(places, np.split(points, np.cumsum(counts)[:-1]))
    ]
    west, south, east, north = bounds
    area = f"the area of {(east - west) / 1e3:.3g} by {(north - south) / 1e3:.3g} km"
    where = f"{area} around the survey" if job.is_step else f"{area} that EXTENT gives"
    if not any(kept):
        raise InputError(f"Of {counted(len(kept), noun)}, none lies within {where}.")
    if not all(kept):
        job.warn(f"Of {counted(len(kept), noun)}, {kept.count(False):,} left out: outside {where}.")
    return [r for r, keep in zip(records, kept) if keep], frame, points[np.repeat(kept, counts)]


def _extent(job: Job) -> tuple[Frame, Bounds]:
    """The frame is that of TARGET_CRS, or else of the extent, and not of all that was read."""
    box = job.algorithm.parameterAsExtent(job.parameters, "EXTENT", job.context)
    own = job.algorithm.parameterAsExtentCrs(job.parameters, "EXTENT", job.context)
    if box.isNull() or not own.isValid():
        raise InputError(
            "EXTENT should be west, east, south and north, and their coordinate system, such as "
            "-119,-118,38,39 [EPSG:4326]."
        )
    across = np.linspace(box.xMinimum(), box.xMaximum(), 5)
    lattice = np.array(
        [(x, y) for x in across for y in np.linspace(box.yMinimum(), box.yMaximum(), 5)]
    )
    context, target = job.context.transformContext(), job.crs("TARGET_CRS")
    frame = Frame(target, context) if target.isValid() else Frame.around(lattice, own, context)
    corners = frame.take(lattice, own)
    if np.isnan(corners).any():
        raise InputError(f"EXTENT cannot be placed in {frame.name}. Choose a smaller one.")
    return frame, bounds_of(corners)
