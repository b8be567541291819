"""Gradients, heat flow and conduction, against analytic cases and a published hole."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.special import ellipk

from geothermal_explorer.algorithms.geophysics.heat.aquifer import Aquifer, Conduction
from support.data import FIELD, column, needs_field_data
from support.pdf import pages_of
from support.processing import Raster, memory_layer, named, point_layer, raster_file, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, UTM = 500_000, 7_100_000, "EPSG:32627"
DEPTH = np.arange(2.0, 401, 2)


def wells(folder, logs, extra=""):
    """Upright holes 100 m apart, unless `extra` gives a survey."""
    (folder / "in").mkdir()
    collars = "".join(
        f"{name},{X + 100 * (n % 3)},{Y + 100 * (n // 3)},50\n" for n, name in enumerate(logs)
    )
    (folder / "in/collars.csv").write_text(f"well,x,y,elevation\n{collars}")
    text = "".join(
        f"{name},{z},{t:.4f}\n" for name, heat in logs.items() for z, t in zip(DEPTH, heat)
    )
    (folder / "in/logs.csv").write_text(f"well,depth,temperature\n{text}")
    (folder / "in/surveys.csv").write_text(f"well,md,inclination,azimuth\n{extra}" * bool(extra))
    return run(
        "import_wells",
        FILES=[path for path in folder.glob("in/*") if path.stat().st_size],
        SOURCE_CRS=UTM,
    ).output


def test_each_kind_of_flow_is_flagged_and_the_conductive_part_is_found(tmp_path):
    noise, share = np.random.default_rng(0).normal(0, 0.05, DEPTH.size), DEPTH / 400
    logs = {
        "plain": 5 + 0.08 * DEPTH + 6 * np.exp(-DEPTH / 4),
        "rising": 5 + 60 * np.expm1(-3 * share) / np.expm1(-3),
        "sinking": 5 + 30 * np.expm1(3 * share) / np.expm1(3),
        "passing": 5 + np.interp(DEPTH, [0, 150, 400], [0, 45, 60]),
        "outflow": 5 + np.interp(DEPTH, [0, 150, 400], [0, 60, 40]),
        "flushed": 5 + 0.09 * np.maximum(DEPTH - 220, 0),
        "reservoir": 5 + 0.5 * np.minimum(DEPTH, 160),
    }
    layer = wells(tmp_path, {name: heat + noise for name, heat in logs.items()})
    outcome = run(
        "temperature_gradients",
        INPUT=layer,
        DEPTH=1000,
        PLOTS=tmp_path / "logs.pdf",
        CELL_SIZE=2,
        MAPS=tmp_path,
    )
    found = named(outcome.output)
    flows = [None, "upflow", "downflow", "lateral flow", "lateral flow", "downflow", "upflow"]
    assert [row["flow"] for row in found.values()] == flows
    gradients = [
        found[name]["gradient_c_km"] for name in ("plain", "passing", "flushed", "reservoir")
    ]
    assert gradients == pytest.approx([80, 300, 90, 500], rel=0.02)
    assert (found["plain"]["temperature_c"], found["plain"]["is_extrapolated"]) == (
        pytest.approx(85, abs=0.3),
        True,
    )
    assert found["reservoir"]["temperature_c"] == pytest.approx(85, abs=1)
    assert pages_of(tmp_path / "logs.pdf")[0].count("Disturbed by") == 6
    assert Raster(tmp_path / "gradient.tif").at(X + 1, Y + 1) == pytest.approx(80, abs=10)
    chosen = named(
        run("temperature_gradients", INPUT=layer, TOP=200, BOTTOM=380, DEPTH=100).output
    )["passing"]
    assert (chosen["gradient_c_km"], chosen["temperature_c"]) == pytest.approx((60, 35), abs=0.3)
    assert chosen["is_extrapolated"] is False


def test_heat_flow_through_porous_layers_in_a_slanted_hole(tmp_path):
    wet = np.array([3.0**0.8 * 0.6**0.2, 2.5**0.95 * 0.6**0.05])
    vertical = DEPTH * np.cos(np.radians(40))
    limit = 200 * np.cos(np.radians(40))
    heat = 4 + 0.15 * (
        np.minimum(vertical, limit) / wet[0] + np.maximum(vertical - limit, 0) / wet[1]
    )
    layer = wells(tmp_path, {"A": heat}, "A,0,40,90\nA,400,40,90\n")
    (tmp_path / "k.csv").write_text(
        "well;top;bottom;conductivity;porosity (%)\nA;0;200;3,0;20\nA;200;400;2,5;5\n"
    )
    (row,) = run("temperature_gradients", INPUT=layer, CONDUCTIVITIES=tmp_path / "k.csv").rows
    assert (row["heat_flow_mw_m2"], row["flow"]) == (pytest.approx(150, abs=0.05), None)
    assert "past climate or erosion" in row["corrections"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_gradient_under_a_ridge_or_a_valley_is_corrected_to_the_regional_one(tmp_path, sign):
    """Under ground at A cos(kx), T = gz + (g - lapse) A cos(kx) exp(-kz) + a constant."""
    relief, k = 40.0 * sign, 2 * np.pi / 3000
    layer = wells(tmp_path, {"A": 5 + 0.07 * DEPTH + 0.065 * relief * np.expm1(-k * DEPTH)})
    east = np.arange(-400, 401) * 25.0
    dem = raster_file(
        tmp_path / "dem.tif",
        np.tile(relief * np.cos(k * east), (801, 1)),
        (X - 10_012.5, 25, 0, Y + 10_012.5, 0, -25),
    )
    (row,) = run("temperature_gradients", INPUT=layer, DEM=dem, CONDUCTIVITY=2).rows
    assert sign * (70 - row["measured_c_km"]) > 3
    assert (row["gradient_c_km"], row["heat_flow_mw_m2"] / 2) == pytest.approx((70, 70), abs=0.15)


@needs_field_data
def test_becklees_gives_its_published_heat_flow():
    folder = FIELD / "wells/uk-heat-flow"
    layer = run("import_wells", FILES=[folder / "becklees_temps.csv"]).output
    (row,) = run(
        "temperature_gradients", INPUT=layer, CONDUCTIVITIES=folder / "becklees_conds.csv"
    ).rows
    assert abs(row["heat_flow_mw_m2"] - 43) < row["heat_flow_error_mw_m2"] < 4


def test_soil_temperatures_alone_make_a_map_and_a_hole_with_no_log_is_refused(tmp_path):
    local = np.mgrid[0:100:10, 0:100:10].reshape(2, -1).T
    soil = point_layer(local + np.array([X, Y]), temperature_c=5 + 0.2 * local[:, 0])
    run("temperature_gradients", SOIL=soil, MAPS=tmp_path)
    assert Raster(tmp_path / "soil_temperature.tif").at(X + 45, Y + 45) == pytest.approx(
        14, abs=0.4
    )
    with pytest.raises(QgsProcessingException, match="Well A: it has no temperatures"):
        run("temperature_gradients", INPUT=point_layer([(X, Y)], name="A"))


def plate_gradient(distance, top=100, bottom=1000, excess=40):
    """Above an upright plate that is warmer than the rock by a constant, by a conformal map."""
    return (
        excess
        * bottom
        / ellipk((top / bottom) ** 2)
        / np.sqrt((distance**2 + top**2) * (distance**2 + bottom**2))
    )


def test_conduction_converges_to_the_upright_plate():
    distance, errors = np.linspace(-800, 800, 161), []
    for refinement in (0.5, 1, 2, 4):
        found = Conduction(
            Aquifer(100, 1000, 90, 57, 120, 10, 0.07), refinement
        ).surface_gradient_c_m(distance)
        errors.append(np.abs(found - 0.07 - plate_gradient(distance)).max() / plate_gradient(0))
    assert np.all(np.array(errors[1:]) < 0.5 * np.array(errors[:-1])), errors
    assert errors[2] < 0.005


def test_over_a_wide_and_nearly_flat_aquifer_the_gradient_is_that_of_a_slab():
    found = Conduction(Aquifer(20, 400, 5, 60, 60, 10, 0.07))
    angle, distance = np.radians(5), 1500.0
    # In a wedge with each side at one temperature, it runs straight with the angle.
    assert found.surface_gradient_c_m(distance) == pytest.approx(
        50 / angle / (distance + 20 / np.tan(angle)), rel=0.005
    )


def test_the_aquifer_is_placed_by_the_holes_and_its_isotherms_lean_with_it(tmp_path):
    along = np.arange(50.0, 1000, 50)
    holes = point_layer(
        np.column_stack([X + along, Y + 20 + 0 * along]),
        gradient_c_km=70 + 1000 * plate_gradient(along - 430),
    )
    line = memory_layer(
        "LineString", UTM, [(f"LineString({X} {Y}, {X + 1000} {Y})", {"name": "A"})]
    )
    given = {"INPUT": holes, "LINES": line, "TOP_TEMPERATURE": 57, "BOTTOM_TEMPERATURE": 120}
    outcome = run(
        "aquifer_temperature",
        **given,
        DIP=90,
        GRADIENTS="TEMPORARY_OUTPUT",
        FIGURE=tmp_path / "a.png",
    )
    assert (outcome.outputs["TOP_DISTANCE"], outcome.outputs["RMS"] < 1) == (
        pytest.approx(430, abs=3),
        True,
    )
    assert "means little" not in outcome.log
    assert "means little" in run("aquifer_temperature", **{**given, "TOP_TEMPERATURE": 17}).log
    compared = [row for row in rows(outcome.outputs["GRADIENTS"]) if row["observed_c_km"]]
    assert len(compared) == along.size
    assert column(compared, "computed_c_km") == pytest.approx(
        column(compared, "observed_c_km"), rel=0.005
    )
    (warm,) = (row for row in run("aquifer_temperature", DIP=70).rows if row["level"] == 70)
    tip = max(warm["geometry"].asPolyline(), key=lambda vertex: vertex.y())
    assert list(tip) == pytest.approx([450 / np.tan(np.radians(70)), -550], abs=25)
