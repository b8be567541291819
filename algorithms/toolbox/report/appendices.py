"""The report's appendices: what was left out or assumed, and the parameters of every step."""

from __future__ import annotations

from collections.abc import Sequence

from ...geophysics.targets.rules import KINDS
from ...gis.layouts.content import Column, Table
from ...gis.records import Record
from ...gis.vectors import read_features
from ..reading import LEFT_OUT
from .materials import Materials
from .parts import Part
from .phrases import algorithm_of, registered, title_of, without_folders

# These say what a run drew or loaded, and change no result.
_UNSAID = (
    "NOTE", "LOAD", "FIGURES", "FIT_FIGURES", "MISSING", "TITLE", "AUTHOR", "PAPER", "PICTURES",
)  # fmt: skip
_MOST_WARNINGS, _LONGEST = 8, 600


def data(part: Part, materials: Materials) -> None:
    """Made after the chapters, so that it knows what they left out."""
    part.heading("Left out")
    if left_out := _left_out(materials):
        table = Table(
            [Column("What, and why", 1, False)], [[line] for line in left_out], "Left out."
        )
        part.show("Some files, stations or values could not be used", table)
    else:
        part.say("The layers record no file, station or site as left out.")
    rows, said = [], set[str]()
    for title, runs in _by_title(materials.runs).items():
        lines = (without_folders(str(line)) for run in runs for line in run.get("warnings", []))
        own = [
            w
            for w in dict.fromkeys(lines)
            if not w.startswith((LEFT_OUT, "Target ")) and w not in said
        ]
        said.update(own)
        more = [f"And {len(own) - _MOST_WARNINGS} more."] if len(own) > _MOST_WARNINGS else []
        rows += [(title, line[:_LONGEST]) for line in (*own[:_MOST_WARNINGS], *more)]
    if rows:
        part.heading("Assumed or doubted")
        columns = [Column("Step", 1, False), Column("What it said", 4, False)]
        part.show("The steps warned of these things", Table(columns, rows, "Warnings."))


def _left_out(materials: Materials) -> list[str]:
    job = materials.job
    recorded = (line for record in materials.runs for line in record.get("warnings", []))
    lines = [
        without_folders(str(line)[len(LEFT_OUT) :])
        for line in (*recorded, *job.log)
        if str(line).startswith(LEFT_OUT)
    ]
    if job.given("STATIONS") and materials.sites:
        used = {identity for site in materials.sites for identity in site.station_ids}
        stations = read_features(job.source("STATIONS"), ("station_id",), "Import soundings")
        lines += [
            f"{s.text('method')} station {s.text('name')} is in no site of the models."
            for s in stations
            if s.text("station_id") not in used
        ]
    return list(dict.fromkeys(lines))


def _by_title(records: Sequence[Record]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(title_of(record), []).append(record)
    return groups


def parameters(part: Part, materials: Materials) -> None:
    """A row for each algorithm. Where it ran more than once, a value may be one of several."""
    rows = []
    for title, runs in _by_title([*materials.runs, materials.job.record()]).items():
        settings: dict[str, dict[str, None]] = {}
        for label, value in (pair for run in runs for pair in _settings(run)):
            settings.setdefault(label, {})[value] = None
        said = (f"{label}: {' or '.join(values)}" for label, values in settings.items())
        rows.append((title, "; ".join(said)))
    columns = [Column("Step", 1, False), Column("Parameters", 4, False)]
    part.show("With these, each step can be run again", Table(columns, rows, "Parameters."))
    ranking = next((run for run in materials.runs if algorithm_of(run) == "rank_targets"), {})
    part.show(
        "The ranking scored its evidence by these rules", *_rules(ranking.get("parameters", {}))
    )


def _rules(values: Record) -> list[Table]:
    rows = []
    for key, kind in KINDS.items():
        if isinstance(rule := values.get(f"RULE_{key.upper()}"), list):
            poor, good, weight, reach = (f"{value:,g}".replace("-", "−") for value in rule)
            reach = reach if rule[3] else "–"
            rows.append([kind.factor.capitalize(), kind.measure, poor, good, weight, reach])
    columns = (
        Column("Factor", 1.2, False),
        Column("Evidence", 4.6, False),
        Column("0 at", 0.7),
        Column("1 at", 0.7),
        Column("Weight", 0.8),
        Column("Reach (m)", 1.1),
    )
    return [Table(columns, rows, "The rules of the ranking.")] if rows else []


def _settings(record: Record) -> list[tuple[str, str]]:
    algorithm, settings = registered(record), [("Version", str(record.get("version", "unknown")))]
    for name, value in record.get("parameters", {}).items():
        if name in _UNSAID or name.startswith("RULE_") or value in ("", []):
            continue
        definition = algorithm and algorithm.parameterDefinition(name)
        label = definition.description() if definition else name.replace("_", " ").capitalize()
        if definition and definition.type() == "enum":
            options = {str(n): option for n, option in enumerate(definition.options())}
            value = options.get(str(value), value)
        settings.append((label, _said(value)))
    return settings


def _said(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_said, value[:6])) + (" and more" if len(value) > 6 else "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
