"""Checks where the outputs go before the work starts, so that no run ends in that refusal."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
)

from ..geophysics.errors import InputError
from ..gis.results import file_of_layer, first_table
from ..gis.staging import is_locked
from .arguments import Arguments, is_on_disk

_TABLE_OF_A_FILE = re.compile(r"""ogr:dbname='(.*)' table="(.*)".*""")
_MAKER = re.compile(rb"geothermal:(\w+)")
_SEARCHED_BYTES, _SEARCHED_FILES = 50_000_000, 5000


@dataclass(frozen=True)
class InputFile:
    """`table` is the layer's name within the file, if it is opened by one."""

    path: Path
    table: str = ""


def chosen_target(value: Any) -> str:
    is_defined = isinstance(value, QgsProcessingOutputLayerDefinition)
    return str((value.sink.staticValue() if is_defined else value) or "")


def file_of(value: Any) -> Path | None:
    """None for an output that is skipped, temporary, or a table of a database."""
    target = chosen_target(value)
    return None if re.match(r"$|TEMPORARY_OUTPUT$|\w{2,}:|/vsi", target) else Path(target).resolve()


def files_of(layers: Sequence[QgsMapLayer]) -> list[InputFile]:
    decode = QgsProviderRegistry.instance().decodeUri
    return [
        InputFile(path, str(decode(o.providerType(), o.source()).get("layerName") or ""))
        for o in layers
        if (path := file_of_layer(o))
    ]


def check_destinations(
    given: Arguments, layer_files: Sequence[InputFile], writes: Sequence[str] = ()
) -> None:
    """`layer_files` are those of the input layers, which only the main thread can ask.

    `writes` are patterns of the files that the algorithm puts in its folder.
    """
    algorithm, parameters = given.algorithm, given.parameters
    texts = (
        parameters.get(d.name()) for d in algorithm.parameterDefinitions() if d.type() == "vector"
    )
    listed = [Path(text) for text in texts if is_on_disk(text)]  # type: ignore[arg-type]
    listed += given.paths("FILES") if given.given("FILES") else []
    inputs = {path.resolve() for path in listed} | {file.path for file in layer_files}
    folders, earlier = {path for path in inputs if path.is_dir()}, earlier_outputs(given)
    taken: dict[Path, str] = {}
    for definition in algorithm.destinationParameterDefinitions():
        name, is_folder = definition.name(), "folder" in definition.type()
        if (path := file_of(parameters.get(name))) is None:
            _check_table(name, chosen_target(parameters.get(name)), layer_files)
            continue
        is_read = path.is_file() and definition.type() == "sink" and path not in earlier
        if not is_folder and (_is_among(path, inputs) or (is_read and folders & {*path.parents})):
            raise InputError(
                f"{path} is an input of this run, and {name} would replace it. Choose another name."
            )
        if not is_folder and taken.setdefault(path, name) != name:
            raise InputError(f"{taken[path]} and {name} both go to {path}. Give each its own file.")
        if cause := _obstacle(path, is_folder):
            raise InputError(f"{path} cannot be written: {cause}. Choose another place.")
        patterns = writes if name == "OUTPUT" else ()
        for locked in _locked(path, is_folder, patterns, algorithm.name()):
            raise InputError(
                f"{locked} is in use, so it cannot be replaced. Close it, or remove it from the "
                "project; or choose another place."
            )


def _is_among(path: Path, inputs: set[Path]) -> bool:
    """Also under another name: in other letter case, or through a link."""
    return path in inputs or (
        path.is_file() and any(o.is_file() and path.samefile(o) for o in inputs)
    )


def _check_table(name: str, target: str, layer_files: Sequence[InputFile]) -> None:
    """Another table of an input's GeoPackage is a fair place; the input's own is not."""
    if not (match := _TABLE_OF_A_FILE.fullmatch(target)):
        return
    for file in layer_files:
        if _is_among(Path(match[1]).resolve(), {file.path}):
            table = file.table or first_table(file.path)
            if table.casefold() == match[2].casefold():
                raise InputError(
                    f"{table} of {file.path} is an input of this run, and {name} would replace "
                    "it. Choose another name."
                )


def earlier_outputs(given: Arguments) -> set[Path]:
    """This algorithm's own layers that it is about to replace. It does not read them back in."""
    found, algorithm = set(), given.algorithm
    for definition in algorithm.destinationParameterDefinitions() if given.given("FILES") else ():
        path = file_of(given.parameters.get(definition.name()))
        if path and definition.type() == "sink" and _maker(path) == algorithm.name():
            found.add(path)
    return found


def _locked(path: Path, is_folder: bool, patterns: Sequence[str], algorithm: str) -> Iterator[Path]:
    """The target, and what an earlier run put in it or beside it, if they cannot be replaced."""
    if is_folder:
        certain = [file for pattern in patterns for file in path.glob(pattern)]
        likely = path.glob("*")
    else:
        certain = [path, *map(path.with_suffix, patterns)]
        likely = path.parent.glob(f"{glob.escape(path.stem)}_*")
    yield from (file for file in certain if file.is_file() and is_locked(file))
    for file in islice(likely, _SEARCHED_FILES):
        if file.is_file() and is_locked(file) and _maker(file) == algorithm:
            yield file


def _maker(path: Path) -> str:
    """The algorithm that a file's record names; which may be in its style or its picture."""
    for file in (path, path.with_suffix(".qml"), path.with_suffix(".png")):
        with suppress(OSError), file.open("rb") as stream:
            size = stream.seek(0, os.SEEK_END)
            for start in dict.fromkeys((0, max(size - _SEARCHED_BYTES, 0))):
                stream.seek(start)
                if found := _MAKER.search(stream.read(min(size, _SEARCHED_BYTES))):
                    return found[1].decode()
    return ""


def _obstacle(path: Path, is_folder: bool) -> str:
    existing = next(one for one in (path, *path.parents) if one.exists() or one == one.parent)
    if existing.is_dir() != (is_folder or existing != path):
        return f"{existing} is a {'folder' if existing.is_dir() else 'file, or is not there'}"
    return "" if os.access(existing, os.W_OK) else f"{existing} is read-only"
