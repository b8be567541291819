from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import usual_spacing
from ...geophysics.mapping.glyphs import ellipse, heading
from ...geophysics.soundings.dimensionality import induction_arrows, phase_tensor
from ...geophysics.soundings.mt import MtSounding
from ...geophysics.soundings.station import Station
from ...gis import compat
from ...gis.styles.basics import split_by
from ...gis.styles.soundings import style_arrows, style_ellipses, style_strikes
from ...gis.vectors import Feature, Schema, line, polygon
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import stations_of
from ..job import Job
from ..outputs import write_layer

_WHICH = {"name": str, "station_id": str, "period_s": float, "measured_period_s": float}
_INVARIANTS = ("phi_max_deg", "phi_min_deg", "skew_deg", "strike_deg", "ellipticity")
_ELLIPSES = Schema("Polygon", {**_WHICH, **dict.fromkeys(_INVARIANTS, float), "dimension": int})
_STRIKES = Schema("LineString", {**_WHICH, "strike_deg": float})
_ARROWS = Schema("LineString", {**_WHICH, "length": float, "azimuth_deg": float})
_NEAREST_RATIO = 1.6


class MtDimensionality(Algorithm):
    """Maps phase tensors, strikes and induction arrows, to show where the ground is layered.

    A circle means a layered earth, and there a 1D model can be trusted. An ellipse means a 2D
    structure, whose strike is along or across it: the data cannot say which. A skew beyond 3°
    means 3D. None of these is changed by static shift. Arrows are the real part of the tipper
    and point towards conductors; one of length 1 is twice as long as an ellipse.

    Longer periods see deeper. Each layer holds all the periods and shows one; tick another in
    the legend. Each station's nearest measured period is used, if it is within a factor of 1.6.
    """

    ID, TITLE, GROUP = "mt_dimensionality", "MT dimensionality", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        return [
            p.stations(),
            p.words("PERIODS", "Periods (s)", "A list.", "0.01, 0.1, 1, 10, 100", optional=False),
            *p.advanced(
                p.number(
                    "SIZE",
                    "Length of an ellipse (m)",
                    "If empty, it suits the spacing of the stations.",
                )
            ),
            p.layer_output(
                "OUTPUT", "Phase tensors", "An ellipse a station and period.", compat.POLYGONS
            ),
            p.layer_output(
                "STRIKES", "Geoelectric strike", "A bar where the ground is 2D.", compat.LINES, True
            ),
            p.layer_output(
                "ARROWS", "Induction arrows", "Where there is a tipper.", compat.LINES, True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        stations, _, frame = stations_of(job)
        periods = job.numbers("PERIODS")
        if not periods or min(periods) <= 0:
            raise InputError("PERIODS must be a list of periods above zero, such as 0.1, 1, 10.")
        for station in stations:
            if station.method == "MT" and not station.is_placed:
                job.leave_out(f"{station.name} has no position.")
        stations = [station for station in stations if station.method == "MT" and station.is_placed]
        if not stations:
            raise InputError(
                "The layer has no MT station with a position. "
                "Import MT files, with POSITIONS if they have none."
            )
        places = np.array([(station.easting_m, station.northing_m) for station in stations])
        size, north = (
            job.number("SIZE", 0) or 0.6 * usual_spacing(places) or 500.0,
            frame.north_deg(places),
        )
        drawn: dict[str, list[Feature]] = {"OUTPUT": [], "STRIKES": [], "ARROWS": []}
        for index, station in enumerate(stations):
            job.progress(index / len(stations))
            symbols = list(_symbols(station, periods, size, north))
            if not symbols:
                job.leave_out(
                    f"{station.name} has no complete tensor or tipper near these periods."
                )
            for output, feature in symbols:
                drawn[output].append(feature)
        shown = sorted(
            {feature.number("period_s") for features in drawn.values() for feature in features}
        )
        if not shown:
            raise InputError("No station has data near these PERIODS. Choose others.")
        return {
            name: write_layer(
                job,
                name,
                schema,
                frame.crs,
                drawn[name],
                split_by(style, "period_s", shown, "s"),
                "MT dimensionality",
            )
            for name, schema, style in (
                ("ARROWS", _ARROWS, style_arrows),
                ("STRIKES", _STRIKES, style_strikes),
                ("OUTPUT", _ELLIPSES, style_ellipses),
            )
        }


def _symbols(
    station: Station, periods: Sequence[float], size_m: float, north_deg: float
) -> Iterator[tuple[str, Feature]]:
    sounding = station.sounding
    if not isinstance(sounding, MtSounding):
        return
    tensor, (length, azimuth) = phase_tensor(sounding), induction_arrows(sounding)
    centre = np.array([station.easting_m, station.northing_m])
    for period in periods:
        apart = np.where(sounding.masked, np.inf, np.abs(np.log(sounding.period_s / period)))
        at = int(np.argmin(apart))
        if apart[at] > np.log(_NEAREST_RATIO):
            continue
        which = dict(zip(_WHICH, (station.name, station.station_id, period, sounding.period_s[at])))
        if np.isfinite(tensor.skew_deg[at]):
            high, low, strike = (
                tensor.phi_max_deg[at],
                tensor.phi_min_deg[at],
                tensor.azimuth_deg[at],
            )
            values = dict(
                zip(_INVARIANTS, (high, low, tensor.skew_deg[at], strike, tensor.ellipticity[at]))
            )
            ring = ellipse(centre, size_m, size_m * max(abs(low) / high, 0.05), strike + north_deg)
            yield (
                "OUTPUT",
                Feature(polygon([ring]), {**which, **values, "dimension": tensor.dimension[at]}),
            )
            if tensor.dimension[at] == 2:
                bar = centre + np.outer([-0.5, 0.5], size_m * heading(strike + north_deg))
                yield "STRIKES", Feature(line(bar), {**which, "strike_deg": strike})
        if np.isfinite(length[at]):
            tip = centre + 2 * size_m * min(length[at], 1.5) * heading(azimuth[at] + north_deg)
            yield (
                "ARROWS",
                Feature(
                    line(np.array([centre, tip])),
                    {**which, "length": length[at], "azimuth_deg": azimuth[at]},
                ),
            )
