"""Resistivity anywhere under a survey. Maps and sections both read it, so they always agree."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Callable

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Indices
from ..errors import InputError
from ..inversion.model import SiteModel
from ..volumes.quantities import RESISTIVITY
from ..volumes.volume import Columns, Volume
from .columns import filled_columns, look_up, reach_of, supported_depths
from .defaults import default_resistivity_range
from .footprint import contains, footprint, usual_spacing
from .natural_neighbours import NaturalNeighbours
from .neighbours import neighbours_of
from .trust import trust_in, unlike_neighbours

__all__ = ["Probe", "ResistivityVolume", "Terrain"]


# Ground elevation at points (n, 2); NaN where it is unknown.
Terrain = Callable[[Floats], Floats]


class ResistivityVolume(Volume):
    """The interpolation of placed, solved models. `by_depth` puts all the ground at 0.

    Nothing is known further than `blanking_m` from a site; 0 chooses it from their spacing. Each
    site has its `trust`, and `is_odd` if it disagrees with all its `neighbours`.

    These are stitched 1D models, not a 3D inversion: ln ρ = Σ w_i ln ρ_i, with the
    natural-neighbour weights w of Sibson (1981). Layers are matched by elevation, but near the
    surface they follow the ground.
    """

    quantity, source = RESISTIVITY, "Interpolated between 1D models"

    def __init__(
        self,
        models: Sequence[SiteModel],
        by_depth: bool = False,
        blanking_m: float = 0.0,
        terrain: Terrain | None = None,
    ) -> None:
        if not models:
            raise InputError(
                "There is no model with a position to map. "
                "Import the soundings again with POSITIONS or SOURCE_CRS."
            )
        self.models, self.by_depth = tuple(models), by_depth
        self.terrain = None if by_depth else terrain
        self.places = np.array([(model.easting_m, model.northing_m) for model in models])
        self.ground_masl = np.array([0.0 if by_depth else m.elevation_masl for m in models])
        self.reach_m = np.array([reach_of(model) for model in models])
        usual_reach = float(np.median(self.reach_m))
        # A lone site speaks for about as far sideways as down, and a far one for no more.
        self.spacing_m = min(
            usual_spacing(self.places) or min(usual_reach, 1e3), 20 * usual_reach, 5e4
        )
        self.blanking_m = blanking_m or 1.5 * self.spacing_m
        self.footprint = footprint(self.places, self.blanking_m)
        self.neighbours = neighbours_of(self.places, 2.5 * self.spacing_m)
        self.is_odd = unlike_neighbours(self.models, self.neighbours)
        self.trust = trust_in(self.models, self.is_odd)
        for site in np.flatnonzero(self.trust == 0):
            self.reach_m[site] = np.median(self.reach_m[self.neighbours[site]])
        self.supported_m = supported_depths(
            self.places, self.ground_masl, self.reach_m, 2 * self.blanking_m
        )
        self.interpolator = NaturalNeighbours(self.places, max(self.spacing_m, self.blanking_m / 2))

    @cached_property
    def columns(self) -> Floats:
        return filled_columns(
            self.models, self.places, self.ground_masl, self.spacing_m, self.trust
        )

    def under(self, points: Floats) -> Probe:
        """The volume below some points (n, 2)."""
        return Probe(self, points)

    def depths(self) -> tuple[Floats, Floats]:
        return self.ground_masl, self.supported_m

    def usual_range(self) -> tuple[float, float]:
        return default_resistivity_range(self.models)

    def weights_among(self, sites: Flags, points: Floats) -> sparse.csr_matrix:
        """A row a point, and a column for each of some of the sites."""
        return NaturalNeighbours(self.places[sites], self.blanking_m).weights(points)

    def distance_to_site(self, points: Floats) -> Floats:
        return cKDTree(self.places).query(points)[0]


class Probe(Columns):
    """The ground and the floor of what is known at some points; NaN outside the survey."""

    def __init__(self, volume: ResistivityVolume, points: Floats) -> None:
        self._volume = volume
        self.inside = contains(volume.footprint, points)
        self._weights = volume.interpolator.weights(points[self.inside]).tocoo()
        self.ground_masl = self.interpolate(volume.ground_masl)
        if volume.terrain:
            # The DEM gives the shape of the ground, and the sites keep their own heights.
            offset = np.nan_to_num(volume.ground_masl - volume.terrain(volume.places))
            draped = volume.terrain(points) + np.nan_to_num(self.interpolate(offset))
            self.ground_masl = np.where(np.isfinite(draped), draped, self.ground_masl)
        self.floor_masl = self.ground_masl - np.exp(self.interpolate(np.log(volume.supported_m)))

    @cached_property
    def weights(self) -> sparse.csr_matrix:
        """A row a point and a column a site."""
        own = self._weights
        rows = np.flatnonzero(self.inside)[own.row]
        return sparse.csr_matrix((own.data, (rows, own.col)), (self.inside.size, own.shape[1]))

    def only(self, rows: Indices) -> Probe:
        """At some of its points, which are all inside the survey."""
        part = copy.copy(self)
        vars(part).pop("_summing", None)
        vars(part).update(weights=self.weights[rows], _weights=self.weights[rows].tocoo())
        for name in ("inside", "ground_masl", "floor_masl"):
            setattr(part, name, getattr(self, name)[rows])
        return part

    def interpolate(self, values: Floats) -> Floats:
        """Any value that each site has, at the points."""
        result = np.full(self.inside.size, np.nan)
        result[self.inside] = self._weights @ values
        return result

    def values(self, elevation_masl: Floats | float, beyond_floor: bool = False) -> Floats:
        return self.resistivity(elevation_masl, beyond_floor)

    def resistivity(self, elevation_masl: Floats | float, beyond_floor: bool = False) -> Floats:
        """Its `values`, in Ωm."""
        depth = self.ground_masl - elevation_masl
        point, site = np.flatnonzero(self.inside)[self._weights.row], self._weights.col
        # Layers are matched by elevation, but near the surface they follow the ground.
        here = depth[..., point]
        there = np.clip(
            here + (self._volume.ground_masl[site] - self.ground_masl[point]),
            0.5 * here,
            1.5 * here,
        )
        result = np.full(depth.shape, np.nan)
        # Rounded, or ground of just 100 Ωm would flicker between two colours, with contours.
        logarithm = (self._summing @ look_up(self._volume.columns, site, there).T).T.round(9)
        result[..., self.inside] = np.exp(logarithm)
        known = (depth >= 0) & (beyond_floor | (elevation_masl >= self.floor_masl))
        return np.where(known, result, np.nan)

    @cached_property
    def _summing(self) -> sparse.csr_matrix:
        weights = self._weights
        shape = (weights.shape[0], weights.nnz)
        return sparse.csr_matrix((weights.data, (weights.row, np.arange(weights.nnz))), shape)
