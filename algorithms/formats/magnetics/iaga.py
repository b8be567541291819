"""IAGA-2002 files of magnetic observatories, which serve as a base."""

from __future__ import annotations

import re

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.clock import seconds_at
from ..errors import quoted
from ..positions import checked_coordinates
from ..source import Source
from ..tables.cells import parse_date
from .record import ReadingOptions, ReadingSet

__all__ = ["is_iaga", "read_iaga"]


_MISSING = 88_888.0  # and 99999


def is_iaga(source: Source) -> bool:
    return bool(re.search(r"^\s*Format\s+IAGA-?2002", source.opening, re.M | re.I))


def read_iaga(source: Source, options: ReadingOptions) -> list[ReadingSet]:
    start = next((i for i, text in enumerate(source.lines) if text.upper().startswith("DATE ")), 0)
    components = [name[-1].upper() for name in source.lines[start].replace("|", "").split()[3:]]
    times, rows = [], []
    for line, text in enumerate(source.lines[start + 1 :] if start else [], start=start + 2):
        words = text.split()
        if words and len(words) != 3 + len(components):
            raise source.error(
                line, f"the row has {len(words)} values under {3 + len(components)} headings"
            )
        try:
            moment = parse_date(" ".join(words[:2]))
        except ValueError as error:
            raise source.error(line, f"{quoted(' '.join(words[:2]))} {error}") from None
        if moment:
            times.append(seconds_at(moment))
            rows.append([source.number(line, word) for word in words[3:]])
    if not rows:
        raise source.error(start + 1, "it has no readings under a row that starts with DATE")
    values = np.array(rows)
    total = _total_field(dict(zip(components, np.where(values < _MISSING, values, np.nan).T)))
    if np.isnan(total).all():
        raise source.error(start + 1, "it has neither F nor the components that give it")
    stated = (
        re.search(rf"{label}\s+(-?\d+\.?\d*)", source.opening, re.I)
        for label in ("Geodetic Longitude", "Geodetic Latitude", "Elevation")
    )
    place = checked_coordinates(
        source, np.array([[float(m[1]) if m else np.nan for m in stated]]), True
    )
    positions = np.repeat(place, total.size, axis=0)
    return [
        ReadingSet(
            source.path.name,
            total,
            np.array(times),
            positions,
            [""] * total.size,
            geographic=True,
            utc_offset_h=0,
            is_base=True,
        )
    ]


def _total_field(components: dict[str, Floats]) -> Floats:
    """F as measured if it was, and otherwise the length of the vector."""
    choices = (
        np.linalg.norm([components[name] for name in names], axis=0)
        for names in ("F", "S", "XYZ", "HEZ", "HZ")
        if set(names) <= set(components)
    )
    return next((total for total in choices if np.isfinite(total).any()), np.array([np.nan]))
