"""The inversion of a whole survey."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..errors import InputError
from ..progress import Progress, part_of, unwatched
from ..soundings.station import Station
from .lateral import tie_laterally
from .layered import stated_layers
from .model import SiteModel
from .neighbour_shift import shifts_from_neighbours
from .pairing import PAIR_DISTANCE_M, pair_stations
from .settings import Corrections, Settings
from .site import Site, check_usable, unsolved
from .smooth_layers import SmoothSolution

__all__ = ["invert_survey"]


def invert_survey(
    stations: Sequence[Station],
    settings: Settings,
    pair_distance_m: float = PAIR_DISTANCE_M,
    corrections: Mapping[str, Corrections] | None = None,
    progress: Progress = unwatched,
    earlier: Callable[[Sequence[Station]], SiteModel | None] = lambda _: None,
) -> list[SiteModel]:
    """A model a site, in the order of the stations. A site that fails says why in its status.

    `corrections` are by station id, which must be unique. `earlier` may give a model of a site's
    stations that still holds; it is not asked where the sites depend on one another.
    """
    _check(settings)
    known = dict(corrections or {})
    usable, failed = [], []
    for station in stations:
        try:
            check_usable(station, settings, known.get(station.station_id, Corrections()))
            usable.append(station)
        except InputError as error:
            failed.append(unsolved([station], f"Not inverted: {error}"))
    groups = pair_stations(usable, pair_distance_m)
    start, kept = 0.0, []
    if not (settings.shift_from_neighbours or settings.lateral_change):
        found = list(map(earlier, groups))
        kept = [_moved(model, group) for model, group in zip(found, groups) if model]
        groups = [group for model, group in zip(found, groups) if not model]
    if settings.shift_from_neighbours:
        start = 0.1 if settings.layered or settings.lateral_change else 0.5
        plain = replace(settings, layered=False, layers=0, blocky=False, lateral_change=0.0)
        first_pass = _invert(groups, plain, known, part_of(progress, 0, start))
        for station_id, shift in shifts_from_neighbours(first_pass).items():
            before = known.get(station_id, Corrections())
            known[station_id] = replace(before, static_shift=shift, shift_source="neighbours")
    models = _invert(groups, settings, known, part_of(progress, start, 1)) + failed + kept
    order = {station.station_id: index for index, station in enumerate(stations)}
    return sorted(models, key=lambda model: order[model.station_ids[0]])


def _moved(model: SiteModel, stations: Sequence[Station]) -> SiteModel:
    """With the name, place and height that its stations have now."""
    now = unsolved(stations, "")
    own = ("name", "easting_m", "northing_m", "elevation_masl", "station_names")
    return replace(model, **{name: getattr(now, name) for name in own})


def _check(settings: Settings) -> None:
    if settings.layered:
        stated_layers(settings)
        if settings.lateral_change:
            raise InputError("Ties between sites need smooth models. Choose one or the other.")
    elif stated_layers(replace(settings, layers=0)):
        raise InputError("Starting values and limits need a layered model. Choose Layered.")
    elif 0 < settings.layers < 5:
        raise InputError(
            f"{settings.layers} layers are too few for a smooth model. "
            "Choose Layered, or leave the number of layers empty."
        )


def _invert(
    groups: Sequence[Sequence[Station]],
    settings: Settings,
    corrections: Mapping[str, Corrections],
    progress: Progress,
) -> list[SiteModel]:
    models: list[SiteModel] = []
    waiting: list[tuple[Site, SmoothSolution]] = []
    share, end = 0.0, 0.5 if settings.lateral_change else 1.0
    for index, group in enumerate(groups):
        share = end * index / len(groups)
        try:
            site = Site(group, settings, corrections, lambda: progress(share))  # noqa: B023
            smooth = site.smooth_solution()
            if settings.lateral_change and group[0].is_placed:
                waiting.append((site, smooth.without_workings()))
            else:
                models.append(site.model(smooth))
        except (np.linalg.LinAlgError, FloatingPointError) as error:
            models.append(unsolved(group, f"Not inverted: the computation failed ({error})"))
    if waiting:
        places = [unsolved(site.stations, "") for site, _ in waiting]

        def advance(done: float) -> None:
            nonlocal share
            share = end + (1 - end) * done

        tied = tie_laterally(places, [smooth for _, smooth in waiting], settings, advance)
        models += [site.model(smooth) for (site, _), smooth in zip(waiting, tied)]
    return models
