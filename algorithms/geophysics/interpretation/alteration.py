"""Alteration zones of a fresh-water, high-temperature system in basalt, read from its cap."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .cap import Cap

__all__ = ["ASSUMPTION", "ZONES", "Zone", "alteration_zones"]


ASSUMPTION = (
    "Assumes a fresh-water system in basalt. Alteration records past heat, so the ground may be "
    "cooler now. Saline sediments over a resistive basement imitate a cap and core, as at "
    "Öxarfjörður."
)
# Degrees Celsius, as found in Icelandic wells. NaN is an open end.
ZONES = {
    "unaltered": (math.nan, 50.0),
    "smectite-zeolite": (50.0, 200.0),
    "mixed layer": (200.0, 250.0),
    "chlorite-epidote": (250.0, math.nan),
    "undetermined": (math.nan, math.nan),
}


@dataclass(frozen=True)
class Zone:
    name: str
    top_m: float
    bottom_m: float


def alteration_zones(cap: Cap, reach_m: float) -> list[Zone]:
    """The clay cap is the smectite-zeolite zone, and the resistive core the chlorite-epidote zone.

    Smectite and zeolites have mobile ions, and the minerals that replace them above about 250 °C do
    not. The zones give today's temperature only where alteration is in equilibrium with it. Árnason
    and others (2000); the temperatures are as Teklesenbet (2007) gives them.

    The mixed layer is where resistivity rises out of the cap. A sharp model has none. Without a
    cap, or below a cap with no core, resistivity says nothing of alteration.
    """
    if math.isnan(cap.top_m):
        return [Zone("undetermined", 0.0, reach_m)]
    base = reach_m if math.isnan(cap.base_m) else cap.base_m
    tops = {"unaltered": 0.0, "smectite-zeolite": cap.top_m}
    if cap.has_core:
        tops["mixed layer"], tops["chlorite-epidote"] = sorted((cap.rise_m, base))
        tops["undetermined"] = reach_m if math.isnan(cap.deep_conductor_m) else cap.deep_conductor_m
    else:
        tops["undetermined"] = base
    bottoms = [*list(tops.values())[1:], reach_m]
    return [
        Zone(name, top, bottom)
        for (name, top), bottom in zip(tops.items(), bottoms)
        if bottom > top
    ]
