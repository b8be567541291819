"""The recursion through a stack of layers that MT and VES share.

From the half-space up, Y_i = y_i (Y_i+1 + y_i t_i) / (y_i + Y_i+1 t_i) with t_i = tanh(a_i).
For MT, y is the layer's wavenumber k and a = k h. For VES, y is its resistivity and a = λ h.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas

from ..arrays import Complexes, Floats

__all__ = ["LayerStack", "complex_tanh"]


class LayerStack:
    """Wait's recursion for MT, which for VES is Pekeris's for the resistivity transform.

        Y_i = y_i (Y_i+1 + y_i tanh a_i) / (y_i + Y_i+1 tanh a_i),  Y = y in the half-space

    `intrinsic` is y (layers, samples) and `argument` is a (layers - 1, samples). `surface` is Y at
    the top, in the unit of y. Wait (1954); Koefoed (1979).
    """

    def __init__(self, intrinsic: Complexes, argument: Complexes) -> None:
        self._intrinsic, self._argument = intrinsic, argument
        self._tanh = complex_tanh(argument) if np.iscomplexobj(argument) else np.tanh(argument)
        # With Y = N / D each layer is linear: N_i = N + y t D and D_i = D + (t / y) N. That is a
        # banded triangular system, which LAPACK runs far faster than a Python loop would.
        layers, samples = intrinsic.shape
        band = np.zeros((samples, layers, 2, 4), dtype=self._tanh.dtype)
        band[:, 1:, :, 1] = -1
        negative = -self._tanh
        np.multiply(negative, intrinsic[:-1], out=band[:, 1:, 1, 0].T)
        np.divide(negative, intrinsic[:-1], out=band[:, 1:, 0, 2].T)
        bottom = np.zeros((samples, layers, 2), dtype=band.dtype)
        bottom[:, -1, 0], bottom[:, -1, 1] = intrinsic[-1], 1
        solve = blas.get_blas_funcs("tbsv", (band,))
        solved = solve(3, band.reshape(-1, 4).T, bottom.ravel(), diag=1).reshape(bottom.shape)
        self._values = (solved[..., 0] / solved[..., 1]).T
        self.surface = self._values[0]

    def derivatives(self) -> tuple[Complexes, Complexes]:
        """Derivatives of the surface value with respect to each ln y and each ln a."""
        values = self._values
        own, beneath = self._intrinsic[:-1], values[1:]
        ratio = beneath / own
        passed = (1 - self._tanh**2) / (1 + ratio * self._tanh) ** 2  # ∂Y_i / ∂Y_i+1
        reach = np.cumprod(passed, axis=0)  # ∂Y_0 / ∂Y_i+1
        # Y_i is homogeneous in y_i and Y_i+1, which gives its derivative in y_i for free.
        seen = np.concatenate([values[:1], reach * beneath])
        by_intrinsic = seen.copy()
        by_intrinsic[:-1] -= seen[1:]
        return by_intrinsic, reach * (own - beneath * ratio) * self._argument


def complex_tanh(values: Complexes, scale: Floats | float = 1.0) -> Complexes:
    """tanh(scale × values), from the real functions that numpy vectorises."""
    hyperbolic, circular = np.tanh(values.real * scale), np.tan(values.imag * scale)
    product = hyperbolic * circular
    common = 1 / (1 + product * product)
    result = np.empty(values.shape, dtype=complex)
    result.real = (hyperbolic + circular * product) * common
    result.imag = (circular - hyperbolic * product) * common
    return result
