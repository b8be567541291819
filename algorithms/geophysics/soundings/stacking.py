"""From the raw sweeps of a TEM instrument to decay curves."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace

import numpy as np

from ..despiking import despiked
from .tem import TemChannel, TemSounding

__all__ = ["assemble", "mask_unsettled", "stack"]


_OUTLIER_DEVIATIONS = 6.0


def stack(sweeps: Sequence[TemChannel]) -> TemChannel:
    """Stacking: the mean of repeated sweeps with its standard error, after outliers are rejected.

    An outlier lies over 6σ from its gate's median, where σ is at least 1.4826 times the median
    absolute deviation. It takes three sweeps to find one. The error is s / √n, with s the greater
    of the standard deviation and the RMS of the stated errors. That holds for noise that is
    independent from sweep to sweep.

    Sweeps may lack gates. A gate is masked only if every sweep masks it.
    """
    if len(sweeps) == 1:
        return sweeps[0]
    time = np.unique(np.concatenate([sweep.time_s for sweep in sweeps]))
    voltage, stated = np.full((2, len(sweeps), time.size), np.nan)
    good, width = np.zeros(voltage.shape, dtype=bool), np.zeros(time.size)
    for row, sweep in enumerate(sweeps):
        gates = np.searchsorted(time, sweep.time_s)
        voltage[row, gates], stated[row, gates] = sweep.voltage, sweep.error
        good[row, gates], width[gates] = ~sweep.masked, sweep.width_s
    masked = ~good.any(axis=0)
    voltage[~good & ~masked] = np.nan
    with warnings.catch_warnings():  # a gate with one value or none has no scatter
        warnings.simplefilter("ignore", RuntimeWarning)
        distance = np.abs(voltage - np.nanmedian(voltage, axis=0))
        # A handful of sweeps gives a poor scatter, so neighbouring gates lend theirs.
        scatter = np.nan_to_num(1.4826 * np.nanmedian(distance, axis=0))
        scatter = np.maximum(scatter, despiked(scatter))
        scatter = np.maximum(scatter, 0.002 * np.abs(np.nanmedian(voltage, axis=0)))
        enough = np.isfinite(voltage).sum(axis=0) >= 3
        voltage[(distance > _OUTLIER_DEVIATIONS * scatter) & enough] = np.nan
        stated[np.isnan(voltage)] = np.nan
        spread = np.fmax(np.nanstd(voltage, axis=0, ddof=1), np.sqrt(np.nanmean(stated**2, axis=0)))
        error = spread / np.sqrt(np.isfinite(voltage).sum(axis=0))
        mean = np.nanmean(voltage, axis=0)
    return replace(sweeps[0], time_s=time, width_s=width, voltage=mean, error=error, masked=masked)


def mask_unsettled(channel: TemChannel) -> TemChannel:
    """Mask the first gates, for as long as the receiver is clipped or still rings.

    Over a layered earth the voltage inside the loop is positive and falls, but no faster than
    about t^-4, or t^-3 while the ramp is long beside t. Ringing starts at the first gate, so
    the search ends at the first four sound steps in a row.
    """
    gates = np.flatnonzero(channel.after_ramp & ~channel.masked & np.isfinite(channel.voltage))
    if gates.size < 2 or not channel.loop.holds_receiver:
        return channel
    time = (channel.opens_s + channel.width_s / 2)[gates]
    voltage = channel.voltage[gates]
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = np.log(voltage[1:] / voltage[:-1]) / np.log(time[1:] / time[:-1])
    steepest = np.where(time[:-1] < channel.waveform.ramp_s / 2, -3.3, -5.0)
    # A coil over conductive ground starts on a plateau; a loop that receives never does.
    flattest = -0.1 if channel.loop.receiver_side_x_m else 0.3
    possible = (voltage[:-1] > 0) & (slope > steepest) & (slope < flattest) & (slope != 0)
    faults = np.flatnonzero(~possible[: slope.size // 2])
    faults = faults[np.logical_and.accumulate(np.diff(faults, prepend=-1) <= 4)]
    if not faults.size:
        return channel
    last = faults[-1] + (not slope[faults[-1]] < steepest[faults[-1]])
    return replace(channel, masked=channel.masked | (np.arange(channel.masked.size) <= gates[last]))


def assemble(channels: Iterable[TemChannel], noise: Iterable[TemChannel] = ()) -> TemSounding:
    """A sounding with its fastest rate first, whatever order the file had."""

    def order(channel: TemChannel) -> tuple[object, ...]:
        return (
            -channel.waveform.frequency_hz,
            channel.time_s[0],
            astuple(channel.waveform),
            astuple(channel.loop),
            float(np.nansum(channel.voltage)),
        )

    return TemSounding(tuple(sorted(channels, key=order)), tuple(noise))
