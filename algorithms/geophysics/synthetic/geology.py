"""The synthetic field's structures, springs, wells and earthquakes."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..geology.observations import Observation
from ..geology.structures import Structure
from ..geology.wells import Interval, TemperatureLog, Well, minimum_curvature
from .field import STRIKE_DEG, SyntheticField, to_field, to_map
from .low_temperature import fault_place

__all__ = ["earthquakes", "springs", "structures", "temperature_c", "wells"]


def structures(generator: np.random.Generator) -> list[Structure]:
    """A graben inside the swarm, a dyke, and a fault that crosses them near the upflow."""

    def trace(start_m: float, end_m: float, across_m: float, drift_m: float = 0.0) -> Floats:
        wander = np.linspace(0, drift_m, 9) + generator.normal(0, 35, 9)
        return to_map(np.linspace(start_m, end_m, 9), across_m + wander)

    angle = np.linspace(0, 2 * np.pi, 41) % (2 * np.pi)
    outline = to_map(
        7600 * np.sign(np.cos(angle)) * np.abs(np.cos(angle)) ** 0.6, 2300 * np.sin(angle)
    )
    east, west = STRIKE_DEG + 90, STRIKE_DEG + 270
    return [
        Structure("Swarm", "fissure swarm", outline),
        Structure("West fault", "fault", trace(-5600, 6000, -1350), 75, east, east),
        Structure("East fault", "fault", trace(-6000, 5200, 1450), 72, west, west),
        Structure(
            "Cross fault",
            "fault",
            to_map(np.array([-900, 900, 2500.0]), np.array([-3400, 0, 3400.0])),
            80,
            STRIKE_DEG - 27,
        ),
        Structure("Dyke", "dyke", trace(-2500, 4200, 150, -300), 90),
        Structure("Fissure 1", "fissure", trace(-5200, -1500, -550, 120)),
        Structure("Fissure 2", "fissure", trace(2200, 6200, 700, 100)),
    ]


def springs(field: SyntheticField) -> list[Observation]:
    """Fumaroles near the upflow, cooler springs further out, and a warm one on the far fault.

    G is an acid pool over the upflow, and H a salty seep from the sediments.
    """
    far, aside = to_field(fault_place(230))
    listed = (
        ("Fumarole A", "fumarole", 99, 700, -100), ("Fumarole B", "fumarole", 97, 2300, 650),
        ("Spring C", "spring", 78, -1700, 1400), ("Spring D", "spring", 41, -4300, -1300),
        ("Spring E", "spring", 7, 4800, 3300),
        ("Spring F", "spring", 46, float(far[0]), float(aside[0])),
        ("Spring G", "spring", 86, 1300, 350), ("Spring H", "spring", 14, 100, 4000),
    )  # fmt: skip
    found = []
    for name, kind, temperature, along, across in listed:
        place = to_map(along, across)
        height = float(field.ground_masl(place)[0])
        found.append(
            Observation(
                name,
                kind,
                temperature,
                easting_m=place[0, 0],
                northing_m=place[0, 1],
                elevation_masl=height,
            )
        )
    return found


def earthquakes(field: SyntheticField, generator: np.random.Generator) -> Floats:
    """Easting, northing, depth below sea level (m) and magnitude of a cloud in the core.

    The larger magnitudes follow the Gutenberg-Richter law with b = 1.2.
    """
    places = to_map(
        generator.normal(field.upflow_along_m, 1500, 250),
        generator.normal(field.upflow_across_m, 650, 250),
    )
    depth = np.clip(generator.normal(2900, 750, 250), 900, 4600)
    size = generator.normal(0.2, 0.12, 250) + generator.exponential(1 / (1.2 * np.log(10)), 250)
    return np.column_stack([places.round(), depth.round(), size.round(1)])


def temperature_c(field: SyntheticField, points: Floats, elevation_masl: Floats) -> Floats:
    """50 °C at the top of the altered layer, and 240 °C at its base where the system is hot."""
    top, base = field.cap_masl(points)
    hot = np.clip(field.heat(points) / 0.3, 0.1, 1)
    knots = np.column_stack([-field.ground_masl(points), -top, -base, 2500 - base])
    return np.array(
        [
            np.interp(-z, at, [5, 50, 70 + 170 * h, 170 + 140 * h])
            for z, at, h in zip(elevation_masl, knots, hot)
        ]
    )


def wells(field: SyntheticField) -> list[tuple[Well, Floats]]:
    """Each well, and its survey (n, 3) of depth, inclination and grid azimuth."""
    drilled = []
    for name, along, across, depth, tilt in (
        ("W-1", 900, -1050, 1900, 30),
        ("W-2", -2300, 300, 1700, 0),
        ("W-3", 950, 3700, 1500, 0),
    ):
        stations = np.arange(0, depth + 1, 100.0)
        survey = np.column_stack(
            [stations, np.clip((stations - 300) / 12, 0, tilt), 0 * stations + STRIKE_DEG + 90]
        )
        md, offsets = minimum_curvature(*survey.T)
        collar = np.append(to_map(along, across), field.ground_masl(to_map(along, across)))
        points, elevation = collar[:2] + offsets[:, :2], collar[2] - offsets[:, 2]
        temperature = temperature_c(field, points, elevation)
        limits = np.interp([0, 50, 200, 250, 1000], temperature, md)
        zones = zip(
            ("unaltered", "smectite-zeolite", "mixed layer", "chlorite-epidote"), limits, limits[1:]
        )
        intervals = [
            Interval("alteration", label, top, bottom)
            for label, top, bottom in zones
            if bottom > top
        ]
        intervals.append(Interval("casing", "Production casing", 0, 0.4 * depth))
        if temperature.max() > 250:
            intervals.append(Interval("feed zone", "Feed zone", 0.75 * depth, 0.75 * depth))
        drilled.append(
            (
                Well(
                    name,
                    collar,
                    md,
                    offsets,
                    (TemperatureLog(name, md, temperature),),
                    tuple(intervals),
                ),
                survey,
            )
        )
    return drilled
