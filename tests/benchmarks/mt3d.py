"""3D MT: the published cases, whole inversions, growth with size, and speed beside SimPEG."""

import os
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.volumes import apart
from geothermal_explorer.algorithms.formats.volumes.modem_data import read_modem_soundings
from geothermal_explorer.algorithms.geophysics.mt3d.design import padding_m
from geothermal_explorer.algorithms.geophysics.mt3d.mesh import Mesh, middles
from geothermal_explorer.algorithms.geophysics.mt3d.period import PeriodSolver
from geothermal_explorer.algorithms.geophysics.mt3d.prediction import Earth
from geothermal_explorer.algorithms.geophysics.soundings.mt import apparent_resistivity
from support import mt3d
from support.data import EARTHS, FIELD, column, table
from support.models_3d import values_at
from support.processing import named, raster_file, run, started_qgis
from support.solver_checks import coastal_objective, gradient_errors, layered_ratios

REFERENCE, SYNTHETIC = FIELD.parent / "reference" / "mt-3d", FIELD.parent / "synthetic-3d"


def _in_qgis(work, *arguments):
    with started_qgis(), tempfile.TemporaryDirectory() as name:
        work(Path(name), *arguments)


def _peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _print_errors(name, errors, start):
    median, most = np.percentile(errors, [50, 95])
    print(
        f"{name}: median {median:.2%}, 95th percentile {most:.1%}, "
        f"{time.perf_counter() - start:.0f} s",
        flush=True,
    )


def _published(folder):
    for case in mt3d.CASES:
        start = time.perf_counter()
        # The source of COMMEMI 3D-2 has too thick a top layer for its shortest period.
        columns = mt3d.predicted_case(
            REFERENCE, case, folder, lambda east, north, period: period > 0.05
        )
        _print_errors(case, mt3d.resistivity_errors(columns), start)
    start, answer = time.perf_counter(), REFERENCE / "paralana_modem_response.dat"
    model = next((FIELD / "models-3d/paralana").glob("*.rho"))
    rows = run("predict_mt_3d", FILES=[model, answer]).rows
    soundings = read_modem_soundings(answer, print).values()
    right = [np.concatenate([one.curve(m).rho_a_ohmm for one in soundings]) for m in ("xy", "yx")]
    _print_errors(
        "Paralana",
        np.abs([column(rows, "rho_xy"), column(rows, "rho_yx")] / np.array(right) - 1),
        start,
    )


def published():
    print(f"The gradient: off by {max(gradient_errors(coastal_objective(300), 6)):.3%} at the most")
    worst = max(np.abs(ratio - 1).max() for name in EARTHS for ratio in layered_ratios(name)[0])
    print(f"Six layered earths: off by {worst:.3%} at the most", flush=True)
    apart(_in_qgis, _published)


def _inverted(folder, stations, **values):
    start = time.perf_counter()
    outcome = run(
        "invert_mt_3d", INPUT=stations, OUTPUT=folder / "volume.tif", SITES="memory:", **values
    )
    print(
        *(
            line
            for line in outcome.log.splitlines()
            if line.startswith(("It will", "After", "Site "))
        ),
        sep="\n",
    )
    print(f"{time.perf_counter() - start:.0f} s, {_peak_mb():.0f} MB with QGIS's own")
    return outcome.output, named(outcome.outputs["SITES"])


def _model_error(volume, east, north, elevation, right):
    off = np.log10(values_at(volume, east, north, elevation) / right)
    return f"{np.sqrt(np.nanmean(off**2)):.3f} decades, with {np.isnan(off).mean():.1%} blank"


def _synthetic(folder):
    for name in ("dem.asc", "dem.prj"):  # QGIS writes beside a raster
        shutil.copy(SYNTHETIC / name, folder)
    files = [SYNTHETIC / "edi", SYNTHETIC / "tem.csv"]
    stations = run("import_soundings", FILES=files, SOURCE_CRS=mt3d.CRS).output
    volume, sites = _inverted(folder, stations, DEM=folder / "dem.asc")
    points = np.loadtxt(SYNTHETIC / "truth/points.csv", delimiter=",", skiprows=1)[:, :4]
    is_upper = points[:, 2] >= np.unique(points[:, 2])[-5]
    for name, rows in (("Upper", is_upper), ("Lower", ~is_upper)):
        print(f"{name} five levels: {_model_error(volume, *points[rows].T)}")
    truth = table(SYNTHETIC / "truth/sites.csv")
    caps = named(run("cap_and_core", VOLUME=volume, INPUT=stations).output)
    over = [row for row in truth if row["over_reservoir"] == "1" and row["conductor_base_masl"]]
    off = column([caps[row["mt"]] for row in over], "cap_base_masl") - column(
        over, "conductor_base_masl"
    )
    print(
        f"The cap's base: at {np.isfinite(off).mean():.0%} of {off.size} sites, off by "
        f"{np.nanmedian(np.abs(off)):.0f} m"
    )
    for name, has_tem in (("with", True), ("without", False)):
        own = [row for row in truth if bool(row["tem"]) == has_tem]
        ratio = column([sites[row["mt"]] for row in own], "static_shift") / column(
            own, "static_shift"
        )
        print(f"Static shift {name} TEM: off by {np.nanmedian(np.abs(ratio - 1)):.1%}")


def _gabbs(folder):
    stations = run("import_soundings", FILES=[FIELD / "mt/gabbs-valley"]).output
    _, sites = _inverted(folder, stations)
    print(f"The median of {len(sites)} sites: RMS {np.median(column(sites.values(), 'rms')):.2f}")
    logarithms = np.array(
        (folder / "volume_modem/model.rho").read_text().split("\n\n", 1)[1].split()[:-4], float
    )
    print(f"The least resistivity: {np.exp(logarithms.min()):.2f} Ωm")


def _coast_masl(east, north):
    cone = 700 * np.exp(-((east - 1000) ** 2 + north**2) / 3500**2)
    return cone + np.clip(0.06 * (east + 5500 + 0.2 * north), -400, 200)


def _coast_ohmm(east, north, elevation):
    """A volcano by the sea, with a domed cap over a resistive core."""
    depth, radius = _coast_masl(east, north) - elevation, np.hypot(east - 1500, 0.7 * north)
    top = 200 + 500 * (radius / 3000) ** 2
    values = np.where(depth < 150, 400.0, 70.0)
    values = np.where(
        (radius < 3200) & (depth > top), np.where(depth < top + 450, 4.0, 150.0), values
    )
    return np.where(depth > 0, values, np.nan)


def _coast(folder):
    """A field of another kind: a sea, no TEM, and 3% noise."""
    generator, axis = np.random.default_rng(3), np.linspace(-3500, 4500, 7)
    places = np.reshape(np.meshgrid(axis, axis), (2, -1)).T + generator.normal(0, 200, (49, 2))
    heights, edges = _coast_masl(*places.T), np.r_[950:-500:-50, -500:-3001:-125]
    model = mt3d.volume_file(folder / "truth.tif", _coast_ohmm, 12_000, 200, edges)
    plans = [
        mt3d.planned(np.geomspace(0.005, 100, 14), turn) for turn in generator.uniform(0, 90, 49)
    ]
    rows = run(
        "predict_mt_3d", VOLUME=model, INPUT=mt3d.station_layer(places, plans), CELL_SIZE=400
    ).rows
    shifts = np.exp(generator.normal(0, 0.35, 49))
    stations = mt3d.station_layer(places, mt3d.measured(rows, generator, 0.03, shifts), heights)
    across = np.arange(-11_900, 12_000, 200)
    corner = mt3d.CENTRE + np.array([-12_000, 12_000])
    dem = raster_file(
        folder / "dem.tif",
        _coast_masl(across, across[::-1, None]),
        (corner[0], 200, 0, corner[1], 0, -200),
    )
    volume, sites = _inverted(folder, stations, DEM=dem)
    east, north, elevation = np.reshape(
        np.meshgrid(axis, axis, np.arange(-25, -2000, -200)), (3, -1)
    )
    right = _coast_ohmm(east, north, elevation)
    print(
        "To 2 km b.s.l.: "
        f"{_model_error(volume, east + mt3d.CENTRE[0], north + mt3d.CENTRE[1], elevation, right)}"
    )
    print(f"A uniform guess: {np.nanstd(np.log10(right)):.3f} decades")
    print(
        "Static shift: off by "
        f"{np.nanmedian(np.abs(column(sites.values(), 'static_shift') / shifts - 1)):.1%}"
    )


def inversions():
    for work in (_synthetic, _gabbs, _coast):
        print(f"-- {work.__name__[1:]}", flush=True)
        apart(_in_qgis, work)


def _block(cell_m, top_m, growth, period_s):
    """COMMEMI 3D-1A, with its published sites within 2 km, and their answers."""
    side = np.r_[np.arange(0, 2001, cell_m), 2000 + padding_m(cell_m, 30_000, growth)]
    depth = np.r_[0:250:top_m, 250:2250:cell_m, 2250, 2250 + padding_m(cell_m, 50_000, growth)]
    mesh = Mesh(np.r_[-side[:0:-1], side], np.r_[-side[:0:-1], side], -depth)
    north, east, elevation = np.meshgrid(
        *map(middles, (mesh.north_m, mesh.east_m, -depth)), indexing="ij"
    )
    conductivity = 1 / mt3d.published_model(REFERENCE, "commemi_3d1a")(east, north, elevation)
    answers = {
        key[:2]: (row["rho_xy"], row["rho_yx"])
        for key, row in mt3d.published_answers(REFERENCE, "commemi_3d1a").items()
        if key[2] == period_s and max(map(abs, key[:2])) <= 2000
    }
    return Earth(mesh, conductivity, np.array(list(answers))), np.transpose(list(answers.values()))


def _solved(earth, period_s):
    start = time.perf_counter()
    solver = PeriodSolver(earth.tasks(np.array([period_s]))[0])
    response = solver.forward(earth.conductivity)
    return (
        solver,
        apparent_resistivity(period_s, response[:, [0, 1], [1, 0]].T),
        time.perf_counter() - start,
    )


def _one_size(cell_m):
    earth, before = _block(cell_m, cell_m / 2, 1.6, 10.0)[0], _peak_mb()
    solver, _, seconds = _solved(earth, 10.0)
    size = solver.task.part.mesh.size
    print(
        f"{size:9,} cells: {solver.steps} steps, {seconds:.2f} s, {1e6 * seconds / size:.1f} µs "
        f"and {1e6 * (_peak_mb() - before) / size:.0f} bytes a cell",
        flush=True,
    )


def growth():
    for cell_m in (250, 125, 250 / 3, 62.5):
        apart(_one_size, cell_m)


def beside_simpeg():
    earth, right = _block(250, 62.5, 2.5, 10.0)
    solver, ours, seconds = _solved(earth, 10.0)
    with tempfile.TemporaryDirectory() as name:
        mesh, path = earth.mesh, Path(name, "case.npz")
        axes = {"north": mesh.north_m, "east": mesh.east_m, "elevation": mesh.elevation_m}
        np.savez(path, **axes, conductivity=earth.conductivity, places=earth.places, period=10.0)
        script = Path(__file__).with_name("peer_mt3d.py")
        subprocess.run([os.environ["PEERS_PYTHON"], script, path], check=True)
        peer = dict(np.load(path.with_suffix(".out.npz")))
    print(f"{mesh.shape} cells, of which the plugin solves {solver.task.part.mesh.shape}; one core")
    for who, found, took in (
        ("Plugin", ours, seconds),
        (f"SimPEG, {peer['solver']}", peer["rho"], peer["seconds"]),
    ):
        print(f"{who}: {took:.2f} s, off by {np.median(np.abs(found / right - 1)):.1%}")
