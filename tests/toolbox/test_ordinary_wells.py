"""Wells, from files as people save them."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.ordinary import COLLAR, close, copied, sample, stored, written
from support.processing import memory_layer, run

pytestmark = pytest.mark.usefixtures("qgis")
SLANT = "well,md,inclination,azimuth\nW1,0,60,90\nW1,1000,60,90\n"  # half as deep as it is long


def well(*names, **parameters):
    outcome = sample("import_wells", *(f"wells/{name}" for name in names), **parameters)
    (row,) = outcome.rows
    return row, outcome.log


def from_text(folder, text, survey="", collar=COLLAR, **parameters):
    files = {"collar.csv": collar, "a.txt": text, **({"survey.csv": survey} if survey else {})}
    outcome = run("import_wells", FILES=written(folder, files), **parameters)
    (row,) = outcome.rows
    return row, outcome.log


def logs(row):
    return [[log["md_m"], log["temperature_c"]] for log in stored(row)["logs"]]


def las(curves, data):
    return f"~V\nVERS. 2.0:\nWRAP. NO:\n~W\nNULL. -999.25:\nWELL. W1:\n~C\n{curves}\n~A\n{data}\n"


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        ("tool_temperature.las", [[[0, 100, 200], [10, 20, 30]]], "left out: ITEMP"),
        ("other_null.las", [[[0, 200], [10, 30]]], "-999 in TEMP is no temperature"),
        ("unit_with_blank.las", [[[0, 100], [10, 100]]], "1 temperature log"),
        ("units_in_title.csv", [[[0, 304.8], [10, 100]]], '"Depth" is read in feet'),
        ("negative_depth.csv", [[[0, 100, 200], [10, 20, 30]]], "depths are negative"),
        ("log_headings.csv", [[[0, 200], [10, 30]], [[0, 200], [12, 50]]], "2 temperature logs"),
    ],
)
def test_logs(name, expected, said):
    row, log = well("collar.csv", name)
    close(logs(row), expected)
    close([row["md_m"], row["max_temperature_c"]], np.max(expected, axis=(0, 2)))
    assert said in log


@pytest.mark.parametrize(
    "text",
    [
        "Well W1 depth in ft and temperature in deg F\nDepth,Temp\n0,50\n1000,212",
        "Depth in feet; temperature in °F\nDepth;Temp\n0;50\n1000;212",
        "# Units: feet\n# Temperatures (°F)\nwell depth temp\nW1 0 50\nW1 1000 212",
        "well,depth,temp\nW1,0,50\nW1,1000,212\nNote: all depths are in feet. Temperature in F.",
        "Depth unit:,ft\nTemperature unit:,F\nwell,depth,temp\nW1,0,50\nW1,1000,212",
        "well,depth,temp,depth_unit,temp_unit\nW1,0,50,ft,F\nW1,1000,212,ft,F",
        "well,depth,uom,temp,uom\nW1,0,m,10,C\nW1,1000,ft,212,F",
        "well,Depth (ft below ground),Water_Temp_F\nW1,0,50\nW1,1000,212",
        "well,depth,Temp (°F),Temp (°C),Tool temp (°C)\nW1,0 m,50,10,70\nW1,1000 ft,212,100,71",
        "No data = -1\nwell,depth_m,temp_c\nW1,0,10\nW1,100,-1\nW1,304.8,100",
        "well,depth_m,temp_c\nW1,0,10\nW1,-9999,50\nW1,100,-32768\nW1,deep,60\nW1,304.8,100",
        las("DEPT.F :\nTEMP.DEGF :\nT2.DEGF : Cartridge temperature", "0 50 9\n5 1\n1000 212 9"),
        las("TIME.S :\nDEPT.M :\nTEMP.K :", "0 0 283.15\n5 100 9999\n9 304.8 373.15"),
        las("DEPT.M :\nTEMP.DEGC :", "0 10\n-304.8 100"),
    ],
)
def test_one_log_written_in_many_ways(tmp_path, text):
    close(logs(from_text(tmp_path, text)[0]), [[[0, 304.8], [10, 100]]])


def test_a_column_of_units_is_no_second_log(tmp_path):
    text = "well,depth,depth_uom,temp,temp_uom\nW1,0,ft,50,degF\nW1,1000,ft,212,degF"
    row, log = from_text(tmp_path, text)
    close(logs(row), [[[0, 304.8], [10, 100]]])
    assert "is no temperature" not in log


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("well,depth,temp_c\nW1,0,10\nW1,9000,200", "few wells are so deep"),
        ("well,depth,temp_f\nW1,0,50\nW1,900,200", "its temperatures are in °F"),
        ("well,depth_m,temp\nW1,0,55\nW1,900,200", "from 40 to 90 at the surface"),
        ("well,depth_m,temp\nW1,0,283\nW1,900,400", "over 270 at the surface"),
        ("Total depth: 900 ft\nwell,depth,temp_c\nW1,0,5\nW1,900,99", "has a value in ft"),
        ("well,depth_m,temp_c,Temp of tool\nW1,0,5,9\nW1,900,99,9", "not used: Temp of tool"),
    ],
)
def test_a_doubt_is_said(tmp_path, text, said):
    assert said in from_text(tmp_path, text)[1]


def test_unknown_measurements_are_no_markers(tmp_path):
    row, log = from_text(tmp_path, "well,depth,Wärme\nW1,0,5\nW1,900,99")
    assert not stored(row)["intervals"]
    assert "it has depths and Wärme, but no temperature" in log


def test_an_ordinary_log_draws_no_doubt(tmp_path):
    log = from_text(tmp_path, "Log of 1 May, in the rain\nwell,depth,temp\nW1,0,8\nW1,2000,280")[1]
    assert "a.txt" not in log


def test_las_3(tmp_path):
    row, _ = well("v3.las")
    assert (row["name"], logs(row)) == ("W-1", [[[100, 200], [150, 200]]])
    text = (
        "~Version\nVERS. 3.0 :\nWRAP. NO :\nDLM . COMMA :\n~Well\nWELL. W1 :\n"
        "~Core_Definition\nCORT.M : top {F}\n~Core_Data | Core_Definition\n5\n"
        "~Curve\nDEPT.M : {F}\nLITH. : rock {S}\nWHEN. : {hh:mm}\nTEMP.DEGC : {F}\n"
        '~Ascii\n0,"tuff, red",9:00,10\n50,,9:05,\n100,basalt,9:10,20\n'
    )
    row, log = from_text(tmp_path, text)
    assert logs(row) == [[[0, 100], [10, 20]]]
    assert "not read: Core_Data" in log


def test_a_log_against_vertical_depth_gives_the_true_gradient():
    wells = sample(
        "import_wells",
        *(f"wells/{n}" for n in ("slant_collar.csv", "slant_survey.csv", "log_against_tvd.las")),
    )
    (hole,) = run("temperature_gradients", INPUT=wells.output).rows
    assert hole["gradient_c_km"] == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "well,tvd,temp\nW1,100,20\nW1,600,70",
        "well,Depth (m TVD),temp\nW1,100,20\nW1,600,70",
        "well,Elevation (m a.s.l.),temp\nW1,0,20\nW1,-500,70",
        "well,Depth (masl),temp\nW1,0,20\nW1,-500,70",
        "well,TVDSS,temp\nW1,0,20\nW1,500,70",
        "well,md,tvd,temp\nW1,200,100,20\nW1,1200,600,70",
        las("ELEV.M :\nTEMP.DEGC :", "0 20\n-500 70"),
        las("DEPT.M : true vertical depth\nTEMP.DEGC :", "100 20\n600 70"),
        las("TVD.M :\nMD.M :\nTEMP.DEGC :", "100 200 20\n600 1200 70"),
    ],
)
def test_other_kinds_of_depth_go_along_the_hole_and_past_its_survey(tmp_path, text):
    row, log = from_text(tmp_path, text, SLANT)
    close(logs(row), [[[200, 1200], [20, 70]]], 0.01)
    close([row["md_m"], row["tvd_m"]], [1200, 600], 0.01)
    assert "stops at 1,000 m" in log


@pytest.mark.parametrize(
    "text",
    [
        "well,top,bottom,unit,label\nW1,656.168,1312.336,ft,clay",
        "well,top_tvd,bottom_tvd,label\nW1,100,200,clay",
        "well,Top elevation,Bottom elevation,label\nW1,0,-100,clay",
        "well,from,to,label\nW1,-200,-400,clay",
        "well,from,to,label\nW1,200,400,clay\nW1,x,500,tuff\nW1,-999,600,lava",
    ],
)
def test_one_interval_written_in_many_ways(tmp_path, text):
    (interval,) = stored(from_text(tmp_path, text, SLANT)[0])["intervals"]
    close([interval["top_md_m"], interval["bottom_md_m"]], [200, 400], 0.01)


def test_one_bad_interval_or_station_costs_only_itself(tmp_path):
    row, log = well("collar.csv", "upside_down_interval.csv")
    assert [one["label"] for one in stored(row)["intervals"]] == ["gravel", "basalt"]
    assert "line 3: the bottom lies above the top" in log
    row, log = from_text(tmp_path, SLANT + "W1,500,-999,90\nW1,700,60,east\n")
    assert row["tvd_m"] == pytest.approx(500)
    assert "a.txt, line 4" in log and "a.txt, line 5" in log


def test_a_survey_that_stops_short_goes_on_to_the_total_depth():
    row, log = well("short_survey_collar.csv", "short_survey.csv")
    close([row["md_m"], row["tvd_m"]], [400, 346.41], 0.01)
    assert "stops at 200 m" in log


def test_an_interval_below_the_bottom_does_not_lengthen_the_well():
    row, log = well("deep_interval_collar.csv", "deep_interval.csv")
    assert (row["md_m"], len(stored(row)["intervals"])) == (500, 1)
    assert "below its total depth of 500 m" in log


def test_a_surveys_own_positions_show_that_it_is_in_feet():
    row, log = well("feet_unstated.csv")
    close([row["md_m"], row["tvd_m"]], [1219.2, 498.8], 0.05)
    assert "they are feet" in log


def test_headings_of_collars():
    row, _ = well("collar_headings.csv", SOURCE_CRS="EPSG:32611")
    close([row["x"], row["y"], row["elevation_m"]], [330_000, 4_400_000, 1250])


@pytest.mark.parametrize("parameter", ["INPUT", "FILES"])
def test_a_layers_vertical_system_gives_the_unit_of_its_heights(tmp_path, parameter):
    path = copied("wells/feet_in_crs.gpkg", tmp_path)
    (row,) = run("import_wells", **{parameter: [path] if parameter == "FILES" else path}).rows
    close([row["elevation_m"], row["md_m"]], [1219.2, 304.8], 0.01)


def test_heights_on_a_map_in_feet_are_doubted():
    path = "LineStringZ(2600000 14900000 4000, 2600000 14900000 3000)"
    outcome = run(
        "import_wells", INPUT=memory_layer("LineStringZ", "EPSG:3423", [(path, {"name": "W"})])
    )
    assert "its x and y are in feet" in outcome.log


def test_x_and_y_in_feet_are_converted_once(tmp_path):
    def placed(heading):
        files = written(tmp_path, {"c.csv": f"well,{heading}\nW,2600000,14900000\n"})
        (row,) = run("import_wells", FILES=files, SOURCE_CRS="EPSG:3423").rows
        return row["x"], row["y"]

    close(placed("x (ft),y (ft)"), placed("x,y"))


def test_a_tool_that_logged_only_itself_is_refused(tmp_path):
    files = written(tmp_path, {"a.las": las("DEPT.M :\nITEMP.DEGC :", "0 60")})
    with pytest.raises(QgsProcessingException, match="ITEMP is not the temperature of the hole"):
        run("import_wells", FILES=files)


def test_a_table_with_no_headings_is_read_by_the_words_of_its_name(tmp_path):
    files = {"path_58_32_X_Y_TVD_MD.txt": "500000 7000000 0 0\n500300 7000000 400 500\n"}
    outcome = run("import_wells", FILES=written(tmp_path, files), SOURCE_CRS="EPSG:32627")
    (row,) = outcome.rows
    assert (row["name"], row["md_m"], row["tvd_m"]) == ("58-32", 500, 400)
    assert "by its name they are X, Y, TVD, MD" in outcome.log


def test_a_name_that_a_spreadsheet_made_a_date_still_finds_its_log(tmp_path):
    log = "well,depth_m,temperature_c\n9-1,0,10\n9-1,100,20\n"
    row, said = from_text(tmp_path, log, collar=COLLAR.replace("W1", "1-Sep"))
    assert logs(row) == [[[0, 100], [10, 20]]]
    assert "a name that a spreadsheet made a date" in said


def test_a_log_keeps_the_hours_that_its_heading_gives(tmp_path):
    row, _ = from_text(tmp_path, "well,depth_m,temperature after 12 h\nW1,0,10\nW1,100,20\n")
    assert "12 h" in stored(row)["logs"][0]["name"]
