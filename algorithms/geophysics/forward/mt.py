"""The plane-wave response of a layered earth."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..earth import MU0, LayeredEarth
from .recursion import LayerStack
from .response import Response

__all__ = ["MtForward", "mt_response"]


class MtForward:
    """The 1D magnetotelluric (MT) forward model, by Wait's recursion.

        Z = iωμ0 / Y,  ρa = |Z|² / (ωμ0),  φ = arg Z

    Z is in Ω and ω = 2π / T. Y is the stack's effective wavenumber, and k = √(iωμ0/ρ) a layer's. It
    holds for a plane wave, without displacement currents. Uniform ground gives its own resistivity
    and 45°. Cagniard (1953); Wait (1954).
    """

    def __init__(self, period_s: Floats) -> None:
        self._root = np.sqrt(2j * np.pi * MU0 / period_s)

    def __call__(self, earth: LayeredEarth) -> Response:
        """ln ρa (Ωm) at every period, followed by the phase (radians) at every period."""
        wavenumber = earth.resistivity_ohmm[:, None] ** -0.5 * self._root
        stack = LayerStack(wavenumber, wavenumber[:-1] * earth.thickness_m[:, None])
        root_resistivity = self._root / stack.surface
        logarithm = np.log(root_resistivity)
        values = np.concatenate([2 * logarithm.real, logarithm.imag + np.pi / 4])

        def jacobian() -> Floats:
            by_wavenumber, by_thickness = stack.derivatives()
            by_wavenumber[:-1] += by_thickness
            change = (np.concatenate([0.5 * by_wavenumber, -by_thickness]) / stack.surface).T
            return np.concatenate([2 * change.real, change.imag])

        return Response(values, jacobian)


def mt_response(earth: LayeredEarth, period_s: Floats) -> tuple[Floats, Floats]:
    """Apparent resistivity (Ωm) and phase (degrees) of a layered earth; see `MtForward`."""
    log_resistivity, phase = MtForward(period_s)(earth).values.reshape(2, -1)
    return np.exp(log_resistivity), np.degrees(phase)
