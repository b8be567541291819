"""The result of inverting one site."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from ..arrays import Floats
from ..earth import LayeredEarth
from .equivalence import Equivalence
from .fit import Fit
from .settings import Corrections
from .terms import FitCurve

__all__ = ["SiteModel"]


@dataclass(frozen=True, eq=False)
class SiteModel:
    """A layered model at a place. Unknown numbers are NaN; a site that failed has no earth.

    `kind` is "smooth", "blocky", "layered" or "imported". `shift_source` is "TEM", "VES",
    "given", "neighbours", or "none" for MT that was not corrected.
    """

    name: str
    earth: LayeredEarth | None
    kind: str = "imported"
    easting_m: float = math.nan
    northing_m: float = math.nan
    elevation_masl: float = math.nan
    doi_m: float = math.nan
    station_ids: tuple[str, ...] = ()
    station_names: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    status: str = ""
    rms: float = math.nan
    rms_without_outliers: float = math.nan
    static_shift: float = math.nan
    shift_source: str = ""
    # A row a layer: the lowest and highest resistivity at 95% confidence.
    resistivity_range_ohmm: Floats | None = None
    equivalence: Equivalence | None = None
    curves: tuple[FitCurve, ...] = ()
    # What was known about each station beyond its data.
    corrections: tuple[Corrections, ...] = ()

    @cached_property
    def fit(self) -> Fit:
        """What its `status` says."""
        return Fit.from_words(self.status)

    @property
    def is_placed(self) -> bool:
        return math.isfinite(self.easting_m) and math.isfinite(self.northing_m)
