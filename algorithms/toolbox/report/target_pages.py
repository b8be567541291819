"""A page for each target: where it is, why, a section through it, and what a well would meet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...figures.page import drawing, level_label
from ...figures.sections import BESIDE_TEXT
from ...geophysics.arrays import Floats
from ...geophysics.targets.appraisal import split_lead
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
    blocks = [*[Text(lead, "alert")] * bool(lead), *blocks, *[Text(evidence)] * bool(evidence)]
    sources = (source for source in (proposal.target, proposal.plan) if source)
    if warnings := " ".join(source.text("warnings") for source in sources).strip():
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
            f"Suggested depth {number(target.number('depth_m'))} m{': ' * bool(basis)}{basis}.",
        ]
    if plan:
        course = (
            f"builds to {plan.number('inclination_deg'):.0f}° towards "
            f"{plan.number('azimuth_deg'):03.0f}° with a reach of "
            f"{number(plan.number('reach_m'))} m"
            if plan.number("reach_m")
            else "is upright"
        )
        sentences.append(
            f"The planned well starts at {_position(materials, well.collar[:2], well.collar[2])}, "
            f"{course}, and is {number(well.md_m[-1])} m long."
        )
    else:
        sentences.append("The section and the table are for an upright well.")
    return " ".join(sentences)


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
    caveat = (
        "Alteration is read from resistivity, as for fresh water in basalt. Its temperatures are "
        "not measured, and may be those of the past."
    )
    return [Table((*_DEPTHS, *_ROCK * has_rock), cells), *[Text(caveat, "small")] * has_rock]


def _range(lowest_c: float, highest_c: float) -> str:
    if math.isfinite(lowest_c + highest_c):
        return f"{lowest_c:g} to {highest_c:g} °C"
    if math.isfinite(lowest_c):
        return f"over {lowest_c:g} °C"
    return f"under {highest_c:g} °C" if math.isfinite(highest_c) else "–"
