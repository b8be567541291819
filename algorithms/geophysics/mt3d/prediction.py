"""The MT response of a given 3D model."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..arrays import Complexes, Flags, Floats
from ..earth import MU0
from ..log import Log
from ..progress import Progress, unwatched
from ..volumes.gridded import GriddedVolume
from ..volumes.meshes import tensor_of
from ..volumes.sampling import without_blanks
from .columns import exact_impedance
from .design import padding_m, solved_periods
from .ground import Ground
from .mesh import Mesh, middles
from .period import PeriodTask
from .period_mesh import Fineness, PeriodMesh, skin_depth_m
from .periods import ThreadedPeriods, usable_cores

__all__ = ["Earth", "periods_to_solve"]

_TOLERANCE, _PERIODS_A_DECADE = 3e-4, 4.5
_MOST_COLUMNS, _MOST_SPLIT, _PADDING_GROWTH = 5000, 4, 1.5


def periods_to_solve(wanted_s: Floats) -> Floats:
    """Those that are wanted; or if they are many, enough for a spline through them."""
    own = np.unique([float(f"{period:.5g}") for period in np.unique(wanted_s)])
    even = solved_periods(own[0], own[-1], _PERIODS_A_DECADE)
    return own if own.size <= max(even.size, 8) else even


@dataclass(frozen=True, eq=False)
class Earth:
    """A conductivity (S/m) on a mesh, 0 in the air; and the easting and northing of some sites."""

    mesh: Mesh
    conductivity: Floats
    places: Floats

    @classmethod
    def of_volume(
        cls,
        volume: GriddedVolume,
        places: Floats,
        longest_s: float,
        cell_m: float,
        log: Log,
        check_size: Callable[[Mesh], None] = lambda mesh: None,
    ) -> Earth:
        """Its cells, split or joined to a mesh that can be solved; or to about `cell_m`.

        Where it is blank, and beyond it, the nearest value goes on. `check_size` may refuse the
        mesh before it is filled.
        """
        boxes, filled = tensor_of(volume), without_blanks(volume)
        own, conductivity = Mesh.of(filled)
        first = (conductivity > 0).argmax(axis=-1)
        deepest = np.take_along_axis(
            conductivity, np.maximum(np.arange(own.shape[2]), first[..., None]), -1
        )
        # Two skin depths of its usual ground, at the sides and below.
        reach = 2 * float(cls(own, conductivity, places).skin_depths_m(longest_s).max())
        north, east = _axes(boxes.north_m, boxes.east_m, conductivity, places, cell_m, reach)
        mesh = Mesh(north, east, _levels(own.elevation_m, own.elevation_m[first].min(), reach))
        check_size(mesh)
        means = [
            _overlaps(new, old)
            for new, old in (
                (north, own.north_m),
                (east, own.east_m),
                (-mesh.elevation_m, -own.elevation_m),
            )
        ]
        rock = np.exp(means[1] @ np.tensordot(means[0], np.log(deepest), 1) @ means[2].T)

        def terrain(points: Floats) -> Floats:
            rows, columns = (
                np.clip(np.searchsorted(edges, along) - 1, 0, edges.size - 2)
                for edges, along in ((own.north_m, points[:, 1]), (own.east_m, points[:, 0]))
            )
            return own.elevation_m[first[rows, columns]]

        ground = Ground.of(mesh, np.column_stack([places, terrain(places)]), terrain, log)
        if ground.has_sea.any():
            log.info("What lies below sea level, over the volume's ground, is taken as sea.")
        return cls(mesh, rock * ground.is_rock + ground.water_s_m, places)

    def replaced(
        self, columns: Flags, top_masl: float, bottom_masl: float, resistivity_ohmm: float
    ) -> Earth:
        """With one resistivity in the cells whose middles lie in a body. Air stays air."""
        levels = middles(self.mesh.elevation_m)
        inside = columns[..., None] & (levels <= top_masl) & (levels >= bottom_masl)
        conductivity = np.where(
            inside & (self.conductivity > 0), 1 / resistivity_ohmm, self.conductivity
        )
        return replace(self, conductivity=conductivity)

    @cached_property
    def _columns(self) -> tuple[Floats, Floats, Floats]:
        """Those under the sites, and a few from all over: σ, thickness and the ground's height."""
        rows, columns, _ = self.mesh.columns_around(self.places)
        spread = self.conductivity.reshape(-1, self.mesh.shape[2])
        found = np.vstack(
            [self.conductivity[rows[:, 0], columns[:, 0]], spread[:: len(spread) // 50 + 1]]
        )
        first = (found > 0).argmax(axis=1)
        layers = np.minimum(first[:, None] + np.arange(found.shape[1]), found.shape[1] - 1)
        return (
            np.take_along_axis(found, layers, 1),
            self.mesh.widths_m[2][layers],
            self.mesh.elevation_m[first],
        )

    def skin_depths_m(self, period_s: float) -> Floats:
        """By their layered responses: the least and greatest at the sites, and the usual one."""
        omega_mu = 2 * np.pi * MU0 / period_s
        impedance = exact_impedance(*self._columns[:2], 1j * omega_mu)[0]
        own, others = np.split(
            skin_depth_m(np.abs(impedance) ** 2 / omega_mu, period_s), [len(self.places)]
        )
        return np.array([own.min(), own.max(), np.median(others)])

    def tasks(self, period_s: Floats) -> list[PeriodTask]:
        sites = np.column_stack([self.places, self._columns[2][: len(self.places)]])
        is_solid = self.conductivity > 0
        return [
            PeriodTask(
                float(period),
                self.mesh,
                is_solid,
                PeriodMesh.around(self.mesh, sites, (skin.min(), skin.max()), Fineness()),
                self.places,
            )
            for period, skin in zip(period_s, map(self.skin_depths_m, period_s))
        ]

    def response(self, period_s: Floats, progress: Progress = unwatched) -> Complexes:
        """(periods, sites, 3, 2), as `PeriodSolver.forward` has it; a few periods at a time."""
        tasks, batch = self.tasks(period_s), 2 * usable_cores()
        found: list[Complexes] = []

        def report() -> None:
            progress(len(found) / len(tasks))

        for start in range(0, len(tasks), batch):
            with closing(ThreadedPeriods(tasks[start : start + batch], report)) as periods:
                found.extend(periods.forward(self.conductivity, _TOLERANCE))
        return np.array(found)


def _axes(
    north_m: Floats,
    east_m: Floats,
    conductivity: Floats,
    places: Floats,
    cell_m: float,
    reach_m: float,
) -> list[Floats]:
    """Even over the sites and all that changes sideways, on the volume's lines; then growing."""
    spans = []
    for axis, (edges, along) in enumerate(((north_m, places[:, 1]), (east_m, places[:, 0]))):
        changes = edges[1:-1][np.diff(conductivity, axis=axis).any(axis=(1 - axis, 2))]
        changes = changes[np.abs(changes - np.median(along)) < np.ptp(along) + reach_m]
        spans.append((min([*changes, *along]), max([*changes, *along])))
    own = float(np.diff(north_m)[0] * np.diff(east_m)[0]) ** 0.5
    sides = np.ptp(spans, axis=1) + 4 * own
    wanted = cell_m or max(
        np.sqrt(sides.prod() / _MOST_COLUMNS), sides.max() / 150, own / _MOST_SPLIT
    )
    ratio = 1 / np.floor(own / wanted + 1e-6) if wanted <= own else np.round(wanted / own)
    found = []
    for edges, (low, high) in zip((north_m, east_m), spans):
        step = ratio * (edges[1] - edges[0])
        core = edges[0] + step * np.arange(
            (low - edges[0]) // step - 2, (high - edges[0]) // step + 4
        )
        padding = padding_m(step, max(reach_m, high - low), _PADDING_GROWTH)
        found.append(np.concatenate([core[0] - padding[::-1], core, core[-1] + padding]))
    return found


def _levels(edges_masl: Floats, lowest_ground_masl: float, reach_m: float) -> Floats:
    """The volume's own, split where they are thick for their depth; and growing ones below."""
    levels, thinnest = [edges_masl[:1]], np.abs(np.diff(edges_masl)).min()
    if lowest_ground_masl < 0 < edges_masl[0] and np.abs(edges_masl).min() > 0.1 * thinnest:
        edges_masl = np.sort(np.append(edges_masl, 0))[::-1]
    for top, bottom in zip(edges_masl, edges_masl[1:]):
        most = max(0.2 * (lowest_ground_masl - bottom), thinnest / 3)
        count = (
            1 if top > lowest_ground_masl else min(int(np.ceil((top - bottom) / most - 0.01)), 8)
        )
        levels.append(np.linspace(top, bottom, count + 1)[1:])
    edges = np.concatenate(levels)
    below = padding_m(
        edges[-2] - edges[-1], max(2 * reach_m + edges[-1] - edges[0], 0), _PADDING_GROWTH
    )
    return np.append(edges, edges[-1] - below)


def _overlaps(new: Floats, old: Floats) -> Floats:
    """The share of each new cell that lies in each old one, whose outermost go on for ever."""
    old = np.concatenate([[-np.inf], old[1:-1], [np.inf]])
    common = np.minimum(new[1:, None], old[1:]) - np.maximum(new[:-1, None], old[:-1])
    return np.maximum(common, 0) / np.diff(new)[:, None]
