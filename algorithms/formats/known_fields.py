"""The producing fields in resources/, with their temperatures and power densities."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path

from ..geophysics.resource.power_density import KnownField

__all__ = ["known_fields"]

_TABLE = Path(__file__).resolve().parents[2] / "resources" / "power_density_fields.csv"


@cache
def known_fields() -> tuple[KnownField, ...]:
    """As Wilmarth, Stimac and Ganefianto (2021) list them."""
    _, *rows = csv.reader(_TABLE.read_text(encoding="utf-8").splitlines())
    return tuple(KnownField(name, float(heat), float(density)) for name, heat, density in rows)
