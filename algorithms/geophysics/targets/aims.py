"""Targets by a conceptual model, as Cumming (2009, 2016) sites wells.

The first goes where every version of the model is hot, and later ones where the versions disagree.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..mapping.footprint import contains
from ..resource.hot_ground import CUTOFFS
from ..resource.prospect import Prospect
from ..temperature.ranged import Upflow
from .appraisal import Target
from .evidence import Evidence
from .ranking import Assessment, best_places
from .rules import Rule

__all__ = ["Aims"]

_UPFLOW, _SMALL_CASE, _MARGIN = range(3)
_STEP_M, _INTO_RESERVOIR_M, _UNDER_CAP_M, _REVERSAL_C = 100.0, 1000.0, 300.0, 10.0
# A target is cold if the low model gives it under this share of the cutoff: 200 °C, of 230.
_LEAST_SHARE = 0.87
# The nearest of these rings round an upflow that has room for a well gets its target.
_OVER_UPFLOW_M, _BESIDE_OUTFLOW_M = (250.0, 500.0, 1000.0), 700.0
_USELESS_RANGE_C = 200.0


@dataclass(frozen=True, eq=False)
class Aims:
    """At each of some points, the depth to drill to, and the temperatures there (3, n)."""

    prospect: Prospect
    points: Floats
    depth_m: Floats
    entry_m: Floats
    temperature_c: Floats

    @classmethod
    def at(cls, points: Floats, prospect: Prospect, cap_base_m: Floats) -> Aims:
        """1,000 m past the cutoff's isotherm and below the cap; or at the peak, over a reversal."""
        cutoff = prospect.cutoff or CUTOFFS[0]
        depths = np.arange(_STEP_M, max(cutoff.depth_m, _STEP_M) + 1, _STEP_M)
        heat = np.concatenate(
            [
                prospect.model.below(part, depths[:, None])
                for part in np.array_split(points, len(points) // 20_000 + 1)
            ],
            axis=2,
        )
        best, columns = np.nan_to_num(heat[1], nan=-np.inf), np.arange(len(points))
        is_hot = best >= cutoff.temperature_c
        entry = np.where(is_hot.any(axis=0), depths[is_hot.argmax(axis=0)], np.nan)
        wanted = np.fmax(
            np.nan_to_num(entry, nan=np.inf) + _INTO_RESERVOIR_M, cap_base_m + _UNDER_CAP_M
        )
        level = np.minimum(np.searchsorted(depths, wanted), depths.size - 1)
        above = np.arange(depths.size)[:, None] <= level
        has_turned = (
            best[level, columns] < np.maximum.accumulate(best)[level, columns] - _REVERSAL_C
        )
        level = np.where(has_turned, np.where(above, best, -np.inf).argmax(axis=0), level)
        return cls(prospect, points, depths[level], entry, heat[:, level, columns])

    @property
    def _least_c(self) -> float:
        return _LEAST_SHARE * (self.prospect.cutoff or CUTOFFS[0]).temperature_c

    def evidence(self, rule: Rule) -> Evidence:
        """The low model's temperature, which says the less the wider the range is."""
        low, _, high = self.temperature_c
        coverage = np.nan_to_num(np.clip(1 - (high - low) / _USELESS_RANGE_C, 0.25, 1))
        return Evidence.scored(low, coverage, rule)

    def choose(
        self, assessment: Assessment, allowed: Flags, count: int, spacing_m: float
    ) -> tuple[Indices, Floats]:
        """The rows of the targets, and the turn of each: upflows, the small case, the margin."""
        cutoff, outlines = self.prospect.cutoff, list(self.prospect.outlines.values())
        rows, turns = list[int](), list[int]()
        if not (cutoff and outlines):
            return np.array(rows, int), np.array(turns)
        low, best, _ = self.temperature_c
        free, is_sure = allowed & (best >= cutoff.temperature_c), low >= self._least_c
        free &= np.any([contains(outline, self.points) for outline in outlines], axis=0)
        is_small = contains(outlines[0], self.points)

        def take(turn: int, among: Flags, most: int) -> bool:
            found = best_places(assessment, self.points, free & among, most, spacing_m).tolist()
            for row in found:
                free[np.hypot(*(self.points - self.points[row]).T) < spacing_m] = False
            rows.extend(found)
            turns.extend([turn] * len(found))
            return bool(found)

        def prove(upflow: Upflow, among: Flags) -> bool:
            apart = np.hypot(*(self.points - upflow.place).T)
            return any(take(_UPFLOW, among & (apart <= reach), 1) for reach in _OVER_UPFLOW_M)

        upflows = self.prospect.concept.upflows[:count]
        for upflow in upflows:
            prove(upflow, is_small & is_sure)
        # The low model lacks a system that may not be there at all, and only a well can settle it.
        if upflows and not (rows or np.any(free & is_sure)):
            prove(upflows[0], is_small)
        free &= is_sure
        # One place is kept for the margin, unless there are very few.
        take(_SMALL_CASE, is_small, count - len(rows) - (count > 2))
        take(_MARGIN, ~is_small, count - len(rows))
        take(_SMALL_CASE, is_small, count - len(rows))
        order = np.argsort(turns, kind="stable")
        return np.array(rows, int)[order], np.array(turns)[order]

    def applied(self, target: Target, row: int, turn: int) -> Target:
        """With its depth, its temperature and its purpose."""
        cutoff_c = (self.prospect.cutoff or CUTOFFS[0]).temperature_c
        below = self.depth_m[row] - self.entry_m[row]
        isotherm = f"the likeliest {cutoff_c:g} °C isotherm"
        low, best, high = self.temperature_c[:, row].round().tolist()
        doubt = f"The system may not be there at all, and the well would then find {low:.0f} °C."
        return replace(
            target,
            warnings=[doubt, *target.warnings] if low < self._least_c else target.warnings,
            depth_m=float(self.depth_m[row]),
            depth_basis=f"{below:,.0f} m below {isotherm}" if below > 0 else f"at {isotherm}",
            values={**target.values, "model": low},
            temperature_c=best,
            temperature_high_c=high,
            purpose=self._purpose(target.place, turn),
        )

    def _purpose(self, place: Floats, turn: int) -> str:
        concept = self.prospect.concept
        if turn == _UPFLOW:
            return "Prove the upflow"
        if turn == _SMALL_CASE:
            return "Confirm the reservoir" if concept.upflows else "Test hot rock for permeability"
        apart = min((o.project(place[None])[1][0] for o in concept.outflows), default=math.inf)
        return "Test the outflow" if apart < _BESIDE_OUTFLOW_M else "Test the margin"
