"""What a file can be about, in the words of the log; and how an importer says what it reads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Generic, TypeVar

from .source import Source

__all__ = [
    "BOUNDARY",
    "CHEMISTRY",
    "EARTHQUAKES",
    "GRAVITY",
    "GRID",
    "MAGNETICS",
    "MODELS",
    "PICKS",
    "POSITIONS",
    "PROFILES",
    "REFRACTION",
    "SELF_POTENTIAL",
    "SERIES",
    "SOUNDINGS",
    "SPRINGS",
    "STRUCTURES",
    "WELLS",
    "FileKind",
]


Item = TypeVar("Item")

SOUNDINGS = "soundings"
MODELS = "layered models"
PROFILES = "resistivity profiles"
SERIES = "MT time series"
REFRACTION = "first arrivals of refraction"
MAGNETICS = "magnetic readings"
GRAVITY = "gravity"
SELF_POTENTIAL = "self-potential"
EARTHQUAKES = "earthquakes"
PICKS = "picks or velocities"
WELLS = "wells"
STRUCTURES = "structures"
SPRINGS = "springs"
CHEMISTRY = "analyses of water or gas"
BOUNDARY = "the boundary of an area"
GRID = "a grid or cloud of points"
POSITIONS = "positions of stations"


@dataclass(frozen=True)
class FileKind(Generic[Item]):
    """`read` gives nothing for a file of another kind. `expected` tells the user what would do.

    A file with one of the `suffixes` is meant as this kind, and is never passed over quietly.
    With a `subject`, tables of other subjects are passed over. A reader that `is_strict` needs
    headings that no other table has, so it is also tried where the subject is in doubt. One that
    `takes_any` reads another subject's tables when it is given nothing else.
    """

    read: Callable[[Source], list[Item]]
    expected: str
    suffixes: tuple[str, ...] = ()
    subject: str = ""
    is_strict: bool = False
    takes_any: bool = False
