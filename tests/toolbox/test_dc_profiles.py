"""Resistivity profiles from their files to crossovers, traces and 2D models."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.geophysics.dc.forward import DcForward
from geothermal_explorer.algorithms.geophysics.dc.head_on import head_on_readings
from geothermal_explorer.algorithms.geophysics.dc.mesh import mesh_for
from geothermal_explorer.algorithms.geophysics.dc.readings import DcLine
from support.data import DATA, FIELD, column, needs_field_data, table
from support.processing import Log, memory_layer, named, raster_file, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
PROFILES, CRS, X, Y = DATA / "profiles", "EPSG:32627", 500_000, 7_100_000
HEAD_ON = np.loadtxt(PROFILES / "fracture_head_on.csv", delimiter=",", skiprows=2)
# In that file, the fracture's middle and the step between centres.
FRACTURE_M, STEP_M = 283, 25


def imported(folder, lines, heading="centre,ab2,mn2,rho_ac,rho_bc,rho_ab", **options):
    text = "".join(
        f"{name}," + ",".join(map(str, row)) + "\n" for name, own in lines.items() for row in own
    )
    (folder / "head_on.csv").write_text(f"line,{heading}\n{text}")
    return run("import_dc_profiles", FILES=[folder / "head_on.csv"], **options)


def noisy(values, seed, share=0.02):
    scatter = np.random.default_rng(seed).normal(1, share, (len(values), 3))
    return np.column_stack([values[:, :3], values[:, 3:] * scatter])


def drawn(**courses):
    return memory_layer(
        "LineString",
        CRS,
        [
            ("LineString(" + ",".join(f"{X + x} {Y + y}" for x, y in course) + ")", {"name": name})
            for name, course in courses.items()
        ],
    )


def lowest(cells, top, bottom):
    own = [cell for cell in cells if top < cell["depth_m"] < bottom and cell["seen"]]
    return min(own, key=lambda cell: cell["resistivity_ohmm"])


@pytest.mark.parametrize("seed", range(5))
def test_the_crossover_places_pygimlis_fracture_and_noise_makes_none(tmp_path, seed):
    level = np.column_stack([np.arange(80) * 25, np.tile([200, 25, 100, 100, 100], (80, 1))])
    lines = {"fracture": noisy(HEAD_ON, seed), "level": noisy(level, seed, 0.04)}
    (found,) = run("head_on_crossovers", INPUT=imported(tmp_path, lines).output).rows
    assert (found["profile"], found["kind"], found["geometry"]) == ("fracture", "conductive", None)
    assert found["distance_m"] == pytest.approx(FRACTURE_M, abs=STEP_M / 4)


def test_a_resistor_and_the_other_order_of_electrodes_reverse_the_kind(tmp_path):
    swapped = {"L": HEAD_ON[:, [0, 1, 2, 4, 3, 5]]}
    kinds = [
        run("head_on_crossovers", INPUT=imported(tmp_path, swapped, A_AHEAD=ahead).output).rows[0]
        for ahead in (False, True)
    ]
    assert [row["kind"] for row in kinds] == ["resistive", "conductive"]


def test_a_reading_that_fails_the_check_is_named_and_makes_no_crossover(tmp_path):
    slipped = HEAD_ON.copy()
    slipped[4, 4] *= 2
    outcome = run("head_on_crossovers", INPUT=imported(tmp_path, {"L": slipped}).output)
    assert "AB is not the mean of AC and BC at 100 m" in outcome.log
    assert len(outcome.rows) == 1


def test_a_valley_in_uniform_ground_is_not_taken_for_a_fracture(tmp_path):
    centres = HEAD_ON[:, 0]
    ground = np.column_stack([centres, 100 - 30 * np.exp(-(((centres - 250) / 60) ** 2))])
    readings = head_on_readings(*HEAD_ON[:, :3].T)
    forward = DcForward(mesh_for(DcLine("", "", readings, ground), 2), readings.electrodes_m)
    rho = 100 * (forward.uniform().resistance_ohm * readings.factor_m).reshape(-1, 3)
    values = {"L": np.column_stack([ground, HEAD_ON[:, 1:3], rho])}
    layer = imported(tmp_path, values, "centre,elevation,ab2,mn2,rho_ac,rho_bc,rho_ab").output
    assert not run("head_on_crossovers", INPUT=layer).rows
    assert "conductive" in {
        r["kind"] for r in run("head_on_crossovers", INPUT=layer, RELIEF=False).rows
    }


def test_crossovers_link_into_traces_that_sections_and_the_ranking_take(tmp_path):
    """Two fractures strike north-north-east, and the middle line was walked the other way."""
    far = HEAD_ON + np.array([525, 0, 0, 0, 0, 0])
    both = np.vstack([HEAD_ON, far])
    back = np.column_stack([1025 - both[:, 0], both[:, [1, 2, 4, 3, 5]]])
    courses = drawn(A=[(0, 0), (1025, 0)], B=[(1075, 150), (50, 150)], C=[(100, 300), (1125, 300)])
    layer = imported(tmp_path, {"A": both, "B": back, "C": both}, LINES=courses).output
    outcome = run(
        "head_on_crossovers", INPUT=layer, TRACES="TEMPORARY_OUTPUT", FIGURE_FOLDER=tmp_path
    )
    traces = outcome.outputs["TRACES"]
    fractures = [trace for trace in rows(traces) if trace["kind"] == "fissure"]
    assert sorted(column(fractures, "x") - X) == pytest.approx([333, 858], abs=3)
    assert column(fractures, "strike_deg") == pytest.approx([18.4] * 2, abs=0.5)
    assert (tmp_path / "B_curves.png").exists()
    run("cross_sections", LINES=drawn(S=[(0, 100), (600, 100)]), FRACTURES=traces, OUTPUT=tmp_path)
    assert "Fissure" in {row["kind"] for row in rows(f"{tmp_path}/S.gpkg|layername=lines")}
    best = run("rank_targets", FRACTURES=traces).rows[0]
    assert min(trace["geometry"].distance(best["geometry"]) for trace in rows(traces)) < 150


def test_placing_by_ends_by_length_and_with_a_dem(tmp_path):
    ends = {"LINE_START": f"{X},{Y} [{CRS}]", "LINE_END": f"{X},{Y + 500} [{CRS}]"}
    slope = np.arange(300.0, 0, -1)[:, None] + np.zeros(50)
    dem = raster_file(tmp_path / "dem.tif", slope, (X - 250, 10, 0, Y + 1500, 0, -10))
    outcome = imported(tmp_path, {"L": HEAD_ON}, **ends, DEM=dem)
    (row,) = outcome.rows
    assert (row["start_m"], row["n_data"], row["array"]) == (-200, 63, "head-on")
    assert [p.y() - Y for p in row["geometry"].asPolyline()] == pytest.approx([-200, 700], abs=0.01)
    assert "[-200.0,130.5]" in row["data"]
    whole = imported(tmp_path, {"L": HEAD_ON}, LINES=drawn(any=[(0, 0), (900, 0)]))
    assert whole.rows[0]["geometry"].asPolyline()[0].x() == pytest.approx(X)
    wrong = imported(tmp_path, {"L": HEAD_ON}, LINES=drawn(any=[(0, 0), (640, 0)]))
    assert "500 m long by its file, and 640 m on the map" in wrong.log


@pytest.mark.parametrize("blocky", [False, True])
def test_the_inversion_places_pygimlis_fracture_from_head_on_data(tmp_path, blocky):
    layer = imported(tmp_path, {"L": noisy(HEAD_ON, 0)}).output
    cells = run("invert_dc_profile", INPUT=layer, BLOCKY=blocky).rows
    best = lowest(cells, 0, 150)
    assert best["distance_m"] == pytest.approx(FRACTURE_M, abs=STEP_M)
    assert best["resistivity_ohmm"] < 50
    assert best["rms"] < 1.05
    assert best["elevation_masl"] is None


def test_the_inversion_places_it_from_dipoles_and_draws_the_section(tmp_path):
    ends = {"LINE_START": f"{X},{Y} [{CRS}]", "LINE_END": f"{X + 300},{Y} [{CRS}]"}
    layer = run("import_dc_profiles", FILES=[PROFILES / "fracture_dipoles.ohm"], **ends).output
    cells = run("invert_dc_profile", INPUT=layer, FIGURE_FOLDER=tmp_path, ERROR_FLOOR=2).rows
    best = lowest(cells, 0, 40)
    assert best["distance_m"] == pytest.approx(168, abs=10)
    assert best["easting_m"] == pytest.approx(X + best["distance_m"])
    assert {c["seen"] for c in cells if c["depth_m"] > 15 and c["distance_m"] < 5} == {False}
    made = {path.name.removeprefix("fracture_dipoles") for path in tmp_path.iterdir()}
    assert {".png", ".pdf", ".tif", ".gpkg", "_pseudosections.png"} <= made


def test_drawn_blocks_give_pygimlis_response_over_topography(tmp_path):
    layer = run("import_dc_profiles", FILES=[PROFILES / "hill_and_valley.ohm"]).output
    sheet = "Polygon((150 85, 158 85, 218 -30, 210 -30, 150 85))"
    blocks = memory_layer("Polygon", "", [(sheet, {"resistivity_ohmm": 10.0})])
    options = {"BACKGROUND": 100, "FIT": "TEMPORARY_OUTPUT", "FIGURE_FOLDER": tmp_path}
    fit = rows(run("invert_dc_profile", INPUT=layer, BLOCKS=blocks, **options).outputs["FIT"])
    assert column(fit, "predicted_ohm") == pytest.approx(column(fit, "observed_ohm"), rel=0.02)
    on_map = memory_layer("Polygon", CRS, [(f"Polygon(({X} 0,{X} 9,{X + 9} 9,{X} 0))", {"rho": 5})])
    with pytest.raises(QgsProcessingException, match="x as distance, 0 to 300"):
        run("invert_dc_profile", INPUT=layer, BLOCKS=on_map)


def test_soundings_alone_and_with_head_on_data(tmp_path):
    """SimPEG's sounding over 147 m of 8.3 Ωm on about 1.3 Ωm, with shifts, at two places."""
    own = [r for r in table(DATA / "ves.csv") if r["earth"] == "random0" and float(r["ab2"]) <= 500]
    ab2, mn2, rho = (column(own, name) for name in ("ab2", "mn2", "rho_a"))
    text = "".join(
        f"{name},{X + x},{Y + y},{a},{m},{r * (1 if m == mn2.max() else 1.15)}\n"
        for name, x, y in (("S1", 100, 5), ("S2", 400, -5), ("Far", 0, 900))
        for a, m, r in zip(ab2, mn2, rho)
    )
    (tmp_path / "ves.csv").write_text("station,x,y,ab2,mn2,rho_a\n" + text)
    stations = run("import_soundings", FILES=[tmp_path / "ves.csv"], SOURCE_CRS=CRS).output
    line = drawn(L=[(0, 0), (500, 0)])
    level = np.tile([0, ab2[-4], mn2[-4], *[rho[-4]] * 3], (11, 1)) + np.outer(
        range(11), np.eye(6)[0] * 50
    )
    for layer, labels in (
        (line, set()),
        (imported(tmp_path, {"L": level}, LINES=line).output, {"AC", "BC", "AB"}),
    ):
        outcome = run(
            "invert_dc_profile",
            INPUT=layer,
            STATIONS=stations,
            FIT="TEMPORARY_OUTPUT",
            FIGURE_FOLDER=tmp_path,
        )
        assert {r["label"] for r in rows(outcome.outputs["FIT"])} == {"VES S1", "VES S2", *labels}
        under = [cell for cell in outcome.rows if abs(cell["distance_m"] - 150) < 80]
        assert under[0]["rms"] < 1.1
        depth, found = column(under, "depth_m"), column(under, "resistivity_ohmm")
        assert np.median(found[(depth > 10) & (depth < 60)]) == pytest.approx(8.3, rel=0.2)
        assert np.median(found[(depth > 200) & (depth < 300)]) < 3


def test_cancelling_and_a_line_with_too_few_readings(tmp_path):
    layer = imported(tmp_path, {"short": HEAD_ON[:1], "long": HEAD_ON}).output
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("invert_dc_profile", Log(cancel_at=50), INPUT=layer)
    outcome = run("invert_dc_profile", INPUT=layer, TARGET_RMS=20)
    assert "Profile short: it has 3 usable readings" in outcome.log
    assert {cell["profile"] for cell in outcome.rows} == {"long"}


@needs_field_data
def test_vichy_is_placed_by_its_track_and_slagdump_fits():
    vichy = FIELD / "ert/vichy-hot-spring"
    layer = run("import_dc_profiles", FILES=[vichy], LINES=vichy / "elev_data_Nov24.csv").output
    assert layer.crs().authid() == "EPSG:32618"
    assert named(layer)["nov24_pygimli"]["geometry"].length() == pytest.approx(189, abs=0.1)
    layer = run("import_dc_profiles", FILES=[FIELD / "ert/slagdump"]).output
    cells = run("invert_dc_profile", INPUT=layer).rows
    assert cells[0]["rms"] < 1.2  # pyGIMLi stops at 1.23
    assert 120 < column(cells, "elevation_masl").max() < 121.2
