"""The report's methods and references, for the algorithms that its layers record."""

from __future__ import annotations

import re
from functools import cache

from ...gis.records import PLUGIN_FOLDER
from .materials import Materials
from .parts import Part
from .phrases import algorithm_of

# In the order of the report: a heading, the algorithms that call for a paragraph, and its words.
# A work is cited by its first author's name, and its year in brackets.
_METHODS = (
    (
        "Chemistry",
        "import_chemistry geothermometers",
        "Each sample was typed by its anions and its pH, and its maturity was judged as by "
        "Giggenbach (1988). Its reservoir temperature comes only from the geothermometers that "
        "suit it: those of silica by Fournier (1977), those of the cations by Giggenbach (1988), "
        "and those of gas by Arnórsson and Gunnlaugsson (1985). Acid, steam-heated, cold and salty "
        "waters get none.",
    ),
    (
        "Resistivity",
        "process_mt_series",
        "The MT soundings come from the recorded fields, by a robust estimate. Where there was a "
        "remote site, it was the reference, as by Gamble and others (1979).",
    ),
    (
        "Resistivity",
        "invert_soundings",
        "A layered earth was fitted under each site. Smooth models are by Occam's inversion, of "
        "Constable and others (1987). Where TEM stands beside MT, the two were fitted together, "
        "which gives the MT's static shift, as Pellerin and Hohmann (1990) showed. Where maps and "
        "sections rest on these models, they interpolate the logarithm of resistivity by the "
        "natural neighbours of Sibson (1981).",
    ),
    (
        "Resistivity",
        "invert_mt_3d",
        "The MT was inverted in 3D for a smooth model, by finite differences on a mesh with the "
        "topography, solved as by Yavich and Zhdanov (2016). The full impedance and the tipper "
        "were fitted with a robust misfit. Each site's galvanic distortion was solved for, and "
        "held by any TEM beside it. The model is blank where the data do not see.",
    ),
    (
        "Resistivity",
        "import_volume import_models",
        "A model from another program was taken as it came, and its fit is not judged here.",
    ),
    (
        "Resistivity",
        "invert_soundings invert_mt_3d import_volume import_models",
        "The cap is the shallowest marked conductor, followed from site to site, and a core is "
        "resistive ground below it. Árnason and others (2000) relate these to alteration.",
    ),
    (
        "Resistivity",
        "invert_dc_profile",
        "Profiles were inverted for the smoothest 2D model that fits, with topography, as by "
        "deGroot-Hedlin and Constable (1990).",
    ),
    (
        "Resistivity",
        "head_on_crossovers",
        "Steep fractures were placed where the curves of head-on profiles cross, after Flóvenz "
        "(1984).",
    ),
    (
        "Other geophysics",
        "reduce_magnetics magnetic_anomaly_map",
        "Spikes, the daily variation and the main field were taken from the magnetic readings, as "
        "far as their times and a base station allowed.",
    ),
    (
        "Other geophysics",
        "fit_dykes",
        "Two-dimensional sources were fitted to each magnetic line with the formula of Gay (1963), "
        "and linked from line to line.",
    ),
    (
        "Other geophysics",
        "model_profile",
        "Profiles were modelled with polygons, by the method of Talwani and others (1959).",
    ),
    (
        "Other geophysics",
        "reduce_gravity",
        "Gravity was reduced for latitude, height and a slab of rock, following Hinze and others "
        "(2005), and with a DEM for the terrain. A meter's own readings were first corrected for "
        "the drift, and for the tide by Longman (1959).",
    ),
    (
        "Other geophysics",
        "reduce_self_potential",
        "The drift of the self-potential electrodes was taken out, and any loops were closed by "
        "least squares.",
    ),
    (
        "Other geophysics",
        "grid_points magnetic_anomaly_map",
        "Maps of readings were gridded by the minimum curvature with tension of Smith and Wessel "
        "(1990).",
    ),
    (
        "Other geophysics",
        "locate_earthquakes",
        "Earthquakes were located from their P and S times in flat layers, by the method of Geiger "
        "(1912).",
    ),
    (
        "Other geophysics",
        "earthquake_tomography",
        "Vp, Vp/Vs and the hypocentres were solved for together, as by Thurber (1983), from the "
        "best layered model of Kissling and others (1994).",
    ),
    (
        "Other geophysics",
        "invert_refraction",
        "First arrivals were inverted for a smooth section of velocity, along the shortest paths "
        "of Moser (1991).",
    ),
    (
        "Other geophysics",
        "earthquake_statistics",
        "The b-value of the earthquakes is the estimate of greatest likelihood, of Aki (1965).",
    ),
    (
        "Temperature",
        "temperature_gradients",
        "A gradient is the slope of a line fitted to a log in vertical depth. Its layer says which "
        "corrections were made.",
    ),
    (
        "Temperature",
        "temperature_model",
        "The temperature model is an ensemble of simple fields, of the shapes that hot water "
        "makes: steep through a cap, level in a reservoir, and reversed under an outflow. None "
        "passes the boiling curve, which rests on Wagner and Pruss (1993). Each field is weighed "
        "by how well it explains the wells, and what it leaves is kriged. No flow is simulated. "
        "The conceptual model is drawn from it in the manner of Cumming (2009).",
    ),
    (
        "Capacity",
        "resource_capacity",
        "Capacity is area times power density, both lognormal, as by Cumming (2016). Unless it was "
        "stated, the power density is that of the fields of like temperature in Wilmarth and "
        "others (2021). Heat in place is sampled by the volumetric method, of which Williams and "
        "others (2008) and Garg and Combs (2015) give the usual forms.",
    ),
    (
        "Wells",
        "rank_targets",
        "Each kind of evidence scores from 0 to 1 by a rule that is a judgement. The scores make "
        "the factors of heat, permeability and a cap, and a place is favourable only where all "
        "are. With a temperature model, its low case stands for the heat: the first well goes "
        "where every version is hot, and later ones where they disagree. The ranking compares "
        "places within this area, and the first target may still be a poor one.",
    ),
    (
        "Wells",
        "plan_well",
        "A planned well builds its angle on a circle and then holds it. It is geometry alone, and "
        "no drilling programme.",
    ),
)
_CITED = re.compile(r"([\w-]+)(?: and [\w-]+)? \((\d{4})\)")


@cache
def _bibliography() -> list[str]:
    text = (PLUGIN_FOLDER / "docs" / "bibliography.md").read_text(encoding="utf-8")
    return [line[2:].replace("*", "") for line in text.splitlines() if line.startswith("- ")]


def references_of(words: str) -> list[str]:
    """The entries of the manual's bibliography that some words cite."""
    cited = set(_CITED.findall(words))
    return [
        entry
        for entry in _bibliography()
        if any(entry.startswith(f"{name},") and f"({year})" in entry for name, year in cited)
    ]


def methods(part: Part, materials: Materials) -> None:
    used = {algorithm_of(record) for record in materials.runs}
    own = [(heading, words) for heading, names, words in _METHODS if used & {*names.split()}]
    for heading in dict.fromkeys(heading for heading, _ in own):
        part.heading(heading)
        part.say(*(words for under, words in own if under == heading))
    part.heading("References")
    for entry in references_of(" ".join(words for _, words in own)):
        part.say(entry, kind="caption")
