"""The demo as layers, from raw files to the report, at its own size and at ten times that."""

import multiprocessing
import resource
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from geothermal_explorer.algorithms.geophysics.synthetic.survey import TEM_SITES


def _demo(sites):
    """The seconds from each step's announcement to the next, and the peak of memory in MB."""
    from support.processing import Log, run, started_qgis

    starts = [("Inventing the survey", time.perf_counter())]

    class Timed(Log):
        def pushInfo(self, text):
            if text.endswith("…"):  # a step announces itself
                starts.append((text[:-1], time.perf_counter()))

    with started_qgis(), tempfile.TemporaryDirectory() as folder:
        run("demo_project", Timed(), SITES=sites, IN_3D=False, LOAD=False, OUTPUT=folder)
        ends = [*(at for _, at in starts[1:]), time.perf_counter()]
    seconds = Counter()
    for (step, start), end in zip(starts, ends):
        seconds[step] += end - start
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def tenfold():
    """Each in a process of its own, so that its peak memory is its own."""
    runs = []
    for sites in (TEM_SITES, 10 * TEM_SITES):
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            runs.append(pool.submit(_demo, sites).result())
    (small, small_mb), (large, large_mb) = runs
    print(f"{'TEM sites':34}{TEM_SITES:8}{10 * TEM_SITES:8}")
    for step, seconds in large.most_common(12):
        print(f"{step + ' (s)':34}{small[step]:8.1f}{seconds:8.1f}")
    print(f"{'In all (s)':34}{sum(small.values()):8.0f}{sum(large.values()):8.0f}")
    print(f"{'Peak memory (MB)':34}{small_mb:8.0f}{large_mb:8.0f}")
