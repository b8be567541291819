"""A page for one MT site: its series, their spectra and coherence, and what they gave."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from ..geophysics.clock import is_dated, moment_at
from ..geophysics.mt_series.processing import OUTPUTS, Envelope, Processed
from ..geophysics.mt_series.runs import CHANNELS
from .colours import CHANNEL_COLOURS, FAINT
from .page import Page, plain_number

_LEFT, _TOP, _HEIGHT = 0.85, 1.2, 6.4
_ROUND_S = 60 * np.array([1, 2, 5, 15, 30, 60, 120, 360, 720, 1440, 2880, 10_080])


def series_sheet(
    name: str,
    envelope: Envelope,
    left_out_s: Sequence[tuple[float, float]],
    found: Processed,
    remarks: str,
    note: str,
) -> Page:
    page, period = Page(11.69, 8.27), found.sounding.period_s
    page.heading(_LEFT, name, note)
    page.text(_LEFT, 0.48, textwrap.fill(remarks, 170, max_lines=3), size=8.5)
    _series(page, envelope, left_out_s)

    def panel(left: float, top: float, height: float, label: str, **options: object) -> Axes:
        limits = period[0] / 1.4, period[-1] * 1.4
        axes = page.axes(left, top, 2.55, height, xscale="log", xlim=limits, **options)
        axes.set_ylabel(label)
        axes.grid(color=FAINT, linewidth=0.3, alpha=0.5)
        return axes

    spectra = panel(5.45, _TOP, 3.7, "Amplitude (nT or mV/km, per √Hz)", yscale="log")
    coherence = panel(5.45, _TOP + 4.1, 2.3, "Coherence with Hx and Hy", ylim=(0, 1.03))
    for axes, names, columns in (
        (spectra, CHANNELS, found.density.T),
        (coherence, OUTPUTS, found.coherence.T),
    ):
        for channel, values in zip(names, columns):
            if np.any(values > 0):
                style = {"color": CHANNEL_COLOURS[channel], "label": channel.capitalize()}
                axes.plot(period, values, ".-", markersize=3, linewidth=0.8, **style)
    rho = panel(8.85, _TOP, 2.6, "Apparent resistivity (Ωm)", yscale="log")
    phase = panel(8.85, _TOP + 2.95, 1.6, "Phase (°)")
    tipper = panel(8.85, _TOP + 4.9, 1.5, "Tipper")
    _results(found, rho, phase, tipper)
    for axes in (spectra, coherence, rho, tipper):
        if axes.get_legend_handles_labels()[1]:
            axes.legend(ncol=2, fontsize=7, columnspacing=1)
    for axes in (coherence, tipper):
        axes.set_xlabel("Period (s)")
    return page


def _series(page: Page, envelope: Envelope, left_out_s: Sequence[tuple[float, float]]) -> None:
    time, height = envelope.time_s, _HEIGHT / len(envelope.ranges)
    has_dates = bool(is_dated(time[:1]).all())
    for row, (name, (low, high)) in enumerate(envelope.ranges.items()):
        axes = page.axes(_LEFT, _TOP + row * height, 3.7, height - 0.08, xlim=time[[0, -1]])
        axes.vlines(time, low, high, color=CHANNEL_COLOURS[name], linewidth=0.5)
        for span in left_out_s:
            axes.axvspan(*span, color=FAINT, alpha=0.35, linewidth=0)
        axes.set(ylabel=name.capitalize(), yticks=[])
        step = next((one for one in _ROUND_S if 5 * one > np.ptp(time)), 0) * has_dates
        axes.xaxis.set_major_locator(MultipleLocator(step) if step else MaxNLocator(4))
        axes.tick_params(labelbottom=row == len(envelope.ranges) - 1)
        axes.xaxis.set_major_formatter(
            FuncFormatter(
                lambda at, _: (
                    moment_at(at).strftime("%H:%M:%S\n%Y-%m-%d") if has_dates else plain_number(at)
                )
            )
        )
    axes.set_xlabel(
        f"Time ({'UTC' if has_dates else 's'}){'. Grey is left out.' if left_out_s else ''}"
    )


def _results(found: Processed, rho: Axes, phase: Axes, tipper: Axes) -> None:
    sounding, marks = found.sounding, {"markersize": 3, "elinewidth": 0.6}
    for mode, channel, shape in (("xy", "ex", "o"), ("yx", "ey", "s")):
        curve, style = sounding.curve(mode), {"fmt": shape, "color": CHANNEL_COLOURS[channel]}
        factor = np.exp(np.minimum(curve.rho_a_relative_error, 1.5))
        bars = curve.rho_a_ohmm * [1 - 1 / factor, factor - 1]
        rho.errorbar(curve.period_s, curve.rho_a_ohmm, bars, label=mode, **style, **marks)
        phase.errorbar(curve.period_s, curve.phase_deg, curve.phase_error_deg, **style, **marks)
    low, high = rho.get_ylim()
    spare = max(100 * low / high, 1) ** 0.5  # two decades at least
    rho.set_ylim(low / spare, high * spare)
    is_usual = np.mean([sounding.curve(mode).usable for mode in ("xy", "yx")]) > 0.75
    ticks = (0, 45, 90) if is_usual else (-180, -90, 0, 90, 180)
    phase.set(ylim=(ticks[0], ticks[-1]), yticks=ticks)
    for axis, values, errors in zip("xy", sounding.tipper.T, sounding.tipper_error.T):
        for part, face, word in ((values.real, "", "Re"), (values.imag, "white", "Im")):
            if np.isfinite(values).any():
                colour = CHANNEL_COLOURS[f"h{axis}"]
                style = {
                    "fmt": "o",
                    "color": colour,
                    "mfc": face or colour,
                    "label": f"{word} T{axis}",
                }
                tipper.errorbar(sounding.period_s, part, errors, **style, **marks)
    tipper.set_ylim(-0.8, 0.8)
