"""The synthetic survey's MT over the field as it is in three dimensions.

The responses are the plugin's own, on another mesh than an inversion's. So the demo shows the
route, and is no test of the solver.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Complexes, Floats
from ..log import Log
from ..mapping.grid import Grid, bounds_of
from ..mt3d.prediction import Earth
from ..progress import Progress, unwatched
from ..soundings.mt import MtSounding
from ..soundings.station import Station
from ..volumes.gridded import GriddedVolume
from ..volumes.quantities import RESISTIVITY
from .field import LENGTH_M, WIDTH_M, SyntheticField, to_map

__all__ = ["with_mt_in_3d"]

_NOISE, _TIPPER_NOISE, _TWIST_AND_SHEAR = 0.02, 0.015, 0.08
# A few sites need, and get, only a coarse mesh and few periods.
_FEW_SITES = 20


def _volume(field: SyntheticField, cell_m: float) -> GriddedVolume:
    """Each cell has the mean conductivity of the layers in it."""
    corners = to_map(
        0.6 * LENGTH_M * np.array([-1, -1, 1, 1]), 0.6 * WIDTH_M * np.array([-1, 1] * 2)
    )
    grid = Grid.covering(bounds_of(corners), cell_m)
    steps = np.r_[
        np.full(round(14_000 / cell_m), cell_m / 8), cell_m / 8 * 1.25 ** np.arange(1, 30)
    ]
    edges = 650 - np.r_[0, np.cumsum(steps)]
    edges, ground = edges[edges > -20_000], field.ground_masl(grid.centres())
    columns = []
    for point, height in zip(grid.centres(), ground):
        earth, depths = field.earth(point), np.maximum(height - edges, 0)
        limits = np.append(earth.top_m, 1e5)
        summed = np.interp(
            depths, limits, np.r_[0, np.cumsum(np.diff(limits) / earth.resistivity_ohmm)]
        )
        is_rock = np.diff(depths) > -np.diff(edges) / 2
        columns.append(
            np.where(is_rock, np.diff(depths) / np.maximum(np.diff(summed), 1e-12), np.nan)
        )
    values = np.transpose(columns).reshape(-1, *grid.shape).astype("float32")
    return GriddedVolume(RESISTIVITY, grid, (edges[1:] + edges[:-1]) / 2, values)


def with_mt_in_3d(
    stations: Sequence[Station],
    field: SyntheticField,
    seed: int,
    north_deg: float,
    log: Log,
    progress: Progress = unwatched,
) -> list[Station]:
    """Each MT site gets its 3D response, with noise and a galvanic distortion of its own.

    `north_deg` is the grid azimuth of true north.
    """
    mt, generator = [one for one in stations if one.method == "MT"], np.random.default_rng(seed)
    cell, count = (1200.0, 8) if len(mt) < _FEW_SITES else (500.0, 19)
    places, period = (
        np.array([(s.easting_m, s.northing_m) for s in mt]),
        np.geomspace(0.004, 200, count),
    )
    earth = Earth.of_volume(_volume(field, cell), places, period[-1], cell, log)
    responses = earth.response(period, progress).swapaxes(0, 1)
    made = {
        one.station_id: _as_measured(period, response, -north_deg, generator)
        for one, response in zip(mt, responses)
    }
    return [replace(one, sounding=made.get(one.station_id, one.sounding)) for one in stations]


def _as_measured(
    period_s: Floats, response: Complexes, azimuth_deg: float, generator: np.random.Generator
) -> MtSounding:
    shift = np.clip(0.82 * np.exp(generator.normal(0, 0.22)), 0.5, 1.3)
    distortion = np.eye(2) + generator.normal(0, _TWIST_AND_SHEAR, (2, 2)) * (1 - np.eye(2))
    impedance = np.sqrt(shift / np.linalg.det(distortion)) * distortion @ response[:, :2]
    size = np.sqrt(np.abs(impedance[:, 0, 1] * impedance[:, 1, 0]))[:, None, None]
    error = np.hstack([_NOISE * size * np.ones((2, 2)), _TIPPER_NOISE * np.ones((size.size, 1, 2))])
    values = np.hstack([impedance, response[:, 2:]])
    values = values + generator.normal(0, error) + 1j * generator.normal(0, error)
    return MtSounding.from_arrays(
        period_s, values[:, :2], error[:, :2], azimuth_deg, values[:, 2], error[:, 2], azimuth_deg
    )
