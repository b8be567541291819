"""Gravity at each station and the meter's drift, from repeated stations by least squares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats, Indices
from ..networks import joined_groups

__all__ = ["USUAL_ERROR_MGAL", "Adjustment", "Visits", "adjust", "visits_of"]


# A longer pause ends a visit; a still longer one, such as a night, ends a run.
_VISIT_GAP_S, _RUN_GAP_S = 1800.0, 6 * 3600.0
_SHORTEST_LEG_S = 5400.0
# What a visit is good to, where no repeat says otherwise, and how far drift may go unseen.
USUAL_ERROR_MGAL, _USUAL_DRIFT_MGAL = 0.01, 0.5
_WILD_MGAL = 0.05


@dataclass(frozen=True, eq=False)
class Visits:
    """The mean of each unbroken series of readings. `of_reading` gives each reading's visit."""

    station: Indices
    run: Indices
    time_s: Floats
    value_mgal: Floats
    of_reading: Indices


def visits_of(station: Indices, meter: Indices, time_s: Floats, value_mgal: Floats) -> Visits:
    """A reading far from the rest of its visit, as while the meter settles, is not counted."""
    order = np.lexsort((time_s, meter))
    pause = np.diff(time_s[order], prepend=-np.inf)
    is_run = (pause > _RUN_GAP_S) | (np.diff(meter[order], prepend=-1) != 0)
    starts = is_run | (pause > _VISIT_GAP_S) | (np.diff(station[order], prepend=-1) != 0)
    means = []
    for rows in np.split(order, np.flatnonzero(starts)[1:]):
        off = np.abs(value_mgal[rows] - np.median(value_mgal[rows]))
        kept = rows[off <= max(_WILD_MGAL, 4 * np.median(off))]
        means.append((time_s[kept].mean(), value_mgal[kept].mean()))
    of_reading = np.empty(order.size, dtype=int)
    of_reading[order] = np.cumsum(starts) - 1
    times, values = np.transpose(means)
    return Visits(
        station[order][starts], (np.cumsum(is_run) - 1)[starts], times, values, of_reading
    )


@dataclass(frozen=True, eq=False)
class Adjustment:
    """Gravity is by station. Each `group` of joined stations has its own zero.

    The rest are by visit. `zero_mgal` is what the meter would then have read at the base, and
    `drift_mgal` is how far that had moved since the start of the run.
    """

    visits: Visits
    group: Indices
    gravity_mgal: Floats
    error_mgal: Floats
    zero_mgal: Floats
    drift_mgal: Floats
    residual_mgal: Floats
    repeatability_mgal: float
    unchecked_runs: Sequence[int]


def _knots(visits: Visits, rows: Indices, is_straight: bool) -> Floats:
    """The drift may bend at returns to the run's most visited station, if they are well apart."""
    times, stations = visits.time_s[rows], visits.station[rows]
    returns = times[stations == np.bincount(stations).argmax()][1:-1]
    knots = [times[0]]
    for time in () if is_straight else returns:
        if min(time - knots[-1], times[-1] - time) >= _SHORTEST_LEG_S:
            knots.append(time)
    return np.array([*knots, times[-1] + 1e-3])


def adjust(visits: Visits, count: int, base: int, is_straight: bool = False) -> Adjustment:
    """A least-squares network adjustment, with the drift correction solved in it.

    Each visit reads g + z(t), in mGal: its station's gravity, plus the meter's zero. Each run has
    its own zero, as a meter may jump in transport. z is straight between returns to the run's most
    visited station that are 90 minutes or more apart, or throughout if `is_straight`.

    g is 0 at `base`, one of `count` stations. The readings must be free of the tide. All visits
    weigh alike, and neither the meter's scale nor a tare within a run is solved for.
    """
    runs = [np.flatnonzero(visits.run == run) for run in range(visits.run.max() + 1)]
    hats, steps = [], []
    for rows in runs:
        knots = _knots(visits, rows, is_straight)
        hats.append(
            np.transpose([np.interp(visits.time_s[rows], knots, one) for one in np.eye(knots.size)])
        )
        steps.append(np.diff(np.eye(knots.size), axis=0))
    drifting = sparse.block_diag(hats, "csr")
    at = sparse.csr_matrix(
        (np.ones(visits.run.size), (np.arange(visits.run.size), visits.station)),
        (visits.run.size, count),
    )
    design = sparse.hstack([at, drifting], "csr")
    # One station of each joined group is held at 0, and a drift that nothing checks stays near 0.
    group = joined_groups(visits.station, count + visits.run, count + len(runs))[:count]
    anchors = np.unique(group, return_index=True)[1]
    anchors[group[anchors] == group[base]] = base
    held = sparse.diags(np.isin(np.arange(count), anchors) * 1e3)
    gentle = sparse.block_diag(steps) * USUAL_ERROR_MGAL / _USUAL_DRIFT_MGAL
    priors = sparse.block_diag([held, gentle])
    solver = splu((design.T @ design + priors.T @ priors).tocsc())
    level = np.median(visits.value_mgal)
    solution = solver.solve(design.T @ (visits.value_mgal - level))
    residual = visits.value_mgal - level - design @ solution
    spare = visits.run.size + anchors.size - design.shape[1]
    scatter = float(np.sqrt(residual @ residual / spare)) if spare > 0 else np.nan
    blocks = np.array_split(np.arange(count), count // 500 + 1)
    variance = [
        solver.solve(np.equal.outer(np.arange(design.shape[1]), b) * 1.0)[b, np.arange(b.size)]
        for b in blocks
    ]
    error = np.sqrt(np.concatenate(variance)) * (scatter if spare >= 3 else USUAL_ERROR_MGAL)
    zero = level + drifting @ solution[count:]
    repeated = np.bincount(visits.station, minlength=count)[visits.station] > 1
    return Adjustment(
        visits,
        group,
        solution[:count],
        error,
        zero,
        zero - zero[[rows[0] for rows in runs]][visits.run],
        residual,
        scatter,
        [run for run, rows in enumerate(runs) if rows.size > 1 and repeated[rows].sum() < 2],
    )
