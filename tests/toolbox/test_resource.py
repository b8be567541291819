"""From a temperature model to the conceptual model, the capacity and the targets."""

import math

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException

from support import hot_field
from support.hot_field import BASIN, DOME, modelled, ranged, wells
from support.pdf import pages_of
from support.processing import memory_layer, point_layer, raster_file, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
UTM, SPRING = "EPSG:32627", (DOME[0] - 4200, DOME[1])


def square(centre, side_m, **values):
    x, y, half = *centre, side_m / 2
    corners = [
        (x - half, y - half),
        (x + half, y - half),
        (x + half, y + half),
        (x - half, y + half),
    ]
    return f"Polygon(({', '.join(f'{e} {n}' for e, n in [*corners, corners[0]])}))", values


def polygons(*squares):
    return memory_layer("Polygon", UTM, squares)


def holds(row, place):
    return row["geometry"].contains(QgsGeometry.fromPointXY(QgsPointXY(*place)))


def apart(row, place):
    return math.dist((row["x"], row["y"]), place)


@pytest.fixture(scope="module")
def field(qgis, tmp_path_factory):
    places = [(DOME[0] + 150, DOME[1]), (DOME[0] - 150, DOME[1]), SPRING]
    signs = point_layer(
        places, name=["F1", "F2", "S"], kind=["fumarole", "fumarole", "spring"], temperature_c=95.0
    )
    given = {"INPUT": hot_field.models(), "OBSERVATIONS": signs}
    heat = modelled(tmp_path_factory.mktemp("field"), **given)
    return heat, {**given, "TEMPERATURE": heat.output}


def test_typed_numbers_alone_give_cummings_example(tmp_path):
    outcome = run(
        "resource_capacity", AREA_P90=1, AREA_P10=10, POWER_DENSITY="10, 24",
        CHANCES="0.65, 0.65, 0.95", FIGURE=tmp_path / "capacity.png",
    )  # fmt: skip
    found = {row["case"]: row["capacity_mwe"] for row in outcome.rows}
    assert found == pytest.approx({"P90": 14.295, "P50": 48.99, "P10": 167.891}, abs=0.001)
    assert outcome.outputs["MEAN"] == pytest.approx(77.748, abs=0.001)
    assert outcome.outputs["CHANCE"] == pytest.approx(0.401, abs=0.001)
    assert (tmp_path / "capacity.png").stat().st_size > 10_000


def test_water_too_cool_for_electricity_gets_thermal_power():
    outcome = run(
        "resource_capacity", AREA_P90=2, AREA_P10=2, RESERVOIR_TEMPERATURE="85", THICKNESS="500",
        HEAT_CAPACITY="2.5", RECOVERY="0.2",
    )  # fmt: skip
    middle = outcome.rows[1]
    assert (middle["capacity_mwe"], middle["heat_in_place_mwe"]) == (None, None)
    assert middle["thermal_mwt"] == pytest.approx(2.5 * 1e9 * 50 * 0.2 / (30 * 365.25 * 86400))
    assert "too cool for electricity" in outcome.log
    assert "This assumes that there is a resource" in outcome.log


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({}, "Give a temperature model, or outlines"),
        ({"AREA_P90": 10, "AREA_P10": 1}, "a larger AREA_P10"),
        ({"AREA_P90": 1, "AREA_P10": 10}, "Nothing says how hot"),
        ({"AREA_P90": 1, "AREA_P10": 10, "POWER_DENSITY": "24, 10"}, "rising numbers"),
        ({"AREA_P90": 1, "AREA_P10": 9, "POWER_DENSITY": "9", "CHANCES": "65, 65, 95"}, "0 to 1"),
    ],
)
def test_numbers_that_cannot_be_meant_are_refused(given, said):
    with pytest.raises(QgsProcessingException, match=said):
        run("resource_capacity", **given)


def test_the_outlines_nest_round_the_upflow_and_leave_out_the_basin(field):
    small, middle, large = run("resource_capacity", TEMPERATURE=field[0].output).rows
    assert holds(small, DOME)
    assert not holds(large, BASIN)
    for inner, outer in ((small, middle), (middle, large)):
        assert outer["geometry"].buffer(50, 4).contains(inner["geometry"])
        assert outer["area_km2"] > 1.2 * inner["area_km2"]
    assert middle["area_km2"] == pytest.approx(middle["geometry"].area() / 1e6)
    assert middle["geometry"].constGet().numGeometries() == 1
    assert 0.2 < middle["chance"] < 0.6


def test_a_steep_regional_gradient_adds_nothing_to_the_reservoir(field, tmp_path):
    given = {name: field[1][name] for name in ("INPUT", "OBSERVATIONS")}
    steep = modelled(tmp_path, **given, REGIONAL_GRADIENT=110)
    assert ranged(steep, (504_500, 7_002_800), 2500)[2] > 230
    large = run("resource_capacity", TEMPERATURE=steep.output).rows[2]
    assert not holds(large, (504_500, 7_002_800))


def test_drawn_outlines_are_taken_as_they_are(field):
    drawn = polygons(square(DOME, 3000, case="p10"), square(DOME, 1000, case="P90"))
    found = run("resource_capacity", TEMPERATURE=field[0].output, RESERVOIR=drawn).rows
    assert [row["area_km2"] for row in found] == pytest.approx([1, 3, 9])
    assert 230 < found[1]["temperature_c"] < 290
    swapped = polygons(square(DOME, 3000, case="P90"), square(DOME, 1000, case="P10"))
    with pytest.raises(QgsProcessingException, match="must grow from P90"):
        run("resource_capacity", RESERVOIR=swapped, RESERVOIR_TEMPERATURE="250")


def test_a_cold_basin_has_no_resource_and_no_target(tmp_path):
    models = hot_field.models(has_dome=False)
    given = {"INPUT": models, "TEMPERATURE": modelled(tmp_path, INPUT=models).output}
    for name in ("resource_capacity", "rank_targets"):
        outcome = run(name, **given)
        assert outcome.rows == []
        assert "There is no sign of a resource" in outcome.log


def test_a_hot_spring_in_a_wide_survey_is_a_small_cool_resource(tmp_path):
    spring = point_layer([DOME], kind="spring", temperature_c=62.0)
    given = {"INPUT": hot_field.models(has_dome=False), "OBSERVATIONS": spring, "CELL_SIZE": 1500}
    middle = run("resource_capacity", TEMPERATURE=modelled(tmp_path, **given).output).rows[1]
    assert holds(middle, DOME)
    assert (middle["area_km2"] < 10, middle["temperature_c"] < 150) == (True, True)


def test_hot_rock_round_a_well_is_not_called_permeable(tmp_path):
    depths = np.arange(100, 2001, 100.0)
    hole = wells(tmp_path, W=(DOME, depths, 10 + 0.1 * depths))
    heat = modelled(tmp_path, WELLS=hole, SETTING=3).output
    outcome = run("resource_capacity", TEMPERATURE=heat)
    assert "may be hot and tight" in outcome.log
    assert outcome.rows[1]["cutoff_c"] == 180  # it has measured 210 °C, and implies 260
    assert outcome.rows[2]["area_km2"] < 1.02 * math.pi * 2**2


def test_the_draft_has_the_upflow_the_outflow_and_two_true_sections(field, tmp_path):
    outcome = run(
        "conceptual_model", **field[1], OUTFLOWS="TEMPORARY_OUTPUT", SECTIONS="TEMPORARY_OUTPUT",
        FIGURE_FOLDER=tmp_path,
    )  # fmt: skip
    (upflow,), (outflow,) = outcome.rows, rows(outcome.outputs["OUTFLOWS"])
    assert apart(upflow, DOME) < 300
    assert tuple(outflow["geometry"].asPolyline()[-1]) == pytest.approx(SPRING, abs=1)
    along, across = (row["geometry"] for row in rows(outcome.outputs["SECTIONS"]))
    assert along.boundingBox().height() < 500 < 5000 < across.boundingBox().height()
    assert along.intersection(across).distance(upflow["geometry"]) < 2
    (section,) = pages_of(tmp_path / "conceptual_section_A.pdf")
    for words in ("No vertical exaggeration", "isotherm", "Top of cap", "F1", "Hot water"):
        assert words in section
    assert "Small case (P90)" in pages_of(tmp_path / "conceptual_map.pdf")[0]


def test_the_first_target_proves_the_upflow_and_none_is_cold(field):
    targets = run("rank_targets", **field[1], COUNT=12, SPACING=1200)
    first, *others = targets.rows
    assert (first["purpose"], apart(first, DOME) < 450) == ("Prove the upflow", True)
    assert 1 <= len(others) < 11
    assert "no other allowed place is surely hot enough" in targets.log
    for row in targets.rows:
        found = [row[f"temperature{end}_c"] for end in ("_low", "", "_high")]
        right = ranged(field[0], (row["x"], row["y"]), row["depth_m"])[:, 0]
        assert found == pytest.approx(right, abs=1)
        assert found[0] >= 200
        assert row["depth_m"] > 450 + 300  # the cap's base is no higher anywhere


def test_a_doubtful_system_gets_one_target_that_says_so(tmp_path):
    given = {"INPUT": hot_field.models(), "UPFLOW": point_layer([DOME], chance=0.7)}
    (target,) = run("rank_targets", **given, TEMPERATURE=modelled(tmp_path, **given).output).rows
    assert target["temperature_low_c"] < 200 < 230 <= target["temperature_c"]
    assert target["warnings"].startswith("The system may not be there at all")


def test_targets_keep_off_excluded_and_steep_ground(field, tmp_path):
    fenced = run("rank_targets", **field[1], EXCLUSIONS=polygons(square(DOME, 1200))).rows
    assert min(max(abs(r["x"] - DOME[0]), abs(r["y"] - DOME[1])) for r in fenced) > 600
    north = np.arange(10_000, -10_000, -100.0)[:, None] + np.zeros(300)
    cliff = raster_file(
        tmp_path / "dem.tif", 200 + np.maximum(north, 0), (490_000, 100, 0, 7_010_000, 0, -100)
    )
    assert max(row["y"] for row in run("rank_targets", **field[1], DEM=cliff).rows) <= DOME[1]


def test_everything_downstream_takes_the_geologists_version(field, tmp_path):
    own = BASIN
    upflow, signs = point_layer([own], name="Mine", reservoir_c=280.0), field[1]["OBSERVATIONS"]
    heat = modelled(tmp_path, INPUT=field[1]["INPUT"], OBSERVATIONS=signs, UPFLOW=upflow)
    assert ranged(heat, own, 1500)[1] > 200 > 150 > ranged(heat, DOME, 1500)[1]
    given = {**field[1], "TEMPERATURE": heat.output, "UPFLOW": upflow}
    outlines = polygons(square(own, 1500, case="P90"), square(own, 2000, case="P10"))
    targets = run("rank_targets", **given, RESERVOIR=outlines, SPACING=500).rows
    assert apart(targets[0], own) <= 250
    assert max(max(abs(r["x"] - own[0]), abs(r["y"] - own[1])) for r in targets) <= 1000
    stale = run("conceptual_model", **field[1], UPFLOW=upflow)
    assert apart(stale.rows[0], own) < 1
    assert "Run it again with UPFLOW" in stale.log
