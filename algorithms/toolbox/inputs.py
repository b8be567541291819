"""Reads the layers that earlier algorithms made."""

from __future__ import annotations

from ..geophysics.inversion.model import SiteModel
from ..geophysics.soundings.station import Station
from ..gis.frames import Frame
from ..gis.model_layer import read_models
from ..gis.station_layer import read_stations
from ..gis.vectors import Feature
from .job import Job
from .reading import Reading


def stations_of(job: Job, name: str = "INPUT") -> tuple[list[Station], list[Feature], Frame]:
    stations, features, frame = read_stations(
        job.source(name), job.context.transformContext(), job.leave_out
    )
    if not stations:
        raise job.nothing_usable("station", "Import soundings")
    return stations, features, frame


def models_of(job: Reading, keep_unsolved: bool = False) -> tuple[list[SiteModel], Frame]:
    context = job.context.transformContext()
    sites, frame = job.once(
        "models", ["INPUT"], lambda: read_models(job.source("INPUT"), context, job.leave_out)
    )
    if not keep_unsolved:
        for site in sites:
            if site.earth is None:
                job.leave_out(f"Site {site.name} has no model. {site.status}".strip())
        sites = [site for site in sites if site.earth]
    if not sites:
        raise job.nothing_usable("model", "Invert soundings")
    return list(sites), frame
