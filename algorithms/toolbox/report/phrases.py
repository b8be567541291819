"""Numbers and lists as a report writes them."""

from __future__ import annotations

import math

from ...gis.vectors import Feature


def number(value: float, decimals: int = 0) -> str:
    return f"{value:,.{decimals}f}".replace("-", "−") if math.isfinite(value) else "–"


def rank_range(target: Feature) -> str:
    ends = (number(target.number(name)) for name in ("rank_best", "rank_worst"))
    return " to ".join(dict.fromkeys(ends))
