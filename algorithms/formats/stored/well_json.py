"""A well's path, logs and intervals, as its `data` field holds them."""

from __future__ import annotations

from dataclasses import asdict

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import Interval, TemperatureLog, Well
from .documents import dump, floats, loaded

__all__ = ["FORMAT", "decode_well", "encode_well"]


FORMAT = 1


def encode_well(well: Well) -> str:
    return dump(
        {key: value for key, value in asdict(well).items() if key not in ("name", "collar")}, FORMAT
    )


def decode_well(stored: object, name: str, collar: Floats) -> Well:
    """The collar comes from the feature, so moving the line moves the well."""
    with loaded(stored, FORMAT, "data") as document:
        md = floats(document["md_m"])
        logs = (
            TemperatureLog(log["name"], floats(log["md_m"]), floats(log["temperature_c"]))
            for log in document["logs"]
        )
        intervals = (Interval(**entry) for entry in document["intervals"])
        return Well(
            name,
            collar,
            md,
            floats(document["offsets_m"], md.size, 3),
            tuple(logs),
            tuple(intervals),
            bool(document.get("is_planned")),
        )
