"""Where structures, springs, wells and earthquakes fall on a section."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Floats
from ..mapping.footprint import touches
from ..mapping.glyphs import heading
from ..mapping.grid import Bounds
from ..mapping.profiles import Profile
from ..mapping.section import Section
from .observations import Observation
from .structures import Structure
from .wells import Well

__all__ = [
    "Cut",
    "Overlays",
    "PointOnSection",
    "SectionOverlays",
    "WellOnSection",
    "project_overlays",
]


# A surface dip says little of a fault below the reach of wells.
_DEEPEST_CUT_M = 3000.0


@dataclass(frozen=True, eq=False)
class Overlays:
    """The geology that is drawn over a map or a section."""

    structures: tuple[Structure, ...] = ()
    springs: tuple[Observation, ...] = ()
    wells: tuple[Well, ...] = ()
    earthquakes: tuple[Observation, ...] = ()

    def within(self, bounds: Bounds) -> Overlays:
        """Those that touch a box, each of them whole."""

        def points(found: tuple[Observation, ...]) -> tuple[Observation, ...]:
            west, south, east, north = bounds
            return tuple(
                o for o in found if west <= o.easting_m <= east and south <= o.northing_m <= north
            )

        return Overlays(
            tuple(one for one in self.structures if touches(bounds, one.vertices)),
            points(self.springs),
            tuple(w for w in self.wells if touches(bounds, w.collar[:2] + w.offsets_m[:, :2])),
            points(self.earthquakes),
        )

    def ground_points(self) -> Floats:
        """Easting, northing and elevation of the collars and springs; elevation may be NaN."""
        springs = [(s.easting_m, s.northing_m, s.elevation_masl) for s in self.springs]
        return np.reshape(
            [*(well.collar for well in self.wells if not well.is_sidetrack), *springs], (-1, 3)
        )


@dataclass(frozen=True, eq=False)
class Cut:
    """A structure's trace on the section, as distances and elevations (2, 2)."""

    structure: Structure
    apparent_dip_deg: float  # from the direction of rising distance, 0 to 180; NaN if unknown
    ends: Floats


@dataclass(frozen=True, eq=False)
class WellOnSection:
    """Distance and elevation (n, 2) at each of the well's depths; NaN outside the corridor."""

    well: Well
    path: Floats
    offset_m: float

    def at(self, md_m: Floats) -> Floats:
        return np.column_stack(
            [np.interp(md_m, self.well.md_m, axis, np.nan, np.nan) for axis in self.path.T]
        )

    def stretch(self, top_md_m: float, bottom_md_m: float) -> Floats:
        md = self.well.md_m
        return self.at(
            np.clip(
                np.concatenate(
                    [[top_md_m], md[(md > top_md_m) & (md < bottom_md_m)], [bottom_md_m]]
                ),
                md[0],
                md[-1],
            )
        )


@dataclass(frozen=True, eq=False)
class PointOnSection:
    """`distance_m` is along the section, and `offset_m` is how far off it the point lies."""

    observation: Observation
    distance_m: float
    elevation_masl: float
    offset_m: float


@dataclass(frozen=True, eq=False)
class SectionOverlays:
    cuts: tuple[Cut, ...]
    swarms: tuple[
        tuple[Structure, float, float], ...
    ]  # with the distances where each starts and ends
    springs: tuple[PointOnSection, ...]
    wells: tuple[WellOnSection, ...]
    earthquakes: tuple[PointOnSection, ...]


def project_overlays(overlays: Overlays, section: Section, north_deg: float) -> SectionOverlays:
    """Projects wells and points in the corridor squarely onto a section, and cuts structures.

    A structure is a plane, drawn at its apparent dip: tan δ′ = tan δ cos α, where α is the angle
    between the section and the dip direction. `north_deg` is true north's grid azimuth.
    """
    outlines = [s for s in overlays.structures if s.kind == "fissure swarm" and len(s.vertices) > 2]
    traces = [s for s in overlays.structures if s not in outlines]
    wells = (_well(well, section) for well in overlays.wells)
    return SectionOverlays(
        tuple(cut for structure in traces for cut in _cuts(structure, section, north_deg)),
        tuple((s, *span) for s in outlines for span in _spans(s, section.profile)),
        _points(overlays.springs, section, on_ground=True),
        tuple(well for well in wells if well),
        _points(overlays.earthquakes, section, on_ground=False),
    )


def _cuts(structure: Structure, section: Section, north_deg: float) -> list[Cut]:
    """tan(apparent dip) = tan(dip) cos(angle between the section and the dip direction)."""
    profile, trace = section.profile, structure.trace
    cuts = []
    side = structure.side_of(structure.dip_azimuth_deg, north_deg)
    for distance in profile.crossings(trace.line):
        east, north = trace.direction_at(
            trace.project(profile.points_at(np.array([distance])))[0][0]
        )
        down_dip = np.array([north, -east]) * (-1 if side == "left" else 1)
        if not side and math.isfinite(structure.dip_azimuth_deg):  # a ring has no left and right
            down_dip *= np.sign(down_dip @ heading(structure.dip_azimuth_deg + north_deg))
        known = structure.dip_deg == 90 or math.isfinite(
            structure.dip_deg + structure.dip_azimuth_deg
        )
        slope = np.tan(np.radians(structure.dip_deg)) * (down_dip @ profile.direction_at(distance))
        apparent = float(np.degrees(np.arctan(slope)) % 180) if known else math.nan
        top = float(section.ground_at(np.array([distance]))[0])
        bottom = max(section.panels[-1].grid.bounds[1], top - _DEEPEST_CUT_M)
        run = (top - bottom) / slope if known and slope and structure.dip_deg < 90 else 0.0
        cuts.append(Cut(structure, apparent, np.array([[distance, top], [distance + run, bottom]])))
    return cuts


def _spans(swarm: Structure, profile: Profile) -> list[tuple[float, float]]:
    area = Polygon(swarm.vertices.tolist()).buffer(0)
    if area.is_empty:
        return []
    ends = np.concatenate([[profile.start_m], profile.crossings(area.boundary), [profile.end_m]])
    return [
        (float(start), float(end))
        for start, end in zip(ends, ends[1:])
        if end > start
        and area.contains(profile.line.interpolate((start + end) / 2 - profile.start_m))
    ]


def _within(section: Section, points: Floats) -> tuple[Floats, Floats]:
    """Distance and offset of each point; the distance is NaN outside the corridor and the ends."""
    distance, offset = section.profile.project(points)
    beyond = ((distance <= section.profile.start_m) | (distance >= section.profile.end_m)) & (
        offset > 1
    )
    return np.where((offset <= section.corridor_m) & ~beyond, distance, np.nan), offset


def _points(
    observations: tuple[Observation, ...], section: Section, on_ground: bool
) -> tuple[PointOnSection, ...]:
    distance, offset = _within(
        section, np.reshape([(o.easting_m, o.northing_m) for o in observations], (-1, 2))
    )
    below = np.array(
        [o.elevation_masl if math.isnan(o.depth_m) else -o.depth_m for o in observations]
    )
    elevation = section.ground_at(distance) if on_ground else below
    return tuple(
        PointOnSection(observations[i], float(distance[i]), float(elevation[i]), float(offset[i]))
        for i in np.flatnonzero(np.isfinite(distance + elevation))
    )


def _well(well: Well, section: Section) -> WellOnSection | None:
    """A well with no elevation hangs from the section's ground."""
    points = well.collar[:2] + well.offsets_m[:, :2]
    distance, offset = _within(section, points)
    if np.isnan(distance).all():
        return None
    top = well.collar[2]
    if section.by_depth or math.isnan(top):
        top = section.ground_at(section.profile.project(points[:1])[0])[0]
    path = np.column_stack([distance, top - well.offsets_m[:, 2] + 0 * distance])
    return WellOnSection(well, path, float(offset[np.isfinite(distance)][0]))
