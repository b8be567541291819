"""The chapters on the data, the geology and the springs."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ...geophysics.geology.structures import dominant_strike, strike_lengths
from ...geophysics.mapping.profiles import compass_point
from ...geophysics.wording import counted, listed
from ...gis.layouts.content import Column, Map, Table
from ..resistivity.cap_settings import geological_setting
from .map_symbols import MapSymbols
from .materials import Materials
from .other_figures import GEOLOGY, GEOPHYSICS
from .parts import Part
from .phrases import number, place_words, title_of

_MOST_ROWS = 25


def setting(part: Part, materials: Materials, symbols: MapSymbols) -> None:
    stated, (width, height) = geological_setting(materials.job), np.ptp(materials.corners, axis=0)
    part.say(
        f"The area measures {width / 1000:.3g} by {height / 1000:.3g} km, around",
        f"{place_words(materials.frame, materials.corners.mean(axis=0))}.",
        f"Coordinates are in metres of {materials.frame.name}.",
        f"Its geological setting is taken as: {stated.name.lower()}."
        if stated.name != "Unknown"
        else "No geological setting was stated.",
    )
    if rows := _coverage(materials):
        columns = [Column("Data", 1, False), Column("How much", 2.6, False)]
        part.show(
            "The study rests on the data that are listed here",
            Table(columns, rows, "The data within the area."),
        )
    layers = symbols.pick("springs", "named_wells", "lines", "named_sites", "earthquakes")
    if layers:
        shown = Map([*layers, *symbols.ground], materials.bounds, "Where the data lie.", True)
        part.show("Results are surest among the data, and least sure at their edges", shown)


def _coverage(materials: Materials) -> list[tuple[str, str]]:
    near, volume, fluids = materials.near, materials.sources.volume, materials.findings.fluids
    methods = Counter(" + ".join(one.methods) for one in (volume.models if volume else ()))
    job = materials.job
    logged = [well for well in near.wells if well.logs]
    rows = {
        "Soundings": listed(
            [
                f"{counted(n, 'site')} {name and f'with {name}'}".strip()
                for name, n in methods.items()
            ]
        ),
        "Resistivity model": volume.source if volume else "",
        "Structures": _tally([one.kind for one in near.structures]),
        "Springs": _tally([one.kind for one in near.springs]),
        "Chemistry": counted(len(fluids), "sample") if fluids else "",
        "Wells": f"{counted(len(near.wells), 'well')}, {len(logged)} with a temperature log"
        if near.wells
        else "",
        "Earthquakes": counted(len(near.earthquakes), "event") if near.earthquakes else "",
        "Other maps": listed(
            [
                job.sampler_of(one, materials.frame).title(one.name())
                for one in job.layers("RASTERS")
            ]
        ),
        "Other results": listed(
            list(
                dict.fromkeys(
                    title_of(one.record) for one in materials.figures if one.place == GEOPHYSICS
                )
            )
        ),
    }
    return [(name, words) for name, words in rows.items() if words]


def _tally(kinds: list[str]) -> str:
    return listed([counted(n, kind or "point") for kind, n in Counter(kinds).most_common()])


def geology(part: Part, materials: Materials, symbols: MapSymbols) -> None:
    structures = materials.near.structures
    if structures:
        north = materials.frame.north_deg(materials.corners)
        strike = dominant_strike(*strike_lengths(structures, [north] * len(structures)))
        dipping = sum(math.isfinite(one.dip_deg) for one in structures)
        trend = (
            f"They mostly strike {strike:03.0f}° ({compass_point(strike)})."
            if math.isfinite(strike)
            else ""
        )
        caption = (
            "Structures. Ticks stand on a downthrown side, and a triangle points down the dip."
        )
        layers = [*symbols.pick("springs", "wells", "structures"), *symbols.ground]
        part.show(
            f"The geological map has {_tally([one.kind for one in structures])}",
            Map(layers, materials.bounds, caption),
            then=f"{trend} The dip is known for {dipping} of {len(structures)}"
            + ("." if dipping == len(structures) else "; the rest are taken as upright."),
        )
    roses = [one.picture for one in materials.figures if one.place == GEOLOGY]
    part.show("The spread of the strikes shows whether there is more than one set", *roses)
    rows = [
        (well.name, one.kind, one.label, number(one.top_md_m), number(one.bottom_md_m))
        for well in materials.near.wells
        for one in well.intervals
        if one.kind != "casing"
    ]
    if rows:
        words = [
            Column(title, share, False) for title, share in (("Well", 1), ("Kind", 1), ("What", 2))
        ]
        columns = [*words, Column("From (m)"), Column("To (m)")]
        more = f" The first {_MOST_ROWS} of {len(rows)}." if len(rows) > _MOST_ROWS else ""
        table = Table(columns, rows[:_MOST_ROWS], f"What wells have logged, along the hole.{more}")
        part.show("Wells give the only direct view of the rock at depth", table)


def springs(part: Part, materials: Materials, symbols: MapSymbols) -> None:
    found = sorted(materials.near.springs, key=lambda one: -one.importance)
    if not (found := [one for one in found if one.kind != "well"]):
        return
    acidity = {one.sample.name: one.sample.ph for one in materials.findings.fluids}
    columns = [
        *(Column(title, 1.3, False) for title in ("Name", "Kind")),
        *map(Column, ("Easting", "Northing", "Elevation (m)", "Temperature", "pH", "Flow")),
    ]
    rows = [
        [
            one.name,
            one.kind,
            *(f"{value:.0f}" for value in (one.easting_m, one.northing_m)),
            number(one.elevation_masl),
            one.measured or "–",
            number(acidity.get(one.name, math.nan), 1),
            next(
                (
                    f"{v} ({k})"
                    for k, v in one.others.items()
                    if v and k.lower().startswith(("flow", "discharge"))
                ),
                "–",
            ),
        ]
        for one in found[:_MOST_ROWS]
    ]
    more = f" The hottest {len(rows)} of {len(found)}." if len(found) > len(rows) else ""
    has_steam = any(one.kind == "fumarole" for one in found)
    part.show(
        f"The area has {_tally([one.kind for one in found])}",
        Table(columns, rows, f"Springs and fumaroles, the hottest first.{more}").without_blanks(),
        then="Steam rises straight up from where a reservoir boils, so fumaroles mark an upflow."
        if has_steam
        else "None is a fumarole, so nothing at the surface marks an upflow.",
    )
    if materials.near.structures:  # the geological map has them
        return
    layers = [*symbols.pick("springs", "wells"), *symbols.ground]
    part.show(
        "Hot water may travel kilometres before it comes out",
        Map(layers, materials.bounds, "Springs and fumaroles."),
    )
