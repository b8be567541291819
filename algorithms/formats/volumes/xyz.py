"""A table with a row a point: three coordinates and a value."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dummies import without_dummies
from ...geophysics.errors import InputError
from ...geophysics.volumes.gridded import GriddedVolume
from ..earthquakes.depths import DEPTH
from ..errors import FormatError
from ..positions import EASTING, ELEVATION, LATITUDE, LONGITUDE, NORTHING
from ..source import Source, TextOptions
from ..tables.columns import Column
from ..tables.finding import MOST_READINGS, read_tables
from ..tables.table import Field, Table
from .headings import axis_of, is_fahrenheit, meaning_of, metres_of
from .lattices import model_of_points
from .numbers import first_lines, read_numbers
from .record import ModelRecord

__all__ = ["is_xyz", "read_xyz", "write_xyz"]

_NUMBER = r"(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?|nan|NaN|\*)"
# Four numbers or more with decimal points, parted by commas alone or by blanks alone.
_ROW = re.compile(rf"\s*{_NUMBER}(?:(?: *, *{_NUMBER}){{3,}}|(?:\s+{_NUMBER}){{3,}})\s*")
_COLUMNS = (EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, DEPTH)


def _is_heading(found: Collection[Column]) -> bool:
    return {EASTING, NORTHING} <= set(found) or {LONGITUDE, LATITUDE} <= set(found)


def _layout(path: Path) -> tuple[int, int, list[str]] | None:
    """Of a file as programs write it: the lines before its rows, their width and their headings."""
    lines = first_lines(path)
    is_row = [len(line) < 500 and bool(_ROW.fullmatch(line)) for line in lines]
    if not any(is_row):
        return None
    first = is_row.index(True)
    width = len(re.findall(r"[^\s,]+", lines[first]))
    above = [line for line in lines[:first] if line.strip()]
    for line in reversed(above):
        mark = next((mark for mark in ",\t" if mark in line), None)
        # A unit in brackets stays with its heading.
        cells = re.sub(r"\s+(?=[(\[])", "", line.lstrip("#/!% ")).split(mark)
        titles = [title.strip().strip('"') for title in cells]
        if len(titles) == width and _names_axes(titles):
            return (first, width, titles) if line is above[-1] or line[0] in "#/!%" else None
    return (first, width, []) if all(line[0] in "#/!%" for line in above) else None


def _names_axes(titles: list[str]) -> bool:
    return sum(map(bool, map(axis_of, titles))) >= 3


def is_xyz(path: Path) -> bool:
    if _layout(path):
        return True
    try:
        tables = read_tables(Source(path).beginning(), _COLUMNS, _is_heading)
    except InputError:
        return False
    return any(_names_axes(table.heading.cells) and table.others for table in tables)


def _plain_rows(path: Path) -> tuple[list[str], Floats] | None:
    """The quick way, for millions of rows. None if any row is not just numbers."""
    if not (layout := _layout(path)):
        return None
    skipped, width, titles = layout
    try:
        rows = read_numbers(path, skipped, width).reshape(-1, width)
    except FormatError:
        if titles:
            return None
        raise
    return (titles, rows) if rows.size else None


def _table_rows(source: Source) -> tuple[list[str], Floats]:
    """As people and spreadsheets save them. Columns of text are passed over."""
    tables = [t for t in read_tables(source, _COLUMNS, _is_heading, MOST_READINGS) if t.rows]
    if not tables:
        raise source.error(None, "it needs rows under the headings x, y, z and one for the value")
    if any(table.heading.cells != tables[0].heading.cells for table in tables):
        raise source.error(tables[-1].heading.line, "it should hold one table. Split it")
    parts = [_columns(table.tolerant()) for table in tables]
    return list(parts[0]), np.concatenate([np.column_stack(list(p.values())) for p in parts])


def _columns(table: Table) -> dict[str, Floats]:
    found = {}
    for column, place in table.fields.items():
        if column in (LONGITUDE, LATITUDE):
            found[column.label] = table.angles(column)
        elif column in (EASTING, NORTHING):
            found["x" if column is EASTING else "y"] = table.numbers(column)
        else:
            found["z" if axis_of(place.title) == "z" else column.label] = table.numbers(column)
    known = [place for place in table.others if meaning_of(place.title)[0]]
    for place in known or table.others[-1:]:
        own = Column(place.title, "")
        found[place.title] = table.with_field(own, Field(place.title, "", place.index)).numbers(own)
    table.used.update(place.index for place in table.others)
    if unused := [place.title for place in table.others if place.title not in found]:
        table.source.warn(None, f"not used: {', '.join(unused)}")
    return found


def read_xyz(
    path: Path, is_depth: bool | None = None, options: TextOptions | None = None
) -> ModelRecord:
    """Without headings, the columns are x, y, z and the value.

    `is_depth` settles whether z counts down; and otherwise its heading or its values do.
    """
    source = Source(path, options or TextOptions())
    titles, rows = _plain_rows(path) or _table_rows(source)
    remarks = [said.removeprefix(f"{path}: ") for said in (*source.warnings, *source.faults)]
    if not titles:
        titles = ["x", "y", "z", *[""] * (rows.shape[1] - 3)]
        remarks.append("it has no headings, so its columns are taken as x, y, z and the value")
    axes = [axis_of(title) for title in titles]
    plan = ("x", "y") if {"x", "y"} <= set(axes) else ("longitude", "latitude")
    upright = next((axis for axis in ("elevation", "z", "depth") if axis in axes), "")
    others = [index for index, axis in enumerate(axes) if not axis]
    if not (set(plan) <= set(axes) and upright and others):
        raise FormatError(path, None, "it needs the headings x, y, z and one for the value")
    chosen = next((index for index in others if meaning_of(titles[index])[0]), others[0])
    if unused := [titles[index] or f"column {index + 1}" for index in others if index != chosen]:
        remarks.append(f"not used: {', '.join(unused)}")
    own = [axes.index(axis) for axis in (*plan, upright)]
    points = rows[:, own] * [metres_of(titles[index]) for index in own]
    values, dummies = without_dummies(rows[:, chosen])
    remarks += [f"{dummy:.10g} is taken as no value" for dummy in dummies]
    if is_fahrenheit(titles[chosen]):
        values = (values - 32) / 1.8
    if is_depth is None and upright == "z":
        is_depth = _thickens_upwards(points[:, 2])
        remarks.append(f"z is taken as {'depth below sea level' if is_depth else 'elevation'}")
    if is_depth or (is_depth is None and upright == "depth"):
        points[:, 2] *= -1
    if not (is_placed := np.isfinite(points).all(axis=1)).all():
        remarks.append(f"{np.sum(~is_placed):,} rows have no position, and are left out")
        points, values = points[is_placed], values[is_placed]
    try:
        model = model_of_points(points, values)
    except InputError as error:
        raise FormatError(path, None, str(error)) from None
    quantity, form, factor = meaning_of(titles[chosen])
    return ModelRecord(
        path,
        model,
        form,
        quantity,
        is_geographic=plan[0] != "x",
        factor=factor,
        remarks=tuple(remarks),
    )


def _thickens_upwards(z: Floats) -> bool:
    """As no model's layers do, so z must count down."""
    steps = np.diff(np.unique(z[np.isfinite(z)].round(2)))
    return bool(steps.size > 2 and steps[-1] > 2 * steps[0] and np.nanmax(z) > -np.nanmin(z))


def write_xyz(path: Path, volume: GriddedVolume) -> None:
    """A row for each cell that is known, as Leapfrog imports points."""
    centres = [f"{east:.2f},{north:.2f}," for east, north in volume.grid.centres().tolist()]
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"X,Y,elevation,{volume.quantity.key}\n")
        for level, values in zip(volume.levels_masl.tolist(), volume.values):
            known = np.flatnonzero(np.isfinite(values))
            pairs = zip(known.tolist(), values.ravel()[known].tolist())
            file.write("".join(f"{centres[at]}{level:.2f},{value:.6g}\n" for at, value in pairs))
