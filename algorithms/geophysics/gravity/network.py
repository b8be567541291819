"""From a meter's readings to gravity at each station: the tide, the drift and the tie."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Indices, members
from ..errors import InputError
from ..log import Log
from ..wording import listing
from .anomalies import FREE_AIR_MGAL_M, is_absolute
from .drift import Adjustment, adjust, visits_of

__all__ = ["BAD_VISIT_MGAL", "MeterReadings", "Network", "NetworkRules", "solve_network"]

BAD_VISIT_MGAL = 0.05


@dataclass(frozen=True, eq=False)
class MeterReadings:
    """A row a reading. A value may also be absolute gravity, which needs no time.

    `tide_mgal` is the computed correction. Where `has_tide`, the meter has added `meter_tide_mgal`.
    """

    station: Indices
    meter: Indices
    time_s: Floats
    value_mgal: Floats
    error_mgal: Floats
    meter_height_m: Floats
    tide_mgal: Floats
    meter_tide_mgal: Floats
    has_tide: Flags

    @property
    def is_relative(self) -> Flags:
        """Which can be adjusted: they are a meter's, with a value, a time and a station."""
        is_whole = np.isfinite(self.value_mgal + self.time_s) & (self.station != "")
        return ~is_absolute(self.value_mgal) & is_whole

    @property
    def visited(self) -> list[str]:
        """The stations of those, in the order that they first come."""
        return list(dict.fromkeys(self.station[self.is_relative]))


@dataclass(frozen=True)
class NetworkRules:
    """Without a `base`, it is the station that is visited most."""

    base: str | None = None
    base_mgal: float = math.nan
    adds_tide: bool = True
    replaces_tide: bool = False
    is_drift_straight: bool = False


@dataclass(frozen=True, eq=False)
class Network:
    """A value a station; `station` is that of each reading, or -1, and `terms` are theirs too.

    `base` is the row of the base, or -1. Without `is_tied`, gravity is against the base.
    """

    station: Indices
    gravity_mgal: Floats
    error_mgal: Floats
    visits: Floats
    terms: dict[str, Floats]
    adjustment: Adjustment | None = None
    base: int = -1
    is_tied: bool = True


def solve_network(readings: MeterReadings, rules: NetworkRules, log: Log) -> Network:
    """The adjustment of a relative gravity network, tied to any absolute values.

        g = reading + tide + 0.3086 h − zero(t) + level

    h is the meter's height over the mark (m), and the rest are in mGal. The zero and its drift come
    from repeated stations by least squares. The level is the mean offset at the known stations.
    """
    names, value, read = readings.station, readings.value_mgal, readings.visited
    absolute, relative = is_absolute(value), readings.is_relative
    if (unusable := ~absolute & ~relative).any():
        log.leave_out(
            f"{unusable.sum():,} readings have no value, time or station: "
            f"{listing(names.tolist(), unusable)}."
        )
    if unusable.all():
        raise InputError(
            "No reading has a value, a time and a station. "
            "Clear the selection, or choose a layer made by Import gravity."
        )
    index = {name: number for number, name in enumerate(read)}
    # An absolute value is a station of its own, unless it is there to tie the readings.
    alone = np.flatnonzero(absolute & np.array([name not in index for name in names]))
    station = np.array([index.get(name, -1) for name in names])
    station[alone] = len(read) + np.arange(alone.size)
    terms = {
        name: np.full(value.size, np.nan)
        for name in ("tide_added_mgal", "to_ground_mgal", "drift_mgal", "gravity_mgal")
    }
    if not read:
        return Network(station, value[alone], readings.error_mgal[alone], np.nan * alone, terms)

    tide = _tide_mgal(readings, rules, log)[relative]
    lowered = FREE_AIR_MGAL_M * np.nan_to_num(readings.meter_height_m[relative])
    corrected = value[relative] + tide + lowered
    meter = np.unique(readings.meter[relative].astype(str), return_inverse=True)[1]
    visits = visits_of(station[relative], meter, readings.time_s[relative], corrected)
    counts = np.bincount(visits.station)
    base = int(np.argmax(counts)) if rules.base is None else index[rules.base]
    log.info(f"The base is station {read[base]}.")
    found = adjust(visits, len(read), base, rules.is_drift_straight)
    ties = [(index[n], known) for n, known in zip(names[absolute], value[absolute]) if n in index]
    if math.isfinite(rules.base_mgal):
        ties.append((base, rules.base_mgal))
    level = _levels_mgal(found, read, base, ties, log)
    if not ties and alone.size:
        raise InputError(
            "The layer has absolute values, and readings that none of them ties. Set "
            "BASE_GRAVITY, or select one kind."
        )
    each = corrected - found.zero_mgal[visits.of_reading] + level[station[relative]]
    for name, values in zip(terms, (tide, lowered, found.drift_mgal[visits.of_reading], each)):
        terms[name][relative] = values
    return Network(
        station,
        np.append(found.gravity_mgal + level, value[alone]),
        np.append(found.error_mgal + 0 * level, readings.error_mgal[alone]),
        np.append(counts, np.nan * alone),
        terms,
        found,
        base,
        bool(ties),
    )


def _tide_mgal(readings: MeterReadings, rules: NetworkRules, log: Log) -> Floats:
    """What is yet to be added to each reading."""
    computed, applied, used = readings.tide_mgal, readings.has_tide, readings.is_relative
    if not rules.adds_tide:
        return np.zeros(computed.size)
    if (lacking := used & ~applied & np.isnan(computed)).any():
        log.warn(
            f"{lacking.sum():,} readings have no date or no position, so their tide stays in "
            "them: up to 0.2 mGal."
        )
    log.info(f"{np.sum(used & applied):,} of {used.sum():,} readings already include the tide.")
    replacement = np.nan_to_num(computed - readings.meter_tide_mgal) if rules.replaces_tide else 0
    return np.where(applied, replacement, np.nan_to_num(computed))


def _levels_mgal(
    found: Adjustment, names: Sequence[str], base: int, ties: Sequence[tuple[int, float]], log: Log
) -> Floats:
    """What is added to each station's value; NaN where nothing joins it to a known one."""
    level = np.full(len(names), np.nan)
    for group, rows in members(found.group[station] for station, _ in ties or [(base, 0)]).items():
        offsets = (
            [ties[row][1] - found.gravity_mgal[ties[row][0]] for row in rows] if ties else [0.0]
        )
        level[found.group == group] = np.mean(offsets)
        if np.ptp(offsets) > BAD_VISIT_MGAL:
            log.warn(
                f"The known stations disagree by {np.ptp(offsets):.3f} mGal; their mean is used. "
                "Check the meter's calibration."
            )
    if not ties:
        log.warn(
            "BASE_GRAVITY is not given, so gravity and the anomalies are against station "
            f"{names[base]}. Their shape is right, and their level is not."
        )
    if np.isnan(level).any():
        log.leave_out(
            f"No day joins {listing(names, np.isnan(level))} to the base, so they have no gravity."
        )
    return level
