"""Transient electromagnetic soundings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..arrays import Flags, Floats
from ..earth import MU0

__all__ = ["MINIMUM_SIGNAL_TO_NOISE", "Loop", "TemChannel", "TemSounding", "Waveform"]


MINIMUM_SIGNAL_TO_NOISE = 3.0


@dataclass(frozen=True)
class Loop:
    """The transmitter loop, centred on the origin, and its receiver.

    A circular loop has its diameter in both sides. The receiver is a small coil at the offset,
    unless it has sides: then it is a loop concentric with the transmitter, which is how single
    and coincident loops measure.

    One that `is_grounded` is a straight wire along x, `side_x_m` long, with an electrode at each
    end. Its receiver lies to the side, at a positive `offset_y_m`.
    """

    side_x_m: float
    side_y_m: float
    circular: bool = False
    offset_x_m: float = 0.0
    offset_y_m: float = 0.0
    receiver_side_x_m: float = 0.0
    receiver_side_y_m: float = 0.0
    is_grounded: bool = False

    @property
    def area_m2(self) -> float:
        """At late times a wire acts as the triangle between its ends and its receiver."""
        if self.is_grounded:
            return self.side_x_m * self.offset_y_m / 2
        return self.side_x_m * self.side_y_m * (np.pi / 4 if self.circular else 1.0)

    @property
    def holds_receiver(self) -> bool:
        """Inside the loop a layered earth gives positive voltages only; outside, either sign."""
        if self.is_grounded:
            return False
        x, y = 2 * self.offset_x_m / self.side_x_m, 2 * self.offset_y_m / self.side_y_m
        return bool(np.hypot(x, y) < 1 if self.circular else max(abs(x), abs(y)) < 1)


@dataclass(frozen=True)
class Waveform:
    """The transmitter's current, which ends in a linear ramp.

    With a frequency, pulses alternate in sign, and each starts a quarter period before its ramp
    does. Without, there is a single turn-off. An exponential turn-on has `turn_on_s` as its
    time constant. `ramp_end_s` is when the ramp ends on the clock that times the gates: 0 for
    most instruments. The receiver's low-pass filters act as a further delay.
    """

    ramp_s: float = 0.0
    frequency_hz: float = 0.0
    turn_on_s: float = 0.0
    exponential_turn_on: bool = False
    ramp_end_s: float = 0.0
    filter_delay_s: float = 0.0


@dataclass(frozen=True, eq=False)
class TemChannel:
    """One decay curve: one loop, repetition rate and receiver.

    Times rise, and are the instrument's own for the middle of each gate. Voltage is -dBz/dt for
    one ampere in one turn, in V/(A m²). An unknown error is NaN; an unknown width is 0.
    """

    loop: Loop
    waveform: Waveform
    time_s: Floats
    width_s: Floats
    voltage: Floats
    error: Floats
    masked: Flags

    @cached_property
    def opens_s(self) -> Floats:
        """When each gate opens, counted from the end of the ramp."""
        delay = self.waveform.ramp_end_s + self.waveform.filter_delay_s
        return self.time_s - self.width_s / 2 - delay

    @cached_property
    def after_ramp(self) -> Flags:
        """Gates that open after the current has stopped; only these have a modelled response."""
        return self.opens_s > np.maximum(1e-7, 0.02 * self.time_s)

    @cached_property
    def noise(self) -> Floats:
        """The stated error; where there is none, the scatter of a tail that has changed sign."""
        tail = self.voltage[np.argmax(np.nan_to_num(self.voltage)) :]
        tail = tail[np.isfinite(tail)]
        level = 0.0
        if self.loop.holds_receiver:
            # The last few gates only, so that a wild gate in mid-curve is not taken for noise.
            negative = np.flatnonzero(tail < 0)
            negative = negative[negative >= tail.size - 2 * negative.size - 2]
            level = float(np.median(np.abs(tail[negative[0] :]))) if negative.size else 0.0
        return np.where(self.error > 0, self.error, level)

    @cached_property
    def usable(self) -> Flags:
        """Gates that are not masked, not empty and not lost in noise."""
        present = ~self.masked & self.after_ramp & np.isfinite(self.voltage)
        signal = self.voltage if self.loop.holds_receiver else np.abs(self.voltage)
        clear = (signal > MINIMUM_SIGNAL_TO_NOISE * self.noise)[present]
        # Once two gates in a row have drowned, a later one stands out only by chance.
        drowned = np.flatnonzero(~clear[:-1] & ~clear[1:] & (np.cumsum(clear)[:-1] > 2))
        if drowned.size and self.loop.holds_receiver:
            clear[drowned[0] :] = False
        usable = np.zeros(self.time_s.size, dtype=bool)
        usable[present] = clear
        return usable

    def late_time_resistivity(self, voltage: Floats) -> Floats:
        """Late-time apparent resistivity, in Ωm and with the sign of the voltage.

            ρa = μ0/(4π) (2 μ0 A / (5 v t^2.5))^(2/3)

        A is the loop's area in m², v is in V/(A m²), and t is `time_s`, with no correction for the
        ramp or for delays. Over uniform ground it tends to the true resistivity once the currents
        have spread far beyond the loop. Georgsson and Karlsdóttir (2009).
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = 2 * MU0 * self.loop.area_m2 / (5 * np.abs(voltage) * self.time_s**2.5)
            return np.sign(voltage) * MU0 / (4 * np.pi) * ratio ** (2 / 3)


@dataclass(frozen=True, eq=False)
class TemSounding:
    """The decay curves of one site, and any records made with the transmitter off."""

    method: ClassVar[str] = "TEM"
    channels: tuple[TemChannel, ...]
    noise_records: tuple[TemChannel, ...] = ()

    @property
    def size(self) -> int:
        return sum(channel.time_s.size for channel in self.channels)

    @property
    def usable(self) -> Flags:
        return np.concatenate([channel.usable for channel in self.channels])
