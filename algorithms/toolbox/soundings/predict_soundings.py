from __future__ import annotations

from ...geophysics.earth import LayeredEarth
from ...geophysics.errors import InputError
from ...geophysics.forward.prediction import predict
from ...gis import compat
from ...gis.vectors import Feature, Schema
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import stations_of
from ..job import Job
from ..outputs import write_layer

_NUMBERS = (
    "time_s", "frequency_hz", "period_s", "ab2", "mn2", "observed", "predicted",
    "phase_observed", "phase_predicted",
)  # fmt: skip
_RESPONSES = Schema(
    "",
    {
        "station": str,
        "method": str,
        **dict.fromkeys(_NUMBERS, float),
        "used": bool,
        "error": float,
        "station_id": str,
    },
)


class PredictSoundings(Algorithm):
    """Computes what each station would measure over a layered earth that you give.

    The table has a row for every datum, beside what was observed. Values are V/(A m²) for TEM,
    and apparent resistivity in Ωm for VES and MT (the determinant). Each station's own loop,
    waveform, periods or electrode positions are used. The column "used" is false for data that
    an inversion masks.

    Use it to test an idea, or to see whether a planned survey could detect a target.
    """

    ID, TITLE, GROUP = "predict_soundings", "Predict soundings", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        return [
            p.stations(),
            p.words(
                "RESISTIVITIES",
                "Resistivities (Ωm)",
                "From the top down, such as 1000, 5, 100.",
                optional=False,
            ),
            p.words(
                "THICKNESSES",
                "Thicknesses (m)",
                "One fewer than the resistivities, such as 300, 400.",
            ),
            p.layer_output("OUTPUT", "Responses", "A row a datum.", compat.TABLES),
        ]

    def compute(self, job: Job) -> Outputs:
        try:
            earth = LayeredEarth.checked(job.numbers("RESISTIVITIES"), job.numbers("THICKNESSES"))
        except InputError as error:
            raise InputError(
                f"RESISTIVITIES and THICKNESSES do not make an earth: {error}"
            ) from None
        stations, _, frame = stations_of(job)
        rows = []
        for index, station in enumerate(stations):
            job.progress(index / len(stations))
            names = {
                "station": station.name,
                "method": station.method,
                "station_id": station.station_id,
            }
            columns = predict(station.sounding, earth)
            rows += [
                Feature(None, {**names, **dict(zip(columns, row))})
                for row in zip(*columns.values())
            ]
        return {
            "OUTPUT": write_layer(job, "OUTPUT", _RESPONSES, frame.crs, rows, None, "Soundings")
        }
