"""The legacy VTK format of a rectilinear grid, which ParaView opens."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...geophysics.volumes.meshes import TensorModel
from ..errors import FormatError
from .headings import meaning_of
from .record import ModelRecord

__all__ = ["is_vtk_grid", "read_vtk_grid", "write_vtk_grid"]

_TYPES = {b"double": ">f8", b"float": ">f4"}


def is_vtk_grid(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(600)
    return start.startswith(b"# vtk DataFile") and b"RECTILINEAR_GRID" in start


def read_vtk_grid(path: Path) -> ModelRecord:
    """Its first scalars, which must be binary and of its cells."""
    data, start = path.read_bytes(), 0

    def block(pattern: bytes) -> tuple[bytes, np.ndarray]:
        nonlocal start
        if not (match := re.compile(pattern).search(data, start)):
            raise ValueError
        values = np.frombuffer(data, _TYPES[match["type"]], int(match["count"]), match.end())
        start = match.end() + values.nbytes
        return match[0], values

    try:
        if b"\nBINARY" not in data[:600]:
            raise ValueError
        x, y, z = (
            block(axis + rb"_COORDINATES (?P<count>\d+) (?P<type>\w+) *\n")[1].astype(float)
            for axis in (b"X", b"Y", b"Z")
        )
        heading, values = block(
            rb"CELL_DATA (?P<count>\d+)\s+SCALARS \S+ (?P<type>\w+).*\nLOOKUP_TABLE \S+ *\n"
        )
        boxes = values.astype("float32").reshape(z.size - 1, y.size - 1, x.size - 1)
    except (ValueError, KeyError):
        cause = "only a binary VTK grid with scalars on its cells is read, and whole"
        raise FormatError(path, None, cause) from None
    up = -1 if z[-1] > z[0] else 1
    quantity, form = meaning_of(name := heading.split()[3].decode(errors="replace"))
    return ModelRecord(path, TensorModel(x, y, z[::up], boxes[::up]), form, quantity, heading=name)


def write_vtk_grid(path: Path, model: TensorModel, name: str, title: str) -> None:
    """A blank cell is NaN."""
    axes = {"X": model.east_m, "Y": model.north_m, "Z": model.elevation_m[::-1]}
    with path.open("wb") as file:

        def write(text: str, numbers: bytes = b"") -> None:
            file.write(f"{text}\n".encode("ascii", "replace") + (numbers and numbers + b"\n"))

        write(f"# vtk DataFile Version 3.0\n{' '.join(title.split())[:200]}\nBINARY")
        write("DATASET RECTILINEAR_GRID\nDIMENSIONS {} {} {}".format(*map(len, axes.values())))
        for axis, edges in axes.items():
            write(f"{axis}_COORDINATES {edges.size} double", edges.astype(">f8").tobytes())
        write(
            f"CELL_DATA {model.values.size}\nSCALARS {name} float 1\nLOOKUP_TABLE default",
            model.values[::-1].astype(">f4").tobytes(),
        )
