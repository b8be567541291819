"""The chapter on capacity."""

from __future__ import annotations

import math

from ...figures.capacity_plots import capacity_page
from ...figures.page import drawing
from ...formats.known_fields import known_fields
from ...geophysics.resource.capacity import INPUTS, Capacity, rounded
from ...geophysics.resource.chances import FACTORS
from ...geophysics.resource.heat_in_place import METHODS
from ...geophysics.resource.spreads import CASES
from ...gis.layouts.content import Column, Table
from ..resource.assumptions import area_from
from .materials import Materials
from .parts import Part


def how_large(capacity: Capacity) -> str:
    if not capacity.estimates:
        return ""
    main, area = capacity.estimates[0], capacity.assumed.spreads["area"].cases
    small, middle, large = map(rounded, main.cases)
    what = "of heat for direct use" if main.unit == "MWt" else "of electricity"
    return (
        f"If there is a resource, it could give about {middle} {main.unit} {what} (P50). Nine "
        f"times in ten it exceeds {small} (P90), and once in ten {large} (P10). Its area is "
        f"{rounded(area[0])} to {rounded(area[2])} km²."
    )


def how_likely(capacity: Capacity) -> str:
    chance = capacity.assumed.chance
    if math.isnan(chance):
        return "The chance that there is a resource at all has not been judged."
    return f"The chance that there is a resource at all is judged at about {_percent(chance)}."


def _percent(chance: float) -> str:
    return f"{5 * round(20 * chance) if chance >= 0.1 else round(100 * chance)}%"


def capacity_chapter(part: Part, materials: Materials) -> None:
    capacity = materials.findings.capacity
    if not (capacity and capacity.estimates):
        return
    assumed, columns = capacity.assumed, [Column("", 2.2, False), *map(Column, CASES)]
    results = [
        [f"{one.name} ({one.unit})", *map(rounded, one.cases), rounded(one.mean)]
        for one in capacity.estimates
    ]
    part.heading("If there is a resource")
    part.show(
        how_large(capacity),
        Table([*columns, Column("Mean")], results, "Capacity. P90 is the small case."),
        then=_comparison(capacity),
    )
    inputs = [
        [f"{title} ({unit})".replace(" ()", ""), *(rounded(v, 3) for v in spread.cases)]
        for key, spread in assumed.spreads.items()
        if capacity.is_electric or key not in ("power_density", "efficiency")
        for title, unit in [INPUTS[key]]
    ]
    caption = "The inputs."
    if capacity.by_heat:
        caption += (
            f" Heat in place is by the method “{METHODS[assumed.method].name}”, above "
            f"{assumed.reference_c:g} °C and over {assumed.life_years:g} years."
        )
    drivers = list(capacity.estimates[0].swings)
    lead = f"{INPUTS[drivers[0]][0]} drives the spread most" if drivers else "Every input is fixed"
    part.show(
        lead, Table(columns, inputs, caption), then=area_from(materials.findings.areas_km2)[1]
    )
    with drawing():
        page = capacity_page(capacity, known_fields(), "", has_heading=False)
        caption = "The chance that each capacity is exceeded, and what drives that."
        picture = materials.picture(page, "capacity", caption)
    part.show(
        "The range is wide, as it must be before deep wells have been tested",
        picture,
        then="The areas of known fields are those within 500 m of their producing wells, so their "
        "power density flatters an outline that includes unproductive ground."
        if capacity.by_density
        else "",
    )
    part.heading("Whether there is one")
    rows = [(f, f"{c:.0%}", r) for f, c, r in zip(FACTORS, assumed.chances, assumed.reasons)]
    if not rows:
        part.say(how_likely(capacity))
        return
    columns = [Column("Factor", 1.2, False), Column("Chance"), Column("Why", 5, False)]
    part.show(
        how_likely(capacity),
        Table(columns, rows, "The three chances."),
        then="It is the product of three judgements, and is no part of the capacities above.",
    )


def _comparison(capacity: Capacity) -> str:
    density, heat = capacity.by_density, capacity.by_heat
    if not capacity.is_electric:
        return "It is too cool for electricity."
    if not (density and heat):
        return ""
    ratio = heat.cases[1] / density.cases[1]
    verdict = (
        "agrees within a factor of two"
        if 0.5 <= ratio <= 2
        else "differs by more than a factor of two"
    )
    return (
        "That is by power density, which rests on what real fields produce. Heat in place rests on "
        f"an assumed recovery, and {verdict}."
    )
