"""The cap and the core between the sites."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Callable

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Indices
from ..mapping.grid import Grid
from ..mapping.resampling import coarser, refined
from ..progress import Progress, unwatched
from ..volumes.sounded import as_sites
from ..volumes.volume import Columns, Volume
from .cap import CORE_RISE, CapRule, column_of
from .conductors import OVER_WEAKEST
from .following import Sites, follow_caps

__all__ = ["CapAt", "CapSurfaces"]


_SAMPLES, _HALVINGS = 12, 7
# The interpolated columns are sampled this finely, as a share of depth.
_RESOLUTION = 0.012
# Blending two sites' caps weakens them. So a limit may be this much above the least value there.
_OVER_LOWEST = 1.25
_CELLS_BETWEEN_SITES = 10


@dataclass(frozen=True, eq=False)
class CapAt:
    """Values at some points; NaN where there is no cap, or no core.

    `core_share` is the weight of the sites around that have a core, among those that can tell.
    Where `body` changes, one conductor ends and another starts.
    """

    top_masl: Floats
    core_top_masl: Floats
    conductance_s: Floats
    core_share: Floats
    middle_ohmm: Floats  # what the maps show in the heart of the cap, above a core
    base_masl: Floats = field(default_factory=lambda: np.zeros(0))
    body: Floats = field(default_factory=lambda: np.zeros(0))

    def over_core(
        self, elevation_masl: float, resistivity: Floats, rule: CapRule, deep_top_masl: Floats
    ) -> Flags:
        """Where high resistivity lies below low, and above any deep conductor."""
        high = (resistivity >= rule.threshold_ohmm) & (resistivity >= CORE_RISE * self.middle_ohmm)
        return high & (elevation_masl < self.core_top_masl) & ~(elevation_masl < deep_top_masl)


class CapSurfaces:
    """The sites say which conductor is the cap, and the interpolated resistivity says where it is.

    So its top and base bound the colours of any section. It ends halfway to a site that has none,
    or sooner if the conductor does. `sites` are the volume's own, or its columns on a lattice, and
    each has its entry in `caps`.
    """

    def __init__(self, volume: Volume, rule: CapRule) -> None:
        self._volume, self.rule = volume, rule
        self.sites = volume = as_sites(volume)
        columns = [column_of(model) for model in volume.models]
        self._sites = Sites(
            volume.places,
            volume.ground_masl,
            columns,
            volume.trust,
            volume.neighbours,
            volume.spacing_m,
        )
        self.followed = follow_caps(self._sites, rule)
        self.caps = self.followed.caps
        self._on_grids: dict[Grid, tuple[CapAt, Floats]] = {}
        self._is_cold: Callable[[Floats, Floats], Flags] | None = None

    def except_where(self, is_cold: Callable[[Floats, Floats], Flags]) -> CapSurfaces:
        """The same, with no core where points (n, 2) are cold at its depth (m).

        That is a basement under sediments, or a relic.
        """
        other = copy.copy(self)
        other._on_grids, other._is_cold = {}, is_cold
        return other

    @cached_property
    def _guides(self) -> dict[str, Floats]:
        """A value for each site, and NaN where it has none."""
        sites, picks = self._sites, self.followed.conductors
        guides = {
            name: np.array([getattr(pick, name) if pick else np.nan for pick in picks])
            for name in ("top_m", "bottom_m", "top_ohmm", "base_ohmm", "conductance_s")
        }
        guides["base_m"], guides["deep_m"] = np.transpose(
            [(cap.base_m, cap.deep_conductor_m) for cap in self.caps]
        )
        guides["reach_m"] = reach = np.array([column.edges_m[-1] for column in sites.columns])
        has_cap = np.isfinite(guides["top_m"])
        # A site whose data end above its neighbours' cap cannot tell; nor can one with no trust.
        can_tell = (has_cap | ~(reach < self._of_neighbours(guides["top_m"]))) & (sites.trust > 0)
        capped = np.where(can_tell, has_cap, np.nan)
        cored = np.array([np.nan if c.has_core is None else c.has_core for c in self.caps], float)
        cored[sites.trust == 0] = np.nan
        # A conductor that goes on below any well has no base that is worth a line.
        is_endless = guides["bottom_m"] > 1.5 * self.rule.deepest_top_m
        guides["base_m"][is_endless] = np.nan
        floored = np.where(is_endless, 0.0, 1 + 0 * guides["base_m"])
        for name, own in (("capped", capped), ("cored", cored), ("floored", floored)):
            guides[name] = np.nan_to_num(np.where(np.isnan(own), self._of_neighbours(own), own))
        return guides

    def _of_neighbours(self, values: Floats) -> Floats:
        """The mean at each site's neighbours, of those that have a value."""
        known = [values[near][np.isfinite(values[near])] for near in self._sites.neighbours]
        return np.array([own.mean() if own.size else np.nan for own in known])

    def at(self, points: Floats, progress: Progress = unwatched) -> CapAt:
        """The cap and the core under eastings and northings (n, 2)."""
        guides, volume = self._guides, self.sites
        between = volume.under(points)
        surveyed = between if self._volume is volume else self._volume.under(points)
        weights = between.weights
        with_cap = weights @ sparse.diags(np.isfinite(guides["top_m"]) * (volume.trust > 0) * 1.0)
        is_near = (weights @ guides["capped"] >= 0.5) & (with_cap @ np.ones(len(self.caps)) > 0)
        rows, found = np.flatnonzero(is_near & surveyed.inside), np.full((7, len(points)), np.nan)
        for part in np.array_split(rows, rows.size // 5000 + 1) if rows.size else ():
            progress(part[0] / len(points))
            cored = _mean(weights[part], guides["cored"])
            found[:, part] = self._at(surveyed.only(part), with_cap.tocsr()[part].tocoo(), cored)
        found[3] = np.nan_to_num(found[3])
        if self._is_cold and (rows := np.flatnonzero(np.isfinite(found[1]))).size:
            depth = (surveyed.ground_masl - found[1])[rows]
            found[1, rows[self._is_cold(points[rows], depth)]] = np.nan
        return CapAt(*found)

    def on(self, grid: Grid, progress: Progress = unwatched) -> tuple[CapAt, Floats]:
        """At a grid's cells, row by row, with the top of the deep conductor under the core."""
        if grid not in self._on_grids:
            self._on_grids = {grid: self._on(grid, progress)}
        return self._on_grids[grid]

    def _on(self, grid: Grid, progress: Progress) -> tuple[CapAt, Floats]:
        rough = coarser(grid, self.sites.spacing_m / _CELLS_BETWEEN_SITES)
        cap = self.at(rough.centres(), progress)
        deep = self.deep_top_masl(rough.centres(), np.isfinite(cap.core_top_masl))
        *values, deep = (
            refined(one.reshape(rough.shape), rough, grid).ravel()
            for one in (*vars(cap).values(), deep)
        )
        return CapAt(*values), deep

    def _at(self, probe: Columns, weights: sparse.coo_matrix, cored: Floats) -> Floats:
        """The fields of `CapAt`, a row each. `weights` are of the sites that have a cap."""
        guides, body, ground = self._guides, self.followed.body, self._sites.ground_masl
        own_body = body[_heaviest(weights)]
        weights.data = weights.data * (body[weights.col] == own_body[weights.row])
        top, bottom, base = (
            probe.ground_masl - _mean(weights, ground - guides[name])
            for name in ("top_m", "bottom_m", "base_m")
        )

        def resistivity(depth_m: Floats) -> Floats:
            return probe.values(probe.ground_masl - depth_m, True)

        # Near the surface the layers follow the ground, not the elevations of the sites.
        upper = np.clip(top, 0, _mean(weights, guides["top_m"]))
        reach = np.minimum(probe.ground_masl - probe.floor_masl, 2 * self.rule.deepest_top_m)
        lower = np.minimum(np.maximum(bottom, _mean(weights, guides["bottom_m"])), reach)
        shares = (np.arange(_SAMPLES)[:, None] + 0.5) / _SAMPLES
        depths = (upper + 20) * ((lower + 20) / (upper + 20)) ** shares - 20
        values = resistivity(depths)
        lowest = values.min(axis=0)
        top_ohmm, base_ohmm = (
            np.exp(_mean(weights, np.log(guides[name]))) for name in ("top_ohmm", "base_ohmm")
        )
        most = np.maximum(top_ohmm, base_ohmm) * 1.3
        if self.rule.weakest_ohmm:
            most = np.minimum(1.5 * most, OVER_WEAKEST * self.rule.weakest_ohmm)
        blurred = np.minimum(_OVER_LOWEST * lowest, most)
        top_ohmm, base_ohmm = np.maximum(top_ohmm, blurred), np.maximum(base_ohmm, blurred)
        # From the outermost samples that are in it, so that a thin parting is no limit.
        first = _first_of(depths, values < top_ohmm)
        last = _first_of(depths[::-1], values[::-1] < base_ohmm)
        deepest = np.minimum(reach, 2 * np.where(np.isnan(base), lower, np.abs(base)) + 100)
        is_based = (_mean(weights, guides["floored"]) >= 0.5) & (last < deepest)
        top = _crossing(resistivity, first, 0 * first, top_ohmm, top)
        base = np.where(is_based, _crossing(resistivity, last, deepest, base_ohmm, base), np.nan)
        is_there = (lowest < most) & (upper < reach) & ~(top > 2 * upper + 200)
        top_masl, base_masl = probe.ground_masl - np.nan_to_num(top), probe.ground_masl - base
        has_core = (cored >= 0.5) & np.isfinite(base)
        # A site whose data end in the cap has only a least conductance, which would draw a hole.
        least = np.log(guides["conductance_s"])
        whole = _mean(weights, least + 0 * guides["base_m"])
        found = [
            top_masl,
            np.where(has_core, base_masl, np.nan),
            np.exp(np.where(np.isnan(whole), _mean(weights, least), whole)),
            np.where(np.isfinite(base), cored, 0.0),
            np.where(has_core, lowest, np.nan),
            base_masl,
            own_body,
        ]
        return np.where(is_there, found, np.nan)

    def deep_top_masl(self, points: Floats, wanted: Flags) -> Floats:
        """The top of the deep conductor at the `wanted` points; NaN where there is none."""
        deep, reach = self._guides["deep_m"], self._guides["reach_m"]
        found, result = np.isfinite(deep), np.full(len(points), np.nan)
        if found.any() and wanted.any():
            # A site whose data end above the deep conductors of the others cannot tell.
            can_tell = found | (reach > np.median(deep[found]))
            weights = self.sites.weights_among(can_tell, points[wanted])
            top = _mean(weights, (self._sites.ground_masl - deep)[can_tell])
            result[wanted] = np.where(weights @ found[can_tell] >= 0.5, top, np.nan)
        return result


def _mean(weights: sparse.spmatrix, values: Floats) -> Floats:
    """For each row of weights, over the sites that have a value; NaN if none of them has."""
    total = weights @ np.isfinite(values).astype(float)
    return weights @ np.nan_to_num(values) / np.where(total > 0, total, np.nan)


def _heaviest(weights: sparse.coo_matrix) -> Indices:
    """The column of the greatest weight in each row."""
    order, found = np.argsort(weights.data), np.zeros(weights.shape[0], dtype=int)
    found[weights.row[order]] = weights.col[order]
    return found


def _first_of(depths_m: Floats, is_chosen: Flags) -> Floats:
    return np.take_along_axis(depths_m, is_chosen.argmax(axis=0)[None], 0)[0]


def _crossing(
    resistivity: Callable[[Floats], Floats],
    start_m: Floats,
    end_m: Floats,
    limit_ohmm: Floats,
    expected_m: Floats,
) -> Floats:
    """The first depth, from `start_m` towards `end_m`, at which resistivity reaches the limit.

    NaN if it does not. The `expected_m` is taken where the two cannot be told apart.
    """
    depths = start_m + (end_m - start_m) * np.linspace(0, 1, _SAMPLES + 1)[:, None] ** 2
    reached = resistivity(depths[1:]) >= limit_ohmm
    first = reached.argmax(axis=0)[None]
    inside, outside = (np.take_along_axis(depths, first + step, 0)[0] for step in (0, 1))
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        is_out = resistivity(middle) >= limit_ohmm
        inside, outside = np.where(is_out, inside, middle), np.where(is_out, middle, outside)
    depth = (inside + outside) / 2
    slack = _RESOLUTION * depth + np.abs(outside - inside)
    settled = depth + np.nan_to_num(np.clip(expected_m - depth, -slack, slack))
    return np.where(reached.any(axis=0), settled, np.nan)
