"""Refraction, earthquake tomography and hung sections, against closed formulas."""

import re

import numpy as np
import pytest
from matplotlib.image import imread
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.geophysics.refraction.spread import Spread
from geothermal_explorer.algorithms.geophysics.refraction.tomography import (
    ShortestPaths,
    lattice_under,
)
from geothermal_explorer.algorithms.geophysics.seismicity.bending import bent_rays
from geothermal_explorer.algorithms.geophysics.seismicity.rays import (
    first_arrivals,
    times_in_layers,
)
from geothermal_explorer.algorithms.gis.volume_files import read_volume
from support import seismic
from support.data import FIELD, column, needs_field_data
from support.models_3d import values_at
from support.processing import memory_layer, model_layer, rows, run
from support.seismic import over_layers, through_a_gradient, write_arrivals

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, UTM = 500_000, 7_000_000, "EPSG:32627"


def test_shortest_paths_give_the_times_of_a_gradient_and_go_round_a_valley():
    shot, geophone = seismic.layout(48, 3)
    spread = Spread("", shot, geophone, shot, shot)
    lattice = lattice_under(spread)
    slowness = 1 / (800 + 30 * lattice.nodes[:, 1])
    right = through_a_gradient(spread.offset_m, 800, 800, 30)
    assert ShortestPaths(spread, lattice).lengths(slowness) @ slowness == pytest.approx(
        right, rel=0.01
    )
    valley = Spread("", shot, geophone, shot, shot, np.array([[-2, 40], [94, 0], [190, 40]]))
    lengths = ShortestPaths(valley, lattice).lengths(np.ones(lattice.size)).sum(axis=1)
    assert lengths[47, 0] == pytest.approx(190 * np.hypot(96, 40) / 96, rel=0.002)


def test_three_layers_come_back_by_intercepts_and_in_the_section(tmp_path):
    shot, geophone, time = over_layers(48, 5)
    time += np.random.default_rng(0).normal(0, 1e-4, time.size)
    outcome = run(
        "invert_refraction", FILES=[write_arrivals(tmp_path / "R1.csv", (shot, geophone, time))],
        TIME_ERROR=0.3, INTERCEPTS="TEMPORARY_OUTPUT", FIGURE_FOLDER=tmp_path / "out",
        LINE_START=f"{X},{Y} [{UTM}]", LINE_END=f"{X + 188},{Y} [{UTM}]",
    )  # fmt: skip
    first = [row for row in rows(outcome.outputs["INTERCEPTS"]) if row["shot_m"] == -2]
    assert column(first, "velocity_m_s") == pytest.approx([500, 1500, 3500], rel=0.03)
    assert column(first, "top_m") == pytest.approx([0, 4, 16], rel=0.04)
    middle = [row for row in outcome.rows if 60 < row["distance_m"] < 130 and row["seen"]]
    speed, depth = column(middle, "velocity_m_s"), column(middle, "depth_m")
    found = [np.median(speed[(depth >= a) & (depth < b)]) for a, b in ((0, 1), (7, 12), (22, 40))]
    assert found == pytest.approx([500, 1500, 3500], rel=0.2)
    assert middle[0]["rms_ms"] < 0.4
    assert middle[0]["easting_m"] == pytest.approx(X + middle[0]["distance_m"], abs=0.1)
    assert not all(row["seen"] for row in outcome.rows)
    assert {"R1.png", "R1.tif", "R1_arrivals.png"} <= {p.name for p in (tmp_path / "out").iterdir()}


def test_an_sgt_file_with_topography_gives_the_gradient_under_it(tmp_path):
    x = np.arange(0, 121, 5.0)
    z = 100 + 0.15 * x
    pairs = [(s, g) for s in range(0, 25, 4) for g in range(25) if s != g]
    # The velocity grows with the depth below the slope.
    times = [
        through_a_gradient(np.hypot(x[s] - x[g], z[s] - z[g]), 600, 600, 40 * np.hypot(1, 0.15))
        for s, g in pairs
    ]
    lines = ["25 # points", "#x y", *(f"{a} {b}" for a, b in zip(x, z)), f"{len(pairs)}", "#s g t"]
    lines += [f"{s + 1} {g + 1} {t:.6f}" for (s, g), t in zip(pairs, times)]
    (tmp_path / "a.sgt").write_text("\n".join(lines))
    cells = [r for r in run("invert_refraction", FILES=[tmp_path]).rows if r["coverage_m"] > 20]
    depth = column(cells, "depth_m")
    assert np.median(np.abs(column(cells, "velocity_m_s") / (600 + 40 * depth) - 1)) < 0.04
    assert column(cells, "elevation_masl") == pytest.approx(
        100 + 0.15 * column(cells, "distance_m") - depth
    )
    (tmp_path / "a.sgt").write_text("\n".join([*lines[:-1], "26 1 0.1"]))
    with pytest.raises(QgsProcessingException, match=f"line {len(lines)}: points are numbered"):
        run("invert_refraction", FILES=[tmp_path])


def test_bent_rays_give_the_times_of_a_tilted_gradient():
    generator, slope = np.random.default_rng(0), np.array([0.03, -0.02, 0.35])
    sources = generator.uniform([-9e3, -9e3, 500], [9e3, 9e3, 7e3], (200, 3))
    receivers = generator.uniform([-9e3, -9e3, -400], [9e3, 9e3, 0], (200, 3))

    def slowness(points):
        own = 1 / (3500 + points @ slope)
        return own, -(own**2)[..., None] * slope

    def right(at):
        ends = (3500 + one @ slope for one in (at, receivers))
        return through_a_gradient(
            np.linalg.norm(at - receivers, axis=1), *ends, np.linalg.norm(slope)
        )

    rays = bent_rays(sources, receivers, slowness)
    assert rays.times_s.sum(axis=1) == pytest.approx(right(sources), rel=0.001)
    slopes = np.column_stack([right(sources + step) - right(sources) for step in np.eye(3)])
    assert np.abs(rays.by_source - slopes).max() < 0.03 / 3500


def test_the_time_in_each_layer_is_the_slope_by_its_velocity():
    tops, distance = np.array([0, 1000, 3000, 8000.0]), np.geomspace(300, 60e3, 30)
    speeds, depths = np.tile([3000, 4500, 6000, 7000.0], (30, 1)), np.full(30, -200.0)
    time, slowness, _ = first_arrivals(tops, speeds, 2000, depths, distance)
    spent = times_in_layers(tops, speeds, 2000, depths, time, slowness)
    for layer, faster in enumerate(np.exp(1e-6 * np.eye(4))):
        sooner = time - first_arrivals(tops, speeds * faster, 2000, depths, distance)[0]
        assert spent[:, layer] == pytest.approx(sooner / 1e-6, abs=1e-3)


def test_tomography_finds_a_sideways_gradient_from_a_wrong_layered_start(tmp_path):
    generator, slope = np.random.default_rng(1), np.array([0.06, 0, 0.25])
    stations = np.column_stack(
        [np.mgrid[-7e3:8e3:3500, -7e3:8e3:3500].reshape(2, -1).T, np.zeros(25)]
    )
    events = generator.uniform([-5500, -5500, 1000], [5500, 5500, 6000], (40, 3))
    lines = ["event,station,tp,ts"]
    for number, event in enumerate(events):
        ends = 4000 + event @ slope, 4000 + stations @ slope
        times = through_a_gradient(
            np.linalg.norm(stations - event, axis=1), *ends, np.linalg.norm(slope)
        )
        picks = 10 + np.outer(times, [1, 1.8]) + generator.normal(0, 0.008, (25, 2))
        lines += [f"E{number},S{n},{p:.4f},{s:.4f}" for n, (p, s) in enumerate(picks)]
    (tmp_path / "picks.csv").write_text("\n".join(lines))
    places = (f"S{n},{X + x},{Y + y},0" for n, (x, y, _) in enumerate(stations))
    (tmp_path / "stations.csv").write_text("\n".join(["station,x,y,elevation", *places]))
    outcome = run(
        "earthquake_tomography", FILES=[tmp_path], SOURCE_CRS=UTM, VELOCITIES="4.6,4.7,4.8,4.9,5",
        TOPS="1000,2000,3500,5000", PICK_ERROR=0.01, VP_VS=1.73, HYPOCENTRES="TEMPORARY_OUTPUT",
        OUTPUT=tmp_path / "out/vp.tif",
    )  # fmt: skip
    x, y, depth = np.mgrid[-4000:4001:2000, -4000:4001:2000, 1500:4000:1000].reshape(3, -1)
    vp, ratio = (values_at(outcome.outputs[n], X + x, Y + y, -depth) for n in ("OUTPUT", "RATIO"))
    assert np.mean(np.abs(vp / (4000 + 0.06 * x + 0.25 * depth) - 1)) < 0.015
    assert np.polyfit(x, vp, 1)[0] == pytest.approx(0.06, abs=0.012)
    assert np.median(ratio) == pytest.approx(1.8, abs=0.015)
    assert np.isnan(values_at(outcome.output, [X + 7500], [Y + 7500], [-5900]))
    assert read_volume(outcome.output, print).under(np.array([[X, Y]])).ground_masl == 0
    found = np.column_stack(
        [column(rows(outcome.outputs["HYPOCENTRES"]), n) for n in ("x", "y", "depth_m")]
    )
    assert np.median(np.linalg.norm(found - [X, Y, 0] - events, axis=1)) < 120
    assert (tmp_path / "out/vp_checkerboard.png").stat().st_size > 10_000
    layers = tmp_path / "out/vp_layers.csv"
    assert np.all(
        np.diff(np.loadtxt(layers, delimiter=",", skiprows=2, encoding="utf-8")[:, 1]) > 0
    )
    again = run("locate_earthquakes", FILES=[*tmp_path.glob("*.csv"), layers], SOURCE_CRS=UTM)
    assert "Located 40 of 40" in again.log


@needs_field_data
def test_hengill_fits_better_at_each_stage(tmp_path):
    log = run(
        "earthquake_tomography",
        FILES=[FIELD / "earthquakes/hengill-picks"],
        OUTPUT=tmp_path / "v.tif",
    ).log
    given, layered, whole = map(float, re.findall(r"([\d.]+) s in", log))
    assert given > layered > whole
    assert "The test finds" in log


@pytest.mark.parametrize("has_models", [False, True])
def test_a_hung_picture_lies_where_it_belongs_on_a_line_drawn_the_other_way(tmp_path, has_models):
    def line(*ends):
        return memory_layer(
            "LineString", UTM, [("LineString({} {}, {} {})".format(*ends), {"name": "A"})]
        )

    hung = run(
        "hang_section", PICTURE=seismic.write_scan(tmp_path / "scan.png"),
        LINES=line(X + 2000, Y, X, Y), TOP=0, BOTTOM=-1000, MARGINS="10, 10, 10, 10",
    ).output  # fmt: skip
    (tmp_path / "scan.png").unlink()
    models = model_layer([(X + east, Y, 0, [30], [], 3000) for east in (0, 2000, 4000)])
    given = {"INPUT": models if has_models else None, "DEPTH": 1000, "EXAGGERATION": 1}
    run(
        "cross_sections",
        **given,
        HUNG=hung,
        LINES=line(X, Y + 50, X + 4000, Y + 50),
        OUTPUT=tmp_path,
    )
    pixels = imread(tmp_path / "A.png")[..., :3]
    down, across = np.nonzero(pixels[..., 1] - np.maximum(pixels[..., 0], pixels[..., 2]) > 0.3)
    # The frame starts 0.85 inches in, and has 8.2 for its 4 km.
    per_inch = pixels.shape[1] / 10.2
    assert (np.percentile(across, [0.5, 99.5]) / per_inch - 0.85) / 8.2 * 4000 == pytest.approx(
        [1000, 2000], abs=15
    )
    assert np.ptp(np.percentile(down, [0.5, 99.5])) / per_inch / 8.2 * 4000 == pytest.approx(
        500, abs=15
    )
