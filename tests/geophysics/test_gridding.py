"""The gridder against known surfaces, and lines from tracks."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.ndimage import map_coordinates, uniform_filter1d

from geothermal_explorer.algorithms.geophysics.despiking import find_spikes
from geothermal_explorer.algorithms.geophysics.mapping.coverage import data_spacing
from geothermal_explorer.algorithms.geophysics.mapping.gridding import grid_values
from geothermal_explorer.algorithms.geophysics.mapping.minimum_curvature import Stiffness
from geothermal_explorer.algorithms.geophysics.mapping.tracks import find_lines, survey_lines
from support.fields import DYKES, sheet_nt

SCATTERED = np.random.default_rng(0).uniform(0, 1000, (200, 2))


def along_lines(count=12, spacing=20.0, step=5.0, length=300, to_and_fro=False):
    x = np.arange(0, length + 0.1, step)
    return np.concatenate(
        [
            np.column_stack([x[:: -1 if to_and_fro and n % 2 else 1], 0 * x + n * spacing])
            for n in range(count)
        ]
    )


def at(gridded, points):
    grid = gridded.grid
    cells = np.array([grid.north_m - points[:, 1], points[:, 0] - grid.west_m]) / grid.cell_width_m
    return map_coordinates(gridded.values, cells - 0.5, order=1)


def hills(points):
    return 100 * np.sin(points[:, 0] / 170) * np.cos(points[:, 1] / 230)


@pytest.mark.parametrize("tension", [0, 0.25, 1])
def test_a_plane_comes_back_exactly(tension):
    gridded = grid_values(SCATTERED, SCATTERED @ [0.3, -0.2] + 52_000, stiffness=Stiffness(tension))
    error = gridded.values.ravel() - gridded.grid.centres() @ [0.3, -0.2] - 52_000
    assert np.nanmax(np.abs(error)) < 1e-6


def test_without_tension_it_is_the_thin_plate_spline():
    gridded = grid_values(SCATTERED, hills(SCATTERED), 5, stiffness=Stiffness(0))
    inner = np.random.default_rng(1).uniform(150, 850, (500, 2))
    # The spline's plate is infinite, and the grid's ends at its edges.
    apart = at(gridded, inner) - RBFInterpolator(SCATTERED, hills(SCATTERED))(inner)
    assert apart.std() < 0.1
    assert np.abs(apart).max() < 1


def test_the_default_honours_the_data_whatever_the_cell():
    inner = np.random.default_rng(1).uniform(150, 850, (500, 2))
    coarse, fine = (grid_values(SCATTERED, hills(SCATTERED), cell) for cell in (10, 4))
    assert at(coarse, SCATTERED) == pytest.approx(hills(SCATTERED), abs=1)
    assert np.std(at(coarse, inner) - at(fine, inner)) < 0.5


def test_tension_stops_the_overshoot_at_a_step():
    values = 100.0 * (SCATTERED[:, 0] > 500)
    loose, taut = (
        at(
            grid_values(SCATTERED, values, 3, stiffness=Stiffness(t)),
            np.mgrid[400:600:5, 100:900:5].reshape(2, -1).T,
        ).max()
        for t in (0, 1)
    )
    assert taut < 103 < 112 < loose


@pytest.mark.parametrize("strike", [40, 140])
def test_a_trend_keeps_an_oblique_dyke_from_breaking_into_beads(strike):
    points, along = (
        along_lines(),
        np.array([np.sin(np.radians(strike)), np.cos(np.radians(strike))]),
    )
    values = sheet_nt((points - [150, 110]) @ [along[1], -along[0]], 8)
    crest = np.array([150, 110]) + np.outer(np.linspace(-90, 90, 200), along)
    beads, whole = (
        at(grid_values(points, values, 2, stiffness=Stiffness(trend_deg=t)), crest)
        for t in (None, strike)
    )
    assert np.ptp(beads) > 250
    assert np.ptp(whole) < 60
    assert whole.mean() == pytest.approx(1000, rel=0.07)


def test_it_is_blank_between_two_blocks_and_nowhere_within_them():
    block = along_lines(6)
    gridded = grid_values(
        np.vstack([block, block + np.array([0, 400])]), np.arange(2.0 * len(block))
    )
    assert (gridded.spacing_m, gridded.grid.cell_width_m) == (pytest.approx(20, abs=1), 5)
    assert np.isnan(at(gridded, np.array([[150, 150.0], [150, 250], [150, 350]]))).all()
    assert np.isfinite(at(gridded, np.mgrid[0:300:3, 0:100:3].reshape(2, -1).T)).all()


def test_a_dense_cluster_among_regional_stations_keeps_its_anomaly():
    points = np.vstack(
        [0.6 * SCATTERED + 10_000, np.random.default_rng(1).uniform(0, 20_000, (60, 2))]
    )
    values = 2 * np.exp(-np.sum((points - 10_300) ** 2, axis=1) / 150**2)
    assert at(grid_values(points, values), points[:200]) == pytest.approx(values[:200], abs=0.15)


def test_the_spacing_of_wiggling_lines_is_that_between_them():
    points = along_lines(5, 40, 0.5, 800)
    points[:, 1] += uniform_filter1d(np.random.default_rng(0).normal(0, 30, len(points)), 50)
    assert data_spacing(points) == pytest.approx(40, rel=0.2)


@pytest.mark.parametrize("to_and_fro", [False, True])
@pytest.mark.parametrize("step", [1, 5, 20])
def test_lines_are_found_from_the_track(to_and_fro, step):
    points = along_lines(8, step=step, to_and_fro=to_and_fro)
    turned = points @ [[0.8, 0.6], [-0.6, 0.8]] + np.random.default_rng(0).normal(
        0, 0.7, points.shape
    )
    assert np.mean(find_lines(turned) == points[:, 1] / 20 + 1) > 0.99


def test_the_turns_of_a_walk_and_scattered_points_are_on_no_line():
    walk = np.column_stack(
        [
            np.interp(np.arange(980.0), [0, 300, 340, 640, 680, 980], axis)
            for axis in ([0, 300, 300, 0, 0, 300], [0, 0, 40, 40, 80, 80])
        ]
    )
    assert find_lines(walk)[[5, 295, 320, 345, 635, 660, 685, 975]].tolist() == [
        1,
        1,
        0,
        2,
        2,
        0,
        3,
        3,
    ]
    assert not find_lines(SCATTERED).any()


def test_a_name_used_again_is_one_line_only_if_it_goes_on():
    first = along_lines(1)
    for moved, count in (([400, 0], 1), ([0, 40], 2)):
        assert len(survey_lines(np.array(["7"] * 122), np.vstack([first, first + moved]))) == count


@pytest.mark.parametrize(
    "anomaly",
    [*(dyke.anomaly_nt for dyke in DYKES.values()), sheet_nt(np.arange(-150, 151, 5.0), 5)],
)
def test_spikes_are_found_and_the_peak_of_a_dyke_is_not_one(anomaly):
    values = anomaly + np.random.default_rng(0).normal(0, 3, 61)
    assert not find_spikes(values, least=10).any()
    values[[0, 10, 11, 50]] += [400, -300, -320, 150]
    assert np.flatnonzero(find_spikes(values, least=10)).tolist() == [0, 10, 11, 50]
