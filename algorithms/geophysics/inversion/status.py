"""A model's quality, in words."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..earth import MU0
from ..soundings.dimensionality import first_departure
from ..soundings.mt import MtSounding
from ..soundings.station import Sounding, Station
from ..soundings.tem import TemSounding
from .model import SiteModel
from .mt_term import chosen_curve
from .settings import Settings

# The largest RMS, as a multiple of the target, of a good and of a fair fit.
GOOD_FIT, FAIR_FIT = 1.25, 2.5


def describe(model: SiteModel, stations: Sequence[Station], settings: Settings) -> str:
    """The verdict on the fit, followed by whatever the reader should know."""
    misfit = model.rms_without_outliers / settings.target_rms
    if misfit <= GOOD_FIT:
        notes = ["Good fit"]
    elif misfit <= FAIR_FIT:
        notes = ["Fair fit"]
    else:
        notes = ["Poor fit: no layered earth explains these data within their errors"]
    wild = sum(int(curve.outlier.sum()) for curve in model.curves)
    if wild:
        notes.append(
            f"{wild} outlier{'s' * (wild > 1)} given little weight "
            f"(RMS {model.rms_without_outliers:.2g} without)"
        )
    used = np.concatenate([curve.used for curve in model.curves if not curve.is_phase])
    if used.mean() < 0.6:
        notes.append(f"only {used.sum()} of {used.size} data are usable")
    if model.shift_source == "none":
        notes.append("static shift not corrected")
    elif model.shift_source == "neighbours":
        notes.append("static shift estimated from neighbours, not measured")
    elif math.isfinite(model.static_shift) and not 0.2 < model.static_shift < 5:
        notes.append("extreme static shift")
    for station in stations:
        if isinstance(station.sounding, MtSounding):
            notes += _dimensionality(station.sounding, model.static_shift)
    if model.equivalence:
        notes += [
            f"only the {known} of layer {layer} is known"
            for layer, known in enumerate(model.equivalence.only_known, start=1)
            if known
        ]
    return "; ".join(notes)


def _dimensionality(sounding: MtSounding, static_shift: float) -> list[str]:
    departure = first_departure(sounding)
    if departure is None:
        return []
    period, dimension = departure
    resistivity = sounding.curve().rho_a_ohmm[np.searchsorted(sounding.period_s, period)]
    depth = np.sqrt(resistivity / np.nan_to_num(static_shift, nan=1.0) * period / (2 * np.pi * MU0))
    return [
        f"{dimension}D from {float(f'{period:.2g}'):g} s: a layered earth is a poor assumption "
        f"below about {float(f'{depth:.2g}'):,.0f} m"
    ]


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
