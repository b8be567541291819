"""The report's first page: what is not known, where to drill, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.targets.appraisal import split_lead
from ...geophysics.targets.rules import FACTORS, KINDS, PRESETS
from ...geophysics.wording import counted, listed
from ...gis.layouts.content import Block, Column, Contents, Map, Table, Text
from ...gis.vectors import Feature
from .materials import Materials
from .phrases import number, rank_range
from .proposals import Proposal

# Below this confidence, the best target is a place to survey. At this favourability it is neutral.
_THIN, _NEUTRAL = 0.5, 0.5
_AS_GOOD = 0.03


def summary(
    materials: Materials, proposals: Sequence[Proposal], overview: Map | None
) -> list[Block]:
    warnings = {id(one.target): one.warnings for one in proposals}
    targets = [
        replace(t, values={**t.values, "warnings": warnings.get(id(t))}) if id(t) in warnings else t
        for t in materials.targets
    ]
    blocks: list[Block] = []
    if targets:
        blocks += _verdict(targets)
        blocks += [Text(_evidence(materials)), _table(targets), Text(_key(targets), "small")]
    elif materials.job.given("TARGETS"):
        blocks.append(
            Text("No allowed place has any evidence in its favour, so there is no target.", "alert")
        )
        blocks.append(Text(_evidence(materials)))
    else:
        blocks.append(
            Text(
                "No targets were ranked. This report shows the data and does not say where to "
                "drill.",
                "alert",
            )
        )
        blocks.append(Text(_evidence(materials)))
    return [*blocks, *filter(None, [overview]), Contents()]


def _verdict(targets: Sequence[Feature]) -> list[Block]:
    first, blocks = targets[0], list[Block]()
    (lead, evidence), name = split_lead(first.text("evidence")), first.text("name") or "The first"
    alerts = [lead]
    if first.number("confidence") < _THIN:
        alerts.append(
            "The evidence is thin: the confidence at the first target is "
            f"{first.number('confidence'):.2f}, of a possible 1. These are places to survey next, "
            "and not yet places to drill."
        )
    if first.number("favourability") < _NEUTRAL:
        alerts.append("Even at the first target, more speaks against drilling than for it.")
    ranks = {target.number("rank") for target in targets}
    if absent := [str(rank) for rank in range(1, min(int(max(ranks)), 100)) if rank not in ranks]:
        alerts.append(
            f"This is a selection: it leaves out rank{'s' if len(absent) > 1 else ''} "
            f"{listed(absent)}."
        )
    blocks += [Text(alert, "alert") for alert in alerts if alert]
    sentences = [
        f"It lies at {first.centre[0]:.0f} E, {first.centre[1]:.0f} N, with a suggested depth of "
        f"{number(first.number('depth_m'))} m.",
        _lead_over(targets),
        evidence,
    ]
    blocks += [
        Text(f"{name} ranks first" + (" of those shown" if "1" in absent else ""), "heading"),
        Text(" ".join(filter(None, sentences))),
    ]
    warnings = first.text("warnings")
    return blocks + ([Text(f"Warnings: {warnings}", "warning")] if warnings else [])


def _lead_over(targets: Sequence[Feature]) -> str:
    """With few kinds of evidence the weights hardly matter, so a steady rank may still be a tie."""
    first, *others = targets
    least = first.number("favourability") - _AS_GOOD
    if ties := [number(t.number("rank")) for t in others if t.number("favourability") > least]:
        return f"Rank{'s' if len(ties) > 1 else ''} {listed(ties)} cannot be told apart from it."
    kept = first.number("rank_kept")
    is_said = bool(others) and math.isfinite(kept)
    return (
        f"It keeps its rank in {kept:.0%} of the trials in which the weights vary."
        if is_said
        else ""
    )


def _evidence(materials: Materials) -> str:
    """What there is in the area, and what the ranking had to do without."""
    overlays, volume = materials.sources.overlays, materials.sources.volume
    low, high = materials.corners

    def inside(places: Sequence[Floats | tuple[float, float]]) -> int:
        shapes = (np.reshape(place, (-1, 2)) for place in places)
        return sum(bool(np.all((s.max(axis=0) >= low) & (s.min(axis=0) <= high))) for s in shapes)

    counts = {
        "sounding site": len(volume.models) if volume else 0,
        "structure": inside([s.vertices for s in overlays.structures]),
        **{
            kind: inside([(s.easting_m, s.northing_m) for s in overlays.springs if s.kind == kind])
            for kind in ("spring", "fumarole")
        },
        "well": inside([well.collar[:2] for well in overlays.wells]),
        "earthquake": inside([(e.easting_m, e.northing_m) for e in overlays.earthquakes]),
    }
    found = [counted(count, noun) for noun, count in counts.items() if count]
    sentences, ranking = (
        [f"The maps show {listed(found)}."] if found else [],
        materials.ranking,
    )
    if ranking:
        preset = PRESETS[int(ranking.get("PRESET", 0))]
        used = list(
            dict.fromkeys(
                kind.source for key, kind in KINDS.items() if f"RULE_{key.upper()}" in ranking
            )
        )
        lacking = list(
            dict.fromkeys(
                KINDS[key].source
                for key, rule in preset.rules.items()
                if rule.weight and KINDS[key].source not in used
            )
        )
        sentences.append(f"The ranking is for a {preset.name} field, and rests on {listed(used)}.")
        if lacking:
            sentences.append(f"It had no {listed(lacking, 'or')} to go by.")
    return " ".join(sentences)


def _factors(targets: Sequence[Feature]) -> list[str]:
    return [name for name in FACTORS if any(math.isfinite(t.number(name)) for t in targets)]


def _table(targets: Sequence[Feature]) -> Table:
    scores = ["favourability", "confidence", *_factors(targets)]
    columns = [
        Column("Rank", 0.7),
        Column("Range", 0.9),
        Column("Easting", 1.1),
        Column("Northing", 1.25),
        Column("Depth (m)", 1.35),
        *(Column(name.capitalize(), 0.3 + 0.12 * len(name)) for name in scores),
        Column("Warnings", 1.3),
    ]
    rows = [
        [
            number(target.number("rank")),
            rank_range(target),
            *(f"{value:.0f}" for value in target.centre),
            number(target.number("depth_m")),
            *(number(target.number(name), 2) for name in scores),
            "yes" if target.text("warnings") else "none",
        ]
        for target in targets
    ]
    return Table(columns, rows)


def _key(targets: Sequence[Feature]) -> str:
    return (
        "This is a ranking, not a probability of success. Scores run from 0 to 1, and 0.5 is "
        f"neutral. Favourability joins {listed(_factors(targets))}; confidence is how much "
        "evidence there is, good or bad. The range holds the rank in eight trials of ten, with "
        "each weight between half and twice its own."
    )
