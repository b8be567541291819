"""MT from time series beside razorback, and refraction beside pyGIMLi."""

import multiprocessing
import os
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from support import seismic, series
from support.data import column

RATE_HZ, DAY, BESIDE_S = 150.0, 86_400 * 150, 7200


def _apart(work, *arguments):
    """In a process of its own, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(work, *arguments).result()


def _peer(python, *arguments):
    script = Path(__file__).with_name("peer_series.py")
    subprocess.run([os.environ[python], script, *map(str, arguments)], check=True)


def _write(folder, count):
    channels = series.fields(count, RATE_HZ, noise=0.1)
    series.write_ats(folder / f"{count}/meas_1", channels, RATE_HZ)
    if count < DAY:
        np.savez(folder / "series.npz", **channels)


def _process(folder):
    from support.processing import rows, run, started_qgis

    with started_qgis():
        start = time.perf_counter()
        outcome = run("process_mt_series", FILES=[folder], ESTIMATES="TEMPORARY_OUTPUT")
        seconds, found = time.perf_counter() - start, rows(outcome.outputs["ESTIMATES"])
    miss = np.median(np.abs(column(found, "rho_xy") / series.OHMM - 1))
    print(
        f"{int(folder.name) / RATE_HZ / 3600:g} h at 150 Hz: {seconds:.1f} s and "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB, for {len(found)} "
        f"periods, with a median miss of {miss:.2%}",
        flush=True,
    )
    return column(found, "period_s")


def beside_razorback():
    with tempfile.TemporaryDirectory() as name:
        for count in (DAY, int(BESIDE_S * RATE_HZ)):
            _apart(_write, Path(name), count)
            periods = _apart(_process, Path(name, str(count)))
        _peer("RAZORBACK_PYTHON", "razorback", Path(name, "series.npz"), RATE_HZ, *periods)


def beside_pygimli():
    """Three layers under 48 geophones and 9 shots, with 0.5 ms of noise."""
    from support.processing import run, started_qgis

    shot, geophone, times = seismic.over_layers(48, 9)
    times += np.random.default_rng(0).normal(0, 5e-4, times.size)
    with started_qgis(), tempfile.TemporaryDirectory() as name:
        path = seismic.write_arrivals(Path(name, "a.csv"), (shot, geophone, times))
        start = time.perf_counter()
        cells = run("invert_refraction", FILES=[path], TIME_ERROR=0.5).rows
        print(
            f"The plugin: {cells[0]['rms_ms']:.2f} ms, in {time.perf_counter() - start:.1f} s",
            flush=True,
        )
        _peer("PEERS_PYTHON", "pygimli", path)
