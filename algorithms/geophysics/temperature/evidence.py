"""From a survey's layers to the prior of its temperature model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..chemistry.judgement import Judgement
from ..geology.observations import Observation
from ..geology.wells import Well
from ..interpretation.cap_surfaces import CapSurfaces
from ..interpretation.geological_setting import GeologicalSetting
from ..log import Log
from ..mapping.grid import Grid, bounds_of
from ..mapping.round_numbers import round_up
from ..mapping.volume import Terrain
from ..volumes.ground import ground_from
from ..volumes.volume import Volume
from ..wording import listing
from .fields import Prior
from .land import Land, ground_between
from .ranged import Upflow
from .readings import Profile, profile_of, surface_from_holes
from .systems import find_systems, signs_of, systems_as_drawn

__all__ = ["Evidence"]

_CELLS_ACROSS, _MOST_CELLS, _WIDEST_MARGIN_M = 80, 40_000, 12_000.0
# A cap whose base is not seen is taken to be this thick, or half as thick again as it is deep.
_USUAL_CAP_M = 600.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """Wells and springs are placed. Either a well with a log, or `resistivity`, must be there.

    `upflows` and `outflows` are the geologist's own. If they are None, they are found.
    """

    wells: Sequence[Well]
    resistivity: Volume | None
    caps: CapSurfaces | None
    fluids: Sequence[Judgement]
    springs: Sequence[Observation]
    terrain: Terrain | None
    setting: GeologicalSetting
    upflows: Sequence[Upflow] | None = None
    outflows: Sequence[Floats] | None = None

    def grid(self, cell_m: float = 0.0) -> Grid:
        """Over the resistivity and the wells with logs; or over all wells, and well beyond the
        logs.
        """
        collars = np.reshape([well.collar[:2] for well in self.wells], (-1, 2))
        logged = collars[[bool(well.logs) for well in self.wells]]
        if self.resistivity:
            corners = np.reshape(self.resistivity.footprint.bounds, (2, 2))
            near = np.linalg.norm(logged - np.clip(logged, *corners), axis=1) < _WIDEST_MARGIN_M
            bounds = bounds_of(np.vstack([corners, logged[near]]), 500)
        else:
            margin = float(np.clip(0.8 * np.ptp(logged, axis=0).max(), 4000, _WIDEST_MARGIN_M))
            around = np.reshape([bounds_of(logged, margin), bounds_of(collars, 1000)], (4, 2))
            bounds = bounds_of(around)
        side = float(np.sqrt(np.prod(np.ptp(np.reshape(bounds, (2, 2)), axis=0))))
        return Grid.covering(
            bounds,
            cell_m or round_up(side / _CELLS_ACROSS, (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)),
            _MOST_CELLS,
        )

    def land(self, grid: Grid, log: Log) -> Land:
        points = grid.centres()
        ground = ground_from(self.terrain, self.resistivity)(points)
        if (unknown := np.isnan(ground)).any():
            marks = [
                (s.easting_m, s.northing_m, s.elevation_masl)
                for s in (*self.springs, *(f.sample for f in self.fluids))
            ]
            known = np.reshape(
                [*(w.collar for w in self.wells if not w.is_sidetrack), *marks], (-1, 3)
            )
            edge = np.column_stack([points, ground])[~unknown]
            known = np.vstack(
                [known[np.isfinite(known).all(axis=1)], edge[:: len(edge) // 400 + 1]]
            )
            ground[unknown] = ground_between(known, points[unknown]) if known.size else 0.0
            if not known.size:
                log.warn("Nothing has an elevation, so the ground is level, at 0 m. Give a DEM.")
            elif unknown.mean() > 0.5:
                log.warn(
                    "Without a DEM of the whole area, the ground is drawn between the known "
                    "heights."
                )
        base = np.full(len(points), np.nan)
        if self.caps and self.resistivity and not self.setting.is_low_temperature:
            cap, own = self.caps.at(points), self.resistivity.under(points).ground_masl
            base = cap.core_top_masl.copy()
            if self.setting.conductor == "cap":
                unseen = np.isfinite(cap.top_masl) & np.isnan(cap.base_masl)
                base[unseen] = (
                    cap.top_masl - np.maximum(_USUAL_CAP_M, 1.5 * (own - cap.top_masl))
                )[unseen]
            base += ground if self.resistivity.by_depth else 0
        return Land(grid, ground.reshape(grid.shape), base.reshape(grid.shape))

    def surface_c(self, latitude_deg: float, height_masl: float) -> tuple[tuple[float, float], str]:
        """A mean and a deviation, and what they are from."""
        cold = [
            s.temperature_c
            for s in (*self.springs, *(f.sample for f in self.fluids))
            if s.temperature_c < 20
        ]
        if math.isfinite(found := surface_from_holes([well for well in self.wells if well.logs])):
            return (found, 1.5), "the tops of the logs"
        if cold:
            return (float(np.percentile(cold, 25)), 2.0), "the cold springs"
        by_climate = 29 - 0.0062 * np.nan_to_num(latitude_deg, nan=45) ** 2 - 0.004 * height_masl
        return (float(max(by_climate, 3)), 4.0), "the latitude and the height"

    def profiles(
        self, land: Land, surface_c: float, circulation_h: float, log: Log
    ) -> list[Profile]:
        found, (west, south, east, north) = [], land.grid.bounds
        for well in self.wells:
            if well.logs and not (west < well.collar[0] < east and south < well.collar[1] < north):
                log.leave_out(f"Well {well.name} lies far from the survey.")
            elif well.logs:
                if math.isnan(well.collar[2]):
                    collar = np.append(
                        well.collar[:2], land.places(well.collar[None, :2]).ground_masl
                    )
                    well = replace(well, collar=collar)
                found.append(profile_of(well, surface_c, circulation_h))
        if bare := [well.name for well in self.wells if not well.logs]:
            log.info(f"No temperatures are given for {listing(bare)}.")
        for doubt in dict.fromkeys(doubt for one in found for doubt in one.doubts):
            log.warn(f"{listing([one.name for one in found if doubt in one.doubts])}: it {doubt}.")
        return found

    def prior(
        self,
        land: Land,
        profiles: Sequence[Profile],
        surface_c: tuple[float, float],
        gradient_c_km: float,
    ) -> Prior:
        """`gradient_c_km` is the regional one, or NaN.

        Wells alone show their heat through kriging.
        """
        corners = np.reshape(land.grid.bounds, (2, 2))
        signs = signs_of(self.springs, self.fluids, profiles if self.caps else (), surface_c[0])
        signs = [
            sign
            for sign in signs
            if np.linalg.norm(sign.place - np.clip(sign.place, *corners)) < 3000
        ]
        levels: Floats = np.array([sign.elevation_masl for sign in signs if sign.kind == "spring"])
        water = float(np.nanmax(levels)) if np.isfinite(levels).any() else math.nan
        usual = (
            self.setting.gradient_c_km * (1 if self.resistivity else 1.25),
            0.35 if self.resistivity else 0.5,
        )
        gradient, spread = (gradient_c_km, 0.1) if gradient_c_km > 0 else usual
        found = find_systems(land, signs, self.setting)
        return Prior(
            land,
            systems_as_drawn(found, self.upflows, self.outflows, signs, self.setting),
            self.setting,
            surface_c,
            (gradient / 1000, spread),
            water,
        )
