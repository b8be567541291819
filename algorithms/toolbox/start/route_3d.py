"""The 3D route of Interpret survey, and the advice to take it."""

from __future__ import annotations

from collections.abc import Sequence

from ...geophysics.inversion.model import SiteModel
from ...geophysics.mt3d.survey import FEWEST_SITES
from ...gis.results import Result
from .. import parameters as p
from ..job import Job
from ..mt3d.invert_mt_3d import InvertMt3d
from ..outputs import group_name
from .last_run import LastRun

__all__ = ["FILES_3D", "advise_3d", "invert_in_3d", "is_3d", "route_parameter"]

_VOLUME, _SITES = "resistivity_3d", "sites_3d.gpkg"
FILES_3D = (f"{_VOLUME}.*", f"{_VOLUME}_*", f"{_VOLUME}_modem/*", _SITES)
# It is advised where this share of the MT sites is not layered within the reach of a well.
_MANY, _DRILLED_M = 1 / 6, 3000.0


def route_parameter() -> p.Definition:
    text = (
        "Start with layers: the log says if the ground needs 3D. That takes MT, and a DEM if "
        "there is relief or a sea."
    )
    options = ["As layers under each site (seconds)", "In 3D (minutes)"]
    return p.optional(p.choice("ROUTE", "Invert", text, options))


def is_3d(job: Job) -> bool:
    return job.choice("ROUTE") == 1


def advise_3d(job: Job, models: Sequence[SiteModel]) -> None:
    mt = [model for model in models if "MT" in model.methods]
    count = sum(any(one.depth_m < _DRILLED_M for one in model.fit.departures) for model in mt)
    if count >= max(_MANY * len(mt), FEWEST_SITES):
        job.warn(
            f"At {count} of {len(mt)} MT sites the ground is not layered within the reach of a "
            "well, so the base of the cap and all below it may be wrong. Run again with ROUTE set "
            "to 3D."
        )


def invert_in_3d(job: Job, last: LastRun, start: float, end: float) -> list[Result]:
    """The volume and the fit of its sites, from the stations in the stage."""
    volume, sites = (str(last.stage / name) for name in (f"{_VOLUME}.tif", _SITES))
    # This run's CELL_SIZE is that of its maps.
    values = {"INPUT": str(last.stage / "stations.gpkg"), "CELL_SIZE": None}
    if not last.step(InvertMt3d, start, end, FILES_3D, **values, OUTPUT=volume, SITES=sites):
        job.info("Kept the earlier 3D model, as its stations and settings are unchanged.")
    return [
        Result(volume, "Resistivity volume", group_name(job, "Volumes"), False),
        Result(sites, "Fit of the 3D model", group_name(job, "Soundings")),
    ]
