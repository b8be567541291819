"""The deviation survey of one well, from its rows of a table."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.geology.wells import minimum_curvature
from ..positions import EASTING, LATITUDE, LONGITUDE, NORTHING, Place, places_in
from ..tables.columns import compact
from ..tables.table import Table
from .well_columns import AZIMUTH, DIP, INCLINATION, MD, TVD
from .well_depths import downward
from .well_parts import Survey

__all__ = ["survey_from"]


_FOOT_M, _DEGREE_M = 0.3048, 111_200.0


def survey_from(table: Table, placed: bool) -> Survey:
    """A station that cannot be right is named and left out."""
    table = table.where_given(MD)
    md, tilt, azimuth = _stations(table)
    table = table.without(
        ~((md >= 0) & (md < 4e4)), "the measured depth must be from 0 to 20,000 m"
    )
    _, tilt, _ = _stations(table)
    table = table.without(
        ~((tilt >= 0) & (tilt <= 150)), "the inclination must be from 0 to 150° off the vertical"
    )
    _, tilt, azimuth = _stations(table)
    table = table.without(
        ~(np.abs(azimuth) <= 720) & (tilt > 0), "a station that is not vertical needs an azimuth"
    )
    table = table.subset(np.unique(_stations(table)[0], return_index=True)[1].tolist())
    md, tilt, azimuth = _stations(table)
    start = table.subset([0])
    # Columns of north and east that start near 0 are offsets from the collar, not its position.
    is_position = placed and (
        LONGITUDE in table or np.abs([start.numbers(EASTING), start.numbers(NORTHING)]).max() > 5e3
    )
    if not table.states_unit(MD) and _is_in_feet(
        table, md, tilt, np.nan_to_num(azimuth), is_position
    ):
        table.source.warn(
            table.heading.line,
            "its depths name no unit, and its other columns show that they are feet",
        )
        md = md * _FOOT_M
    table.refuse(md > 2e4, "the measured depth must be from 0 to 20,000 m")
    from_grid = "grid" in compact(table.fields[AZIMUTH].title)
    place = places_in(start)[0] if is_position else Place()
    return Survey(md, tilt, np.nan_to_num(azimuth), from_grid, place)


def _stations(table: Table) -> tuple[Floats, Floats, Floats]:
    tilt = table.numbers(INCLINATION) if INCLINATION in table else 90 - np.abs(table.numbers(DIP))
    return (
        downward(table.numbers(MD), partial(table.source.warn, None)),
        tilt,
        table.numbers(AZIMUTH),
    )


def _is_in_feet(table: Table, md: Floats, tilt: Floats, azimuth: Floats, is_position: bool) -> bool:
    """By the path's own vertical depth or reach, where the table gives those in a known unit."""
    try:
        depths, offsets = minimum_curvature(md, tilt, azimuth)
    except InputError:
        return False
    run = offsets[-1] - [np.interp(md[0], depths, axis) for axis in offsets.T]
    pairs = [(np.ptp(table.numbers(TVD)[[0, -1]]), run[2])] if table.states_unit(TVD) else []
    if LONGITUDE in table and LATITUDE in table:
        east, north = (table.angles(axis)[[0, -1]] for axis in (LONGITUDE, LATITUDE))
        across = math.hypot(np.ptp(east) * math.cos(math.radians(north[0])), np.ptp(north))
        pairs.append((_DEGREE_M * across, math.hypot(*run[:2])))
    elif is_position or table.states_unit(EASTING):
        east, north = (table.numbers(axis)[[0, -1]] for axis in (EASTING, NORTHING))
        pairs.append((math.hypot(np.ptp(east), np.ptp(north)), math.hypot(*run[:2])))
    return any(own > 30 and abs(stated / own / _FOOT_M - 1) < 0.1 for stated, own in pairs)
