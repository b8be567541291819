"""The one place where a run's parameters become a volume."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.volumes.by_depth import ByDepth
from ...geophysics.volumes.gridded import GriddedVolume
from ...geophysics.volumes.quantities import RESISTIVITY, Quantity
from ...geophysics.volumes.reprojected import Reprojected
from ...geophysics.volumes.volume import Volume
from ...geophysics.wording import listing
from ...gis.frames import Frame, is_metric, is_undefined
from ...gis.vectors import centres, read_features
from ...gis.volume_files import read_volume
from ..inputs import models_of
from ..job import Job
from ..reading import Reading
from .volume_settings import volume_of

__all__ = [
    "has_volume",
    "in_frame",
    "marked_sites",
    "require_quantity",
    "resistivity_of",
    "second_volume",
    "stored_volume",
    "volume_in",
]


def has_volume(job: Reading) -> bool:
    return job.given("VOLUME") or job.given("INPUT")


def volume_in(job: Reading) -> tuple[Volume, Frame]:
    """That of VOLUME, with the sites of INPUT marked on it; or else that of INPUT's models."""
    if not has_volume(job):
        raise InputError("Give models in INPUT, or a volume in VOLUME.")
    if not job.given("VOLUME"):
        models, frame = models_of(job)
        return volume_of(job, models, frame), frame

    volume, frame = stored_volume(job, "VOLUME")

    def marked() -> GriddedVolume:
        sites = marked_sites(job, frame)
        made = volume.with_sites([site for site in sites if site.is_placed])
        if off := [site.name for site in sites if site not in made.models]:
            job.warn(f"Not on the volume, and so not marked: {listing(off)}.")
        return made

    shown = job.once(("marked", volume), ["INPUT"], marked) if job.given("INPUT") else volume
    if job.given("VERTICAL") and job.choice("VERTICAL") == 1:
        return job.once(("by depth", shown), [], lambda: ByDepth(shown)), frame
    return shown, frame


def resistivity_of(job: Job) -> tuple[Volume, Frame]:
    """For what only resistivity can tell."""
    volume, frame = volume_in(job)
    require_quantity(volume, RESISTIVITY, "VOLUME")
    return volume, frame


def require_quantity(volume: Volume, quantity: Quantity, name: str) -> None:
    if volume.quantity != quantity:
        raise InputError(
            f"{name} holds {volume.quantity.name.lower()}, and this needs {quantity.name.lower()}."
        )


def stored_volume(job: Reading, name: str) -> tuple[GriddedVolume, Frame]:
    layer = job.raster(name)
    source, crs = layer.source(), layer.crs()
    volume = job.once(("stored", source), [], lambda: read_volume(source, job.warn))
    if not is_undefined(crs) and not is_metric(crs, np.reshape(volume.grid.bounds, (2, 2))):
        raise InputError(
            f"{name} must be in a projected system in true metres, and {crs.authid()} is none. "
            "Run Import a 3D model on it."
        )
    return volume, Frame(crs, job.context.transformContext())


def second_volume(job: Reading, frame: Frame, by_depth: bool) -> Volume | None:
    """That of CONTOUR_VOLUME, in the frame of the first."""
    if not job.given("CONTOUR_VOLUME"):
        return None
    volume = in_frame(*stored_volume(job, "CONTOUR_VOLUME"), frame)
    return ByDepth(volume) if by_depth else volume


def in_frame(volume: Volume, own: Frame, frame: Frame) -> Volume:
    if own.crs == frame.crs:
        return volume
    return Reprojected(
        volume,
        lambda points: frame.give(points, own.crs),
        lambda points: frame.take(points, own.crs),
    )


def marked_sites(job: Reading, frame: Frame) -> list[SiteModel]:
    """The points of INPUT. What their own layered models say is no part of a volume."""
    source = job.source("INPUT")
    features = read_features(source)
    return [
        replace(
            SiteModel(feature.name, None, easting_m=east, northing_m=north),
            methods=tuple(
                filter(None, (feature.text("methods") or feature.text("method")).split(","))
            ),
            station_names=tuple(filter(None, feature.text("stations").split(","))),
        )
        for feature, (east, north) in zip(
            features, frame.take(centres(features), source.sourceCrs()).tolist()
        )
    ]
