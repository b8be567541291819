"""Corrections of logs, against finite differences and the exact line source."""

import numpy as np
import pytest
from scipy.linalg import solve_banded
from scipy.special import exp1

from geothermal_explorer.algorithms.geophysics.geology.wells import TemperatureLog
from geothermal_explorer.algorithms.geophysics.heat.history import (
    History,
    climate_anomaly_c,
    eroded_depth_m,
)
from geothermal_explorer.algorithms.geophysics.heat.recovery import horner_c, hours_since_drilling

KAPPA_M2_YEAR = 1e-6 * 3.15576e7


def stepped(depth, start, years, steps, surface, down_m_year=0.0):
    """Implicit steps of T′ + v dT/dz = κ T″. The bottom is far off, and moves with the rock."""
    dz, dt, heat = depth[1], years / steps, start.copy()
    spread, drift = KAPPA_M2_YEAR * dt / dz**2, down_m_year * dt / (2 * dz)
    bands = np.outer([drift - spread, 1 + 2 * spread, -drift - spread], np.ones(depth.size))
    bands[1, [0, -1]], bands[0, 1], bands[2, -2] = 1, 0, 0
    for step in range(steps):
        heat[0] = surface(years - (step + 0.5) * dt)
        heat[-1] -= down_m_year * dt * (start[-1] - start[-2]) / dz
        heat = solve_banded((1, 1), bands, heat)
    return heat


def test_an_ice_age_leaves_what_conduction_does():
    depth = np.arange(0, 15_000, 20.0)
    expected = stepped(depth, 0 * depth, 110_000, 2200, lambda ago: -6.0 * (ago > 10_000))
    found = climate_anomaly_c(depth, np.array([1e4, 1.1e5]), np.array([6.0, 0.0]), 1e-6)
    assert expected.min() < -3
    assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("erosion_m_year", [2e-3, -2e-3, -2e-2])
def test_erosion_and_sedimentation_leave_what_advection_does(erosion_m_year):
    depth = np.arange(0, 60_000, 50.0)
    expected = stepped(depth, depth, 1e6, 2000, lambda _: 0, -erosion_m_year)
    assert eroded_depth_m(depth, erosion_m_year, 1e6, 1e-6)[:80] == pytest.approx(
        expected[:80], abs=4
    )


def test_a_history_is_taken_out_of_a_gradient():
    depth = np.arange(0, 40_000, 25.0)
    heat = stepped(depth, 0.05 * depth, 3e5, 3000, lambda ago: -6.0 * (1e4 < ago < 1.1e5), -1e-3)
    measured = np.polyfit(depth[4:20], heat[4:20], 1)[0]
    history = History(((1e4, 6), (1.1e5, 0)), 1e-3, 3e5)
    assert abs(measured - 0.05) > 5e-4
    assert history.steady_gradient(depth[4:20], measured) == pytest.approx(0.05, abs=2e-4)


def test_horners_correction_finds_the_rock_behind_a_line_sink():
    hours, delay_h = np.array([12.0, 24, 48]), 0.11**2 / (4 * 1e-6 * 3600)
    measured = 200 - 40 * (exp1(delay_h / (hours + 10)) - exp1(delay_h / hours))
    assert measured[-1] < 193
    assert horner_c(hours, measured[:, None], 10) == pytest.approx([200], abs=0.5)


def test_logs_too_close_in_time_give_no_horners_correction():
    """One degree of error between them would become nearly thirty."""
    assert np.isnan(horner_c(np.array([23.0, 24]), np.array([[96.0], [97.0]]), 10)).all()


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("T 12 h", 12),
        ("temp_3days", 72),
        ("2,5 hrs", 2.5),
        ("Temp day 3", 72),
        ("2019-05-03", np.nan),
        ("K-12 deep", np.nan),
    ],
)
def test_a_name_gives_the_time_since_drilling(name, hours):
    log = TemperatureLog(name, np.zeros(1), np.zeros(1))
    assert hours_since_drilling(log) == pytest.approx(hours, nan_ok=True)
