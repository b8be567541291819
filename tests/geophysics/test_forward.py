"""The forward models against analytic answers and other programs."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import maximum_filter1d
from scipy.special import gammainc

from geothermal_explorer.algorithms.geophysics.earth import MU0
from geothermal_explorer.algorithms.geophysics.forward.mt import MtForward, mt_response
from geothermal_explorer.algorithms.geophysics.forward.tem import TemForward, tem_response
from geothermal_explorer.algorithms.geophysics.forward.ves import VesForward, coast_factor
from geothermal_explorer.algorithms.geophysics.soundings.tem import Loop, Waveform
from geothermal_explorer.algorithms.geophysics.synthetic.soundings import blank_channel
from support.data import DATA, EARTHS, column, earth, table

PEERS = json.loads((DATA / "peer_answers.json").read_text())
TIMES = np.geomspace(1e-5, 0.05, 25)


def reference(name, **wanted):
    rows = [row for row in table(DATA / name) if wanted.items() <= row.items()]
    assert rows
    return rows


@pytest.mark.parametrize("name", EARTHS)
@pytest.mark.parametrize("system", ["step", "high", "low", "small"])
def test_tem_matches_empymod(name, system):
    rows = reference("tem.csv", earth=name, system=system)
    side, *waveform = (
        float(rows[0][key]) for key in ("loop_side_m", "ramp_s", "frequency_hz", "turn_on_s")
    )
    channel = blank_channel(Loop(side, side), Waveform(*waveform), column(rows, "time_s"))
    np.testing.assert_allclose(
        tem_response(EARTHS[name], [channel]), column(rows, "voltage"), rtol=1e-3
    )


@pytest.mark.parametrize("name", EARTHS)
def test_ves_and_mt_match_simpeg(name):
    rows = reference("ves.csv", earth=name)
    predicted = VesForward(column(rows, "ab2"), column(rows, "mn2"))(EARTHS[name]).values
    np.testing.assert_allclose(predicted, column(rows, "rho_a"), rtol=1e-3)
    rows = reference("mt.csv", earth=name)
    expected = column(rows, "rho_a"), column(rows, "phase_deg")
    np.testing.assert_allclose(
        mt_response(EARTHS[name], column(rows, "period_s")), expected, rtol=1e-6
    )


@pytest.mark.parametrize("case", PEERS["cases"], ids=lambda case: case["system"])
def test_extreme_earths_and_other_loops_match_the_peers(case):
    model, system = (
        earth(case["resistivity_ohmm"], case["thickness_m"]),
        PEERS["systems"][case["system"]],
    )
    loop = Loop(
        *system["sides"], False, *system.get("offset", (0, 0)), *system.get("receiver", (0, 0))
    )
    waveform = Waveform(
        system["ramp_s"],
        system.get("frequency_hz", 0),
        system.get("turn_on_s", 0),
        "exponential" in system,
    )
    time = np.array(PEERS["time_s"])
    channel = replace(
        blank_channel(loop, waveform, time), width_s=system.get("gate_share", 0) * time
    )
    size = np.abs(case["voltage"])
    if not loop.holds_receiver:  # the voltage passes through zero, so its neighbours set the scale
        size = maximum_filter1d(size, 3)
    np.testing.assert_allclose(
        (tem_response(model, [channel]) - case["voltage"]) / size, 0, atol=1e-3
    )
    ves = VesForward(np.array(PEERS["ab2"]), np.array(PEERS["mn2"]))
    np.testing.assert_allclose(ves(model).values, case["ves_rho_a"], rtol=1e-3)
    expected = case["mt_rho_a"], case["mt_phase_deg"]
    np.testing.assert_allclose(mt_response(model, np.array(PEERS["period_s"])), expected, rtol=1e-4)


@pytest.mark.parametrize("resistivity", [0.3, 1, 100, 20_000])
@pytest.mark.parametrize("radius", [5, 20, 170, 300])
def test_circular_loop_on_a_half_space_is_analytic(resistivity, radius):
    exact = 3 * resistivity / radius**3 * gammainc(2.5, MU0 * radius**2 / (4 * resistivity * TIMES))
    channel = blank_channel(Loop(2 * radius, 2 * radius, circular=True), Waveform(), TIMES)
    np.testing.assert_allclose(tem_response(earth([resistivity]), [channel]), exact, rtol=1e-3)


def test_single_loop_starts_at_its_analytic_early_time_limit():
    """Early on, each metre of wire gives μ0 / (4π t), whatever the ground."""
    side, time = 1000, np.array([1e-6, 1e-5])
    channel = blank_channel(Loop(side, side, False, 0, 0, side, side), Waveform(), time)
    limit = MU0 * 4 * side / (4 * np.pi * time) / side**2
    np.testing.assert_allclose(tem_response(earth([1.0]), [channel]), limit, rtol=0.02)


def test_late_time_resistivity_approaches_that_of_a_half_space():
    channel = blank_channel(Loop(100, 100), Waveform(), np.array([0.01, 0.1]))
    np.testing.assert_allclose(
        channel.late_time_resistivity(tem_response(earth([80]), [channel])), 80, rtol=2e-3
    )


def test_time_from_the_start_of_the_ramp_is_the_same_curve_moved():
    model, ramp = EARTHS["random0"], 5e-5
    from_end = blank_channel(Loop(50, 50), Waveform(ramp), TIMES)
    from_start = blank_channel(
        Loop(50, 50), Waveform(ramp, ramp_end_s=ramp), np.append(0.5 * ramp, TIMES + ramp)
    )
    moved = tem_response(model, [from_start])
    assert np.isnan(moved[0])
    np.testing.assert_allclose(moved[1:], tem_response(model, [from_end]), rtol=5e-4)


def test_ves_gradient_limit_is_the_series_of_images():
    ab2, images = np.geomspace(1, 1000, 20), np.arange(1, 20_000)[:, None]
    reflection = (5 - 200) / (5 + 200)
    exact = 200 * (
        1 + 2 * np.sum(reflection**images / (1 + (2 * images * 12 / ab2) ** 2) ** 1.5, axis=0)
    )
    np.testing.assert_allclose(
        VesForward(ab2, 0 * ab2)(earth([200, 5], [12])).values, exact, rtol=1e-4
    )


def test_coast_lowers_only_long_spreads_and_has_its_analytic_limit():
    ab2 = np.array([1.0, 300.0, 1e6])
    factor = coast_factor(ab2, 0 * ab2, 300, 0)
    # Along the shore, ρa/ρ = (2/π) (atan u + u / (1 + u²)) with u = 2d / (AB/2).
    u = 600 / ab2
    np.testing.assert_allclose(factor, 2 / np.pi * (np.arctan(u) + u / (1 + u**2)), rtol=1e-5)
    towards = coast_factor(np.array([100.0, 290.0, 310.0]), np.full(3, 5.0), 300, 90)
    assert 1 > towards[0] > towards[1] > 0.5
    assert np.isnan(towards[2])


@pytest.mark.parametrize("name", ["random0", "torfajokull_t8394", "fresh_lava_over_brine"])
@pytest.mark.parametrize(
    "forward",
    [
        MtForward(np.geomspace(1e-3, 1e3, 13)),
        VesForward(np.geomspace(2, 2000, 13), np.geomspace(0.5, 100, 13)),
        TemForward(
            [
                blank_channel(Loop(300, 300), Waveform(2e-4, 2.5, 1e-3), TIMES[6::2]),
                blank_channel(Loop(50, 50, False, 0, 0, 50, 50), Waveform(1e-5), TIMES[:14:2]),
            ]
        ),
    ],
    ids=["mt", "ves", "tem"],
)
def test_jacobian_matches_finite_differences(forward, name):
    model, step = EARTHS[name], 1e-3
    vector = np.concatenate([model.resistivity_ohmm, model.thickness_m])

    def values(factors):
        return forward(earth(*np.split(vector * factors, [model.resistivity_ohmm.size]))).values

    numeric = np.transpose(
        [values(np.exp(d)) - values(np.exp(-d)) for d in step * np.eye(vector.size)]
    ) / (2 * step)
    scale = np.abs(numeric).max(axis=1, keepdims=True)
    np.testing.assert_allclose(forward(model).jacobian() / scale, numeric / scale, atol=1e-3)
