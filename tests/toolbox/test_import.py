"""Import soundings and Predict soundings, through real QGIS."""

import json
import shutil

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.geophysics.mapping.grid import Grid
from geothermal_explorer.algorithms.gis import rasters
from geothermal_explorer.algorithms.gis.frames import to_wkt, wgs84
from support import samples
from support.data import DATA, FIELD, SURVEY, column, needs_field_data, table
from support.processing import memory_layer, named, opened, run

pytestmark = pytest.mark.usefixtures("qgis")
BARE = "station,ab2,rho_a\n" + "".join(
    f"{name},{ab2},50\n" for name in ("Ves-1", "VES 10", "ves2") for ab2 in (1, 10, 100)
)


def imported(folder, files, **parameters):
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return run("import_soundings", FILES=[folder], **parameters)


def test_a_survey_lands_in_utm_with_its_fields_style_and_record(survey):
    layer, stations = opened(survey["stations"]), named(survey["stations"])
    assert layer.crs().authid() == "EPSG:32627"
    assert len({row["station_id"] for row in stations.values()}) == 81
    first, partner = stations["T01"], stations["M01"]
    assert [first[key] for key in ("method", "x", "y", "elevation_m", "n_data")] == [
        "TEM",
        477570,
        7095529,
        207.3,
        40,
    ]
    assert np.hypot(first["x"] - partner["x"], first["y"] - partner["y"]) < 100
    assert partner["source"].endswith("M01.edi")
    assert json.loads(partner["data"])["format"] == 1
    assert [category.value() for category in layer.renderer().categories()] == ["TEM", "MT", "VES"]
    assert layer.labelsEnabled()
    assert layer.editorWidgetSetup(layer.fields().lookupField("data")).type() == "Hidden"
    assert [c.name for c in layer.attributeTableConfig().columns() if c.hidden and c.name] == [
        "data"
    ]
    record = json.loads(layer.customProperty("geothermal_explorer/record"))
    assert (record["algorithm"], record["parameters"]["SOURCE_CRS"]) == (
        "geothermal:import_soundings",
        "EPSG:32627",
    )


def test_a_mixed_folder_with_a_broken_file_and_side_files(tmp_path):
    files = {**samples.ALL, "broken.edi": samples.edi(ZYXR=[1, 2]), "notes.txt": "Windy day."}
    outcome = imported(tmp_path, files, SOURCE_CRS="EPSG:32627")
    assert len(outcome.rows) == 15
    assert "broken.edi, line 24: ZYXR has 2 values where 4 are expected" in outcome.log
    assert "1 left out in all" in outcome.log
    assert "Passed over, as they hold no soundings: notes.txt" in outcome.log
    assert named(outcome.output)["First"]["geometry"] is None


def test_nothing_usable_fails_with_the_cause(tmp_path):
    with pytest.raises(
        QgsProcessingException, match=r"bad\.edi, line 1: it starts like no known format"
    ):
        imported(tmp_path, {"bad.edi": "hello"})
    with pytest.raises(QgsProcessingException, match="cannot be opened"):
        run("import_soundings", FILES=[tmp_path / "absent.csv"])


def test_a_shapefile_is_refused_before_it_is_written(tmp_path):
    with pytest.raises(QgsProcessingException, match="GeoPackage"):
        imported(tmp_path, {"a.edi": samples.edi()}, OUTPUT=tmp_path / "a.shp")
    assert not (tmp_path / "a.shp").exists()


@pytest.mark.parametrize(
    ("head", "target", "expected"),
    [
        ("LAT=-0:54:00\nLONG=36.3", None, "EPSG:32737"),
        ("LAT=64\nLONG=-21", "EPSG:3057", "EPSG:3057"),
    ],
)
def test_the_zone_follows_the_survey_unless_a_grid_is_asked_for(tmp_path, head, target, expected):
    assert (
        imported(tmp_path, {"a.edi": samples.edi(head)}, TARGET_CRS=target).output.crs().authid()
        == expected
    )


@pytest.mark.parametrize("target", ["EPSG:4326", "EPSG:3857", "EPSG:2277"])
def test_a_target_that_is_not_in_true_metres_is_refused(tmp_path, target):
    with pytest.raises(QgsProcessingException, match="true metres"):
        imported(tmp_path, {"a.edi": samples.edi()}, TARGET_CRS=target)


def test_x_and_y_with_no_system_are_never_guessed_in_silence(tmp_path):
    alone = imported(tmp_path, {"ves.csv": samples.VES})
    assert [row["geometry"] for row in alone.rows] == [None] * 2
    assert "Set SOURCE_CRS" in alone.log
    beside_edi = imported(tmp_path, {"a.edi": samples.edi()})
    assert named(beside_edi.output)["Ölfus"]["x"] == 481000
    assert "They are read as WGS 84 / UTM zone 27N" in beside_edi.log


@pytest.mark.parametrize("with_rasterio", [True, False])
def test_a_dem_in_degrees_fills_only_missing_elevations(tmp_path, monkeypatch, with_rasterio):
    monkeypatch.setattr(rasters, "has_rasterio", lambda: with_rasterio)
    grid = Grid(-22, 65, 0.1, 0.1, 20, 10)
    rasters.write_raster(
        tmp_path / "dem.tif",
        grid,
        [("", 1000 * (grid.centres()[:, 1].reshape(20, 10) - 63))],
        to_wkt(wgs84()),
        "m",
        {},
    )
    files = {
        "a.edi": samples.edi(),
        "b.edi": samples.edi("LAT=64.123\nLONG=-21.5", name="B"),
        "c.edi": samples.edi("LAT=64\nLONG=-20.9", name="C"),
    }
    outcome = imported(tmp_path, files, DEM=tmp_path / "dem.tif")
    assert [row["elevation_m"] for row in outcome.rows] == [
        350,
        pytest.approx(1123, abs=0.01),
        None,
    ]
    assert "No elevation for C" in outcome.log


def test_positions_from_a_table_by_station_or_file_name_in_any_case(tmp_path):
    positions = tmp_path / "where.txt"
    positions.write_text(
        "Name\tEasting\tNorthing\tZ\nVES-1\t480000\t7100000\t10\nves "
        "010\t480100\t7100000\t20\nSHEET\t480200\t7100000\t30\n"
    )
    outcome = imported(
        tmp_path,
        {"all.csv": BARE, "sheet.dat": samples.IPI2WIN.replace(" 2 0", " 1 0")},
        POSITIONS=positions,
        SOURCE_CRS="EPSG:32627",
    )
    found = {name: (row["x"], row["elevation_m"]) for name, row in named(outcome.output).items()}
    assert found == {
        "Ves-1": (480000, 10),
        "VES 10": (480100, 20),
        "ves2": (None, None),
        "First": (480200, 30),
    }
    assert "No position for ves2" in outcome.log


def test_positions_from_a_layer_of_loop_outlines(tmp_path):
    outline = (
        "Polygon((480000 7100000, 480100 7100000, 480100 7100100, 480000 7100100, 480000 7100000))"
    )
    loops = memory_layer("Polygon", "EPSG:32627", [(outline, {"Station": "VES2", "Elev": 77.5})])
    found = named(imported(tmp_path, {"all.csv": BARE}, POSITIONS=loops).output)["ves2"]
    assert (found["x"], found["y"], found["elevation_m"]) == pytest.approx(
        (480050, 7100050, 77.5), abs=0.01
    )


def test_positions_along_a_line_allow_for_meridian_convergence(tmp_path):
    files = {
        "all.csv": BARE.replace("Ves-1", "ves1").replace("VES 10", "ves10"),
        "z.avg": samples.ZONGE,
    }
    outcome = imported(
        tmp_path, files, LINE_START="-23.5,64 [EPSG:4326]", LINE_AZIMUTH=0, STATION_SPACING=1000
    )
    found = named(outcome.output)
    east, north = (found["300"][axis] - found["100"][axis] for axis in "xy")
    assert np.hypot(east, north) == pytest.approx(200, abs=0.01)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(
        2.5 * np.sin(np.radians(64)), abs=0.01
    )
    assert found["ves1"]["y"] < found["ves2"]["y"] < found["ves10"]["y"]


def test_warnings_of_swapped_zero_and_stray_positions(tmp_path):
    heads = [
        "64\nLONG=-21",
        "64.01\nLONG=-21",
        "64\nLONG=-21.02",
        "64.02\nLONG=-21",
        "64.02\nLONG=-21.01",
        "-21\nLONG=64",
        "0\nLONG=0",
        "65\nLONG=-21",
    ]
    log = imported(
        tmp_path,
        {f"{n}.edi": samples.edi(f"LAT={head}", name=f"S{n}") for n, head in enumerate(heads)},
    ).log
    assert "S5 is far from all the others. Its coordinates look swapped." in log
    assert "6.edi: a position of 0, 0 is taken as unknown" in log
    assert "S7 is far from all the others. Check its position." in log
    swapped = samples.VES.replace("x,y", "y,x")
    assert (
        "x and y look swapped"
        in imported(tmp_path, {"v.csv": swapped}, SOURCE_CRS="EPSG:32627").log
    )


@pytest.mark.parametrize(("driver", "suffix"), [("XLSX", "xlsx"), ("ODS", "ods")])
def test_a_workbook_with_a_sheet_a_sounding(tmp_path, driver, suffix):
    book = ogr.GetDriverByName(driver).CreateDataSource(str(tmp_path / f"book.{suffix}"))
    for name, rows in {
        "Norður": [["Elevation", "120"], ["AB/2", "rho"], ["10", "078.7"]],
        "Notes": [["Wet", "day"]],
        "B": [["AB/2", "rho"], ["5", "9,5"]],
    }.items():
        sheet = book.CreateLayer(name)
        for title in ("Form", "of 2024"):
            sheet.CreateField(ogr.FieldDefn(title))
        for cells in rows:
            row = ogr.Feature(sheet.GetLayerDefn())
            for index, cell in enumerate(cells):
                row.SetField(index, cell)
            sheet.CreateFeature(row)
    del sheet, book
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04 cut short")
    outcome = run("import_soundings", FILES=[tmp_path])
    assert [
        (r["name"], r["elevation_m"], json.loads(r["data"])["rho_a_ohmm"]) for r in outcome.rows
    ] == [("Norður", 120, [78.7]), ("B", None, [9.5])]
    assert "cut.xlsx: the workbook cannot be opened" in outcome.log


@pytest.mark.parametrize(("name", "value"), [("tem", "voltage"), ("ves", "rho_a"), ("mt", "rho_a")])
def test_predictions_at_the_stations_own_set_ups_match_the_reference(tmp_path, name, value):
    (tmp_path / "s.csv").write_text(
        (DATA / f"{name}.csv").read_text().replace("earth,", "station,")
    )
    stations = run("import_soundings", FILES=[tmp_path]).output
    rows = run("predict_soundings", INPUT=stations, RESISTIVITIES="1, 50", THICKNESSES="150").rows
    assert len(rows) == len(table(DATA / f"{name}.csv"))
    own = [row for row in rows if row["station"] == "conductive_surface"]
    expected = column(
        [row for row in table(DATA / f"{name}.csv") if row["earth"] == "conductive_surface"], value
    )
    np.testing.assert_allclose(np.sort(column(own, "observed")), np.sort(expected), rtol=1e-8)
    np.testing.assert_allclose(column(own, "predicted"), column(own, "observed"), rtol=1e-3)
    assert set(np.isfinite(column(own, "phase_observed"))) == {name == "mt"}
    np.testing.assert_allclose(
        column(own, "phase_predicted"), column(own, "phase_observed"), rtol=1e-6
    )


def test_predictions_keep_masked_data_and_refuse_a_bad_earth(survey):
    rows = run("predict_soundings", INPUT=survey["stations"], RESISTIVITIES=100).rows
    assert len(rows) == 49 * 40 + 32 * 44
    assert 0 < sum(not row["used"] for row in rows) < 100
    with pytest.raises(QgsProcessingException, match="2 resistivities need 1 thicknesses"):
        run("predict_soundings", INPUT=survey["stations"], RESISTIVITIES="100,10")
    with pytest.raises(QgsProcessingException, match='"ten" in RESISTIVITIES is not a number'):
        run("predict_soundings", INPUT=survey["stations"], RESISTIVITIES="ten")


def test_paths_with_blanks_and_icelandic_letters(tmp_path):
    folder = tmp_path / "Þeistareykir 2024"
    folder.mkdir()
    shutil.copy(SURVEY / "edi" / "M01.edi", folder / "stöð 1.edi")
    assert len(run("import_soundings", FILES=[folder], OUTPUT=folder / "mælingar.gpkg").rows) == 1


@needs_field_data
def test_every_real_sounding_file_imports_and_inverts():
    folders = [FIELD / name for name in ("mt/edi-dialects", "mt/other-formats", "tem", "ves")]
    outcome = run("import_soundings", FILES=folders)
    assert "left out" not in outcome.log
    side = ("02_smooth_models", "coordinates", "TEM2017", ".mde", ".xyz")
    files = {
        str(path)
        for folder in folders
        for path in folder.rglob("*.*")
        if not any(word in str(path) for word in side)
    }
    assert {row["source"] for row in outcome.rows} == files
    assert "locations_1.csv, line 14: the typed resistivity, 452.79 Ωm, contradicts" in outcome.log
    copies = [row["data"] for row in outcome.rows if row["name"] == "SE3"]
    assert (len(copies), len(set(copies))) == (3, 1)
    models = run("invert_soundings", INPUT=outcome.output, PAIR_DISTANCE=0).rows
    assert len(models) == len(outcome.rows)
    assert all(row["model"] and row["rms"] > 0 for row in models)


def test_the_output_may_not_replace_the_table_of_positions(tmp_path):
    edi = [SURVEY / "edi/M01.edi"]
    positions = run("import_soundings", FILES=edi, OUTPUT=tmp_path / "positions.gpkg").output
    with pytest.raises(QgsProcessingException, match="is an input of this run"):
        run("import_soundings", FILES=edi, POSITIONS=positions, OUTPUT=positions)
