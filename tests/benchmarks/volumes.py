"""Volumes: the import of a large model, and what other programs' readers make of the exports."""

import multiprocessing
import os
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from geothermal_explorer.algorithms.formats.volumes.modem import write_modem_model
from geothermal_explorer.algorithms.formats.volumes.ubc import write_ubc
from geothermal_explorer.algorithms.geophysics.volumes.meshes import TensorModel

SHAPE = 80, 250, 250


def _write_large(folder):
    """Five million cells, all of them in the core, with 4 digits of noise."""
    values = np.exp(np.random.default_rng(1).normal(4, 1, SHAPE)).astype("float32")
    edges = [100.0 * np.arange(count + 1) for count in SHAPE]
    model = TensorModel(edges[2], edges[1], -edges[0], values)
    for name in ("ModEM", "UBC", "XYZ"):
        (folder / name).mkdir()
    write_modem_model(folder / "ModEM/m.rho", model, "Synthetic")
    write_ubc(folder / "UBC/m.msh", folder / "UBC/m.res", model)
    with (folder / "XYZ/m.xyz").open("w") as file:
        places = model.columns().places
        for level, layer in zip(edges[0], values):
            np.savetxt(file, np.c_[places, np.full(len(places), -level), layer.ravel()], "%.6g")


def _import(folder, azimuth):
    from support.processing import run, started_qgis

    with started_qgis():
        start, origin = time.perf_counter(), "480000,7100000 [EPSG:32627]"
        given = {"MODEL_ORIGIN": origin, "MODEL_AZIMUTH": azimuth}
        run("import_volume", FILES=[folder], **given, OUTPUT=folder.with_suffix(".tif"))
        return time.perf_counter() - start, resource.getrusage(
            resource.RUSAGE_SELF
        ).ru_maxrss / 1024


def apart(work, *arguments):
    """In a process of its own, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(work, *arguments).result()


def large_model():
    with tempfile.TemporaryDirectory() as name:
        apart(_write_large, Path(name))
        for kind, azimuth in (("ModEM", 0), ("ModEM", 30), ("UBC", 0), ("XYZ", 0)):
            seconds, peak = apart(_import, Path(name, kind), azimuth)
            print(f"{kind}, turned {azimuth}°: {seconds:.0f} s, {peak:.0f} MB", flush=True)


def _export(folder):
    from support import models_3d
    from support.data import SURVEY
    from support.processing import run, started_qgis

    with started_qgis():
        files = [models_3d.write_modem(folder / "given")]
        volume = run("import_volume", FILES=files, OUTPUT=folder / "volume.tif").output
        stations = run("import_soundings", FILES=[SURVEY / "edi"]).output
        run("export_volume", VOLUME=volume, STATIONS=stations, OUTPUT=folder)
        run("iso_surface", VOLUME=volume, SURFACE=3, OUTPUT=folder / "base.tif")


def read_by_peers():
    from support.data import SURVEY

    with tempfile.TemporaryDirectory() as name:
        apart(_export, Path(name))
        script = Path(__file__).with_name("peer_readers.py")
        subprocess.run(
            [os.environ["PEERS_PYTHON"], script, name, SURVEY / "edi/M01.edi"], check=True
        )
