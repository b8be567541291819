"""From the Laplace domain to the voltage in each TEM gate.

A layered earth has all its poles on the negative real axis, so the inverse transform can follow a
hyperbola around that axis, where the trapezoid rule converges geometrically. One contour serves
every gate and every earlier pulse, and the ramps and the gate widths are integrated exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..arrays import Complexes, Floats
from ..soundings.tem import TemChannel, Waveform

__all__ = ["laplace_weights", "time_span"]


_PULSES = 6
_ANGLE = 0.92
_NODES_PER_E_FOLD = 4.0


def laplace_weights(
    channels: Sequence[TemChannel], nodes_per_e_fold: float = _NODES_PER_E_FOLD
) -> tuple[Complexes, list[Complexes]]:
    """Nodes s (1/s), and for each channel weights W with voltage = Im(W B(s)).

    B is the earth's part of the flux density for one ampere. Gates inside the ramp get zeros.

    This is the Bromwich integral, f(t) = (1/2πi) ∫ exp(st) B(s) ds, along the hyperbola
    s = μ (1 + sin(iu - α)), in even steps of u. μ and the step suit the times of `time_span`, and
    no others. Weideman and Trefethen (2007).
    """
    earliest, latest = time_span(channels)
    ratio = max(latest / earliest, 10.0)
    strip = 4 * _ANGLE - np.pi
    length = np.arccosh(((np.pi - 2 * _ANGLE) * ratio + strip) / (strip * np.sin(_ANGLE)))
    count = int(np.ceil(nodes_per_e_fold * length))
    step = length / count
    scale = np.pi * strip / (step * ratio * earliest)
    angle = 1j * step * (np.arange(count) + 0.5) - _ANGLE
    nodes = scale * (1 + np.sin(angle))
    quadrature = 1j * scale * np.cos(angle) * step / np.pi
    return nodes, [_gate_kernels(channel, nodes) * quadrature for channel in channels]


def time_span(channels: Sequence[TemChannel]) -> tuple[float, float]:
    """The shortest and longest time between a change of current and a reading."""
    earliest, latest = np.inf, 0.0
    for channel in channels:
        opens, width = _gates(channel)
        if opens.size:
            _, ended, duration = _current_changes(channel.waveform)
            earliest = min(earliest, opens.min())
            closes = (opens + width).max()
            # The faintest gates must lie well inside the span, where the rule is most exact.
            latest = max(latest, 3 * closes, closes + (ended + duration).max())
    return (float(earliest), float(latest)) if latest else (1.0, 1.0)


def _gates(channel: TemChannel) -> tuple[Floats, Floats]:
    modelled = channel.after_ramp
    return channel.opens_s[modelled], channel.width_s[modelled]


def _gate_kernels(channel: TemChannel, nodes: Complexes) -> Complexes:
    fall, ended, duration = _current_changes(channel.waveform)
    opens, width = _gates(channel)
    kernels = np.zeros((channel.time_s.size, nodes.size), dtype=complex)
    kernels[channel.after_ramp] = _mean_exponential(opens, width, nodes) * (
        fall @ _mean_exponential(ended, duration, nodes)
    )
    return kernels


def _mean_exponential(start: Floats, duration: Floats, nodes: Complexes) -> Complexes:
    """The mean of exp(s t) over each interval of t."""
    spread = np.outer(np.maximum(duration, 1e-15), nodes)
    return np.exp(np.outer(start, nodes)) * np.expm1(spread) / spread


def _current_changes(waveform: Waveform) -> tuple[Floats, Floats, Floats]:
    """Linear changes of current: how far each falls, how long ago it ended, and its duration."""
    if waveform.frequency_hz <= 0:
        return np.ones(1), np.zeros(1), np.array([waveform.ramp_s])
    on_time = 0.25 / waveform.frequency_hz
    rising = min(waveform.turn_on_s, on_time)
    since_start, current = np.array([0.0, rising]), np.array([0.0, 1.0])
    if waveform.exponential_turn_on and rising > 0:
        since_start = min(16 * waveform.turn_on_s, on_time) * np.linspace(0, 1, 61) ** 2
        current = np.expm1(-since_start / waveform.turn_on_s)
        current /= current[-1]  # voltage is per ampere at turn-off
    fall = np.append(1.0, -np.diff(current))
    ended = np.append(0.0, waveform.ramp_s + on_time - since_start[1:])
    duration = np.append(waveform.ramp_s, np.diff(since_start))
    return (
        np.outer(_alternating_weights(_PULSES), fall).ravel(),
        np.add.outer(2 * on_time * np.arange(_PULSES + 1), ended).ravel(),
        np.tile(duration, _PULSES + 1),
    )


@cache
def _alternating_weights(count: int) -> Floats:
    """Signed weights of the last pulse and `count` earlier ones that sum the endless train.

    The pulses' effects are sums of decaying exponentials, for which the Chebyshev weights of
    Cohen, Rodriguez Villegas and Zagier (2000) err by 5.8^-count of the first earlier pulse.
    """
    chebyshev = np.polynomial.Chebyshev.basis(count, domain=[1, 0])
    coefficients = np.abs(chebyshev.convert(kind=np.polynomial.Polynomial).coef)
    tapered = 1 - np.cumsum(coefficients)[:-1] / coefficients.sum()
    return np.append(1.0, tapered) * (-1.0) ** np.arange(count + 1)
