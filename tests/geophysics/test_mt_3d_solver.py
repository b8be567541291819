"""The 3D MT solver: against SimPEG's layered answers, symmetry and finite differences."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics.mt3d.design import padding_m
from geothermal_explorer.algorithms.geophysics.mt3d.ground import SEA_S_M, Ground
from geothermal_explorer.algorithms.geophysics.mt3d.mesh import Mesh, middles
from geothermal_explorer.algorithms.geophysics.mt3d.prediction import Earth
from support.data import EARTHS
from support.solver_checks import Lines, coastal_objective, gradient_errors, layered_ratios

SIDE = np.r_[0, 500, 1000, 1000 + padding_m(500, 20_000, 2)]
AXIS = np.r_[-SIDE[:0:-1], SIDE]


@pytest.mark.parametrize("name", EARTHS)
def test_a_layered_earth_is_right_at_every_period_on_layers_as_thick_as_its_own(name):
    ratios, phase_errors, tippers = layered_ratios(name, 3)
    assert ratios == pytest.approx(1, abs=0.01)
    assert np.abs(phase_errors).max() < 0.3
    assert np.abs(tippers).max() < 1e-3


def test_a_quarter_turn_of_the_earth_turns_its_response():
    mesh = Mesh(AXIS, AXIS, -np.r_[0:800:100, 800 + padding_m(100, 30_000, 1.6)])
    conductivity = np.exp(np.random.default_rng(0).normal(-4, 1, mesh.shape))
    conductivity[8:, 3:7, :2] = 0  # a valley
    east, north, period = 300.0, -600.0, np.array([1.0])
    first = Earth(mesh, conductivity, np.array([[east, north]])).response(period)[0, 0]
    turned = Earth(mesh, np.rot90(conductivity), np.array([[north, -east]])).response(period)[0, 0]
    turn = np.array([[0, -1], [1, 0]])
    assert turned[:2] == pytest.approx(turn @ first[:2] @ turn.T, abs=3e-3 * abs(first[0, 1]))
    assert turned[2] == pytest.approx(first[2] @ turn.T, abs=2e-3)
    assert np.abs(first[2]).max() > 0.02


def test_the_gradient_is_that_of_finite_differences():
    objective = coastal_objective(1000)
    assert objective.ground.has_sea.any()
    assert max(gradient_errors(objective, 3)) < 0.005


def test_the_sea_keeps_its_conductance_and_an_inland_basin_stays_dry():
    def terrain(points):
        east, north = points.T
        return np.where(
            east < -2000,
            -230.0,
            np.where((east > 0) & (east < 2000) & (np.abs(north) < 1000), -50, 100),
        )

    mesh = Mesh(AXIS, AXIS, np.r_[100:-1000:-100.0])
    ground = Ground.of(mesh, np.array([[-500.0, 0, 100]]), terrain, Lines())
    conductance = ground.water_s_m @ mesh.widths_m[2]
    assert conductance[:, 0] == pytest.approx(230 * SEA_S_M)
    assert not conductance[:, middles(AXIS) > -2000].any()
