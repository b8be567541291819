"""The report's methods, parameters and caveats, from the records of its layers."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from ...geophysics.mapping.volume import ResistivityVolume
from ...geophysics.targets.rules import KINDS
from ...gis.layouts.content import Block, Chapter, Column, Table, Text
from ...gis.records import Record, lineage
from ..reading import LEFT_OUT
from ..resistivity.cap_settings import geological_setting
from .materials import Materials
from .phrases import without_folders

_METHODS = {
    "invert_soundings": (
        "A layered earth was fitted under each site. Where a site has both TEM and MT, they "
        "were fitted together, which also gives the MT's static shift."
    ),
    "reduce_magnetics": "Spikes, the daily variation and the main field were removed as set below.",
    "magnetic_anomaly_map": (
        "The readings were reduced, and gridded by minimum curvature with tension."
    ),
    "grid_points": "The values were gridded by minimum curvature with tension.",
    "fit_dykes": "Two-dimensional sources were fitted to each line, and linked from line to line.",
    "rank_targets": (
        "Each kind of evidence scores from 0 to 1 by its rule below. A factor is the weighted "
        "mean of its evidence, and tends to 0.5 where there is little. Favourability is the "
        "square root of the least factor times the geometric mean of all, so that plenty of one "
        "cannot make up for a lack of another."
    ),
    "reduce_gravity": (
        "Gravity was reduced for latitude, height and a slab of rock, and with a DEM for the "
        "terrain. Only a meter's own readings are also corrected for the tide and the drift."
    ),
    "temperature_gradients": (
        "A line was fitted to each log in vertical depth. "
        "The layer says which corrections were made."
    ),
    "reduce_self_potential": (
        "The electrodes' drift was taken out, and any loops were closed by least squares."
    ),
    "locate_earthquakes": (
        "Each event was located from its P and S times in a model of flat layers."
    ),
    "plan_well": (
        "The path builds its angle on a circle and then holds it. Structures are planes that keep "
        "their dip."
    ),
}
# These say what a run drew or loaded, and change no result.
_UNSAID = ("NOTE", "LOAD", "FIGURES", "MISSING", "TITLE", "AUTHOR", "PAPER")
_MOST_WARNINGS = 8


def _algorithm(record: Record) -> Any:
    return QgsApplication.processingRegistry().algorithmById(str(record.get("algorithm", "")))


def title_of(record: Record) -> str:
    algorithm = _algorithm(record)
    return str(algorithm.displayName() if algorithm else record.get("algorithm", ""))


def methods(materials: Materials) -> list[Chapter]:
    blocks: list[Block] = [Text("Caveats", "heading"), *map(Text, _caveats(materials))]
    for record in (*lineage(materials.job.inputs), materials.job.record()):
        name, parameters = (
            str(record.get("algorithm", "")).partition(":")[2],
            record.get("parameters", {}),
        )
        blocks.append(Text(title_of(record), "heading"))
        blocks += [Text(_METHODS[name])] if name in _METHODS else []
        blocks += _rules(parameters) if name == "rank_targets" else []
        blocks.append(Text(_settings(record), "small"))
        warnings = [
            without_folders(w)
            for w in map(str, record.get("warnings", []))
            if not w.startswith((LEFT_OUT, "Target "))
        ]
        more = (
            [f"And {len(warnings) - _MOST_WARNINGS} more."]
            if len(warnings) > _MOST_WARNINGS
            else []
        )
        if warnings and name != "target_report":
            blocks.append(
                Text(" ".join(["It warned:", *warnings[:_MOST_WARNINGS], *more]), "small")
            )
    return [Chapter("Methods and caveats", "Methods and caveats", blocks)]


def _caveats(materials: Materials) -> list[str]:
    sources, zones_assume = materials.sources, geological_setting(materials.job).zones_assume
    caveats = {
        "The ranking compares places within this area, by rules that are judgements and not "
        "measurements. It gives no chance of success: the first target may still be a poor "
        "one.": materials.targets,
        "Every model is a layered earth under one site. Maps and sections interpolate the "
        "logarithm of resistivity between them by natural neighbours, and are blank or faded "
        "where the data do not reach.": isinstance(sources.volume, ResistivityVolume),
        "Expected alteration and temperatures are read from resistivity. "
        f"{zones_assume}": sources.volume and zones_assume,
        "Structures are taken as planes that keep their dip at every depth, and as upright where "
        "the dip is unknown. Whether a fracture is open is known only from "
        "drilling.": sources.overlays.structures,
        "A planned well is geometry alone, and no drilling programme.": materials.targets
        or materials.job.given("PLANNED"),
    }
    return [caveat for caveat, applies in caveats.items() if applies] or [
        "The maps are shown as they were given."
    ]


def _rules(parameters: Record) -> list[Block]:
    rows = []
    for key, kind in KINDS.items():
        if isinstance(rule := parameters.get(f"RULE_{key.upper()}"), list):
            poor, good, weight, reach = (f"{value:,g}".replace("-", "−") for value in rule)
            rows.append(
                [
                    kind.factor.capitalize(),
                    kind.measure,
                    poor,
                    good,
                    weight,
                    reach if rule[3] else "–",
                ]
            )
    columns = (
        Column("Factor", 1.2, False),
        Column("Evidence", 4.6, False),
        Column("0 at", 0.7),
        Column("1 at", 0.7),
        Column("Weight", 0.8),
        Column("Reach (m)", 1.1),
    )
    return [Table(columns, rows)] if rows else []


def _settings(record: Record) -> str:
    algorithm, settings = _algorithm(record), []
    for name, value in record.get("parameters", {}).items():
        if name in _UNSAID or name.startswith("RULE_") or value in ("", []):
            continue
        definition = algorithm and algorithm.parameterDefinition(name)
        label = definition.description() if definition else name.replace("_", " ").capitalize()
        if definition and definition.type() == "enum":
            value = {str(n): option for n, option in enumerate(definition.options())}.get(
                str(value), value
            )
        settings.append(f"{label}: {_said(value)}")
    return f"Version {record.get('version', 'unknown')}. {'; '.join(settings)}".rstrip(". ") + "."


def _said(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_said, value[:10])) + (" and more" if len(value) > 10 else "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
