"""The response of a 3D model at a site, as Invert MT in 3D stores it with its sites."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsExpression, QgsFeatureRequest, QgsVectorLayer

from ...algorithms.formats.stored.sounding_json import decode_sounding
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.inversion.mt_term import chosen_curve
from ...algorithms.geophysics.inversion.settings import Settings
from ...algorithms.geophysics.inversion.terms import FitCurve
from ...algorithms.geophysics.soundings.mt import MtSounding
from ...algorithms.gis.vectors import as_feature


@dataclass(frozen=True, eq=False)
class Response3d:
    """It has the site's distortion in it, as the data have."""

    sounding: MtSounding
    rms: float

    @classmethod
    def among(cls, layer: QgsVectorLayer | None, station_ids: list[str]) -> Response3d | None:
        for station_id in station_ids if layer is not None else ():
            wanted = QgsExpression.createFieldEqualityExpression("station_id", station_id)
            request = QgsFeatureRequest().setFilterExpression(wanted)
            for feature in map(as_feature, layer.getFeatures(request)):  # type: ignore[union-attr]
                stored = feature.text("response")
                if stored and isinstance(sounding := decode_sounding(stored), MtSounding):
                    return cls(sounding, feature.number("rms"))
        return None

    def over(self, curve: FitCurve, settings: Settings) -> Floats:
        """Its line through one of the site's MT curves, shifted as those data are drawn."""
        own = chosen_curve(self.sounding, settings)
        values = own.phase_deg if curve.is_phase else own.rho_a_ohmm / curve.factor[0]
        return np.column_stack([own.period_s, values])
