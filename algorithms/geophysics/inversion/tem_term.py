"""TEM data as the inversion sees them: the logarithm of voltage or of late-time resistivity."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..arrays import Flags, Floats
from ..despiking import despiked
from ..earth import MU0, LayeredEarth
from ..forward.response import Response
from ..forward.tem import TemForward
from ..soundings.tem import TemChannel, TemSounding
from .settings import Settings
from .terms import FitCurve, Term, spread

__all__ = ["tem_term"]


def tem_term(sounding: TemSounding, settings: Settings) -> Term:
    """The data are p asinh(v / 0.02σ), for a voltage v whose error is σ.

    Well above the noise that is p ln v and a constant. p is 1, or -2/3 to fit late-time
    resistivity. That goes as voltage^(-2/3), so a floor on it is half again on voltage. The
    starting model puts ρa at half the diffusion depth, √(2 t ρa / μ0).
    """
    channels = sounding.channels
    floor = settings.tem_floor * (1.5 if settings.tem_as_resistivity else 1.0)
    power = -2 / 3 if settings.tem_as_resistivity else 1.0
    usable = [channel.usable for channel in channels]
    used = np.concatenate(usable)
    errors = [_error(channel, floor) for channel in channels]
    voltage = np.concatenate([channel.voltage for channel in channels])[used]
    error = np.concatenate(errors)[used]
    forward = TemForward(channels)
    # asinh is the logarithm, less a constant, but it also passes through a change of sign.
    knee = 0.02 * error
    latest: list[Any] = [None, None]  # the last trial is usually the final model

    rough_forward = cache(lambda: TemForward(channels, is_rough=True))

    def predict(earth: LayeredEarth) -> Response:
        response = forward(earth)
        latest[:] = earth, response.values
        return as_fitted(response)

    def as_fitted(response: Response) -> Response:
        values = response.values[used]
        return Response(
            power * np.arcsinh(values / knee),
            lambda: response.jacobian()[used] * (power / np.hypot(values, knee))[:, None],
        )

    def curves(earth: LayeredEarth, log_factors: Floats, outlier: Flags) -> list[FitCurve]:
        ends = np.cumsum([channel.time_s.size for channel in channels])[:-1]
        predicted = np.split(latest[1] if earth is latest[0] else forward(earth).values, ends)
        return list(map(_curve, channels, errors, predicted, np.split(spread(outlier, used), ends)))

    time = np.concatenate([channel.time_s for channel in channels])[used]
    rough = np.concatenate(
        [
            despiked(np.abs(channel.late_time_resistivity(channel.voltage)[kept]))
            for channel, kept in zip(channels, usable)
        ]
    )
    if not all(channel.loop.holds_receiver for channel in channels):
        # Far from the wire, late-time resistivity is many times too high for most of the decay.
        trials = np.geomspace(0.3, 3e4, 26)
        fitted = (rough_forward()(LayeredEarth(np.array([one]), np.zeros(0))) for one in trials)
        offs = [np.log(np.abs(one.values[used] / voltage) + 1e-30) for one in fitted]
        rough = np.full(time.size, trials[np.abs(offs).mean(axis=1).argmin()])
    diffusion_depth = np.sqrt(2 * time * rough / MU0)
    # While the currents are still near the wire, late-time resistivity overstates their depth.
    first = diffusion_depth.min()
    top = first * np.clip(0.18 * first / np.sqrt(channels[0].loop.area_m2), 0.05, 0.12)
    return Term(
        "TEM",
        power * np.arcsinh(voltage / knee),
        abs(power) * error / np.abs(voltage),
        predict,
        np.zeros((voltage.size, 0)),
        0.5 * diffusion_depth,
        rough,
        (top, 1.3 * diffusion_depth.max()),
        curves,
        lambda earth: as_fitted(rough_forward()(earth)),
    )


def _error(channel: TemChannel, floor: float) -> Floats:
    size = np.abs(np.nan_to_num(channel.voltage))
    if not channel.loop.holds_receiver:
        size = maximum_filter1d(size, 3)  # a gate near the change of sign is no more exact
    return np.maximum(channel.noise, floor * size)


def _curve(channel: TemChannel, error: Floats, predicted: Floats, outlier: Flags) -> FitCurve:
    present = replace(channel, voltage=np.where(channel.voltage == 0, np.nan, channel.voltage))
    observed = channel.late_time_resistivity(present.voltage)
    rate = channel.waveform.frequency_hz
    return FitCurve(
        "TEM",
        f"TEM {rate:.3g} Hz" if rate else "TEM",
        False,
        channel.time_s,
        observed,
        2 / 3 * np.abs(observed * error / present.voltage),
        np.ones(observed.size),
        channel.late_time_resistivity(np.where(channel.after_ramp, predicted, np.nan)),
        channel.usable,
        outlier,
    )
