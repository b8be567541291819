"""What a planned well is expected to pass through, by measured depth."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ..arrays import Floats
from ..geology.planes import Plane
from ..geology.wells import Interval, Well
from ..interpretation.alteration import alteration_zones
from ..interpretation.cap import Cap
from ..interpretation.cap_surfaces import CapSurfaces
from ..interpretation.geological_setting import UNKNOWN, GeologicalSetting
from ..temperature.ranged import Temperatures
from ..volumes.volume import Volume
from ..wording import listing

__all__ = ["UNDETERMINED", "Prognosis", "predict", "with_nearby_tops", "with_temperatures"]


_STEP_M, _NEARBY_M, _MOST_TOPS = 5.0, 3000.0, 12
UNDETERMINED = "undetermined"
_OF_THE_HOLE = re.compile("(?i)casing|liner|feed|loss")


@dataclass(frozen=True, eq=False)
class Prognosis:
    """Along `md_m`. Resistivity is NaN where nothing is known. `events` are depths and words.

    `temperature_c` is low, likeliest and high (3, n).
    """

    md_m: Floats
    path: Floats
    resistivity_ohmm: Floats
    zones: list[str]
    events: list[tuple[float, str]]
    temperature_c: Floats | None = None

    def intervals(self) -> tuple[Interval, ...]:
        """For a section to show. Their kind says that they are expected, and not logged."""
        runs = [
            (zone, [i for i, _ in run])
            for zone, run in groupby(enumerate(self.zones), lambda entry: entry[1])
        ]
        ends = [*(self.md_m[rows[0]] for _, rows in runs), self.md_m[-1]]
        return tuple(
            Interval("expected alteration", zone, float(top), float(bottom))
            for (zone, _), top, bottom in zip(runs, ends, ends[1:])
            if zone != UNDETERMINED
        )


def predict(
    well: Well,
    planes: Sequence[Plane],
    volume: Volume | None,
    caps: CapSurfaces | None,
    setting: GeologicalSetting = UNKNOWN,
) -> Prognosis:
    """A well prognosis: the structures, resistivity and alteration expected along the path.

    The collar's elevation is on the volume's own scale, which is 0 at the ground if by depth.
    """
    md = np.append(np.arange(0, well.md_m[-1] - 0.01, _STEP_M), well.md_m[-1])
    offsets = np.column_stack([np.interp(md, well.md_m, axis) for axis in well.offsets_m.T])
    path = well.collar + offsets * [1, 1, -1]
    events = [
        (
            float(at),
            f"Cuts {plane.structure.called}"
            + (", if that is upright" if math.isnan(plane.lean) else ""),
        )
        for plane in planes
        for at in plane.cuts(md, path)
    ]
    if volume is None or caps is None:
        return Prognosis(md, path, np.nan * md, [UNDETERMINED] * md.size, sorted(events))
    probe, cap = volume.under(path[:, :2]), caps.at(path[:, :2])
    rises = np.array([c.base_m - c.rise_m if c.has_core else np.nan for c in caps.caps])
    between = caps.sites.under(path[:, :2])
    share = np.maximum(between.interpolate(np.isfinite(rises) * 1.0), 1e-9)
    mixed = between.interpolate(np.nan_to_num(rises)) / share
    depth, reach = probe.ground_masl - path[:, 2], probe.ground_masl - probe.floor_masl
    top, base = probe.ground_masl - cap.top_masl, probe.ground_masl - cap.base_masl
    resistivity = probe.values(np.minimum(path[:, 2], probe.ground_masl))
    is_told = np.isfinite(resistivity) & bool(setting.zones_assume)
    zones = [
        _zone(*values) if told else UNDETERMINED
        for told, *values in zip(is_told, depth, top, base, mixed, reach, cap.core_top_masl)
    ]
    for level, words in (
        (top, f"Top of the {setting.conductor}"),
        (base, f"Base of the {setting.conductor}"),
        (reach, "Depth of investigation"),
    ):
        below = depth - level
        for row in np.flatnonzero((below[:-1] < 0) & (below[1:] >= 0))[:1]:
            events.append((float(np.interp(0, below[row : row + 2], md[row : row + 2])), words))
    if "mixed layer" in zones:
        events.append((float(md[zones.index("mixed layer")]), "Top of the mixed layer"))
    return Prognosis(md, path, resistivity, zones, sorted(events))


def with_temperatures(
    prognosis: Prognosis, model: Temperatures | None, ground_masl: Floats
) -> Prognosis:
    """`ground_masl` is above each point of the path."""
    if model is None:
        return prognosis
    path = prognosis.path
    return replace(
        prognosis, temperature_c=model.below(path[:, :2], np.maximum(ground_masl - path[:, 2], 0))
    )


def with_nearby_tops(prognosis: Prognosis, wells: Sequence[Well], is_elevation: bool) -> Prognosis:
    """Where each logged unit should start: at its level in the wells within 3 km of the target,
    weighted by their inverse squared distance. Without elevations, it keeps its depth.
    """
    path, found = prognosis.path, dict[str, list[tuple[float, float, str]]]()
    for well in wells:
        apart = math.dist(well.collar[:2], path[-1, :2])
        collar = well.collar[2] if is_elevation and math.isfinite(well.collar[2]) else path[0, 2]
        units = (one for one in well.intervals if not _OF_THE_HOLE.search(one.kind))
        tops = {one.label: one.top_md_m for one in sorted(units, key=lambda i: -i.top_md_m)}
        for name, top in tops.items() if apart <= _NEARBY_M and not well.is_planned else ():
            if top > 0 and name:
                level = collar - float(well.vertical_depth_m(np.array([top]))[0])
                found.setdefault(name, []).append((level, (apart + 50) ** -2, well.name))
    events = []
    for name, seen in sorted(found.items(), key=lambda pair: -len(pair[1]))[:_MOST_TOPS]:
        levels, weights, names = zip(*seen)
        md = float(
            np.interp(
                -np.average(levels, weights=weights), -path[:, 2], prognosis.md_m, np.nan, np.nan
            )
        )
        events += [(md, f"Top of {name}, as in {listing(names)}")] * math.isfinite(md)
    return replace(prognosis, events=sorted([*prognosis.events, *events]))


def _zone(
    depth_m: float,
    top_m: float,
    base_m: float,
    mixed_m: float,
    reach_m: float,
    core_top_masl: float,
) -> str:
    """By the same rule as at a site, for the cap that is interpolated to this point."""
    has_core = math.isfinite(core_top_masl)
    cap = Cap(top_m, base_m, rise_m=max(base_m - mixed_m, top_m), has_core=has_core)
    zones = (
        z.name for z in alteration_zones(cap, reach_m) if z.top_m <= max(depth_m, 0) < z.bottom_m
    )
    return next(zones, UNDETERMINED)
