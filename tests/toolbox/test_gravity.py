"""Gravity against published values, analytic bodies, and surveys whose truth is known."""

import csv
from datetime import datetime, timedelta

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.geophysics.gravity.anomalies import normal_gravity_mgal
from support.data import FIELD, column, needs_field_data
from support.processing import Raster, point_layer, raster_file, rows, run
from support.samples import CG5_WITH_GPS

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, UTM, G = 500_000, 7_100_000, "EPSG:32627", 6.6743e-6
BENIN = FIELD / "gravity/cg5-benin"


def by_station(outcome):
    return {row["station"]: row for row in outcome.rows}


def test_normal_gravity_is_boules():
    known = [982220.6312, 978033.9510, 980045.7343]
    assert normal_gravity_mgal(np.array([64.03, -0.9, -38.6])) == pytest.approx(known, abs=1e-3)


@needs_field_data
@pytest.mark.parametrize(
    ("name", "count"),
    [("cg5-benin/CG-5_TestData.txt", 2096), ("cg6-colorado/CG-6_TestData.dat", 43)],
)
def test_the_tide_is_the_meters_own_and_is_not_added_again(name, count):
    readings = run("import_gravity", FILES=[FIELD / "gravity" / name])
    assert len(readings.rows) == count
    assert (
        np.abs(column(readings.rows, "tide_mgal") - column(readings.rows, "meter_tide_mgal")).max()
        < 0.005
    )
    reduced = run("reduce_gravity", INPUT=readings.output, READINGS="TEMPORARY_OUTPUT")
    assert not column(rows(reduced.outputs["READINGS"]), "tide_added_mgal").any()


@needs_field_data
def test_benin_matches_its_published_values_each_day_and_all_together():
    readings = run("import_gravity", FILES=[BENIN / "CG-5_TestData.txt"]).output
    together = by_station(run("reduce_gravity", INPUT=readings))
    days = list(BENIN.glob("pygrav_*/*.dat"))
    assert days
    for path in days:
        readings.setSubsetString(f"time LIKE '{path.parent.name[7:]}%'")
        for found in (together, by_station(run("reduce_gravity", INPUT=readings))):
            station, published, _ = np.loadtxt(path, skiprows=1).T
            assert [found[f"{s:g}"]["gravity_mgal"] for s in station] == pytest.approx(
                published, abs=0.01
            )


@needs_field_data
def test_a_dump_with_no_dates_takes_its_positions_and_its_base_from_a_table():
    folder = FIELD / "gravity/cg5-pygmi"
    readings = run(
        "import_gravity", FILES=[folder / "GravityCG5.txt"], POSITIONS=folder / "GravityDGPS.csv"
    )
    assert "88888 is not in POSITIONS, so it is taken to be base" in readings.log
    assert (readings.rows[0]["time"], readings.rows[-1]["time"][:10]) == (
        "2019-08-16T12:08:32",
        "2019-08-19",
    )
    assert (
        np.abs(column(readings.rows, "tide_mgal") - column(readings.rows, "meter_tide_mgal")).max()
        < 0.005
    )
    found = by_station(run("reduce_gravity", INPUT=readings.output, BASE_GRAVITY=978_630))
    assert found["1"]["gravity_mgal"] == pytest.approx(978_630 + 3190.180 - 3184.558, abs=0.005)


@needs_field_data
def test_patua_matches_its_free_air_and_simple_bouguer_anomalies(tmp_path):
    path = FIELD / "fields/patua/GravityData.csv"
    published = list(csv.DictReader(path.read_text().splitlines()))
    found = run(
        "reduce_gravity", INPUT=run("import_gravity", FILES=[path]).output, NORMAL=1, MAPS=tmp_path
    ).rows
    for own, theirs in (("free_air_mgal", "Free_Air"), ("simple_bouguer_mgal", "SBA_267")):
        assert column(found, own) == pytest.approx(
            [float(row[theirs]) for row in published], abs=0.03
        )
    assert Raster(tmp_path / "residual.tif").at(found[50]["x"], found[50]["y"]) == pytest.approx(
        found[50]["residual_mgal"], abs=0.5
    )


def notebook(path, visits, start=datetime(2024, 3, 25, 9), extra=""):
    """From pairs of a station and a reading, 20 minutes apart."""
    place = "-21,64,100" + ",0" * bool(extra)
    lines = [
        f"{name},{start + timedelta(minutes=20 * n):%Y-%m-%d,%H:%M},{value:.4f},{place}"
        for n, (name, value) in enumerate(visits)
    ]
    path.write_text(
        "\n".join([f"station,date,time,reading_mgal,longitude,latitude,elevation{extra}", *lines])
    )
    return path


def test_tide_drift_and_a_jump_overnight_are_taken_out_and_a_lone_day_is_named(tmp_path):
    truth = {"B": 0, "S1": 1.5, "S2": -2.25, "S3": 0.75, "S4": 4, "far": 9, "off": 8}
    days = (["B", "S1", "S2", "B", "S3", "S1", "B"], ["S3", "S4", "S2", "S4", "S3"], ["far", "off"])
    for day, names in enumerate(days):
        path, start = tmp_path / f"day{day}.csv", datetime(2024, 3, 25 + day, 9)
        tide = column(
            run("import_gravity", FILES=[notebook(path, [(n, 1) for n in names], start)]).rows,
            "tide_mgal",
        )
        read = [truth[name] + 5000 + 3 * day + 0.02 * n - tide[n] for n, name in enumerate(names)]
        notebook(path, zip(names, read), start)
    readings = run("import_gravity", FILES=[tmp_path]).output
    outcome = run(
        "reduce_gravity",
        INPUT=readings,
        BASE="b",
        BASE_GRAVITY=982_200,
        FIGURE=tmp_path / "drift.png",
    )
    found = by_station(outcome)
    assert [found[name]["gravity_mgal"] - 982_200 for name in list(truth)[:5]] == pytest.approx(
        list(truth.values())[:5], abs=5e-4
    )
    assert (found["far"]["gravity_mgal"], (tmp_path / "drift.png").is_file()) == (None, True)
    assert "No day joins far, off to the base" in outcome.log
    assert "repeats no station" in outcome.log
    with pytest.raises(QgsProcessingException, match="No reading is of a station Z"):
        run("reduce_gravity", INPUT=readings, BASE="Z")


def test_a_mistyped_base_reading_draws_a_warning_and_its_name_may_change_case(tmp_path):
    def reduced(closing):
        day = [("B", 8, 3000, 100), ("S", 9, 2990.1, 150), ("b", 12, closing, 100)]
        lines = (f"{n},2024-06-01,{h}:00,{g},{-21.3 + z / 1e4},64,{z}" for n, h, g, z in day)
        heading = "station,date,time,reading_mgal,longitude,latitude,elevation"
        (tmp_path / "g.csv").write_text("\n".join([heading, *lines]))
        readings = run("import_gravity", FILES=[tmp_path], TIDE_APPLIED=1).output
        return run("reduce_gravity", INPUT=readings)

    right = reduced(3000.4)
    assert column(right.rows, "gravity_mgal") == pytest.approx([0, -10], abs=1e-3)
    assert right.rows[0]["bouguer_mgal"] == 0
    assert "too much" not in right.log
    assert "drifts 4.00 mGal in 4.0 hours" in reduced(3004).log


def test_a_table_with_a_column_of_tide_is_taken_to_include_it_unless_told(tmp_path):
    path = notebook(tmp_path / "a.csv", [("A", 10), ("B", 11), ("A", 10)], extra=",tide")
    said = [
        run("import_gravity", FILES=[path], TIDE_APPLIED=n).rows[0]["tide_applied"]
        for n in range(3)
    ]
    assert said == ["yes", "yes", "no"]


def test_a_dump_with_positions_takes_its_stations_from_its_notes(tmp_path):
    (tmp_path / "a.txt").write_text(CG5_WITH_GPS)
    outcome = run("import_gravity", FILES=[tmp_path / "a.txt"])
    assert [(r["station"], r["reading_mgal"], r["elevation_m"]) for r in outcome.rows] == [
        ("BASE", 5012.345, 210.5),
        ("17", 5002.125, 260),
    ]
    assert outcome.rows[1]["y"] - outcome.rows[0]["y"] == pytest.approx(1116, abs=5)
    assert "switched off with #" in outcome.log


def test_station_numbers_that_start_anew_on_each_line_are_told_apart(tmp_path):
    listed = [(1, 1, 10), (1, 2, 11), (2, 1, 15), (2, 2, 17), (1, 1, 10)]
    text = "".join(
        f"{line},{station},2024-01-13 10:{n}0,{value}\n"
        for n, (line, station, value) in enumerate(listed)
    )
    (tmp_path / "r.csv").write_text(f"line,station,time,reading\n{text}")
    places = "".join(f"{a},{b},{X + 100 * a},{Y + 100 * b},5\n" for a in (1, 2) for b in (1, 2))
    (tmp_path / "p.txt").write_text(f"line,station,x,y,z\n{places}")
    readings = run(
        "import_gravity", FILES=[tmp_path / "r.csv"], POSITIONS=tmp_path / "p.txt", SOURCE_CRS=UTM
    )
    found = by_station(run("reduce_gravity", INPUT=readings.output, TIDE=2))["2-2"]
    assert (found["gravity_mgal"], found["x"], found["y"]) == pytest.approx(
        (7, X + 200, Y + 200), abs=1e-3
    )


def absolute(points, heights, anomaly=0.0):
    return point_layer(
        points,
        station=[f"S{n}" for n in range(len(points))],
        elevation_m=heights,
        reading_mgal=982_200 + anomaly,
    )


@pytest.mark.parametrize("cell", [10, 25])
def test_the_terrain_around_the_tip_of_a_cone_is_the_analytic_one(tmp_path, cell):
    """2πGρ R (1 - cos(slope)), out to a radius R."""
    count = 4000 // cell
    radius = cell * np.hypot(*np.mgrid[-count : count + 1, -count : count + 1])
    corner = cell * (count + 0.5)
    dem = raster_file(
        tmp_path / "cone.tif", 2500 - 0.4 * radius, (X - corner, cell, 0, Y + corner, 0, -cell)
    )
    given = {"INPUT": absolute([(X, Y)], 2500.0), "DEM": dem, "DENSITY": 2.3}
    (row,) = run("reduce_gravity", **given, TERRAIN_RADIUS=3500).rows
    assert row["terrain_term_mgal"] == pytest.approx(
        2 * np.pi * G * 2300 * 3500 * (1 - 1 / np.hypot(1, 0.4)), rel=0.006
    )
    assert row["bouguer_mgal"] == pytest.approx(
        row["simple_bouguer_mgal"] + row["terrain_term_mgal"]
    )
    assert "The DEM is too small" in run("reduce_gravity", **given).log


@needs_field_data
def test_terrain_on_st_helens_is_harmonicas():
    """Harmonica 0.7.0 summed every cell as a prism, as in the benchmark."""
    points = [(558720, 5121390), (565320, 5118990), (562620, 5116290), (562770, 5114940)]
    stations = point_layer(points, "EPSG:26710", station="S", reading_mgal=980_400.0)
    found = run(
        "reduce_gravity", INPUT=stations, DEM=FIELD / "grids/dem-st-helens/SainteHelens.dem"
    ).rows
    assert column(found, "terrain_term_mgal") == pytest.approx(
        [1.4904, 4.4207, 12.0372, 25.1844], rel=0.01
    )


def test_nettleton_finds_the_density_of_hills_under_a_regional_slope():
    random = np.random.default_rng(0)
    local = random.uniform(0, 3000, (150, 2))
    height = 200 + 60 * np.sin(local[:, 0] / 300) * np.cos(local[:, 1] / 400) + 0.03 * local[:, 0]
    anomaly = (
        (2 * np.pi * G * 2250 - 0.3084) * height + 0.004 * local[:, 0] + random.normal(0, 0.03, 150)
    )
    outcome = run("reduce_gravity", INPUT=absolute(local + np.array([X, Y]), height, anomaly))
    assert outcome.outputs["SUGGESTED_DENSITY"] == pytest.approx(2250, abs=15)
    assert (
        run("reduce_gravity", INPUT=absolute(local + np.array([X, Y]), 200.0)).outputs[
            "SUGGESTED_DENSITY"
        ]
        is None
    )


def test_the_change_between_two_surveys_leaves_out_the_subsidence():
    points = [(X + 100 * n, Y) for n in range(3)]
    earlier = run("reduce_gravity", INPUT=absolute(points, 100.0)).output
    sunk, lost = np.array([0, 0.2, 0.1]), np.array([0, -0.08, -0.03])
    later = run(
        "reduce_gravity", INPUT=absolute(points, 100 - sunk, 0.3086 * sunk + lost), EARLIER=earlier
    )
    assert column(later.rows, "change_mgal") == pytest.approx(lost, abs=1e-6)
