"""Interpretation by characteristics: lengths read from one anomaly, and what they imply.

The charts that interpreters once read by eye are computed here from the dyke formula. Am (1972), as
given by Ignacio (1982).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import savgol_filter

from ..arrays import Floats
from .shapes import CONTACT, THICK, Source

__all__ = ["Characteristics", "graphical_source", "measure"]


@dataclass(frozen=True)
class Characteristics:
    """Horizontal lengths on the principal peak, whose steeper flank faces its low.

    Peters' length joins the points of half the greatest slope on the steeper flank. Sokolov's is
    the run of that flank's tangent from the low to the peak. The top length lies between the two
    flanks' tangents at the level of the peak. `asymmetry` is the gentler slope over the steeper.
    Positions are those of the steeper flank's inflection, and `side` is +1 if it lies beyond the
    peak.
    """

    peters_m: float = math.nan
    sokolov_m: float = math.nan
    top_length_m: float = math.nan
    asymmetry: float = math.nan
    inflection_m: float = math.nan
    side: float = 1.0


def measure(
    distance_m: Floats, anomaly_nt: Floats, noise_nt: float, kind: str = THICK
) -> Characteristics:
    """Peters' half-slope length, Sokolov's length and the top length of one anomaly, in metres.

    The anomaly must stand alone above a level of 0, on a line across the strike. It is smoothed
    (Savitzky-Golay) as far as its noise allows. A contact has one flank, and so Peters' length
    alone. Peters (1949); Am (1972).
    """
    if distance_m.size < 7:
        return Characteristics()
    even = np.linspace(distance_m[0], distance_m[-1], distance_m.size)
    rough = smooth = np.interp(even, distance_m, anomaly_nt)
    for window in np.unique(np.geomspace(7, max(even.size // 3, 7), 10).astype(int) | 1):
        smoother = savgol_filter(rough, window, 4)
        if np.std(smoother - rough) > noise_nt:
            break
        smooth = smoother
    fine = np.linspace(even[0], even[-1], max(2000, 4 * even.size))
    return _lengths(fine, CubicSpline(even, smooth)(fine), kind)


def _lengths(x: Floats, curve: Floats, kind: str) -> Characteristics:
    curve = curve if curve.max() >= -curve.min() else -curve
    slope, peak = np.gradient(curve, x), int(np.argmax(curve))
    if kind == CONTACT:
        steep = int(np.argmax(np.abs(slope)))
        against = max(-(slope / slope[steep]).min(), 0) if slope[steep] else math.nan
        return Characteristics(_peters_m(x, slope, steep), asymmetry=against, inflection_m=x[steep])
    if not 0 < peak < x.size - 1:
        return Characteristics()
    rising, falling = int(np.argmax(slope[:peak])), peak + int(np.argmin(slope[peak:]))
    if not slope[falling] < 0 < slope[rising]:
        return Characteristics()
    steep, gentle = (rising, falling) if slope[rising] > -slope[falling] else (falling, rising)
    low = curve[:peak].min() if steep == rising else curve[peak:].min()
    left, right = (x[i] + (curve[peak] - curve[i]) / slope[i] for i in (rising, falling))
    return Characteristics(
        _peters_m(x, slope, steep),
        (curve[peak] - low) / abs(slope[steep]),
        right - left,
        abs(slope[gentle] / slope[steep]),
        x[steep],
        1.0 if steep == falling else -1.0,
    )


def _peters_m(x: Floats, slope: Floats, steepest: int) -> float:
    gentler = slope * slope[steepest] < slope[steepest] ** 2 / 2
    before, after = np.flatnonzero(gentler[:steepest]), np.flatnonzero(gentler[steepest:])
    return x[steepest + after[0]] - x[before[-1] + 1] if before.size and after.size else math.nan


@cache
def _chart(kind: str) -> Floats:
    """Rows of b/d, Peters', Sokolov's and top lengths, asymmetry and the steep flank's place."""
    x, rows = np.linspace(-16, 16, 3201), []
    for ratio in np.geomspace(0.3, 16, 28) if kind == THICK else [0.0]:
        shape = Source(kind, 0, ratio, 1).shape(x)
        for theta in np.radians(np.linspace(2, 90, 23)):
            found = _lengths(x, (np.exp(1j * theta) * shape).real, kind)
            lengths = (found.peters_m, found.sokolov_m, found.top_length_m)
            rows.append((ratio, *lengths, found.asymmetry, found.side * found.inflection_m))
    return np.array(rows)


def graphical_source(kind: str, found: Characteristics) -> Source | None:
    """A depth estimate by characteristic curves. None if a length could not be measured.

    The chart's source whose ratios of lengths and asymmetry are nearest is taken. Each length L
    then gives a depth, d = L / L₁, where L₁ is that length for a depth of 1. The result is their
    geometric mean, below the sensor. The chart has thick dykes with b/d from 0.3 to 16. Am (1972).
    """
    lengths = np.array([found.peters_m, found.sokolov_m, found.top_length_m])
    lengths, chart = lengths[: 1 if kind == CONTACT else 3], _chart(kind)
    if not np.all(lengths > 0):
        return None
    depths = np.log(lengths / chart[:, 1 : 1 + lengths.size])
    best = int(np.nanargmin(depths.var(axis=1) + (chart[:, 4] - found.asymmetry) ** 2))
    depth = math.exp(depths[best].mean())
    position = found.inflection_m - found.side * chart[best, 5] * depth * (kind != CONTACT)
    return Source(kind, position, chart[best, 0] * depth, depth)
