"""Reads what a location needs, from any mixture of files: picks, stations and a model."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from typing import Union

import numpy as np

from ...geophysics.seismicity.rays import VelocityModel
from ..errors import quoted
from ..overlays.observations import DEPTH, depth_unit
from ..positions import PLACE_COLUMNS, is_positions_heading, name_column, names_in, places_in
from ..source import Source
from ..subjects import PICKS, FileKind
from ..tables.cells import filled_down
from ..tables.columns import METRES, SECONDS, Column
from ..tables.finding import read_tables
from ..tables.table import Table
from ..tables.times import DATE, TIME, moments_in
from . import velest
from .catalogues import MAGNITUDE
from .record import Pick, PickedEvent, Seismometer

__all__ = ["PICK_FILES", "Part"]


Part = Union[PickedEvent, Seismometer, VelocityModel]

_SPEEDS = {"kms": 1e3, "kmsec": 1e3, "ms": 1.0, "msec": 1.0}
_PHASE = Column("phase", "phase wave fase", is_text=True)
_ARRIVAL = Column("arrival", "arrival arrivaltime picktime pick traveltime", SECONDS)
_P = Column("P", "p tp ptime parrival", SECONDS)
_S = Column("S", "s ts stime sarrival", SECONDS)
_QUALITY = Column("quality", "quality weight class weightclass")
_ERROR = Column("error", "error uncertainty sigma", SECONDS)
_VP = Column("vp", "vp pvelocity velocity", _SPEEDS)
_VS = Column("vs", "vs svelocity", _SPEEDS)
_TOP = Column("top", "top topdepth depthtotop", METRES)
_EVENT = Column("event", "event eventid evid eventno earthquake", is_text=True)
_COLUMNS = (
    _EVENT,
    *PLACE_COLUMNS,
    _PHASE,
    DATE,
    TIME,
    _ARRIVAL,
    _P,
    _S,
    _QUALITY,
    _ERROR,
    MAGNITUDE,
    _VP,
    _VS,
    _TOP,
    DEPTH,
)


def _is_heading(found: Collection[Column]) -> bool:
    return (
        _PHASE in found or _VP in found or {_P, _EVENT} <= set(found) or is_positions_heading(found)
    )


def _read(source: Source) -> list[Part]:
    if velest.is_picks(source):
        return [*velest.read_picks(source)]
    if velest.is_stations(source):
        return [*velest.read_stations(source)]
    if velest.is_model(source):
        return [*velest.read_model(source)]
    tables, parts = read_tables(source, _COLUMNS, _is_heading), list[Part]()
    for table in (table for table in tables if table.rows):
        if _VP in table:
            parts.append(_model(table))
            continue
        stations = (Seismometer(*pair) for pair in zip(names_in(table), places_in(table)))
        parts += [station for station in stations if station.place.is_known]
        parts += _events(table.tolerant()) if _PHASE in table or _P in table else []
    return parts


def _model(table: Table) -> VelocityModel:
    table = table.where_given(_VP)
    if _TOP in table:
        table = table.with_field(DEPTH, table.fields[_TOP])
    top = table.numbers(DEPTH, depth_unit(table)) if DEPTH in table else np.zeros(len(table.rows))
    vp, vs = (speed * np.where(speed < 20, 1000, 1) for speed in map(table.numbers, (_VP, _VS)))
    table.refuse(
        ~(np.diff(top, prepend=-np.inf) > 0), "the layer needs a top that is below the one before"
    )
    table.refuse(
        ~(vp > 100) | (vs >= vp) | (vs <= 0), "the speeds must be above 0, and vs below vp"
    )
    return VelocityModel(top, vp, vs)


def _times(table: Table, column: Column) -> list[float]:
    """Plain numbers are seconds from any moment; they are never hours and minutes."""
    if any(":" in text for text in table.texts(column)):
        return list(moments_in(table.with_field(TIME, table.fields[column]), None, in_order=False))
    return list(table.numbers(column))


def _events(table: Table) -> list[PickedEvent]:
    source, timed = table.source, _ARRIVAL if _ARRIVAL in table else TIME
    if name_column(table) not in table or (_PHASE in table and timed not in table):
        raise table.error(table.heading.line, "a table of picks needs station, phase and time")
    waves = (
        [(table.texts(_PHASE), timed)]
        if _PHASE in table
        else [([c.label] * len(table.rows), c) for c in (_P, _S) if c in table]
    )
    quality, names = table.numbers(_QUALITY), filled_down(table.texts(_EVENT))
    if np.any(quality % 1 > 0):  # weights, in which 1 is the best
        quality = -np.log2(np.clip(quality, 1 / 16, None))
    picks: dict[str, list[Pick]] = {}
    for phases, column in waves:
        rows = zip(
            table.rows,
            names,
            names_in(table),
            phases,
            _times(table, column),
            quality,
            table.numbers(_ERROR),
        )
        for row, name, station, phase, time, grade, error in rows:
            wave = re.fullmatch(r"[ie]?([ps])[gnb]?", phase.strip().lower())
            if wave and math.isfinite(time):
                pick = Pick(
                    station, wave[1] == "s", float(time), float(np.nan_to_num(grade)), float(error)
                )
                picks.setdefault(name, []).append(pick)
            elif _PHASE in table:
                source.warn(row.line, f"{quoted(phase)} is no first P or S with a time; left out")
    sizes = {
        name: size
        for name, size in zip(names, table.numbers(MAGNITUDE).tolist())
        if math.isfinite(size)
    }
    return [
        PickedEvent(name or source.path.stem, own, sizes.get(name, math.nan))
        for name, own in picks.items()
    ]


PICK_FILES = FileKind(
    _read,
    "Picks need the headings event, station, phase and time. Stations need station, elevation and "
    "x and y, or longitude and latitude. A model needs depth_km and vp.",
    (".cnv", ".sta", ".mod"),
    PICKS,
    is_strict=True,
)
