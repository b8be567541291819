"""Counts and lists, as messages and reports write them."""

from __future__ import annotations

from collections.abc import Sequence

from .arrays import Flags

__all__ = ["counted", "listed", "listing"]


_MOST_NAMES = 12


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' if count != 1 else ''}"


def listed(words: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def listing(names: Sequence[str], chosen: Flags | None = None) -> str:
    """The first few of the different names, and how many more there are."""
    kept = (name for index, name in enumerate(names) if chosen is None or chosen[index])
    shown = list(dict.fromkeys(name or "one with no name" for name in kept))
    more = len(shown) - _MOST_NAMES
    return ", ".join(shown[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
