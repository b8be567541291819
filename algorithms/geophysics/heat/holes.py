"""What one hole says: its gradient, its heat flow, and the temperature at a depth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..geology.wells import TemperatureLog, Well
from ..mapping.volume import Terrain
from .conductivity import Conductivities
from .history import History
from .logs import Line, fit_line, flow_in, straight_part
from .recovery import CIRCULATION_H, UNRECOVERED_H, equilibrium_log, hours_since_drilling
from .topography import LAPSE_C_M, added_cover_m

__all__ = ["Hole", "HoleRules", "study_hole"]


# The seasons reach about this deep.
_SEASONS_M = 15.0


@dataclass(frozen=True)
class HoleRules:
    """Depths are vertical; if NaN they are found. `surface_c` serves a lone reading."""

    top_m: float = math.nan
    bottom_m: float = math.nan
    surface_c: float = math.nan
    history: History = History()  # noqa: RUF009
    circulation_h: float = CIRCULATION_H


@dataclass(frozen=True, eq=False)
class Hole:
    """`line` is of temperature against vertical depth (m), over the rows `used`.

    `level_factor` turns the gradient and heat flow into those that level ground would have, and
    `history_factor` those into what they would be without past climate and erosion.
    """

    well: Well
    depth_m: Floats
    temperature_c: Floats
    used: slice
    line: Line
    flow: str
    heat_flow_w_m2: float = math.nan
    heat_flow_error_w_m2: float = math.nan
    conductivity_w_mk: float = math.nan
    level_factor: float = math.nan
    notes: tuple[str, ...] = ()
    history_factor: float = 1.0
    is_warming: bool = False  # and so has Horner's correction

    def temperature_at(self, depth_m: float) -> tuple[float, bool]:
        """And whether that is extrapolated. A disturbed log goes on as its last quarter does."""
        depth, heat = self.depth_m, self.temperature_c
        if depth[0] <= depth_m <= depth[-1]:
            return float(np.interp(depth_m, depth, heat)), False
        end, slope = (0 if depth_m < depth[0] else -1), self.line.slope
        if self.flow and end:
            quarter = np.ptp(depth) / 4
            slope = max((heat[-1] - np.interp(depth[-1] - quarter, depth, heat)) / quarter, 0)
        return float(heat[end] + slope * (depth_m - depth[end])), True


def _by_depth(well: Well, log: TemperatureLog, surface_c: float) -> tuple[Floats, Floats]:
    inside = log.md_m >= 0
    depth, row = np.unique(well.vertical_depth_m(log.md_m[inside]).round(3), return_inverse=True)
    heat = np.bincount(row, log.temperature_c[inside]) / np.bincount(row)
    if depth.size == 1 and depth[0] > 0 and math.isfinite(surface_c):
        return np.append(0, depth), np.append(surface_c, heat)
    if depth.size < 2:
        raise InputError("it has a temperature at one depth only. Set SURFACE_TEMPERATURE")
    return depth, heat


def study_hole(
    well: Well, rules: HoleRules, rock: Conductivities | None, terrain: Terrain | None
) -> Hole:
    """A hole's geothermal gradient and, given conductivities, its heat flow by a Bullard plot.

        T = T0 + g z    the gradient g in °C/m
        T = T0 + q R    the heat flow q in W/m², where R = ∫ dz/κ

    With conductivities, it is against thermal resistance that a log should be straight. Both hold
    for steady vertical conduction with no heat production, in a hole that has recovered from
    drilling. Bullard (1939); Hersir and Björnsson (1991).

    The topographic correction is `level_factor` = (1 + lapse c′/g) / (1 + c′), where c′ is the
    slope of `added_cover_m` with depth. The rules' history is taken out of what that leaves.
    """
    if not well.logs:
        raise InputError("it has no temperatures")
    log, is_warming = equilibrium_log(well, rules.circulation_h)
    depth, heat = _by_depth(well, log, rules.surface_c)
    x, notes = rock.resistance(depth) if rock else depth, []
    if not is_warming and hours_since_drilling(log) < UNRECOVERED_H:
        notes.append(
            "it was logged soon after drilling and may read too cool; Horner's correction needs a "
            "second log as deep, a good while later"
        )
    elif is_warming and log.md_m.max() < 0.9 * max(one.md_m.max() for one in well.logs):
        notes.append(
            "its deepest part was logged only once, too soon after drilling, and is unused"
        )
    is_deep = depth[-1] >= 2 * _SEASONS_M and np.sum(depth >= _SEASONS_M) >= 3
    below = int(np.searchsorted(depth, _SEASONS_M)) * is_deep
    if math.isnan(rules.top_m) and math.isnan(rules.bottom_m):
        found = straight_part(x[below:], heat[below:])
        used = slice(below + found.start, below + found.stop)
    else:
        first = below if math.isnan(rules.top_m) else np.searchsorted(depth, rules.top_m)
        used = slice(
            int(first), int(np.searchsorted(depth, np.nan_to_num(rules.bottom_m, nan=1e9), "right"))
        )
    if depth[used].size < 2:
        raise InputError(
            f"its log, from {depth[0]:g} to {depth[-1]:g} m, has too little in the interval"
        )
    if depth[used][-1] < 2 * _SEASONS_M:
        notes.append("it is within reach of the seasons")
    hole = Hole(
        well, depth, heat, used, fit_line(depth[used], heat[used]), flow_in(x[below:], heat[below:])
    )
    if rock:
        flow, (top, bottom) = fit_line(x[used], heat[used]), depth[used][[0, -1]]
        error = math.hypot(np.nan_to_num(flow.error), flow.slope * rock.relative_error(top, bottom))
        mean = float((bottom - top) / np.ptp(x[used]))
        hole = replace(
            hole, heat_flow_w_m2=flow.slope, heat_flow_error_w_m2=error, conductivity_w_mk=mean
        )
    if terrain and np.isfinite(well.collar[:2]).all():
        some = np.linspace(depth[used][0], depth[used][-1], 30)
        cover, reach = added_cover_m(terrain, well.collar[:2], some)
        if reach < 5 * some[-1]:
            notes.append(f"the DEM reaches only {reach:,.0f} m from it")
        if reach and hole.line.slope:
            more = float(np.polyfit(some, cover, 1)[0])
            hole = replace(hole, level_factor=(1 + LAPSE_C_M * more / hole.line.slope) / (1 + more))
    if level := hole.line.slope * np.nan_to_num(hole.level_factor, nan=1.0):
        steady = rules.history.steady_gradient(depth[used], level)
        hole = replace(hole, history_factor=steady / level)
        if not 0.5 < hole.history_factor < 2:
            notes.append(
                "past climate or erosion changes its gradient by over a factor of two, so the "
                "result rests on the history that you gave"
            )
    return replace(hole, notes=tuple(notes), is_warming=is_warming)
