"""Planned wells and their prognoses as features, and the ground that they start from."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.planes import Plane
from ...geophysics.geology.structures import Structure
from ...geophysics.geology.wells import Well
from ...geophysics.interpretation.alteration import ZONES
from ...geophysics.mapping.volume import Terrain
from ...geophysics.targets.evidence import FRACTURES
from ...geophysics.targets.prognosis import Prognosis, with_nearby_tops, with_temperatures
from ...geophysics.temperature.ranged import Temperatures
from ...geophysics.volumes.ground import ground_from
from ...geophysics.volumes.volume import Volume
from ...gis.frames import Frame
from ...gis.overlay_layers import WELLS
from ...gis.vectors import Feature, Schema, point
from ..job import Job

MILESTONES = {
    "kick_off_md_m": "Kick-off",
    "end_of_build_md_m": "End of the build",
    "target_md_m": "Target",
}
PLANNED = Schema(
    WELLS.geometry,
    {
        **WELLS.fields,
        **dict.fromkeys(
            ("reach_m", "inclination_deg", "azimuth_deg", "dogleg_deg", *MILESTONES), float
        ),
        "warnings": str,
    },
    WELLS.json_fields,
)
HEAT_FIELDS = ("temperature_low_c", "temperature_c", "temperature_high_c")
PROGNOSIS = Schema(
    "Point",
    {
        "well": str,
        **dict.fromkeys(("md_m", "tvd_m", "elevation_masl"), float),
        "event": str,
        "resistivity_ohmm": float,
        "zone": str,
        "lowest_c": float,
        "highest_c": float,
        **dict.fromkeys(HEAT_FIELDS, float),
    },
)
_ROW_M = 50.0


@dataclass(frozen=True, eq=False)
class Ground:
    """Its height anywhere. Unless that `is_elevation`, it is level at 0."""

    height: Terrain
    is_elevation: bool
    is_assumed: bool
    north_deg: float

    @classmethod
    def around(cls, places: Floats, job: Job, frame: Frame, volume: Volume | None) -> Ground:
        """The models' ground comes first, so that the well lies where their sections show it."""
        by_depth = bool(volume and volume.by_depth)
        stated = ground_from(volume, None if by_depth else job.sampler("DEM", frame))
        at_well = stated(places)
        is_elevation = bool(np.isfinite(at_well).any())
        level = float(np.nanmean(at_well)) if is_elevation else 0.0
        return cls(
            lambda points: np.nan_to_num(stated(points), nan=level),
            is_elevation,
            not is_elevation or bool(np.isnan(at_well).any()),
            frame.north_deg(places),
        )

    def planes(self, structures: Sequence[Structure]) -> list[Plane]:
        return [Plane(s, self.height, self.north_deg) for s in structures if s.kind in FRACTURES]

    def completed(
        self, prognosis: Prognosis, model: Temperatures | None, wells: Sequence[Well]
    ) -> Prognosis:
        """With the expected log, and the tops of the wells nearby."""
        heated = with_temperatures(prognosis, model, self.height(prognosis.path[:, :2]))
        return with_nearby_tops(heated, wells, self.is_elevation)

    def shown(self, well: Well, prognosis: Prognosis) -> Well:
        """With its expected alteration, and an elevation only if that is a true one."""
        collar = np.append(well.collar[:2], well.collar[2] if self.is_elevation else np.nan)
        return replace(well, collar=collar, intervals=prognosis.intervals(), is_planned=True)


def prognosis_rows(
    name: str, milestones: Mapping[str, float], prognosis: Prognosis, ground: Ground
) -> list[Feature]:
    """A row at each event, and every 50 m. `milestones` are by the keys of `MILESTONES`."""
    md, end = prognosis.md_m, float(prognosis.md_m[-1])
    events = [(milestones[key], words) for key, words in MILESTONES.items()]
    if not end <= milestones["target_md_m"] + 0.01:
        events.append((end, "Total depth"))
    events = [event for event in (*events, *prognosis.events) if math.isfinite(event[0])]
    plain = [
        (at, "")
        for at in np.arange(0, end, _ROW_M).tolist()
        if all(abs(at - other) > 1 for other, _ in events)
    ]
    rows, heat = [], prognosis.temperature_c
    for at, event in sorted(events + plain):
        x, y, height = (float(np.interp(at, md, axis)) for axis in prognosis.path.T)
        below = min(int(np.searchsorted(md, at + 0.01)), md.size - 1)
        zone = prognosis.zones[below]
        values = (
            name,
            at,
            prognosis.path[0, 2] - height,
            height if ground.is_elevation else None,
            event or None,
            prognosis.resistivity_ohmm[below],
            zone,
            *ZONES[zone],
            *(np.interp(at, md, one) for one in (() if heat is None else heat)),
        )
        rows.append(Feature(point(x, y), dict(zip(PROGNOSIS.fields, values))))
    return rows
