"""Res2DInv's data files: the indexed arrays and the general one, with topography."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dc.readings import DcLine, Readings, flat_factor, horizontal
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

__all__ = ["is_res2dinv", "read_res2dinv"]


_GENERAL, _POLE_DIPOLE, _FAR = 11, 6, math.nan
# By array code, A, B, M and N from the first electrode: so many times a, and so many times n a.
_LAYOUTS = {
    1: ((0, 3, 1, 2), ()),
    2: ((0, _FAR, 1, _FAR), ()),
    3: ((1, 0, 1, 2), (0, 0, 1, 1)),
    4: ((1, 0, 2, 3), ()),
    5: ((0, 2, 1, 3), ()),
    _POLE_DIPOLE: ((0, _FAR, 0, 1), (0, 0, 1, 1)),
    7: ((0, 1, 0, 1), (0, 2, 1, 1)),
}
# By the number of electrodes in a row of the general array, which of A, B, M and N they are.
_ROLES = {4: [0, 1, 2, 3], 3: [0, 2, 3], 2: [0, 2]}
_HORIZONTAL, _ALONG_GROUND = 1, 2


def _after_title(lines: list[str]) -> list[tuple[int, str]]:
    """With their numbers, and without blank lines and comments, which start with ; or //."""
    texts = [re.sub(r"^\s*(;|//|#).*|\s(//|;\s*[^\W\d]).*", "", text) for text in lines]
    found = [(number, text) for number, text in enumerate(texts, start=1) if fields_of(text)]
    # The title is the first line, unless comments come before it.
    has_title = bool(found) and (
        found[0][0] == 1 or (bool(lines[0].strip()) and not _is_spacing(found[0][1]))
    )
    return found[has_title:]


def _is_spacing(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.]+( \d+)?", " ".join(fields_of(text))))


class _Lines:
    """The lines after the title that say something, taken one at a time."""

    def __init__(self, source: Source) -> None:
        self._left = _after_title(source.lines)[::-1]
        self.source, self.number = source, 1

    def says(self, words: str) -> bool:
        return bool(self._left and re.search(words, self._left[-1][1], re.IGNORECASE))

    def skip(self, count: int = 1) -> None:
        del self._left[-count:]

    def values(self, count: int, what: str) -> list[float]:
        """The first `count` of a row."""
        if not self._left:
            raise self.source.error(self.number, f"the file ends here, before {what}")
        self.number, text = self._left.pop()
        found = fields_of(text)
        if len(found) < count:
            cause = f"{what} needs {count} values, and the row has {len(found)}"
            raise self.source.error(self.number, f"{cause}. Check the count above")
        return [self.source.number(self.number, value, what) for value in found[:count]]

    def whole(self, what: str, lowest: int, highest: int) -> int:
        (value,) = self.values(1, what)
        if not (lowest <= value <= highest and value == int(value)):
            raise self.source.error(self.number, f"{what} should be from {lowest} to {highest}")
        return int(value)

    def electrode_count(self) -> int:
        first = fields_of(self._left[-1][1])[0] if self._left else "4"
        return int(first[0]) if re.fullmatch(r"[234](\.0*)?", first) else 0


@dataclass(frozen=True)
class _Header:
    code: int
    is_resistance: bool
    count: int
    x_kind: int
    has_errors: bool
    # Whether the file's own geometric factors leave the heights out.
    is_factor_level: bool = False


def is_res2dinv(source: Source) -> bool:
    rows = [fields_of(text) for _, text in _after_title(source.head[:100])[:4]]
    return (
        len(rows) == 4
        and _is_spacing(" ".join(rows[0]))
        and all(len(row) == 1 and row[0].isdigit() for row in rows[1:2])
        and len(rows[1][0]) < 3
        and (len(rows[2]) == 1 or rows[2][0].isalpha())
    )


def read_res2dinv(source: Source) -> list[DcRecord]:
    lines = _Lines(source)
    header = _header(lines)
    is_general = header.code == _GENERAL
    numbers, rows = [], []
    for index in range(header.count):
        what = f"reading {index + 1} of {header.count}"
        rows.append((_general_row if is_general else _indexed_row)(lines, header, what))
        numbers.append(lines.number)
    x, z, value, error = np.hsplit(np.array(rows), [4, 8, 9])
    ground = checked_ground(source, numbers[0], np.column_stack([x.ravel(), z.ravel()]))
    is_level = is_general and header.x_kind != _ALONG_GROUND
    ground_is_level, listed = is_level, _listed_ground(lines, x)
    start = np.nanmin(x, keepdims=True).ravel()
    if listed and not len(ground):
        ground, ground_is_level = listed[0], listed[1] == _HORIZONTAL
    if not ground_is_level and np.any(np.abs(np.diff(ground[:, 1])) >= np.diff(ground[:, 0])):
        source.warn(None, "its heights change faster than its distances: read as horizontal")
        is_level = ground_is_level = True
    heights = np.interp(x, *ground.T) if len(ground) and is_level else None
    factor = flat_factor(
        x, None if header.is_factor_level and not header.is_resistance else heights
    )
    # Distances along the ground and horizontal ones agree at the first electrode.
    if len(ground) and ground_is_level and not is_level:
        along = ground[0, 0] + np.append(0, np.cumsum(np.hypot(*np.diff(ground, axis=0).T)))
        lead = np.interp(start, ground[:, 0], along - ground[:, 0])
        x = horizontal(x + lead, np.column_stack([along, ground[:, 1]]))
    elif len(ground) and not ground_is_level:
        lead = start - horizontal(start, ground)
        x = x if is_level else horizontal(x, ground) + lead
        ground = np.column_stack([horizontal(ground[:, 0], ground) + lead, ground[:, 1]])
    value = measured(source, value[:, 0])
    value = signed(source, value, factor) if header.is_resistance and is_general else value
    rho = value * (factor if header.is_resistance else 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.abs(error[:, 0] / value)
    readings = checked_readings(
        source, numbers, Readings(x.round(3), rho, factor, share, np.full(rho.size, ""))
    )
    if header.is_resistance and not is_general:  # its rows do not say which way MN was wired
        readings = replace(readings, rho_a_ohmm=np.abs(readings.rho_a_ohmm))
    line = DcLine(source.path.stem, array_name(readings.electrodes_m), readings, ground)
    return [DcRecord(line, str(source.path))]


def _header(lines: _Lines) -> _Header:
    lines.skip()  # the unit spacing
    code = lines.whole("the array code", 1, 99)
    if code != _GENERAL and code not in _LAYOUTS:
        raise lines.source.error(
            lines.number,
            f"array code {code} is not a line on the ground. Codes 1 to 7 and 11 are read",
        )
    if code == _GENERAL:
        lines.whole("the kind of general array", 0, 99)
    is_resistance = is_factor_level = False
    if lines.says("[a-z]{3}") and not lines.says("remote|geometric"):
        lines.skip()
        is_resistance = bool(lines.whole("the type of measurement", 0, 1))
    if lines.says("geometric"):
        lines.skip()
        is_factor_level = not lines.whole("the type of geometric factor", 0, 1)
    if lines.says("remote"):
        lines.source.warn(lines.number + 1, "the remote electrodes are taken as infinitely far")
        while lines.says(r"[a-z]{3}|\S[\s,]+\S"):
            lines.skip()
    count = lines.whole("the number of readings", 1, 1_000_000)
    x_kind = lines.whole("the kind of x", 0, 2)
    has_polarisation = lines.whole("the flag of induced polarisation", 0, 1)
    if has_polarisation:
        lines.skip(3)
    has_errors = lines.says("error")
    if has_errors:
        lines.skip(3)
    if has_polarisation:
        also = ", nor the errors beside it" if has_errors else ""
        lines.source.warn(None, f"induced polarisation is not read{also}")
    has_errors = has_errors and not has_polarisation
    return _Header(code, is_resistance, count, x_kind, has_errors, is_factor_level)


def _indexed_row(lines: _Lines, header: _Header, what: str) -> list[float]:
    """The distances and elevations of A, B, M and N, the value and its error."""
    fixed, stretched = _LAYOUTS[header.code]
    x, a, *rest = lines.values(3 + bool(stretched) + header.has_errors, what)
    n = rest.pop(0) if stretched else 1.0
    if not (a > 0 and math.isfinite(x + n) and (n > 0 or (n < 0 and header.code == _POLE_DIPOLE))):
        raise lines.source.error(lines.number, "x must be a number, and a and n above zero")
    offsets = a * (np.array(fixed) + abs(n) * np.array(stretched or 0))
    length = np.nanmax(offsets)
    offsets = offsets if n > 0 else length - offsets
    return [*(x + offsets - length / 2 * bool(header.x_kind)), *[_FAR] * 4, *rest, math.nan][:10]


def _general_row(lines: _Lines, header: _Header, what: str) -> list[float]:
    count = lines.electrode_count()
    values = lines.values(2 + 2 * count + header.has_errors, what)[1:]
    if not count or not math.isfinite(sum(values[: 2 * count])):
        cause = "should start with 2, 3 or 4, and then x and z of so many electrodes"
        raise lines.source.error(lines.number, f"{what} {cause}")
    places = np.full((2, 4), _FAR)
    places[:, _ROLES[count]] = np.reshape(values[: 2 * count], (-1, 2)).T
    return [*places.ravel(), *values[2 * count :], math.nan][:10]


def _listed_ground(lines: _Lines, electrodes_m: Floats) -> tuple[Floats, int] | None:
    """The topography after the readings, and what kind of distance it has."""
    if lines.says("topo"):
        lines.skip()
    if lines.says(r"^\s*[-\d.]+([\s,;]+[-\d.e+]+){2}"):
        raise lines.source.error(lines.number + 1, "there are more readings than the count says")
    if not lines.says(r"^\s*[12][\s,;]*$"):
        return None
    kind, count = lines.whole("the flag", 1, 2), lines.whole("the number of heights", 0, 100_000)
    first = lines.number
    points = [lines.values(2, f"height {index + 1} of {count}") for index in range(count)]
    ground = np.reshape(points, (-1, 2))
    if count and lines.says(r"^\s*[1-9]\d*[\s,;]*$"):
        index = lines.whole("the point of the first electrode", 1, count) - 1
        ground[:, 0] += _shift(lines, ground[:, 0], index, electrodes_m)
    return checked_ground(lines.source, first, ground), kind


def _shift(lines: _Lines, distance_m: Floats, index: int, electrodes_m: Floats) -> float:
    """The heights may count from another origin; the file says at which the first electrode is.

    Where readings were dropped at the start, the first that is left stands further on. Heights
    that span all the electrodes from the one named are then taken to share their origin.
    """
    start, end = np.nanmin(electrodes_m), np.nanmax(electrodes_m)
    shift = float(start - distance_m[index])
    if abs(shift) < 0.01:
        return 0.0
    if 0 < shift < 0.1 * (end - start) and np.nanmax(distance_m) >= end - 0.05 * (end - start):
        cause = f"it puts the first electrode at {distance_m[index]:g} m, and its readings start"
        lines.source.warn(lines.number, f"{cause} at {start:g} m. The distances are kept")
        return 0.0
    cause = f"its first electrode is at point {index + 1} of the heights, which are moved by"
    lines.source.warn(lines.number, f"{cause} {shift:g} m to meet it")
    return shift
