"""From total-field readings to the anomaly, a step at a time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Indices, members
from ..clock import DAY_S, decimal_year, is_dated, moment_at
from ..despiking import find_spikes
from ..errors import InputError
from ..mapping.tracks import SurveyLine, runs_of, survey_lines
from ..mapping.trends import fit_trend
from ..progress import Progress, unwatched
from .diurnal import BaseRules, Diurnal, Warn, diurnal_variation
from .levelling import Levelling, level_lines
from .main_field import MainField
from .readings import SPIKE, WEAK_SIGNAL, Readings, is_total_field

__all__ = ["COLUMNS", "Reduction", "ReductionRules", "reduce_readings"]


# Each step's result, and beside it what the step took out.
COLUMNS = (
    "despiked_nt", "diurnal_nt", "corrected_nt", "igrf_nt", "residual_nt", "levelled_nt",
    "smoothed_nt", "trend_nt", "anomaly_nt",
)  # fmt: skip
_LEAST_SPIKE_NT = 10.0


@dataclass(frozen=True)
class ReductionRules:
    """A `spike_factor` or `smoothing_m` of 0, and a `main_field` or `trend_order` of None, skip
    that step. `year` serves for readings with no date."""

    main_field: MainField | None = None
    year: float = np.nan
    least_quality: float = 30.0
    spike_factor: float = 5.0
    base: BaseRules = field(default_factory=BaseRules)
    level: bool = True
    smoothing_m: float = 0.0
    trend_order: int | None = None


@dataclass(frozen=True, eq=False)
class Reduction:
    """`columns` has each of `COLUMNS`, with NaN for a flagged reading or a step not taken."""

    columns: dict[str, Floats]
    flags: Indices
    caution: Indices
    diurnal: Diurnal | None
    levelling: Levelling | None


def reduce_readings(
    rover: Readings,
    degrees: Floats,
    base: Readings,
    rules: ReductionRules,
    warn: Warn,
    progress: Progress = unwatched,
) -> Reduction:
    """The reduction of ground magnetic readings to the total-field anomaly, in nT.

        ΔT = T − diurnal variation − |IGRF| + the line's shift − trend

    Spikes go first, and any smoothing comes before the trend. ΔT is the anomalous field's part
    along the main field, so long as it is much the weaker. Ignacio (1982).

    `degrees` are the rover's longitudes and latitudes, or NaN. `base` may be empty.
    """
    flags = _flags(rover, rules)
    good = np.flatnonzero(flags == "")
    if not good.size:
        raise InputError(
            "No rover reading has both a position and a signal. "
            "Import the rover's files too, with SOURCE_CRS if they have x and y."
        )
    rover, steps, diurnal, levelling = rover[good], {}, None, None
    values = steps["despiked_nt"] = rover.total_field_nt
    progress(0.2)
    base = base[
        np.isfinite(base.time_s + base.total_field_nt) & ~(base.quality < rules.least_quality)
    ]
    if len(base):
        diurnal = diurnal_variation(rover, base, rules.base, rules.spike_factor, warn)
        steps["diurnal_nt"] = diurnal.variation_nt
        values = values - np.nan_to_num(diurnal.variation_nt)
    steps["corrected_nt"] = values
    if is_total_field(values) and rules.main_field:
        steps["igrf_nt"] = _main_field_nt(
            rover, degrees[good], diurnal, rules.main_field, rules.year
        )
        values = _less_main_field(values, steps["igrf_nt"], warn)
    steps["residual_nt"] = values
    progress(0.5)
    lines = survey_lines(rover.line, rover.points)
    if rules.level:
        levelling, values = level_lines(lines, values), values.copy()
        for line, shift in zip(lines, levelling.shift_nt):
            values[line.rows] += shift
    steps["levelled_nt"] = values
    progress(0.8)
    values = steps["smoothed_nt"] = _smoothed(lines, values, rules.smoothing_m)
    if rules.trend_order is not None or is_total_field(values):
        steps["trend_nt"] = fit_trend(rover.points, values, rules.trend_order or 0)(rover.points)
        values = values - steps["trend_nt"]
    steps["anomaly_nt"] = values
    columns = {name: np.full(flags.size, np.nan) for name in COLUMNS}
    for name, step in steps.items():
        columns[name][good] = step
    caution = np.full(flags.size, "", dtype=object)
    caution[good] = diurnal.caution if diurnal else ""
    return Reduction(columns, flags, caution, diurnal, levelling)


def _flags(rover: Readings, rules: ReductionRules) -> Indices:
    flags = rover.flags
    flags[(flags == "") & (rover.quality < rules.least_quality)] = WEAK_SIGNAL
    for rows in members(zip(rover.source, rover.line)).values() if rules.spike_factor else ():
        rows = rows[flags[rows] == ""]
        for run in runs_of(rover.points[rows]):
            values = rover.total_field_nt[rows[run]]
            flags[rows[run][find_spikes(values, rules.spike_factor, _LEAST_SPIKE_NT)]] = SPIKE
    return flags


def _main_field_nt(
    rover: Readings, degrees: Floats, diurnal: Diurnal | None, model: MainField, year: float
) -> Floats:
    day = np.where(is_dated(rover.time_s), rover.time_s // DAY_S, np.nan)
    if np.isfinite(day).any():
        # The base takes the secular change out with the daily one, so its readings share a date.
        by_base = np.isfinite(diurnal.variation_nt) if diurnal else False
        day[np.isnan(day) | by_base] = np.nanmedian(day)
    height = rover.elevation_masl
    height = np.nan_to_num(
        height, nan=float(np.nanmedian(height)) if np.isfinite(height).any() else 0.0
    )
    intensity = np.full(len(rover), np.nan)
    for number, rows in members(np.nan_to_num(day)).items():
        when = decimal_year(moment_at((day[rows[0]] + 0.5) * DAY_S)) if number else year
        if np.isfinite(when) and np.isfinite(degrees[rows]).all():
            intensity[rows] = np.linalg.norm(
                model.vectors_nt(degrees[rows], height[rows], when), axis=1
            )
    return intensity


def _less_main_field(values: Floats, igrf_nt: Floats, warn: Warn) -> Floats:
    if np.isnan(igrf_nt).any():
        warn(
            "The IGRF is not removed, since the readings have no date or no place on the globe. "
            "The anomaly is the departure from their own mean. Set DATE, and the coordinate system."
        )
        return values
    if abs(offset := np.median(values - igrf_nt)) > 3000:
        warn(f"The readings lie {offset:,.0f} nT from the IGRF. Check their positions and date.")
    return values - igrf_nt


def _smoothed(lines: list[SurveyLine], values: Floats, length_m: float) -> Floats:
    """A running mean over a length of line, which shortens at the ends so as to keep a slope."""
    smoothed = values.copy()
    for line in lines if length_m else ():
        distance = np.maximum.accumulate(line.distance_m)
        reach = np.minimum(length_m / 2, np.minimum(distance, distance[-1] - distance)) + 1e-3
        first, last = np.searchsorted(distance, [distance - reach, distance + reach])
        total = np.r_[0, np.cumsum(values[line.rows])]
        smoothed[line.rows] = (total[last] - total[first]) / (last - first)
    return smoothed
