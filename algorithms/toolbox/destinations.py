"""Checks where the outputs go before the work starts, so that no run ends in that refusal."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingOutputLayerDefinition,
)

from ..geophysics.errors import InputError
from .arguments import Arguments

_OF_FILES = ("ogr", "gdal")


def chosen_target(value: Any) -> str:
    is_defined = isinstance(value, QgsProcessingOutputLayerDefinition)
    return str((value.sink.staticValue() if is_defined else value) or "")


def file_of(value: Any) -> Path | None:
    """None for an output that is skipped, temporary, or a table of a database."""
    target = chosen_target(value)
    return None if re.match(r"$|TEMPORARY_OUTPUT$|\w{2,}:|/vsi", target) else Path(target).resolve()


def files_of(layers: Sequence[QgsMapLayer]) -> list[Path]:
    return [Path(o.source().partition("|")[0]) for o in layers if o.providerType() in _OF_FILES]


def check_destinations(given: Arguments, layer_files: Sequence[Path]) -> None:
    """`layer_files` are those of the input layers, which only the main thread can ask."""
    algorithm, parameters = given.algorithm, given.parameters
    listed = given.paths("FILES") if given.given("FILES") else []
    inputs = {path.resolve() for path in (*layer_files, *listed)}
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
