"""Each kind of evidence at the places to be ranked: its value, its score, and how much it says."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint

from ..arrays import Floats
from ..geology.observations import Observation
from ..geology.structures import Structure
from ..geology.wells import Well
from ..interpretation.cap_surfaces import CapSurfaces
from ..mapping.footprint import contains
from ..mapping.glyphs import heading
from ..mapping.volume import Terrain
from ..volumes.volume import Volume
from .rules import Rule

__all__ = [
    "DISTURBED_HOLE",
    "FRACTURES",
    "Evidence",
    "WellHeat",
    "crossings",
    "from_anomaly",
    "from_earthquakes",
    "from_gravity",
    "from_models",
    "from_points",
    "from_springs",
    "from_structures",
    "from_wells",
    "well_heat",
]


FRACTURES = ("fault", "fissure", "dyke")
# For a spring that has a word and no temperature. They serve for its score alone.
_GRADE_C = {"cold": 10.0, "warm": 35.0, "hot": 70.0, "boiling": 97.0}
# A cold spring may be shallow groundwater over hot rock, so it says little.
_COLD_SPRING = 0.25
# A model that no layered earth fits may show a cap and core that are not there.
_POOR_FIT = 0.4
# The gradient of a hole that water has disturbed says little of the rock below.
DISTURBED_HOLE = 0.4
_LEAST_CROSSING_DEG, _FLATTEST_DEG, _LEVELS = 20.0, 20.0, 7
_DEEPEST_EARTHQUAKE_M = 10_000.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """`coverage` runs from 0, where it says nothing, to 1. Even there a value may be NaN."""

    values: Floats
    score: Floats
    coverage: Floats

    @classmethod
    def scored(cls, values: Floats, coverage: Floats, rule: Rule) -> Evidence:
        """A value of NaN that is covered is an absence, and scores 0."""
        return cls(values, np.nan_to_num(rule.score(values)), coverage)


def _nearness(sources: Floats, points: Floats, reach_m: float, amounts: Floats) -> Floats:
    """The sums (points, k) of amounts (sources, k), each faded with its distance."""
    sums = np.zeros((amounts.shape[1], len(points)))
    low, high = points.min(axis=0) - 3 * reach_m, points.max(axis=0) + 3 * reach_m
    near = np.all((sources >= low) & (sources <= high), axis=1)
    # Sources that are close beside their reach act as one, which bounds the work.
    cells, member = np.unique(np.rint(sources[near] * 5 / reach_m), axis=0, return_inverse=True)
    by_x = np.argsort(points[:, 0], kind="stable")
    x, y = points.T.take(by_x, axis=1)
    sources, amounts, order = sources[near], amounts[near], np.argsort(member.ravel())
    for own in np.split(order, np.cumsum(np.bincount(member.ravel())))[: len(cells)]:
        place = sources[own].mean(axis=0)
        strip = slice(*np.searchsorted(x, place[0] + 3 * reach_m * np.array([-1, 1])))
        squared = ((x[strip] - place[0]) ** 2 + (y[strip] - place[1]) ** 2) / reach_m**2
        rows = np.flatnonzero(squared <= 9)
        fade = np.exp(-squared[rows])
        for total, amount in zip(sums, amounts[own].sum(axis=0)):
            total[strip][rows] += amount * fade
    return sums.T[np.argsort(by_x)]


def from_points(
    places: Floats, values: Floats, trust: Floats, points: Floats, rule: Rule
) -> Evidence:
    """Measurements, each of which speaks for the ground within its reach.

    Values and scores are Gaussian kernel means, with weights w = trust × exp(−(d/reach)²) out to
    three reaches. The coverage is Σ w, up to 1.
    """
    amounts = np.column_stack([trust, trust * values, trust * rule.score(values)])
    weight, value, score = _nearness(places, points, rule.reach_m, amounts).T
    safe = np.maximum(weight, 1e-12)
    return Evidence(
        np.where(weight > 0.05, value / safe, np.nan), score / safe, np.minimum(weight, 1)
    )


def from_springs(springs: Sequence[Observation], points: Floats, rule: Rule) -> Evidence:
    """By their temperature at the surface, with no geothermometer. A cold one counts little."""
    rows = [
        (
            s.easting_m,
            s.northing_m,
            s.temperature_c
            if np.isfinite(s.temperature_c)
            else _GRADE_C.get(s.grade or ("boiling" if s.kind == "fumarole" else ""), np.nan),
        )
        for s in springs
    ]
    known = np.reshape(rows, (-1, 3))
    known = known[np.isfinite(known).all(axis=1)]
    return from_points(
        known[:, :2], known[:, 2], np.where(known[:, 2] < 20, _COLD_SPRING, 1.0), points, rule
    )


@dataclass(frozen=True, eq=False)
class WellHeat:
    """A well's temperature at the reference depth. A shallow well has little `trust`."""

    name: str
    place: Floats
    temperature_c: float
    trust: float
    cools_with_depth: bool


def well_heat(well: Well, depth_m: float) -> WellHeat | None:
    """From its hottest log, carried on along the gradient of the log's lower half if need be.

    Below the log's end, T = T_end + g (z − z_end) in °C, with g no less than 0. That assumes
    conduction, and so overstates a convecting reservoir. It stops at 350 °C, or at the log's own
    peak if that is higher.
    """
    if not well.logs:
        return None
    log = max(well.logs, key=lambda log: log.temperature_c.max())
    east, north = (np.interp(log.md_m, well.md_m, axis) for axis in well.offsets_m.T[:2])
    down = well.vertical_depth_m(log.md_m)
    heat, bottom = log.temperature_c, max(float(down[-1]), 1.0)
    gradient = (
        (heat[-1] - np.interp(bottom / 2, down, heat)) / (bottom / 2) if heat.size > 1 else 0.0
    )
    temperature = np.interp(depth_m, down, heat) + max(gradient, 0) * max(depth_m - bottom, 0)
    place = well.collar[:2] + [np.interp(depth_m, down, axis) for axis in (east, north)]
    cools = bool(heat[-1] < heat.max() - max(5, 0.05 * heat.max()))
    return WellHeat(
        well.name,
        place,
        float(min(temperature, max(heat.max(), 350))),
        min(bottom / depth_m, 1.0),
        cools,
    )


def from_wells(wells: Sequence[WellHeat], points: Floats, rule: Rule) -> Evidence:
    """By their temperature at the reference depth."""
    places = np.reshape([well.place for well in wells], (-1, 2))
    heat, trust = np.reshape([(well.temperature_c, well.trust) for well in wells], (-1, 2)).T
    return from_points(places, heat, trust, points, rule)


def from_models(
    volume: Volume, caps: CapSurfaces, points: Floats, rules: Mapping[str, Rule]
) -> dict[str, Evidence]:
    """The cap, the core and its dome. Data that end inside the cap say nothing of a core."""
    found, probe, between = caps.at(points), volume.under(points), caps.sites.under(points)
    scale = max(1500.0, 0.6 * volume.spacing_m)
    distance = cKDTree(volume.places).query(points)[0] if volume.models else 0.0
    coverage = probe.inside * np.exp(-((distance / scale) ** 2))
    trust = np.array([_POOR_FIT if model.fit.is_poor else 1.0 for model in caps.sites.models])
    coverage *= np.nan_to_num(between.interpolate(np.minimum(trust, caps.sites.trust)))
    undecided = np.nan_to_num(
        between.interpolate(np.array([c.has_core is None for c in caps.caps], float))
    )
    depth = np.maximum(probe.ground_masl - found.core_top_masl, 0)
    drop = _below_crest(
        found.core_top_masl, points, max(rules["dome"].reach_m, 1.5 * volume.spacing_m)
    )
    return {
        "cap": Evidence.scored(found.conductance_s, coverage, rules["cap"]),
        "core": Evidence.scored(depth, coverage * (1 - undecided), rules["core"]),
        "dome": Evidence.scored(drop, coverage * (1 - undecided), rules["dome"]),
    }


def _below_crest(top_masl: Floats, points: Floats, reach_m: float) -> Floats:
    """The core stands highest over the upflow, even where a hill makes it deepest."""
    known, crest = np.flatnonzero(np.isfinite(top_masl)), top_masl.copy()
    tried = known[:: known.size // 700 + 1]
    x, y = points[known].T
    # From the highest down, so that a point is settled by the first that reaches it.
    for row in tried[np.argsort(-top_masl[tried])]:
        near = (x - points[row, 0]) ** 2 + (y - points[row, 1]) ** 2 <= reach_m**2
        if near.any():
            crest[known[near]] = np.maximum(crest[known[near]], top_masl[row])
            known, x, y = known[~near], x[~near], y[~near]
    return crest - top_masl


def _mapped(sources: Floats, points: Floats, margin_m: float) -> Floats:
    """Someone looked within the outline of what they found, so an absence there is evidence."""
    hull = MultiPoint(sources[:: len(sources) // 5000 + 1].tolist()).convex_hull
    return np.mean(
        [contains(hull.buffer(share * margin_m), points) for share in np.linspace(1, 2, 8)], axis=0
    )


def _at_depth(structure: Structure, depth_m: float, north_deg: float) -> Structure:
    """Where its trace lies further down. Without a known dip it stays where it is."""
    run = depth_m / np.tan(np.radians(max(structure.dip_deg, _FLATTEST_DEG)))
    shift = np.nan_to_num(run * heading(structure.dip_azimuth_deg + north_deg))
    return replace(structure, vertices=structure.vertices + shift)


def _sampled(structures: Sequence[Structure], step_m: float) -> tuple[Floats, Floats]:
    """Points along the traces, and the length that each stands for."""
    samples, lengths = [], []
    for trace in (structure.trace for structure in structures):
        count = int(min(trace.length_m / step_m, 20_000)) + 1
        samples.append(trace.points_at((np.arange(count) + 0.5) * trace.length_m / count))
        lengths.append(np.full(count, trace.length_m / count))
    return np.concatenate(samples), np.concatenate(lengths)


def from_structures(
    structures: Sequence[Structure],
    points: Floats,
    rules: Sequence[Rule],
    feeds_m: tuple[float, float],
    north_deg: float,
) -> list[Evidence | None]:
    """Nearness, density and crossings, by their three rules. Without a crossing, that is None.

    A structure counts where an upright well would cut it between the depths `feeds_m`, which for
    one that dips is not at its trace.

    Density is Σ L exp(−(d/reach)²) / (π reach²) in km/km², over pieces of trace of length L.
    """
    near, dense, crossed = rules
    reach = max(near.poor, near.good, dense.reach_m)
    any_dips = any(np.isfinite(s.dip_deg + s.dip_azimuth_deg) for s in structures)
    levels = [
        [_at_depth(s, depth, north_deg) for s in structures]
        for depth in np.linspace(*feeds_m, _LEVELS if any_dips else 1)
    ]
    along, length = zip(*(_sampled(level, reach / 120) for level in levels))
    meetings = np.vstack([crossings(level) for level in levels])
    coverage, middle = _mapped(np.vstack(along), points, reach), len(levels) // 2
    summed = _nearness(along[middle], points, dense.reach_m, length[middle][:, None])[:, 0]
    return [
        Evidence.scored(cKDTree(np.vstack(along)).query(points)[0], coverage, near),
        Evidence.scored(1000 * summed / (np.pi * dense.reach_m**2), coverage, dense),
        Evidence.scored(cKDTree(meetings).query(points)[0], coverage, crossed)
        if meetings.size
        else None,
    ]


def crossings(structures: Sequence[Structure]) -> Floats:
    """Where traces meet at an angle. Two that join at a tangent are one structure."""
    found, traces = [], [structure.trace for structure in structures]
    boxes = np.array([trace.line.bounds for trace in traces])
    for index, trace in enumerate(traces):
        overlap = np.all(
            (boxes[:index, :2] <= boxes[index, 2:]) & (boxes[:index, 2:] >= boxes[index, :2]),
            axis=1,
        )
        for other in (traces[i] for i in np.flatnonzero(overlap)):
            for distance in trace.crossings(other.line):
                place = trace.points_at(np.array([distance]))
                turn = trace.direction_at(distance) @ other.direction_at(other.project(place)[0][0])
                if abs(turn) < np.cos(np.radians(_LEAST_CROSSING_DEG)):
                    found.append(place[0])
    return np.reshape(found, (-1, 2))


def from_earthquakes(events: Sequence[Observation], points: Floats, rule: Rule) -> Evidence | None:
    """The Gaussian kernel density of epicentres, as a percentage of its greatest.

    Events deeper than 10 km are left out. A few events show no pattern, so they say little.
    """
    places = np.reshape(
        [(e.easting_m, e.northing_m) for e in events if not e.depth_m > _DEEPEST_EARTHQUAKE_M],
        (-1, 2),
    )
    count = _nearness(places, points, rule.reach_m, np.ones((len(places), 1)))[:, 0]
    if count.max() < 0.5:
        return None
    coverage = min(count.max() / 10, 1) * _mapped(places, points, 2 * rule.reach_m)
    return Evidence.scored(100 * count / count.max(), coverage, rule)


def from_gravity(gravity: Terrain, points: Floats, rule: Rule) -> Evidence | None:
    """The horizontal gradient of gravity, as a percentage of its 98th percentile.

    It is steepest over the edge of a body, where a fault may be hidden. A gentle slope says
    nothing, since most fractures have the same rock on both sides.
    """
    step = np.ptp(points, axis=0).max() / 100 or 1.0
    slope = np.hypot(*(gravity(points + arm) - gravity(points - arm) for arm in step * np.eye(2)))
    steepest = np.nanpercentile(slope, 98) if np.isfinite(slope).sum() >= 10 else 0
    if not steepest:
        return None
    share = np.minimum(100 * slope / steepest, 100)
    return Evidence.scored(share, np.nan_to_num(np.maximum(2 * rule.score(share) - 1, 0)), rule)


def from_anomaly(anomaly: Floats, points: Floats, rule: Rule) -> Evidence | None:
    """Magnetic or of self-potential. What hot water causes is wide, so it is smoothed first.

    The value is a standard score of the smoothed anomaly: (A − median) / standard deviation.
    """
    known = np.isfinite(anomaly)
    if known.sum() < 10:
        return None
    weight, total = _nearness(
        points[known], points, rule.reach_m, np.column_stack([np.ones(known.sum()), anomaly[known]])
    ).T
    smooth = np.where(known, total / np.maximum(weight, 1e-12), np.nan)
    # A survey that is no wider than the smoothing has no background for a low to stand against.
    breadth = np.clip(np.ptp(points[known], axis=0).min() / (5 * rule.reach_m), 0, 1) ** 2
    return Evidence.scored(
        (smooth - np.nanmedian(smooth)) / (np.nanstd(smooth) or 1), known * breadth, rule
    )
