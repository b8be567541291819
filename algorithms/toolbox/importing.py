"""What every importer shares: its parameters, its messages, and putting things on the map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Callable, TypeVar

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ..formats.archives import is_archive, unpack
from ..formats.batch import Batch, FileKind, read_batch, unused_columns
from ..formats.positions import Place
from ..formats.source import WORKBOOK_SUFFIXES, Source, SystemFacts, TextOptions, Workbook
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.wording import listing
from ..gis.frames import Frame
from ..gis.layer_tables import layer_table, open_layers
from ..gis.placing import Placer
from ..gis.systems import facts_of
from ..gis.workbooks import open_workbook
from . import parameters as p
from .arguments import is_on_disk
from .destinations import earlier_outputs
from .job import Job
from .reading import Reading

Item = TypeVar("Item")

_PEEKED_FEATURES = 100
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xyz", ".las", *WORKBOOK_SUFFIXES)


def importer_parameters(what: str, optional: bool = False) -> list[p.Definition]:
    return [
        p.files(
            "FILES",
            "Files or folders",
            f"{what} Folders and archives are searched to any depth.",
            optional,
        ),
        p.system(
            "SOURCE_CRS",
            "Coordinate system of x and y in the files",
            "For coordinates that name no system. Longitude and latitude default to WGS 84.",
        ),
        p.dem("Gives the elevation where a file has none."),
        *p.advanced(
            p.system(
                "TARGET_CRS",
                "Coordinate system of the result",
                "A projected system in metres. If empty, the UTM zone of the survey's centre.",
            ),
            p.words(
                "ENCODING",
                "Encoding of text that is not Unicode",
                "Such as cp1251 or cp932. If empty, Windows Western (cp1252), with a warning.",
            ),
            p.choice(
                "DECIMAL_MARK",
                "Decimal mark",
                "Settles a number such as 1,234 where nothing else in the table does.",
                ["As the table shows", "Point", "Comma"],
            ),
        ),
    ]


def date_parameter(text: str) -> p.Definition:
    return p.words("DATE", "Date of the survey", f"Such as 2024-01-31. {text}")


def date_order_parameter() -> p.Definition:
    text = "Settles a date such as 03/04/2024 where nothing else in the table does."
    options = ["As the table shows", "Day first", "Month first"]
    return p.advanced(p.choice("DATE_ORDER", "Order of day and month", text, options))[0]


def text_options(job: Reading) -> TextOptions:
    if job.algorithm.parameterDefinition("ENCODING") is None:
        return TextOptions(open_workbook=open_workbook)
    chosen = job.crs("SOURCE_CRS")

    @cache
    def system(name: str) -> SystemFacts:
        return facts_of(QgsCoordinateReferenceSystem(name) if name else chosen)

    mark = ("", ".", ",")[job.choice("DECIMAL_MARK")]
    has_dates = job.algorithm.parameterDefinition("DATE_ORDER") is not None
    order = ("", "dmy", "mdy")[job.choice("DATE_ORDER")] if has_dates else ""
    return TextOptions(job.text("ENCODING"), mark, order, open_workbook, system=system)


def folder_options(job: Reading) -> TextOptions:
    """For files among which are GIS layers."""
    read = partial(open_layers, context=job.context.transformContext(), by_vertex=True)
    peek = partial(read, most=_PEEKED_FEATURES)
    return replace(text_options(job), open_layers=read, peek_layers=peek)


def table_or_layer(job: Reading, name: str, by_vertex: bool) -> Source:
    """A parameter that holds a layer, or the path of a table that OGR may not understand."""
    value = job.parameters[name]
    if is_on_disk(value) and Path(value).is_file():
        members = unpack(Path(value), job.scratch()) if is_archive(Path(value)) else []
        tables = [one for one in members if one.name.suffix.lower() in _TABLE_SUFFIXES]
        if len(members) == len(tables) == 1:
            return Source(tables[0].name, text_options(job), unpacked=tables[0].file)
        if Path(value).suffix.lower() in _TABLE_SUFFIXES:
            return Source(Path(value), text_options(job))
    source, layer = job.source(name), job.layer(name)
    return Source.of_layer(
        source.sourceName(), layer_table(source, job.context.transformContext(), by_vertex, layer)
    )


def read_layer(job: Reading, name: str, kind: FileKind[Item], by_vertex: bool) -> list[Item]:
    """What the layer or table in one parameter holds. Its faults are reported."""
    source = table_or_layer(job, name, by_vertex)
    items = kind.read(source)
    report_remarks(job, source, unused=name == "INPUT" or not source.is_layer)
    if not items and not source.faults:
        job.leave_out(f"{source.path} in {name} holds nothing usable. {kind.expected}")
    return items


def report_remarks(job: Reading, source: Source, unused: bool) -> None:
    """Its warnings and faults; and, if asked, the columns that were not used."""
    telling, rest = unused_columns(source) if unused else ([], [])
    report_warnings(job, source.warnings + telling)
    report_warnings(job, rest, job.info)
    for fault in source.faults:
        job.leave_out(fault)


def read_files_or_layer(job: Job, kind: FileKind[Item], what: str, by_vertex: bool) -> list[Item]:
    """From FILES, which may be GIS files too, and from the layer INPUT."""
    if not job.given("FILES") and not job.given("INPUT"):
        raise InputError("Give files or folders, or a layer.")
    items = read_layer(job, "INPUT", kind, by_vertex) if job.given("INPUT") else []
    if job.given("FILES"):
        items += read_files(
            job,
            kind,
            what,
            lambda path: open_layers(path, job.context.transformContext(), by_vertex),
        ).items
    if not items:
        raise InputError(f"No {what} could be read. " + " ".join(job.log[-5:]))
    return items


def read_files(
    job: Job, kind: FileKind[Item], what: str, layers: Callable[[Path], Workbook] | None = None
) -> Batch[Item]:
    """Read FILES and report on them. Fails, with the causes, if nothing is usable."""
    options = replace(folder_options(job), open_layers=layers)
    batch = read_batch(job.paths("FILES"), kind, options, job.stretch(0, 0.8), earlier_outputs(job))
    report_warnings(job, batch.warnings)
    report_warnings(job, batch.notes, job.info)
    for fault in batch.faults:
        job.leave_out(fault)
    passed = [
        path.name + (f" ({batch.taken_for[path]})" if path in batch.taken_for else "")
        for path in sorted(batch.side_files, key=lambda path: path not in batch.taken_for)
    ]
    if passed:
        job.info(f"Passed over, as they hold no {what}: {listing(passed)}")
    if not batch.items:
        raise InputError(
            f"No {what} could be read. " + (" ".join(batch.faults[:5]) or kind.expected)
        )
    return batch


def report_warnings(
    job: Reading, warnings: Sequence[str], say: Callable[[str], None] | None = None
) -> None:
    """What is said of many files in the same words is said once."""
    places: dict[str, list[str]] = {}
    for warning in warnings:
        match = re.fullmatch(r"(.+?(?:, line \d+)?): (.*)", warning, re.S)
        place, message = match.groups() if match else ("", warning)
        places.setdefault(message, []).append(place)
    for message, found in places.items():
        where = found[0] if len(found) == 1 else listing([Path(place).name for place in found])
        (say or job.warn)(f"{where}: {message}")


def locate(
    job: Job, names: Sequence[str], places: Sequence[Place], one_survey: bool = True
) -> tuple[Frame, Floats]:
    """The frame, and the easting and northing of each place."""
    return placer_of(job).place(names, places, one_survey)


def placer_of(job: Reading) -> Placer:
    context = job.context.transformContext()
    return Placer(job.crs("SOURCE_CRS"), job.crs("TARGET_CRS"), context, job.warn)


def with_elevations(
    job: Job, names: Sequence[str], places: Sequence[Place], frame: Frame, points: Floats
) -> Floats:
    """Positions (n, 3). A missing elevation comes from the DEM, or draws a warning."""
    elevation = np.array([place.elevation_masl for place in places])
    terrain = job.sampler("DEM", frame)
    if terrain:
        elevation = filled_from_dem(job, elevation, terrain(points))
    if np.isnan(elevation).any():
        advice = "The DEM does not give one." if terrain else "Give a DEM, or fill in elevation_m."
        job.warn(f"No elevation for {listing(names, np.isnan(elevation))}. {advice}")
    return np.column_stack([points, elevation])


def filled_from_dem(job: Reading, stated: Floats, ground: Floats) -> Floats:
    """Where both give a height, their ratio shows if one of them is in feet."""
    both = (np.abs(ground) > 30) & np.isfinite(stated) & (stated != 0)
    ratio = float(np.median(stated[both] / ground[both])) if both.any() else 1.0
    if 3.0 < ratio < 3.6:
        job.warn(
            f"The files' elevations are {ratio:.1f} times the DEM's, so they look like feet; they "
            'are read as metres. Head the column "elevation (ft)".'
        )
    elif 1 / 3.6 < ratio < 1 / 3.0:
        job.warn(
            f"The DEM's heights are {1 / ratio:.1f} times the files', so they look like feet; they "
            "are read as metres. Convert the DEM, or give it a vertical coordinate system."
        )
    return np.where(np.isnan(stated), ground, stated)


def placed(
    job: Job,
    names: Sequence[str],
    places: Sequence[Place],
    needs_elevation: bool = True,
    one_survey: bool = True,
) -> tuple[Frame, Floats]:
    """The frame, and positions (n, 3) in it. What has none is named."""
    frame, points = locate(job, names, places, one_survey)
    positions = np.column_stack([points, [place.elevation_masl for place in places]])
    known = np.isfinite(points[:, 0])
    if not known.all():
        job.warn(
            f"No position for {listing(names, ~known)}. Give POSITIONS, or SOURCE_CRS for x and y."
        )
    if known.any() and (needs_elevation or job.given("DEM")):
        rows = np.flatnonzero(known)
        own = [names[row] for row in rows], [places[row] for row in rows]
        positions[rows] = with_elevations(job, *own, frame, points[rows])
    return frame, positions
