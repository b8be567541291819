"""What a planned well is expected to pass through, by measured depth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..arrays import Floats
from ..geology.planes import Plane
from ..geology.wells import Interval, Well
from ..interpretation.alteration import alteration_zones
from ..interpretation.cap import Cap
from ..interpretation.cap_surfaces import CapSurfaces
from ..interpretation.geological_setting import UNKNOWN, GeologicalSetting
from ..volumes.volume import Volume

__all__ = ["UNDETERMINED", "Prognosis", "predict"]


_STEP_M = 5.0
UNDETERMINED = "undetermined"


@dataclass(frozen=True, eq=False)
class Prognosis:
    """Along `md_m`. Resistivity is NaN where nothing is known. `events` are depths and words."""

    md_m: Floats
    path: Floats
    resistivity_ohmm: Floats
    zones: list[str]
    events: list[tuple[float, str]]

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
