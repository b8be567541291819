"""Picks, stations and a layered model as the files give them; and hypocentres as a layer."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...formats.earthquakes.picks import PICK_FILES
from ...formats.earthquakes.record import PickedEvent, Seismometer
from ...formats.names import matches
from ...formats.positions import Place
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.progress import Progress, watched
from ...geophysics.seismicity.location import Arrivals, Hypocentre, SpeedRatio, locate, speed_ratio
from ...geophysics.seismicity.rays import VelocityModel
from ...geophysics.wording import listing
from ...gis.frames import Frame, wgs84
from ...gis.reading_layer import time_texts
from ...gis.styles.earthquakes import style_epicentres
from ...gis.vectors import Feature, Schema, point
from .. import parameters as p
from ..importing import date_order_parameter, importer_parameters, placed, read_files
from ..job import Job
from ..listed_positions import listed_places, positions_parameter
from ..outputs import write_layer

_HYPOCENTRES = Schema(
    "Point",
    {
        **dict.fromkeys(("name", "kind", "time"), str),
        **dict.fromkeys(
            (
                "magnitude",
                "depth_m",
                "level_error_m",
                "depth_error_m",
                "rms_s",
                "gap_deg",
                "nearest_m",
            ),
            float,
        ),
        "picks": int,
        "moved_m": float,
        "status": str,
    },
)
# Picks that are earlier than this are seconds of a record, and not times of day.
_LONGEST_RECORD_S = 1000.0
_USUAL_RATIO = math.sqrt(3)


def pick_parameters() -> list[p.Definition]:
    return [
        *importer_parameters("The picks, the stations and the velocity model."),
        positions_parameter(),
        p.words(
            "VELOCITIES",
            "P velocities (km/s)",
            "From the top down, such as 3.5, 5, 6.5. In place of a model in the files.",
        ),
        p.words(
            "TOPS",
            "Tops of the layers (m below sea level)",
            "Of all but the first, such as 1000, 3000.",
        ),
        *p.advanced(
            p.number(
                "VP_VS",
                "Vp/Vs",
                "If empty, the model's S velocities, or else the ratio that the picks give.",
                None,
                1.1,
                5,
            ),
            p.number(
                "PICK_ERROR",
                "Error of the best P picks (s)",
                "Each lower class doubles it, and S has one and a half times as much.",
                0.03,
                1e-5,
                10,
            ),
        ),
        date_order_parameter(),
    ]


@dataclass(frozen=True, eq=False)
class Picked:
    """`arrivals` are those of the `events`. `names` are the stations', by their numbers."""

    frame: Frame
    events: list[PickedEvent]
    arrivals: list[Arrivals]
    names: dict[int, str]
    model: VelocityModel
    ratio: SpeedRatio | None

    @classmethod
    def of(cls, job: Job) -> Picked:
        parts = read_files(job, PICK_FILES, "picks, stations or velocities").items
        events = [part for part in parts if isinstance(part, PickedEvent)]
        if not events:
            raise InputError(f"The files hold no picks. {PICK_FILES.expected}")
        frame, stations = _stations(job, events, [o for o in parts if isinstance(o, Seismometer)])
        arrivals = [_arrivals(event, stations, job.number("PICK_ERROR")) for event in events]
        ratio = speed_ratio(arrivals)
        model = _model(job, [part for part in parts if isinstance(part, VelocityModel)], ratio)
        names = {int(row[0]): name for name, row in stations.items()}
        return cls(frame, events, arrivals, names, model, ratio)

    def located(self, job: Job, progress: Progress) -> list[Hypocentre | str]:
        """Each event's hypocentre, or why it has none."""
        found: list[Hypocentre | str] = []
        for event, picks in zip(watched(self.events, progress), self.arrivals):
            try:
                found.append(locate(picks, self.model))
            except InputError as error:
                job.leave_out(f"Event {event.name}: {error}.")
                found.append(str(error))
        return found

    def features(self, hypocentres: Sequence[Hypocentre | str]) -> list[Feature]:
        features = []
        for event, picks, found in zip(self.events, self.arrivals, hypocentres):
            values = {
                "name": event.name,
                "kind": "earthquake",
                "magnitude": event.magnitude,
                "picks": picks.time_s.size,
            }
            if isinstance(found, str):
                features.append(Feature(None, {**values, "status": f"not located: {found}"}))
                continue
            wild = [
                f"{'PS'[int(picks.is_s[row])]} at {self.names[picks.station[row]]}"
                for row in found.wild_picks
            ]
            features.append(_feature(found, event, self.frame, values, wild))
        return features


def write_hypocentres(job: Job, name: str, frame: Frame, features: Sequence[Feature]) -> str | None:
    sizes = (np.array([f.number(field) for f in features]) for field in ("magnitude", "depth_m"))
    style = style_epicentres(*sizes)
    return write_layer(job, name, _HYPOCENTRES, frame.crs, features, style, "Earthquakes")


def _stations(
    job: Job, events: Sequence[PickedEvent], listed: Sequence[Seismometer]
) -> tuple[Frame, dict[str, Floats]]:
    """Each picked station's number, easting, northing, depth, and delays of P and S."""
    known = {station.name: station for station in listed}
    names = list(dict.fromkeys(pick.station for event in events for pick in event.picks))
    found = matches([[name] for name in names], known, "the list of stations", job.warn)
    own = [known.get(one or "", Seismometer(name, Place())) for name, one in zip(names, found)]
    places = listed_places(job, names, [station.place for station in own])
    if not any(place.is_known for place in places):
        raise InputError(
            f"None of the stations {listing(names)} has a position. Add their file, or give "
            "POSITIONS."
        )
    frame, positions = placed(job, names, places)
    if (lost := np.isnan(positions).any(axis=1)).any():
        job.leave_out(
            f"The picks at {listing(names, lost)} are not used, for want of a position or an "
            "elevation."
        )
    rows = np.column_stack(
        [np.arange(len(names)), positions * [1, 1, -1], [(s.p_delay_s, s.s_delay_s) for s in own]]
    )
    return frame, {name: row for name, row, is_lost in zip(names, rows, lost) if not is_lost}


def _arrivals(event: PickedEvent, stations: Mapping[str, Floats], best_error_s: float) -> Arrivals:
    picks = [pick for pick in event.picks if pick.station in stations and pick.quality < 4]
    rows = np.reshape([stations[pick.station] for pick in picks], (-1, 6))
    is_s, time, quality, error = np.reshape(
        [(k.is_s, k.time_s, k.quality, k.error_s) for k in picks], (-1, 4)
    ).T
    usual = best_error_s * 2**quality * (1 + is_s / 2)
    delay = np.where(is_s, rows[:, 5], rows[:, 4])
    return Arrivals(
        rows[:, 0].astype(int),
        rows[:, 1:4],
        is_s > 0,
        time - delay,
        np.where(error > 0, error, usual),
    )


def _model(job: Job, read: Sequence[VelocityModel], found: SpeedRatio | None) -> VelocityModel:
    if job.given("VELOCITIES"):
        vp, tops = np.array(job.numbers("VELOCITIES")), np.array([-1e4, *job.numbers("TOPS")])
        if vp.size != tops.size or np.any(vp <= 0) or np.any(np.diff(tops) <= 0):
            raise InputError(
                "TOPS needs one depth fewer than VELOCITIES has speeds, from the top down, and "
                "each speed must be above 0."
            )
        read = [VelocityModel(tops, vp * np.where(vp < 20, 1000, 1), np.nan * vp)]
    if len(read) != 1:
        raise InputError(
            f"The files hold {len(read)} velocity models. Give one, or set VELOCITIES and TOPS."
        )
    (model,) = read
    if not job.given("VP_VS") and np.isfinite(model.vs_m_s).all():
        return model
    ratio = job.chosen["VP_VS"] = job.number(
        "VP_VS", found.ratio if found and found.error < 0.05 < found.ratio - 1.1 else _USUAL_RATIO
    )
    job.info(f"S velocities are those of P over {ratio:.3f}.")
    return replace(model, vs_m_s=model.vp_m_s / ratio)


def _feature(
    found: Hypocentre,
    event: PickedEvent,
    frame: Frame,
    values: Mapping[str, object],
    wild: Sequence[str],
) -> Feature:
    before = np.append(
        frame.take(np.array([[event.place.x, event.place.y]]), wgs84()), event.depth_m
    )
    doubts = {
        "outside the network": found.gap_deg > 180,
        "depth held at the highest station": found.is_at_surface,
        "depth poorly known": found.depth_error_m > 2000,
        f"far off: {listing(wild)}": bool(wild),
    }
    time = np.array([found.time_s])
    return Feature(
        point(*found.place[:2]),
        {
            **vars(found),
            **values,
            "time": time_texts(time)[0]
            if found.time_s >= _LONGEST_RECORD_S
            else f"{found.time_s:.3f}",
            "depth_m": found.place[2],
            "moved_m": np.linalg.norm(found.place - before),
            "status": "; ".join(doubt for doubt, applies in doubts.items() if applies) or "good",
        },
    )
