"""Any sounding beside the response of a layered earth, datum by datum."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from ..soundings.mt import MtSounding
from ..soundings.station import Sounding
from ..soundings.tem import TemSounding
from .mt import mt_response
from .tem import tem_response
from .ves import VesForward

__all__ = ["predict"]


def predict(sounding: Sounding, earth: LayeredEarth) -> dict[str, Floats]:
    """Columns of a table, masked data included: V/(A m²) for TEM, and Ωm for MT and VES."""
    if isinstance(sounding, TemSounding):
        channels = sounding.channels
        columns = {
            "time_s": np.concatenate([channel.time_s for channel in channels]),
            "frequency_hz": np.concatenate(
                [0 * c.time_s + c.waveform.frequency_hz for c in channels]
            ),
            "observed": np.concatenate([channel.voltage for channel in channels]),
            "error": np.concatenate([channel.error for channel in channels]),
            "predicted": tem_response(earth, channels),
        }
    elif isinstance(sounding, MtSounding):
        curve = sounding.curve()
        resistivity, phase = mt_response(earth, curve.period_s)
        columns = {
            "period_s": curve.period_s,
            "observed": curve.rho_a_ohmm,
            "error": np.where(
                curve.rho_a_relative_error > 0,
                curve.rho_a_relative_error * curve.rho_a_ohmm,
                np.nan,
            ),
            "predicted": resistivity,
            "phase_observed": curve.phase_deg,
            "phase_predicted": phase,
        }
    else:
        columns = {
            "ab2": sounding.ab2_m,
            "mn2": np.where(sounding.mn2_m > 0, sounding.mn2_m, np.nan),
            "observed": sounding.rho_a_ohmm,
            "error": sounding.error_ohmm,
            "predicted": VesForward(sounding.ab2_m, sounding.mn2_m)(earth).values,
        }
    return {**columns, "used": sounding.usable}
