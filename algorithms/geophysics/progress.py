"""How long computations report and are stopped, without knowing who runs them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable, TypeVar

__all__ = ["Item", "Progress", "part_of", "unwatched", "watched"]


Item = TypeVar("Item")

# Called with the share of the work that is done. It raises to stop the work.
Progress = Callable[[float], None]


def unwatched(share: float) -> None:
    """The progress of work that nobody follows."""


def watched(items: Sequence[Item], progress: Progress) -> Iterator[Item]:
    for index, item in enumerate(items):
        progress(index / len(items))
        yield item


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that fills the stretch from `start` to `end` of a larger job."""
    return lambda share: progress(start + share * (end - start))
