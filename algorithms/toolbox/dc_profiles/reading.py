"""Reads the layer of resistivity profiles, and the soundings along them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...geophysics.dc.readings import DcLine, joined
from ...geophysics.dc.soundings import sounding_readings
from ...geophysics.errors import InputError
from ...geophysics.soundings.station import Station
from ...geophysics.soundings.ves import VesSounding
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.dc_layers import MappedLine, course_of, mapped_line
from ...gis.frames import Frame
from ...gis.profile_layer import profile_name
from ...gis.vectors import centres, read_features
from .. import parameters as p
from ..inputs import stations_of
from ..job import Job

GROUP_NAME = "Resistivity profiles"
# The shortest AB/2 that is modelled, as a share of the line. Shorter ones see only the soil.
_SHORTEST = 1 / 300


def profiles_parameter(more: str = "") -> p.Definition:
    text = f"A layer made by Import resistivity profiles. {more}".strip()
    return p.features("INPUT", "Resistivity profiles", text, [compat.TABLES])


def dc_lines_of(job: Job, may_be_bare: bool = False) -> tuple[list[MappedLine], Frame]:
    """With `may_be_bare`, any line layer serves, and gives lines with no readings."""
    source = job.source("INPUT")
    is_bare = may_be_bare and source.fields().lookupField("array") < 0
    needed = () if is_bare else ("array", "data")
    features = read_features(source, needed, "Import resistivity profiles")
    frame = Frame.around(centres(features), source.sourceCrs(), job.context.transformContext())
    lines, seen = [], Counter[str]()
    for number, feature in enumerate(features, start=1):
        name = profile_name(feature) or str(number)
        seen[name] += 1
        if seen[name] > 1:
            name += f" ({seen[name]})"
        course = course_of(feature, source, frame, name)
        try:
            bare = MappedLine(DcLine(name, "Schlumberger", joined([])), course)
            lines.append(bare if is_bare else mapped_line(feature, name, course))
        except InputError as error:
            job.leave_out(f"Profile {name}: {error}.")
    if not lines:
        raise job.nothing_usable("profile", "Import resistivity profiles")
    return lines, frame


def ves_stations(job: Job, frame: Frame) -> list[Station]:
    """The placed Schlumberger soundings of STATIONS, in the frame."""
    if not job.given("STATIONS"):
        return []
    stations, _, own = stations_of(job, "STATIONS")
    found = [station for station in stations if station.method == "VES" and station.is_placed]
    if not found:
        job.warn("STATIONS has no Schlumberger sounding with a position.")
    places = frame.take(np.reshape([(s.easting_m, s.northing_m) for s in found], (-1, 2)), own.crs)
    return [replace(s, easting_m=x, northing_m=y) for s, (x, y) in zip(found, places.tolist())]


def with_soundings(job: Job, mapped: MappedLine, stations: Sequence[Station]) -> MappedLine:
    """The soundings within the corridor join the line, as if they were spread along it."""
    line, course = mapped.line, mapped.course
    if not stations or not course:
        return mapped
    along, offset = course.project(np.array([(s.easting_m, s.northing_m) for s in stations]))
    near = np.flatnonzero(offset <= job.number("CORRIDOR", course.length_m / 20))
    parts, short, heights = [line.readings], 0, []
    for index in near:
        station, sounding = stations[index], stations[index].sounding
        if isinstance(sounding, VesSounding):
            name = station.name + (
                f" ({index})" if sum(s.name == station.name for s in stations) > 1 else ""
            )
            parts.append(
                sounding_readings(name, sounding, along[index], _SHORTEST * course.length_m)
            )
            short += sounding.usable.sum() - parts[-1].size
            heights.append((along[index], station.elevation_masl))
    if len(parts) > 1:
        job.info(
            f"{line.name}: the soundings {listing([stations[i].name for i in near])} are taken as "
            "spread along the line."
            + (f" {short} readings are too short for its cells, and are not used." if short else "")
        )
    ground = np.reshape(sorted(h for h in heights if np.isfinite(h[1])), (-1, 2))
    ground = line.ground if line.readings.size else ground
    return MappedLine(replace(line, readings=joined(parts), ground=ground), course)
