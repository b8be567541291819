"""Curie-point depth: the top, centroid and bottom of the magnetic crust, from its spectrum.

A layer from Zt to Zb whose magnetisation has a power spectrum in k^−β gives an anomaly with the
amplitude spectrum A k^(−β/2) exp(−k Zt) (1 − exp(−k (Zb − Zt))). The centroid method of
Tanaka et al. (1999) reads two straight lines from this curve's ends. Fitting the whole curve gives
the same depths without that method's bias towards a shallow bottom.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Floats
from ..mapping.minimum_curvature import fill_blanks
from .filters import polynomial_regional
from .spectrum import wavenumbers

__all__ = [
    "CURIE_C",
    "FEWEST_CELLS",
    "WIDTHS_A_DEPTH",
    "MagneticLayer",
    "RadialSpectrum",
    "fit_layer",
    "radial_spectrum",
    "windows",
]


CURIE_C = 580.0  # of magnetite
# A window must be this many times as wide as the bottom is deep.
WIDTHS_A_DEPTH = 10.0
FEWEST_CELLS = 32
_FEWEST_RINGS = 5
# The taper and the symmetry of the transform make neighbouring estimates share their noise.
_ESTIMATES_A_SAMPLE = 2.6


@dataclass(frozen=True, eq=False)
class RadialSpectrum:
    """The mean logarithm of amplitude in rings of wavenumber (rad/m), and its standard error."""

    wavenumber: Floats
    log_amplitude: Floats
    error: Floats
    width_m: float

    @property
    def blurred_wavenumber(self) -> Floats:
        """The taper mixes each ring with its neighbours, which matters in the first few."""
        return np.sqrt(self.wavenumber**2 + 2 / 3 * (2 * np.pi / self.width_m) ** 2)


@dataclass(frozen=True, eq=False)
class MagneticLayer:
    """Depths below the raster's level. A bottom that the spectrum does not show is infinite.

    `bottom_range_m` holds 95%. `fitted` is the model's curve over the first rings of the spectrum,
    which were used.
    """

    spectrum: RadialSpectrum
    fitted: Floats
    top_m: float
    bottom_m: float
    bottom_range_m: tuple[float, float]

    @property
    def centroid_m(self) -> float:
        return (self.top_m + self.bottom_m) / 2

    @property
    def window_is_too_small(self) -> bool:
        too_deep = self.bottom_m * WIDTHS_A_DEPTH > self.spectrum.width_m
        return too_deep or math.isinf(self.bottom_range_m[1])


def windows(
    shape: tuple[int, ...], steps_m: Floats, width_m: float, overlap: float
) -> Iterator[tuple[slice, slice]]:
    """Squares of about that width, spread evenly over a raster."""
    starts = []
    sizes = np.minimum(np.rint(width_m / np.hypot(*steps_m.T)), shape).astype(int)
    for cells, size in zip(shape, sizes):
        count = round((cells - size) / (size * (1 - overlap))) + 1
        starts.append(
            np.linspace(0, cells - size, count) if count > 1 else np.array([(cells - size) / 2])
        )
    for row in starts[0].astype(int):
        for column in starts[1].astype(int):
            yield slice(row, row + sizes[0]), slice(column, column + sizes[1])


def radial_spectrum(values: Floats, steps_m: Floats) -> RadialSpectrum:
    """The radially averaged amplitude spectrum: the mean of ln |F(k)| in rings 2π/width apart.

    Blanks are filled, a plane is taken out, and a Hann taper is applied. The rings end short of the
    Nyquist wavenumber. `steps_m` is as in `cell_positions`.
    """
    filled = fill_blanks(values)
    taper = np.outer(*(np.sin(np.pi * (np.arange(n) + 0.5) / n) ** 2 for n in values.shape))
    rest = filled - polynomial_regional(filled, 1)
    amplitude = np.abs(fft.rfft2(taper * (rest - np.average(rest, weights=taper))))
    cells = np.hypot(*steps_m.T)
    width, radial = (
        float(np.min(cells * values.shape)),
        np.hypot(*wavenumbers(values.shape, steps_m)),
    )
    ring, last = (
        np.rint(radial * width / (2 * np.pi)).astype(int).ravel(),
        int(width / cells.max() / 2),
    )
    count = np.bincount(ring)[1:last]
    wavenumber, logarithm = (
        np.bincount(ring, layer.ravel())[1:last] / count
        for layer in (radial, np.log(amplitude + 1e-30))
    )
    # The logarithm of a Rayleigh amplitude has a variance of π²/24.
    return RadialSpectrum(
        wavenumber, logarithm, np.pi * np.sqrt(_ESTIMATES_A_SAMPLE / 24 / count), width
    )


def fit_layer(
    spectrum: RadialSpectrum, fractal: float = 0.0, shortest_m: float = 0.0
) -> MagneticLayer:
    """The depths (m) of a magnetic layer, by a weighted least-squares fit to its spectrum.

        ln |F| = c − k Zt + ln(1 − exp(−k (Zb − Zt))) − (β/2) ln k

    k is `blurred_wavenumber`, in rad/m. β is `fractal`: the exponent of the magnetisation's
    spectrum in plan, not in three dimensions. With β = 0 this is the random layer of
    Blakely (1995). It holds for a flat layer, magnetised alike from top to bottom, in a window
    `WIDTHS_A_DEPTH` times as wide as Zb is deep.

    The fit is over wavelengths down to `shortest_m`, or to where the spectrum nears its floor of
    noise.
    """
    used = slice(_rings_used(spectrum, shortest_m))
    k, weight = spectrum.blurred_wavenumber[used], 1 / spectrum.error[used]
    thickness = np.geomspace(0.02 / k[-1], spectrum.width_m, 400)
    shapes = np.log(-np.expm1(-np.outer(thickness, k))) - fractal / 2 * np.log(k)
    line, left = np.column_stack([np.ones(k.size), -k]), spectrum.log_amplitude[used] - shapes
    solutions = (weight * left) @ np.linalg.pinv(weight[:, None] * line).T
    misfit = np.sum((weight * (left - solutions @ line.T)) ** 2, axis=1)
    best, bottom = int(np.argmin(misfit)), solutions[:, 1] + thickness
    likely = misfit <= misfit[best] + 3.84 * max(misfit[best] / (k.size - 3), 1)
    return MagneticLayer(
        spectrum,
        shapes[best] + line @ solutions[best],
        float(solutions[best, 1]),
        math.inf if best == thickness.size - 1 else float(bottom[best]),
        (float(bottom[likely].min()), math.inf if likely[-1] else float(bottom[likely].max())),
    )


def _rings_used(spectrum: RadialSpectrum, shortest_m: float) -> int:
    amplitude = spectrum.log_amplitude
    if shortest_m:
        return max(int(np.sum(spectrum.wavenumber <= 2 * np.pi / shortest_m)), _FEWEST_RINGS)
    # A raster's shortest waves are the gridder's, and beyond a fall of e⁶ they are the taper's.
    floor = max(np.median(amplitude[-amplitude.size // 4 :]) + 1.5, amplitude.max() - 6)
    above = np.flatnonzero(amplitude[: amplitude.size // 2] > floor)
    return max(int(above[-1]) + 1 if above.size else amplitude.size // 2, _FEWEST_RINGS)
