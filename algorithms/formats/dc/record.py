"""A profile as a file gives it, and the checks that every format needs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.dc.readings import DcLine, Readings, flat_factor
from ...geophysics.dummies import without_dummies
from ..positions import Place
from ..source import Source

__all__ = [
    "DcRecord",
    "array_name",
    "checked_ground",
    "checked_readings",
    "fields_of",
    "measured",
    "signed",
]


_LONGEST_M = 1e6


@dataclass(frozen=True, eq=False)
class DcRecord:
    """`ties` are points of the line that the file puts on the map, each with its distance."""

    line: DcLine
    source: str
    ties: tuple[Place, ...] = ()


def fields_of(text: str) -> list[str]:
    """The values of a row. A comma parts them, unless it can only be a decimal mark."""
    spaced = re.split(r"[\s;]+", text.strip(" \t;,"))
    if len(spaced) > 1 and all(re.fullmatch(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?", s) for s in spaced):
        return [value.replace(",", ".") for value in spaced]
    return [value for value in re.split(r"[\s;,]+", text) if value]


def checked_ground(source: Source, line: int, points: Floats) -> Floats:
    """Distances and elevations (n, 2) in order, each distance once. All zeros are no elevations."""
    points = points[np.isfinite(points).all(axis=1)]
    if np.any(np.abs(points) > [_LONGEST_M, 12_000]):
        raise source.error(line, "a distance is beyond 1,000 km, or an elevation beyond 12 km")
    distance, first, index = np.unique(points[:, 0].round(3), True, True)
    apart = np.abs(points[:, 1] - points[first, 1][index])
    if np.any(apart > 0.5):
        raise source.error(
            line,
            f"distance {points[apart.argmax(), 0]:g} has two elevations. Electrodes must be on "
            "the ground; those in boreholes or under water cannot be used",
        )
    return np.column_stack([distance, points[first, 1]])[: first.size * points[:, 1].any()]


def signed(source: Source, resistance: Floats, factor_m: Floats) -> Floats:
    """Each resistance with the sign of its geometric factor, if the file has lost the signs.

    In the order A B M N a dipole-dipole has a negative factor, and many meters save sizes only.
    """
    known = np.isfinite(resistance * factor_m) & (resistance != 0)
    has_no_sign = np.all(resistance[known] > 0) and np.any(factor_m[known] < 0)
    if not known.any() or not (has_no_sign or np.mean((resistance * factor_m)[known] < 0) > 0.9):
        return resistance
    source.warn(None, "its resistances have no sign, or the wrong one, and get that of their array")
    return np.copysign(resistance, factor_m)


def measured(source: Source, values: Floats) -> Floats:
    """With NaN for a dummy."""
    values, dummies = without_dummies(values)
    for dummy in dummies:
        source.warn(None, f"{dummy:.10g} is taken as no value")
    return values


def checked_readings(source: Source, lines: Sequence[int], readings: Readings) -> Readings:
    """Without those that have no value, or whose electrodes give none; the user is told."""
    electrodes = readings.electrodes_m
    if (far := (np.abs(electrodes) > _LONGEST_M).any(axis=1)).any():
        raise source.error(lines[int(far.argmax())], "an electrode is more than 1,000 km along")
    gaps = np.abs(electrodes[:, :, None] - electrodes[:, None]) + np.eye(4)
    faults = {
        "its electrodes coincide, or measure nothing": (gaps < 0.005).any(axis=(1, 2))
        | ~np.isfinite(flat_factor(electrodes) + readings.factor_m),
        "it has no value": ~(np.abs(readings.rho_a_ohmm) < 1e12) | (readings.rho_a_ohmm == 0),
    }
    kept = np.ones(readings.size, dtype=bool)
    for cause, wrong in faults.items():
        if (rows := np.flatnonzero(wrong & kept)).size:
            more = f", as are {rows.size - 1} more" if rows.size > 1 else ""
            source.warn(lines[rows[0]], f"the reading is left out{more}: {cause}")
        kept &= ~wrong
    if not kept.any():
        raise source.error(lines[0] if len(lines) else 1, "there is no usable reading")
    return readings.only(kept)


def array_name(electrodes_m: Floats) -> str:
    """The usual name of the array, if nine readings in ten have it."""
    a, b, m, n = np.hstack([np.sort(pair, axis=1) for pair in np.hsplit(electrodes_m, 2)]).T
    is_nested = (a < m) & (n < b) & (np.abs(m - a - b + n) < 0.25 * (m - a))
    kinds = {
        "Wenner": is_nested & (np.abs(n - 2 * m + a) < 0.3 * (m - a)),
        "Schlumberger": is_nested,
        "dipole-dipole": (b < m) & np.isfinite(n) | (n < a) & np.isfinite(b),
        "pole-pole": np.isnan(b) & np.isnan(n),
        "pole-dipole": np.isnan(b) != np.isnan(n),
    }
    return next((name for name, found in kinds.items() if found.mean() > 0.9), "mixed")
