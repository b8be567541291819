"""Schlumberger soundings as readings of a line."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, members
from ..inversion.ves_term import segments
from ..soundings.ves import VesSounding
from .readings import CIRCUITS, Readings, flat_factor

__all__ = ["PREFIX", "shift_columns", "sounding_readings", "soundings_in"]


# Before a sounding's name in the labels of its readings.
PREFIX = "VES "
# MN/2 as a share of AB/2, for a sounding that gives none.
_GRADIENT = 0.05


def sounding_readings(
    name: str, sounding: VesSounding, distance_m: float, shortest_m: float
) -> Readings:
    """Spread along the line. An AB/2 under `shortest_m` is left out."""
    used = sounding.usable & (sounding.ab2_m >= shortest_m)
    ab2, mn2, rho = sounding.ab2_m[used], sounding.mn2_m[used], sounding.rho_a_ohmm[used]
    mn2 = np.where(mn2 > 0, mn2, _GRADIENT * ab2.min(initial=np.inf))
    electrodes = round(distance_m, 2) + np.column_stack([-ab2, ab2, -mn2, mn2])
    label = np.full(rho.size, PREFIX + name)
    return Readings(
        electrodes, rho, flat_factor(electrodes), sounding.error_ohmm[used] / rho, label
    )


def soundings_in(readings: Readings) -> dict[object, Floats]:
    """The rows of each sounding, by its label."""
    found = members(readings.label.tolist())
    return {label: rows for label, rows in found.items() if label not in ("", *CIRCUITS)}


def shift_columns(readings: Readings) -> Floats:
    """A column for each segment of a sounding that may be shifted against its longest MN."""
    columns = []
    for rows in soundings_in(readings).values():
        a, b, m, n = readings.electrodes_m[rows].T
        segment = segments(((b - a) / 2).round(3), ((n - m) / 2).round(3))
        for number in range(1, segment.max() + 1):
            columns.append(np.isin(np.arange(readings.size), rows[segment == number]))
    return np.reshape(columns, (-1, readings.size)).T.astype(float)
