"""What a run of Interpret survey or field left in its folder, by which the next one tells the
edits.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from .documents import dump, floats, loaded

__all__ = ["RunState", "SiteState", "StationState", "StepState", "decode_run", "encode_run"]

FORMAT = 1

Position = tuple[float, ...]  # easting, northing and elevation; NaN where unknown


@dataclass(frozen=True)
class StationState:
    """As its file gives it. `data` is a digest."""

    name: str
    position: Position
    data: str


@dataclass(frozen=True)
class SiteState:
    """As the run left it. Digests of what was `inverted`, and of the `earth` that it gave.

    `listed_shift` is what its MT station had in a field called static_shift.
    """

    position: Position
    inverted: str
    earth: str
    listed_shift: float


@dataclass(frozen=True)
class StepState:
    """A digest of its files and parameters, and what it warned of.

    `files` are all that it wrote, by their paths in the folder, and `results` the layers for the
    map.
    """

    inputs: str
    said: list[str]
    files: list[str]
    figures: list[str]
    results: list[dict[str, Any]]


@dataclass
class RunState:
    """Stations are by their ids, and sites by their `station_ids`. Positions are in `crs`."""

    crs: str = ""
    stations: dict[str, StationState] = field(default_factory=dict)
    sites: dict[str, SiteState] = field(default_factory=dict)
    steps: dict[str, StepState] = field(default_factory=dict)
    # Digests of the settings of the inversion, and of the layers that it drafted for the user.
    settings: str = ""
    drafts: dict[str, str] = field(default_factory=dict)


def encode_run(state: RunState) -> str:
    return dump(asdict(state), FORMAT)


def decode_run(stored: str) -> RunState:
    def position(entry: dict[str, object]) -> Position:
        return tuple(floats(entry["position"], 3).tolist())

    with loaded(stored, FORMAT, "run") as document:
        return RunState(
            str(document["crs"]),
            {
                key: StationState(entry["name"], position(entry), entry["data"])
                for key, entry in document["stations"].items()
            },
            {
                key: SiteState(
                    position(entry),
                    entry["inverted"],
                    entry["earth"],
                    float(floats(entry["listed_shift"])),
                )
                for key, entry in document["sites"].items()
            },
            {key: StepState(**e) for key, e in document["steps"].items()},
            str(document["settings"]),
            dict(document["drafts"]),
        )
