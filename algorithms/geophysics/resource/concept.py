"""The conceptual model: where hot water rises and flows out, and how a section shows that.

It follows Cumming (2009). The arrows are a sketch that agrees with the isotherms; no flow is
simulated.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..mapping.footprint import contains
from ..mapping.profiles import Profile, reading_direction
from ..mapping.section import Section
from ..temperature.ranged import Findings, Temperatures, Upflow

__all__ = ["Concept", "Flow", "concept_lines", "flow_on"]

_BEYOND_M, _LEAST_ARM_M = 1200.0, 2500.0
# An outflow is drawn on a section that it follows within this, and an upflow that lies this near.
_ALONG_M = 600.0
_USUAL_OUTFLOW_M, _REVERSAL_C = 400.0, 3.0


@dataclass(frozen=True, eq=False)
class Concept:
    """The most promising upflow comes first. Each outflow starts at its source.

    `water_masl` is the level of the highest hot spring, or NaN.
    """

    upflows: Sequence[Upflow] = ()
    outflows: Sequence[Profile] = ()
    water_masl: float = math.nan

    @classmethod
    def drafted(cls, findings: Findings | None) -> Concept:
        """From the systems that a temperature model more likely has than not."""
        if findings is None:
            return cls()
        lines = [np.array([one.place, end]) for one in findings.live for end in one.outflow_ends]
        outflows = [Profile(f"Outflow {n}", line) for n, line in enumerate(lines, start=1)]
        return cls(findings.live, outflows, findings.water_masl)

    def with_outflows(self, outflows: Sequence[Profile]) -> Concept:
        """Each is turned to start at its end that is nearer to an upflow."""

        def apart(place: Floats) -> float:
            return min((math.dist(place, one.place) for one in self.upflows), default=0)

        turned = [
            replace(one, vertices=one.vertices[::-1])
            if apart(one.vertices[-1]) < apart(one.vertices[0])
            else one
            for one in outflows
        ]
        return replace(self, outflows=turned)


def concept_lines(
    concept: Concept, hottest: Floats, strike_deg: float, area: BaseGeometry
) -> list[Profile]:
    """Through the upflow, along its longest outflow and across that; and no longer than the `area`.

    With no outflow they follow the strike, from grid north. With no upflow they pass `hottest`.
    """
    centre = concept.upflows[0].place if concept.upflows else hottest
    own = [o for o in concept.outflows if math.dist(o.vertices[0], centre) < _LEAST_ARM_M]
    outflow = max(own, key=lambda one: one.length_m, default=None)
    way = outflow.vertices[-1] - centre if outflow else reading_direction(strike_deg)
    way = way / np.hypot(*way)

    def tip(start: Floats, direction: Floats, most_m: float) -> Floats:
        steps = np.linspace(0.1, 1, 30)[:, None] * most_m * direction + start
        return steps[max(contains(area, steps).sum() - 1, 0)]

    arm = max(_LEAST_ARM_M, 0.75 * (outflow.length_m if outflow else 0))
    ahead = (
        [*outflow.vertices[1:], tip(outflow.vertices[-1], way, _BEYOND_M)]
        if outflow
        else [tip(centre, way, 1.4 * arm)]
    )
    across = np.array([way[1], -way[0]])
    lines = {
        "A": np.array([tip(centre, -way, 1.4 * arm), centre, *ahead]),
        "B": np.array([tip(centre, sign * across, 1.6 * arm) for sign in (-1, 1)]),
    }
    profiles = []
    for name, vertices in lines.items():
        chord = vertices[-1] - vertices[0]
        is_backward = chord @ reading_direction(math.degrees(math.atan2(*chord))) < 0
        line = Profile(name, vertices[::-1] if is_backward else vertices).line.simplify(1)
        profiles.append(Profile(f"{name}-{name}'", np.array(line.coords)))
    return profiles


@dataclass(frozen=True, eq=False)
class Flow:
    """On a section: paths (n, 2) of distance and elevation, which end in an arrow's head.

    `water_masl` is at the section's distances. `reservoir` has, by case, the stretches (n, 2) of
    the line that lie within its outline.
    """

    water_masl: Floats
    rising: Sequence[Floats]
    spreading: Sequence[Floats]
    sinking: Sequence[Floats]
    reservoir: dict[str, Floats]


def flow_on(
    section: Section,
    concept: Concept,
    model: Temperatures,
    base_masl: Floats,
    outlines: Mapping[str, BaseGeometry],
) -> Flow:
    """`base_masl` is that of the cap, along the section."""
    profile, distance, ground = section.profile, section.distance_m, section.ground_masl
    bottom, rising, sinking = section.panels[0].grid.bounds[1], [], []
    reservoir = {
        case: _stretches(distance, contains(shape, profile.points_at(distance)))
        for case, shape in outlines.items()
    }
    for upflow in concept.upflows:
        (at,), (off,) = profile.project(upflow.place[None])
        if off > _ALONG_M:
            continue
        top = section.ground_at(np.array([at]))[0]
        base = np.nan_to_num(np.interp(at, distance, base_masl), nan=top - _USUAL_OUTFLOW_M)
        shares, height = np.linspace(0, 1, 20), top - bottom
        levels = np.interp(shares, (0, 1), (bottom + 0.12 * height, base - 0.06 * height))
        for side in (-1, 0, 1):
            aside = side * height * (0.09 + 0.12 * shares**4)
            rising.append(np.column_stack([at + aside, levels - abs(side) * 0.05 * height]))
        edges = reservoir.get("P50", np.zeros((0, 2)))
        around = edges[(edges[:, 0] <= at) & (at <= edges[:, 1])]
        for edge, side in zip(around.ravel(), (-1, 1)):
            turn = np.pi / 2 * shares
            across = edge + side * height * (0.15 + 0.3 * np.cos(turn))
            path = np.column_stack([across, top - height * (0.45 + 0.4 * np.sin(turn))])
            if profile.start_m < across[0] < profile.end_m:
                sinking.append(path)
    spreading = [
        path
        for outflow in concept.outflows
        for path in _outflow_paths(section, outflow, model, base_masl)
    ]
    water = np.minimum(ground, np.nan if section.by_depth else concept.water_masl)
    return Flow(water, rising, spreading, sinking, reservoir)


def _stretches(distance_m: Floats, inside: Floats) -> Floats:
    changes = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
    return distance_m[changes - [0, 1]]


def _outflow_paths(
    section: Section, outflow: Profile, model: Temperatures, base_masl: Floats
) -> list[Floats]:
    """Where the temperature peaks above a reversal; or else just under the cap."""
    points = outflow.points_at(np.linspace(0.25, 1, 36) * outflow.length_m)
    at, off = section.profile.project(points)
    if off.max() > _ALONG_M:
        return []
    depths, ground = np.arange(50.0, 1500, 25), section.ground_at(at)
    heat = model.below(points, depths[:, None])[1]
    has_turned = np.fmax.accumulate(heat) - heat > _REVERSAL_C
    before = ~np.logical_or.accumulate(has_turned)
    peak = depths[np.nan_to_num(heat * before).argmax(axis=0)]
    lid = ground - np.interp(at, section.distance_m, base_masl) + 80
    depth = np.where(has_turned.any(axis=0), peak, np.nan_to_num(lid, nan=_USUAL_OUTFLOW_M))
    shares = np.linspace(0, 1, at.size)
    depth = np.polyval(np.polyfit(shares, np.minimum(depth, depths[-1]), 2), shares)
    depth = np.maximum(depth, 100) * np.clip((1.02 - shares) / 0.14, 0, 1) ** 0.5
    path = np.column_stack([at, ground - depth])
    return [path[:11], path[13:23], path[25:]]
