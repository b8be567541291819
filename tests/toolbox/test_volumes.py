"""3D models in, through maps, sections, caps and targets, and out again."""

import json
import re
import shutil

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsMeshLayer, QgsProcessingException, QgsRasterLayer

from geothermal_explorer.algorithms.figures import annotations, section_drawing
from geothermal_explorer.algorithms.gis.frames import transform, wgs84
from support import models_3d as m
from support.data import FIELD, column, needs_field_data, table
from support.pdf import pages_of
from support.processing import Raster, memory_layer, named, point_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")

CRS = "EPSG:32627"
CORE = tuple(axis[:-2, 2:-2, 2:-2] for axis in m.cells())
AT_ORIGIN = f"{m.ORIGIN[0]},{m.ORIGIN[1]} [{CRS}]"


def imported(folder, **values):
    return run("import_volume", FILES=[folder], OUTPUT=folder.with_suffix(".tif"), **values)


def assert_is_the_model(path, azimuth_deg=0, rtol=1e-4):
    x, y, z = CORE
    truth = m.resistivity(x, y, z).ravel()
    found = m.values_at(path, *m.on_map(x, y, azimuth_deg), z)
    # Between the cells on either side of the step in the ground, a turned grid may blend.
    judged = np.ravel((np.abs(x) > 500) | (z < 100) | (azimuth_deg == 0))
    np.testing.assert_allclose(found[judged], np.where(truth < 1e6, truth, np.nan)[judged], rtol)
    assert np.isnan(m.values_at(path, *m.on_map(3200, 0, azimuth_deg), -50))
    assert np.isnan(m.values_at(path, *m.ORIGIN, -1300))


@pytest.fixture(scope="module")
def volume(qgis, tmp_path_factory):
    return imported(m.write_modem(tmp_path_factory.mktemp("volume") / "modem")).output


@pytest.fixture(scope="module")
def heat(qgis, tmp_path_factory):
    """Temperature of 10 °C at 200 m a.s.l., and 200 °C/km; in another coordinate system."""
    folder = tmp_path_factory.mktemp("heat") / "heat"
    m.write_table(folder, "x,y,z,Temperature (°C)", change=lambda z, _: (z, 50 - 0.2 * z))
    return imported(folder, SOURCE_CRS=CRS, TARGET_CRS="EPSG:3057").output


def test_modem_keeps_every_cell_and_says_what_is_blank(volume):
    assert_is_the_model(volume)
    dataset = gdal.Open(volume)
    bands = (dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount))
    levels = [float(band.GetMetadataItem("ELEVATION_MASL")) for band in bands]
    assert levels == m.middles(m.ELEVATION)[:-2].tolist()
    assert json.loads(dataset.GetMetadataItem("GEOTHERMAL_VOLUME"))["format"] == 1
    assert QgsRasterLayer(volume).renderer().type() == "singlebandpseudocolor"


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ({"azimuth_deg": 40}, "north along 40° of the grid"),
        ({"azimuth_deg": 40, "stated_deg": 40}, "north along 40° of the grid"),
        ({"azimuth_deg": 40, "stated_deg": 0}, "a turn of (39|40)"),
        ({"origin_off_m": 5000}, r"is not used: it puts them [45],\d+ m off"),
    ],
)
def test_modem_is_placed_where_its_sites_say(tmp_path, written, said):
    outcome = imported(m.write_modem(tmp_path / "m", **written))
    assert_is_the_model(outcome.output, written.get("azimuth_deg", 0), 0.02)
    assert re.search(said, outcome.log)
    assert "Its 6 sites then fall" in outcome.log


def test_a_model_that_cannot_be_placed_is_refused_with_what_is_missing(tmp_path):
    folder = m.write_modem(tmp_path / "ws", has_origin=False)
    (folder / "data.dat").unlink()
    with pytest.raises(QgsProcessingException, match="Give its data file too, or set MODEL_ORIGIN"):
        imported(folder)
    assert_is_the_model(imported(folder, MODEL_ORIGIN=AT_ORIGIN, ZERO_ELEVATION=200).output)
    with pytest.raises(QgsProcessingException, match="Set SOURCE_CRS"):
        imported(m.write_ubc(tmp_path / "ubc"))
    (tmp_path / "ubc/mesh.txt").unlink()
    with pytest.raises(QgsProcessingException, match="needs its mesh"):
        imported(tmp_path / "ubc")


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda text: text[: len(text) // 2], "values for 2,352 cells"),
        (lambda text: text.replace("\n-5000 ", "\nx5000 "), r'line 202: "x5000" is not a number'),
    ],
)
def test_a_damaged_model_is_refused_with_the_cause(tmp_path, spoil, said):
    path = m.write_modem(tmp_path / "m") / "model.rho"
    path.write_text(spoil(path.read_text()))
    with pytest.raises(QgsProcessingException, match=said):
        imported(path.parent)


def test_ubc(tmp_path):
    outcome = imported(m.write_ubc(tmp_path / "ubc"), SOURCE_CRS=CRS)
    assert_is_the_model(outcome.output)
    assert "40 of air, 1,392 of padding" in outcome.log


@pytest.mark.parametrize(
    ("heading", "azimuth", "change"),
    [
        ("", 0, lambda z, v: (z, v)),
        ("Easting,Northing,Depth (km),log10 Res", 0, lambda z, v: (-z / 1000, np.log10(v))),
        ("/ X,Y,Elev_ft,Conductivity (S/m)", 25, lambda z, v: (z / 0.3048, 1 / v)),
    ],
)
def test_tables(tmp_path, heading, azimuth, change):
    outcome = imported(m.write_table(tmp_path / "t", heading, azimuth, change), SOURCE_CRS=CRS)
    assert_is_the_model(outcome.output, azimuth, 0.02 if azimuth else 1e-4)
    assert ("taken as resistivity" in outcome.log) == (not heading)


def test_netcdf(tmp_path):
    outcome = run(
        "import_volume", FILES=[m.write_netcdf(tmp_path / "a.nc")], OUTPUT=tmp_path / "a.tif"
    )
    layer = QgsRasterLayer(outcome.output)
    place = transform(np.array([[-21.3, 64.2]]), wgs84(), layer.crs(), layer.transformContext())[0]
    found = m.values_at(outcome.output, *place, [-1000, -3000, -5000])
    np.testing.assert_allclose(np.log10(found), [1.6, 2.6, np.nan], atol=0.01)


@needs_field_data
@pytest.mark.parametrize(
    ("name", "companion", "values"),
    [
        ("paralana", None, {}),
        ("cascadia", None, {}),
        ("cascadia-wsinv3dmt", "cascadia/cascad_errfl5.dat", {}),
        ("paralana-xyz", None, {"SOURCE_CRS": "EPSG:28354"}),
        ("ubc", None, {"MODEL_ORIGIN": AT_ORIGIN}),
    ],
)
def test_real_models_have_their_spot_values(tmp_path, name, companion, values):
    folder = FIELD / "models-3d"
    files = [folder / one for one in (name, companion) if one]
    output = run("import_volume", FILES=files, OUTPUT=tmp_path / "v.tif", **values).output
    spots = [row for row in table(folder / "spot-values.csv") if row["file"].startswith(f"{name}/")]
    layer, east, north = QgsRasterLayer(output), *("local_east_m", "local_north_m")
    places = m.ORIGIN + np.transpose([column(spots, east), column(spots, north)])
    if name != "ubc":
        degrees = np.transpose([column(spots, "longitude"), column(spots, "latitude")])
        places = transform(degrees, wgs84(), layer.crs(), layer.transformContext())
    right = column(spots, "resistivity_ohm_m")
    found = m.values_at(output, *places.T, column(spots, "elevation_m"))
    np.testing.assert_allclose(found, np.where(right < 1e7, right, np.nan), 0.01)


def test_maps_and_sections_show_a_volume_with_the_isotherms_of_another(volume, heat, tmp_path):
    both = {"VOLUME": volume, "CONTOUR_VOLUME": heat}
    maps = run("resistivity_maps", **both, ELEVATIONS="150, -350", OUTPUT=tmp_path / "m.tif")
    assert Raster(maps.output).at(*m.on_map(1000, 0), 1) == pytest.approx(3 * np.exp(0.05), 0.01)
    assert np.isnan(Raster(maps.output).at(*m.on_map(-1000, 0), 0))
    ends = "{} {}, {} {}".format(*m.on_map(-2000, 0), *m.on_map(2000, 0))
    line = memory_layer("LineString", CRS, [(f"LineString({ends})", {"name": "A"})])
    run("cross_sections", **both, LINES=line, OUTPUT=tmp_path)
    assert Raster(tmp_path / "A.tif").at(3000, -350) == pytest.approx(3 * np.exp(0.05), 0.01)
    drawn = rows(f"{tmp_path}/A.gpkg|layername=lines")
    isotherms = [row for row in drawn if row["kind"] == "Contour"]
    assert len(isotherms) >= 4
    assert column(isotherms, "value") == pytest.approx(50 - 0.2 * column(isotherms, "y"), abs=0.5)
    (base,) = (row for row in drawn if row["kind"] == "Base of cap")
    assert base["y"] == pytest.approx(-500, abs=25)
    words = " ".join(pages_of(tmp_path / "A.pdf")[0].split())
    assert "contours of temperature, in °C" in words
    assert "far from its sites may be only a starting guess" in words


def test_no_contours_label_breaks_the_line_of_the_cap(volume, tmp_path, monkeypatch):
    covered = []

    def watched(axes, *rest):
        annotations.draw_contours(axes, *rest)
        lines = [line.get_xydata() for line in axes.lines if " of cap" in line.get_label()]
        pixels = axes.transData.transform(np.vstack(lines))
        renderer = axes.figure.canvas.get_renderer()
        boxes = (text.get_window_extent(renderer) for text in axes.texts)
        covered.extend(box.count_contains(pixels) for box in boxes)

    monkeypatch.setattr(section_drawing, "draw_contours", watched)
    ends = "{} {}, {} {}".format(*m.on_map(-2000, 0), *m.on_map(2000, 0))
    line = memory_layer("LineString", CRS, [(f"LineString({ends})", {"name": "A"})])
    run("cross_sections", VOLUME=volume, LINES=line, OUTPUT=tmp_path)
    assert covered and not any(covered)


def test_any_quantity_has_its_own_unit_and_colours_but_no_cap(heat, tmp_path):
    maps = run("resistivity_maps", VOLUME=heat, ELEVATIONS="-500", OUTPUT=tmp_path / "t.tif")
    assert np.nanmedian(Raster(maps.output).bands) == pytest.approx(150)
    layer = QgsRasterLayer(maps.output)
    shader = layer.renderer().shader().rasterShaderFunction()
    coldest, *_, hottest = shader.colorRampItemList()
    assert hottest.label.endswith("°C")
    assert hottest.color.red() > coldest.color.red()
    with pytest.raises(
        QgsProcessingException, match="holds temperature, and this needs resistivity"
    ):
        run("cap_and_core", VOLUME=heat)


def test_the_cap_is_read_at_sites_or_on_a_grid(volume):
    sites = point_layer([m.on_map(1000, 0), m.on_map(9000, 0)], name=["On", "Off"])
    caps = named(run("cap_and_core", VOLUME=volume, INPUT=sites).output)
    assert [caps["On"][f"cap_{end}_masl"] for end in ("top", "base")] == pytest.approx(
        [-200, -500], abs=25
    )
    assert (caps["On"]["elevation_m"], caps["On"]["has_core"]) == (200, True)
    assert caps["Off"]["finding"] == "No model"
    lattice = run("cap_and_core", VOLUME=volume).rows
    assert len(lattice) > 300
    assert column(lattice, "cap_base_masl") == pytest.approx(-500, abs=25)


def test_targets_and_wells_take_a_volume(volume, tmp_path):
    spring = point_layer([m.on_map(1500, 1000)], kind="fumarole", temperature_c=98.0)
    given = {"VOLUME": volume, "OBSERVATIONS": spring}
    targets = run("rank_targets", **given, COUNT=1, FAVOURABILITY=tmp_path / "f.tif")
    assert "core" in targets.rows[0]["evidence"]
    well = run("plan_well", VOLUME=volume, TARGETS=targets.output, PROGNOSIS="TEMPORARY_OUTPUT")
    events = {row["event"]: row["elevation_masl"] for row in rows(well.outputs["PROGNOSIS"])}
    assert events["Base of the cap"] == pytest.approx(-500, abs=25)


def test_an_isotherm_is_a_raster_and_two_meshes(heat, tmp_path):
    outcome = run("iso_surface", VOLUME=heat, VALUE=123, CELL_SIZE=200, OUTPUT=tmp_path / "i.tif")
    assert np.nanmedian(Raster(outcome.output).bands) == pytest.approx(-365, abs=0.1)
    mesh = QgsMeshLayer(outcome.outputs["MESH"], "mesh", "mdal")
    faces = (tmp_path / "i.obj").read_text().count("\nf ")
    assert mesh.dataProvider().faceCount() == faces > 500
    with pytest.raises(QgsProcessingException, match="no such surface"):
        run("iso_surface", VOLUME=heat, VALUE=123, SURFACE=1, OUTPUT=tmp_path / "i.tif")


def test_every_export_comes_back(volume, tmp_path):
    run("export_volume", VOLUME=volume, OUTPUT=tmp_path)
    for kind in ("vtk", "xyz", "ubc", "modem", "geotiff"):
        assert_is_the_model(imported(tmp_path / kind).output)


def test_models_export_as_a_volume_and_their_stations_as_data(survey, tmp_path):
    given = {"INPUT": survey["models"], "CELL_SIZE": 250}
    run("export_volume", **given, STATIONS=survey["stations"], OUTPUT=tmp_path)
    outcome = imported(tmp_path / "modem")
    assert "Its 32 sites then fall 0 m" in outcome.log
    maps = Raster(
        run("resistivity_maps", **given, ELEVATIONS="-1000", OUTPUT=tmp_path / "m.tif").output
    )
    x, y = (
        np.array([(site["x"], site["y"]) for site in rows(survey["models"])]).T // 250 * 250 + 125
    )
    apart = np.log10(m.values_at(outcome.output, x, y, -1000) / list(map(maps.at, x, y)))
    assert np.nanmedian(np.abs(apart)) < 0.02
    data = (tmp_path / "modem/data.dat").read_text().splitlines()
    period, *_, real, imaginary, _ = next(r for r in data if " M01 " in r and " ZXY " in r).split()
    stored = json.loads(named(survey["stations"])["M01"]["data"])
    assert float(period) == pytest.approx(stored["period_s"][0])
    own = [stored[f"impedance_{part}"][0][0][1] for part in ("real", "imaginary")]
    assert [float(real), float(imaginary)] == pytest.approx(own, 0.02)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: text.replace(",", "\t").replace(".", ",").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: ("Final model\n\n" + text.replace("\n", ",basalt\n")).encode(),
    ],
)
def test_a_table_is_read_as_spreadsheets_save_it(tmp_path, saved):
    m.write_table(folder := tmp_path / "m", "x,y,elevation,resistivity")
    (path,) = folder.iterdir()
    path.write_bytes(saved(path.read_text("utf-8")))
    assert_is_the_model(imported(folder, SOURCE_CRS=CRS).output)


def test_fahrenheit_becomes_celsius(tmp_path):
    m.write_table(tmp_path / "m", "x,y,z,Temperature (°F)", change=lambda z, _: (z, 212 + 0 * z))
    found = imported(tmp_path / "m", SOURCE_CRS=CRS).output
    assert m.values_at(found, *m.ORIGIN, -50) == pytest.approx(100)


@pytest.mark.parametrize(
    ("heading", "written", "right", "said"),
    [
        ("Temperature (K)", 373.15, 100, "Imported temperature, mostly from 100 to 100 °C"),
        ("T_K", 373.15, 100, "Imported temperature"),
        ("temp", 373.15, 373.15, "If they are kelvin"),
        ("Conductivity (mS/m)", 50, 20, ""),
        ("ln_sigma", -2, np.exp(2), ""),
        ("Resistivity (ohm-ft)", 100, 30.48, ""),
        ("Resistivity of rock (ohm m)", 100, 100, ""),
        ("Vp (ft/s)", 10_000, 3048, ""),
        ("Vp", 4.5, 4500, "read in km/s"),
        ("density", 2.3, 2300, "read in g/cm³"),
        ("density_kg_m3", 2.3, 2.3, ""),
    ],
)
def test_values_come_in_the_unit_of_their_quantity(tmp_path, heading, written, right, said):
    m.write_table(tmp_path / "m", f"x,y,z,{heading}", change=lambda z, _: (z, written + 0 * z))
    outcome = imported(tmp_path / "m", SOURCE_CRS=CRS)
    assert m.values_at(outcome.output, *m.ORIGIN, -50) == pytest.approx(right, 1e-5)
    assert said in outcome.log


@pytest.mark.parametrize("heading", ["Vp/Vs", "Thermal conductivity (W/mK)"])
def test_another_quantity_is_not_taken_for_one_that_it_sounds_like(tmp_path, heading):
    with pytest.raises(QgsProcessingException, match="a volume holds resistivity"):
        imported(m.write_table(tmp_path / "m", f"x,y,z,{heading}"), SOURCE_CRS=CRS)


def test_of_several_columns_the_one_that_is_asked_for_is_read(tmp_path):
    heading = "x,y,z,resistivity,temperature"
    m.write_table(tmp_path / "m", heading, change=lambda z, v: (z, v, 50 - 0.2 * z))
    found = imported(tmp_path / "m", SOURCE_CRS=CRS, HOLDS=2).output
    assert m.values_at(found, *m.ORIGIN, -250) == pytest.approx(100)


@pytest.mark.parametrize(
    ("heading", "change", "said"),
    [
        (
            "# Elevation in feet; temperature in °F\nx,y,elevation,temperature",
            lambda z, _: (z / 0.3048, 122 - 0.36 * z),
            "as this line says",
        ),
        ("x,y,depth,temperature", lambda z, _: (-z / 1000, 50 - 0.2 * z), "is read in km"),
        ("x,y,depth,temperature", lambda z, _: (-z, 50 - 0.2 * z), "as below sea level"),
    ],
)
def test_units_that_a_heading_does_not_give(tmp_path, heading, change, said):
    outcome = imported(m.write_table(tmp_path / "m", heading, change=change), SOURCE_CRS=CRS)
    assert m.values_at(outcome.output, *m.ORIGIN, -250) == pytest.approx(100)
    assert said in outcome.log


def test_x_and_y_in_feet_are_converted_once(tmp_path):
    feet, outcomes = "EPSG:3423", []
    cells = np.mgrid[2_500_000:2_500_400:100, 14_700_000:14_700_400:100, 0:300:100].reshape(3, -1).T
    for name, heading in (("bare", "X,Y,Elevation"), ("stated", "X (ft),Y (ft),Elevation (ft)")):
        (tmp_path / name).mkdir()
        text = "".join(f"\n{x},{y},{z},10" for x, y, z in cells)
        (tmp_path / name / "m.csv").write_text(f"{heading},resistivity{text}")
        outcomes.append(imported(tmp_path / name, SOURCE_CRS=feet))
    bare, stated = (Raster(one.output).transform for one in outcomes)
    assert stated == pytest.approx(bare, abs=20)  # the two kinds of foot differ by 2 in a million
    assert ["system is in feet" in one.log for one in outcomes] == [True, False]


def test_an_undeclared_dummy_in_a_mesh_is_blank(tmp_path):
    path = m.write_ubc(tmp_path / "ubc") / "model.con"
    path.write_text(path.read_text().replace("1.000000e-08", "-9999"))
    outcome = imported(path.parent, SOURCE_CRS=CRS)
    assert_is_the_model(outcome.output)
    assert "-9999 is taken as no value" in outcome.log


def test_a_model_comes_out_of_its_archive(tmp_path):
    packed = shutil.make_archive(tmp_path / "sent", "zip", m.write_modem(tmp_path / "m"))
    assert_is_the_model(run("import_volume", FILES=[packed], OUTPUT=tmp_path / "v.tif").output)


def test_another_programs_geotiff_is_read_in_its_unit(tmp_path):
    dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "t.tif"), 2, 2, 2, gdal.GDT_Int16)
    dataset.SetGeoTransform((0, 100, 0, 200, 0, -100))
    for number in (1, 2):
        band = dataset.GetRasterBand(number)
        band.SetMetadataItem("ELEVATION_MASL", str(-100 * number))
        band.SetUnitType("degF")
        band.Fill(212)
    del band, dataset
    assert m.values_at(tmp_path / "t.tif", 100, 100, -150) == pytest.approx(100)
