"""From a site's runs to its MT sounding, and what is wrong with its channels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..progress import Progress, part_of, unwatched
from ..soundings.mt import MtSounding
from .cascade import Band, cascade
from .cleaning import clean
from .estimation import Estimate, robust_estimate
from .runs import CHANNELS, Run, by_rate

__all__ = ["OUTPUTS", "Envelope", "Processed", "envelope_of", "process", "with_checked_channels"]

OUTPUTS = ("ex", "ey", "hz")
_BINS, _LEAST_COHERENCE, _MOST_PERIODS = 900, 0.5, 0.7
_NO_ESTIMATE = Estimate(np.full(2, np.nan + 0j), np.full(2, np.nan), np.nan)


@dataclass(frozen=True, eq=False)
class Envelope:
    """The least and the greatest (2, times) of each channel as it was recorded."""

    time_s: Floats
    ranges: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Processed:
    """At the sounding's periods: the `coherence` of `OUTPUTS`, and the `density` of `CHANNELS`."""

    sounding: MtSounding
    coherence: Floats
    density: Floats
    windows: Floats
    spikes: int
    gap_share: float
    burst_share: float
    lines_hz: Floats


def envelope_of(runs: Sequence[Run]) -> Envelope:
    """At the rate that lasts longest."""
    own = max(by_rate(runs).values(), key=lambda own: sum(o.end_s - o.start_s for o in own))
    edges = np.linspace(own[0].start_s, max(run.end_s for run in own), _BINS + 1)
    ranges = {name: np.full((2, _BINS), np.nan) for name in CHANNELS if name in own[0].samples}
    for run in own:
        firsts = np.array([run.index_at(edge) for edge in edges])
        bins = np.flatnonzero(np.diff(firsts))
        for name in ranges.keys() & run.samples.keys():
            (low, high), values = ranges[name], run.samples[name]
            low[bins] = np.fmin(low[bins], np.fmin.reduceat(values, firsts[bins]))
            high[bins] = np.fmax(high[bins], np.fmax.reduceat(values, firsts[bins]))
    return Envelope((edges[1:] + edges[:-1]) / 2, ranges)


def process(runs: Sequence[Run], progress: Progress = unwatched) -> Processed:
    """The runs are cleaned in place. Where rates share a band, that with the most data gives it."""
    best: dict[int, tuple[int, Band, MtSounding, list[float]]] = {}
    groups, spikes, in_gaps, in_bursts = _by_layout(runs), 0, 0, 0
    for number, own in enumerate(groups):
        share = part_of(progress, number / len(groups), (number + 1) / len(groups))
        cleaned = [clean(run) for run in own]
        spikes += sum(one.spikes for one in cleaned)
        in_gaps += sum(int(one.is_gap.sum()) - one.in_bursts for one in cleaned)
        in_bursts += sum(one.in_bursts for one in cleaned)
        for band in cascade(own, [one.is_gap for one in cleaned], part_of(share, 0.3, 1)):
            if (amount := band.harmonics * len(band.powers)) > best.get(band.index, (0,))[0]:
                with np.errstate(divide="ignore", invalid="ignore"):
                    found = [
                        robust_estimate(band, name) if name in band.channels else _NO_ESTIMATE
                        for name in OUTPUTS
                    ]
                if np.isfinite([one.error for one in found[:2]]).all():
                    light = replace(band, powers=band.powers[:, :0, :0].copy())
                    at_period = _sounding(band, found, own[0].azimuth_deg("hx"))
                    best[band.index] = amount, light, at_period, [o.coherence for o in found]
    if not best:
        raise InputError(
            "it gives no period. It needs some 400 samples in a row, in which Hx, Hy, Ex and Ey "
            "all vary, at frequencies that its calibration covers"
        )
    _, bands, parts, coherence = zip(*(best[index] for index in sorted(best, reverse=True)))
    columns = {name: np.concatenate([vars(o)[name] for o in parts]) for name in vars(parts[0])}
    return Processed(
        MtSounding(**columns),
        np.array(coherence),
        np.array(
            [[dict(zip(b.channels, b.density)).get(n, np.nan) for n in CHANNELS] for b in bands]
        ),
        np.array([len(band.powers) for band in bands]),
        spikes,
        in_gaps / sum(run.size for run in runs),
        in_bursts / sum(run.size for run in runs),
        np.sort(np.concatenate([band.lines_hz for band in bands])),
    )


def _by_layout(runs: Sequence[Run]) -> list[list[Run]]:
    """Those that can be stacked: of one rate, in the same axes, and all with a remote or
    without.
    """
    groups: dict[tuple[float, float, bool], list[Run]] = {}
    for rate, own in by_rate(runs).items():
        for run in own:
            groups.setdefault((rate, run.azimuth_deg("hx"), "rx" in run.samples), []).append(run)
    return list(groups.values())


def _sounding(band: Band, found: Sequence[Estimate], azimuth_deg: float) -> MtSounding:
    values, errors = np.array([o.value for o in found]), np.array([o.error for o in found])
    return MtSounding.from_arrays(
        np.array([1 / band.frequency_hz]),
        values[:2],
        errors[:2],
        azimuth_deg,
        values[2],
        errors[2],
        azimuth_deg,
    )


def with_checked_channels(found: Processed) -> tuple[Processed, str]:
    """And what is wrong with them, if anything. Only two reversed dipoles are put right.

    Over nearly any ground Zxy lies in the first quadrant and Zyx in the third, and they outweigh
    the diagonal. A reversed channel turns one of them round, and a swap puts them on the diagonal.
    """
    is_clear = found.coherence[:, :2].min(axis=1) > _LEAST_COHERENCE
    if is_clear.mean() < 0.2:
        weakest = ("Ex", "Ey")[np.median(found.coherence[:, :2], axis=0).argmin()]
        return found, (
            f"{weakest} hardly follows the magnetic field. A channel may be dead, noisy or in "
            "another's place."
        )
    xx, xy, yx, yy = found.sounding.impedance[is_clear].reshape(-1, 4).T
    if np.mean(np.abs(xx * yy) > np.abs(xy * yx)) > _MOST_PERIODS:
        return found, "Ex and Ey seem to be swapped, or else Hx and Hy. If so, set CHANNELS."
    is_turned = [np.mean(one.real + one.imag < 0) > _MOST_PERIODS for one in (xy, -yx)]
    if all(is_turned):
        sounding = replace(found.sounding, impedance=-found.sounding.impedance)
        said = "Both phases were 180° off, so Ex and Ey are taken as reversed, and turned round."
        return replace(found, sounding=sounding), said
    if any(is_turned):
        pair = "Ex or Hy" if is_turned[0] else "Ey or Hx"
        return found, f"{pair} seems to be reversed, as one phase is 180° off. Set CHANNELS."
    return found, ""
