"""Quadrature weights for ∫ f(λ) λ J1(λR) dλ, summed over any mixture of radii R.

Every loop and electrode array is such a mixture. On a grid even in ln λ the integral is a
convolution, so its weights follow from the Mellin transform of J1,

    ∫ λ^(z-1) J1(λR) dλ = R^-z 2^(z-1) Γ((1+z)/2) / Γ((3-z)/2),

cut off smoothly at the grid's Nyquist wavenumber. A whole geometry then costs one row of
weights, and needs no table of filter coefficients.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import erfc, loggamma

from ..arrays import Complexes, Floats

__all__ = ["LARGEST_ARGUMENT", "HankelGrid"]


# Beyond this λR the weights have died away.
LARGEST_ARGUMENT = 2000.0
# The weights repeat in ln λR with period 2π / _FREQUENCY_STEP, far beyond any grid.
_FREQUENCY_STEP = 0.16
_TAPER = 2.4


class HankelGrid:
    """A digital linear filter for the Hankel transform of order 1.

        ∫ f(λ) λ J1(λR) dλ ≈ Σ w_n f(λ_n),  λ_n = exp(n step) for whole n

    λ is in 1/m and R in m. It holds for a kernel f that is smooth in ln λ on the scale of `step`.
    """

    def __init__(self, step: float) -> None:
        self.step = step
        nyquist = np.pi / step
        frequency = np.arange(0.0, nyquist + 6 * _TAPER, _FREQUENCY_STEP)
        # Re z = 0.75 keeps rounding small at both ends of the grid. The window is continued off
        # the real axis, so that the choice changes nothing else.
        self.exponents = z = 0.75 - 1j * frequency
        shifted = 1j * (z - 2)
        window = (erfc((shifted - nyquist) / _TAPER) - erfc((shifted + nyquist) / _TAPER)) / 2
        mellin = np.exp((z - 1) * np.log(2) + loggamma((1 + z) / 2) - loggamma((3 - z) / 2))
        self._spectrum = mellin * window * step * _FREQUENCY_STEP / np.pi
        self._spectrum[0] /= 2

    def weights(self, moments: Complexes, lowest: float, highest: float) -> tuple[Floats, Floats]:
        """Wavenumbers (1/m) that span a range, and their weights.

        `moments[..., k]` is the mixture's Σ c R^-z at `exponents[k]`.
        """
        first = int(np.floor(np.log(lowest) / self.step))
        last = int(np.ceil(np.log(highest) / self.step))
        wavenumber = np.exp(np.arange(first, last + 1) * self.step)
        return wavenumber, (moments @ self._synthesis(first, last)).real

    @cache  # noqa: B019  the grids live as long as the module
    def _synthesis(self, first: int, last: int) -> Complexes:
        log_wavenumber = np.arange(first, last + 1) * self.step
        return self._spectrum[:, None] * np.exp(np.outer(2 - self.exponents, log_wavenumber))
