"""How fast smooth inversion is, beside SimPEG and pyGIMLi, and how it grows with a survey."""

import json
import multiprocessing
import os
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from geothermal_explorer.algorithms.geophysics.inversion.settings import Settings
from geothermal_explorer.algorithms.geophysics.inversion.survey import invert_survey
from geothermal_explorer.algorithms.geophysics.soundings.ves import VesSounding
from geothermal_explorer.algorithms.geophysics.synthetic.field import SyntheticField
from geothermal_explorer.algorithms.geophysics.synthetic.survey import synthetic_survey
from support.data import DATA, EARTHS, FIELD, SURVEY, column, read, table
from support.inverting import invert, seeded

CASES = 8


@contextmanager
def one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


def ask_peer(method, cases):
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.json"
        job.write_text(json.dumps({"method": method, "cases": cases}, default=np.ndarray.tolist))
        command = [os.environ["PEERS_PYTHON"], Path(__file__).with_name("peers.py"), job]
        done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
        if done.returncode:
            raise RuntimeError(done.stderr[-3000:])
        return json.loads(job.with_suffix(".out").read_text())


def evenly(soundings):
    return [soundings[index] for index in np.linspace(0, len(soundings) - 1, CASES).astype(int)]


def ves_soundings():
    """SimPEG's curves over the six reference earths, with 2% noise."""
    for seed, name in enumerate(EARTHS):
        rows = [row for row in table(DATA / "ves.csv") if row["earth"] == name]
        noisy = column(rows, "rho_a") * np.exp(seeded(seed).normal(0, 0.02, len(rows)))
        yield VesSounding(column(rows, "ab2"), column(rows, "mn2"), noisy, 0.03 * noisy, noisy < 0)


def case_for_peer(sounding, model):
    first, used = model.curves[0], model.curves[0].used
    case = {
        "thickness_m": model.earth.thickness_m,
        "start_ohmm": float(np.exp(np.log(first.observed[used]).mean())),
        "rms": max(model.rms, 1.0),
    }
    if sounding.method == "VES":
        return case | {
            "ab2": sounding.ab2_m,
            "mn2": sounding.mn2_m,
            "rho_a": first.observed,
            "error": first.error,
        }
    if sounding.method == "MT":
        phase = model.curves[1]
        values = (first.abscissa, first.observed, first.error, phase.observed, phase.error)
        return case | dict(
            zip(
                ("period_s", "rho_a", "rho_a_error", "phase_deg", "phase_error_deg"),
                (v[used] for v in values),
            )
        )
    channels = [
        vars(c.waveform)
        | {"side_m": c.loop.side_x_m, "time_s": c.time_s[c.usable], "voltage": c.voltage[c.usable]}
        | {"error": np.maximum(c.error, 0.03 * c.voltage)[c.usable]}
        for c in sounding.channels
    ]
    return case | {"channels": channels}


def beside_the_peers():
    sets = {
        "TEM": evenly([r.sounding for r in read(SURVEY / "tem.csv").items]),
        "VES": list(ves_soundings()),
    }
    if FIELD.is_dir():
        sets["MT"] = [record.sounding for record in read(FIELD / "mt/gabbs-valley").items]
    else:
        print("MT is left out: the real field files are not in ../shared/field-data.")
    for method, soundings in sets.items():
        with one_core():
            rounds = []
            for _ in range(5):
                start = time.perf_counter()
                models = [invert(sounding, solve_ves_segments=False) for sounding in soundings]
                rounds.append((time.perf_counter() - start) / len(soundings))
            theirs = ask_peer(method, list(map(case_for_peer, soundings, models)))
        ours, peer = np.median(rounds), np.mean([entry["seconds"] for entry in theirs])
        print(
            f"{method}, {len(soundings)} soundings, {models[0].earth.top_m.size} layers: "
            f"{1e3 * ours:.1f} ms each (median RMS {np.median([m.rms for m in models]):.2f}); "
            f"peer {peer:.2f} s (RMS {np.median([entry['result'] for entry in theirs]):.2f}); "
            f"{peer / ours:.0f} times faster",
            flush=True,
        )


def threads():
    soundings = [record.sounding for record in read(SURVEY).items]
    for method in ("TEM", "MT"):
        for workers in (1, 2):
            start = time.perf_counter()
            with ThreadPoolExecutor(workers) as pool:
                count = len(list(pool.map(invert, [s for s in soundings if s.method == method])))
            print(
                f"{method}, {workers} threads: {1e3 * (time.perf_counter() - start) / count:.1f} "
                "ms a site"
            )


def _timed_survey(sites, tied):
    stations = synthetic_survey(SyntheticField(), 1, sites)
    start = time.perf_counter()
    invert_survey(stations, Settings(lateral_change=np.log(1.5) * tied), 100.0)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scale(sizes=(150, 1500)):
    """Each in a process of its own, so that its peak memory is its own."""
    for tied in (False, True):
        for sites in sizes:
            with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
                seconds, megabytes = pool.submit(_timed_survey, sites, tied).result()
            print(
                f"{sites} demo sites{', tied' * tied}: {seconds:.0f} s, "
                f"{1e3 * seconds / sites:.0f} ms a site, peak {megabytes:.0f} MB",
                flush=True,
            )
