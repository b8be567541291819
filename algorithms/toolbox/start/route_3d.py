"""Whether a survey is inverted in 3D, and that step."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

from ...geophysics.inversion.model import SiteModel
from ...geophysics.mt3d.survey import FEWEST_SITES
from ...gis.results import Result
from .. import parameters as p
from ..job import Job
from ..mt3d.invert_mt_3d import InvertMt3d
from ..outputs import group_name
from .last_run import LastRun

__all__ = [
    "Route",
    "dimensions_parameter",
    "files_3d",
    "invert_in_3d",
    "route_parameter",
    "takes_3d",
]

_SITES = "sites_3d.gpkg"
# It is needed where this share of the MT sites is not layered within the reach of a well.
_MANY, _DRILLED_M = 1 / 6, 3000.0
_OPTIONS = ("As layers under each site (seconds)", "In 3D (minutes)")


class Route(Enum):
    """When to invert in 3D. The first three are in the order of DIMENSIONS."""

    IF_NEEDED, ADVISED, ALWAYS, NEVER = auto(), auto(), auto(), auto()

    @classmethod
    def of(cls, job: Job) -> Route:
        return list(cls)[job.choice("DIMENSIONS")]


def files_3d(volume: str = "resistivity_3d") -> tuple[str, ...]:
    return f"{volume}.*", f"{volume}_*", f"{volume}_modem/*", _SITES


def route_parameter() -> p.Definition:
    text = (
        "Start with layers: the log says if the ground needs 3D. That takes MT, and a DEM if "
        "there is relief or a sea."
    )
    return p.optional(p.choice("ROUTE", "Invert", text, _OPTIONS))


def dimensions_parameter() -> p.Definition:
    text = "3D is needed where a sixth of the MT sites are not layered in the top 3 km."
    return p.optional(
        p.choice("DIMENSIONS", "Invert the MT", text, ["As the data need", *_OPTIONS])
    )


def takes_3d(job: Job, route: Route, models: Sequence[SiteModel]) -> bool:
    """Where it is needed and not taken, it is advised."""
    if route in (Route.ALWAYS, Route.NEVER):
        return route is Route.ALWAYS
    mt = [model for model in models if "MT" in model.methods and model.is_placed]
    count = sum(any(one.depth_m < _DRILLED_M for one in model.fit.departures) for model in mt)
    if count < max(_MANY * len(mt), FEWEST_SITES):
        return False
    found = f"At {count} of {len(mt)} MT sites the ground is not layered within the reach of a well"
    if route is Route.IF_NEEDED:
        job.info(f"{found}, so they are inverted in 3D.")
    else:
        name = "ROUTE" if job.algorithm.parameterDefinition("ROUTE") else "DIMENSIONS"
        job.warn(
            f"{found}, so the base of the cap and all below it may be wrong. Run again with {name} "
            "set to 3D."
        )
    return route is Route.IF_NEEDED


def invert_in_3d(job: Job, last: LastRun, stem: str, start: float, end: float) -> list[Result]:
    """The volume and the fit of its sites, from the stations in the stage."""
    volume, sites = (str(last.stage / name) for name in (f"{stem}.tif", _SITES))
    # This run's CELL_SIZE is that of its maps.
    values = {"INPUT": str(last.stage / "stations.gpkg"), "CELL_SIZE": None}
    if not last.step(InvertMt3d, start, end, **values, OUTPUT=volume, SITES=sites).has_run:
        job.info("Kept the earlier 3D model, as its stations and settings are unchanged.")
    return [
        Result(volume, "Resistivity volume", group_name(job, "Volumes"), False),
        Result(sites, "Fit of the 3D model", group_name(job, "Soundings")),
    ]
