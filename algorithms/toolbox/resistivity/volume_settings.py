"""What maps and sections share, so that they agree: the interpolation and the colours."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...figures.colours import ColourScale, resistivity_scale
from ...geophysics.errors import InputError
from ...geophysics.interpretation.cap import CapRule
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.defaults import default_resistivity_range
from ...geophysics.mapping.volume import ResistivityVolume
from ...gis.frames import Frame
from .. import parameters as p
from ..job import Job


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


def cap_parameters() -> list[p.Definition]:
    return [
        p.number(
            "CAP_THRESHOLD",
            "Cap is below (Ωm)",
            "10 suits fresh-water fields. A saline field needs less, such as 3.",
            10.0,
            0.01,
            1e4,
        ),
        *p.advanced(
            p.number(
                "DEEPEST_CAP",
                "Cap starts above (m)",
                "A conductor that starts deeper below the ground is a deep conductor, not a cap.",
                2000.0,
                1.0,
            )
        ),
    ]


def inherited_cap_parameters() -> list[p.Definition]:
    """For an algorithm that follows a ranking, and must see the same cap as that did."""
    return [
        p.number(
            usual.name(),
            usual.description(),
            "If empty, as in the ranking of the targets; or else "
            f"{usual.defaultValue() or 'the usual'}.".replace(".0.", "."),
            None,
            usual.minimum(),
            usual.maximum(),
        )
        for usual in (*cap_parameters(), *interpolation_parameters())
    ]


def inherit_cap_rule(job: Job) -> None:
    for usual in (*cap_parameters(), *interpolation_parameters()):
        if not job.given(name := usual.name()):
            job.parameters = {**job.parameters, name: job.inherited(name) or usual.defaultValue()}


def cap_rule(job: Job) -> CapRule:
    return CapRule(job.number("CAP_THRESHOLD"), job.number("DEEPEST_CAP"))


def colour_scale(job: Job, models: Sequence[SiteModel]) -> ColourScale:
    return stated_scale(job, default_resistivity_range(models))


def stated_scale(job: Job, otherwise: tuple[float, float]) -> ColourScale:
    limits = job.numbers("COLOUR_RANGE") or otherwise
    if len(limits) != 2 or not 0 < 1.1 * limits[0] < limits[1]:
        raise InputError(
            "COLOUR_RANGE should be two resistivities above zero, the lower first, such as 1, 1000."
        )
    return resistivity_scale(*limits)


def volume_of(job: Job, models: Sequence[SiteModel], frame: Frame) -> ResistivityVolume:
    """The interpolation of the models that can be placed. The others are named."""
    placed = [model for model in models if model.is_placed]
    if not placed:
        raise InputError(
            "No model has a position. Import the soundings again with POSITIONS or SOURCE_CRS."
        )
    by_depth = job.given("VERTICAL") and job.choice("VERTICAL") == 1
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
    return ResistivityVolume(
        usable, by_depth, job.number("BLANKING_DISTANCE", 0), job.sampler("DEM", frame)
    )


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
            sum("poor assumption" in model.status for model in models),
            "The ground is 2D or 3D, at some depth, under {}.",
        ),
    )
    return " ".join(
        text.format(f"{count} of {len(models)} sites") for count, text in counts if count
    )
