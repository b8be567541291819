"""Completes a TEM file's loop and waveform from the user's values, and announces any default."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Flags, Floats
from ...geophysics.soundings.tem import Loop, TemChannel, Waveform
from ..source import Source
from .record import TemDefaults

__all__ = ["complete_loop", "complete_waveform", "make_channel"]


# Small battery transmitters take about 5 µs to turn off a 40 m loop.
_RAMP_PER_METRE_S = 1.25e-7


def complete_loop(source: Source, line: int, loop: Loop, defaults: TemDefaults) -> Loop:
    """A side of NaN or 0 is not stated."""
    if not loop.side_x_m > 0:
        if not defaults.loop_side_m > 0:
            raise source.error(line, "it does not give the size of the loop. Set TEM_LOOP_SIDE.")
        loop = replace(loop, side_x_m=defaults.loop_side_m)
    if not loop.side_y_m > 0:
        loop = replace(loop, side_y_m=loop.side_x_m)
    sizes = (loop.side_x_m, loop.side_y_m)
    rest = (loop.offset_x_m, loop.offset_y_m, loop.receiver_side_x_m, loop.receiver_side_y_m)
    if not all(0.1 <= size <= 2e4 for size in sizes) or not all(abs(size) <= 2e4 for size in rest):
        raise source.error(line, "the loop and its receiver should measure 0.1 m to 20 km")
    if defaults.circular_loop and not loop.circular:
        diameter = 2 * math.sqrt(loop.area_m2 / math.pi)
        return replace(loop, side_x_m=diameter, side_y_m=diameter, circular=True)
    return loop


def complete_waveform(
    source: Source,
    line: int,
    stated: Waveform,
    loop: Loop,
    defaults: TemDefaults,
    *,
    from_ramp_start: bool,
    origin_is_certain: bool,
) -> Waveform:
    """Values of NaN are not stated. `stated.ramp_end_s` is any offset of the instrument's clock."""
    ramp = stated.ramp_s if math.isfinite(stated.ramp_s) else defaults.ramp_s
    if math.isnan(ramp):
        ramp = _RAMP_PER_METRE_S * math.sqrt(loop.area_m2) if from_ramp_start else 0.0
        source.warn(None, f"it gives no ramp time, so {ramp * 1e6:.2g} µs is used. Set TEM_RAMP.")
    if defaults.time_from_ramp_start is not None:
        from_ramp_start = defaults.time_from_ramp_start
    elif not origin_is_certain:
        end = "start" if from_ramp_start else "end"
        source.warn(
            None, f"time is taken to count from the {end} of the ramp. Set TEM_TIME_ORIGIN."
        )
    frequency = stated.frequency_hz if math.isfinite(stated.frequency_hz) else defaults.frequency_hz
    waveform = replace(
        stated,
        ramp_s=ramp,
        frequency_hz=float(np.nan_to_num(frequency)),
        turn_on_s=float(np.nan_to_num(stated.turn_on_s)),
        exponential_turn_on=stated.exponential_turn_on or defaults.exponential_turn_on,
        ramp_end_s=float(np.nan_to_num(stated.ramp_end_s)) + ramp * from_ramp_start,
    )
    if not (0 <= ramp <= 0.1 and 0 <= waveform.turn_on_s <= 10 and abs(waveform.ramp_end_s) <= 1):
        raise source.error(
            line, f"a ramp of {ramp:g} s, or its other times, cannot be right. Check the units."
        )
    if waveform.frequency_hz and not 1e-3 <= waveform.frequency_hz <= 1e5:
        raise source.error(line, f"a repetition rate of {frequency:g} Hz cannot be right")
    return waveform


def make_channel(
    source: Source,
    line: int,
    loop: Loop,
    waveform: Waveform,
    time_s: Floats,
    voltage: Floats,
    error: Floats,
    masked: Flags | bool = False,
    width_s: Floats | float = 0.0,
) -> TemChannel:
    """A channel with its gates in order. `line` is where they start."""
    if not time_s.size:
        raise source.error(line, "the sounding has no gates; is the file cut short?")
    if not np.all(np.abs(time_s) <= 100):
        raise source.error(line, "every gate needs a time, of 100 s at most. Check the unit.")
    if waveform.frequency_hz * (time_s.max() - waveform.ramp_end_s) > 0.5:
        raise source.error(
            line,
            f"a gate at {time_s.max():g} s comes after the next pulse at "
            f"{waveform.frequency_hz:g} Hz. Check the units of time; and that the rate counts "
            "whole periods, each of two pulses.",
        )
    order = np.lexsort((voltage, time_s))
    width = np.clip(np.nan_to_num(np.broadcast_to(width_s, time_s.shape)), 0, None)
    masked = np.broadcast_to(masked, time_s.shape)
    return TemChannel(
        loop,
        waveform,
        time_s[order],
        width[order],
        voltage[order],
        np.abs(error[order]),
        masked[order],
    )
