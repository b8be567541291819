"""The chapter on wells: for each target where it is, why, and what a well would meet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ...figures.page import drawing, level_label
from ...figures.sections import BESIDE_TEXT
from ...figures.temperature_plots import expected_log_page
from ...geophysics.arrays import Floats
from ...geophysics.mapping.profiles import compass_point
from ...geophysics.targets.appraisal import split_evidence, split_lead
from ...geophysics.targets.evidence import FRACTURES
from ...geophysics.targets.prognosis import UNDETERMINED
from ...geophysics.targets.rules import FACTORS
from ...geophysics.wording import listed
from ...gis.layouts.content import Column, Map, Picture, Table
from ...gis.vectors import Feature
from ..resource.concept_sections import isotherms_on
from ..targets.well_plans import HEAT_FIELDS
from . import map_grounds
from .map_symbols import MapSymbols
from .materials import Materials
from .other_figures import WELLS
from .parts import Part
from .phrases import expected_heat, number, place_words, ranged_heat, rank_range
from .proposals import Proposal, surroundings

_COLUMNS = (
    Column("Along hole (m)", 1.4),
    Column("Vertical (m)", 1.15),
    Column("Expected", 2.5, False),
    Column("Temperature today", 1.8),
    Column("Ωm", 0.6),
    Column("Alteration below", 1.6, False),
    Column("Formed at", 1.2),
)
_AS_GOOD = 0.03


def wells(
    part: Part, materials: Materials, symbols: MapSymbols, proposals: Sequence[Proposal]
) -> None:
    ranking = map_grounds.favourability(materials)
    part.heading("The ranking")
    part.show(
        "A well needs heat, permeability and, in a high-temperature field, a cap",
        *map(symbols.map_of, ranking if materials.targets else ()),
        then="Favourability joins the evidence for them, and confidence is how much there is.",
    )
    if materials.targets:
        lead = "This is a ranking, not a probability of success"
        part.show(lead, _scores(materials.targets), then=_lead_over(materials.targets))
    for index, proposal in enumerate(proposals):
        materials.job.progress(0.4 + 0.1 * index / len(proposals))
        _one_target(part, materials, symbols, index, proposal)
    part.heading("Planned wells")
    logs = [one.picture for one in materials.figures if one.place == WELLS]
    part.show("Write each prediction down, and revise the model after every well", *logs)


def _scores(targets: Sequence[Feature]) -> Table:
    scores = ["favourability", "confidence", *FACTORS]
    columns = [
        Column("Rank", 0.7),
        Column("Range", 0.9),
        *(Column(n.capitalize(), 1.3) for n in scores),
    ]
    rows = [
        [number(t.number("rank")), rank_range(t), *(number(t.number(name), 2) for name in scores)]
        for t in targets
    ]
    caption = (
        "Scores run from 0 to 1, and 0.5 is neutral. The range holds the rank in eight trials of "
        "ten, with each weight between half and twice its own."
    )
    return Table(columns, rows, caption).without_blanks()


def _lead_over(targets: Sequence[Feature]) -> str:
    """With few kinds of evidence the weights hardly matter, so a steady rank may still be a tie."""
    first, *others = targets
    if first.text("purpose"):
        return "The order follows each well's purpose, and then its favourability."
    least = first.number("favourability") - _AS_GOOD
    if ties := [number(t.number("rank")) for t in others if t.number("favourability") > least]:
        return f"Rank{'s' if len(ties) > 1 else ''} {listed(ties)} cannot be told from the first."
    kept = first.number("rank_kept")
    is_said = bool(others) and math.isfinite(kept)
    return f"The first keeps its rank in {kept:.0%} of the trials." if is_said else ""


def _one_target(
    part: Part, materials: Materials, symbols: MapSymbols, index: int, proposal: Proposal
) -> None:
    target, title = proposal.target, proposal.title
    purpose = target.text("purpose") if target else ""
    part.heading(f"{title}: {purpose.lower()}" if purpose else title)
    evidence = split_lead(target.text("evidence") if target else "")[1]
    part.say(_place(materials, proposal))
    if phrases := split_evidence(evidence):
        columns = [Column(heading, 1, False) for heading in phrases]
        rows = [
            [c[:1].upper() + c[1:] for c in row]
            for row in zip_longest(*phrases.values(), fillvalue="")
        ]
        part.show(
            "This is the evidence, the weightiest first",
            Table(columns, rows, f"The evidence at {title}."),
        )
    else:
        part.say(evidence)
    if warnings := f"{proposal.warnings} {_lacking(materials, proposal)}".strip():
        part.say(f"Warnings: {warnings}", kind="warning")
    keys = (
        "targets",
        "planned",
        f"line_{index}",
        "springs",
        "named_wells",
        "structures",
        "named_sites",
    )
    close_up = Map(
        [*symbols.pick(*keys), *symbols.under_targets],
        surroundings(materials, [proposal]),
        f"The ground round {title}.",
    )
    figures: list[Map | Picture] = [close_up, *_section(materials, index, proposal)]
    if index == 0 and (heat := proposal.prognosis.temperature_c) is not None:
        own = proposal.prognosis
        with drawing():
            page = expected_log_page("", own.md_m, heat, own.events, "", (6.4, 3.5))
            figures.append(materials.picture(page, "expected_log", f"The expected log of {title}."))
    part.show("The section runs along the well, or else across the nearest structure", *figures)
    part.show("This is what the well should meet", _prognosis(proposal))


def _place(materials: Materials, proposal: Proposal) -> str:
    target, plan, well, sentences = proposal.target, proposal.plan, proposal.well, []
    if target:
        where = _position(materials, np.array(target.centre), target.number("elevation_m"))
        basis, heat = target.text("depth_basis"), expected_heat(target)
        sentences += [
            f"It lies at {where.rstrip('.')}.",
            f"The suggested depth is {number(target.number('depth_m'))} "
            f"m{': ' if basis else ''}{basis}.",
            f"There {heat} is expected." if heat else "",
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
    return " ".join(filter(None, [*sentences, *_nearest(materials, proposal)]))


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
    words = place_words(materials.frame, place)
    is_known = math.isfinite(elevation_masl)
    return f"{words} and {level_label(round(elevation_masl), False)}" if is_known else words


def _section(materials: Materials, index: int, proposal: Proposal) -> list[Picture]:
    prospect, well = materials.findings.prospect, replace(proposal.well, name="Proposed")
    sources = materials.concept_sources if prospect else materials.sources
    wells = (*sources.overlays.wells, well)
    sources = replace(sources, overlays=replace(sources.overlays, wells=wells))
    content = sources.content(proposal.line, 1.2 * well.offsets_m[-1, 2], False)
    if content is None:
        return []
    if prospect:
        content = replace(content, concept=isotherms_on(content.section, prospect.model))
    with drawing():
        page = sources.figure(content, [], BESIDE_TEXT)
        return [
            materials.picture(page, f"target_{index + 1}", f"A section through {proposal.title}.")
        ]


def _prognosis(proposal: Proposal) -> Table:
    """The events. A column with nothing to say is left out."""
    rows, has_heat = proposal.rows, proposal.prognosis.temperature_c is not None
    cells = [
        [
            number(row.number("md_m")),
            number(row.number("tvd_m")),
            row.text("event") or "Surface",
            ranged_heat(*map(row.number, HEAT_FIELDS)),
            number(
                float(f"{row.number('resistivity_ohmm'):.2g}"),
                int(row.number("resistivity_ohmm") < 9.95),
            ),
            row.text("zone").replace(UNDETERMINED, "–"),
            "–" if has_heat else _range(row.number("lowest_c"), row.number("highest_c")),
        ]
        for row in rows
        if row.text("event") or row is rows[0]
    ]
    caption = f"The prognosis for {proposal.title}."
    if any(row.text("zone") != UNDETERMINED for row in rows):
        caption += " Alteration is read from resistivity, and records past heat."
    return Table(_COLUMNS, cells, caption).without_blanks()


def _range(lowest_c: float, highest_c: float) -> str:
    if math.isfinite(lowest_c + highest_c):
        return f"{lowest_c:g} to {highest_c:g} °C"
    if math.isfinite(lowest_c):
        return f"over {lowest_c:g} °C"
    return f"under {highest_c:g} °C" if math.isfinite(highest_c) else "–"
