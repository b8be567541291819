"""From magnetometer files to one survey on the map."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.magnetics.record import ON_LINE, ON_MAP, ReadingOptions, ReadingSet
from ...formats.magnetics.registry import magnetic_files
from ...geophysics.arrays import Floats, Indices, members
from ...geophysics.clock import is_dated, moment_at
from ...geophysics.errors import InputError
from ...geophysics.magnetics.local_grid import line_offsets_m, on_map, sense_along
from ...geophysics.magnetics.readings import Readings, is_total_field
from ...geophysics.mapping.coverage import strays
from ...geophysics.mapping.tracks import find_lines
from ...geophysics.wording import counted, listing
from ...gis.frames import Frame, is_metric, wgs84
from ...gis.placing import Systems
from .. import parameters as p
from ..importing import (
    date_order_parameter,
    date_parameter,
    filled_from_dem,
    importer_parameters,
    placer_of,
    read_files,
)
from ..job import Job
from ..reading import Reading

_FAR_BASE_M = 50e3


def survey_parameters() -> list[p.Definition]:
    return [
        *importer_parameters(
            "Magnetometer dumps, observatory files or tables, of the rover and the base together."
        ),
        date_parameter("For files with no date in them or in their name."),
        p.place(
            "ORIGIN",
            "Origin of a notebook survey",
            "Distance 0 on the first line, or x = y = 0 of a local grid.",
        ),
        p.angle(
            "LINE_AZIMUTH",
            "Azimuth of the line",
            "Of a notebook's lines, from true north, towards greater distance; or of a local y.",
        ),
        p.number(
            "LINE_SPACING",
            "Spacing of the lines (m)",
            "Each next line lies this far to the right, looking along the azimuth; negative for "
            "the left. If empty, the lines' numbers are metres.",
            None,
            -1e6,
        ),
        *p.advanced(
            p.words(
                "HEADING",
                "Heading of the readings",
                "For a table whose heading is unusual, or that has several.",
            )
        ),
        date_order_parameter(),
    ]


def read_survey(job: Job) -> tuple[Readings, dict[str, Floats], Frame]:
    """The readings of FILES, and the other columns that came with them."""
    kind = magnetic_files(ReadingOptions(job.day("DATE"), job.text("HEADING")))
    sets = _distinct(job, read_files(job, kind, "magnetic readings").items)

    def joined(parts: Sequence[object], kind: type = float) -> Floats:
        arrays: list[Floats] = [np.asarray(part, kind) for part in parts]
        if len(sets) == 1 and arrays[0].ndim:  # a long survey is not held twice
            return arrays[0]
        return np.concatenate([np.broadcast_to(a, len(s)) for s, a in zip(sets, arrays)])

    frame, points = _placed(job, sets)
    elevation = np.concatenate([s.positions[:, 2] for s in sets])
    if terrain := job.sampler("DEM", frame):
        elevation = filled_from_dem(job, elevation, terrain(points))
    readings = Readings(
        points,
        elevation,
        joined([s.time_s for s in sets]),
        joined([s.utc_offset_h for s in sets]),
        joined([s.total_field_nt for s in sets]),
        joined([math.nan if s.quality is None else s.quality for s in sets]),
        joined([s.lines for s in sets], object),
        joined([s.source for s in sets], object),
        joined([s.is_base for s in sets], bool),
    )
    _drop_strays(job, readings)
    _name_lines(job, readings)
    _drop_far_bases(job, readings)
    _report(job, sets, readings, frame)
    others = {}
    for title in dict.fromkeys(title for s in sets for title in s.others):
        is_text = any(s.others[title].dtype == object for s in sets if title in s.others)
        parts = [s.others.get(title, "" if is_text else math.nan) for s in sets]
        others[title] = joined(parts, object if is_text else float)
    return readings, others, frame


def note_date(job: Job, time_s: Floats) -> None:
    """Later steps take the IGRF for the date that the record gives."""
    if is_dated(time_s).any():
        job.chosen["DATE"] = f"{moment_at(np.median(time_s[is_dated(time_s)])):%Y-%m-%d}"


def _distinct(job: Job, sets: list[ReadingSet]) -> list[ReadingSet]:
    """Without copies, and with a name of its own for each file."""
    kept: dict[tuple[bytes, ...], ReadingSet] = {}
    for found in sets:
        arrays = map(np.ascontiguousarray, (found.total_field_nt, found.time_s, found.positions))
        key = (
            *(hashlib.sha256(a.data).digest() for a in arrays),
            "".join(found.lines[:1]).encode(),
        )
        if key in kept:
            job.warn(
                f"{found.source} repeats the readings of {kept[key].source}, and is passed over."
            )
            continue
        names = {other.source for other in kept.values() if other.is_base == found.is_base}
        numbered = (f"{found.source} ({number})" for number in range(2, len(sets) + 2))
        kept[key] = replace(
            found, source=next(n for n in (found.source, *numbered) if n not in names)
        )
    return list(kept.values())


def _placed(job: Job, sets: list[ReadingSet]) -> tuple[Frame, Floats]:
    """Readings of a local grid go through the origin, which is placed as one more row."""
    stated = np.concatenate([*(s.positions[:, :2] for s in sets), [[np.nan, np.nan]]])
    ends = np.cumsum([0, *map(len, sets)])
    names = [name for s in sets for name in [s.source] * len(s)] + ["ORIGIN"]
    systems: Systems = []
    local, on_lines = np.zeros((2, len(stated)), dtype=bool)
    for found, start, end in zip(sets, ends, ends[1:]):
        rows = start + np.flatnonzero(np.isfinite(stated[start:end, 1]))
        if _is_local(job, found):
            local[rows], on_lines[rows] = True, found.layout == ON_LINE
            if job.given("LINE_AZIMUTH"):
                stated[rows, 1] *= sense_along(found.towards, job.number("LINE_AZIMUTH"))
        elif rows.size:
            systems.append(((found.crs, found.geographic), rows))
    if on_lines.any():
        lines = np.array([line for s in sets for line in s.lines] + [""], dtype=object)
        stated[on_lines, 0] = _line_offsets(job, lines[on_lines].tolist())
    offsets, stated[local] = stated[local], np.nan
    if local.any() and job.given("ORIGIN"):
        stated[-1], system = _origin(job)
        systems.append((system, [len(stated) - 1]))
    rover = np.r_[np.repeat([not s.is_base for s in sets], np.diff(ends)), True]
    frame, points = _in_frame(job, names, stated, systems, rover)
    if local.any() and job.given("ORIGIN"):
        if not job.given("LINE_AZIMUTH") or np.isnan(points[-1, 0]):
            raise InputError(
                "To place a local grid, give ORIGIN with its coordinate system, and LINE_AZIMUTH."
            )
        points[local] = on_map(
            offsets, points[-1], job.number("LINE_AZIMUTH") + frame.north_deg(points[-1])
        )
    elif local.any():
        alone = np.isnan(points[rover]).all()
        outcome = (
            "stay in their own metres, off the map" if alone else "are left without a position"
        )
        job.warn(
            f"The readings of {listing(names, local)} are on a local grid, and {outcome}. Set "
            "ORIGIN and LINE_AZIMUTH."
        )
        if alone:
            frame, points[:] = Frame(QgsCoordinateReferenceSystem(), frame.context), np.nan
            points[local] = on_map(offsets, np.zeros(2), job.number("LINE_AZIMUTH", 0))
    return frame, points[:-1]


def _line_offsets(job: Job, names: list[str]) -> list[float]:
    offsets = line_offsets_m(names, job.number("LINE_SPACING"), job.number("LINE_AZIMUTH", 0))
    placed = [
        f"{name} at {offset:g} m" for name, offset in offsets.items() if math.isfinite(offset)
    ]
    job.info(f"To the right of the origin, looking along the azimuth, lie lines {listing(placed)}.")
    if unplaced := [name for name, offset in offsets.items() if math.isnan(offset)]:
        job.warn(
            f"Lines {listing(unplaced)} are not numbered like the rest, so they are left without a "
            "position. Give a tie line's readings an x and a y on the local grid, in a table of "
            "their own."
        )
    return [offsets[name] for name in names]


def _in_frame(
    job: Reading, names: list[str], stated: Floats, systems: Systems, rover: Indices
) -> tuple[Frame, Floats]:
    """The rover settles the frame, since an observatory may lie in another zone."""
    own = [(key, rows) for key, rows in systems if rover[rows[0]]] or systems
    bases = [(key, rows) for key, rows in systems if not rover[rows[0]]] * (own is not systems)
    frame, points = placer_of(job).place_arrays(names, stated, own, False)
    if job.given("TARGET_CRS") and not is_metric(frame.crs, points):
        raise InputError(
            "TARGET_CRS must be a projected system in true metres here. Leave it empty for UTM."
        )
    for (crs, geographic), rows in bases:
        system = wgs84() if geographic else placer_of(job).system(crs, geographic)
        points[rows] = frame.take(stated[rows], system) if system.isValid() else np.nan
    return frame, points


def _is_local(job: Job, found: ReadingSet) -> bool:
    if found.layout == ON_LINE or found.crs or found.geographic:
        return found.layout == ON_LINE
    is_small = np.fmax.reduce(np.abs(found.positions[:, :2]), None, initial=0) < 50_000
    return bool(
        is_small
        and (job.given("ORIGIN") or (found.layout != ON_MAP and not job.given("SOURCE_CRS")))
    )


def _origin(job: Job) -> tuple[tuple[float, float], tuple[str, bool]]:
    (place, crs), value = job.place("ORIGIN"), job.parameters["ORIGIN"]
    # A point that names no system is in the files' one, before the project's.
    if job.given("SOURCE_CRS") and not (hasattr(value, "crs") or "[" in str(value)):
        crs = job.crs("SOURCE_CRS")
    return (place[0, 0], place[0, 1]), (
        crs.authid() or (f"WKT:{crs.toWkt()}" if crs.isValid() else ""),
        False,
    )


def _drop_strays(job: Job, readings: Readings) -> None:
    rows = np.flatnonzero(np.isfinite(readings.points[:, 0]) & ~readings.is_base)
    for row in rows[strays(readings.points[rows])]:
        number = np.sum(readings.source[: row + 1] == readings.source[row])
        job.warn(
            f"Reading {number} of {readings.source[row]} lies far from all the others, and is "
            "taken to have no fix. Check its position."
        )
        readings.points[row] = np.nan


def _name_lines(job: Job, readings: Readings) -> None:
    """From the track, in the files that name none. Numbers go on from file to file."""
    taken, count = set(readings.line), 0
    for source, rows in members(readings.source).items() if "" in taken else ():
        rows = rows[np.isfinite(readings.points[rows, 0]) & ~readings.is_base[rows]]
        if rows.size and not any(readings.line[rows]):
            numbers, names = find_lines(readings.points[rows]), [""]
            while len(names) <= numbers.max():
                count += 1
                if str(count) not in taken:
                    names.append(str(count))
            readings.line[rows] = np.array(names, dtype=object)[numbers]
            job.info(f"{source} names no lines; {numbers.max()} are found from its track.")


def _drop_far_bases(job: Job, readings: Readings) -> None:
    surveyed = readings.points[~readings.is_base & np.isfinite(readings.points[:, 0])]
    if surveyed.size:
        distance = np.hypot(*(readings.points - np.median(surveyed, axis=0)).T)
        far = readings.is_base & (distance > _FAR_BASE_M)
        if far.any():
            job.warn(
                f"The base of {listing(readings.source[far].tolist())} is "
                f"{distance[far].max() / 1000:,.0f} km from the survey, where the daily variation "
                "may differ. It is kept off the map."
            )
            readings.points[far] = np.nan


def _report(job: Job, sets: list[ReadingSet], readings: Readings, frame: Frame) -> None:
    note_date(job, readings.time_s[~readings.is_base])
    rover, flags = ~readings.is_base, readings.flags
    job.info(
        f"Read {counted(rover.sum(), 'reading')} on "
        f"{counted(len(set(readings.line[rover]) - {''}), 'line')}, and "
        f"{np.sum(~rover):,} of a base, in {frame.name}."
    )
    for flag in sorted(set(flags) - {""}):
        sources = listing(readings.source[flags == flag].tolist())
        job.warn(
            f'{np.sum(flags == flag):,} readings of {sources} are flagged "{flag}". They keep '
            "their rows, and are not mapped."
        )
    remarks: dict[str, list[Any]] = {
        "have no date. Put it in the file's name, as in rover_20240131.txt, or set DATE": [
            not is_dated(s.time_s).any() and is_total_field(s.total_field_nt) for s in sets
        ],
        "are too small for a total field, and are taken to be an anomaly in nT": [
            not is_total_field(s.total_field_nt) for s in sets
        ],
        "do not move, and are taken to be of a base station": [
            s.is_base and np.isfinite(s.positions).any() and s.utc_offset_h != 0 for s in sets
        ],
    }
    for remark, chosen in remarks.items():
        if any(chosen):
            job.warn(
                f"The readings of {listing([s.source for s in sets], np.array(chosen))} {remark}."
            )
