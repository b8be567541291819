"""Checks where the outputs go before the work starts, so that no run ends in that refusal."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingOutputLayerDefinition,
)

from ..geophysics.errors import InputError

_OF_FILES = ("ogr", "gdal")


def chosen_target(value: Any) -> str:
    is_defined = isinstance(value, QgsProcessingOutputLayerDefinition)
    return str((value.sink.staticValue() if is_defined else value) or "")


def file_of(value: Any) -> Path | None:
    """None for an output that is skipped, temporary, or a table of a database."""
    target = chosen_target(value)
    return None if re.match(r"$|TEMPORARY_OUTPUT$|\w{2,}:|/vsi", target) else Path(target).resolve()


def files_read(layers: Sequence[QgsMapLayer], listed: Any) -> set[Path]:
    """Those of the input layers, and those that are `listed` in FILES."""
    sources = [one.source().partition("|")[0] for one in layers if one.providerType() in _OF_FILES]
    sources += map(str, listed if isinstance(listed, list) else [listed] * bool(listed))
    return {Path(source).resolve() for source in sources}


def check_destinations(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], inputs: set[Path]
) -> None:
    taken: dict[Path, str] = {}
    for definition in algorithm.destinationParameterDefinitions():
        name, is_folder = definition.name(), "folder" in definition.type()
        if (path := file_of(parameters.get(name))) is None:
            continue
        if path in inputs and not is_folder:
            raise InputError(
                f"{path} is an input of this run, and {name} would replace it. Choose another name."
            )
        if not is_folder and taken.setdefault(path, name) != name:
            raise InputError(f"{taken[path]} and {name} both go to {path}. Give each its own file.")
        if cause := _obstacle(path, is_folder):
            raise InputError(f"{path} cannot be written: {cause}. Choose another place.")


def _obstacle(path: Path, is_folder: bool) -> str:
    existing = next(one for one in (path, *path.parents) if one.exists() or one == one.parent)
    if existing.is_dir() != (is_folder or existing != path):
        return f"{existing} is a {'folder' if existing.is_dir() else 'file, or is not there'}"
    return "" if os.access(existing, os.W_OK) else f"{existing} is read-only"
