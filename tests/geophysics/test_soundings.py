"""Tensors, masks and stacking, against results worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics.soundings.dimensionality import (
    first_departure,
    induction_arrows,
    phase_tensor,
)
from geothermal_explorer.algorithms.geophysics.soundings.mt import MtSounding
from geothermal_explorer.algorithms.geophysics.soundings.stacking import mask_unsettled, stack
from geothermal_explorer.algorithms.geophysics.soundings.tem import Loop, Waveform
from geothermal_explorer.algorithms.geophysics.synthetic.soundings import (
    blank_channel,
    synthetic_mt,
    synthetic_tem,
)
from support.data import EARTHS
from support.inverting import CAP, invert, seeded

TIMES = np.geomspace(1e-4, 1e-2, 20)
DECAY = 1e-6 * (TIMES / 1e-4) ** -2.5


def channel(voltage, error=np.nan):
    blank = blank_channel(Loop(100, 100), Waveform(), TIMES)
    return replace(blank, voltage=voltage, error=error * np.ones(20))


def two_dimensional(strike_deg, count=1):
    tensor = [[0, 3 * np.exp(1j * np.radians(30))], [-np.exp(1j * np.radians(60)), 0]]
    return MtSounding.from_arrays(
        np.geomspace(1, 100, count), tensor, rotation_deg=strike_deg
    ).rotated_to(0)


def test_a_tensor_rotated_by_30_degrees_matches_the_hand_result():
    turned = MtSounding.from_arrays(np.ones(1), [[0, 4], [-2, 0]], tipper=[1, 0]).rotated_to(30)
    root = np.sqrt(3)
    np.testing.assert_allclose(turned.impedance[0], [[root / 2, 3.5], [-2.5, -root / 2]])
    np.testing.assert_allclose(turned.tipper[0], [root / 2, -0.5])
    assert turned.rotation_deg[0] == 30


def test_the_error_of_the_determinant_is_its_real_scatter():
    curves = [synthetic_mt(CAP, seeded(seed), 0.04).curve() for seed in range(200)]
    scatter = np.std([np.log(curve.rho_a_ohmm) for curve in curves], axis=0).mean()
    assert curves[0].rho_a_relative_error.mean() == pytest.approx(scatter, rel=0.05)


def test_phase_tensor_finds_the_strike_whatever_the_distortion():
    sounding = two_dimensional(25)
    distorted = replace(
        sounding, impedance=np.array([[1.4, 0.3], [-0.5, 0.6]]) @ sounding.impedance
    )
    for version in (sounding, distorted, distorted.rotated_to(70)):
        tensor = phase_tensor(version)
        found = [
            tensor.phi_max_deg,
            tensor.phi_min_deg,
            tensor.skew_deg,
            tensor.azimuth_deg,
            tensor.dimension,
        ]
        np.testing.assert_allclose(np.ravel(found), [60, 30, 0, 25, 2], atol=1e-9)


def test_skew_of_a_known_phase_tensor():
    turn = np.radians(2 * 7)
    phi = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    real = np.array([[0, 1], [-1, 0]])
    tensor = phase_tensor(MtSounding.from_arrays(np.ones(1), real + 1j * real @ phi))
    assert (tensor.skew_deg[0], tensor.dimension[0]) == (pytest.approx(7), 3)


def test_arrows_point_to_the_conductor_in_any_axes():
    sounding = replace(two_dimensional(0), tipper=np.array([[0, -0.4 + 0.1j]]))
    for version in (sounding, sounding.rotated_to(50)):
        np.testing.assert_allclose(np.ravel(induction_arrows(version)), [0.4, 90])


def test_status_warns_of_2d_ground_but_not_of_noise():
    assert (
        "2D from 1 s: a layered earth is a poor assumption"
        in invert(two_dimensional(25, 12)).status
    )
    assert all(first_departure(synthetic_mt(CAP, seeded(seed))) is None for seed in range(20))


def test_gates_lost_in_noise_stay_lost_even_if_one_stands_out_later():
    voltage = DECAY.copy()
    voltage[[2, 18]] = np.nan, 1e-8
    expected = (DECAY > 3e-10) & np.isfinite(voltage)
    np.testing.assert_array_equal(channel(voltage, 1e-10).usable, expected)


def test_without_errors_a_tail_that_changes_sign_gives_the_noise():
    voltage = np.append(DECAY[:16], [-1e-10, 1.2e-10, -0.8e-10, 1e-10])
    np.testing.assert_array_equal(
        channel(voltage).usable, np.append(DECAY[:16] > 3e-10, [False] * 4)
    )


def test_stacking_gives_the_mean_and_standard_error_without_the_outlier():
    sweeps = DECAY * np.array([[0.98], [1.02], [1.0], [0.99], [1.01]])
    sweeps[2, 7] *= 5
    stacked = stack([channel(sweep) for sweep in sweeps])
    np.testing.assert_allclose(stacked.voltage, DECAY)
    assert stacked.error[3] / DECAY[3] == pytest.approx(np.sqrt(0.001 / 4 / 5))
    assert stacked.error[7] / DECAY[7] == pytest.approx(np.sqrt(0.001 / 3 / 4))


def test_ringing_and_clipped_gates_are_masked_and_true_curves_are_not():
    ringing, clipped = DECAY.copy(), np.minimum(DECAY, DECAY[2])
    ringing[:3] *= 9, -2, 4
    for voltage in (ringing, clipped):
        np.testing.assert_array_equal(mask_unsettled(channel(voltage)).masked, np.arange(20) < 3)
    for model in EARTHS.values():
        assert not mask_unsettled(synthetic_tem(model, seeded()).channels[0]).masked.any()
