"""A model's quality, in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..earth import MU0
from ..soundings.dimensionality import first_departure
from ..soundings.mt import MtSounding
from ..soundings.station import Sounding, Station
from ..soundings.tem import TemSounding
from .fit import Departure, Fit, Verdict
from .model import SiteModel
from .mt_term import chosen_curve
from .settings import Settings

__all__ = ["FAIR_FIT", "GOOD_FIT", "describe", "why_unusable"]


# The largest RMS, as a multiple of the target, of a good and of a fair fit.
GOOD_FIT, FAIR_FIT = 1.25, 2.5


def describe(model: SiteModel, stations: Sequence[Station], settings: Settings) -> str:
    """The verdict on the fit, followed by whatever the reader should know."""
    return fit_of(model, stations, settings).words


def fit_of(model: SiteModel, stations: Sequence[Station], settings: Settings) -> Fit:
    """The verdict is on the RMS without outliers, as a multiple of the target."""
    misfit = model.rms_without_outliers / settings.target_rms
    limits = ((GOOD_FIT, Verdict.GOOD), (FAIR_FIT, Verdict.FAIR))
    used = np.concatenate([curve.used for curve in model.curves if not curve.is_phase])
    soundings = (s.sounding for s in stations if isinstance(s.sounding, MtSounding))
    return Fit(
        next((verdict for limit, verdict in limits if misfit <= limit), Verdict.POOR),
        sum(int(curve.outlier.sum()) for curve in model.curves),
        model.rms_without_outliers,
        int(used.sum()),
        used.size,
        model.shift_source,
        model.static_shift,
        tuple(one for mt in soundings for one in _departures(mt, model.static_shift)),
        model.equivalence.only_known if model.equivalence else (),
    )


def _departures(sounding: MtSounding, static_shift: float) -> list[Departure]:
    """Its depth is Bostick's, √(ρa T / 2π μ0)."""
    departure = first_departure(sounding)
    if departure is None:
        return []
    period, dimension = departure
    resistivity = sounding.curve().rho_a_ohmm[np.searchsorted(sounding.period_s, period)]
    depth = np.sqrt(resistivity / np.nan_to_num(static_shift, nan=1.0) * period / (2 * np.pi * MU0))
    return [Departure(dimension, period, float(depth))]


def why_unusable(sounding: Sounding, settings: Settings) -> str:
    """The main reason why a sounding's data cannot be used, in brackets."""
    if isinstance(sounding, MtSounding):
        curve = chosen_curve(sounding, settings)
        if np.all(np.isnan(curve.rho_a_ohmm)):
            return " (it has no impedance, or not the components asked for)"
        if np.mean((curve.phase_deg <= 0) | (curve.phase_deg >= 90)) > 0.5:
            return " (its phases lie outside 0 to 90°, which no layered earth gives)"
        return " (the rest are masked, empty, outside 0 to 90° in phase, or lost in noise)"
    if isinstance(sounding, TemSounding):
        return " (the rest are masked, inside the ramp, negative, or lost in noise)"
    return " (the rest are masked, empty, not above zero, or have an electrode at sea)"
