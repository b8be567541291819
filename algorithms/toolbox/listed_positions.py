"""Positions from the table or layer POSITIONS, matched to stations by name."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..formats.positions import Place, match_names, read_positions
from ..geophysics.wording import listing
from . import parameters as p
from .importing import report_warnings, table_or_layer
from .job import Job

# Rows of one name that lie further apart than this are not the corners of one loop.
_WIDEST_LOOP_M = 3000.0


def positions_parameter() -> p.Definition:
    text = (
        "A table or layer with a station's name in each row. It outranks the files' own positions."
    )
    return p.table("POSITIONS", "Positions", text)


def read_listed(job: Job) -> dict[str, list[Place]]:
    source = table_or_layer(job, "POSITIONS", by_vertex=False)
    rows = read_positions(source)
    report_warnings(job, source.warnings)
    if all(place.elevation_masl == 0 for _, place in rows):
        job.warn(f"{source.path}: every elevation is 0, which is taken as unknown.")
        rows = [(name, replace(place, elevation_masl=math.nan)) for name, place in rows]
    listed: dict[str, list[Place]] = {}
    for name, place in rows:
        listed.setdefault(name, []).append(place)
    return listed


def listed_places(job: Job, names: Sequence[str], places: Sequence[Place]) -> list[Place]:
    """Each row's place, with whatever POSITIONS says of its station."""
    if not job.given("POSITIONS"):
        return list(places)
    listed, counts = read_listed(job), Counter(names)
    matches = {name: name if name in listed else match_names([name], listed) for name in counts}
    lacking = [name for name, match in matches.items() if match is None]
    unused = [name for name in listed if name not in set(matches.values())]
    # A meter that takes only numbers knows its base by one, such as 88888.
    if len(lacking) == 1 and (bases := [name for name in unused if name.casefold() == "base"]):
        job.warn(f"Only station {lacking[0]} is not in POSITIONS, so it is taken to be {bases[0]}.")
        matches[lacking.pop()] = bases[0]
    if len(lacking) == len(matches):
        job.warn(f"No station is named in POSITIONS, which lists {listing(list(listed))}.")
    found = {name: _centre(job, match, listed[match]) for name, match in matches.items() if match}
    return [_merged(place, found.get(name, Place())) for name, place in zip(names, places)]


def with_listed(job: Job, own: Place, name: str, listed: list[Place]) -> Place:
    return _merged(own, _centre(job, name, listed))


def _centre(job: Job, name: str, places: list[Place]) -> Place:
    corners = np.unique([(place.x, place.y) for place in places if place.is_known], axis=0)
    first = next((place for place in places if place.is_known), places[0])
    if len(corners) < 2:
        return first
    if np.ptp(corners, axis=0).max() * (111e3 if first.geographic else 1) > _WIDEST_LOOP_M:
        job.warn(f"POSITIONS gives {name} several places far apart, so none is used.")
        return Place()
    x, y = corners.mean(axis=0).tolist()
    return replace(first, x=x, y=y)


def _merged(own: Place, listed: Place) -> Place:
    """Whatever the table leaves empty stays as the file has it."""
    return replace(
        listed if listed.is_known else own,
        elevation_masl=own.elevation_masl
        if math.isnan(listed.elevation_masl)
        else listed.elevation_masl,
        along_line_m=own.along_line_m if math.isnan(listed.along_line_m) else listed.along_line_m,
    )
