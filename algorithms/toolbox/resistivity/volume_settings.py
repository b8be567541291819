"""What maps and sections share, so that they agree: the interpolation and the colours."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...figures.colours import ColourScale, resistivity_scale, volume_scale
from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.defaults import default_resistivity_range
from ...geophysics.mapping.volume import ResistivityVolume
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.volumes.volume import Volume
from ...geophysics.wording import listing
from ...gis.frames import Frame
from .. import parameters as p
from ..job import Job
from ..reading import Reading


def colour_parameters() -> list[p.Definition]:
    text = (
        "The red and the blue end, such as 1, 1000. If empty, it comes from the models, the same "
        "for maps and sections."
    )
    return p.advanced(p.words("COLOUR_RANGE", "Range of the colour scale (Ωm)", text))


def interpolation_parameters() -> list[p.Definition]:
    return p.advanced(
        p.number(
            "BLANKING_DISTANCE",
            "Blank beyond (m)",
            "Nothing is drawn further than this from a site, and only 40% as far outside the "
            "survey. If empty, one and a half times the spacing of the sites.",
        )
    )


def volume_parameters() -> list[p.Definition]:
    return [
        p.choice(
            "VERTICAL",
            "Vertical scale",
            "Depth is used in any case if no site has an elevation.",
            ["Elevation above sea level", "Depth below ground"],
        ),
        *colour_parameters(),
        *interpolation_parameters(),
    ]


def ground_parameter() -> p.Definition:
    return p.dem(
        "Gives the ground between the sites. Without it, the ground is interpolated from them."
    )


def colour_scale(job: Job, models: Sequence[SiteModel]) -> ColourScale:
    return stated_scale(job, default_resistivity_range(models))


def contour_parameter() -> p.Definition:
    text = "A second volume, such as one of temperature, whose contours go over the colours."
    return p.raster("CONTOUR_VOLUME", "Contours from", text)


def scale_of(job: Reading, volume: Volume, is_coloured: bool = True) -> ColourScale:
    """From the volume's values, unless it `is_coloured` and the user gave a COLOUR_RANGE."""
    limits = job.numbers("COLOUR_RANGE") if is_coloured and job.given("COLOUR_RANGE") else []
    if volume.quantity == RESISTIVITY:
        usual = volume.usual_range()
        return stated_scale(job, usual) if limits else resistivity_scale(*usual)
    if limits and (len(limits) != 2 or not limits[0] < limits[1]):
        raise InputError(
            f"COLOUR_RANGE should be two values in {volume.quantity.unit}, the lower first."
        )
    return volume_scale(volume.quantity, *(limits or volume.usual_range()))


def stated_scale(job: Reading, otherwise: tuple[float, float]) -> ColourScale:
    limits = job.numbers("COLOUR_RANGE") or otherwise
    if len(limits) != 2 or not 0 < 1.1 * limits[0] < limits[1]:
        raise InputError(
            "COLOUR_RANGE should be two resistivities above zero, the lower first, such as 1, 1000."
        )
    return resistivity_scale(*limits)


def volume_of(job: Reading, models: Sequence[SiteModel], frame: Frame) -> ResistivityVolume:
    """The interpolation of the models that can be placed. The others are named."""
    placed = [model for model in models if model.is_placed]
    if not placed:
        raise InputError(
            "No model has a position. Import the soundings again with POSITIONS or SOURCE_CRS."
        )
    by_depth = job.given("VERTICAL") and job.choice("VERTICAL") == 1
    blanking_m = job.number("BLANKING_DISTANCE", 0) if job.given("BLANKING_DISTANCE") else 0
    if not by_depth and not any(math.isfinite(model.elevation_masl) for model in placed):
        job.warn(
            "No site has an elevation, so results are by depth below ground. Import with a DEM to "
            "mend that."
        )
        by_depth = True
    usable = [model for model in placed if by_depth or math.isfinite(model.elevation_masl)]
    for model in models:
        if model not in usable:
            lacks = "elevation. Fill in its elevation_m" if model.is_placed else "position"
            job.leave_out(f"Site {model.name} has no {lacks}.")
    volume = job.once(
        ("volume", *usable, by_depth, blanking_m),
        ["DEM"],
        lambda: ResistivityVolume(usable, by_depth, blanking_m, job.sampler("DEM", frame)),
    )
    _report_trust(job, volume)
    return volume


def _report_trust(job: Reading, volume: ResistivityVolume) -> None:
    names, trust = [model.name for model in volume.models], volume.trust
    for sites, message in (
        (
            trust == 0,
            "Unlike all their neighbours, with a poor fit or a doubtful static shift: {}. Maps and "
            "sections mark them, and show what their neighbours do.",
        ),
        (
            volume.is_odd & (trust > 0),
            "Unlike all their neighbours, though they fit well: {}. They are used, and marked.",
        ),
        (
            (trust > 0) & (trust < 1),
            "Drawn towards their neighbours in maps and sections, as they fit poorly: {}.",
        ),
    ):
        if np.any(sites):
            job.warn(message.format(listing(names, sites)))


def caveats(models: Sequence[SiteModel]) -> str:
    """What the reader of any figure made from these models must be told."""
    counts = (
        (
            sum(model.shift_source == "none" for model in models),
            "Static shift is not corrected at {}.",
        ),
        (
            sum(model.shift_source == "neighbours" for model in models),
            "Static shift is estimated from neighbours at {}.",
        ),
        (
            sum(bool(model.fit.departures) for model in models),
            "The ground is 2D or 3D, at some depth, under {}.",
        ),
    )
    return " ".join(
        text.format(f"{count} of {len(models)} sites") for count, text in counts if count
    )
