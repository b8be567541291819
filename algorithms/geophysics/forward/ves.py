"""The apparent resistivity of a layered earth for a symmetric four-electrode array."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from .hankel import LARGEST_ARGUMENT, HankelGrid
from .recursion import LayerStack
from .response import Response

__all__ = ["VesForward", "coast_factor"]


_GRID = HankelGrid(step=0.2)
_SMALLEST_ARGUMENT = 1e-3


class VesForward:
    """The 1D forward model of a vertical electrical sounding (VES): Schlumberger or Wenner.

        ρa = (S² - P²)/(2P) ∫ dR ∫ T(λ) λ J1(λR) dλ,  with R from S - P to S + P

    S is AB/2 and P is MN/2, in m, and T is the resistivity transform, in Ωm. P = 0 gives the
    gradient limit, ρa = S² ∫ T(λ) λ J1(λS) dλ. It holds for direct current and point electrodes on
    level ground. Koefoed (1979); for the effect of a finite MN, Árnason (1984).
    """

    def __init__(self, ab2_m: Floats, mn2_m: Floats) -> None:
        mn2_m = np.maximum(mn2_m, 1e-5 * ab2_m)
        near, far = ab2_m - mn2_m, ab2_m + mn2_m
        rise = 1 - _GRID.exponents
        growth = np.expm1(np.outer(np.log1p(2 * mn2_m / near), rise))
        integral = np.exp(np.outer(np.log(near), rise)) * growth / rise
        self._wavenumber, self._weights = _GRID.weights(
            (near * far / (2 * mn2_m))[:, None] * integral,
            _SMALLEST_ARGUMENT / far.max(),
            LARGEST_ARGUMENT / near.min(),
        )
        # What is left out there is rounding, which a resistive top layer would magnify.
        self._weights = np.where(
            np.outer(near, self._wavenumber) < LARGEST_ARGUMENT, self._weights, 0
        )

    def __call__(self, earth: LayeredEarth) -> Response:
        """Apparent resistivity in Ωm."""
        resistivity = np.repeat(earth.resistivity_ohmm[:, None], self._wavenumber.size, axis=1)
        stack = LayerStack(resistivity, earth.thickness_m[:, None] * self._wavenumber)
        return Response(
            self._weights @ stack.surface,
            lambda: self._weights @ np.concatenate(stack.derivatives()).T,
        )


def coast_factor(ab2_m: Floats, mn2_m: Floats, distance_m: float, angle_deg: float) -> Floats:
    """What a straight coast multiplies apparent resistivity by; NaN with an electrode at sea.

    The sea is a perfectly conducting sheet on a uniform earth. Sommerfeld's solution for a
    half-plane then multiplies the potential between two points on land, R apart and d1 and d2
    from the shore, by (2/π) atan(2 √(d1 d2) / R). `distance_m` is from the array's centre to the
    shore, and `angle_deg` is between the array and the shore.
    """
    mn2_m = np.maximum(mn2_m, 1e-4 * ab2_m)
    inland = np.sin(np.radians(angle_deg))

    def potential(source: Floats, receiver: Floats) -> Floats:
        product = (distance_m + source * inland) * (distance_m + receiver * inland)
        apart = np.abs(source - receiver)
        return 2 / np.pi * np.arctan(2 * np.sqrt(np.abs(product)) / apart) / apart

    voltage = sum(potential(end, np.sign(end) * mn2_m) for end in (ab2_m, -ab2_m)) - sum(
        potential(end, -np.sign(end) * mn2_m) for end in (ab2_m, -ab2_m)
    )
    factor = voltage * (ab2_m**2 - mn2_m**2) / (4 * mn2_m)
    return np.where(ab2_m * abs(inland) < distance_m, factor, np.nan)
