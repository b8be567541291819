"""The report's first page: how hot, how large, where to drill and what could be wrong."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ...geophysics.resource.hot_ground import NO_SIGN
from ...geophysics.targets.appraisal import split_lead
from ...geophysics.wording import listed
from ...gis.layouts.content import Column, Contents, Map, Table
from ...gis.vectors import Feature
from .fluids import by_geothermometers
from .heat import concept_map, hottest_reading
from .map_symbols import OVER_COLOURS, MapSymbols
from .materials import Materials
from .parts import Part
from .phrases import expected_heat, number
from .proposals import Proposal, surroundings
from .risks import IN_THE_SUMMARY, risks_of
from .size import how_large, how_likely

# Below this confidence, the best target is a place to survey. At this favourability it is neutral.
_THIN, _NEUTRAL = 0.5, 0.5
_MOST_TARGETS = 6


def summary(
    part: Part, materials: Materials, symbols: MapSymbols, proposals: Sequence[Proposal]
) -> None:
    targets, capacity = materials.targets, materials.findings.capacity
    for alert in _alerts(materials):
        part.say(alert, kind="alert")
    part.heading("How hot")
    part.say(*_how_hot(materials))
    part.heading("How large")
    if capacity:
        part.say(how_large(capacity), how_likely(capacity))
    else:
        part.say("No size can be given, since no reservoir has been outlined.")
    part.heading("Where to drill")
    shown = [part.numbered(_table(targets))] if targets else []
    if overview := _overview(materials, symbols, proposals):
        shown.append(part.numbered(overview))
    where = listed([block.caption.partition(". ")[0] for _, block in shown])  # type: ignore[union-attr]
    part.say(*_where(materials), f"See {where}." if where else "")
    for _, block in shown[: bool(targets)]:
        part.add(block)
    part.heading("What could be wrong")
    part.bullets(risks_of(materials)[:IN_THE_SUMMARY] or ["The data are shown as they were given."])
    for _, block in shown[bool(targets) :]:
        part.add(block)
    part.add(Contents())


def _alerts(materials: Materials) -> list[str]:
    targets, prospect = materials.targets, materials.findings.prospect
    if prospect and not prospect.cutoff:
        return [NO_SIGN]
    alerts = []
    if prospect and not prospect.concept.upflows:
        alerts.append(
            "The ground is hot, but nothing in these data shows that water flows through it. The "
            "capacity below is only what a natural reservoir there would give."
        )
    if not targets:
        return alerts
    first, ranks = targets[0], {target.number("rank") for target in targets}
    alerts.append(split_lead(first.text("evidence"))[0])
    if not prospect and math.isnan(hottest_reading(materials.near.wells)[0]):
        alerts.append(
            "The data give no temperature at depth. The targets are only where "
            "anomalies and structures coincide."
        )
    if first.number("confidence") < _THIN:
        alerts.append(
            "The evidence is thin: the confidence at the first target is "
            f"{first.number('confidence'):.2f}, of a possible 1. These are places to survey next, "
            "and not yet places to drill."
        )
    if first.number("favourability") < _NEUTRAL:
        alerts.append("Even at the first target, more speaks against drilling than for it.")
    if absent := [str(rank) for rank in range(1, min(int(max(ranks)), 100)) if rank not in ranks]:
        alerts.append(
            f"This is a selection: it leaves out rank{'s' if len(absent) > 1 else ''} "
            f"{listed(absent)}."
        )
    return alerts


def _how_hot(materials: Materials) -> list[str]:
    findings, near = materials.findings, materials.near
    heat = findings.capacity.assumed.spreads.get("temperature") if findings.capacity else None
    sentences = [by_geothermometers(findings.fluids), hottest_reading(near.wells)[1]]
    if heat:
        low, best, high = (5 * round(value / 5) for value in heat.cases)
        spread = f", and eight times in ten {low} to {high}" if low < high else ""
        if not sentences[0] and math.isnan(hottest_reading(near.wells)[0]):
            sentences[0] = "That is only what is usual: no geothermometer gives it."
        return [f"The reservoir's mean temperature is about {best} °C{spread}.", *sentences]
    springs = [one for one in near.springs if math.isfinite(one.temperature_c)]
    if springs:
        hottest = max(springs, key=lambda one: one.temperature_c)
        sentences.append(f"The hottest {hottest.kind} has {hottest.measured}.")
    return [
        *sentences[:1],
        *([] if sentences[0] else ["The temperature of any reservoir is not known."]),
        *sentences[1:],
    ]


def _where(materials: Materials) -> list[str]:
    targets, prospect = materials.targets, materials.findings.prospect
    if not targets:
        if not materials.job.given("TARGETS"):
            return [
                "No targets were ranked. This report shows the data and does not say where to "
                "drill."
            ]
        if prospect:
            return ["No allowed place is surely hot enough, so there is no target."]
        return ["No allowed place has any evidence in its favour, so there is no target."]
    first, purpose = targets[0], targets[0].text("purpose")
    among = "" if first.number("rank") <= 1 else " of those shown"
    heat = expected_heat(first)
    moved = (
        first.text("warnings").partition("; ")[0]
        if first.text("warnings").startswith("It was moved")
        else ""
    )
    return [
        f"{first.text('name') or 'The first target'} ranks first{among}.",
        f"It lies at {first.centre[0]:.0f} E, {first.centre[1]:.0f} N, with a suggested depth of "
        f"{number(first.number('depth_m'))} m.",
        f"There {heat} is expected." if heat else "",
        f"Its purpose is to {purpose[0].lower()}{purpose[1:]}." if purpose else "",
        f"{moved}." if moved else "",
    ]


def _table(targets: Sequence[Feature]) -> Table:
    columns = [
        Column("Rank", 0.55),
        *map(Column, ("Easting", "Northing", "Depth (m)")),
        Column("Temperature", 1.9),
        Column("Purpose", 2.3, False),
        Column("Favourability", 1.3),
    ]
    rows = [
        [
            number(target.number("rank")),
            *(f"{value:.0f}" for value in target.centre),
            number(target.number("depth_m")),
            expected_heat(target) or "–",
            target.text("purpose") or "–",
            number(target.number("favourability"), 2),
        ]
        for target in targets[:_MOST_TARGETS]
    ]
    which = (
        f"The first {len(rows)} of {len(targets)} targets"
        if len(rows) < len(targets)
        else "The targets"
    )
    caption = f"{which}. Favourability ranks them from 0 to 1, and is no chance of success."
    return Table(columns, rows, caption).without_blanks()


def _overview(
    materials: Materials, symbols: MapSymbols, proposals: Sequence[Proposal]
) -> Map | None:
    prospect = materials.findings.prospect
    if prospect and prospect.cutoff:
        shown = concept_map(materials, symbols, prospect, "targets", "planned")
        return replace(shown, bounds=materials.resource_bounds())
    if not proposals:
        return None
    layers = [*symbols.pick(*OVER_COLOURS), *symbols.under_targets]
    return Map(layers, surroundings(materials, proposals), "The targets.")
