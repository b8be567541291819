"""The cap and the core between the sites."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Flags, Floats
from ..mapping.footprint import contains
from ..mapping.natural_neighbours import NaturalNeighbours
from ..mapping.volume import ResistivityVolume
from ..progress import Progress, unwatched
from .cap import CORE_RISE, CapRule, find_cap, reach_of


@dataclass(frozen=True, eq=False)
class CapAt:
    """Values at some points; NaN where there is no cap, or no core.

    `core_share` is the weight of the sites around that have a core, among those that can tell.
    """

    top_masl: Floats
    core_top_masl: Floats
    conductance_s: Floats
    core_share: Floats
    middle_ohmm: Floats  # what the maps show halfway through the cap, above a core

    def over_core(
        self, elevation_masl: float, resistivity: Floats, rule: CapRule, deep_top_masl: Floats
    ) -> Flags:
        """Where high resistivity lies below low, and above any deep conductor."""
        high = (resistivity >= rule.threshold_ohmm) & (resistivity >= CORE_RISE * self.middle_ohmm)
        within = (elevation_masl < self.core_top_masl) & ~(elevation_masl < deep_top_masl)
        return high & (self.middle_ohmm < rule.threshold_ohmm) & within


class CapSurfaces:
    """Each surface is interpolated between the sites that have it, and ends halfway to the rest."""

    def __init__(self, volume: ResistivityVolume, rule: CapRule) -> None:
        self._volume, self.rule = volume, rule
        self.caps = [find_cap(model, rule) for model in volume.models]
        self._neighbours: dict[bytes, NaturalNeighbours] = {}

    def at(self, points: Floats, progress: Progress = unwatched) -> CapAt:
        volume, caps = self._volume, self.caps
        top, base, conductance = np.array(
            [(cap.top_m, cap.base_m, cap.conductance_s) for cap in caps]
        ).T
        cored = np.array([np.nan if cap.has_core is None else cap.has_core for cap in caps])
        surveyed = self._interpolator(points, contains(volume.footprint, points), progress)
        capped = surveyed(np.isfinite(top).astype(float)) >= 0.5
        # All else is of the cap, and the weights are most of the work.
        between = self._interpolator(points, capped, progress)
        core_share = np.where(capped, between(cored), 0.0)
        # A site whose data end inside the cap has only a least conductance, which would draw a
        # hole.
        whole = np.isfinite(base) if np.isfinite(base).any() else np.isfinite(top)
        top_masl = np.where(capped, between(volume.ground_masl - top), np.nan)
        core_top = between(np.where(cored == 1, volume.ground_masl - base, np.nan))
        core_top = np.where(core_share >= 0.5, np.minimum(core_top, top_masl), np.nan)
        over, middle = np.isfinite(core_top), np.full(len(points), np.nan)
        middle[over] = volume.under(points[over]).resistivity((top_masl + core_top)[over] / 2, True)
        total = np.exp(between(np.where(whole, np.log(conductance), np.nan)))
        return CapAt(top_masl, core_top, np.where(capped, total, np.nan), core_share, middle)

    def deep_top_masl(self, points: Floats, wanted: Flags) -> Floats:
        """The top of the deep conductor at the `wanted` points; NaN where there is none."""
        volume, between = self._volume, self._interpolator(points, wanted)
        deep = np.array([cap.deep_conductor_m for cap in self.caps])
        found = np.isfinite(deep)
        # A site whose data end above the deep conductors of the others cannot tell.
        usual = np.median(deep[found]) if found.any() else np.inf
        reach = np.array([reach_of(model) for model in volume.models])
        share = between(np.where(found | (reach > usual), found, np.nan))
        return np.where(share >= 0.5, between(volume.ground_masl - deep), np.nan)

    def _interpolator(
        self, points: Floats, wanted: Flags, progress: Progress = unwatched
    ) -> Callable[[Floats], Floats]:
        """From a value at each site, NaN where it has none, to the `wanted` points."""
        weights: dict[bytes, Floats] = {}

        def between(values: Floats) -> Floats:
            known, result = np.isfinite(values), np.full(len(points), np.nan)
            if known.any() and wanted.any():
                if known.tobytes() not in weights:
                    progress(len(weights) / 5)
                    weights[known.tobytes()] = self._between(known).weights(points[wanted])
                result[wanted] = weights[known.tobytes()] @ values[known]
            return result

        return between

    def _between(self, sites: Flags) -> NaturalNeighbours:
        if sites.tobytes() not in self._neighbours:
            places = self._volume.places[sites]
            self._neighbours[sites.tobytes()] = NaturalNeighbours(places, self._volume.blanking_m)
        return self._neighbours[sites.tobytes()]
