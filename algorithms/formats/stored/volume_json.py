"""What a volume's GeoTIFF says of itself: its quantity, its ground and its sites."""

from __future__ import annotations

import base64
import zlib

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.grid import Grid
from ...geophysics.mapping.resampling import resampled
from ...geophysics.volumes.gridded import GriddedVolume
from ...geophysics.volumes.quantities import QUANTITIES, Quantity
from .documents import dump, loaded

__all__ = ["decode_sites", "decode_volume", "encode_volume"]

FORMAT = 1
# Older versions of GDAL move metadata of over 32 kB out of the file.
_MOST_BYTES, _MOST_SITES, _BLANK = 10_000, 400, -32768


def encode_volume(volume: GriddedVolume) -> str:
    """The ground is in half metres, at every `step`th cell each way, packed and in base 64."""
    for step in range(1, max(volume.grid.shape) + 1):
        ground = volume.ground[::step, ::step]
        halves = np.nan_to_num(np.clip(2 * ground, -32767, 32767), nan=_BLANK).round().astype("<i2")
        if len(packed := zlib.compress(halves.tobytes())) <= _MOST_BYTES:
            break
    document = {
        "quantity": volume.quantity.key,
        "step": step,
        "ground": base64.b64encode(packed).decode(),
    }
    sites = [(m.name[:12], round(m.easting_m), round(m.northing_m)) for m in volume.models]
    return dump({**document, "sites": sites if len(sites) <= _MOST_SITES else []}, FORMAT)


def decode_sites(stored: str) -> list[SiteModel]:
    with loaded(stored, FORMAT, "volume") as document:
        return [
            SiteModel(
                str(name), None, easting_m=float(east), northing_m=float(north), methods=("MT",)
            )
            for name, east, north in document.get("sites", ())
        ]


def decode_volume(stored: str, grid: Grid) -> tuple[Quantity, Floats | None]:
    """It has no ground if the file has been clipped or warped since."""
    with loaded(stored, FORMAT, "volume") as document:
        quantity = {one.key: one for one in QUANTITIES}[document["quantity"]]
        step = int(document["step"])
        try:
            halves = np.frombuffer(zlib.decompress(base64.b64decode(document["ground"])), "<i2")
        except zlib.error:
            raise ValueError from None
    rows, columns = (-(-count // step) for count in grid.shape)
    if halves.size != rows * columns:
        return quantity, None
    ground = np.where(halves == _BLANK, np.nan, halves / 2).reshape(rows, columns)
    if step == 1:
        return quantity, ground
    width, height = step * grid.cell_width_m, step * grid.cell_height_m
    west, north = grid.easting_m[0] - width / 2, grid.northing_m[0] + height / 2
    rough = Grid(west, north, width, height, rows, columns)
    return quantity, resampled(ground, rough, grid.easting_m, grid.northing_m)
