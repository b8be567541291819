"""A resistivity profile's readings and ground, as its `data` field holds them."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from ...geophysics.dc.readings import DcLine, Readings
from .documents import dump, floats, loaded

__all__ = ["FORMAT", "decode_line", "encode_line"]


FORMAT = 1


def encode_line(line: DcLine) -> str:
    return dump({"array": line.array, **asdict(line.readings), "ground": line.ground}, FORMAT)


def decode_line(stored: object, name: str) -> DcLine:
    with loaded(stored, FORMAT, "data") as document:
        count = len(document["rho_a_ohmm"])
        readings = Readings(
            floats(document["electrodes_m"], count, 4),
            floats(document["rho_a_ohmm"], count),
            floats(document["factor_m"], count),
            floats(document["error"], count),
            np.array(document["label"], dtype=str).reshape(count),
        )
        return DcLine(name, document["array"], readings, floats(document["ground"], -1, 2))
