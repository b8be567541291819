"""Responses that are laid out as a survey's data, as soundings again."""

from __future__ import annotations

import numpy as np

from ..arrays import Complexes, Floats
from ..soundings.mt import MtSounding
from .data import SurveyData

__all__ = ["as_soundings"]


def as_soundings(
    data: SurveyData, values: Complexes, error: Floats, azimuth_deg: Floats
) -> list[MtSounding]:
    """One for each site. `azimuth_deg` (rows, 2) becomes the rotation of each."""
    return [
        MtSounding.from_arrays(
            data.period_s[rows],
            values[rows, :2],
            error[rows, :2],
            azimuth_deg[rows, 0],
            values[rows, 2],
            error[rows, 2],
            azimuth_deg[rows, 1],
        )
        for rows in (np.flatnonzero(data.site == site) for site in range(data.site_count))
    ]
