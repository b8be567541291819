"""The stations that a 3D inversion takes, and what their partners say beforehand."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError
from ..inversion.appraisal import depth_of_investigation
from ..inversion.pairing import pair_stations
from ..inversion.settings import Corrections, Settings
from ..inversion.site import Site, check_usable
from ..inversion.smooth_layers import SmoothSolution
from ..log import Log
from ..mapping.volume import Terrain
from ..progress import Progress, watched
from ..soundings.mt import MtSounding
from ..soundings.station import Station
from ..wording import counted, listing
from .data import SurveyData
from .design import nearest_spacing_m
from .misfit import Gains
from .shallow import shift_beside

__all__ = ["FEWEST_SITES", "Partners", "Survey", "places_of"]

FEWEST_SITES, _FEWEST_PERIODS = 3, 3
# A site this many spacings from all others, and further than the rest are wide, is a remote one.
_REMOTE_SPACINGS = 10
_GIVEN_SHIFT_ERROR, _PAIRED_SHIFT_ERROR, _OFF_THE_DEM_M = 0.005, 0.06, 100.0


def places_of(stations: Sequence[Station]) -> Floats:
    return np.reshape([(one.easting_m, one.northing_m) for one in stations], (-1, 2))


@dataclass(frozen=True, eq=False)
class Survey:
    """`sites` are the easting, northing and elevation of each of `mt`.

    `others` are TEM and VES, and `unused` the MT stations that cannot take part.
    """

    mt: tuple[Station, ...]
    others: tuple[Station, ...]
    sites: Floats
    data: SurveyData
    unused: tuple[Station, ...]

    @classmethod
    def of(
        cls, stations: Sequence[Station], terrain: Terrain | None, north_deg: float, log: Log
    ) -> Survey:
        """Those that cannot be used are named. `north_deg` is true north's azimuth on the map."""
        usable = []
        for station in stations:
            try:
                if not station.is_placed:
                    raise InputError("it has no position")
                if not _has_tensors(station):
                    check_usable(station, Settings(), Corrections())
                usable.append(station)
            except InputError as error:
                log.leave_out(f"Station {station.name}: {error}.")
        mt = [one for one in usable if one.method == "MT"]
        if (count := len(np.unique(places_of(mt).round(-1), axis=0))) < FEWEST_SITES:
            raise InputError(
                f"A 3D inversion needs MT at {FEWEST_SITES} places or more, and there are {count}. "
                "For fewer, or for TEM and VES alone, run Invert soundings."
            )
        mt = _without_remote(mt, log)
        soundings = [cast(MtSounding, one.sounding) for one in mt]
        data = SurveyData.of(soundings, north_deg)
        _report_unusable([one.name for one in mt], soundings, data, log)
        sites = np.column_stack([places_of(mt), _heights(mt, terrain, log)])
        unused = tuple(one for one in stations if one.method == "MT" and one not in mt)
        return cls(
            tuple(mt), tuple(one for one in usable if one.method != "MT"), sites, data, unused
        )

    @property
    def names(self) -> list[str]:
        return [station.name for station in self.mt]


def _has_tensors(station: Station) -> bool:
    """Whatever their phases: 3D ground and distortion give some that no layered earth does."""
    own = station.sounding
    return isinstance(own, MtSounding) and SurveyData.of([own], 0.0).site.size >= _FEWEST_PERIODS


def _report_unusable(
    names: Sequence[str], soundings: Sequence[MtSounding], data: SurveyData, log: Log
) -> None:
    """Of what the user has not masked."""
    offered = np.array([np.sum(~one.masked) for one in soundings])
    if (lost := offered - np.bincount(data.site, minlength=data.site_count)).any():
        log.warn(
            f"{lost.sum():,} of {offered.sum():,} periods are not used, as Zxy or Zyx is missing "
            f"or mere noise: at {listing(names, lost > 0)}."
        )
    if (bare := data.by_site(data.is_used[:, 2].sum(axis=1)) == 0).any():
        log.info(f"There is no usable tipper at {listing(names, bare)}.")


def _without_remote(mt: list[Station], log: Log) -> list[Station]:
    places = places_of(mt)
    if len(mt) <= 2 * FEWEST_SITES:
        return mt
    apart = cKDTree(places).query(places, 2)[0][:, 1]
    is_far = apart > _REMOTE_SPACINGS * nearest_spacing_m(places)
    is_far &= apart > np.ptp(places[~is_far], axis=0).max()
    for row in np.flatnonzero(is_far):
        log.leave_out(
            f"Station {mt[row].name} lies {apart[row] / 1000:,.0f} km from all the others, as a "
            "remote reference does, and would stretch the mesh."
        )
    return [station for station, far in zip(mt, is_far) if not far]


def _heights(mt: Sequence[Station], terrain: Terrain | None, log: Log) -> Floats:
    """The DEM's, so that every site stands on the mesh's ground; or else the stations' own."""
    places, names = places_of(mt), [station.name for station in mt]
    own = np.array([station.elevation_masl for station in mt])
    ground = terrain(places) if terrain else np.nan * own
    if terrain and np.isnan(ground).all():
        raise InputError("The DEM lies under none of the stations. Check its coordinate system.")
    if (off := np.abs(own - ground) > _OFF_THE_DEM_M).any():
        log.warn(
            f"{listing(names, off)} lie up to {np.abs(own - ground)[off].max():,.0f} m off the "
            "DEM, and are put on it. Check their heights, and its unit."
        )
    heights = np.where(np.isnan(ground), own, ground)
    if not (known := np.isfinite(heights)).any():
        log.warn("No site has an elevation, so the ground is level, at 0 m. Give a DEM.")
        return np.zeros(len(mt))
    if not terrain:
        log.warn("Without a DEM, the ground is drawn between the sites, and there is no sea.")
    if not known.all():
        log.warn(f"{listing(names, ~known)} have no elevation, and take their neighbour's.")
    return np.where(known, heights, heights[known][cKDTree(places[known]).query(places)[1]])


@dataclass(frozen=True, eq=False)
class Partners:
    """The smooth model of each TEM or VES at `places`; and each MT site's gain, with its source."""

    places: Floats
    solutions: Sequence[SmoothSolution]
    gains: Gains
    shift_sources: Sequence[str]

    @classmethod
    def of(
        cls,
        survey: Survey,
        near: Sequence[Station],
        given: Mapping[str, float],
        pair_distance_m: float,
        progress: Progress,
        log: Log,
    ) -> Partners:
        """`near` are those of the others that lie on the mesh; `given` are shifts by station id."""
        solved = {one: Site([one], Settings()).smooth_solution() for one in watched(near, progress)}
        if poor := [one for one in near if solved[one].trial.rms > 2.5]:
            log.leave_out(f"No layered earth fits {listing([one.name for one in poor])}.")
        solved = {one: found for one, found in solved.items() if one not in poor}
        known = dict.fromkeys(survey.mt, (math.nan, math.nan, "3D"))
        for group in pair_stations([*survey.mt, *solved], pair_distance_m):
            progress(1.0)
            partner = next((one for one in group if one in solved), None)
            for one in (one for one in group if one in known):
                if given.get(one.station_id, 0) > 0:
                    known[one] = given[one.station_id], _GIVEN_SHIFT_ERROR, "given"
                elif partner:
                    shift = shift_beside(one, partner, depth_of_investigation(solved[partner]))
                    known[one] = shift, _PAIRED_SHIFT_ERROR, partner.method if shift > 0 else "3D"
        shifts, errors, sources = zip(*known.values())
        if solved:
            log.info(
                f"The shallow ground is held by {counted(len(solved), 'TEM or VES sounding')}."
            )
        if free := sources.count("3D"):
            log.warn(
                f"{free} of {len(sources)} MT sites have no TEM beside them. Their static shift is "
                "what makes them agree best with their neighbours, and is less sure."
            )
        gains = Gains.of(np.array(shifts), np.array(errors))
        return cls(places_of(list(solved)), list(solved.values()), gains, sources)
