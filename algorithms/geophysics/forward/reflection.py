"""The TE reflection coefficient of a layered earth, which is where TEM spends its time.

It is the recursion of `recursion.py` with y = u = √(λ² + s μ0 σ) and a = u h, arranged for
thousands of samples: each layer is computed only for the short wavenumbers and slow nodes
whose field still reaches it.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Complexes, Floats
from ..earth import MU0, LayeredEarth
from .recursion import complex_tanh

# A layer is out of sight once the field has fallen by exp(-this) on its way down.
_ATTENUATION = 8.0


class Reflection:
    """r = (λ - Y)/(λ + Y) for rising wavenumbers λ (rows) and Laplace nodes s (columns)."""

    def __init__(self, earth: LayeredEarth, wavenumber: Floats, nodes: Complexes) -> None:
        self._earth, self._wavenumber, self._nodes = earth, wavenumber[:, None], nodes
        self._induction = MU0 / earth.resistivity_ohmm
        rows, columns = self._reach()
        squared = self._wavenumber**2
        # For each layer: u; and where the next layer is in sight, tanh(uh), Y below / u, 1 + both.
        self._layers: list[tuple[Complexes, Complexes, Complexes, Complexes]] = []
        value = np.empty((0, 0), dtype=complex)
        for layer in reversed(range(self._induction.size)):
            induced = self._induction[layer] * nodes[: columns[layer]]
            own = _root(squared[: rows[layer]] + induced.real, induced.imag)
            seen = own[: value.shape[0], : value.shape[1]]
            tanh = complex_tanh(seen, earth.thickness_m[layer] if value.size else 0.0)
            ratio = value / seen
            scale = 1 / (1 + ratio * tanh)
            self._layers.append((own, tanh, ratio, scale))
            value = own.copy()
            value[: seen.shape[0], : seen.shape[1]] *= (ratio + tanh) * scale
        self._layers.reverse()
        self._surface = value
        self.coefficient = (self._wavenumber - value) / (self._wavenumber + value)

    def weighted_derivatives(self, weights: Floats) -> Complexes:
        """Derivatives of `(weights @ coefficient).ravel()`, a column for each ln ρ and ln h."""
        count = self._induction.size
        result = np.zeros((2 * count - 1, len(weights), self._nodes.size), dtype=complex)
        reach = -2 * self._wavenumber / (self._wavenumber + self._surface) ** 2  # ∂r / ∂Y_i
        for layer, (own, tanh, ratio, scale) in enumerate(self._layers):
            by_own = reach
            if tanh.size:
                rows, columns = tanh.shape
                arriving = reach[:rows, :columns] * scale
                reach = arriving * scale * (1 - tanh * tanh)
                seen = own[:rows, :columns]
                by_thickness = reach * (1 - ratio * ratio) * seen * self._earth.thickness_m[layer]
                by_own[:rows, :columns] = arriving * (ratio + tanh) - reach * ratio + by_thickness
                result[count + layer, :, :columns] = weights[:, :rows] @ (by_thickness * seen)
            rows, columns = own.shape
            result[layer, :, :columns] = (weights[:, :rows] @ (by_own / own)) * (
                -0.5 * self._induction[layer] * self._nodes[:columns]
            )
        return result.reshape(2 * count - 1, -1).T

    def _reach(self) -> tuple[list[int], list[int]]:
        """How many wavenumbers and nodes reach the top of each layer; always at least one."""
        earth = self._earth
        path = np.cumsum(earth.thickness_m * np.sqrt(self._induction[:-1]))
        rows = np.searchsorted(self._wavenumber[:, 0], _ATTENUATION / earth.top_m[1:])
        columns = np.searchsorted(np.sqrt(self._nodes).real, _ATTENUATION / path)
        return (
            [self._wavenumber.size, *np.maximum(rows, 1).tolist()],
            [self._nodes.size, *np.maximum(columns, 1).tolist()],
        )


def _root(real: Floats, imaginary: Floats) -> Complexes:
    """√(real + i imaginary) in the upper half-plane.

    numpy vectorises real functions but not complex ones, so this is several times faster.
    """
    root = np.empty(real.shape, dtype=complex)
    root.real = part = np.sqrt(0.5 * (np.sqrt(real * real + imaginary * imaginary) + real))
    root.imag = 0.5 * imaginary / part
    return root
