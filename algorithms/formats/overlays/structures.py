"""Reads structures from layers, and from tables with a row a vertex."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.structures import Structure
from ..errors import FormatError, quoted
from ..positions import (
    EASTING,
    ELEVATION,
    EPSG,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    Place,
    has_coordinates,
    places_in,
    stated_place,
)
from ..source import Source
from ..subjects import STRUCTURES, FileKind
from ..tables.cells import filled_down, is_empty, is_number, parse_number
from ..tables.columns import DEGREES, Column
from ..tables.finding import MOST_ROWS, is_long, read_tables
from ..tables.table import Table
from ..tables.writing import unguarded
from .words import KIND, azimuth_of, kind_in

__all__ = ["PART", "STRUCTURE_FILES", "StructureRecord", "is_cloud", "read_structures"]


# A layer's vertices come with the number of their line or ring under this heading.
PART = Column("geometry_part", "geometrypart", is_text=True)
_ID = Column("id", "id fid faultid lineid line segment trace shape number", is_text=True)
_NAME = Column("name", "name fault faultname structure label nafn nombre", is_text=True)
_DIP = Column("dip", "dip dipangle halli buzamiento", DEGREES)
_DIP_DIRECTION = Column(
    "dip_direction",
    "dipdirection dipdirecti dipdir dipazimuth dipazimuthdeg dipdirectiondeg",
    is_text=True,
)
_DOWNTHROW = Column(
    "downthrow",
    "downthrow downthrown downthrowazimuthdeg downthrowdirection downside throwdirection",
    is_text=True,
)
_OF_WELLS = Column("well", "well wellname wellid borehole holeid md measureddepth", is_text=True)
# A trace may wander, but not so many times the breadth of the ground that it crosses.
_MOST_WINDING = 8
_CLOUD = "its points are a cloud, not the vertices of a trace in order"
_COLUMNS = (
    _OF_WELLS,
    PART,
    _ID,
    _NAME,
    KIND,
    _DIP,
    _DIP_DIRECTION,
    _DOWNTHROW,
    EASTING,
    NORTHING,
    LONGITUDE,
    LATITUDE,
    ELEVATION,
    EPSG,
)
_KINDS = {
    "fissure swarm": "swarm|sveim|enjambre",
    "caldera rim": "calder|askja|oskju",
    "dyke": "d[iy]ke|dique|gangur",
    "fault": "fault|falla|faille|misgengi",
    "fissure": "fiss|fract|fisura|sprung|crack",
}


@dataclass(frozen=True, eq=False)
class StructureRecord:
    """A structure that has no vertices yet, and their places. Its kind is empty if not stated."""

    structure: Structure
    places: list[Place]


def read_structures(source: Source) -> list[StructureRecord]:
    tables, records = read_tables(source, _COLUMNS, has_coordinates), []
    for table in tables:
        if _OF_WELLS in table and PART not in table:
            continue
        key = next((column for column in (PART, _ID, _NAME) if table.has_column(column)), _ID)
        labels = table.texts(key)
        if key is _ID and len(set(labels)) == len(labels):  # it numbers the vertices
            labels = table.texts(_NAME)
        groups: dict[str, list[int]] = {}
        for index, label in enumerate(filled_down(labels)):
            groups.setdefault(unicodedata.normalize("NFKC", label).casefold(), []).append(index)
        for rows in groups.values():
            try:
                records.append(_record(table.tolerant().subset(rows)))
            except FormatError as error:
                source.faults.append(str(error))
    if tables or source.is_workbook or not _without_heading(source.beginning()):
        return records
    is_long(source, 3, MOST_ROWS)
    return _without_heading(source)


def is_cloud(points: Floats, is_drawn: bool = False) -> bool:
    """Whether points (n, 2) go to and fro as a grid, a survey or a scatter does, and no trace."""
    if len(points) <= 50 or not np.ptp(points, axis=0).any():
        return False
    steps = np.diff(points, axis=0)
    turns_back = np.sum(steps[1:] * steps[:-1], axis=1) < 0
    winding = np.hypot(*steps.T).sum() / np.hypot(*np.ptp(points, axis=0))
    # The first rows of a wide grid are one row of its cells.
    is_ruled = np.mean(np.all(np.isclose(steps, steps[0]), axis=1)) > 0.9 and not steps[0].all()
    return bool(turns_back.mean() > 0.2 or (not is_drawn and (winding > _MOST_WINDING or is_ruled)))


def _record(table: Table) -> StructureRecord:
    source, line = table.source, table.rows[0].line
    places = []
    for row, place in zip(table.rows, places_in(table)):
        if place.is_known:
            places.append(place)
        else:
            source.warn(row.line, "a vertex has no position, and is left out")
    if len({(place.x, place.y) for place in places}) < 2:
        raise table.error(line, "a structure needs two vertices or more")
    # A layer's line is what someone drew.
    if is_cloud(np.array([(place.x, place.y) for place in places]), is_drawn=PART in table):
        raise table.error(line, _CLOUD)
    name, identity, stated, dip_text, *directions = (
        table.texts(column)[0] for column in (_NAME, _ID, KIND, _DIP, _DIP_DIRECTION, _DOWNTHROW)
    )
    # "70 NW" gives both the dip and its direction.
    plain = unicodedata.normalize("NFKC", dip_text.replace("º", "°"))
    angle, towards = re.findall(r"([\d.,]*(?:[eE][+-]\d+)?)\s*°?\s*(.*)", plain, re.S)[0]
    dip = (
        parse_number(angle.replace(",", "."))
        if is_number(angle) and angle.count(".") + angle.count(",") < 2
        else math.nan
    )
    dip_azimuth, downthrow = azimuth_of(directions[0] or towards), azimuth_of(directions[1])
    for text, value in zip(
        (dip_text, *directions), (dip if 0 < dip <= 90 else math.nan, dip_azimuth, downthrow)
    ):
        if math.isnan(value) and not is_empty(text):
            source.warn(
                line, f"{quoted(text)} is not a dip of up to 90° or a direction; left empty"
            )
    name = unguarded(name or identity) or source.path.stem
    kind = next(
        filter(None, (kind_in(text, _KINDS) for text in (stated, name, source.path.stem))), ""
    )
    structure = Structure(
        name, kind, np.zeros((0, 2)), dip if 0 < dip <= 90 else math.nan, dip_azimuth, downthrow
    )
    return StructureRecord(structure, places)


def _without_heading(source: Source) -> list[StructureRecord]:
    """Rows of x and y, or longitude and latitude. A blank line or a > starts a new structure."""
    rows = [
        (line, re.split(r"[,;\s]+", text.strip()))
        for line, text in enumerate(source.lines, start=1)
        if not text.lstrip().startswith("#")
    ]
    shapes = [
        list(run)
        for breaks, run in groupby(rows, lambda row: row[1][0][:1] in ("", ">"))
        if not breaks
    ]
    if not all(
        len(words) in (2, 3) and all(map(is_number, words))
        for shape in shapes
        for _, words in shape
    ):
        return []
    blank = Structure(source.path.stem, kind_in(source.path.stem, _KINDS), np.zeros((0, 2)))
    records = [
        StructureRecord(
            replace(blank, name=blank.name + (f" {number}" if len(shapes) > 1 else "")),
            [
                stated_place(
                    source, line, source.number(line, x), source.number(line, y), math.nan, False
                )
                for line, (x, y, *_) in shape
            ],
        )
        for number, shape in enumerate(shapes, start=1)
        if len(shape) > 1
    ]
    if any(is_cloud(np.array([(p.x, p.y) for p in record.places])) for record in records):
        raise source.error(None, _CLOUD)
    return records


STRUCTURE_FILES = FileKind(
    read_structures,
    "It needs lines or polygons, or a table of vertices with x and y, or longitude and latitude.",
    subject=STRUCTURES,
)
