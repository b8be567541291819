"""The periods and the mesh that suit a survey."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..mapping.grid import bounds_of
from ..mapping.round_numbers import round_down, round_up
from ..mapping.volume import Terrain
from .data import SurveyData
from .mesh import Mesh
from .period_mesh import Fineness, PeriodMesh

__all__ = [
    "Design",
    "Relief",
    "coarser_cell_m",
    "nearest_spacing_m",
    "padding_m",
    "solved_periods",
    "usual_cell_m",
]

_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_CELLS_BETWEEN_SITES, _MOST_CORE_COLUMNS, _SPARE_CELLS = 2.9, 3600, 2
_PADDING_GROWTH, _GROWTH_BY_THE_SEA, _MOST_RELIEF_LAYERS = 2.0, 1.45, 30
_PERIODS_A_DECADE = 2.0
_FINENESS = Fineness(2.0, 0.3, 0.3, 0.4)


def nearest_spacing_m(places: Floats) -> float:
    """The median distance from a site to the nearest that is elsewhere."""
    distinct = np.unique(np.round(places, -1), axis=0)
    return float(np.median(cKDTree(distinct).query(distinct, 2)[0][:, 1]))


def usual_cell_m(places: Floats) -> float:
    """Three to the spacing of the sites, unless that makes too many."""
    fewest = float(np.sqrt(np.prod(np.ptp(places, axis=0)) / _MOST_CORE_COLUMNS))
    fewest = max(fewest, float(np.ptp(places, axis=0).max()) / 150)
    return max(
        round_down(nearest_spacing_m(places) / _CELLS_BETWEEN_SITES, _STEPS),
        round_up(fewest, _STEPS),
    )


def coarser_cell_m(cell_m: float) -> float:
    """The next round size."""
    return round_up(1.05 * cell_m, _STEPS)


def solved_periods(
    shortest_s: float, longest_s: float, a_decade: float = _PERIODS_A_DECADE
) -> Floats:
    """Evenly in logarithm, and close enough for a spline through them."""
    decades = np.log10(longest_s / shortest_s)
    count = int(np.ceil(decades * a_decade - 0.01)) + 1
    return np.geomspace(shortest_s, longest_s, count)


def padding_m(cell_m: float, reach_m: float, growth: float) -> Floats:
    """The far edges of three or more cells that grow outwards, until they pass `reach_m`."""
    edges = np.cumsum(cell_m * growth ** np.arange(1, 60)).round()
    return edges[: max(int(np.searchsorted(edges, reach_m)) + 1, 3)]


def _padded_axis(along: Floats, cell_m: float, padding: Floats) -> tuple[Floats, slice]:
    """Even cells over some positions, and growing ones beyond; and which are the even ones."""
    count = int(np.ceil(np.ptp(along) / cell_m)) + 2 * _SPARE_CELLS
    start = np.round((along.min() + along.max() - count * cell_m) / 2)
    core = start + cell_m * np.arange(count + 1)
    edges = np.concatenate([core[0] - padding[::-1], core, core[-1] + padding])
    return edges, slice(padding.size, padding.size + count)


@dataclass(frozen=True)
class Relief:
    """The highest ground among the sites, and whether a sea may lie within the survey's width."""

    highest_masl: float
    has_sea: bool = False

    @classmethod
    def around(cls, sites: Floats, terrain: Terrain | None) -> Relief:
        def heights(margin_m: float) -> Floats:
            west, south, east, north = bounds_of(sites[:, :2], margin_m)
            lattice = np.meshgrid(np.linspace(west, east, 40), np.linspace(south, north, 40))
            return terrain(np.stack(lattice, axis=-1).reshape(-1, 2)) if terrain else np.zeros(0)

        highest = np.nanmax([*sites[:, 2], *heights(nearest_spacing_m(sites[:, :2]))])
        is_low = heights(float(np.ptp(sites[:, :2], axis=0).max())) <= 0
        return cls(float(highest), bool(is_low.any() and sites[:, 2].max() > 0))


@dataclass(frozen=True, eq=False)
class Design:
    """`sites` are easting, northing and elevation. `data` are those that the mesh can model.

    A period whose skin depth is under a fifth of a cell sees only structure that no cell can hold,
    and one whose skin depth is several times the survey's width sees only what lies outside it.
    Both are left out.
    """

    sites: Floats
    data: SurveyData
    cell_m: float
    relief: Relief

    @classmethod
    def of(cls, sites: Floats, data: SurveyData, cell_m: float, relief: Relief) -> Design:
        periods = np.unique(data.period_s)
        tried = periods[np.unique(np.linspace(0, periods.size - 1, 80).round().astype(int))]
        skin = np.array([data.skin_depths_m(period, [50])[0] for period in tried])
        width = float(np.hypot(*np.ptp(sites[:, :2], axis=0)))
        # At least two decades stay, however coarse or small the mesh.
        shortest = min(tried[np.argmax(skin >= min(cell_m / 5, skin.max()))], tried[-1] / 100)
        longest = max(tried[skin <= max(5 * width, skin[0])][-1], 100 * max(shortest, tried[0]))
        kept = data.between(shortest, longest)
        # The longest periods may be those of a few sites only.
        own = kept.period_s[np.flatnonzero(np.diff(kept.site, append=-1))]
        return cls(sites, kept.between(0, np.sort(own)[3 * own.size // 4]), cell_m, relief)

    @cached_property
    def period_s(self) -> Floats:
        return solved_periods(self.data.period_s.min(), self.data.period_s.max())

    @cached_property
    def _axes(self) -> list[tuple[Floats, slice]]:
        reach = max(self.data.skin_depths_m(self.period_s[-1], [75])[0], 5 * self.cell_m)
        growth = _GROWTH_BY_THE_SEA if self.relief.has_sea else _PADDING_GROWTH
        padding = padding_m(self.cell_m, reach, growth)
        return [_padded_axis(self.sites[:, axis], self.cell_m, padding) for axis in (1, 0)]

    @property
    def core(self) -> tuple[slice, slice]:
        """The rows and columns of even cells."""
        return self._axes[0][1], self._axes[1][1]

    @cached_property
    def top_layer_m(self) -> float:
        thin = min(self.data.skin_depths_m(self.period_s[0], [25])[0] / 8, self.cell_m / 10)
        return max(
            round_down(thin, _STEPS),
            round_up(max(np.ptp(self.sites[:, 2]) / _MOST_RELIEF_LAYERS, 1), _STEPS),
        )

    @cached_property
    def mesh(self) -> Mesh:
        """Even layers through the sites' relief, with one edge at sea level; then ever thicker."""
        step, heights = self.top_layer_m, self.sites[:, 2]
        levels = list(step * np.arange(np.ceil(heights.max() / step), heights.min() / step - 2, -1))
        while levels[0] < self.relief.highest_masl - step:
            levels.insert(0, np.round(levels[0] + 1.3 * (levels[0] - levels[1])))
        bottom = heights.min() - 3 * self.data.skin_depths_m(self.period_s[-1], [90])[0]
        while levels[-1] > bottom:
            is_deep = heights.min() - levels[-1] > max(3000, 3 * self.cell_m)
            step *= 1.3 if is_deep else 1.1
            levels.append(np.round(levels[-1] - step))
        return Mesh(self._axes[0][0], self._axes[1][0], np.array(levels))

    @cached_property
    def parts(self) -> list[PeriodMesh]:
        skins = (self.data.skin_depths_m(period, [25, 90]) for period in self.period_s)
        return [PeriodMesh.around(self.mesh, self.sites, (a, b), _FINENESS) for a, b in skins]
