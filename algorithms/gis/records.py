"""The record that every output keeps of how it was made."""

from __future__ import annotations

import configparser
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer

PROPERTY = "geothermal_explorer/record"
PLUGIN_FOLDER = Path(__file__).resolve().parents[2]

# algorithm, version, time, parameters, note, warnings, and the records of the inputs
Record = dict[str, Any]


@cache
def version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def record_of(layer: QgsMapLayer | None) -> Record | None:
    try:
        record = json.loads(layer.customProperty(PROPERTY)) if layer is not None else None
    except (TypeError, ValueError):
        return None
    return record if isinstance(record, dict) else None


def lineage(records: Sequence[Record]) -> list[Record]:
    """Each different run that led to these, after the runs that led to it."""
    runs = (run for record in records for run in (*lineage(record.get("inputs", [])), record))
    apart = dict.fromkeys(("inputs", "time", "digest"))
    return list({json.dumps({**run, **apart}, sort_keys=True): run for run in runs}.values())


def attach_record(layer: QgsMapLayer, record: Record) -> None:
    """As a property for programs, and as metadata for people. Both go with the style."""
    layer.setCustomProperty(PROPERTY, json.dumps(record))
    settings = ", ".join(f"{name}={value}" for name, value in record["parameters"].items())
    made = f"Made by {record['algorithm']} of Geothermal Explorer {record['version']}"
    metadata = layer.metadata()
    metadata.setAbstract(f"{record['note']}. {made}." if record["note"] else f"{made}.")
    metadata.setHistory([f"{made}, with {settings}"])
    layer.setMetadata(metadata)


def restore_metadata(layer: QgsMapLayer) -> None:
    """Later versions of QGIS leave the metadata out when they load a file's own style."""
    record = record_of(layer)
    if record:
        attach_record(layer, record)


def raster_tags(record: Record) -> dict[str, str]:
    return {"GEOTHERMAL_EXPLORER": json.dumps(record)}


def inherited_from(records: Sequence[Record], name: str, unless: Any = None) -> Any:
    """A parameter's value in the first of these runs that has it, or else in those behind them."""
    waiting = list(records)
    for record in waiting:
        if (value := record.get("parameters", {}).get(name)) not in (None, unless):
            return value
        waiting += record.get("inputs", [])
    return None
