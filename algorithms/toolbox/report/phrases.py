"""Numbers and lists as a report writes them."""

from __future__ import annotations

import math
import re

from ...gis.vectors import Feature

_FOLDERS = re.compile(r"(?<!\S)(?:[A-Za-z]:)?[/\\](?:[^/\\:,]+[/\\])+")


def number(value: float, decimals: int = 0) -> str:
    return f"{value:,.{decimals}f}".replace("-", "−") if math.isfinite(value) else "–"


def rank_range(target: Feature) -> str:
    ends = (number(target.number(name)) for name in ("rank_best", "rank_worst"))
    return " to ".join(dict.fromkeys(ends))


def without_folders(message: str) -> str:
    """The reader of a report has not got the author's folders."""
    return _FOLDERS.sub("", message)
