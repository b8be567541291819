"""Filters of magnetic and gravity rasters. Heights are up, and vertical derivatives are down."""

from __future__ import annotations

import numpy as np

from ..arrays import Complexes, Floats
from ..magnetics.directions import Direction
from ..mapping.trends import fit_trend
from .spectrum import Spectrum, cell_positions

MOST_GAIN = 10.0
_BUTTERWORTH_ORDER = 8


def _along(spectrum: Spectrum, direction: Direction) -> Complexes:
    """The derivative along a direction, over the vertical one."""
    inclination, declination = np.radians([direction.inclination_deg, direction.declination_deg])
    level = spectrum.east * np.sin(declination) + spectrum.north * np.cos(declination)
    return np.sin(inclination) + 1j * np.cos(inclination) * level / np.maximum(
        spectrum.radial, 1e-30
    )


def pole_gain(field: Direction, magnetisation: Direction) -> float:
    """The most that an exact reduction to the pole can amplify anything."""
    sines = np.sin(np.radians([field.inclination_deg, magnetisation.inclination_deg]))
    return float(1 / max(abs(sines.prod()), 1e-9))


def reduce_to_pole(
    spectrum: Spectrum, field: Direction, magnetisation: Direction, most_gain: float = MOST_GAIN
) -> Floats:
    """The anomaly as it would be with the field and the magnetisation both straight down.

    It is exact wherever that takes a gain below `most_gain`. Near the magnetic equator, features
    that strike north would take more; they keep the exact phase and are weakened.
    """
    effect = _along(spectrum, field) * _along(spectrum, magnetisation)
    response = effect.conj() / np.maximum(np.abs(effect), 1 / most_gain) ** 2
    # The mean has no direction. It takes that of the longest waves, all round.
    response[0, 0] = np.mean([response[1, 0], response[0, 1], response[1, 1], response[-1, 1]]).real
    return spectrum.filtered(response) + spectrum.plane


def continue_upward(spectrum: Spectrum, height_m: float) -> Floats:
    return spectrum.filtered(np.exp(-spectrum.radial * height_m)) + spectrum.plane


def continue_downward(spectrum: Spectrum, depth_m: float, most_gain: float = MOST_GAIN) -> Floats:
    """Exact for long waves. The gain peaks at `most_gain`, and shorter waves fade."""
    gain = np.exp(np.minimum(spectrum.radial * depth_m, 50))
    knee = most_gain * 8 / 7**0.875
    return spectrum.filtered(gain / (1 + ((gain - 1) / (knee - 1)) ** 8)) + spectrum.plane


def vertical_derivative(spectrum: Spectrum, order: int = 1) -> Floats:
    return spectrum.filtered(spectrum.radial**order)


def horizontal_gradient(spectrum: Spectrum) -> Floats:
    return np.hypot(*spectrum.gradient()[:2])


def analytic_signal(spectrum: Spectrum) -> Floats:
    return np.linalg.norm(spectrum.gradient(), axis=0)


def tilt_deg(spectrum: Spectrum) -> Floats:
    east, north, down = spectrum.gradient()
    return np.degrees(np.arctan2(down, np.hypot(east, north)))


def band_pass(spectrum: Spectrum, shortest_m: float = 0.0, longest_m: float = np.inf) -> Floats:
    """A Butterworth filter that passes half at each wavelength given."""

    def longer_than(wavelength_m: float) -> Floats:
        return 1 / (1 + (spectrum.radial * wavelength_m / (2 * np.pi)) ** _BUTTERWORTH_ORDER)

    if np.isinf(longest_m):
        return spectrum.filtered(longer_than(shortest_m)) + spectrum.plane
    return spectrum.filtered(longer_than(shortest_m) * (1 - longer_than(longest_m)))


def polynomial_regional(values: Floats, order: int) -> Floats:
    cells, known = cell_positions(values.shape, np.eye(2)), np.isfinite(values)
    return fit_trend(cells[known], values[known], order)(cells.reshape(-1, 2)).reshape(values.shape)
