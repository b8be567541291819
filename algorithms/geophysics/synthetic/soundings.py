"""Synthetic soundings over a layered earth, with the set-ups usual in Iceland."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from ..forward.mt import mt_response
from ..forward.tem import tem_response
from ..forward.ves import VesForward
from ..soundings.mt import MtSounding, impedance_of, layered_tensor
from ..soundings.tem import Loop, TemChannel, TemSounding, Waveform
from ..soundings.ves import VesSounding

__all__ = ["blank_channel", "synthetic_mt", "synthetic_tem", "synthetic_ves"]


def blank_channel(loop: Loop, waveform: Waveform, time_s: Floats) -> TemChannel:
    """A set-up with no readings yet."""
    empty = np.full(time_s.size, np.nan)
    return TemChannel(loop, waveform, time_s, 0 * time_s, empty, empty, np.isfinite(empty))


def synthetic_tem(
    earth: LayeredEarth, generator: np.random.Generator, noise: float = 0.02, floor: float = 1e-13
) -> TemSounding:
    """A 300 m central loop at 25 and 2.5 Hz. `floor` is the ambient noise at 0.1 s, in V/(A m²)."""
    blanks = [
        blank_channel(
            Loop(300, 300), Waveform(2e-4, rate, 1e-3), np.geomspace(2.2e-3, 0.176, 20) / rate
        )
        for rate in (25.0, 2.5)
    ]
    channels = []
    for blank, voltage in zip(blanks, np.split(tem_response(earth, blanks), 2)):
        error = np.hypot(noise * voltage, floor * np.sqrt(0.1 / blank.time_s))
        channels.append(replace(blank, voltage=generator.normal(voltage, error), error=error))
    return TemSounding(tuple(channels))


def synthetic_mt(
    earth: LayeredEarth,
    generator: np.random.Generator,
    noise: float = 0.02,
    static_shift: float = 1.0,
) -> MtSounding:
    """320 Hz to 1,000 s, with `noise` on each element of the impedance."""
    period = np.geomspace(1 / 320, 1000, 44)
    resistivity, phase = mt_response(earth, period)
    impedance = impedance_of(period, static_shift * resistivity, phase)
    error = noise * np.abs(impedance)[:, None, None] * np.ones((2, 2))
    scatter = generator.normal(0, error) + 1j * generator.normal(0, error)
    return MtSounding.from_arrays(period, layered_tensor(impedance) + scatter, error)


def synthetic_ves(
    earth: LayeredEarth,
    generator: np.random.Generator,
    noise: float = 0.02,
    factors: Mapping[float, float] | None = None,
) -> VesSounding:
    """AB/2 from 1.6 to 1,600 m in four overlapping segments. `factors` shift them, by MN/2."""
    segments = {0.5: range(2, 13), 2.5: range(10, 20), 10.0: range(17, 27), 50.0: range(24, 33)}
    mn2, step = np.array([(mn2, step) for mn2, steps in segments.items() for step in steps]).T
    ab2 = 10 ** (step / 10)
    resistivity = VesForward(ab2, mn2)(earth).values * [(factors or {}).get(m, 1.0) for m in mn2]
    measured = resistivity * np.exp(generator.normal(0, noise, ab2.size))
    return VesSounding(ab2, mn2, measured, noise * measured, np.zeros(ab2.size, dtype=bool))
