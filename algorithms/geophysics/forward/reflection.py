"""The TE reflection coefficient of a layered earth, which is where TEM spends its time.

It is the recursion of `recursion.py` with y = u = √(λ² + s μ0 σ) and a = u h, arranged for
thousands of samples: what does not depend on the layer below is computed for all layers at once.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Complexes, Floats
from ..earth import MU0, LayeredEarth
from .recursion import complex_tanh

__all__ = ["Reflection"]


class Reflection:
    """r = (λ - Y)/(λ + Y) for rising wavenumbers λ (rows) and Laplace nodes s (columns).

    This is the TE reflection coefficient, with λ in 1/m and s in 1/s. Y comes from Wait's recursion
    on u = √(λ² + s μ0 / ρ). It is quasi-static: there are no displacement currents, and ρ does not
    depend on frequency. Ward and Hohmann (1988).
    """

    def __init__(self, earth: LayeredEarth, wavenumber: Floats, nodes: Complexes) -> None:
        self._wavenumber = wavenumber = wavenumber[:, None]
        self._thickness = earth.thickness_m[:, None, None]
        self._induced = induced = (MU0 / earth.resistivity_ohmm)[:, None, None] * nodes
        self._own = own = _root(wavenumber**2 + induced.real, induced.imag)
        self._inverse = own.conj()  # quicker than a complex division
        self._inverse *= 1 / (own.real**2 + own.imag**2)
        self._tanh = complex_tanh(own[:-1], self._thickness)
        # Y_i = (Y_i+1 + u t) × scale, with scale = 1 / (1 + Y_i+1 t / u).
        added, self._scale = self._tanh * own[:-1], self._tanh * self._inverse[:-1]
        self._values = np.empty_like(own)
        self._values[-1] = value = own[-1]
        for layer in reversed(range(len(added))):
            scale = self._scale[layer]
            scale *= value
            scale += 1
            np.reciprocal(scale, out=scale)
            value = np.multiply(value + added[layer], scale, out=self._values[layer])
        self.coefficient = (wavenumber - value) / (wavenumber + value)

    def weighted_derivatives(self, weights: Floats) -> Complexes:
        """Derivatives of `(weights @ coefficient).ravel()`, a column for each ln ρ and ln h."""
        values, own, inverse = self._values, self._own[:-1], self._inverse
        reach = np.empty_like(values)  # ∂r / ∂Y_i
        reach[0] = -2 * self._wavenumber / (self._wavenumber + values[0]) ** 2
        below = np.subtract(1, self._tanh * self._tanh, out=reach[1:])
        below *= self._scale * self._scale
        for layer in range(1, len(reach)):
            reach[layer] *= reach[layer - 1]
        by_thickness = own - values[1:] * values[1:] * inverse[:-1]
        by_thickness *= below
        by_thickness *= own
        by_thickness *= self._thickness
        # Y_i is homogeneous in u and Y_i+1, which gives its derivative in ln u for free.
        by_own = reach * values
        by_own[:-1] += by_thickness - by_own[1:]
        by_own *= inverse
        by_own *= inverse
        rows = [(weights @ by_own) * (-0.5 * self._induced), weights @ by_thickness]
        return np.concatenate(rows).reshape(2 * len(values) - 1, -1).T


def _root(real: Floats, imaginary: Floats) -> Complexes:
    """√(real + i imaginary) in the upper half-plane.

    numpy vectorises real functions but not complex ones, so this is several times faster.
    """
    root = np.empty(real.shape, dtype=complex)
    root.real = part = np.sqrt(0.5 * (np.sqrt(real * real + imaginary * imaginary) + real))
    root.imag = 0.5 * imaginary / part
    return root
