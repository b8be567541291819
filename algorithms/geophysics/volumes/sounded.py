"""Any volume of resistivity as columns at sites, in which a cap can be followed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..earth import LayeredEarth
from ..inversion.model import SiteModel
from ..mapping.grid import Grid
from ..mapping.volume import ResistivityVolume
from .volume import Volume

__all__ = ["as_sites", "columns_at", "lattice_on"]

_ACROSS, _LAYERS = 28, 150


def as_sites(volume: Volume) -> ResistivityVolume:
    """The sites that it is made of; or else its columns on a lattice."""
    if isinstance(volume, ResistivityVolume):
        return volume
    sites = [
        SiteModel(str(number), None, easting_m=east, northing_m=north)
        for number, (east, north) in enumerate(lattice_on(volume).tolist(), start=1)
    ]
    return ResistivityVolume([site for site in columns_at(volume, sites) if site.earth])


def lattice_on(volume: Volume) -> Floats:
    """Some hundreds of points (n, 2) all over it."""
    area = volume.footprint
    west, south, east, north = area.bounds
    cell = max(area.area**0.5 / _ACROSS, max(east - west, north - south) / _ACROSS**2)
    counts = [max(round(side / cell), 1) for side in (north - south, east - west)]
    points = Grid(
        west, north, (east - west) / counts[1], (north - south) / counts[0], *counts
    ).centres()
    points = points[volume.under(points).inside]
    return points if points.size else np.array(area.representative_point().coords)


def columns_at(volume: Volume, sites: Sequence[SiteModel]) -> list[SiteModel]:
    """Each site with the volume's column in place of its own model; with none if it is outside."""
    under = volume.under(np.reshape([(s.easting_m, s.northing_m) for s in sites], (-1, 2)))
    reach = under.ground_masl - under.floor_masl
    edges = np.r_[0, np.geomspace(2e-4, 1, _LAYERS)][:, None] * reach
    values = under.values(under.ground_masl - (edges[1:] + edges[:-1]) / 2)
    found = []
    for site, ground, depth, own in zip(sites, under.ground_masl.tolist(), edges.T, values.T):
        known, earth = np.flatnonzero(np.isfinite(own)), None
        if known.size:
            filled = np.exp(np.interp(np.arange(own.size), known, np.log(own[known])))
            earth = LayeredEarth(filled, np.diff(depth)[:-1])
        bare = SiteModel(site.name, earth, "smooth", site.easting_m, site.northing_m, ground)
        found.append(
            replace(
                bare, doi_m=float(depth[-1]), methods=site.methods, station_names=site.station_names
            )
        )
    return found
