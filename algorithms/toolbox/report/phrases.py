"""Numbers and lists as a report writes them."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.core import QgsApplication

from ...geophysics.arrays import Floats
from ...gis.frames import Frame
from ...gis.records import Record
from ...gis.vectors import Feature

_FOLDERS = re.compile(r"(?<!\S)(?:[A-Za-z]:|\.\.?)?[/\\](?:[^/\\:,]+[/\\])+")


def number(value: float, decimals: int = 0) -> str:
    return f"{value:,.{decimals}f}".replace("-", "−") if math.isfinite(value) else "–"


def rank_range(target: Feature) -> str:
    ends = (number(target.number(name)) for name in ("rank_best", "rank_worst"))
    return " to ".join(dict.fromkeys(ends))


def expected_heat(target: Feature) -> str:
    """Empty if it was ranked without a temperature model."""
    low, best, high = (target.number(f"temperature{end}_c") for end in ("_low", "", "_high"))
    return ranged_heat(low, best, high) if math.isfinite(best) else ""


def ranged_heat(low_c: float, best_c: float, high_c: float) -> str:
    if not math.isfinite(low_c + best_c + high_c):
        return "–"
    return f"{best_c:.0f} °C ({low_c:.0f} to {high_c:.0f})"


def place_words(frame: Frame, place: Floats) -> str:
    (longitude, latitude), words = (
        frame.degrees(place[None])[0],
        f"{place[0]:.0f} E, {place[1]:.0f} N",
    )
    if not math.isfinite(longitude):
        return words
    return (
        f"{words} ({abs(latitude):.4f}° {'NS'[int(latitude < 0)]}, {abs(longitude):.4f}° "
        f"{'EW'[int(longitude < 0)]})"
    )


def algorithm_of(record: Record) -> str:
    return str(record.get("algorithm", "")).partition(":")[2]


def registered(record: Record) -> Any:
    return QgsApplication.processingRegistry().algorithmById(str(record.get("algorithm", "")))


def title_of(record: Record) -> str:
    algorithm = registered(record)
    return str(algorithm.displayName() if algorithm else record.get("algorithm", ""))


def without_folders(message: str) -> str:
    """The reader of a report has not got the author's folders."""
    return _FOLDERS.sub("", message)
