"""A page for each target: where it is, why, a section through it, and what a well would meet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...figures.page import drawing, level_label
from ...figures.sections import BESIDE_TEXT
from ...geophysics.arrays import Floats
from ...geophysics.mapping.profiles import compass_point
from ...geophysics.targets.appraisal import split_lead
from ...geophysics.targets.evidence import FRACTURES
from ...geophysics.targets.prognosis import UNDETERMINED
from ...geophysics.wording import listed
from ...gis.layouts.content import Block, Chapter, Column, Map, MapLayer, Table, Text
from ...gis.vectors import Feature
from .map_symbols import MapSymbols
from .materials import Materials
from .phrases import number, rank_range
from .proposals import Proposal, surroundings

_DEPTHS = (
    Column("Along hole (m)", 1.3),
    Column("Vertical (m)", 1.1),
    Column("Expected", 2.7, False),
)
_ROCK = (Column("Ωm", 0.6), Column("Alteration below", 1.5, False), Column("Formed at", 1.2))


def target_page(
    materials: Materials,
    symbols: MapSymbols,
    colours: Sequence[MapLayer],
    index: int,
    proposal: Proposal,
) -> Chapter:
    over = symbols.pick(
        "targets", "planned", f"line_{index}", "springs", "wells", "structures", "named_sites"
    )
    close_up = Map([*over, *colours], surroundings(materials, [proposal]), template="close_up")
    blocks: list[Block] = [close_up, Text(_place(materials, proposal))]
    lead, evidence = split_lead(proposal.target.text("evidence") if proposal.target else "")
    blocks = [
        *([Text(lead, "alert")] if lead else []),
        *blocks,
        *([Text(evidence)] if evidence else []),
    ]
    if warnings := f"{proposal.warnings} {_lacking(materials, proposal)}".strip():
        blocks.append(Text(f"Warnings: {warnings}", "warning"))
    blocks += [*_section(materials, index, proposal), *_prognosis(proposal.rows)]
    return Chapter("Targets, one by one", proposal.title, blocks)


def _place(materials: Materials, proposal: Proposal) -> str:
    target, plan, well, sentences = proposal.target, proposal.plan, proposal.well, []
    if target:
        where = _position(materials, np.array(target.centre), target.number("elevation_m"))
        good, sure = (number(target.number(name), 2) for name in ("favourability", "confidence"))
        basis = target.text("depth_basis")
        sentences += [
            f"At {where.rstrip('.')}. Favourability {good} and confidence {sure};",
            f"rank {rank_range(target)} when the weights vary.",
            f"Suggested depth {number(target.number('depth_m'))} m{': ' if basis else ''}{basis}.",
        ]
    if plan:
        north, azimuth = materials.frame.north_deg(well.collar[:2]), plan.number("azimuth_deg")
        course = (
            f"builds at {plan.number('dogleg_deg'):g}° in 30 m to "
            f"{plan.number('inclination_deg'):.0f}° towards {azimuth:05.1f}° true "
            f"({(azimuth + north) % 360:05.1f}° on the grid) with a reach of "
            f"{number(plan.number('reach_m'))} m"
            if plan.number("reach_m")
            else "is upright"
        )
        called = f" {well.name}" if well.name != proposal.title else ""
        pad = _position(materials, well.collar[:2], well.collar[2])
        sentences.append(
            f"The planned well{called} starts at {pad}, {course}, and is {number(well.md_m[-1])} "
            "m long."
        )
    else:
        sentences.append("The section and the table are for an upright well.")
    return " ".join([*sentences, *_nearest(materials, proposal)])


def _nearest(materials: Materials, proposal: Proposal) -> list[str]:
    """For a well that cuts no structure, as one along an upright dyke may not."""
    fractures = [s for s in materials.sources.overlays.structures if s.kind in FRACTURES]
    if not fractures or any(row.text("event").startswith("Cuts") for row in proposal.rows):
        return []
    apart = [s.trace.project(proposal.well.collar[None, :2])[1][0] for s in fractures]
    nearest = fractures[int(np.argmin(apart))]
    where = f"The nearest trace, {number(min(apart))} m from the pad, is of {nearest.called}."
    if math.isfinite(nearest.dip_deg):
        return ["It cuts no structure.", where]
    side = nearest.dip_azimuth_deg
    dips = (
        f"It dips {compass_point(side)} at an unknown angle"
        if math.isfinite(side)
        else "Its dip is unknown"
    )
    return [where, f"{dips}, so whether the well cuts it cannot be said. Find the dip first."]


def _lacking(materials: Materials, proposal: Proposal) -> str:
    job, plans = materials.job, materials.parameters_of("plan_well") if proposal.plan else []
    nouns = {
        "INPUT": "models",
        "VOLUME": "volume",
        "STRUCTURES": "structures",
        "DYKES": "dyke traces",
        "FRACTURES": "fracture traces",
    }
    lacking = [
        noun
        for name, noun in nouns.items()
        if not job.given(name) and any(name in one for one in plans)
    ]
    return (
        f"The well was planned with {listed(lacking)} that this report was not given, so the "
        "table leaves them out."
        if lacking
        else ""
    )


def _position(materials: Materials, place: Floats, elevation_masl: float) -> str:
    (longitude, latitude), words = (
        materials.frame.degrees(place[None])[0],
        f"{place[0]:.0f} E, {place[1]:.0f} N",
    )
    if math.isfinite(longitude):
        words += (
            f" ({abs(latitude):.4f}° {'NS'[int(latitude < 0)]}, {abs(longitude):.4f}° "
            f"{'EW'[int(longitude < 0)]})"
        )
    return (
        f"{words} and {level_label(round(elevation_masl), False)}"
        if math.isfinite(elevation_masl)
        else words
    )


def _section(materials: Materials, index: int, proposal: Proposal) -> list[Block]:
    sources, well = materials.sources, replace(proposal.well, name="Proposed")
    wells = (*sources.overlays.wells, well)
    sources = replace(sources, overlays=replace(sources.overlays, wells=wells))
    content = sources.content(proposal.line, 1.2 * well.offsets_m[-1, 2], False)
    if content is None:
        return []
    with drawing():
        return [materials.picture(sources.figure(content, [], BESIDE_TEXT), f"target_{index + 1}")]


def _prognosis(rows: Sequence[Feature]) -> list[Block]:
    """The events. Without soundings, the columns of the rock are left out."""
    has_rock = any(math.isfinite(row.number("resistivity_ohmm")) for row in rows)
    cells = [
        [
            number(row.number("md_m")),
            number(row.number("tvd_m")),
            row.text("event") or "Surface",
            number(
                float(f"{row.number('resistivity_ohmm'):.2g}"),
                int(row.number("resistivity_ohmm") < 9.95),
            ),
            row.text("zone"),
            _range(row.number("lowest_c"), row.number("highest_c")),
        ][: 6 if has_rock else 3]
        for row in rows
        if row.text("event") or (row is rows[0] and has_rock)
    ]
    blocks: list[Block] = [Table((*_DEPTHS, *_ROCK * has_rock), cells)]
    if any(row.text("zone") != UNDETERMINED for row in rows):
        blocks.append(
            Text("The temperatures are read from resistivity, and not measured.", "small")
        )
    return blocks


def _range(lowest_c: float, highest_c: float) -> str:
    if math.isfinite(lowest_c + highest_c):
        return f"{lowest_c:g} to {highest_c:g} °C"
    if math.isfinite(lowest_c):
        return f"over {lowest_c:g} °C"
    return f"under {highest_c:g} °C" if math.isfinite(highest_c) else "–"
