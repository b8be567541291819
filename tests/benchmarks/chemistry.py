"""How often the judged range of a reservoir's temperature holds what a well measured."""

import numpy as np

from support.data import FIELD, column
from support.processing import run, started_qgis


def _scored(name, rows, measured):
    best, low, high = (column(rows, f"reservoir_{part}c") for part in ("", "low_", "high_"))
    known = np.isfinite(best + measured)
    miss = (best - measured)[known]
    print(
        f"{name}: {known.sum()} samples, bias {miss.mean():+.0f} °C, mean miss "
        f"{np.abs(miss).mean():.0f} °C; "
        f"the range holds {np.mean(((low <= measured) & (measured <= high))[known]):.0%}, and is "
        f"{np.mean((high - low)[known]):.0f} °C wide"
    )


def _judged(path):
    return run("geothermometers", INPUT=run("import_chemistry", FILES=[path]).output).rows


def against_wells():
    reference = FIELD.parent / "reference" / "chemistry"
    with started_qgis():
        rows = _judged(next((FIELD / "chemistry").glob("haklidir*")))
        wells = [r for r in rows if r["kind"] == "well" and r["Temperature source"] == "Measured"]
        _scored("Anatolian wells", wells, column(wells, "Reservoir temperature (°C)"))
        rows = _judged(reference / "gas-measured-wells.csv")
        _scored("Gas of wells", rows, column(rows, "measured_c"))
        rows = [r for r in _judged(next((FIELD / "chemistry").glob("sorey*"))) if r["TDH_C"]]
        _scored("Steamboat wells", rows, column(rows, "TDH_C"))
