"""The unified data format of BERT and pyGIMLi: electrodes, readings, and perhaps more heights."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dc.readings import DcLine, Readings, flat_factor
from ...geophysics.mapping.profiles import Profile
from ..positions import Place
from ..source import Source
from .record import (
    DcRecord,
    array_name,
    checked_ground,
    checked_readings,
    fields_of,
    measured,
    signed,
)

__all__ = ["Block", "is_bert", "is_sgt", "next_block", "on_section", "read_bert", "rows_of"]


_SYNONYMS = {
    "c1": "a", "c2": "b", "p1": "m", "p2": "n", "rho_a": "rhoa", "ra": "rhoa", "rho": "r",
    "error": "err", "std": "err", "v": "u", "h": "z",
}  # fmt: skip
_UNITS = {"ms": 1e-3, "mv": 1e-3, "uv": 1e-6, "ma": 1e-3, "ua": 1e-6, "%": 0.01}
_HIGHEST_M = 12_000

# A line's number, its values, and the comments between it and the line with values before it.
_Row = tuple[int, list[str], list[str]]


@dataclass(frozen=True, eq=False)
class Block:
    lines: list[int]
    columns: dict[str, Floats]
    units: dict[str, str]

    def given(self, name: str) -> Floats:
        """pyGIMLi fills the columns that it has no use for with zeros."""
        values = self.columns.get(name, np.zeros(len(self.lines)))
        return np.where(values == 0, np.nan, values) * _UNITS.get(self.units.get(name, ""), 1)


def rows_of(lines: list[str]) -> Iterator[_Row]:
    comments: list[str] = []
    for number, line in enumerate(lines, start=1):
        text, _, comment = line.partition("#")
        if values := fields_of(text) * (not text.lstrip().startswith("//")):
            yield number, values, comments
            comments = []
        else:
            comments.append(comment)


def is_bert(source: Source) -> bool:
    return _is_unified(source) and not is_sgt(source)


def is_sgt(source: Source) -> bool:
    """The same format holds the shots, geophones and times of a refraction line."""
    names = ({*line.lower().strip("# ").split()} for line in source.head if line.startswith("#"))
    is_named = source.path.suffix.lower() == ".sgt" or any({"s", "g"} <= own for own in names)
    return is_named and _is_unified(source)


def _is_unified(source: Source) -> bool:
    rows = [values for _, values, _ in rows_of(source.head[:200])][:4]
    return (
        len(rows) == 4
        and len(rows[0]) == 1
        and rows[0][0].isdigit()
        and all(len(row) == len(rows[1]) < 5 for row in rows[1:])
        and all(re.fullmatch(r"[-+.\deE]+", value) for row in rows[1:] for value in row)
    )


def read_bert(source: Source) -> list[DcRecord]:
    rows = rows_of(source.lines)
    sensors = next_block(source, rows, "electrodes", "x", ["x", "y", "z"])
    data = next_block(source, rows, "readings", "a", ["a", "b", "m", "n", "rhoa", "err"])
    if not sensors or not data or not set("abmn") <= set(data.columns):
        at = data.lines[0] if data else len(source.lines)
        raise source.error(at, "a list of electrodes and one of readings, a b m n, are needed")
    places, ties = on_section(source, sensors)
    numbers = np.column_stack([data.columns[name] for name in "abmn"])
    wrong = ~np.isin(numbers, np.arange(len(places) + 1)).all(axis=1)
    if wrong.any():
        cause = f"electrodes are numbered from 1 to {len(places)}, with 0 for a remote one"
        raise source.error(data.lines[int(wrong.argmax())], cause)
    x, z = np.vstack([[np.nan, np.nan], places])[numbers.astype(int)].transpose(2, 0, 1)
    factor = flat_factor(x, z)
    for name in {"r", "u", "i", "rhoa", "err"} & data.columns.keys():
        data.columns[name] = measured(source, data.columns[name])
    resistance = signed(source, _resistance(data, factor), factor)
    error = np.abs(data.given("err") / (resistance if data.units.get("err") == "ohm" else 1))
    valid = data.columns.get("valid", np.ones(len(x))) != 0
    if not valid.all():
        source.warn(None, f"{np.sum(~valid)} readings that it marks as not valid are left out")
    readings = Readings(x.round(3), resistance * factor, factor, error, np.full(len(x), ""))
    readings = checked_readings(source, np.array(data.lines)[valid].tolist(), readings.only(valid))
    more = None if ties else next_block(source, rows, "heights", "x", ["x", "y", "z"])
    points = np.vstack([places, on_section(source, more)[0]]) if more else places
    ground = checked_ground(source, sensors.lines[0], points)
    line = DcLine(source.path.stem, array_name(readings.electrodes_m), readings, ground)
    return [DcRecord(line, str(source.path), ties)]


def next_block(
    source: Source, rows: Iterator[_Row], what: str, needed: str, usual: list[str]
) -> Block | None:
    """A count and so many rows. A comment above them that has `needed` names the columns."""
    first, values, _ = next(rows, (0, ["0"], []))
    if len(values) > 1 or not values[0].isascii() or not values[0].isdigit():
        raise source.error(first, f"the number of {what} should stand here. Check the count above")
    count = int(values[0][:12])
    taken = [row for _, row in zip(range(count), rows)]
    if len(taken) < count:
        raise source.error(first, f"{count} {what} are announced, and {len(taken)} follow")
    if not taken:
        return None
    width, units, names = len(taken[0][1]), {}, usual
    for comment in taken[0][2]:
        parts = [re.findall(r"[^/()\[\]]+|$", token) for token in comment.lower().split()]
        tokens = [_SYNONYMS.get(part[0], part[0]) for part in parts]
        if needed in tokens and len(tokens) == width:
            names, units = tokens, {t: "".join(part[1:]) for t, part in zip(tokens, parts)}
    for line, values, _ in taken:
        if len(values) != width:
            cause = f"the row has {len(values)} values, and the first of the {what} has {width}"
            raise source.error(line, cause)
    table = np.array([[source.number(line, value) for value in row] for line, row, _ in taken])
    return Block([line for line, _, _ in taken], dict(zip(names, table.T)), units)


def on_section(source: Source, block: Block) -> tuple[Floats, tuple[Place, ...]]:
    """Distances and elevations (n, 2), and the places on the map if they are given as such."""
    x, y, z = (block.columns.get(name, np.zeros(len(block.lines))) for name in "xyz")
    if (unknown := ~(np.abs(x) + np.abs(y) + np.abs(z) < 1e8)).any():
        raise source.error(block.lines[int(unknown.argmax())], "a coordinate is missing or wild")
    if np.abs(y).max() < _HIGHEST_M:
        if not z.any():  # a 2D model's second axis is its height, whatever it is called
            return np.column_stack([x, y]), ()
        if not np.ptp(y):
            return np.column_stack([x, z]), ()
    points = np.column_stack([x, y])
    along = (points - points[0]) @ np.linalg.svd(points - points.mean(axis=0))[2][0]
    order = np.argsort(along * np.sign(along[-1]))
    path, distance = Profile("", points[order]), np.zeros(x.size)
    if path.length_m > 1.3 * np.ptp(along):
        raise source.error(block.lines[0], "the electrodes are not on one line")
    distance[order] = path.vertex_distance_m
    ties = tuple(Place(x[i], y[i], along_line_m=distance[i]) for i in order)
    return np.column_stack([distance, z]), ties


def _resistance(data: Block, factor_m: Floats) -> Floats:
    """As measured if it is there, since an apparent resistivity depends on the factor used."""
    resistance = data.given("r")
    for other in (
        data.given("u") / data.given("i"),
        data.given("rhoa") / data.given("k"),
        data.given("rhoa") / factor_m,
    ):
        resistance = np.where(np.isnan(resistance), other, resistance)
    return resistance
