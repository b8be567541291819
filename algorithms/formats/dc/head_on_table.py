"""Head-on readings in a table: a row a centre, or a row a circuit."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats, carried_down, members
from ...geophysics.dc.head_on import head_on_readings
from ...geophysics.dc.readings import CIRCUITS, DcLine, flat_factor
from ..positions import (
    DISTANCE,
    EASTING,
    ELEVATION,
    LINE,
    NAME,
    NORTHING,
    PLACE_COLUMNS,
    Place,
    lines_in,
    places_in,
)
from ..soundings import table_columns as usual
from ..soundings.ves_table import check_units
from ..source import Source
from ..tables.columns import METRES, OHM_METRES, Column, compact
from ..tables.finding import read_tables
from ..tables.table import Table
from .record import DcRecord, checked_ground, checked_readings

__all__ = ["COLUMNS", "is_head_on_heading", "read_head_on"]


_RHO = "rho rhoa rhoapp ra res resistivity appres apparentresistivity vidnam"
_METRES_IN_A_DEGREE = 111_195.0


def _of_circuit(circuit: str, stems: str, like: Column, alone: bool = False) -> Column:
    name = compact(circuit)
    spellings = [f"{stem}{name} {name}{stem}" for stem in stems.split()] + ([name] if alone else [])
    return Column(f"{like.label} of {circuit}", " ".join(spellings), like.units)


_CENTRE = Column(
    "centre",
    "centre center centreposition centerposition position pos midpoint mid centro xc xcentre "
    "xcenter xmid centrex centerx",
    METRES,
    is_chainage=True,
)
_HALF_AB, _HALF_MN = (
    replace(column, spellings=f"{column.spellings} {letter}")
    for column, letter in ((usual.AB2, "s"), (usual.MN2, "p"))
)
# A heading of AB alone is the resistivity where AB/2 is given, and otherwise the length.
_BARE_AB = Column("AB", "ab", {**METRES, **OHM_METRES})
_RESISTIVITIES = [_of_circuit(c, _RHO, usual.RESISTIVITY, c != "AB") for c in CIRCUITS]
_DIFFERENCES = [
    _of_circuit(f"{c}-AB", f"{_RHO} drho", usual.RESISTIVITY, True) for c in CIRCUITS[:2]
]
_RESISTANCES = [_of_circuit(c, "r resistance", usual.RESISTANCE) for c in CIRCUITS]
_VOLTAGE = replace(usual.VOLTAGE, units=usual.VOLTS)
_VOLTAGES = [_of_circuit(c, "v dv u du deltav voltage potential", _VOLTAGE) for c in CIRCUITS]
_CURRENTS = [_of_circuit(c, "i current", usual.CURRENT) for c in CIRCUITS]
_CIRCUIT = Column("circuit", "circuit configuration config", is_text=True)
_ERROR = replace(usual.ERROR, units={**OHM_METRES, "percent": 0.01, "pct": 0.01})
COLUMNS = (
    _CENTRE, *PLACE_COLUMNS, LINE, _HALF_AB, _HALF_MN, _BARE_AB, usual.MN, *_RESISTIVITIES,
    *_DIFFERENCES, *_RESISTANCES, *_VOLTAGES, *_CURRENTS, _CIRCUIT, usual.RESISTIVITY,
    usual.RESISTANCE, _VOLTAGE, usual.CURRENT, _ERROR, usual.RELATIVE_ERROR,
)  # fmt: skip


def is_head_on_heading(found: Collection[Column]) -> bool:
    of_c = (*_RESISTIVITIES[:2], *_DIFFERENCES, *_RESISTANCES[:2], *_VOLTAGES[:2], _CIRCUIT)
    return len(found) > 2 and any(column in found for column in of_c)


def read_head_on(source: Source) -> list[DcRecord]:
    tables = [table for table in read_tables(source, COLUMNS, is_head_on_heading) if table.rows]
    records = []
    for number, table in enumerate(tables, start=1):
        unnamed = source.path.stem + (f" {table.sheet or number}" if len(tables) > 1 else "")
        for name, rows in members(lines_in(table)).items():
            records.append(_record(table.subset(rows.tolist()), str(name) or unnamed))
    return records


def _record(table: Table, name: str) -> DcRecord:
    if _HALF_AB in table and _BARE_AB in table and _RESISTIVITIES[2] not in table:
        table = table.with_field(_RESISTIVITIES[2], table.fields[_BARE_AB])
    ab2, mn2 = _half(table, _HALF_AB, _BARE_AB), _half(table, _HALF_MN, usual.MN)
    table.refuse(~((mn2 > 0) & (ab2 > mn2)), "MN/2 must be above zero and under AB/2")
    places = places_in(table) if NORTHING in table or EASTING not in table else []
    centre = _centres(table, places)
    table.refuse(np.isnan(centre), "the row has no position of the centre")
    layout = head_on_readings(centre, ab2, mn2)
    rho = _resistivities(table, np.abs(flat_factor(layout.electrodes_m)).reshape(-1, 3))
    typical = np.ma.masked_invalid(np.abs(rho)).mean(axis=1).filled(0) + 1e-30
    error = usual.absolute_error(table, _ERROR, typical, usual.RESISTIVITY) / typical
    readings = replace(layout, rho_a_ohmm=rho.ravel(), error=np.repeat(error, 3))
    # A circuit that the row is not about is not a missing value.
    meant = (np.isfinite(rho) | np.isfinite(rho).any(axis=0) & (_CIRCUIT not in table)).ravel()
    lines = np.repeat([row.line for row in table.rows], 3)[meant].tolist()
    readings = checked_readings(table.source, lines or [table.heading.line], readings.only(meant))
    heights = [place.elevation_masl for place in places] or table.numbers(ELEVATION)
    ground = checked_ground(table.source, table.heading.line, np.column_stack([centre, heights]))
    ties = [replace(p, along_line_m=at) for p, at in zip(places, centre.tolist()) if p.is_known]
    return DcRecord(DcLine(name, "head-on", readings, ground), str(table.source.path), tuple(ties))


def _half(table: Table, half: Column, whole: Column) -> Floats:
    """A spacing is often typed only where it changes."""
    if half not in table and whole not in table:
        raise table.error(table.heading.line, "a head-on table needs the headings AB/2 and MN/2")
    values = table.numbers(half) if half in table else table.numbers(whole) / 2
    return carried_down(values)


def _centres(table: Table, places: list[Place]) -> Floats:
    for column in (_CENTRE, DISTANCE, *([] if places else [EASTING])):
        if table.has_column(column):
            return table.numbers(column)
    if all(place.is_known for place in places) and places:
        points = np.array([(place.x, place.y) for place in places])
        if places[0].geographic:
            points *= _METRES_IN_A_DEGREE * np.array([np.cos(np.radians(points[0, 1])), 1])
        return np.hypot(*(points - points[0]).T).round(1)
    if not table.has_column(NAME):
        raise table.error(
            table.heading.line, "no column gives the centre's distance along the line"
        )
    table.source.warn(table.heading.line, "the stations are taken as metres along the line")
    return table.with_field(_CENTRE, table.fields[NAME]).numbers(_CENTRE)


def _resistivities(table: Table, factor_m: Floats) -> Floats:
    """Of AC, BC and AB (n, 3). A typed value comes before one from voltage and current."""
    if _CIRCUIT in table:
        circuit = np.array(
            ["".join(sorted(compact(text).upper())) for text in table.texts(_CIRCUIT)]
        )
        table.refuse(~np.isin(circuit, CIRCUITS), "the circuit should be AC, BC or AB")
        plain = (usual.RESISTIVITY, usual.RESISTANCE, _VOLTAGE, usual.CURRENT)
        values = [_values(table, factor, *plain) for factor in factor_m.T]
        return np.where(circuit[:, None] == np.array(CIRCUITS), np.transpose(values), np.nan)
    each = zip(factor_m.T, _RESISTIVITIES, _RESISTANCES, _VOLTAGES, _CURRENTS)
    rho = np.column_stack(
        [
            _values(table, k, typed, r, v, i if i in table else usual.CURRENT)
            for k, typed, r, v, i in each
        ]
    )
    added = np.column_stack([*(table.numbers(c) + rho[:, 2] for c in _DIFFERENCES), rho[:, 2]])
    return np.where(np.isnan(rho), added, rho)


def _values(
    table: Table, factor_m: Floats, typed: Column, resistance: Column, volts: Column, amps: Column
) -> Floats:
    ohms = table.numbers(resistance)
    if volts in table and typed not in table:
        if amps not in table:
            raise table.error(table.heading.line, "it gives a voltage, but no current")
        check_units(table, volts, amps)
        current = table.numbers(amps)
        ohms = table.numbers(volts) / np.where(np.abs(current) > 1e-12, current, np.nan)
    stated = table.numbers(typed)
    return np.where(np.isnan(stated), np.abs(factor_m * ohms), stated)
