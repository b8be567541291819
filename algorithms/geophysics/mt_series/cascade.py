"""Cascade decimation: from runs of one rate to the cross-powers of each window in each band."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal
from scipy.ndimage import median_filter

from ..arrays import Complexes, Flags, Floats, Indices
from ..progress import Progress
from .cleaning import bridge
from .runs import Run

__all__ = ["BANDS_A_DECADE", "FEWEST_WINDOWS", "Band", "cascade"]

BANDS_A_DECADE, FEWEST_WINDOWS = 8, 5
_STEP, _SHORTEST, _LONGEST, _LOWEST_HARMONIC = 4, 128, 1024, 5
_MOST_GAP, _LINE, _SAMPLES_AT_ONCE = 0.03, 4.0, 2**18
# It passes the bands of the next level, and takes 100 dB off all that would fold into them.
_LOW_PASS = signal.firwin(65, 1 / _STEP, window=("kaiser", 10)).astype("float32")


@dataclass(frozen=True, eq=False)
class Band:
    """`powers` (windows, channels, channels) are Σ a b* over the band's `harmonics`.

    `index` counts bands from 1 Hz. `density` is each channel's usual amplitude, per √Hz. `lines_hz`
    were left out as noise, such as that of the mains.
    """

    index: int
    frequency_hz: float
    channels: tuple[str, ...]
    powers: Complexes
    harmonics: int
    density: Floats
    lines_hz: Floats


@dataclass(frozen=True, eq=False)
class _Stretch:
    """A run, decimated. `gap` is the share of each sample that was bridged."""

    run: Run
    gap: Floats

    def starts(self, length: int) -> Indices:
        """Of its sound windows, which overlap by half or more."""
        spare = self.run.size - length
        if spare < 0:
            return np.zeros(0, int)
        starts = np.linspace(0, spare, round(2 * spare / length) + 1).astype(int)
        if not self.gap.any():
            return starts
        blocks = np.add.reduceat(self.gap, np.arange(0, self.gap.size, 2), dtype="float32")
        total = np.r_[0, np.cumsum(blocks, dtype=float)]
        return starts[total[(starts + length + 1) // 2] - total[starts // 2] <= _MOST_GAP * length]

    def decimated(self) -> _Stretch:
        firsts = np.arange(0, self.gap.size, _STEP)
        gap = np.add.reduceat(self.gap, firsts, dtype="float32") / _STEP
        samples = {}
        for name, values in self.run.samples.items():
            samples[name] = signal.resample_poly(values, 1, _STEP, window=_LOW_PASS, padtype="edge")
            bridge(samples[name], gap > 0.5)  # anew, between ends that are smoother
        return _Stretch(replace(self.run, rate_hz=self.run.rate_hz / _STEP, samples=samples), gap)


def cascade(runs: Sequence[Run], gaps: Sequence[Flags], progress: Progress) -> Iterator[Band]:
    """Each level has a quarter of the rate of the last, and gives the bands from 1/16 to 1/4 of its
    own. The last one goes on down to its fifth harmonic. Wight and Bostick (1980).

    The series are differenced, which whitens them, and each window has a Kaiser taper.
    """
    channels = tuple(name for name in runs[0].samples if all(name in o.samples for o in runs))
    level = [_Stretch(run, gap) for run, gap in zip(runs, gaps)]
    for number in range(12):
        progress(1 - 0.3**number)
        lower = [one.decimated() for one in level if one.run.size >= _STEP * _SHORTEST]
        is_last = _window_length(lower) is None
        if length := _window_length(level):
            yield from _bands(level, channels, length, is_last)
        if not (level := lower):
            return


def _window_length(level: Sequence[_Stretch]) -> int | None:
    """Long windows part the lines of the mains from the rest, and short ones are more."""
    for length in (_LONGEST, _LONGEST // 2, _LONGEST // 4, _SHORTEST):
        count = sum(one.starts(length).size for one in level)
        if count >= (FEWEST_WINDOWS if length == _SHORTEST else 150):
            return length
    return None


def _bands(
    level: Sequence[_Stretch], channels: tuple[str, ...], length: int, is_last: bool
) -> Iterator[Band]:
    rate = level[0].run.rate_hz
    frequency = fft.rfftfreq(length, 1 / rate)[1:]
    windows = [(one.run, starts) for one in level if (starts := one.starts(length)).size]
    every = math.ceil(sum(starts.size for _, starts in windows) / 200)
    some = [_coefficients(run, channels, starts[::every], length) for run, starts in windows]
    usual = np.median(np.abs(np.concatenate(some)) ** 2, axis=0)
    is_known = np.isfinite(usual).all(axis=0)
    smooth = median_filter(np.nan_to_num(usual), (1, 31), mode="nearest")
    is_line = (usual > _LINE * smooth).any(axis=0) & (np.arange(frequency.size) > 15)
    indices = np.round(BANDS_A_DECADE * np.log10(frequency)).astype(int)
    middles = 10.0 ** (indices / BANDS_A_DECADE)
    is_own = is_known & (middles <= rate / _STEP) & (is_last | (middles > rate / _STEP**2))
    is_own[: _LOWEST_HARMONIC - 1] = False
    members = {
        int(index): np.flatnonzero(is_own & ~is_line & (indices == index))
        for index in np.unique(indices[is_own & ~is_line])
    }
    centres = {index: np.exp(np.log(frequency[own]).mean()) for index, own in members.items()}
    powers: dict[int, list[Complexes]] = {index: [] for index in members}
    is_electric = np.array([name[0] == "e" for name in channels])[:, None]
    for run, starts in windows:
        for part in np.array_split(starts, math.ceil(starts.size * length / _SAMPLES_AT_ONCE)):
            found = _coefficients(run, channels, part, length)
            for index, own in members.items():
                # Over uniform ground Z rises as √f, which would tilt a band towards its strong end.
                band = (
                    found[..., own]
                    * np.where(is_electric, centres[index] / frequency[own], 1) ** 0.5
                )
                powers[index].append(band @ band.conj().transpose(0, 2, 1))
    to_density = 1 / (2 * np.sin(np.pi * frequency / rate)) * math.sqrt(2 / rate / math.log(2))
    for index, own in members.items():
        yield Band(
            index,
            float(centres[index]),
            channels,
            np.concatenate(powers.pop(index)),
            own.size,
            np.median(np.sqrt(usual[:, own]) * to_density[own], axis=1),
            frequency[is_own & is_line & (indices == index)],
        )


def _coefficients(run: Run, channels: Sequence[str], starts: Indices, length: int) -> Complexes:
    """(windows, channels, harmonics), calibrated, and along Hx and at right angles to it."""
    taper = signal.get_window(("kaiser", 8), length).astype("float32")
    frequency, found = fft.rfftfreq(length, 1 / run.rate_hz)[1:], {}
    for name in channels:
        windows = sliding_window_view(run.samples[name], length)[starts]
        steps = np.diff(windows, prepend=windows[:, :1])
        steps -= steps.mean(axis=1, keepdims=True)
        found[name] = fft.rfft(steps * (taper / np.linalg.norm(taper)))[:, 1:]
        if name in run.responses:
            with np.errstate(invalid="ignore"):
                found[name] /= run.responses[name](frequency)
    for kind in "he":
        pair = f"{kind}x", f"{kind}y"
        turns = np.radians([run.azimuth_deg(name) - run.azimuth_deg("hx") for name in pair])
        if not np.allclose(turns, [0, np.pi / 2]):
            back = np.linalg.inv(np.column_stack([np.cos(turns), np.sin(turns)]))
            found.update(zip(pair, np.tensordot(back, [found[name] for name in pair], 1)))
    return np.stack([found[name] for name in channels], axis=1)
