"""Refraction tomography: the smoothest section of velocity whose first arrivals fit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares
from scipy.sparse.csgraph import dijkstra

from ..arrays import Flags, Floats
from ..inversion.occam import Penalty, smoothest
from ..inversion.robust import heavy_tail_weights
from ..inversion.smoothing import SmoothingSearch
from ..mapping.lattice import Lattice
from ..mapping.profiles import Profile
from ..mapping.section import Panel, Section, panel_grid, sample_distances
from ..progress import Progress, unwatched
from .spread import Spread

__all__ = ["ShortestPaths", "VelocitySection", "invert_spread", "lattice_under"]

_MOST_COLUMNS, _LEVELS, _DEPTH_SHARE, _LAYERING = 64, 16, 0.35, 0.2
# A ray may step this many nodes along and down.
_STEPS = [(i, k) for i in range(7) for k in range(-3, 4) if math.gcd(i, k) == 1 and (i or k > 0)]


def lattice_under(spread: Spread) -> Lattice:
    """Of distance, and of depth below the ground down to a third of the longest offset."""
    (start, end), deepest = spread.spread_m, _DEPTH_SHARE * spread.offset_m.max()
    columns = int(np.clip(round((end - start) / spread.spacing_m), 8, _MOST_COLUMNS))
    depths = deepest * np.expm1(np.linspace(0, 1.8, _LEVELS)) / math.expm1(1.8)
    return Lattice((np.linspace(start, end, columns + 1), depths))


class ShortestPaths:
    """First arrivals as the shortest paths through a network of nodes (Moser 1991).

    The network follows the ground, and is twice as fine as the lattice, between whose nodes the
    slowness is bilinear.
    """

    def __init__(self, spread: Spread, lattice: Lattice) -> None:
        even, depths = (np.union1d(axis, (axis[1:] + axis[:-1]) / 2) for axis in lattice.axes)
        pegs = np.unique(np.r_[spread.shot_m, spread.geophone_m])
        is_free = np.abs(even[:, None] - pegs).min(axis=1) > 0.3 * (even[1] - even[0])
        along = np.union1d(pegs, even[is_free])
        numbers = np.arange(along.size * depths.size).reshape(along.size, -1)
        pairs = [
            (own.ravel(), own.ravel() + i * depths.size + k)
            for i, k in _STEPS
            for own in [numbers[: along.size - i, max(-k, 0) : depths.size - max(k, 0)]]
        ]
        self._first, self._second = np.concatenate(pairs, axis=1)
        nodes = np.stack(np.meshgrid(along, depths, indexing="ij"), -1).reshape(-1, 2)
        start, step = nodes[self._first], nodes[self._second] - nodes[self._first]
        parts, self._lengths = 6, sparse.csr_matrix((len(start), lattice.size))
        for part in range(parts):
            ends = (start + step * (part + end) / parts for end in (0, 1))
            a, b = (one[:, 0] + 1j * (spread.ground_at(one[:, 0]) - one[:, 1]) for one in ends)
            self._lengths += lattice.weights(start + step * (part + 0.5) / parts, np.abs(b - a))
        self._size = numbers.size
        self._edges = self._network(np.arange(1.0, len(start) + 1))
        self._edges += self._edges.T
        self._shots, self._of_shot = np.unique(
            numbers[np.searchsorted(along, spread.shot_m), 0], return_inverse=True
        )
        self._geophones = numbers[np.searchsorted(along, spread.geophone_m), 0]

    def _network(self, weights: Floats) -> sparse.csr_matrix:
        return sparse.csr_matrix((weights, (self._first, self._second)), (self._size,) * 2)

    def lengths(self, slowness_s_m: Floats) -> sparse.csr_matrix:
        """Of each ray (m), shared among the lattice's nodes. Times the slowness, it is the time."""
        network = self._network(self._lengths @ slowness_s_m)
        before = dijkstra(network, False, self._shots, return_predecessors=True)[1]
        rays, at, steps = np.arange(self._geophones.size), self._geophones, []
        while (is_going := (last := before[self._of_shot[rays], at]) >= 0).any():
            edges = np.asarray(self._edges[last[is_going], at[is_going]]).ravel().astype(int) - 1
            rays, at = rays[is_going], last[is_going]
            steps.append((rays, edges))
        rows, edges = np.concatenate(steps, axis=1)
        shape = self._geophones.size, self._first.size
        return sparse.csr_matrix((np.ones(rows.size), (rows, edges)), shape) @ self._lengths


@dataclass(frozen=True, eq=False)
class VelocitySection:
    """At the lattice's nodes. `coverage_m` is the length of the rays about each."""

    spread: Spread
    lattice: Lattice
    velocity_m_s: Floats
    coverage_m: Floats
    computed_s: Floats

    @property
    def rms_s(self) -> float:
        return float(np.sqrt(np.mean((self.computed_s - self.spread.time_s) ** 2)))

    @property
    def rms(self) -> float:
        """In errors."""
        return float(
            np.sqrt(np.mean(((self.computed_s - self.spread.time_s) / self.spread.error_s) ** 2))
        )

    @property
    def is_seen(self) -> Flags:
        """At or above the deepest rays of its column."""
        is_met = (self.coverage_m > 0.5 * self.spread.spacing_m).reshape(self.lattice.shape)
        return np.logical_or.accumulate(is_met[:, ::-1], axis=1)[:, ::-1].ravel()

    def section(self, profile: Profile) -> Section:
        along, depths = self.lattice.axes
        distance = sample_distances(profile)
        ground, levels = (
            self.spread.ground_at(distance),
            self.is_seen.reshape(self.lattice.shape).sum(axis=1),
        )
        reach = np.interp(distance, along, depths[np.maximum(levels - 1, 1)])
        grid = panel_grid(profile, float(ground.max()), float((ground - 1.25 * reach).min()))
        depth = ground - grid.northing_m[:, None]
        points = np.column_stack([(distance + 0 * depth).ravel(), depth.ravel()])
        values = 1 / (self.lattice.weights(points) @ (1 / self.velocity_m_s)).reshape(depth.shape)
        panel = Panel(grid, np.where((depth >= 0) & (depth <= depths[-1]), values, np.nan))
        by_depth = not len(self.spread.ground)
        return Section(profile, distance, ground, ground - reach, (panel,), (), 0.0, by_depth)


@dataclass(frozen=True, eq=False)
class _Trial:
    """The unknowns are ln v."""

    spread: Spread
    paths: ShortestPaths
    progress: Progress
    model: Floats

    @cached_property
    def lengths(self) -> sparse.csr_matrix:
        self.progress(0)
        return self.paths.lengths(np.exp(-self.model))

    @cached_property
    def residual(self) -> Floats:
        return (self.spread.time_s - self.lengths @ np.exp(-self.model)) / self.spread.error_s

    @property
    def jacobian(self) -> Floats:
        return self.lengths.toarray() * -np.exp(-self.model) / self.spread.error_s[:, None]

    def moved(self, model: Floats) -> _Trial:
        return _Trial(self.spread, self.paths, self.progress, model)


def invert_spread(spread: Spread, progress: Progress = unwatched) -> VelocitySection:
    """Occam's inversion of ln v, with steps downwards weighing a fifth of those sideways.

    It starts from the gradient v = v₀ + g z whose times, (2/g) asinh(g x / 2v₀), fit best. A slow
    layer under a fast one gives no first arrival, and so makes all below it come out too deep.
    """
    lattice, offset = lattice_under(spread), spread.offset_m

    def misfit(logs: Floats) -> Floats:
        top, gradient = np.exp(logs)
        return (
            2 / gradient * np.arcsinh(gradient * offset / (2 * top)) - spread.time_s
        ) / spread.error_s

    usual = np.median(offset / spread.time_s)
    guess = np.log([usual, usual / offset.max()])
    fit = least_squares(misfit, guess, bounds=np.add(guess, [[-3, -1], [1, 5]]), loss="soft_l1")
    top, gradient = np.exp(fit.x)
    start = np.log(np.minimum(top + gradient * lattice.nodes[:, 1], 4 * usual))
    calls = iter(range(10**9))
    trial = _Trial(
        spread, ShortestPaths(spread, lattice), lambda _: progress(1 - 0.9 ** next(calls)), start
    )
    sideways, down = lattice.differences()
    form = (sideways.T @ sideways + _LAYERING * down.T @ down).toarray()
    penalty, search = Penalty(lambda _: form, np.full(start.size, 1e-9)), SmoothingSearch(1, 2, 60)
    trial = smoothest(trial, penalty, search, heavy_tail_weights, 0.005, 12)[0]
    coverage = np.asarray(trial.lengths.sum(axis=0)).ravel()
    computed = trial.lengths @ np.exp(-trial.model)
    return VelocitySection(spread, lattice, np.exp(trial.model), coverage, computed)
