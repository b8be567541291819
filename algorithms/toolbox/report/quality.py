"""The report's account of the soundings: misfits, static shifts and reach."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...figures.page import drawing
from ...figures.quality_plot import draw_quality
from ...geophysics.inversion.fit import Verdict
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.volume import ResistivityVolume
from ...geophysics.wording import counted, listed
from ...gis.layouts.content import Column, Table
from ..resistivity.volume_settings import caveats
from .materials import Materials
from .other_figures import FIT
from .parts import Part
from .phrases import number

_MOST_SITES = 15
_SHIFT_SOURCES = {"TEM": "TEM", "VES": "Schlumberger soundings", "given": "values that were given"}


def quality(part: Part, materials: Materials) -> None:
    volume = materials.sources.volume
    if volume and not isinstance(volume, ResistivityVolume):
        part.say("The maps and sections rest on a 3D model.", _fit_in_3d(materials))
    elif volume:
        part.say(*_account(volume.models))
        part.say(caveats(volume.models), kind="warning")
        with drawing():
            if page := draw_quality(volume.models):
                picture = materials.picture(page, "quality", "The fit of the layered models.")
                part.show("Sites that fit poorly count for less in the maps", picture)
        part.show("Some sites do not fit well", *_worst_sites(volume.models))
    fits = [one.picture for one in materials.figures if one.place == FIT]
    part.show("A misfit that gathers at some sites or periods marks what the model lacks", *fits)


def _fit_in_3d(materials: Materials) -> str:
    for run in materials.parameters_of("invert_mt_3d"):
        if "MEDIAN_MISFIT" in run:
            return (
                f"It has cells of {run['CELL_SIZE']:,g} m, and fits the median MT site to an RMS "
                f"of {run['MEDIAN_MISFIT']:.2f}, with an error floor of "
                f"{run['IMPEDANCE_FLOOR']:g}%. At 1 a model fits its data within their errors."
            )
    return "Its fit is not judged here."


def _spread(values: Sequence[float], decimals: int, unit: str = "") -> str:
    low, middle, high = (number(v, decimals) for v in np.nanpercentile(values, [0, 50, 100]))
    return (
        f"{low}{unit}" if low == high else f"{low} to {high}{unit}, with a median of {middle}{unit}"
    )


def _account(models: Sequence[SiteModel]) -> list[str]:
    methods = Counter(" + ".join(model.methods) or "an imported model" for model in models)
    each = listed([f"{count} with {name}" for name, count in methods.most_common()])
    sentences = [f"The maps and sections rest on {counted(len(models), 'site')}: {each}."]
    if misfits := [model.rms for model in models if math.isfinite(model.rms)]:
        verdicts = Counter(model.fit.verdict for model in models)
        fits = [f"{one.value.lower()} at {verdicts[one]}" for one in Verdict if verdicts[one]]
        sentences.append(
            f"The misfit is {_spread(misfits, 2)}; at 1 a model fits its data within their errors."
        )
        if fits:
            sentences.append(f"The fit is {listed(fits)}.")
    if shifted := [model for model in models if math.isfinite(model.static_shift)]:
        sources = sorted({_SHIFT_SOURCES.get(m.shift_source, m.shift_source) for m in shifted})
        sentences.append(
            f"The static shift of the MT is {_spread([m.static_shift for m in shifted], 2)}, "
            f"found at {counted(len(shifted), 'site')} from {listed(sources)}."
        )
    if reaches := [model.doi_m / 1000 for model in models if math.isfinite(model.doi_m)]:
        sentences.append(f"The depth of investigation is {_spread(reaches, 1, ' km')}.")
    return sentences


def _worst_sites(models: Sequence[SiteModel]) -> list[Table]:
    doubtful = [model for model in models if model.fit.verdict in (Verdict.FAIR, Verdict.POOR)]
    doubtful.sort(key=lambda model: (not model.fit.is_poor, -model.rms))
    columns = (
        Column("Site", 1.2, False),
        Column("Misfit", 0.7),
        Column("Shift", 0.6),
        Column("Sees to (m)", 1.2),
        Column("Status", 7, False),
    )
    rows = [
        [
            m.name,
            number(m.rms, 2),
            number(m.static_shift, 2),
            number(np.round(m.doi_m, -1)),
            m.status,
        ]
        for m in doubtful[:_MOST_SITES]
    ]
    title = "Sites without a good fit" + (
        f": the worst {len(rows)} of {len(doubtful)}" if len(rows) < len(doubtful) else ""
    )
    return [Table(columns, rows, f"{title}.")] if rows else []
