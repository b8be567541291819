"""Writes peer_answers.json with empymod and SimPEG. Run it in the benchmarks' environment.

It imports nothing from the plugin, and takes another road at each step: wires as chains of
dipoles, digital filters, and waveforms summed in the time domain.
"""

import json
from pathlib import Path

import empymod
import numpy as np
from scipy.interpolate import CubicSpline
from simpeg import maps
from simpeg.electromagnetics import natural_source as mt
from simpeg.electromagnetics.static import resistivity as dc

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
SYSTEMS = {
    "square": {"sides": [200, 200], "ramp_s": 1e-4, "frequency_hz": 8.0, "turn_on_s": 2e-3},
    "rectangle": {"sides": [400, 100], "ramp_s": 5e-5},
    "offset_inside": {"sides": [300, 300], "offset": [90, 40], "ramp_s": 1e-4},
    "offset_outside": {"sides": [100, 100], "offset": [160, 30], "ramp_s": 2e-5},
    "single_loop": {"sides": [50, 50], "receiver": [50, 50], "ramp_s": 5e-5, "gate_share": 0.3},
    "inner_loop": {"sides": [100, 60], "receiver": [25, 25], "ramp_s": 1e-5},
    "exponential": {
        "sides": [200, 200], "ramp_s": 1e-4, "frequency_hz": 8.0, "turn_on_s": 6e-3,
        "exponential": True,
    },
}  # fmt: skip


def step_response(resistivity, thickness, system):
    """-dBz/dt after a sudden turn-off, as a function of time."""
    half = np.array(system["sides"]) / 2
    nodes, weights = np.polynomial.legendre.leggauss(8)
    places, shares = np.array([system.get("offset", [0, 0])], dtype=float), np.ones(1)
    if "receiver" in system:  # one quarter of its area, by symmetry
        grid = np.stack(np.meshgrid(nodes + 1, nodes + 1), axis=-1).reshape(-1, 2)
        places, shares = grid * system["receiver"] / 4, np.outer(weights, weights).ravel() / 4
    # Each wire is turned to run along x, with the loop on its left.
    nodes, weights = np.polynomial.legendre.leggauss(24)
    along, across, moment = [], [], []
    for axis, side in ((0, 1), (0, -1), (1, 1), (1, -1)):
        along.append(places[:, [axis]] - half[axis] * nodes)
        across.append(half[1 - axis] + side * places[:, [1 - axis]] + 0 * nodes)
        moment.append(np.outer(shares, half[axis] * weights))
    time, no_displacement = np.geomspace(5e-5, 5, 151), np.zeros(len(resistivity) + 1)
    field = empymod.dipole(
        [0, 0, 0], [np.ravel(along), np.ravel(across), 0], np.append(0, np.cumsum(thickness)),
        [2e14, *resistivity], time, signal=0, ab=61, epermH=no_displacement,
        epermV=no_displacement, verb=0, htarg={"dlf": "key_401_2009", "pts_per_dec": -1},
        ftarg={"dlf": "key_601_2009", "pts_per_dec": -1},
    )  # fmt: skip
    voltage = 4e-7 * np.pi * np.asarray(field) @ np.ravel(moment)
    spline = CubicSpline(np.log(time), voltage * time**2)
    return lambda t: spline(np.log(t)) / t**2


def tem(resistivity, thickness, system, time):
    step = step_response(resistivity, thickness, system)
    time = time[:, None] * (1 + system.get("gate_share", 0) * NODES / 2)

    def mean(start, duration):
        return step(time[..., None] + start + duration * (NODES + 1) / 2) @ WEIGHTS / 2

    ramp = system["ramp_s"]
    total = mean(0, ramp)
    if "frequency_hz" in system:
        on, rise = 0.25 / system["frequency_hz"], system["turn_on_s"]
        since = np.linspace(0, on, 201) if system.get("exponential") else np.array([0, rise])
        current = np.expm1(-since / rise) / np.expm1(-since[-1] / rise)
        pulses = [
            mean(2 * on * n, ramp)
            - sum(
                change * mean(2 * on * n + ramp + on - end, end - start)
                for start, end, change in zip(since, since[1:], np.diff(current))
            )
            for n in range(40)
        ]
        total = sum((-1) ** n * pulse for n, pulse in enumerate(pulses)) + pulses[-1] / 2
    return total @ WEIGHTS / 2


def ves(resistivity, thickness, ab2, mn2):
    sources = [
        dc.sources.Dipole(
            [
                dc.receivers.Dipole(
                    np.r_[-p, 0, 0], np.r_[p, 0, 0], data_type="apparent_resistivity"
                )
            ],
            np.r_[-s, 0, 0],
            np.r_[s, 0, 0],
        )
        for s, p in zip(ab2, mn2)
    ]
    simulation = dc.Simulation1DLayers(
        survey=dc.Survey(sources),
        rhoMap=maps.IdentityMap(),
        thicknesses=thickness,
        hankel_filter="key_401_2009",
    )
    return simulation.dpred(resistivity)


def plane_wave(resistivity, thickness, period):
    receivers = [
        mt.receivers.Impedance([[0.0]], orientation="xy", component=c)
        for c in ("apparent_resistivity", "phase")
    ]
    survey = mt.Survey([mt.sources.Planewave(receivers, 1 / t) for t in period])
    simulation = mt.Simulation1DRecursive(
        survey=survey, rhoMap=maps.IdentityMap(), thicknesses=thickness[::-1]
    )
    rho_a, phase = simulation.dpred(resistivity[::-1]).reshape(-1, 2).T
    return rho_a, phase % 180


def main():
    random = np.random.default_rng(7)
    time, period = np.geomspace(1e-4, 2e-2, 12), np.geomspace(1e-4, 1e4, 12)
    ab2 = np.geomspace(1.5, 3000, 12)
    mn2 = ab2 / np.tile([3, 5, 20], 4)
    cases = []
    for index in range(14):
        resistivity = np.exp(random.uniform(0, np.log(2e4), 3 + index % 4)).round(1)
        resistivity[random.permutation(resistivity.size)[:2]] = 1.0, 2e4
        thickness = np.exp(random.uniform(np.log(8), np.log(400), resistivity.size - 1)).round(1)
        name = list(SYSTEMS)[index % len(SYSTEMS)]
        rho_a, phase = plane_wave(resistivity, thickness, period)
        case = {
            "resistivity_ohmm": resistivity,
            "thickness_m": thickness,
            "system": name,
            "voltage": tem(resistivity, thickness, SYSTEMS[name], time),
            "ves_rho_a": ves(resistivity, thickness, ab2, mn2),
            "mt_rho_a": rho_a,
            "mt_phase_deg": phase,
        }
        cases.append(case)
    answers = {
        "systems": SYSTEMS,
        "time_s": time,
        "period_s": period,
        "ab2": ab2,
        "mn2": mn2,
        "cases": cases,
    }
    text = json.dumps(answers, default=lambda array: [float(f"{value:.8g}") for value in array])
    Path(__file__).with_name("peer_answers.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
