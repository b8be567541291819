"""The chapter on the chemistry of springs and fumaroles."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from ...figures.chemistry.pages import diagram_page, diagrams_of
from ...figures.page import drawing
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.chemistry.mixing import are_of_one_field
from ...geophysics.chemistry.samples import Sample
from ...geophysics.chemistry.water_types import charge_balance_percent
from ...geophysics.resource.capacity import rounded
from ...geophysics.wording import counted, listed, listing
from ...gis.layouts.content import Column, Map, Table
from .map_symbols import MapSymbols
from .materials import Materials
from .parts import Part
from .phrases import number

_MOST_ROWS = 30
_SOLUTES = ("SiO2", "Na", "K", "Ca", "Mg", "Cl", "SO4", "HCO3")
_GASES = ("CO2", "H2S", "H2", "CH4", "N2", "Ar")


def by_geothermometers(fluids: Sequence[Judgement]) -> str:
    """One sentence; empty if no sample gives a temperature."""
    known = [one.estimate.likeliest_c for one in fluids if one.estimate.is_known]
    if not known:
        return ""
    ends = dict.fromkeys(f"{5 * round(value / 5)}" for value in (min(known), max(known)))
    return f"Geothermometers give {' to '.join(ends)} °C, from {counted(len(known), 'sample')}."


def chemistry(part: Part, materials: Materials, symbols: MapSymbols) -> None:
    fluids = materials.findings.fluids
    if not fluids:
        return
    ranked = sorted(fluids, key=lambda o: -o.estimate.likeliest_c if o.estimate.is_known else 0)
    shown, types = ranked[:_MOST_ROWS], Counter(one.water_type.value for one in fluids)
    more = f" The hottest {len(shown)} of {len(fluids)}." if len(fluids) > len(shown) else ""
    poor = [one.sample.name for one in fluids if abs(charge_balance_percent(one.sample)) > 10]
    part.heading("Analyses")
    part.show(
        f"Of {counted(len(fluids), 'sample')}, the types are "
        + listed([f"{kind} ({count})" for kind, count in types.most_common()]),
        *_analyses([one.sample for one in shown], more),
        then=f"The ions do not balance within 10% at {listing(poor)}." if poor else "",
    )
    part.heading("The temperature of the reservoir")
    part.show(
        by_geothermometers(fluids) or "No sample gives the temperature of a reservoir",
        _judgements(shown, more),
        then="Each is judged only by the geothermometers that suit it. They tell how hot the fluid "
        "has been, and not where: a spring may lie kilometres from its source.",
    )
    if layers := symbols.pick("samples"):
        layers += [*symbols.pick("structures"), *symbols.ground]
        caption = "The samples, by their type and the temperature that they give."
        part.show(
            "A sample has one symbol on the map and on the diagrams",
            Map(layers, materials.bounds, caption),
        )
    pictures = []
    for diagram in diagrams_of(fluids, are_of_one_field(fluids)):
        if diagram.rows.size:
            materials.job.progress(0.08)
            with drawing():
                page = diagram_page(diagram, fluids, has_heading=False)
                pictures.append(materials.picture(page, diagram.stem, f"{diagram.title}."))
    part.heading("Diagrams")
    part.show("The diagrams show which fluids are related, and which have equilibrated", *pictures)


def _amount(sample: Sample, species: str) -> str:
    value = sample.at_most(species)
    text = rounded(value, 3) if math.isfinite(value) else ""
    return f"<{text or 'd.l.'}" if species in sample.limits else text or "–"


def _analyses(samples: Sequence[Sample], more: str) -> list[Table]:
    name = Column("Sample", 1.8, False)
    waters = [
        [
            s.name,
            number(s.ph, 1),
            *(_amount(s, n) for n in _SOLUTES),
            number(charge_balance_percent(s), 1),
        ]
        for s in samples
        if s.has_water
    ]
    gases = [
        [s.name, "mol % dry" if s.is_dry else "mmol/kg", *(_amount(s, n) for n in _GASES)]
        for s in samples
        if s.has_gas
    ]
    tables = (
        Table(
            [name, *map(Column, ("pH", *_SOLUTES)), Column("Balance (%)", 1.5)],
            waters,
            f"Waters, in mg/kg, with their charge balance. A dash was not analysed.{more}",
        ),
        Table([name, *map(Column, ("Unit", *_GASES))], gases, f"Gases.{more}"),
    )
    return [table.without_blanks() for table in tables if table.rows]


def _judgements(fluids: Sequence[Judgement], more: str) -> Table:
    columns = [
        Column("Sample", 1.2, False),
        Column("Type", 1.3, False),
        Column("°C", 0.5),
        Column("Range", 1.1),
        Column("Why", 5, False),
    ]
    rows = [
        [
            one.sample.name,
            one.water_type.value,
            number(own.likeliest_c),
            f"{own.low_c:.0f} to {own.high_c:.0f}" if own.is_known else "–",
            own.reason,
        ]
        for one in fluids
        for own in [one.estimate]
    ]
    return Table(columns, rows, f"The reservoir's temperature by each sample.{more}")
