"""Which rows of a table make one sounding."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from ...geophysics.arrays import members
from ..errors import quoted
from ..names import in_one_spelling
from ..positions import ID, NAME, Place, name_column, names_in, places_in
from ..tables.cells import filled_down, is_number
from ..tables.table import Table
from . import table_columns as columns

__all__ = ["by_name", "by_place"]


_SPACINGS = (columns.AB2, columns.AB, columns.WENNER)


def _abscissa(table: Table) -> list[str]:
    others = (columns.TIME, columns.PERIOD, columns.FREQUENCY)
    return next(table.texts(column) for column in (*_SPACINGS, *others) if column in table)


def by_name(table: Table, default_name: str) -> list[tuple[str, Table]]:
    names = names_in(table)
    if name_column(table) is ID and len(set(names)) == len(names):
        names = table.texts(NAME)  # the ids number the rows
    if not table.has_column(NAME) and len(set(names)) == 1:
        names = _unheaded_names(table) or names
    abscissa, rows_of = _abscissa(table), members(names)

    def are_apart(one: str, other: str) -> bool:
        """Two whole curves are two soundings, however alike their names."""
        first, second = ({abscissa[row] for row in rows_of[name]} for name in (one, other))
        if is_repeated := 2 * len(first & second) > min(len(first), len(second)) > 1:
            table.source.warn(None, f"{one} and {other} each have a curve, and are kept apart")
        return is_repeated

    names = in_one_spelling(names, partial(table.source.warn, None), are_apart)
    groups: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        groups.setdefault(name or default_name, []).append(index)
    return [(name, table.subset(rows)) for name, rows in groups.items()]


def _unheaded_names(table: Table) -> list[str]:
    """A column under an unknown heading, if each of its words has a whole curve of its own."""
    abscissa = _abscissa(table)
    for place in table.others:
        words = filled_down(row.cell(place.index) for row in table.rows)
        runs = [
            {abscissa[i] for i in rows} for _, rows in groupby(range(len(words)), words.__getitem__)
        ]
        distinct = len(runs) == len(set(words)) > 1 and not all(map(is_number, words))
        if distinct and all(len(run) > 1 and 2 * len(run & runs[0]) > len(run) for run in runs):
            table.source.warn(table.heading.line, f"{quoted(place.title)} is read as the station")
            table.used.add(place.index)
            return words
    return []


def _restarts(table: Table) -> list[list[int]]:
    """The rows, cut wherever a VES goes back to its very first electrode positions."""
    spacing = list(
        zip(_abscissa(table), table.texts(columns.MN2 if columns.MN2 in table else columns.MN))
    )
    is_ves = any(column in table for column in _SPACINGS)
    starts = [0]
    for index, own in enumerate(spacing):
        if (
            is_ves
            and own == spacing[0]
            and len(set(spacing[starts[-1] : index])) > 1
            and index + 1 < len(spacing)
        ):
            starts.append(index)
    return [list(range(a, b)) for a, b in zip(starts, [*starts[1:], len(spacing)])]


def by_place(name: str, table: Table) -> list[tuple[Table, Place]]:
    """One sounding, unless whole curves under this name stand at different places."""
    places = places_in(table)
    heights = [place.elevation_masl for place in places if math.isfinite(place.elevation_masl)]
    groups: dict[tuple[float, float], list[int]] = {}
    where = next(((place.x, place.y) for place in places if place.is_known), (math.nan, math.nan))
    for index, place in enumerate(places):
        where = (place.x, place.y) if place.is_known else where
        groups.setdefault(where, []).append(index)
    abscissa = _abscissa(table)
    curves = [{abscissa[row] for row in rows} for rows in groups.values()]
    if len(curves) > 1 and all(len(c) >= 3 and 2 * len(c & curves[0]) > len(c) for c in curves):
        table.source.warn(None, f"{len(curves)} soundings at different places are all named {name}")
        return [(table.subset(rows), places[rows[0]]) for rows in groups.values()]
    if len(runs := _restarts(table)) > 1:
        table.source.warn(
            table.rows[runs[1][0]].line,
            f"the spacings start again, so {name} is read as {len(runs)} soundings",
        )
        return [(table.subset(rows), places[rows[0]]) for rows in runs]
    place = next((place for place in places if place.is_known), places[0])
    if len(groups) > 1:
        table.source.warn(
            None, f"the position of {name} changes from row to row; the median is used"
        )
        x, y = np.median([(place.x, place.y) for place in places if place.is_known], axis=0)
        place = replace(place, x=float(x), y=float(y))
    return [
        (table, replace(place, elevation_masl=float(np.median(heights)) if heights else math.nan))
    ]
