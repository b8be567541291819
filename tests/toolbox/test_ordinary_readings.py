"""Soundings, profiles, magnetics, springs and earthquakes, from files as people save them."""

import csv

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support import samples
from support.data import column
from support.ordinary import ORDINARY, close, sample, stored, written
from support.processing import Raster, point_layer, run

pytestmark = pytest.mark.usefixtures("qgis")


def curves(outcome):
    return [stored(row)["rho_a_ohmm"] for row in outcome.rows]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("wide_not_stations", [[117.8, 155.5, 313.4]]),
        ("wide_roman", [[100, 110, 120], [200, 210, 220], [300, 310, 320]]),
        ("wide_with_k", [[100, 110, 120], [200, 210, 220]]),
        ("unit_column_first_word", [[1.06, 1.56, 3.13]]),
        ("name_case", [[102, 103, 105, 110, 120, 130]]),
    ],
)
def test_ves_tables(name, expected):
    outcome = sample("import_soundings", f"ves/{name}.csv")
    np.testing.assert_allclose(curves(outcome), expected, rtol=0.004)
    assert "no units" not in outcome.log


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AB/2,MN/2,I,II,III\n2,0.5,1,2,3\n5,0.5,4,5,6", [[1, 4], [2, 5], [3, 6]]),
        ("AB/2,MN/2,Rho 1,Rho 2,Mean\n2,0.5,99,101,100\n5,0.5,49,51,50", [[100, 50]]),
        (
            "AB/2,MN/2,R1,R2\n2,0.5,99,201\n5,0.5,98,202\n9,0.5,97,203",
            [[99, 98, 97], [201, 202, 203]],
        ),
        ("AB/2,rho_a\n2,100\n5,9999\n9,-999\n20,120", [[100, None, None, 120]]),
        ("AB/2,rho_a\n2,8000\n5,9999\n9,11000", [[8000, 9999, 11_000]]),
        ("Resistivity in ohm ft\nAB/2,rho_a\n2,100\n5,1000", [[30.48, 304.8]]),
        ("station,ab2,rho_a\nA,1,5\nA,2,6\na,1,7\na,2,8", [[5, 6], [7, 8]]),
    ],
)
def test_other_ves_tables(tmp_path, text, expected):
    close(curves(run("import_soundings", FILES=written(tmp_path, {"v.csv": text}))), expected)


def test_columns_of_resistance_are_not_soundings(tmp_path):
    files = written(
        tmp_path, {"v.csv": "AB/2,MN/2,R1,R2\n2,0.5,10.1,9.9\n5,0.5,2.1,1.9\n10,0.5,1,1"}
    )
    with pytest.raises(QgsProcessingException, match="as a resistance does"):
        run("import_soundings", FILES=files)


def test_a_voltages_unit_beside_it_says_what_to_divide_by(tmp_path):
    text = "time,time_unit,voltage,unit,current,rx_area,loop_side\n1,ms,40,mV,2,100,50\n"
    (row,) = run("import_soundings", FILES=written(tmp_path, {"t.csv": text})).rows
    (channel,) = stored(row)["channels"]
    close(channel["time_s"] + channel["voltage"], [1e-3, 2e-4], 1e-12)


def test_a_waveform_shows_that_the_rate_counts_pulses():
    (channel,) = stored(sample("import_soundings", "tem/stem_pulse_rate.usf").rows[0])["channels"]
    assert (len(channel["time_s"]), channel["waveform"]["frequency_hz"]) == (5, 100)


def test_a_comment_in_an_edi_needs_no_mark():
    assert sample("import_soundings", "mt/bare_comment.edi").rows[0]["n_data"] == 3


def test_a_name_stays_text_in_a_csv_and_comes_back(tmp_path):
    sample("import_soundings", "names/formula.csv", OUTPUT=tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines())
    assert row["name"] == "'=1+1"
    assert run("invert_soundings", INPUT=tmp_path / "out.csv").rows[0]["name"] == "=1+1"


def profile(outcome):
    (row,) = outcome.rows
    return stored(row)


@pytest.mark.parametrize("name", ["comment", "geometric_factor_line", "first_electrode"])
def test_res2dinv_headers(name):
    line = profile(sample("import_dc_profiles", f"dc/{name}.dat"))
    close(line["rho_a_ohmm"], [100] * 4)
    close(line["electrodes_m"], np.add.outer([0, 10, 20, 30], [0, 30, 10, 20]))
    if name == "first_electrode":
        close(np.interp([0, 10, 60], *np.transpose(line["ground"])), [100] * 3)


def test_heights_from_another_origin_meet_the_first_electrode():
    close(
        profile(sample("import_dc_profiles", "dc/other_origin.dat"))["ground"],
        [[0, 100], [30, 110], [60, 100]],
    )


def test_comments_anywhere_in_a_res2dinv_file(tmp_path):
    plain = (ORDINARY / "dc/other_origin.dat").read_text()
    noted = "; first\n" + plain.replace("\n4\n", "\n// count\n4 ; readings\n").replace(
        "\n3\n", "\n3\n;top\n"
    )
    first, second = (
        run("import_dc_profiles", FILES=written(tmp_path, {"a.dat": text}))
        for text in (plain, noted)
    )
    assert profile(first) == profile(second)


@pytest.mark.parametrize("sign", ["", "-"])
def test_dipole_resistances_with_their_sign_or_without(tmp_path, sign):
    ohms = [f"{sign}{100 / (np.pi * 2 * n * (n + 1) * (n + 2)):.6f}" for n in (1, 2)]
    general = (
        "t\n2\n11\n3\nType of measurement\n1\n2\n1\n0\n4 0 0 2 0 4 0 6 0 {}\n4 0 0 2 0 6 0 8 0 {}\n"
    )
    bert = "5\n# x z\n0 0\n2 0\n4 0\n6 0\n8 0\n2\n# a b m n r\n1 2 3 4 {}\n1 2 4 5 {}\n"
    for text in (general, bert):
        outcome = run("import_dc_profiles", FILES=written(tmp_path, {"a.dat": text.format(*ohms)}))
        close(profile(outcome)["rho_a_ohmm"], [100, 100], 0.01)
        assert ("have no sign" in outcome.log) == (not sign)


def test_gem_dumps():
    row = sample("import_magnetics", "magnetics/gem_xy_degrees.txt", TARGET_CRS="EPSG:32633").rows[
        0
    ]
    close([row["x"], row["y"]], [537_657, 5_260_851], 2)  # 15.5° E, 47.5° N
    base = sample("import_magnetics", "magnetics/gem_base_no_heading.txt").rows
    assert (len(base), base[0]["role"], base[0]["time"]) == (3, "base", "2020-07-09T12:00:00")
    close(column(base, "total_field_nt"), [48_400.1, 48_401.2, 48_402.3])
    lettered = sample("import_magnetics", "magnetics/gem_line_station_letter.txt").rows
    close(column(lettered, "total_field_nt"), [55_001.1, 55_002.1, 55_003.1])
    close(column(lettered, "y"), [10, 20, 30])


def test_the_igrf_serves_in_its_last_year():
    readings = sample("import_magnetics", "magnetics/igrf_2030.csv").output
    assert run("reduce_magnetics", INPUT=readings).rows[0]["igrf_nt"] == pytest.approx(
        23_362, abs=0.5
    )


@pytest.mark.parametrize(
    ("algorithm", "heading", "value", "field"),
    [
        ("import_magnetics", "total_field_nt", 52_000, "total_field_nt"),
        ("import_gravity", "reading_mgal", 3000, "reading_mgal"),
        ("reduce_self_potential", "sp_mv", 20, "sp_mv"),
        ("earthquake_statistics", "depth_m", 2000, "depth_m"),
        ("import_observations", "temperature_c", 50, "temperature_c"),
    ],
)
@pytest.mark.parametrize("cell", ["lost", "-999", "-32768", "1e32"])
def test_a_bad_cell_or_a_dummy_costs_one_value(tmp_path, algorithm, heading, value, field, cell):
    cells = [value, cell, value + 1, value + 2]
    rows = "".join(f"S{n},-21.00{n},64,2024-05-01 0{n}:00,{c}\n" for n, c in enumerate(cells))
    outcome = run(
        algorithm, FILES=written(tmp_path, {"a.csv": f"name,lon,lat,time,{heading}\n{rows}"})
    )
    values = column([row for row in outcome.rows if row["geometry"]], field)
    close(values[np.isfinite(values)], [value, value + 1, value + 2])
    assert "a.csv, line 3" in outcome.log


def test_a_layers_dummies_are_not_gridded(tmp_path):
    points = np.mgrid[500_000:500_500:100, 7_100_000:7_100_500:100].reshape(2, -1).T
    layer = point_layer(points, anomaly_nt=np.where(np.arange(25) == 12, -9999.0, 5.0))
    outcome = run("grid_points", INPUT=layer, OUTPUT=tmp_path / "g.tif")

    assert Raster(outcome.output).at(*points[12]) == pytest.approx(5)
    assert "-9999 in anomaly_nt is taken as no value" in outcome.log


def test_the_temperature_of_a_spring(tmp_path):
    assert sample("import_observations", "springs/water_temp.csv").rows[0]["temperature_c"] == 85
    outcome = sample("import_observations", "springs/dummy.csv")
    assert (outcome.rows[1]["temperature_c"], outcome.rows[1]["grade"]) == (None, None)
    assert "line 3: 9999" in outcome.log
    files = written(tmp_path, {"s.csv": "name,lon,lat,Wärme\nA,-21,64,50\n"})
    assert (
        "no heading is known as the temperature. It has Wärme"
        in run("import_observations", FILES=files).log
    )


def test_catalogues():
    def rows(name):
        return sample("earthquake_statistics", f"quakes/{name}").rows

    assert [row["name"] for row in rows("ids_end_in_quakeml.xml")] == ["ab101", "ab102"]
    close(column(rows("dep_heading.csv"), "depth_m"), [3500, 5000])
    first = rows("simul_list.txt")[0]
    close([first[key] for key in ("latitude", "longitude", "depth_m")], [40.5, -118.25, 1250])
    assert first["time"] == "2020-01-05T08:10:12.500"


def test_blasts_and_deleted_events_are_named_and_not_counted(tmp_path):
    outcome = sample("earthquake_statistics", "quakes/not_earthquakes.xml")
    assert ([row["name"] for row in outcome.rows], outcome.outputs["COUNT"]) == (["1"], 1)
    assert '"quarry blast" left out, as no earthquake: 2' in outcome.log
    assert '"not existing" left out, as no earthquake: 3' in outcome.log
    text = "id,lat,lon,depth_km,mag,type,status\n" + "".join(
        f"{name},64,-21,3,1,{rest}\n"
        for name, rest in zip(
            "abcd", ["earthquake,reviewed", "explosion,", "VT,", "earthquake,deleted"]
        )
    )
    for algorithm in ("earthquake_statistics", "import_observations"):
        outcome = run(algorithm, FILES=written(tmp_path, {"q.csv": text}))
        assert [row["name"] or row["id"] for row in outcome.rows] == ["a", "c"]


def test_few_events_give_an_error_of_the_order_of_b():
    outputs = sample("earthquake_statistics", "quakes/b_from_two.csv").outputs
    assert outputs["B_ERROR"] == pytest.approx(outputs["B_VALUE"] / np.sqrt(2))


def test_columns_that_are_not_used_are_named(tmp_path):
    text = samples.VES.replace("rho_a\n", "rho_a,Elev. of pit,Crew\n").replace("5\n", "5,9,us\n")
    log = run(
        "import_soundings", FILES=written(tmp_path, {"v.csv": text}), SOURCE_CRS="EPSG:32627"
    ).log
    assert "not used: Elev. of pit" in log and "passed over: Crew" in log


@pytest.mark.parametrize("algorithm", ["earthquake_statistics", "import_observations"])
def test_a_catalogues_dummies_are_no_depths_and_do_not_set_their_unit(tmp_path, algorithm):
    cells = ["5,1.2", "6,-9", "-999,1", "-99,1"]
    text = "".join(f"\n{n},64.{n},-21,{own}" for n, own in enumerate(cells))
    outcome = run(algorithm, FILES=written(tmp_path, {"quakes.csv": f"id,lat,lon,depth,mag{text}"}))
    close(column(outcome.rows, "depth_m"), [5000, 6000, None, None])
    assert "a depth of -99,000 m is taken as no value (1 event)" in outcome.log
    if algorithm == "earthquake_statistics":
        close(column(outcome.rows, "magnitude"), [1.2, None, 1, 1])
        assert "a magnitude of -9 is taken as no value" in outcome.log


def test_a_dummy_is_no_direction_of_dip(tmp_path):
    text = "id,lon,lat,dip,dip_direction\nF,-21,64,60,-999\nF,-21.1,64.1,60,-999\n"
    outcome = run("import_structures", FILES=written(tmp_path, {"faults.csv": text}))
    assert (outcome.rows[0]["dip_deg"], outcome.rows[0]["dip_azimuth_deg"]) == (60, None)
    assert '"-999" is not a dip of up to 90° or a direction' in outcome.log


def test_xml_that_gdal_reads_may_define_no_entities_either(tmp_path):
    text = '<gpx version="1.1"><wpt lat="64" lon="-21"><name>{}</name></wpt></gpx>'
    files = {
        "a.gpx": text.format("A"),
        "b.gpx": '<!DOCTYPE gpx [\n<!ENTITY b "B">]>' + text.format("&b;"),
    }
    outcome = run("import_observations", FILES=written(tmp_path, files))
    assert [row["name"] for row in outcome.rows] == ["A"]
    assert "b.gpx, line 2: it defines entities" in outcome.log


@pytest.mark.parametrize(
    ("heading", "kind"), [("SoilTemp", "point"), ("Groundwater temp", "spring"), ("T", "spring")]
)
def test_a_survey_of_the_soils_temperature_makes_no_springs(tmp_path, heading, kind):
    files = written(tmp_path, {"a.csv": f"name,lon,lat,{heading}\nA,-21,64,60\n"})
    (row,) = run("import_observations", FILES=files).rows
    assert (row["kind"], row["temperature_c"]) == (kind, 60)
