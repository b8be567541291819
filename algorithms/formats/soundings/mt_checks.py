"""What every MT reader does once it has its arrays."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Complexes
from ...geophysics.soundings.mt import MtSounding
from ..source import Source

__all__ = ["FIELD_UNITS_PER_OHM", "checked", "in_first_quadrant"]


FIELD_UNITS_PER_OHM = 1e4 / (4 * np.pi)  # from E/H in ohms to E/B in (mV/km)/nT


def in_first_quadrant(impedance: Complexes) -> Complexes:
    """A yx curve with its sign turned, unless its writer has folded the phase there already."""
    return impedance if np.sum(impedance.real > 0) >= np.sum(impedance.real < 0) else -impedance


def checked(sounding: MtSounding, source: Source) -> MtSounding:
    """Zeros become missing data, and the opposite sign convention is turned round."""
    impedance, tipper = sounding.impedance.copy(), sounding.tipper.copy()
    # The diagonal is rightly zero over a layered earth; the other two never are.
    empty = impedance == 0
    empty[:, 0, 0] = empty[:, 1, 1] = empty.all(axis=(1, 2))
    impedance[empty] = np.nan
    tipper[np.all(tipper == 0, axis=1)] = np.nan
    if np.all(np.isnan(impedance)) and np.all(np.isnan(tipper)):
        raise source.error(None, "every impedance is zero or empty, and there is no tipper")
    sounding = replace(sounding, impedance=impedance, tipper=tipper)
    curve = sounding.curve()
    known = np.isfinite(curve.phase_deg)
    if not known.any():
        source.warn(None, "it has no complete impedance, so there is no determinant to invert")
        return sounding
    typical = float(np.median(curve.rho_a_ohmm[known]))
    if not 0.02 < typical < 1e5:
        source.warn(None, f"its apparent resistivity is about {typical:.1g} Ωm; check its units")
    if np.mean(curve.phase_deg[known] < 0) > 0.8:
        source.warn(None, "its phases are negative, so it is read as exp(-iωt) and conjugated")
        return replace(sounding, impedance=impedance.conj(), tipper=tipper.conj())
    return sounding
