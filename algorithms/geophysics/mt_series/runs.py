"""Stretches of recorded fields, and how they are joined, cut and matched by time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Complexes, Floats

__all__ = ["CHANNELS", "NEEDED", "Response", "Run", "by_rate", "joined", "with_remote", "without"]

CHANNELS, NEEDED = ("hx", "hy", "hz", "ex", "ey"), ("hx", "hy", "ex", "ey")
# What is recorded for one nT or one mV/km, at frequencies in Hz; NaN where that is not known.
Response = Callable[[Floats], Complexes]


@dataclass(frozen=True, eq=False)
class Run:
    """Evenly spaced `samples` of `CHANNELS`, with NaN in gaps; and a remote's as "rx" and "ry".

    A channel with no response is in nT or mV/km. One with no azimuth points north if it is an x,
    and east if it is a y.
    """

    start_s: float
    rate_hz: float
    samples: Mapping[str, Floats]
    responses: Mapping[str, Response] = field(default_factory=dict)
    azimuths_deg: Mapping[str, float] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.samples["hx"])

    @property
    def end_s(self) -> float:
        return self.start_s + self.size / self.rate_hz

    def azimuth_deg(self, channel: str) -> float:
        return self.azimuths_deg.get(channel, 90.0 if channel.endswith("y") else 0.0)

    def index_at(self, time_s: float) -> int:
        return int(np.clip(round((time_s - self.start_s) * self.rate_hz), 0, self.size))

    def part(self, first: int, last: int) -> Run:
        samples = {name: values[first:last] for name, values in self.samples.items()}
        return replace(self, start_s=self.start_s + first / self.rate_hz, samples=samples)


def by_rate(runs: Sequence[Run]) -> dict[float, list[Run]]:
    """The fastest first, and each in the order of time."""
    groups: dict[float, list[Run]] = {}
    for run in sorted(runs, key=lambda run: run.start_s):
        rate = next((r for r in groups if abs(run.rate_hz / r - 1) < 1e-5), run.rate_hz)
        groups.setdefault(rate, []).append(run)
    return dict(sorted(groups.items(), reverse=True))


def joined(runs: Sequence[Run]) -> list[Run]:
    """Runs of one layout become one, where the gap is short beside them. Bursts stay apart."""
    result = []
    for own in by_rate(runs).values():
        groups, held = [[own[0]]], own[0].size
        for run in own[1:]:
            first, last = groups[-1][0], groups[-1][-1]
            longer = max(held, run.size) / run.rate_hz
            is_alike = (run.responses, run.azimuths_deg) == (first.responses, first.azimuths_deg)
            is_next = -0.5 / run.rate_hz < run.start_s - last.end_s < longer / 2
            if is_alike and is_next and run.samples.keys() == first.samples.keys():
                groups[-1].append(run)
                held += run.size
            else:
                groups.append([run])
                held = run.size
        result += [_as_one(group) if len(group) > 1 else group[0] for group in groups]
    return result


def _as_one(runs: Sequence[Run]) -> Run:
    first = runs[0]
    starts = [round((run.start_s - first.start_s) * first.rate_hz) for run in runs]
    samples = {n: np.full(starts[-1] + runs[-1].size, np.nan, "float32") for n in first.samples}
    for start, run in zip(starts, runs):
        for name, values in run.samples.items():
            samples[name][start : start + run.size] = values
    return replace(first, samples=samples)


def without(runs: Sequence[Run], spans_s: Sequence[tuple[float, float]]) -> float:
    """Makes gaps of these spans, in place. Returns the seconds that were blanked at any
    one rate.
    """
    seconds: dict[float, float] = {}
    for run in runs:
        for first, last in (map(run.index_at, span) for span in spans_s):
            count = np.isfinite(run.samples["hx"][first:last]).sum()
            seconds[run.rate_hz] = seconds.get(run.rate_hz, 0) + count / run.rate_hz
            for values in run.samples.values():
                values[first:last] = np.nan
    return max(seconds.values(), default=0.0)


def with_remote(runs: Sequence[Run], remote: Sequence[Run]) -> list[Run]:
    """The parts of runs that the remote recorded too, at their rate or a multiple of it.

    A reference needs only to be coherent with the signal. So it needs no calibration, and a shift
    of part of a sample does no harm.
    """
    parts = []
    for run in runs:
        steps = {rate: rate / run.rate_hz for rate in by_rate(remote)}
        fitting = [
            (other, round(step))
            for rate, own in by_rate(remote).items()
            if (step := steps[rate]) > 0.5 and abs(step / round(step) - 1) < 1e-5
            for other in own
            if other.start_s < run.end_s and run.start_s < other.end_s
        ]
        least = min((step for _, step in fitting), default=1)
        for other in (other for other, step in fitting if step == least):
            part = run.part(run.index_at(other.start_s), run.index_at(other.end_s))
            first = other.index_at(part.start_s)
            part = part.part(0, (other.size - first) // least)
            means = {
                f"r{axis}": other.samples[f"h{axis}"][first : first + part.size * least]
                .reshape(-1, least)
                .mean(axis=1)
                for axis in "xy"
            }
            parts += [replace(part, samples={**part.samples, **means})] if part.size else []
    return parts
