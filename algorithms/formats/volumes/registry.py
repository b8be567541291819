"""Finds the one 3D model among some files, and its companions. A format is known by its content."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ...geophysics.errors import InputError
from ...geophysics.wording import listing
from ..archives import is_archive, unpack
from ..errors import FormatError
from ..names import in_natural_order
from ..source import files_under
from .modem import is_modem_model
from .modem_data import is_modem_data
from .netcdf import is_netcdf
from .ubc import is_ubc_mesh, is_ubc_model
from .vtk import is_vtk_grid
from .xyz import is_xyz

__all__ = ["ModelFiles", "find_model", "model_files", "unpacked"]

# The first that fits a file counts. Of several models in one folder, so does the first format.
_KINDS: dict[str, Callable[[Path], bool]] = {
    "netCDF": is_netcdf,
    "ModEM data": is_modem_data,
    "ModEM": is_modem_model,
    "UBC mesh": is_ubc_mesh,
    "UBC": is_ubc_model,
    "VTK": is_vtk_grid,
    "XYZ": is_xyz,
}
_COMPANIONS = {"ModEM": "ModEM data", "UBC": "UBC mesh"}
_NO_MODELS = (".prm", ".cov", ".log", ".prj")


@dataclass(frozen=True)
class ModelFiles:
    """`companion` is a ModEM model's data file, or a UBC model's mesh."""

    kind: str
    model: Path
    companion: Path | None
    other_models: list[Path]
    passed_over: list[Path]


def unpacked(paths: Sequence[Path], folder: Path, warn: Callable[[str], None]) -> list[Path]:
    """The files under `paths`, with each archive's own in its place. Those go into `folder`."""
    found = files_under(paths)
    files = [path for path, _ in found if not is_archive(path)]
    loose = {path.name for path in files}  # people keep an archive beside what they unpacked
    for number, (path, is_named) in enumerate(found):
        try:
            members = unpack(path, folder / str(number)) if is_archive(path) else []
        except FormatError as error:
            if is_named:
                raise
            warn(str(error))
        else:
            files += [member.file for member in members if member.name.name not in loose]
    return files


def model_files(paths: Sequence[Path], is_stored: Callable[[Path], bool]) -> list[Path]:
    """Those of 3D models, among a field's files. A table or a bare list could be anything else."""
    tests = {"GeoTIFF": is_stored, **{k: fits for k, fits in _KINDS.items() if k != "XYZ"}}
    kinds = {
        path: next((kind for kind, fits in tests.items() if fits(path)), "")
        for path in paths
        if path.suffix.lower() not in _NO_MODELS
    }
    present = set(kinds.values()) - {"", *_COMPANIONS.values()}
    present -= set() if "UBC mesh" in kinds.values() else {"UBC"}
    present |= {_COMPANIONS[kind] for kind in present & set(_COMPANIONS)}
    return [path for path, kind in kinds.items() if kind in present]


def find_model(paths: Sequence[Path], is_stored: Callable[[Path], bool]) -> ModelFiles:
    """Of an inversion's iterations, the last. `is_stored` tells a volume of the plugin's own."""
    kinds = {"GeoTIFF": is_stored, **_KINDS}
    found: dict[str, list[Path]] = {kind: [] for kind in (*kinds, "")}
    for path, _ in files_under(paths):
        if not path.is_file():
            raise FormatError(path, None, "there is no such file")
        tests = {} if path.suffix.lower() in _NO_MODELS else kinds
        found[next((kind for kind, fits in tests.items() if fits(path)), "")].append(path)
    for own in found.values():
        own.sort(key=lambda path: in_natural_order(path.name))
    models = {
        kind: found[kind] for kind in kinds if found[kind] and kind not in _COMPANIONS.values()
    }
    if not models:
        given = listing([path.name for own in found.values() for path in own]) or "an empty folder"
        raise InputError(
            f"No 3D model could be read from {given}. Give a model of "
            "ModEM or WSINV3DMT with its data file, one of UBC with its mesh, an XYZ table, or a "
            "netCDF, VTK or GeoTIFF file."
        )
    kind = next(iter(models))
    model, companions = models[kind][-1], found.get(_COMPANIONS.get(kind, "none"), [])
    companion = min(
        reversed(companions),
        key=lambda path: (path.parent != model.parent, path.stem != model.stem),
        default=None,
    )
    if kind == "UBC" and companion is None:
        raise FormatError(model, None, "a UBC model needs its mesh. Give that file too")
    others = [path for own in models.values() for path in own if path != model]
    return ModelFiles(kind, model, companion, others, found[""])
