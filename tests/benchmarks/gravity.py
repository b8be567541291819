"""Terrain corrections on the St Helens DEM, beside a sum of Harmonica's prisms."""

import time

import numpy as np

from support.data import FIELD, column

STATIONS = 200


def terrain():
    from support.processing import Raster, point_layer, run, started_qgis

    from .inversion import ask_peer, one_core

    path = FIELD / "grids/dem-st-helens/SainteHelens.dem"
    if not path.exists():
        print("Skipped: the St Helens DEM is not in ../shared/field-data.")
        return
    dem, random = Raster(path), np.random.default_rng(0)
    west, cell, _, north, _, _ = dem.transform
    row, col = random.choice(np.argwhere(np.isfinite(dem.bands[0])), STATIONS, replace=False).T
    stations = np.column_stack(
        [west + cell * (col + 0.5), north - cell * (row + 0.5), dem.bands[0, row, col]]
    )
    case = {"heights": dem.bands[0], "corner": [west, north], "cell": cell, "stations": stations}
    with started_qgis(), one_core():
        layer = point_layer(
            stations[:, :2],
            "EPSG:26710",
            station="S",
            elevation_m=stations[:, 2],
            reading_mgal=980_400.0,
        )
        start = time.perf_counter()
        found = run("reduce_gravity", INPUT=layer, DEM=path).rows
        seconds, (peer,) = time.perf_counter() - start, ask_peer("TERRAIN", [case])
    off = np.abs(column(found, "terrain_term_mgal") / peer["result"] - 1)
    print(
        f"{STATIONS} stations, corrections of {min(peer['result']):.1f} to "
        f"{max(peer['result']):.1f} mGal: reduce_gravity {seconds:.1f} s, Harmonica "
        f"{peer['seconds']:.1f} s; they differ by {np.median(off):.3%} in the median and "
        f"{off.max():.3%} at the most"
    )
