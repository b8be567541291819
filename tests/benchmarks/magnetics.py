"""Gridding beside GMT, and how well dykes and Curie depths come back."""

import lzma
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

CELL_M = 50


def gridding():
    from geothermal_explorer.algorithms.gis.projection import _pyproj
    from support.data import FIELD
    from support.processing import Raster

    path = FIELD / "magnetics/aero-osborne/osborne-magnetic.csv.xz"
    if not path.exists():
        print("Skipped: the Osborne survey is not in ../shared/field-data.")
        return
    with lzma.open(path) as file:
        line, longitude, latitude, _, values = np.loadtxt(file, delimiter=",", skiprows=1).T
    readings = np.column_stack([*_pyproj().Proj("EPSG:32754")(longitude, latitude), values])
    withheld = np.isin(line, np.unique(line)[5::10])
    for title, used in (("All", np.ones(line.size, bool)), ("Less every tenth line", ~withheld)):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(
                f"{folder}/points.csv", readings[used], "%.1f", ",", header="x,y,value", comments=""
            )
            _shell(
                "ogr2ogr points.gpkg points.csv -a_srs EPSG:32754 -oo X_POSSIBLE_NAMES=x -oo "
                "Y_POSSIBLE_NAMES=y -oo AUTODETECT_TYPE=YES -select value -lco SPATIAL_INDEX=NO",
                folder,
            )
            seconds, megabytes = map(
                float, _shell(f"{sys.executable} {__file__}", folder).split()[-2:]
            )
            own = Raster(f"{folder}/grid.tif")
            (west, _, _, north, _, _), (rows, columns) = own.transform, own.bands[0].shape
            west, north = west + CELL_M / 2, north - CELL_M / 2
            region = (
                f"-R{west}/{west + CELL_M * (columns - 1)}/{north - CELL_M * (rows - 1)}/{north} "
                f"-I{CELL_M}"
            )
            start = time.perf_counter()
            _shell(
                f"gmt blockmedian points.csv -hi1 {region} | gmt surface {region} -T0.25 -Ggmt.nc",
                folder,
            )
            peer_seconds = time.perf_counter() - start
            peer = np.frombuffer(_shell("gmt grd2xyz gmt.nc -ZTLf", folder), "f4").reshape(
                rows, columns
            )
            version = _shell("gmt --version", folder).decode().strip()
        print(
            f"{title}, {used.sum():,} readings: grid_points {seconds:.1f} s and {megabytes:.0f} "
            f"MB; GMT {version} {peer_seconds:.1f} s"
        )
    x, y, truth = readings[withheld].T
    errors = np.array(
        [
            map_coordinates(
                grid, [(north - y) / CELL_M, (x - west) / CELL_M], order=1, mode="nearest"
            )
            - truth
            for grid in (own.bands[0], peer)
        ]
    )
    compared = np.isfinite(errors).all(axis=0)
    own_rms, peer_rms = np.sqrt(np.mean(errors[:, compared] ** 2, axis=1))
    print(
        f"RMS error on {compared.sum():,} of {truth.size:,} withheld readings: {own_rms:.2f} nT; "
        f"GMT {peer_rms:.2f} nT"
    )


def _shell(command, folder):
    return subprocess.run(command, shell=True, cwd=folder, check=True, capture_output=True).stdout


def _grid_in_this_process():
    """The whole algorithm, from the GeoPackage to the styled raster and its contours."""
    sys.path.insert(0, str(Path(__file__).parents[1]))
    import conftest  # noqa: F401  it loads the plugin

    from support.processing import run, started_qgis

    with started_qgis():
        start = time.perf_counter()
        run(
            "grid_points",
            INPUT=Path("points.gpkg").absolute(),
            FIELD="value",
            CELL_SIZE=CELL_M,
            OUTPUT=Path("grid.tif").absolute(),
        )
        seconds = time.perf_counter() - start
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    print(seconds, int(peak.split()[1]) / 1000, flush=True)
    os._exit(0)


def dykes(trials=300):
    from geothermal_explorer.algorithms.geophysics.dykes.fitting import Curve
    from geothermal_explorer.algorithms.geophysics.dykes.search import SearchRules, find_sources
    from support.fields import DYKES

    random = np.random.default_rng(0)

    def fit(distance, anomaly):
        return find_sources(
            Curve(distance, 0 * distance, anomaly + random.normal(0, 5, distance.size)),
            SearchRules(),
        )

    for name, dyke in DYKES.items():
        fits = [fit(dyke.distance_m, dyke.anomaly_nt) for _ in range(trials)]
        single = [f for f in fits if len(f.sources) == 1]
        found = np.array(
            [[f.sources[0].position_m, f.sources[0].width_m, f.sources[0].depth_m] for f in single]
        )
        error = np.abs(found - [dyke.centre_m, dyke.width_m, dyke.depth_m])
        covered = np.mean(error < 2 * np.array([f.errors[0, :3] for f in single]))
        print(
            f"{name}: one dyke in {len(single)} of {trials}, all within 2 m in "
            f"{np.sum(error.max(axis=1) < 2)}; RMS error of position, width and depth "
            f"{np.sqrt(np.mean(error**2, axis=0)).round(2)} m; within two stated errors "
            f"{covered:.0%}"
        )
    distance = np.arange(61) * 5.0
    print(
        f"Pure noise: a source on {sum(bool(fit(distance, 0).sources) for _ in range(1000))} of "
        "1000 lines"
    )


def curie(trials=100):
    from geothermal_explorer.algorithms.geophysics.potential.curie import fit_layer, radial_spectrum
    from support.fields import random_layer

    for size in (50, 100, 200):
        layers = [
            fit_layer(radial_spectrum(random_layer(size, 1, 10, seed), np.eye(2)))
            for seed in range(trials)
        ]
        bottoms = np.minimum([layer.bottom_m for layer in layers], 1e9)
        held = np.mean([layer.bottom_range_m[0] < 10 < layer.bottom_range_m[1] for layer in layers])
        print(
            f"A bottom at 10 in a window of {size}: 16th, 50th and 84th percentiles "
            f"{np.percentile(bottoms, [16, 50, 84]).round(1)}, in the 95% range {held:.0%}, "
            f"called too small {np.mean([layer.window_is_too_small for layer in layers]):.0%}"
        )


if __name__ == "__main__":
    _grid_in_this_process()
