"""Self-potential at stations, from differences between electrodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from .arrays import Flags, Floats, Indices
from .networks import joined_groups

__all__ = ["Differences", "Potentials", "electrode_offsets", "elevation_trend", "potentials"]


def electrode_offsets(values_mv: Floats, is_check: Flags, clock: Floats) -> Floats:
    """The electrode drift correction: what the electrodes themselves add to each row, in mV.

    It is linear between checks made side by side. `clock` is what the drift is even in. Between two
    checks where it does not run forward, the count of readings serves. Before the first check and
    after the last, the nearest holds.
    """
    checks, rows = np.flatnonzero(is_check & np.isfinite(values_mv)), np.arange(values_mv.size)
    if not checks.size:
        return np.zeros(values_mv.size)
    offsets = np.interp(rows, checks, values_mv[checks])
    for first, last in zip(checks, checks[1:]):
        times = clock[first : last + 1]
        if np.all(np.diff(times) >= 0) and times[-1] > times[0]:
            offsets[first : last + 1] = np.interp(times, times[[0, -1]], values_mv[[first, last]])
    return offsets


@dataclass(frozen=True, eq=False)
class Differences:
    """The potential at `ahead` less that at `behind`, as read, and the electrodes' part of it."""

    behind: Indices
    ahead: Indices
    value_mv: Floats
    offset_mv: Floats


@dataclass(frozen=True, eq=False)
class Potentials:
    """By station. The potential is `summed_mv` - `drift_mv` + `closure_mv`.

    Each `group` of joined stations has a zero of its own. `misclosures_mv` has one for each loop:
    by how much its last reading, `closing`, missed.
    """

    summed_mv: Floats
    drift_mv: Floats
    closure_mv: Floats
    group: Indices
    closing: Indices
    misclosures_mv: Floats

    @property
    def potential_mv(self) -> Floats:
        return self.summed_mv - self.drift_mv + self.closure_mv


def potentials(read: Differences, count: int, zero: int) -> Potentials:
    """The closure correction: least squares shares a loop's misclosure evenly among its readings.

    The potentials V (mV) of `count` stations minimise Σ (V_ahead − V_behind − (value − offset))²,
    with V = 0 at the station `zero`. It holds if the ground's potentials stay steady through the
    survey. A line that is in no loop keeps its errors.
    """
    group = joined_groups(read.behind, read.ahead, count)
    anchors = np.unique(group, return_index=True)[1]
    anchors[group[zero]] = zero
    held = sparse.diags(np.isin(np.arange(count), anchors) * 1.0)
    identity = sparse.identity(count, format="csr")
    steps = identity[read.ahead] - identity[read.behind]

    def solved(rows: Flags, values: Floats) -> Floats:
        own = steps[np.flatnonzero(rows)]
        return np.atleast_1d(spsolve((own.T @ own + held).tocsc(), own.T @ values[rows]))

    opening, corrected = _opens(read, count), read.value_mv - read.offset_mv
    summed, drift = solved(opening, read.value_mv), solved(opening, read.offset_mv)
    closure = solved(opening | ~opening, corrected) - (summed - drift)
    missed = (corrected - steps @ (summed - drift))[~opening]
    return Potentials(summed, drift, closure, group, np.flatnonzero(~opening), missed)


def _opens(read: Differences, count: int) -> Flags:
    """Whether each reading, in the order taken, joins stations that were not yet joined."""
    leader, opens = list(range(count)), []

    def head(station: int) -> int:
        while leader[station] != station:
            leader[station] = leader[leader[station]]
            station = leader[station]
        return station

    for behind, ahead in zip(read.behind.tolist(), read.ahead.tolist()):
        first, second = head(behind), head(ahead)
        opens.append(first != second)
        leader[second] = first
    return np.array(opens, dtype=bool)


def elevation_trend(elevation_m: Floats, potential_mv: Floats) -> tuple[float, Floats]:
    """The topographic effect: its slope c (mV/m), and c (h − mean h) at each station.

    Water that seeps downhill makes high ground negative, by its streaming potential. c is the
    least-squares slope of potential on elevation, so it also takes up any anomaly that follows the
    ground. It is NaN with under three stations or 1 m of relief.
    """
    known = np.isfinite(elevation_m + potential_mv)
    if known.sum() < 3 or np.ptp(elevation_m[known]) < 1:
        return np.nan, np.zeros(elevation_m.size)
    slope = float(np.polyfit(elevation_m[known], potential_mv[known], 1)[0])
    return slope, slope * (elevation_m - elevation_m[known].mean())
