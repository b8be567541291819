"""Interpret survey beside release 1.0, and its second run with one station masked.

Each run is a process of its own: `python first_run.py CHECKOUT ALGORITHM JSON` prints its seconds.
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE, ROUNDS = "202d5ab79027bf678d66fbabb89ab4145e462992", 3


def beside_the_release():
    """Processor time, the least of some rounds in which the two take turns."""
    from support.data import FIELD, ROOT

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["git", "archive", "-o", folder / "1.0.tar", RELEASE], cwd=ROOT, check=True)
        with tarfile.open(folder / "1.0.tar") as archive:
            archive.extractall(folder / "release")
        surveys = {"The demo's 106 sites": _demo_inputs(folder)}
        if FIELD.is_dir():
            surveys["Gabbs Valley, with springs"] = {
                "FILES": [str(FIELD / "mt/gabbs-valley")],
                "OBSERVATIONS": str(FIELD / "overlays/us-hot-springs/hot_springs.geojson"),
            }
        print(f"{'':28}  1.0 (s)  now (s)  ratio     PNGs  rerun (s)  share")
        for number, (title, inputs) in enumerate(surveys.items()):
            rounds = [_round(folder, ROOT, inputs, f"{number}-{turn}") for turn in range(ROUNDS)]
            old, new, again, *pictures = map(min, zip(*rounds))
            counts = ", ".join(map(str, pictures))
            first = f"{title:28}{old:9.1f}{new:9.1f}{old / new:7.1f}{counts:>9}"
            print(f"{first}{again:11.1f}{again / new:7.0%}", flush=True)


def _round(folder, root, inputs, name):
    old, new = folder / f"old {name}", folder / f"new {name}"
    seconds = [
        _timed(folder / "release", "interpret_survey", {**inputs, "OUTPUT": str(old)}),
        _timed(root, "interpret_survey", {**inputs, "OUTPUT": str(new)}),
    ]
    _timed(root, "mask", {"OUTPUT": str(new / "stations.gpkg")})
    seconds.append(_timed(root, "interpret_survey", {**inputs, "OUTPUT": str(new)}))
    return *seconds, *(len(list(one.rglob("*.png"))) for one in (old, new))


def _demo_inputs(folder):
    _timed(folder / "release", "demo_project", {"OUTPUT": str(folder / "demo")})
    raw = folder / "demo" / "raw"
    return {
        "FILES": [str(raw / "soundings")],
        "SOURCE_CRS": "EPSG:32627",
        "DEM": str(raw / "synthetic_dem.tif"),
        "WELLS": str(raw / "geology/wells"),
        "STRUCTURES": str(raw / "geology/synthetic_structures.csv"),
        "OBSERVATIONS": str(raw / "geology/synthetic_springs.csv"),
        "EARTHQUAKES": str(raw / "geology/synthetic_earthquakes.csv"),
    }


def _timed(checkout, algorithm, parameters):
    command = [sys.executable, __file__, checkout, algorithm, json.dumps(parameters)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return float(done.stdout.split()[-1])


def _main(checkout, algorithm, parameters):
    sys.path[0] = str(Path(checkout) / "tests")
    import gc

    import conftest  # noqa: F401  it loads that checkout's plugin
    from osgeo import gdal

    from support.processing import run, started_qgis

    with started_qgis():
        # As in the desktop, without the shortcuts of the tests.
        gc.unfreeze()
        gc.set_threshold(700)
        gdal.SetConfigOption("SPATIALITE_LOAD", None)
        start = time.process_time()
        if algorithm == "mask":
            from support.edits import mask_some_data

            mask_some_data(json.loads(parameters)["OUTPUT"], row=20)
        else:
            run(algorithm, LOAD=False, **json.loads(parameters))
        print(time.process_time() - start, flush=True)
    os._exit(0)


if __name__ == "__main__":
    _main(*sys.argv[1:])
