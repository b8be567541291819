"""VES data as the inversion sees them: ln apparent resistivity, with a factor a segment."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..despiking import despiked
from ..earth import LayeredEarth
from ..forward.response import Response
from ..forward.ves import VesForward, coast_factor
from ..soundings.ves import VesSounding
from .settings import Corrections, Settings
from .terms import FitCurve, Term, spread

__all__ = ["coast_correction", "segments", "ves_term"]


# A segment that overlaps no other needs this many readings to show its own offset.
_READINGS_WITHOUT_OVERLAP = 3


def coast_correction(sounding: VesSounding, corrections: Corrections) -> Floats:
    """The sea's factor on each reading: 1 far from any coast, NaN with an electrode at sea."""
    if math.isnan(corrections.coast_distance_m):
        return np.ones(sounding.size)
    return coast_factor(
        sounding.ab2_m, sounding.mn2_m, corrections.coast_distance_m, corrections.coast_angle_deg
    )


def ves_term(sounding: VesSounding, settings: Settings, coast: Floats) -> Term:
    """ln ρa, rid of the `coast` factor, with a multiplier f in ln ρa = ln ρa(earth) + ln f.

    Ground near M and N shifts each segment of the curve by a constant. The longest MN has f = 1.
    The converging shifts that come of a finite MN are in the forward model, and need no factor.
    Hersir and Björnsson (1991).
    """
    used = sounding.usable & np.isfinite(coast)
    ab2, mn2 = sounding.ab2_m[used], sounding.mn2_m[used]
    resistivity = (sounding.rho_a_ohmm / coast)[used]
    error = np.fmax(sounding.error_ohmm, settings.ves_floor * np.abs(sounding.rho_a_ohmm))
    forward = VesForward(sounding.ab2_m, sounding.mn2_m)
    segment = segments(ab2, mn2) if settings.solve_ves_segments else np.zeros(ab2.size, dtype=int)
    columns = (segment[:, None] == np.arange(1, segment.max() + 1)).astype(float)

    def predict(earth: LayeredEarth) -> Response:
        response = forward(earth)
        values = np.maximum(response.values[used], 1e-6)
        return Response(np.log(values), lambda: response.jacobian()[used] / values[:, None])

    def curves(earth: LayeredEarth, log_factors: Floats, outlier: Flags) -> list[FitCurve]:
        nearest = np.abs(sounding.mn2_m[:, None] - mn2).argmin(axis=1)
        factor = np.nan_to_num(coast, nan=1.0) * np.exp(columns @ log_factors)[nearest]
        return [
            FitCurve(
                "VES", "VES", False, sounding.ab2_m, sounding.rho_a_ohmm, error,
                factor, forward(earth).values, used, spread(outlier, used),
            )
        ]  # fmt: skip

    order = np.argsort(ab2)
    return Term(
        "VES",
        np.log(resistivity),
        error[used] / sounding.rho_a_ohmm[used],
        predict,
        columns,
        0.4 * ab2[order],
        despiked(resistivity[order]),
        (0.3 * ab2.min(), 0.8 * ab2.max()),
        curves,
    )


def segments(ab2_m: Floats, mn2_m: Floats) -> Indices:
    """The segment of each reading, counted from 0 at the longest MN.

    An MN whose offset the data cannot show shares the factor of the next longer one. So a Wenner
    sounding, where MN changes at every reading, is a single segment.
    """
    segment = np.zeros(ab2_m.size, dtype=int)
    lengths = np.unique(mn2_m)[::-1]
    for longer, shorter in zip(lengths, lengths[1:]):
        before, own = ab2_m[mn2_m == longer], ab2_m[mn2_m == shorter]
        overlaps = own.max() >= 0.99 * before.min() and own.size + before.size > 2
        if overlaps or min(own.size, before.size) >= _READINGS_WITHOUT_OVERLAP:
            segment[mn2_m <= shorter] += 1
    return segment
