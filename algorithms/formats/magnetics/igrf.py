"""The International Geomagnetic Reference Field, from the coefficients in resources/."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from ...geophysics.magnetics.main_field import MainField

__all__ = ["igrf"]


_COEFFICIENTS = Path(__file__).resolve().parents[3] / "resources" / "igrf14.shc"


@cache
def igrf() -> MainField:
    """A row has a degree, an order that is negative for h, and a value for each epoch."""
    lines = _COEFFICIENTS.read_text(encoding="utf-8").splitlines()
    _, epochs, *rows = (line.split() for line in lines if line.strip() and line[0] != "#")
    size = max(int(row[0]) for row in rows) + 1
    gauss = np.zeros((len(epochs), size, size), dtype=complex)
    for degree, order, *values in rows:
        gauss[:, int(degree), abs(int(order))] += np.array(values, float) * (
            -1j if int(order) < 0 else 1
        )
    return MainField("IGRF-14", np.array(epochs, float), gauss)
