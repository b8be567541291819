"""The plane-wave response of a layered earth."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..earth import MU0, LayeredEarth
from .recursion import LayerStack
from .response import Response


class MtForward:
    """Z = iωμ0 / Y, where Y is the stack's effective wavenumber and k = √(iωμ0/ρ) a layer's."""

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
    """Apparent resistivity (Ωm) and phase (degrees)."""
    log_resistivity, phase = MtForward(period_s)(earth).values.reshape(2, -1)
    return np.exp(log_resistivity), np.degrees(phase)
