"""Writes the demo's raw gravity, self-potential, temperatures and picks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...formats.tables.writing import write_csv
from ...geophysics.clock import DAY_S, moment_at
from ...geophysics.gravity import anomalies
from ...geophysics.gravity.terrain import terrain_correction
from ...geophysics.gravity.tide import tide_correction_mgal
from ...geophysics.synthetic import geology
from ...geophysics.synthetic import other_methods as invented
from ...geophysics.synthetic.field import SyntheticField
from ...gis.frames import Frame
from ...gis.lattices import Lattice
from .files import NOTICE

TERRAIN_RADIUS_M = 3500.0
_METER_ZERO_MGAL, _PICKED_EVENTS = 976_500.0, 20


def _write(folder: Path, name: str, headings: str, rows: Iterable[Sequence[object]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(folder / f"synthetic_{name}.csv", headings.split(), rows, NOTICE)


def write_gravity(folder: Path, field: SyntheticField, frame: Frame, dem: Path, seed: int) -> float:
    """Returns gravity at the base."""
    generator = np.random.default_rng(seed)
    points, visits = invented.gravity_stations(generator)
    height, degrees = field.ground_masl(points).round(2), frame.degrees(points)
    lattice = Lattice.read(str(dem), frame.crs, frame.context)
    cells = np.column_stack([lattice.cells_at(points), height])
    terrain = terrain_correction(
        lattice.values, np.hypot(*lattice.steps_m.T), cells, TERRAIN_RADIUS_M
    )[0]
    gravity = (
        invented.bouguer_mgal(field, points)
        + anomalies.normal_gravity_mgal(degrees[:, 1])
        - anomalies.free_air_term_mgal(degrees[:, 1], height)
        + invented.DENSITY_KGM3 * (anomalies.slab_mgal(height, 1) - terrain)
    )
    station, time = visits[:, 0].astype(int), visits[:, 1]
    drift = (
        0.12 * (time - time[0]) / DAY_S
        + 0.01 * np.sin(time / 9000)
        + generator.normal(0, 0.004, time.size)
    )
    read = (
        gravity[station]
        - _METER_ZERO_MGAL
        + drift
        - tide_correction_mgal(time, *degrees[station].T)
    )
    names = ["Base", *(f"G{number:03}" for number in range(1, len(points)))]
    rows = ((names[n], moment_at(t), round(value, 3)) for n, t, value in zip(station, time, read))
    _write(folder, "readings", "station time reading_mgal", rows)
    _write(folder, "positions", "station x y elevation", zip(names, *points.round(1).T, height))
    return round(float(gravity[0]), 3)


def write_self_potential(folder: Path, field: SyntheticField, seed: int) -> None:
    rows: list[Sequence[object]] = []
    for line, names, points, potential in invented.self_potential_lines(
        field, np.random.default_rng(seed)
    ):
        offset = np.linspace(0.2, 1.2, len(names) + 2).round(2)
        steps = np.append(np.nan, np.diff(potential) + offset[2:-1]).round(1)
        rows += [(line, "check", "", "", offset[0])]
        rows += zip([line] * len(names), names, *points.round(1).T, steps)
        rows += [(line, "check", "", "", offset[-1])]
    _write(folder, "leapfrog", "line station x y step_mv", rows)


def write_temperatures(folder: Path, field: SyntheticField, seed: int) -> None:
    generator = np.random.default_rng(seed)
    holes = {
        f"H-{number:02}": hole
        for number, hole in enumerate(invented.gradient_holes(generator), start=1)
    }
    collars = (
        (name, *np.round([*place, *field.ground_masl(place[None])], 1))
        for name, (place, _, _) in holes.items()
    )
    _write(folder / "holes", "collars", "well x y elevation", collars)
    logs = ((name, *row) for name, (_, *log) in holes.items() for row in np.round(log, 2).T)
    _write(folder / "holes", "logs", "well depth_m temperature_c", logs)
    _write(
        folder, "soil", "x y temperature_c", invented.soil_temperatures(generator).round(1).tolist()
    )


def write_picks(folder: Path, field: SyntheticField, seed: int) -> None:
    generator, stations, model = (
        np.random.default_rng(seed),
        invented.seismometers(field),
        invented.VELOCITIES,
    )
    _write(
        folder,
        "stations",
        "station x y elevation",
        ((f"S{n + 1}", *row) for n, row in enumerate(stations.round())),
    )
    _write(
        folder,
        "velocities",
        "depth_m vp vs",
        np.round([model.top_m, model.vp_m_s, model.vs_m_s]).T.tolist(),
    )
    rows = (
        (
            f"E{number + 1}",
            f"S{station + 1}",
            "PS"[wave],
            moment_at(invented.START_S + 7e4 * number + round(time, 3)),
            event[3],
        )
        for number, event in enumerate(geology.earthquakes(field, generator)[:_PICKED_EVENTS])
        for (wave, station), time in np.ndenumerate(
            invented.travel_times_s(event, stations, generator)
        )
    )
    _write(folder, "picks", "event station phase time magnitude", rows)
