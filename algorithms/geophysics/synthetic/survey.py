"""A synthetic survey over the synthetic field."""

from __future__ import annotations

import numpy as np

from ..progress import Progress, unwatched
from ..soundings.station import Sounding, Station
from .field import LENGTH_M, WIDTH_M, SyntheticField, to_map
from .soundings import synthetic_mt, synthetic_tem, synthetic_ves

__all__ = ["TEM_SITES", "synthetic_survey"]


# Hellisheiði had 106 TEM and 47 MT soundings, with static shifts of 0.5 to 1.3.
TEM_SITES, _MT_SHARE, _VES_SHARE = 106, 47 / 106, 4 / 106


def synthetic_survey(
    field: SyntheticField, seed: int, sites: int = TEM_SITES, progress: Progress = unwatched
) -> list[Station]:
    """TEM on an uneven grid, with MT beside some sites and a Schlumberger sounding beside a few."""
    generator = np.random.default_rng(seed)
    rows = int(np.ceil(np.sqrt(sites * WIDTH_M / LENGTH_M)))
    columns = int(np.ceil(sites / rows))
    along, across = np.meshgrid(
        np.linspace(-0.5, 0.5, columns), np.linspace(-0.5, 0.5, rows), indexing="ij"
    )
    kept = np.sort(np.argsort(np.hypot(along, across).ravel(), kind="stable")[:sites])
    scatter = generator.normal(0, 0.12 * LENGTH_M / columns, (sites, 2))
    places = np.round(
        to_map(LENGTH_M * along.ravel()[kept], WIDTH_M * across.ravel()[kept]) + scatter
    )
    # MT goes on a chequerboard, so that it covers the whole field.
    order = np.argsort((kept // rows + kept % rows) % 2 + 0.9 * generator.random(sites))
    with_mt, with_ves = (
        order[: round(_MT_SHARE * sites)],
        order[::-1][: max(round(_VES_SHARE * sites), 1)],
    )
    stations = []
    for index, place in enumerate(places):
        progress(index / sites)
        earth = field.earth(place, generator)
        soundings: dict[str, Sounding] = {"T": synthetic_tem(earth, generator)}
        if index in with_mt:
            shift = float(np.clip(0.82 * np.exp(generator.normal(0, 0.22)), 0.5, 1.3))
            soundings["M"] = synthetic_mt(earth, generator, static_shift=shift)
        if index in with_ves:
            factors = {mn2: float(np.exp(generator.normal(0, 0.12))) for mn2 in (0.5, 2.5, 10.0)}
            soundings["S"] = synthetic_ves(earth, generator, factors=factors)
        for letter, sounding in soundings.items():
            spot = place + np.round(generator.uniform(-40, 40, 2)) * (letter != "T")
            name, height = (
                f"{letter}{index + 1:03d}",
                round(float(field.ground_masl(spot[None])[0]), 1),
            )
            stations.append(Station(name, name, sounding, float(spot[0]), float(spot[1]), height))
    return stations
