"""Positions from the table or layer POSITIONS, matched to stations by name."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..formats.names import matches
from ..formats.positions import Place, read_positions
from ..geophysics.wording import listing
from . import parameters as p
from .importing import report_remarks, table_or_layer
from .job import Job

# Two fixes of one place by a hand-held receiver differ by less.
_ONE_PLACE_M = 20.0
_DEGREE_M = 111_200.0


def positions_parameter() -> p.Definition:
    text = (
        "A table or layer with a station's name in each row. It outranks the files' own positions."
    )
    return p.table("POSITIONS", "Positions", text)


def read_listed(job: Job) -> dict[str, list[Place]]:
    source = table_or_layer(job, "POSITIONS", by_vertex=False)
    rows = read_positions(source)
    report_remarks(job, source, unused=True)
    if all(place.elevation_masl == 0 for _, place in rows):
        job.warn(f"{source.path}: every elevation is 0, which is taken as unknown.")
        rows = [(name, replace(place, elevation_masl=math.nan)) for name, place in rows]
    listed: dict[str, list[Place]] = {}
    for name, place in rows:
        listed.setdefault(name, []).append(place)
    return listed


def listed_places(
    job: Job,
    names: Sequence[str],
    places: Sequence[Place],
    aliases: Sequence[Sequence[str]] = (),
    loops_m: Sequence[float] = (),
) -> list[Place]:
    """Each row's place, with whatever POSITIONS says of its station.

    `aliases` are all the names that each may be listed under, the best first. `loops_m` is the
    diagonal of each one's loop, or 0 if it has none.
    """
    if not job.given("POSITIONS"):
        return list(places)
    listed, wanted = read_listed(job), aliases or [[name] for name in names]
    found = matches(wanted, listed, "POSITIONS", job.warn, repeats=True)
    lacking, used = {name for name, match in zip(names, found) if match is None}, set(found)
    unused = [name for name in listed if name not in used]
    # A meter that takes only numbers knows its base by one, such as 88888.
    bases = [name for name in unused if name.casefold() == "base"]
    if len(lacking) == 1 and bases and not aliases and (name := lacking.pop()).isdecimal():
        job.warn(f"Only station {name} is not in POSITIONS, so it is taken to be {bases[0]}.")
        found = [match or bases[0] for match in found]
    elif used == {None}:
        job.warn(f"No station is named in POSITIONS, which lists {listing(list(listed))}.")
    elif unused:
        job.info(f"Names in POSITIONS that match no station: {listing(unused)}")
    keys = list(zip(found, loops_m or [0.0] * len(found)))
    centres = {
        (match, loop): _one_place(job, match, listed[match], loop) if match else Place()
        for match, loop in dict.fromkeys(keys)
    }
    return [_merged(place, centres[key]) for place, key in zip(places, keys)]


def _one_place(job: Job, name: str, places: list[Place], loop_m: float) -> Place:
    """Several rows of one name are the corners of its loop, or else one place, or else unusable."""
    known = [place for place in places if place.is_known]
    first = known[0] if known else places[0]
    corners = np.unique([(place.x, place.y) for place in known], axis=0)
    if len(corners) < 2:
        return first
    scale = _DEGREE_M * np.array([math.cos(math.radians(first.y)), 1]) if first.geographic else 1
    apart = np.linalg.norm((corners[:200, None] - corners[:200]) * scale, axis=-1)
    is_one_system = len({(place.geographic, place.crs) for place in known}) == 1
    # Two corners must be opposite ones, and a loop may be laid out a little too large.
    least = (0.85 if len(corners) == 2 else 0.5) * loop_m
    if is_one_system and loop_m and least <= apart.max() <= 1.3 * loop_m + _ONE_PLACE_M:
        diagonal = corners[list(np.unravel_index(apart.argmax(), apart.shape))]
        x, y = (corners if len(corners) > 3 else diagonal).mean(axis=0).tolist()
        return replace(first, x=x, y=y)
    said = f"POSITIONS gives {name} {len(corners)} places"
    if is_one_system and apart.max() <= _ONE_PLACE_M:
        if apart.max() > 1:
            job.warn(f"{said} within {apart.max():.0f} m, and the first is used.")
        return first
    cause = "cannot be the corners of its loop" if loop_m else "it has no loop"
    far = f" up to {apart.max():,.0f} m apart" if is_one_system else ""
    job.warn(f"{said}{far}, {'which' if loop_m else 'and'} {cause}. None is used: keep one.")
    return Place()


def _merged(own: Place, listed: Place) -> Place:
    """Whatever the table leaves empty stays as the file has it."""
    along = own if math.isnan(listed.along_line_m) else listed
    return replace(
        listed if listed.is_known else own,
        elevation_masl=own.elevation_masl
        if math.isnan(listed.elevation_masl)
        else listed.elevation_masl,
        along_line_m=along.along_line_m,
        towards=along.towards,
    )
