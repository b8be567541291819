"""Kriging of what a simple field leaves unexplained, in the logit of temperature.

That is ln(r / (1 − r / R)), of the rise r over the surface. Where the ground is cool it is the
logarithm, so a residual scales a conductive log. Towards R it saturates, as convection does, so a
steep shallow gradient is not carried down.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, lapack

from ..arrays import Floats
from .land import Land, Places
from .readings import Profile

__all__ = ["Data", "Kriging", "Roughness"]

# The rise counts from this far below the surface's temperature. R is a little over water's critical
# point.
_OFFSET_C, _LIMIT_C = 20.0, 420.0
_READING_C, _ALONG_A_LOG_M = 0.5, 400.0
_WAVES_ACROSS, _WAVES_DOWN = 48, 16


def _matern(lag: Floats) -> Floats:
    """Matérn's correlation of order 3/2, (1 + √3 h) exp(−√3 h)."""
    lag = np.abs(lag) * lag.dtype.type(3**0.5)
    return (1 + lag) * np.exp(-lag)


class Data:
    """The readings of all the wells in a row. `rows` (wells, most) are each well's, and then −1."""

    def __init__(self, profiles: Sequence[Profile], land: Land, surface_c: float) -> None:
        points = np.reshape([point for one in profiles for point in one.points], (-1, 3))
        self.profiles, self.places, self._zero_c = (
            profiles,
            land.places(points[:, :2]),
            surface_c - _OFFSET_C,
        )
        below_collar, heat, error = (
            np.array([v for one in profiles for v in getattr(one, name)], float)
            for name in ("depth_m", "temperature_c", "error_c")
        )
        # The land's ground is smooth, so near the top a reading keeps its depth below its collar.
        self.depth_m = np.maximum(self.places.ground_masl - points[:, 2], below_collar / 2)
        self.depth_m += (below_collar - self.depth_m) * np.exp(-below_collar / 300)
        self._limit_c = max(_LIMIT_C, 1.2 * float(heat.max(initial=0) - self._zero_c))
        self.values, counts = self.to_logit(heat), [one.depth_m.size for one in profiles]
        well = np.repeat(np.arange(len(counts)), counts)
        self.rows = np.full((len(counts), max(counts, default=0)), -1)
        self.rows[np.arange(self.rows.shape[1]) < np.reshape(counts, (-1, 1))] = np.arange(
            well.size
        )
        self.apart_m = np.linalg.norm(points[:, None, :2] - points[:, :2], axis=-1)
        self.below_m, rise = self.depth_m[:, None] - self.depth_m, self._rise(heat)
        scale = 1 / (rise * (1 - rise / self._limit_c))
        along = (well[:, None] == well) * _matern(self.below_m / _ALONG_A_LOG_M)
        self.noise = along * np.outer(error * scale, error * scale) + np.diag(
            (_READING_C * scale) ** 2 + 0.006**2
        )

    def _rise(self, temperature_c: Floats) -> Floats:
        return np.clip(temperature_c - float(self._zero_c), 3, 0.95 * self._limit_c)

    def to_logit(self, temperature_c: Floats) -> Floats:
        return -np.log(1 / self._rise(temperature_c) - 1 / self._limit_c)

    def to_celsius(self, values: Floats) -> Floats:
        return 1 / (np.exp(-values) + 1 / self._limit_c) + float(self._zero_c)

    def amplitude(self, temperature_c: Floats, scaled_c: Floats) -> Floats:
        """Of a residual in the logit, where it may scale so much of the temperature."""
        rise = self._rise(temperature_c)
        return (np.maximum(scaled_c, 0) + 5) / (rise * (1 - rise / self._limit_c) ** 0.75)


@dataclass(frozen=True)
class Roughness:
    """A part of the residual: its deviation, and the lengths (m) over which it is alike."""

    size: float
    across_m: float
    down_m: float

    @classmethod
    def drawn(cls, generator: np.random.Generator, is_explained: bool) -> tuple[Roughness, ...]:
        """One that scales a whole column, and a shorter one of layers and single fractures.

        If the field `is_explained` by a survey of its resistivity, less is left for them.
        """
        both, first, second, length = generator.normal(0, [0.35, 0.25, 0.25, 0.5])
        size, across = np.exp(both) * (0.55 if is_explained else 1), 2500 * np.exp(length)
        return cls(0.33 * size * np.exp(first), across, 3000), cls(
            0.17 * size * np.exp(second), across / 2.5, 450
        )


class Kriging:
    """Simple kriging about one field, whose `temperature_c` and `scaled_c` are given at the data.

    The residual's covariance is a(x) a(x′) Σ σ² M(distance / L) M(depth / D), for Matérn's M. Its
    amplitude a is nil at the ground, and small in a convecting reservoir.
    """

    def __init__(
        self, data: Data, parts: Sequence[Roughness], temperature_c: Floats, scaled_c: Floats
    ) -> None:
        self._data, self._parts, expected = data, parts, data.to_logit(temperature_c.astype(float))
        self._amplitude = data.amplitude(temperature_c, scaled_c).astype(float)
        self._misfit = data.values - expected
        alike = sum(
            p.size**2 * _matern(data.apart_m / p.across_m) * _matern(data.below_m / p.down_m)
            for p in parts
        )
        self._root = np.linalg.cholesky(
            alike * np.outer(self._amplitude, self._amplitude) + data.noise
        )

    def _solved(self, values: Floats) -> Floats:
        return cho_solve((self._root, True), values, check_finite=False) if values.size else values

    @cached_property
    def log_likelihood(self) -> float:
        return float(
            -self._misfit @ self._solved(self._misfit) / 2 - np.log(self._root.diagonal()).sum()
        )

    def without_each_well(self) -> tuple[Floats, Floats, Floats]:
        """The log likelihood of the other wells; and the mean and deviation of each reading by
        them.
        """
        data, lower = self._data, lapack.dpotri(self._root, lower=1)[0]
        inverse, is_real = lower + np.tril(lower, -1).T, data.rows >= 0
        blocks = inverse[data.rows[:, :, None], data.rows[:, None]] * (
            is_real[:, :, None] & is_real[:, None]
        )
        blocks += np.eye(is_real.shape[1]) * ~is_real[:, None]
        pull, covariance = (inverse @ self._misfit)[data.rows] * is_real, np.linalg.inv(blocks)
        off = (covariance @ pull[..., None])[..., 0]
        own = (np.linalg.slogdet(blocks)[1] - np.sum(off * pull, axis=1)) / 2
        return (
            self.log_likelihood - own,
            data.values - off[is_real],
            np.sqrt(np.einsum("wii->wi", covariance)[is_real]),
        )

    def simulated(
        self,
        places: Places,
        depth_m: Floats,
        temperature_c: Floats,
        scaled_c: Floats,
        generator: np.random.Generator,
    ) -> Floats:
        """Two conditional simulations (2, n, depths) in °C, the one the mirror of the other.

        Each is a free field of random waves, less the kriged error of that field at the data.
        """
        data, expected = self._data, self._data.to_logit(temperature_c)
        waves = [_Waves(part, generator) for part in self._parts]
        free = sum(one.at(data.places.points, data.depth_m) for one in waves) * self._amplitude
        noise = np.linalg.cholesky(data.noise) @ generator.normal(size=data.values.size)
        weights = (
            self._solved(np.column_stack([self._misfit, free + noise])) * self._amplitude[:, None]
        )
        spots, spot = np.unique(np.round(data.places.points / 10), axis=0, return_inverse=True)
        apart = np.hypot(
            *(
                (places.points[:, None, axis] - 10 * spots[:, axis]).astype("float32")
                for axis in (0, 1)
            )
        )
        mean, other = (
            np.zeros_like(expected),
            sum(one.under(places.points, depth_m) for one in waves),
        )
        for part in self._parts:
            down = np.zeros((2, len(spots), depth_m.size), "float32")
            alike = part.size**2 * _matern((data.depth_m[:, None] - depth_m) / part.down_m)
            np.add.at(down.swapaxes(0, 1), spot.ravel(), weights[..., None] * alike[:, None])
            across = _matern(apart / np.float32(part.across_m))
            mean, other = mean + across @ down[0], other - across @ down[1]
        amplitude = data.amplitude(temperature_c, scaled_c)
        return data.to_celsius(expected + amplitude * np.array([mean + other, mean - other]))


class _Waves:
    """A random field with one part's covariance. Matérn's spectrum is Student's, with 3 degrees."""

    def __init__(self, part: Roughness, generator: np.random.Generator) -> None:
        def wavenumbers(count: int, dimensions: int) -> Floats:
            return generator.normal(size=(dimensions, count)) / np.sqrt(
                generator.chisquare(3, count) / 3
            )

        self._across = wavenumbers(_WAVES_ACROSS, 2) / part.across_m
        self._down = wavenumbers(_WAVES_DOWN, 1)[0] / part.down_m
        self._phases = generator.uniform(0, 2 * np.pi, _WAVES_ACROSS)
        size = part.size * np.sqrt(2 / (_WAVES_ACROSS * _WAVES_DOWN))
        self._weights = generator.normal(0, size, (_WAVES_ACROSS, 2 * _WAVES_DOWN))

    def _factors(self, points: Floats, depth_m: Floats) -> tuple[Floats, Floats]:
        across = np.cos(((points @ self._across + self._phases) % (2 * np.pi)).astype("float32"))
        angles = np.outer(self._down, depth_m)
        return across, (self._weights @ np.vstack([np.cos(angles), np.sin(angles)])).astype(
            "float32"
        )

    def at(self, points: Floats, depth_m: Floats) -> Floats:
        """Each point at its own depth."""
        return np.einsum("nw,wn->n", *self._factors(points, depth_m))

    def under(self, points: Floats, depth_m: Floats) -> Floats:
        """Each point at every depth."""
        return np.matmul(*self._factors(points, depth_m))
