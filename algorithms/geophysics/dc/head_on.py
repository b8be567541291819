"""Head-on profiling: its curves and their crossovers.

A Schlumberger array has a third current electrode, C, far away. Each centre is read with the
circuits AC, BC and AB, and by superposition ρAB = (ρAC + ρBC) / 2. Over layers all three are equal.
Flóvenz (1984); Hersir and Björnsson (1991), section 5.3.

A conductive sheet draws the current of the electrode that approaches it, and screens MN from the
electrode beyond it. So the curve of the rear electrode falls through the other above a conductor,
and rises through it above a resistor.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats
from ..progress import Progress, unwatched
from .forward import DcForward
from .mesh import mesh_for
from .readings import CIRCUITS, DcLine, Readings, flat_factor

__all__ = [
    "CONDUCTIVE",
    "RESISTIVE",
    "Crossover",
    "HeadOnCurves",
    "head_on_curves",
    "head_on_readings",
    "relief_factors",
    "with_a_ahead",
]


CONDUCTIVE, RESISTIVE = "conductive", "resistive"
_LEAST_NOISE, _MOST_SCATTER = 0.01, 0.05
_SIGNIFICANT = 3.0
# A miss of AB from the mean of the others that is always accepted.
_LEAST_MISCLOSURE = 0.05


def head_on_readings(centre_m: Floats, ab2_m: Floats, mn2_m: Floats) -> Readings:
    """AC, BC and AB at each centre in turn, without values. A is at the lower distance."""
    offsets = np.column_stack([-ab2_m, ab2_m, -mn2_m, mn2_m])
    used = np.array([[1, np.nan, 1, 1], [np.nan, 1, 1, 1], [1, 1, 1, 1]])
    electrodes = ((centre_m[:, None] + offsets)[:, None] * used).reshape(-1, 4).round(3)
    unknown = np.full(len(electrodes), np.nan)
    labels = np.tile(CIRCUITS, centre_m.size)
    return Readings(electrodes, unknown, flat_factor(electrodes), unknown, labels)


def with_a_ahead(line: DcLine) -> DcLine:
    """The same readings with each array turned round."""
    readings = line.readings
    turned = 2 * readings.centre_m[:, None] - readings.electrodes_m
    return replace(line, readings=replace(readings, electrodes_m=turned.round(3)))


@dataclass(frozen=True)
class Crossover:
    """`swing` is the fall or rise of (AC − AB) / AB across it; `gradient` is that in a metre."""

    distance_m: float
    kind: str
    ab2_m: float
    swing: float
    gradient: float
    error_m: float
    is_doubtful: bool = False


@dataclass(frozen=True, eq=False)
class HeadOnCurves:
    """For one AB/2, in Ωm. `misclosure` is AB over the mean of AC and BC, less 1, as measured.

    `stated_noise` is the error of a reading as a share, or NaN to take it from the data.
    """

    ab2_m: float
    centre_m: Floats
    ac_ohmm: Floats
    bc_ohmm: Floats
    ab_ohmm: Floats
    misclosure: Floats
    a_is_behind: bool = True
    stated_noise: float = math.nan

    @property
    def asymmetry(self) -> Floats:
        """(AC − AB) / AB with AB as their mean; above zero before a conductor."""
        total = np.where(self.ac_ohmm + self.bc_ohmm > 0, self.ac_ohmm + self.bc_ohmm, np.nan)
        return (self.ac_ohmm - self.bc_ohmm) / total * (1 if self.a_is_behind else -1)

    @cached_property
    def noise(self) -> float:
        """From the misclosures, and from the scatter, since AB is at times only computed."""
        if self.stated_noise > 0:
            return self.stated_noise
        closing = _deviation(self.misclosure) / math.sqrt(1.5)
        scatter = _deviation(np.diff(self.asymmetry, 2)) / math.sqrt(3)
        return max(_LEAST_NOISE, min(closing, 2 * _MOST_SCATTER), min(scatter, _MOST_SCATTER))

    @property
    def fails_check(self) -> Flags:
        return np.abs(self.misclosure) > max(_LEAST_MISCLOSURE, 4 * math.sqrt(1.5) * self.noise)

    @cached_property
    def crossovers(self) -> list[Crossover]:
        """Where the asymmetry passes from well above its noise to well below, or the reverse."""
        good = np.isfinite(self.asymmetry) & ~self.fails_check
        x, value, noise = self.centre_m[good], self.asymmetry[good], self.noise / math.sqrt(2)
        if x.size < 2:
            return []
        # A weak lobe counts by three centres together.
        together = np.convolve(value, np.ones(3))[1:-1] / math.sqrt(3)
        is_clear = (np.abs(value) > _SIGNIFICANT * noise) | (
            (np.sign(value) * together > (_SIGNIFICANT + 0.5) * noise) & (np.abs(value) > noise)
        )
        clear = np.flatnonzero(is_clear)
        found = [
            self._between(x, value, noise, before, after)
            for before, after in zip(clear, clear[1:])
            if value[before] * value[after] < 0
            and (x[after] - x[before] <= self.ab2_m or after == before + 1)
        ]
        return [replace(one, is_doubtful=_is_echo(one, found)) for one in found]

    def _between(self, x: Floats, value: Floats, noise: float, first: int, last: int) -> Crossover:
        stretch = slice(first, last + 1)
        own, values = x[stretch], value[stretch]
        passes = np.flatnonzero((values[:-1] > 0) != (values[1:] > 0))
        zeros = own[passes] - values[passes] * np.diff(own)[passes] / np.diff(values)[passes]
        distance = float(zeros.mean())
        gradient = abs(value[last] - value[first]) / (x[last] - x[first])
        near = np.abs(x - distance) <= self.ab2_m / 2
        near[stretch] = True
        sign = np.sign(value[first])
        swing = (sign * value[near & (x < distance)]).max() + (
            -sign * value[near & (x > distance)]
        ).max()
        error = math.hypot(noise / gradient, np.diff(own)[passes].max() / 4, zeros.std())
        kind = CONDUCTIVE if sign > 0 else RESISTIVE
        return Crossover(distance, kind, self.ab2_m, float(swing), float(gradient), error)


def _is_echo(one: Crossover, every: list[Crossover]) -> bool:
    """Between two conductors the curves must cross back, gently, with no resistor to cause it."""
    index = every.index(one)
    sides = every[max(index - 1, 0) : index] + every[index + 1 : index + 2]
    return len(sides) == 2 and all(s.kind != one.kind and s.gradient > one.gradient for s in sides)


def _deviation(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return 1.4826 * float(np.median(np.abs(known))) if known.size >= 5 else 0.0


def relief_factors(line: DcLine, progress: Progress = unwatched) -> Floats:
    """What the shape of uniform ground multiplies each reading by. A valley mimics a conductor.

    This is the topographic correction: ρa of ground of 1 Ωm with the line's relief, by which the
    readings are divided. It is exact only for uniform ground whose relief is 2D.
    """
    if not line.has_relief:
        return np.ones(line.readings.size)
    forward = DcForward(mesh_for(line), line.readings.electrodes_m, lambda: progress(0.5))
    return forward.without_mesh_error(forward.uniform()) * line.readings.factor_m


def head_on_curves(line: DcLine, relief: Floats, noise: float = math.nan) -> list[HeadOnCurves]:
    """For each AB/2, the shortest first. Repeated readings are averaged."""
    readings, curves = line.readings, []
    centre = readings.centre_m.round(2)
    arms = readings.electrodes_m[:, :2] - centre[:, None]
    half = np.nanmax(np.abs(arms), axis=1).round(1)
    for ab2 in np.unique(half):
        rows = np.flatnonzero(half == ab2)
        at, index = np.unique(centre[rows], return_inverse=True)
        raw, factor = np.full((2, 3, at.size), np.nan)
        for circuit, name in enumerate(CIRCUITS):
            own = readings.label[rows] == name
            counts = np.bincount(index[own], minlength=at.size)
            for table, values in ((raw, readings.rho_a_ohmm), (factor, relief)):
                sums = np.bincount(index[own], values[rows][own], at.size)
                table[circuit] = sums / np.where(counts, counts, np.nan)
        mean = raw[:2].mean(axis=0)
        misclosure = raw[2] / np.where(mean, mean, np.nan) - 1
        (ac, bc, ab), is_behind = raw / factor, np.nansum(arms[rows] * [-1, 1]) > 0
        ac, bc, ab = (
            np.where(np.isnan(own), other, own)
            for own, other in ((ac, 2 * ab - bc), (bc, 2 * ab - ac), (ab, (ac + bc) / 2))
        )
        curves.append(HeadOnCurves(float(ab2), at, ac, bc, ab, misclosure, is_behind, noise))
    return curves
