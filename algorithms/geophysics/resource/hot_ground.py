"""The reservoir in a temperature model: the ground that passes a temperature above a depth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Indices
from ..mapping.grid import Grid
from ..temperature.ranged import Temperatures
from ..temperature.sizes import LEAST_AREA_KM2, is_anomalous
from .spreads import Spread

__all__ = ["CUTOFFS", "NO_SIGN", "Cutoff", "HotGround", "find_reservoir", "stated_cutoff"]

NO_SIGN = (
    "There is no sign of a resource in these data: no steam, hot spring or hot well points to a "
    "reservoir."
)
_CELLS_ACROSS, _STEP_M, _BELOW_WELLS_M = 200, 100.0, 500.0
# How far from a hot well or an upflow the three cases may reach, with no anomaly to go by. The
# first
# is how the areas of producing fields are measured.
_LEAST_REACH_M = (500.0, 1000.0, 2000.0)
_NEARLY, _STEEP_C_KM, _SMOOTHING_CELLS = 0.75, 100.0, 2.5
# The chance of a reservoir that only the low, the likeliest or the high volume has.
_CHANCES = (0.9, 0.6, 0.25)
# By this factor either way, one time in ten, a real field's shape is not one of the ensemble's. It
# is a judgement.
_MODEL_ERROR = 1.5


@dataclass(frozen=True)
class Cutoff:
    """A reservoir passes `temperature_c` above `depth_m`."""

    temperature_c: float
    depth_m: float

    @property
    def words(self) -> str:
        return f"passes {self.temperature_c:g} °C above {self.depth_m:,g} m of depth"


# For flash plants, for flash or binary, for binary, and for heating. They are judgements.
CUTOFFS = (Cutoff(230, 2500), Cutoff(180, 2500), Cutoff(120, 1500), Cutoff(60, 1000))


@dataclass(frozen=True, eq=False)
class HotGround:
    """`values` (3, depths, cells) are the low, likeliest and high temperatures on the grid."""

    model: Temperatures
    cutoff: Cutoff
    grid: Grid
    depths_m: Floats
    values: Floats

    @classmethod
    def of(cls, model: Temperatures, cutoff: Cutoff) -> HotGround:
        bounds = model.likeliest.footprint.bounds
        side = np.ptp(np.reshape(bounds, (2, 2)), axis=0).max()
        grid = Grid.covering(bounds, float(side) / _CELLS_ACROSS)
        depths = np.arange(_STEP_M, cutoff.depth_m + _BELOW_WELLS_M + 1, _STEP_M)
        depths = np.union1d(depths, [cutoff.depth_m])
        return cls(model, cutoff, grid, depths, model.below(grid.centres(), depths[:, None]))

    @property
    def cell_km2(self) -> float:
        return self.grid.cell_width_m * self.grid.cell_height_m / 1e6

    @cached_property
    def hottest_c(self) -> Floats:
        """Above the cutoff's depth (3, cells)."""
        return np.fmax.reduce(self.values[:, self.depths_m <= self.cutoff.depth_m], axis=1)

    @cached_property
    def _within_reach(self) -> Flags:
        """For each case (3, cells): near hot wells and upflows, and in the anomalies round those.

        So ground that the regional gradient alone warms is no reservoir. A volume from elsewhere
        does not say what it rests on.
        """
        found, points = self.model.findings, self.grid.centres()
        if found is None:
            return np.ones((3, len(points)), bool)
        least_c, within = _NEARLY * self.cutoff.temperature_c, np.zeros((3, len(points)), bool)
        is_hot = (found.holes[:, 2] >= least_c) | (found.holes[:, 3] >= _STEEP_C_KM)
        upflows = [one.place for one in found.live if not one.reservoir_c < least_c]
        if places := [*found.holes[is_hot, :2], *upflows]:
            within |= cKDTree(places).query(points)[0] <= np.array(_LEAST_REACH_M)[:, None]
        if upflows:
            anomalies = self._smoothed(is_anomalous(self.values[2]).astype(float)) > 0.5
            within |= self._joined(anomalies, cKDTree(points).query(upflows)[1])
        return within

    def _smoothed(self, values: Floats) -> Floats:
        """Over about a cell of the ensemble, whose few members make a rough edge."""
        filled = np.nan_to_num(values, nan=np.nanmin(values)).reshape(self.grid.shape)
        return ndimage.gaussian_filter(filled, _SMOOTHING_CELLS).ravel()

    def _joined(self, cells: Flags, seeds: Flags | Indices) -> Flags:
        """Those patches of the cells that hold a seed."""
        patches = ndimage.label(cells.reshape(self.grid.shape))[0].ravel()
        return cells & np.isin(patches, patches[seeds])

    @cached_property
    def _passing(self) -> Flags:
        return (self.hottest_c >= self.cutoff.temperature_c) & self._within_reach

    @property
    def is_likely(self) -> bool:
        """Whether the likeliest model has it."""
        return bool(self._passing[1].sum() * self.cell_km2 >= LEAST_AREA_KM2)

    @property
    def chance(self) -> float:
        """That any ground is so hot, by the ensemble if there is one."""
        has_any = self._passing.sum(axis=1) * self.cell_km2 >= LEAST_AREA_KM2
        if self.model.sizes and has_any.any():
            return float(self.model.sizes.at(self.cutoff.temperature_c, self.cutoff.depth_m)[0])
        return next((chance for chance, has in zip(_CHANCES, has_any) if has), 0.0)

    @cached_property
    def cases(self) -> Flags:
        """The cells of P90, P50 and P10 (3, cells), each within the next.

        The low volume is low everywhere at once, which no real field is. So the areas are those of
        the ensemble's members, and are filled from the hottest cell outwards.
        """
        heat = self._smoothed(self.hottest_c.mean(axis=0))
        counts = self._passing.sum(axis=1).astype(float)
        if self.model.sizes:
            areas = self.model.sizes.at(self.cutoff.temperature_c, self.cutoff.depth_m)[1:]
            counts = np.minimum(_widened(areas) / self.cell_km2, counts[2])
        counts[1] = counts[1] or counts[2] / 3
        counts[0] = counts[0] or min(counts[1] ** 2 / max(counts[2], 1), counts[1] / 3)
        order, cases = np.argsort(-heat), self._passing & False
        for case, count, within in zip(cases, counts, self._within_reach):
            case[order[(within & self._passing[2])[order]][: math.ceil(count)]] = True
        cases = np.logical_or.accumulate(cases)
        cases[2] = self._joined(cases[2], cases[1])
        return cases

    @property
    def is_open(self) -> bool:
        """Whether the middle case runs to the edge of the model."""
        known = np.isfinite(self.hottest_c[1]).reshape(self.grid.shape)
        return bool(np.any(self.cases[1] & ~ndimage.binary_erosion(known).ravel()))

    def reservoir_in(self, cells: Flags) -> dict[str, Spread]:
        """Its mean temperature, and its thickness down to 500 m below the cutoff's depth.

        Empty where the model has no ground so hot in these cells.
        """
        values = self.values[:, :, cells]
        is_hot = values >= self.cutoff.temperature_c
        if not (columns := is_hot.any(axis=1).sum(axis=1))[2]:
            return {}
        least = self.cutoff.temperature_c
        heats = [one[own].mean() if own.any() else least for one, own in zip(values, is_hot)]
        spans = np.diff(self.depths_m, prepend=0) @ is_hot.sum(axis=2).T / np.maximum(columns, 1)
        thinnest, usual, thickest = np.maximum(np.sort(spans), _STEP_M).round(-1)
        return {
            "temperature": Spread.of(round(min(heats)), round(max(heats))),
            "thickness": Spread.of(min(thinnest, usual / 2), usual, thickest),
        }


def _widened(areas_km2: Floats) -> Floats:
    """P90, P50 and P10, with the model's own error added as an independent lognormal."""
    if not areas_km2.all():
        return areas_km2
    apart = np.hypot(np.log(areas_km2 / areas_km2[1]), math.log(_MODEL_ERROR))
    return areas_km2[1] * np.exp(apart * [-1, 0, 1])


def stated_cutoff(temperature_c: float, depth_m: float) -> Cutoff:
    """A depth of NaN is 2,500 m."""
    return Cutoff(temperature_c, depth_m if depth_m > 0 else CUTOFFS[0].depth_m)


def find_reservoir(
    model: Temperatures, temperature_c: float = math.nan, depth_m: float = math.nan
) -> HotGround | None:
    """By the hottest of `CUTOFFS` that the likeliest model passes; None if it passes none.

    With no upflow, a well must have measured it too, but for the coolest. A stated temperature is
    the only one that is tried, and the high model may then pass it.
    """
    cutoffs = [replace(c, depth_m=depth_m) if depth_m > 0 else c for c in CUTOFFS]
    if math.isfinite(temperature_c):
        ground = HotGround.of(model, stated_cutoff(temperature_c, depth_m))
        return ground if ground.cases[2].any() else None
    deepest = HotGround.of(model, cutoffs[0])
    if (found := model.findings) and not found.live:
        measured = found.holes[:, 2].max(initial=0)
        cutoffs = [one for one in cutoffs[:-1] if one.temperature_c <= measured] + cutoffs[-1:]
    for cutoff in cutoffs:
        rows = deepest.depths_m <= cutoff.depth_m + _BELOW_WELLS_M
        own = HotGround(
            model, cutoff, deepest.grid, deepest.depths_m[rows], deepest.values[:, rows]
        )
        if own.is_likely:
            return own
    return None
