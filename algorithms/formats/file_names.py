"""File names made from users' text."""

from __future__ import annotations

import re
from collections.abc import Iterable

__all__ = ["file_stems"]


_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def file_stems(names: Iterable[str]) -> list[str]:
    """A different stem for each name, safe on every system, whatever the letter case."""
    stems: list[str] = []
    taken: set[str] = set()
    for name in names:
        base = re.sub(r"[^\w-]+", "_", name)[:50].strip("_-") or "unnamed"
        stem, copy = f"{base}_" if _RESERVED.fullmatch(base) else base, 1
        while stem.casefold() in taken:
            copy += 1
            stem = f"{base}_{copy}"
        stems.append(stem)
        taken.add(stem.casefold())
    return stems
