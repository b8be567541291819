"""VES tables with several columns of values: a sounding each, or repeats of one reading."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats
from ..errors import FormatError, quoted
from ..positions import PLACE_COLUMNS
from ..tables.cells import is_number
from ..tables.columns import Column, compact, recognise
from ..tables.table import Field, Table
from . import table_columns as columns

__all__ = ["has_readings", "sounding_columns", "with_mean_of_repeats"]


_SPACINGS = (columns.AB2, columns.AB, columns.MN2, columns.MN)
_OF_A_READING = (
    *PLACE_COLUMNS, *_SPACINGS, columns.VOLTAGE, columns.CURRENT, columns.ERROR,
    columns.RELATIVE_ERROR, columns.MASKED, columns.FACTOR,
)  # fmt: skip
_NOT_SOUNDINGS = re.compile(
    r"|no|nr|n|sn|num|number|index|row|date|k|unnamed\d*|.*(remark|comment|note|unit|unidad).*"
)
_MEAN = re.compile(r"(?:avg|av|ave|average|mean|prom|promedio|moy|moyenne)")
_RESISTANCE = re.compile(rf"({_MEAN.pattern})?(r|resistance|vi)(\d|{_MEAN.pattern})?(m?ohms?)?")
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")
_VALUE = Column("value", "value")


def has_readings(table: Table) -> bool:
    measured = columns.VOLTAGE in table and columns.CURRENT in table
    return measured or columns.RESISTIVITY in table or columns.RESISTANCE in table


def _value_fields(table: Table) -> list[Field]:
    """Every column of numbers but the spacings, K and a row's number, in the table's order."""
    layout = (
        (*_SPACINGS, columns.FACTOR)
        if columns.AB2 in table or columns.AB in table
        else (*_SPACINGS, columns.FACTOR, columns.WENNER)
    )
    places = [
        *table.others,
        *(p for c, p in table.fields.items() if c not in layout and not p.stated),
    ]
    return [
        place
        for place in sorted(places, key=lambda place: place.index)
        if not _NOT_SOUNDINGS.fullmatch(compact(place.title))
        and any(is_number(row.cell(place.index)) for row in table.rows[:200])
    ]


def _values(table: Table, place: Field) -> Floats:
    quiet = replace(table, used=set()).with_field(_VALUE, Field(place.title, "", place.index))
    try:
        return quiet.numbers(_VALUE)
    except FormatError:
        return np.full(len(table.rows), np.nan)


def with_mean_of_repeats(table: Table) -> Table:
    """Such as R1, R2 and Ravg are one sounding, and its values are in the column of the mean."""
    places = [p for p in _value_fields(table) if not recognise(p.title, _OF_A_READING)]
    means = [
        place
        for place in places
        if _MEAN.search(compact(place.title)[:8] + " " + compact(place.title)[-8:])
    ]
    repeats = [place for place in places if place not in means]
    ohms = [place for place in repeats if _RESISTANCE.fullmatch(compact(place.title))]
    repeats = ohms if len(ohms) > 1 else repeats
    if len(repeats) < 2 or not means or (columns.RESISTIVITY in table and repeats is ohms):
        return table
    mean = np.ma.masked_invalid([_values(table, place) for place in repeats]).mean(axis=0)
    if (
        not np.ma.median(np.ma.masked_invalid(np.ma.abs(_values(table, means[0]) / mean - 1)))
        < 0.03
    ):
        return table
    column, what = (
        (columns.RESISTANCE, "resistance")
        if repeats is ohms
        else (columns.RESISTIVITY, "apparent resistivity")
    )
    table.source.warn(
        table.heading.line,
        f"{quoted(means[0].title)} is the mean of the columns beside it, and is read as the {what}",
    )
    unit = compact("".join(re.findall(r"[(\[](.*)[)\]]", means[0].title)))
    table.used.update(place.index for place in repeats)
    others = [place for place in table.others if place not in (*repeats, means[0])]
    return replace(table, others=others).with_field(column, replace(means[0], unit=unit))


def _are_serial_names(places: list[Field]) -> bool:
    """Roman numerals, or letters in their order; though V and I alone are a reading's."""
    titles = [place.title for place in places]
    if len(titles) < 2 or sorted(titles) == ["I", "V"]:
        return False
    letters = "".join(titles)
    is_lettered = len(letters) == len(titles) > 2 and letters in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    return is_lettered or all(_ROMAN.fullmatch(title) for title in titles)


def sounding_columns(table: Table) -> list[tuple[str, Table]]:
    """Where each sounding has a column of its own: its heading, and the table read that way."""
    if _are_serial_names(serial := _value_fields(table)):
        indices = {place.index for place in serial}
        bare = replace(
            table, fields={c: p for c, p in table.fields.items() if p.index not in indices}
        )
        return [
            (p.title, bare.with_field(columns.RESISTIVITY, replace(p, unit=""))) for p in serial
        ]
    first = table.fields.get(columns.RESISTIVITY)
    known = [(place, recognise(place.title, columns.ALL)) for place in table.others]
    repeats = [
        place for place, heading in known if heading and heading.column is columns.RESISTIVITY
    ]
    if has_readings(table):
        if first is None or not repeats or columns.VOLTAGE in table:
            return []
        places = [first, *repeats]
        apparent = [
            p for p in places if re.fullmatch(columns.APPARENT, compact(p.title.partition("(")[0]))
        ]
        if len(apparent) == 1:  # the others are resistances, or true resistivities
            return [(apparent[0].title, table.with_field(columns.RESISTIVITY, apparent[0]))]
        # "Rho (V1)" names its sounding; plain repeats are numbered.
        places = [
            replace(p, title=p.title.partition("(")[2].strip(") "), unit="")
            if p.unit and p.unit not in columns.RESISTIVITY.units
            else replace(p, title=f"{p.title} {n}")
            for n, p in enumerate(places, start=1)
        ]
    elif columns.VOLTAGE in table or columns.CURRENT in table:
        return []  # a sheet of readings, whose resistivity has an unknown heading
    else:
        # A sounding may be called A or T, which elsewhere would be a spacing or a time.
        taken = [table.fields[column] for column in _OF_A_READING if column in table]
        taken += [place for place, heading in known if heading]
        places = [replace(place, unit="") for place in serial if place not in taken]
        _refuse_resistances(table, places)
        if columns.FACTOR in table and len(places) < 2:
            return []
    found = []
    for place in places:
        name, unit = re.findall(r"(.*?)\s*(?:[(\[](.*)[)\]])?$", place.title)[0]
        if compact(unit) in columns.RESISTIVITY.units:
            place = replace(place, title=name, unit=compact(unit))
        elif compact(unit) in {unit for column in columns.ALL for unit in column.units}:
            continue  # it measures something else
        found.append((place.title, table.with_field(columns.RESISTIVITY, place)))
    return found


def _refuse_resistances(table: Table, places: list[Field]) -> None:
    """Over uniform ground a resistance falls as 1/K, where an apparent resistivity stays."""
    spacing = next((table.numbers(c) for c in (columns.AB2, columns.AB) if c in table), np.zeros(0))
    slopes = []
    for place in places:
        values = _values(table, place)
        known = (values > 0) & (spacing > 0) if spacing.size else np.zeros(0, dtype=bool)
        if known.sum() > 2 and np.ptp(spacing[known]):
            slopes.append(np.polyfit(np.log(spacing[known]), np.log(values[known]), 1)[0])
    is_named_so = all(_RESISTANCE.fullmatch(compact(place.title)) for place in places)
    has_factor = columns.FACTOR in table
    is_stated = any(re.search(r"[(\[]", place.title) for place in places)
    steepest = -np.inf if is_stated else -0.8 if is_named_so else -1.4 if has_factor else -np.inf
    if slopes and max(slopes) < steepest:
        raise table.error(
            table.heading.line,
            f"{quoted(places[0].title)} falls with the spacing as a resistance does, so it is not "
            'read as a sounding. Head one column "R (ohm)", or each as in "V1 (ohm m)"',
        )
