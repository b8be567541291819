"""The chapters on temperature and on the conceptual model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...figures.page import drawing
from ...figures.sections import IN_A_REPORT
from ...figures.temperature_plots import logs_page
from ...geophysics.geology.wells import Well
from ...geophysics.mapping.profiles import compass_point
from ...geophysics.resource.capacity import rounded
from ...geophysics.resource.prospect import Prospect
from ...geophysics.wording import counted
from ...gis.layouts.content import Map
from ..resistivity.cap_settings import geological_setting
from ..resource.concept_sections import concept_section
from . import map_grounds
from .geophysics import show_figures
from .map_symbols import MapSymbols
from .materials import Materials
from .other_figures import TEMPERATURE
from .parts import Part
from .phrases import place_words


def hottest_reading(wells: Sequence[Well]) -> tuple[float, str]:
    """And a sentence on it. NaN if no well has a log."""
    logs = [(log.temperature_c.max(), well, log) for well in wells for log in well.logs]
    if not logs:
        return math.nan, "The data have no temperature from a well."
    heat, well, log = max(logs, key=lambda entry: entry[0])
    depth = well.vertical_depth_m(log.md_m)[log.temperature_c.argmax()]
    return (
        heat,
        f"The hottest reading in a well is {heat:.0f} °C, at {depth:,.0f} m in {well.name}.",
    )


def temperature(part: Part, materials: Materials, symbols: MapSymbols) -> None:
    if wells := [well for well in materials.near.wells if well.logs]:
        with drawing():
            logs = materials.picture(logs_page(wells), "logs", "The hottest log of each well.")
        part.heading("Measured")
        lead = f"Temperatures are logged in {counted(len(wells), 'well')}"
        part.show(lead, logs, then=hottest_reading(wells)[1])
    if prospect := materials.findings.prospect:
        depths = sorted({min(500.0, prospect.shown_depth_m / 2), prospect.shown_depth_m})
        part.heading("Modelled")
        part.show(
            "The temperature model honours the wells, and between them follows the cap, the "
            "fumaroles and the geothermometers, where there are such",
            *(symbols.map_of(map_grounds.temperature(materials, depth)) for depth in depths),
            then="The maps show its likeliest case. Its low and high cases are meant to hold the "
            "truth between them eight times in ten.",
        )
    show_figures(part, materials, TEMPERATURE)


def concept_map(materials: Materials, symbols: MapSymbols, prospect: Prospect, *over: str) -> Map:
    colours = map_grounds.temperature(materials, prospect.shown_depth_m)
    layers = symbols.pick(
        *over, "springs", "wells", "upflows", "outflows", "reservoir", "structures"
    )
    outlined = f" The reservoir {prospect.cutoff.words}." if prospect.cutoff else ""
    caption = (
        f"The colours are the likeliest temperature at {prospect.shown_depth_m:,.0f} m.{outlined}"
    )
    return Map([*layers, colours.layers[-1]], materials.bounds, caption)


def conceptual_model(part: Part, materials: Materials, symbols: MapSymbols) -> None:
    prospect = materials.findings.prospect
    if not (prospect and (prospect.cutoff or prospect.concept.upflows)):
        return
    shown = concept_map(materials, symbols, prospect, "concept_lines")
    part.heading("The likeliest model")
    first, *rest = _story(materials, prospect)
    caption = f"The conceptual model, and the lines of its sections. {shown.caption}"
    pictures, sources, lines = [], materials.concept_sources, materials.concept_lines
    bounds = materials.resource_bounds(*(line.vertices for line in lines))
    shown = replace(shown, bounds=bounds, caption=caption, is_large=True)
    part.show(first, shown, then=" ".join(rest))
    ways = (
        ("along the outflow", "across the outflow")
        if prospect.concept.outflows
        else ("along the strike", "across the strike")
    )
    for line, way in zip(lines, ways):
        materials.job.progress(0.35)
        if content := concept_section(line, prospect, sources, materials.findings.fluids):
            others = [other for other in lines if other is not line]
            with drawing():
                page = sources.figure(content, others, replace(IN_A_REPORT, longest_name=20))
                caption = f"Section {line.name}, {way}, at true scale."
                pictures.append(materials.picture(page, f"concept_{line.name[0]}", caption))
    part.show(
        "Isotherms crowd together in tight rock, and spread where water circulates", *pictures
    )
    part.heading("What else the data allow")
    part.bullets(_alternatives(materials, prospect))


def _story(materials: Materials, prospect: Prospect) -> list[str]:
    concept, frame, sentences = prospect.concept, materials.frame, list[str]()
    for one in concept.upflows:
        sentences.append(
            f"Hot water {'also ' if sentences else ''}rises near {place_words(frame, one.place)}."
        )
        sentences.append(f"That rests on {one.basis}.")
    if not concept.upflows:
        sentences += [
            "The ground is hot, but nothing shows water rising through it.",
            "So no upflow is drawn, and the heat may be carried by conduction alone.",
        ]
    for outflow in concept.outflows:
        azimuth = np.degrees(np.arctan2(*(outflow.vertices[-1] - outflow.vertices[0])))
        side = compass_point(azimuth - frame.north_deg(outflow.vertices))
        sentences.append(f"It flows out {outflow.length_m / 1000:.1f} km towards the {side}.")
    if concept.outflows:
        sentences.append("A well on an outflow finds hot water early, and cooler rock below it.")
    if math.isfinite(concept.water_masl):
        sentences.append(
            f"The hot springs put the water table at up to {concept.water_masl:,.0f} m a.s.l."
        )
    return sentences


def _alternatives(materials: Materials, prospect: Prospect) -> list[str]:
    areas, found, cutoff = materials.findings.areas_km2, [], prospect.cutoff
    words = {
        "P90": "In the small case (P90), only {} km² round the hottest ground is a reservoir.",
        "P50": "In the middle case (P50) it covers {} km².",
        "P10": "In the large case (P10) it takes in the doubtful margins too, and covers {} km².",
    }
    found += [words[case].format(rounded(area)) for case, area in areas.items()]
    if cutoff and not hottest_reading(materials.near.wells)[0] >= cutoff.temperature_c:
        found.append(
            f"The ground may be cooler. No well in the data has {cutoff.temperature_c:g} °C, and "
            "whatever else speaks of it is extrapolated or remembers past heat."
        )
    findings, noun = prospect.model.findings, geological_setting(materials.job).conductor
    if doubtful := [one for one in (findings.systems if findings else ()) if one.chance < 0.5]:
        found.append(
            f"The {noun} also stands high at {counted(len(doubtful), 'other place')} where nothing "
            "shows heat. That is read as sediment or old alteration, but could hide another system."
        )
    return found
