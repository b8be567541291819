"""2D inversion of the real slagdump and Vichy profiles, beside pyGIMLi."""

import resource
import time

import numpy as np

from geothermal_explorer.algorithms.formats.stored.dc_json import decode_line
from support.data import FIELD

FILES = ("slagdump/slagdump.ohm", "vichy-hot-spring/nov24_pygimli.dat")


def case_of(stored):
    line = decode_line(stored, "")
    at, numbers = np.unique(line.readings.electrodes_m, return_inverse=True)
    return {
        "places": np.column_stack([at, line.ground_at(at)]),
        "numbers": numbers.reshape(-1, 4),
        "ohms": line.readings.resistance_ohm,
    }


def beside_pygimli():
    from support.processing import run, started_qgis

    from .inversion import ask_peer, one_core

    if not (FIELD / "ert").exists():
        print("Skipped: the profiles are not in ../shared/field-data.")
        return
    with started_qgis(), one_core():
        imported = [run("import_dc_profiles", FILES=[FIELD / "ert" / name]) for name in FILES]
        peers = ask_peer("PROFILE", [case_of(one.rows[0]["data"]) for one in imported])
        for name, one, peer in zip(FILES, imported, peers):
            start = time.perf_counter()
            cells = run("invert_dc_profile", INPUT=one.output).rows
            print(
                f"{name}: RMS {cells[0]['rms']:.2f} in {time.perf_counter() - start:.1f} s; "
                f"pyGIMLi {peer['result']:.2f} in {peer['seconds']:.1f} s"
            )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"The most memory in use, with QGIS's own, was {peak:.2f} GB.")
