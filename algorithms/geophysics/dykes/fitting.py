"""The least-squares fit of some dykes and a regional field to one profile."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..inversion.marquardt import Residuals, minimise
from .shapes import THICK, Source, shape_slopes

__all__ = ["Curve", "Fit", "Fixed", "fit_sources", "noise_of"]


_EACH = 5  # position, and the logarithms of width, depth and amplitude, and θ


@dataclass(frozen=True)
class Fixed:
    """Values that the fit must keep; NaN leaves one free. Depth is below the sensor."""

    position_m: float = math.nan
    width_m: float = math.nan
    depth_m: float = math.nan
    amplitude: float = math.nan
    theta_deg: float = math.nan
    level_nt: float = math.nan


@dataclass(frozen=True, eq=False)
class Curve:
    """Readings at increasing distances along a straight line, `offset_m` to the right of it."""

    distance_m: Floats
    offset_m: Floats
    anomaly_nt: Floats
    sensor_height_m: float = 0.0

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1] - self.distance_m[0])

    @cached_property
    def step_m(self) -> float:
        """Where the readings are closest."""
        return float(np.percentile(np.diff(self.distance_m), 10))

    @property
    def shallowest_m(self) -> float:
        """Readings cannot show a top that is much nearer than they are apart."""
        return max(0.3 * self.step_m, self.sensor_height_m)

    @cached_property
    def scale_nt(self) -> float:
        return max(noise_of(self.anomaly_nt), 1e-3 * float(np.ptp(self.anomaly_nt)), 1e-9)

    def regional_terms(self, sloping: bool) -> Floats:
        run = (self.distance_m - self.distance_m[0]) / self.length_m - 0.5
        return np.column_stack([np.ones(run.size), run][: 1 + sloping])


@dataclass(frozen=True, eq=False)
class Fit:
    """`regional_nt` is the level at the line's middle and, if it slopes, its rise over the line.

    `errors` has a row a source: one standard deviation of position, width, depth, amplitude and θ
    (°), with 0 for what was fixed.
    """

    sources: tuple[Source, ...]
    regional_nt: Floats
    residual_nt: Floats
    errors: Floats

    @property
    def is_sloping(self) -> bool:
        return self.regional_nt.size > 1

    @property
    def cost(self) -> float:
        """The sum of squared residuals, in nT²."""
        return float(self.residual_nt @ self.residual_nt)

    @property
    def rms_nt(self) -> float:
        return math.sqrt(self.cost / self.residual_nt.size)

    @property
    def unknowns(self) -> int:
        return self.regional_nt.size + sum(4 + (source.kind == THICK) for source in self.sources)


def noise_of(values: Floats) -> float:
    """The scatter from one reading to the next, which a smooth anomaly hardly raises.

    σ = median |Δ³T| / (0.6745 √20), from third differences. It holds for white Gaussian noise.
    """
    return float(np.median(np.abs(np.diff(values, 3)))) / (0.6745 * math.sqrt(20))


def fit_sources(
    curve: Curve,
    starts: Sequence[Source],
    sloping: bool,
    fixed: Sequence[Fixed] = (),
    level_nt: float = math.nan,
    tolerance: float = 0.01,
    widest_m: float = math.inf,
) -> Fit:
    """Parametric inversion of a profile for dykes and contacts, by Levenberg-Marquardt.

    It minimises Σ (T − regional − Σ Re(C exp(iθ) shape))², in nT², over each source's position, θ,
    and the logarithms of its width, depth and C. It finds the minimum nearest to the start. The
    errors are linearised, and their variance is multiplied by (1 + r) / (1 − r), where r is the
    correlation of neighbouring residuals.

    It starts from the sources' geometry alone. `fixed` is empty, or has an entry for each source.
    """
    terms, scale = curve.regional_terms(sloping), curve.scale_nt
    # `minimise` damps all parameters alike, so each is in units of its own likely change.
    swing = max(float(np.ptp(curve.anomaly_nt)), scale)
    units = np.array(
        [*(u for s in starts for u in (s.depth_m, 1, 1, 1, 1)), *[swing] * terms.shape[1]]
    )
    start, lowest, highest = _limits(
        curve, starts, terms, fixed or [Fixed()] * len(starts), level_nt
    )
    widths = slice(1, _EACH * len(starts), _EACH)
    highest[widths] = np.maximum(np.minimum(highest[widths], math.log(widest_m)), lowest[widths])

    def sources_of(model: Floats) -> list[Source]:
        return [
            Source(s.kind, x, math.exp(b), math.exp(d), cmath.exp(complex(c, theta)), s.skew_deg)
            for s, (x, b, d, c, theta) in zip(
                starts, model[: _EACH * len(starts)].reshape(-1, _EACH).tolist()
            )
        ]

    def evaluate(scaled: Floats) -> Residuals:
        model = scaled * units
        sources = sources_of(model)
        fields = [s.strength * s.shape(curve.distance_m, curve.offset_m) for s in sources]
        predicted = terms @ model[_EACH * len(starts) :] + sum(field.real for field in fields)

        def jacobian() -> Floats:
            rows = []
            for s, field in zip(sources, fields):
                across = s.across_m(curve.distance_m, curve.offset_m)
                x, b, d = (
                    (s.strength * slope).real
                    for slope in shape_slopes(s.kind, across, s.width_m, s.depth_m)
                )
                rows += [-math.cos(math.radians(s.skew_deg)) * x, b, d, field.real, -field.imag]
            return np.array([*rows, *terms.T]).T * (units / scale)

        return Residuals((curve.anomaly_nt - predicted) / scale, jacobian)

    scaled, final = minimise(
        evaluate,
        start / units,
        lowest / units,
        highest / units,
        tolerance,
        150 if tolerance <= 0.01 else 30,
    )
    model, errors = scaled * units, _deviations(final, lowest < highest) * units
    sources = sources_of(model)
    sizes = [(1, s.width_m, s.depth_m, abs(s.strength), 180 / math.pi) for s in sources]
    errors = errors[: _EACH * len(starts)].reshape(-1, _EACH) * np.reshape(sizes, (-1, _EACH))
    return Fit(tuple(sources), model[_EACH * len(starts) :], final.values * scale, errors)


def _limits(
    curve: Curve, starts: Sequence[Source], terms: Floats, fixed: Sequence[Fixed], level_nt: float
) -> Floats:
    """Rows of starting, lowest and highest values. Strengths start at their linear best."""
    starts = [
        replace(
            s,
            **{
                n: v
                for n in ("position_m", "width_m", "depth_m")
                if math.isfinite(v := getattr(f, n))
            },
        )
        for s, f in zip(starts, fixed)
    ]
    shapes = [s.shape(curve.distance_m, curve.offset_m) for s in starts]
    basis = np.column_stack([*(part for s in shapes for part in (s.real, -s.imag)), terms])
    norms = np.linalg.norm(basis, axis=0)
    linear = np.linalg.lstsq(basis / norms, curve.anomaly_nt, rcond=1e-4)[0] / norms
    first, last, length = curve.distance_m[0], curve.distance_m[-1], curve.length_m
    rows = []
    for index, (source, keep) in enumerate(zip(starts, fixed)):
        strength = complex(*linear[2 * index : 2 * index + 2]) or 1e-9
        theta = cmath.phase(strength)
        # Half a turn of θ changes the amplitude's sign, so a fixed value of either picks the half.
        if math.isfinite(keep.theta_deg):
            theta = math.radians(keep.theta_deg)
            negative = (
                keep.amplitude < 0
                if math.isfinite(keep.amplitude)
                else (strength / cmath.exp(1j * theta)).real < 0
            )
            turns = [theta + math.pi * negative] * 3
        elif math.isfinite(keep.amplitude):
            turns = [
                value + math.pi * (keep.amplitude < 0) for value in (theta % math.pi, 0, math.pi)
            ]
        else:
            turns = [theta, -np.inf, np.inf]
        width = keep.width_m if source.kind == THICK else 1.0
        rows += [
            _held(keep.position_m, source.position_m, first - 0.2 * length, last + 0.2 * length),
            np.log(_held(width, source.width_m, 0.05 * curve.step_m, length)),
            np.log(
                _held(
                    keep.depth_m,
                    source.depth_m,
                    curve.shallowest_m,
                    max(length, 2 * curve.shallowest_m),
                )
            ),
            np.log(_held(abs(keep.amplitude), abs(strength), 1e-12, 1e12)),
            turns,
        ]
    for value, keep_nt in zip(linear[2 * len(starts) :], (level_nt, math.nan)):
        rows.append(_held(keep_nt, value, -np.inf, np.inf))
    return np.array(rows).T


def _held(fixed: float, start: float, lowest: float, highest: float) -> list[float]:
    return [fixed] * 3 if math.isfinite(fixed) else [start, lowest, highest]


def _deviations(final: Residuals, free: Floats) -> Floats:
    """From the scatter of the residuals, which count for fewer where they run together."""
    residual, deviations = final.values, np.zeros(free.size)
    memory = np.clip(residual[1:] @ residual[:-1] / max(final.cost, 1e-300), 0, 0.98)
    variance = final.cost / max(residual.size - free.sum(), 1) * (1 + memory) / (1 - memory)
    if free.any():
        _, singular, axes = np.linalg.svd(final.jacobian()[:, free], full_matrices=False)
        spread = axes / np.maximum(singular, 1e-9 * singular[0] + 1e-100)[:, None]
        deviations[free] = np.sqrt(variance * (spread**2).sum(axis=0))
    return deviations
