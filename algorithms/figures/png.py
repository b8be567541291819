"""Writes a drawn picture as a PNG.

matplotlib's own writer tries five filters on every row, which suits photographs. Flat colours
pack better with none, in a tenth of the time.
"""

from __future__ import annotations

import struct
import zlib
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg

_SIGNATURE, _RGB, _METRES_AN_INCH = b"\x89PNG\r\n\x1a\n", 2, 0.0254


def write_png(path: Path, drawn: RendererAgg, description: str = "") -> None:
    """The picture must be opaque, and the description in Latin-1."""
    pixels = np.asarray(drawn.buffer_rgba())
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), dtype=np.uint8)  # each starts with its filter
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[..., channel]
    density = round(drawn.dpi / _METRES_AN_INCH)
    chunks = [
        (b"IHDR", struct.pack(">IIBBBBB", width, height, 8, _RGB, 0, 0, 0)),
        (b"pHYs", struct.pack(">IIB", density, density, 1)),
        *([(b"tEXt", b"Description\0" + description.encode("latin-1"))] if description else []),
        (b"IDAT", zlib.compress(rows.data, 1)),
        (b"IEND", b""),
    ]
    with path.open("wb") as file:
        file.write(_SIGNATURE)
        for kind, data in chunks:
            check = zlib.crc32(data, zlib.crc32(kind))
            file.write(struct.pack(">I", len(data)) + kind + data + struct.pack(">I", check))
