"""Invented gravity, self-potential, gradient holes and picks over the synthetic field."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from ..arrays import Floats
from ..clock import DAY_S, seconds_at
from ..gravity.anomalies import G_MGAL
from ..heat.aquifer import Aquifer, Conduction
from ..mapping.glyphs import heading
from ..seismicity.rays import VelocityModel, first_arrivals
from . import low_temperature
from .field import SyntheticField, to_field, to_map

__all__ = [
    "AQUIFER",
    "DENSITY_KGM3",
    "START_S",
    "VELOCITIES",
    "aquifer_line",
    "bouguer_mgal",
    "gradient_holes",
    "gravity_stations",
    "seismometers",
    "self_potential_lines",
    "soil_temperatures",
    "travel_times_s",
]


DENSITY_KGM3 = 2300.0
START_S = seconds_at(datetime(2024, 7, 1, 8))
# Under the low-temperature area's fault.
AQUIFER = Aquifer(70, 960, 90, 46, 82, 5, 0.08)
_VP = np.array([3200.0, 4800, 6300])
VELOCITIES = VelocityModel(np.array([-1000.0, 800, 2500]), _VP, _VP / 1.76)


def bouguer_mgal(field: SyntheticField, points: Floats) -> Floats:
    """A dense intrusion under the upflow, light sediments in the decoy, and a regional slope.

    The intrusion is a buried sphere, g = G Δρ (4π/3) a³ z / (r² + z²)^1.5, with Δρ = 300 kg/m³,
    a = 1,700 m and z = 3,000 m. The sediments' low is drawn, and not computed from a body.
    """
    along, across = to_field(points)
    range2 = (along - field.upflow_along_m) ** 2 + (across - field.upflow_across_m) ** 2 + 3000**2
    intrusion = G_MGAL * 300 * 4.19 * 1700**3 * 3000 / range2**1.5
    return 25 + intrusion - 3.5 * field.saline(points) - 4e-4 * along


def gravity_stations(generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Their places, the base first; and visits (n, 2) of a station and a time, in loops."""
    along, across = np.mgrid[-5500:5501:1000, -4000:5001:1000].reshape(2, -1) + generator.normal(
        0, 130, (2, 120)
    )
    visits = []
    for day, stations in enumerate(np.array_split(np.arange(1, 120), 6)):
        route = [0, *stations[:10], 0, *stations[10:], stations[2], 0]
        visits += [(station, START_S + day * DAY_S + 1500 * n) for n, station in enumerate(route)]
    return to_map(along, across), np.array(visits)


def self_potential_lines(
    field: SyntheticField, generator: np.random.Generator
) -> Iterator[tuple[str, list[str], Floats, Floats]]:
    """Each line's name, stations, places and potentials. Two lines along the swarm tie the rest."""
    routes = {f"L{row + 1}": [(row * 5, step) for step in range(41)] for row in range(8)}
    routes |= {f"T{n + 1}": [(row, step) for row in range(36)] for n, step in enumerate((0, 40))}
    for name, route in routes.items():
        points = to_map(*(np.array(route) * 200.0 - [2800, 4000]).T)
        potential = 160 * field.heat(points) ** 3 - 0.25 * field.ground_masl(points)
        yield (
            name,
            [f"P{row:02}{step:02}" for row, step in route],
            points,
            potential + np.cumsum(generator.normal(0, 0.8, len(route))),
        )


def _beside_fault(offset_m: Floats, across_m: Floats) -> Floats:
    places = np.vstack([low_temperature.fault_place(offset) for offset in offset_m])
    return places + np.outer(across_m, heading(low_temperature.BEARING_DEG))


def aquifer_line() -> Floats:
    """The ends (2, 2) of a profile across the fault that the aquifer lies under."""
    return _beside_fault(np.array([200.0, 200]), np.array([-420.0, 420]))


def gradient_holes(generator: np.random.Generator) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Each hole's place, depths and temperatures. Warm water rises in the ninth."""
    offset, across = (
        axis.ravel()
        for axis in np.meshgrid([60, 200, 340], [-380, -200, -90, -10, 80, 190, 360], indexing="ij")
    )
    across, depth, rock = (
        across + generator.normal(0, 12, across.size),
        np.arange(2.0, 61, 2),
        Conduction(AQUIFER, 1),
    )
    for index, (place, distance) in enumerate(zip(_beside_fault(offset, across), across)):
        heat = rock.temperature_c(distance + 0 * depth, depth)
        heat = 5 + (heat[-1] - 5) * np.expm1(-depth / 15) / np.expm1(-4) if index == 8 else heat
        yield place, depth, heat + 3 * np.exp(-depth / 3) + generator.normal(0, 0.02, depth.size)


def soil_temperatures(generator: np.random.Generator) -> Floats:
    """Easting, northing and temperature at half a metre, around the warm spring."""
    offset, across = np.mgrid[150:311:10, -60:61:10].reshape(2, -1)
    heat = 8 + 24 * np.exp(-np.hypot((offset - 230) / 45, across / 14))
    return np.column_stack(
        [_beside_fault(offset, across), heat + generator.normal(0, 0.2, heat.size)]
    )


def seismometers(field: SyntheticField) -> Floats:
    """Easting, northing and elevation of two rings."""
    angle, radius = np.arange(12) * np.pi / 6 + 0.2, np.tile([2000, 5500], 6)
    points = to_map(900 + radius * np.cos(angle), radius * np.sin(angle))
    return np.column_stack([points, field.ground_masl(points)])


def travel_times_s(event: Floats, stations: Floats, generator: np.random.Generator) -> Floats:
    """Those (2, n) of P and of S, with errors of picking."""
    distance = np.hypot(*(stations[:, :2] - event[:2]).T)
    waves = (np.tile(speed, (len(stations), 1)) for speed in (VELOCITIES.vp_m_s, VELOCITIES.vs_m_s))
    times = [
        first_arrivals(VELOCITIES.top_m, speeds, event[2], -stations[:, 2], distance)[0]
        for speeds in waves
    ]
    return times + generator.normal(0, [[0.02], [0.04]], (2, len(stations)))
