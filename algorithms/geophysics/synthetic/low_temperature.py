"""An invented low-temperature area at the field's edge, after Sumarliðabær in South Iceland.

A reversed dyke, about 30 m wide, rises from 25 m to 8 m below the ground and splits at its
southern end. It leans 8° towards an upright fault 135 m away, along which warm water comes up.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from shapely.geometry import Polygon, box

from ..arrays import Floats
from ..clock import seconds_at
from ..magnetics.directions import AmbientField
from ..magnetics.local_grid import on_map
from ..potential.polygons import Body
from ..potential.profile_model import ProfileSetting
from .field import to_map

__all__ = [
    "BEARING_DEG",
    "DAY",
    "DISTANCES_M",
    "LINES",
    "LINE_SPACING_M",
    "ORIGIN",
    "SENSOR_HEIGHT_M",
    "MagneticSurvey",
    "bodies",
    "dyke_distance_m",
    "fault_distance_m",
    "fault_place",
    "magnetic_survey",
    "on_line",
]


ORIGIN = to_map(-5200.0, 3700.0)[0].round()
BEARING_DEG, LINE_SPACING_M, SENSOR_HEIGHT_M = 124.0, 20.0, 2.5
LINES, DISTANCES_M = 21, np.arange(0, 301, 5.0)
_NORTH_DEG = 2.26  # the grid azimuth of true north here
DAY = datetime(1982, 8, 10)
_BOTTOM_M, _LEAN, _FAULT_BEYOND_M = 900.0, np.tan(np.radians(8)), 135.0


@dataclass(frozen=True, eq=False)
class MagneticSurvey:
    """`time_s` and `total_field_nt` have a row for each line and a column for each distance."""

    time_s: Floats
    total_field_nt: Floats
    base_time_s: Floats
    base_nt: Floats


def dyke_distance_m(offset_m: float) -> float:
    """How far along a line the centre of the dyke's top lies. The offset is from the first line."""
    return 75 + 0.07 * offset_m + 4 * np.sin(offset_m / 70)


def fault_distance_m(offset_m: float) -> float:
    return dyke_distance_m(offset_m) + _FAULT_BEYOND_M


def on_line(offset_m: float, distance_m: Floats) -> Floats:
    """Eastings and northings (n, 2) along the line that lies this far from the first."""
    local = np.column_stack([offset_m + 0 * distance_m, distance_m])
    return on_map(local, ORIGIN, BEARING_DEG + _NORTH_DEG)


def fault_place(offset_m: float) -> Floats:
    """Easting and northing (1, 2) of the fault on a line."""
    return on_line(offset_m, np.array([fault_distance_m(offset_m)]))


def bodies(offset_m: float) -> list[Body]:
    """The section under the line that lies this far from the first, with the ground at 0."""
    centre, depth = dyke_distance_m(offset_m), 25 - 17 * offset_m / 400
    apart = max(offset_m - 290, 0) * 0.2
    tops = [(centre - apart - 15, centre - apart), (centre + apart, centre + apart + 15)]
    shift = _LEAN * (_BOTTOM_M - depth)
    dykes = [
        Polygon(
            [(west, -depth), (east, -depth), (east + shift, -_BOTTOM_M), (west + shift, -_BOTTOM_M)]
        )
        for west, east in (tops if apart else [(centre - 15, centre + 15)])
    ]
    block = box(centre + _FAULT_BEYOND_M, -_BOTTOM_M, 3000, -14)
    return [
        *(Body("Dyke", dyke, remanence_am=-4.5) for dyke in dykes),
        Body("Lavas", block, remanence_am=1.0),
    ]


def magnetic_survey(field: AmbientField, seed: int) -> MagneticSurvey:
    """Each line over its own 2D section, with noise, a daily variation and slips of the pen."""
    generator = np.random.default_rng(seed)
    sensors = np.column_stack([DISTANCES_M, 0 * DISTANCES_M + SENSOR_HEIGHT_M])
    setting = ProfileSetting(sensors, BEARING_DEG, field)
    anomaly = np.array([setting.response(bodies(LINE_SPACING_M * n), False) for n in range(LINES)])
    start = seconds_at(DAY) + 9 * 3600
    time = start + 1200 * np.arange(LINES)[:, None] + 15 * np.arange(DISTANCES_M.size)
    base_time = np.arange(start - 600, time.max() + 660, 60)

    def ambient_nt(time_s: Floats) -> Floats:
        hours = (time_s - start) / 3600
        return field.intensity_nt - 35 * np.exp(-(((hours - 3.5) / 2) ** 2)) + 3 * np.sin(5 * hours)

    total = ambient_nt(time) + anomaly + generator.normal(0, 4, anomaly.shape)
    total[generator.choice(LINES, 4, replace=False), generator.integers(3, 58, 4)] += 1000
    base = ambient_nt(base_time) + 140 + generator.normal(0, 0.4, base_time.size)
    return MagneticSurvey(time, total.round(), base_time, base.round(1))
