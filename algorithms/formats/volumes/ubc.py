"""The tensor meshes and models of UBC-GIF's programs."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...geophysics.volumes.meshes import TensorModel
from ..errors import FormatError
from .headings import meaning_of
from .numbers import first_lines, read_numbers
from .record import ModelRecord

__all__ = ["NO_VALUE", "is_ubc_mesh", "is_ubc_model", "read_ubc", "write_ubc"]

NO_VALUE = -99999.0
_NUMBER = r"\s*[+-]?[\d.]+(?:[eEdD][+-]?\d+)?\s*"
# What a model holds, by the ending of its name.
_ENDINGS = {
    ".con": "conductivity",
    ".res": "resistivity",
    ".den": "density (g/cm3)",
    ".sus": "susceptibility",
}


def _rows(path: Path) -> list[str]:
    rows = (line.partition("!")[0] for line in first_lines(path, 12))
    return [row for row in rows if row.strip()]


def is_ubc_mesh(path: Path) -> bool:
    rows = _rows(path)
    return (
        len(rows) >= 3
        and bool(re.fullmatch(r"\s*\d+\s+\d+\s+\d+\s*", rows[0]))
        and len(rows[1].split()) == 3
        and ("*" in rows[2] or len(rows[2].split()) != 3 or len(rows) < 8)
    )


def is_ubc_model(path: Path) -> bool:
    """One number a line."""
    rows = _rows(path)
    return len(rows) >= 4 and all(re.fullmatch(_NUMBER, row) for row in rows)


def read_ubc(mesh: Path, path: Path) -> ModelRecord:
    numbers = read_numbers(mesh)
    east, north, down = counts = numbers[:3].astype(int)
    if numbers.size != 6 + counts.sum() or not np.all(numbers[6:] > 0):
        cause = (
            f"it should have {counts.sum()} widths of cells, all above zero. Octrees are not read"
        )
        raise FormatError(mesh, 3, cause)
    x, y, z = np.split(numbers[6:], [east, east + north])
    x, y, z = [start + np.cumsum([0, *widths]) for start, widths in zip(numbers[3:6], (x, y, -z))]
    values = read_numbers(path).astype("float32")
    if values.size != counts.prod():
        cause = f"it has {values.size:,} values, and {mesh.name} has {counts.prod():,} cells"
        raise FormatError(path, None, cause)
    values[(values == -100) | (values == NO_VALUE)] = np.nan
    # In the file they run downwards, then east, and then north.
    model = TensorModel(x, y, z, values.reshape(north, east, down).transpose(2, 0, 1))
    quantity, form = meaning_of(heading := _ENDINGS.get(path.suffix.lower(), path.stem))
    return ModelRecord(path, model, form, quantity, heading=heading)


def write_ubc(mesh: Path, path: Path, model: TensorModel) -> None:
    """A blank cell gets `NO_VALUE`."""
    with mesh.open("w", encoding="ascii") as file:
        file.write("{2} {1} {0}\n".format(*model.values.shape))
        file.write(f"{model.east_m[0]:.3f} {model.north_m[0]:.3f} {model.elevation_m[0]:.3f}\n")
        for edges in (model.east_m, model.north_m, -model.elevation_m):
            np.savetxt(file, np.diff(edges)[None], "%.3f")
    with path.open("w", encoding="ascii") as file:
        for row in model.values.transpose(1, 2, 0):
            values = np.nan_to_num(row.ravel(), nan=NO_VALUE).tolist()
            file.write("".join(f"{value:.6g}\n" for value in values))
