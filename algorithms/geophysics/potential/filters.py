"""Filters of magnetic and gravity rasters. Heights are up, and vertical derivatives are down.

Most multiply the spectrum by a response. k is the radial wavenumber in rad/m, and T is the field in
the raster's own unit. They hold for a field on a level surface above all its sources.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Complexes, Floats
from ..magnetics.directions import Direction
from ..mapping.trends import fit_trend
from .spectrum import Spectrum, cell_positions

__all__ = [
    "MOST_GAIN",
    "analytic_signal",
    "band_pass",
    "continue_downward",
    "continue_upward",
    "horizontal_gradient",
    "pole_gain",
    "polynomial_regional",
    "reduce_to_pole",
    "tilt_deg",
    "vertical_derivative",
]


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
    """The most that an exact reduction to the pole can amplify anything: 1/|sin If sin Im|."""
    sines = np.sin(np.radians([field.inclination_deg, magnetisation.inclination_deg]))
    return float(1 / max(abs(sines.prod()), 1e-9))


def reduce_to_pole(
    spectrum: Spectrum, field: Direction, magnetisation: Direction, most_gain: float = MOST_GAIN
) -> Floats:
    """Reduction to the pole: the anomaly with the field and the magnetisation straight down.

        response = conj(Θf Θm) / max(|Θf Θm|, 1/most_gain)²
        Θ = sin I + i cos I (k_east sin D + k_north cos D) / k

    I and D are the inclination and declination of the field (f) or the magnetisation (m), which
    must be the same for every source. The response is the exact 1/(Θf Θm) wherever that takes a
    gain below `most_gain`. Near the magnetic equator, features that strike north would take more;
    they keep the exact phase and are weakened. The spectrum's plane is put back unchanged. Baranov
    and Naudy (1964); in wavenumbers, Blakely (1995).
    """
    effect = _along(spectrum, field) * _along(spectrum, magnetisation)
    response = effect.conj() / np.maximum(np.abs(effect), 1 / most_gain) ** 2
    # The mean has no direction. It takes that of the longest waves, all round.
    response[0, 0] = np.mean([response[1, 0], response[0, 1], response[1, 1], response[-1, 1]]).real
    return spectrum.filtered(response) + spectrum.plane


def continue_upward(spectrum: Spectrum, height_m: float) -> Floats:
    """Upward continuation by a height h, with the response exp(−k h). Blakely (1995)."""
    return spectrum.filtered(np.exp(-spectrum.radial * height_m)) + spectrum.plane


def continue_downward(spectrum: Spectrum, depth_m: float, most_gain: float = MOST_GAIN) -> Floats:
    """Downward continuation by a depth d, damped so that noise does not swamp it.

        response = G / (1 + ((G − 1) / (K − 1))⁸),  G = exp(k d),  K ≈ 1.46 most_gain

    For long waves it is the exact G of Blakely (1995). The gain peaks near `most_gain`, and shorter
    waves fade. It holds only down to the shallowest source.
    """
    gain = np.exp(np.minimum(spectrum.radial * depth_m, 50))
    knee = most_gain * 8 / 7**0.875
    return spectrum.filtered(gain / (1 + ((gain - 1) / (knee - 1)) ** 8)) + spectrum.plane


def vertical_derivative(spectrum: Spectrum, order: int = 1) -> Floats:
    """∂ⁿT/∂zⁿ with z down, per metreⁿ. The response is kⁿ, which lifts noise. Blakely (1995)."""
    return spectrum.filtered(spectrum.radial**order)


def horizontal_gradient(spectrum: Spectrum) -> Floats:
    """The total horizontal derivative, sqrt((∂T/∂x)² + (∂T/∂y)²), per metre.

    It peaks over steep edges, in gravity or in a field reduced to the pole. Blakely and
    Simpson (1986).
    """
    return np.hypot(*spectrum.gradient()[:2])


def analytic_signal(spectrum: Spectrum) -> Floats:
    """The amplitude of the analytic signal, or total gradient, per metre.

    |A| = sqrt((∂T/∂x)² + (∂T/∂y)² + (∂T/∂z)²). Only over 2D sources is its shape free of the
    direction of magnetisation. Roest et al. (1992).
    """
    return np.linalg.norm(spectrum.gradient(), axis=0)


def tilt_deg(spectrum: Spectrum) -> Floats:
    """The tilt angle, or tilt derivative, from −90 to 90°.

    θ = arctan((∂T/∂z) / sqrt((∂T/∂x)² + (∂T/∂y)²)). In gravity or a field reduced to the pole, it
    is positive over a body of positive contrast and near 0 at its edge. It evens out strong and
    weak anomalies, and so shows noise where the field is flat. Miller and Singh (1994).
    """
    east, north, down = spectrum.gradient()
    return np.degrees(np.arctan2(down, np.hypot(east, north)))


def band_pass(spectrum: Spectrum, shortest_m: float = 0.0, longest_m: float = np.inf) -> Floats:
    """A Butterworth filter that passes half at each wavelength given.

    The response is L(shortest) (1 − L(longest)), where L(λ) = 1 / (1 + (k λ / 2π)⁸).
    """

    def longer_than(wavelength_m: float) -> Floats:
        return 1 / (1 + (spectrum.radial * wavelength_m / (2 * np.pi)) ** _BUTTERWORTH_ORDER)

    if np.isinf(longest_m):
        return spectrum.filtered(longer_than(shortest_m)) + spectrum.plane
    return spectrum.filtered(longer_than(shortest_m) * (1 - longer_than(longest_m)))


def polynomial_regional(values: Floats, order: int) -> Floats:
    """The regional field as a trend surface: the least-squares polynomial of that order."""
    cells, known = cell_positions(values.shape, np.eye(2)), np.isfinite(values)
    return fit_trend(cells[known], values[known], order)(cells.reshape(-1, 2)).reshape(values.shape)
