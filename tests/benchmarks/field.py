"""Interpret field and the demo, with their defaults, against the truth of two synthetic fields."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator

from geothermal_explorer.algorithms.geophysics.synthetic import field, geology
from support.data import FIELD, column, table
from support.pdf import pages_of
from support.processing import rows, run, started_qgis

SYNTHETIC = FIELD.parent / "synthetic-3d"


def _scored(name, folder, targets, upflow, area_km2, temperature_c, **values):
    """`temperature_c` takes places and elevations."""
    start = time.perf_counter()
    run(name, **values, LOAD=False, OUTPUT=folder)
    seconds, found = time.perf_counter() - start, rows(folder / targets)
    places = np.column_stack([column(found, axis) for axis in "xy"])
    heats = temperature_c(places, column(found, "elevation_m") - column(found, "depth_m"))
    areas = column(rows(folder / "reservoir.gpkg"), "area_km2")
    print(
        f"{name}, {seconds:.0f} s: the first target is {np.hypot(*(places[0] - upflow)):.0f} m "
        f"from the upflow. In truth the targets have {heats.round()} °C. P90, P50 and P10 are "
        f"{areas.round(1)} km², and the truth is {area_km2:.1f}.",
        flush=True,
    )


def _shared_field(folder):
    raw = shutil.copytree(SYNTHETIC, folder / "raw", ignore=shutil.ignore_patterns("truth"))
    points = np.loadtxt(SYNTHETIC / "truth/points.csv", delimiter=",", skiprows=1)
    truth, (right,) = (
        LinearNDInterpolator(points[:, :3], points[:, 4]),
        table(SYNTHETIC / "truth/reservoir.csv"),
    )
    _scored(
        "interpret_field",
        folder / "field",
        "targets.gpkg",
        [float(right[f"upflow_{axis}"]) for axis in "xy"],
        float(right["area_above_230c_to_2500m_km2"]),
        lambda places, levels: truth(*places.T, np.maximum(levels, points[:, 2].min())),
        FILES=[raw],
    )


def _graben(folder):
    """The MT sites east of its edge."""
    stations = rows(run("import_soundings", FILES=[SYNTHETIC / "edi"]).output)
    own = [s["source"] for s in stations if s["x"] - 483_640 > 0.5 * (s["y"] - 7_097_372) - 800]
    files = [SYNTHETIC / "edi" / Path(source).name for source in own]
    run("interpret_field", FILES=files, LOAD=False, OUTPUT=folder / "graben")
    is_denied = "There is no sign of a resource" in pages_of(folder / "graben/report.pdf")[0]
    print(f"The graben's {len(files)} sites alone: no sign of a resource? {is_denied}", flush=True)


def _demo(folder):
    earth = field.SyntheticField()
    cells = field.CENTRE + np.mgrid[-12_000:12_000:200, -12_000:12_000:200].reshape(2, -1).T
    is_hot = geology.temperature_c(earth, cells, earth.ground_masl(cells) - 2500) > 230
    _scored(
        "demo_project",
        folder / "demo",
        "targets/targets.gpkg",
        cells[earth.heat(cells).argmax()],
        0.04 * is_hot.sum(),
        lambda places, levels: geology.temperature_c(earth, places, levels),
    )


def against_the_truth():
    with started_qgis(), tempfile.TemporaryDirectory() as name:
        for part in (_shared_field, _graben, _demo):
            part(Path(name))
