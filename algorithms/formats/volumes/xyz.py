"""A table with a row a point: three coordinates and a value."""

from __future__ import annotations

import re
from itertools import takewhile
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.volumes import quantities
from ...geophysics.volumes.gridded import GriddedVolume
from ...geophysics.volumes.quantities import Quantity
from ..earthquakes.depths import DEPTH
from ..errors import FormatError
from ..overlays.words import TEMPERATURE
from ..positions import EASTING, ELEVATION, LATITUDE, LONGITUDE, NORTHING, has_coordinates
from ..source import Source, TextOptions
from ..tables.columns import METRES, Column
from ..tables.finding import MOST_READINGS, read_tables
from ..tables.remarks import declared_dummies, with_units_of_titles
from ..tables.sheets import Row
from ..tables.table import Field, Table
from .headings import axis_of, meaning_of, metres_of, states_length, temperature_unit_of
from .lattices import model_of_points
from .numbers import first_lines, read_numbers
from .record import ModelRecord

__all__ = ["is_xyz", "is_xyz_of_resistivity", "read_xyz", "write_xyz"]

_NUMBER = r"(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?|nan|NaN|\*)"
# Four numbers or more with decimal points, parted by commas alone or by blanks alone.
_ROW = re.compile(rf"\s*{_NUMBER}(?:(?: *, *{_NUMBER}){{3,}}|(?:\s+{_NUMBER}){{3,}})\s*")
_COLUMNS = (EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, DEPTH)
_UPRIGHT = Column("z", "depth elevation height", METRES, called="z")
# A model that ends within this many metres, and is this many times as wide, counts kilometres.
_DEEPEST_KM, _FLATTEST = 100, 500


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
        tables = read_tables(Source(path).beginning(), _COLUMNS, has_coordinates)
    except InputError:
        return False
    return any(_names_axes(table.heading.cells) and table.others for table in tables)


def is_xyz_of_resistivity(path: Path) -> bool:
    """By its headings, its remarks or its name."""
    words = " ".join([path.stem, *first_lines(path)])
    return bool(re.search(r"(?i)resistiv|(?<![a-z])(rho|ohm)", words)) and is_xyz(path)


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
    tables = [t for t in read_tables(source, _COLUMNS, has_coordinates, MOST_READINGS) if t.rows]
    if not tables:
        raise source.error(None, "it needs rows under the headings x, y, z and one for the value")
    if any(table.heading.cells != tables[0].heading.cells for table in tables):
        raise source.error(tables[-1].heading.line, "it should hold one table. Split it")
    parts = [_columns(table.tolerant()) for table in tables]
    return list(parts[0]), np.concatenate([np.column_stack(list(p.values())) for p in parts])


def _columns(table: Table) -> dict[str, Floats]:
    found = {}
    for column, place in table.fields.items():
        unit = " (m)" if table.states_unit(column) else ""
        if column in (LONGITUDE, LATITUDE):
            found[column.label] = table.angles(column)
        elif column in (EASTING, NORTHING):
            found[("x" if column is EASTING else "y") + unit] = table.numbers(column)
        else:
            name = "z" if axis_of(place.title) == "z" else column.label
            found[name + unit] = table.numbers(column)
    known = [place for place in table.others if meaning_of(place.title)[0]]
    for place in known or table.others[-1:]:
        own = Column(place.title, "")
        found[place.title] = table.with_field(own, Field(place.title, "", place.index)).numbers(own)
    table.used.update(place.index for place in table.others)
    if unused := [place.title for place in table.others if place.title not in found]:
        table.source.warn(None, f"not used: {', '.join(unused)}")
    return found


def read_xyz(
    path: Path,
    is_depth: bool | None = None,
    options: TextOptions | None = None,
    wanted: Quantity | None = None,
) -> ModelRecord:
    """Without headings, the columns are x, y, z and the value. Of several, the `wanted` is read.

    `is_depth` settles whether z counts down; and otherwise its heading or its values do.
    """
    source, remarks = Source(path, options or TextOptions()), []
    titles, rows = _plain_rows(path) or _table_rows(source)
    if not titles:
        titles = ["x", "y", "z", *[""] * (rows.shape[1] - 3)]
        remarks.append("it has no headings, so its columns are taken as x, y, z and the value")
    axes = [axis_of(title) for title in titles]
    plan = ("x", "y") if {"x", "y"} <= set(axes) else ("longitude", "latitude")
    upright = next((axis for axis in ("elevation", "z", "depth") if axis in axes), "")
    others = [index for index, axis in enumerate(axes) if not axis]
    if not (set(plan) <= set(axes) and upright and others):
        raise FormatError(path, None, "it needs the headings x, y, z and one for the value")
    meant = {index: meaning_of(titles[index])[0] for index in others}
    chosen = min(others, key=lambda index: (meant[index] is None, meant[index] != wanted))
    if unused := [titles[index] or f"column {index + 1}" for index in others if index != chosen]:
        remarks.append(f"not used: {', '.join(unused)}")
    east, _, z = own = [axes.index(axis) for axis in (*plan, upright)]
    above = _lines_above(path)
    titles[z], titles[chosen] = _with_units_above(source, above, titles[z], titles[chosen])
    remarks += [
        said.removeprefix(str(path)).lstrip(":, ") for said in (*source.warnings, *source.faults)
    ]
    points, values = rows[:, own] * [metres_of(titles[index]) for index in own], rows[:, chosen]
    for dummy in declared_dummies(above):
        values = np.where(values == dummy, np.nan, values)
    if not states_length(titles[z]) and _counts_kilometres(points, plan[0] != "x"):
        points[:, 2] *= 1000
        remarks.append(
            f"{upright} names no unit, and is read in km, as the model would else be flat. If "
            f'that is wrong, head it "{upright}_m"'
        )
    if upright == "depth" and is_depth is None:
        remarks.append("its depth is taken as below sea level. If not, set ZERO_ELEVATION")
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
    quantity, form = meaning_of(titles[chosen])
    stated = {"plan": titles[east], "height": titles[z]}
    return ModelRecord(
        path,
        model,
        form,
        quantity,
        is_geographic=plan[0] != "x",
        heading=titles[chosen],
        in_metres=tuple(key for key, title in stated.items() if states_length(title)),
        remarks=tuple(remarks),
    )


def _lines_above(path: Path) -> list[Row]:
    """The titles and comments over the rows, without the heading."""
    lines = takewhile(lambda line: not re.match(r"\W*\d[\d.]*[\s,;]+-?\d", line), first_lines(path))
    return [
        Row(number, [line])
        for number, line in enumerate(lines, start=1)
        if not _names_axes(re.split(r"[,;\t]" if re.search(r"[,;\t]", line) else " ", line))
    ]


def _with_units_above(source: Source, above: list[Row], z: str, value: str) -> tuple[str, str]:
    """The two headings, with what a title such as "Depth in feet" says of them."""
    bare = {} if states_length(z) else {_UPRIGHT: Field(z)}
    if meaning_of(value)[0] in (None, quantities.TEMPERATURE) and not temperature_unit_of(value):
        bare[TEMPERATURE] = Field(value)
    found = with_units_of_titles(bare, above, source)
    z, value = (
        f"{title} ({found[column].unit})" if column in found and found[column].unit else title
        for column, title in ((_UPRIGHT, z), (TEMPERATURE, value))
    )
    return z, value


def _counts_kilometres(points: Floats, is_geographic: bool) -> bool:
    low, high = np.fmin.reduce(points), np.fmax.reduce(points)
    width_m = max((high - low)[:2]) * (111_200 if is_geographic else 1)
    return bool(max(high[2], -low[2]) <= _DEEPEST_KM and width_m > _FLATTEST * (high - low)[2])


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
