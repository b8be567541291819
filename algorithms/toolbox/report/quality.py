"""The report's account of the data: misfits, static shifts, reach, and what was left out."""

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
from ...gis.layouts.content import Block, Chapter, Column, Table, Text
from ...gis.records import lineage
from ...gis.vectors import read_features
from ..reading import LEFT_OUT
from ..resistivity.volume_settings import caveats
from .materials import Materials
from .phrases import number, without_folders

_MOST_SITES = 15
_SHIFT_SOURCES = {"TEM": "TEM", "VES": "Schlumberger soundings", "given": "values that were given"}


def quality(materials: Materials) -> list[Chapter]:
    """Made after the other chapters, so that it knows what they left out."""
    volume, blocks = materials.sources.volume, list[Block]()
    if volume and not isinstance(volume, ResistivityVolume):
        blocks.append(Text("The maps and sections rest on a 3D model. Its fit is not judged here."))
    elif volume:
        blocks.append(Text(" ".join(_account(volume.models))))
        if caveats(volume.models):
            blocks.append(Text(caveats(volume.models), "warning"))
        with drawing():
            if page := draw_quality(volume.models):
                blocks.append(materials.picture(page, "quality"))
        blocks += _worst_sites(volume.models)
    left_out = _left_out(materials)
    if left_out:
        rows = [[line] for line in left_out]
        blocks += [Text("Left out", "heading"), Table([Column("What, and why", 1, False)], rows)]
    elif volume:
        blocks += [
            Text("Left out", "heading"),
            Text("The layers record no file, station or site as left out."),
        ]
    return [Chapter("Data quality", "Data quality", blocks)] if blocks else []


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


def _worst_sites(models: Sequence[SiteModel]) -> list[Block]:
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
    return [Text(title, "heading"), Table(columns, rows)] if rows else []


def _left_out(materials: Materials) -> list[str]:
    job = materials.job
    recorded = (line for record in lineage(job.inputs) for line in record.get("warnings", []))
    lines = [
        without_folders(str(line)[len(LEFT_OUT) :])
        for line in (*recorded, *job.log)
        if str(line).startswith(LEFT_OUT)
    ]
    if job.given("STATIONS") and materials.sites:
        used = {identity for site in materials.sites for identity in site.station_ids}
        stations = read_features(job.source("STATIONS"), ("station_id",), "Import soundings")
        lines += [
            f"{s.text('method')} station {s.text('name')} is in no site of the models."
            for s in stations
            if s.text("station_id") not in used
        ]
    return list(dict.fromkeys(lines))
