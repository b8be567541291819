"""The models of ModEM and WSINV3DMT. Their x is north, y east and z down."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...geophysics.volumes.meshes import TensorModel
from ...geophysics.volumes.quantities import RESISTIVITY
from ..errors import FormatError
from .numbers import first_lines, read_numbers
from .record import ModelRecord

__all__ = ["is_modem_model", "read_modem_model", "write_modem_model"]

_COUNTS = re.compile(r"\s*(\d+)\s+(\d+)\s+(\d+)\s+(\d+)(?:\s+([A-Za-z]\w*))?\s*")
_FORMS = {"LOGE": "ln", "LOG10": "log10", "LINEAR": "plain", "": "plain"}


def is_modem_model(path: Path) -> bool:
    """A .prm file looks the same, but holds no resistivity."""
    lines = first_lines(path, 2)
    is_titled = len(lines) == 2 and not re.fullmatch(r"[\d\s.,eE+-]+", lines[0])
    return is_titled and bool(_COUNTS.fullmatch(lines[1])) and path.suffix.lower() != ".prm"


def read_modem_model(path: Path) -> ModelRecord:
    """Without an origin, as WSINV3DMT has none, the mesh is centred and its top is at 0."""
    match = _COUNTS.fullmatch("".join(first_lines(path, 2)[1:]))
    if not match or (kind := (match[5] or "").upper()) not in _FORMS:
        raise FormatError(path, 2, "it should give three counts of cells, a 0, and LOGE or LINEAR")
    north, east, down, listed = map(int, match.groups()[:4])
    numbers, cells = read_numbers(path, 2), north * east * down
    *widths, table, rest = np.split(numbers, np.cumsum([north, east, down, listed]))
    if not cells or not all(np.all(one > 0) for one in widths):
        raise FormatError(path, 2, "a count or a width of its cells is not above zero")
    if listed and rest.size == cells + 2 * down:  # each layer's indices follow its number, twice
        rest = rest.reshape(down, -1)[:, 2:].ravel()
    if rest.size - cells not in (0, 3, 4):
        cause = f"it has {rest.size:,} values for {cells:,} cells, so it is cut short or damaged"
        raise FormatError(path, None, cause)
    values, corner = rest[:cells], rest[cells:]
    if listed:
        if np.any((values < 1) | (values > listed)):
            raise FormatError(path, 2, f"its cells should be indices into {listed} resistivities")
        values = table[values.astype(int) - 1]
    start = corner[:3] if corner.size else (-widths[0].sum() / 2, -widths[1].sum() / 2, 0.0)
    x, y, z = (np.cumsum([first, *own]) for first, own in zip(start, widths))
    # In the file they run from north to south, then from west to east, and then downwards.
    boxes = values.astype("float32").reshape(down, east, north)[:, :, ::-1].transpose(0, 2, 1)
    azimuth = -float(corner[3]) if corner.size == 4 else 0.0  # as MTpy writes it
    return ModelRecord(path, TensorModel(y, x, -z, boxes), _FORMS[kind], RESISTIVITY, True, azimuth)


def write_modem_model(path: Path, model: TensorModel, title: str) -> None:
    """Of resistivity, with a value in every cell. Its edges count from the data's origin."""
    down, north, east = model.values.shape
    with path.open("w", encoding="ascii", errors="replace") as file:
        file.write(f"# {' '.join(title.split())}\n{north} {east} {down} 0 LOGE\n")
        for edges in (model.north_m, model.east_m, -model.elevation_m):
            np.savetxt(file, np.diff(edges)[None], "%.3f")
        for layer in model.values:
            file.write("\n")
            np.savetxt(file, np.log(layer[::-1].T), "%.5E")
        corner = model.north_m[0], model.east_m[0], -model.elevation_m[0]
        file.write("\n{:.3f} {:.3f} {:.3f}\n0.000\n".format(*corner))
