"""Interpret survey, run again into its own folder."""

import json
import shutil

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException, QgsProject, QgsVectorLayer

from geothermal_explorer.algorithms.geophysics.inversion import survey as inversion
from geothermal_explorer.algorithms.gis.compat import make_field
from geothermal_explorer.ui.sounding.sites import Sites
from support.data import SURVEY
from support.edits import edited, mask_some_data
from support.processing import Raster, named, rows, run

NAMES = ("M01", "M02", "M03", "M06", "M07")


@pytest.fixture(scope="module")
def first(qgis, tmp_path_factory):
    """The files, and the folder of a first run on them."""
    files = tmp_path_factory.mktemp("files")
    for name in NAMES:
        shutil.copy(SURVEY / f"edi/{name}.edi", files)
    folder = tmp_path_factory.mktemp("first")
    run("interpret_survey", **given(files, folder))
    return files, folder


def given(files, folder, **values):
    return {
        "FILES": [files],
        "ELEVATIONS": "-300",
        # Fewer figures. A step takes the last two by their names.
        "CAP_THRESHOLD": 0.1,
        "ACROSS": 0,
        "ALONG": 1,
        "OUTPUT": folder,
        **values,
    }


class Again:
    def __init__(self, files, folder):
        self.files, self.folder, self.inverted = files, folder, []
        self.stations, self.models = folder / "stations.gpkg", folder / "models.gpkg"

    def __call__(self, **values):
        self.inverted.clear()
        return run("interpret_survey", **given(self.files, self.folder, **values)).log

    def with_own_files(self):
        self.files = shutil.copytree(self.files, self.folder.with_name("files"))


@pytest.fixture
def again(first, tmp_path, monkeypatch):
    """It notes the sites that are inverted."""
    made, site = Again(first[0], shutil.copytree(first[1], tmp_path / "out")), inversion.Site

    def noted(stations, *rest):
        made.inverted.append(stations[0].name)
        return site(stations, *rest)

    monkeypatch.setattr(inversion, "Site", noted)
    return made


def masks_of(stations, name):
    return np.flatnonzero(json.loads(named(stations)[name]["data"])["masked"]).tolist()


def test_with_no_edit_nothing_is_inverted_or_drawn(again, first):
    log = again()
    assert again.inverted == []
    assert "Kept from the earlier run" not in log
    assert "not layered" not in log
    for picture in first[1].rglob("*.png"):
        assert (again.folder / picture.relative_to(first[1])).read_bytes() == picture.read_bytes()
    assert "is not corrected" in (again.folder / "figures.html").read_text()


def test_masks_stay_and_give_what_a_fresh_inversion_of_them_gives(again, first, tmp_path):
    mask_some_data(again.stations, "M02")
    log = again()
    assert again.inverted == ["M02"]
    assert "the masks of M02" in log
    assert "Kept the earlier models of 4 sites, and inverted 1: M02." in log
    assert masks_of(again.stations, "M02") == [2, 3, 4]
    fresh = run("invert_soundings", INPUT=again.stations)
    assert {row["name"]: row["model"] for row in fresh.rows} == {
        name: row["model"] for name, row in named(again.models).items()
    }
    maps = run("resistivity_maps", INPUT=fresh.output, ELEVATIONS="-300", OUTPUT=tmp_path / "m.tif")
    own = "maps/resistivity_300m_bsl"
    np.testing.assert_array_equal(
        Raster(f"{again.folder}/{own}.tif").bands, Raster(maps.output).bands
    )
    assert (again.folder / f"{own}.png").read_bytes() != (first[1] / f"{own}.png").read_bytes()
    assert "the masks of M02" in again()
    assert again.inverted == []


@pytest.mark.parametrize("layer", ["stations", "models"])
def test_positions_and_heights_stay_even_when_the_files_are_read_again(again, layer):
    before = named(again.stations)
    with edited(getattr(again, layer), "M03") as site:
        site.setGeometry(
            QgsGeometry.fromPointXY(QgsPointXY(before["M03"]["x"] + 70, before["M03"]["y"]))
        )
    with edited(getattr(again, layer), "M06") as site:
        site["elevation_m"] = 777.0
    for _ in range(2):
        log = again()
        assert again.inverted == []
        assert "the position of M03" in log
        assert "the height of M06" in log
        for path in (again.stations, again.models):
            assert named(path)["M03"]["x"] == pytest.approx(before["M03"]["x"] + 70)
            assert named(path)["M06"]["elevation_m"] == 777
        again.files = shutil.copytree(again.files, again.folder.with_name(f"files{_}"))
    assert "Import soundings" in log


def test_a_shift_stays_wherever_it_was_given(again):
    with edited(again.models, "M01") as site:
        site["static_shift"] = 0.5
    layer = QgsVectorLayer(str(again.stations), "stations")
    assert layer.dataProvider().addAttributes(
        [make_field("static_shift", float), make_field("Crew", str)]
    )
    with edited(again.stations, "M02") as station:
        station["static_shift"], station["Crew"] = 2.0, "=B"
    log = again()
    assert again.inverted == ["M01", "M02"]
    assert "the static shift of M01, M02" in log
    again.with_own_files()
    again()
    assert again.inverted == []
    shifts = {name: row["static_shift"] for name, row in named(again.models).items()}
    assert shifts == {"M01": 0.5, "M02": 2.0, "M03": None, "M06": None, "M07": None}
    assert named(again.stations)["M02"]["Crew"] == "=B"


def test_what_the_dock_saves_stays_once_the_edits_are_saved(again):
    layers = [QgsVectorLayer(str(path), path.stem) for path in (again.stations, again.models)]
    QgsProject.instance().addMapLayers(layers)
    try:
        sites = Sites(*layers)
        shifted, fitted = sites.rows[:2]
        sites.save_model(shifted, sites.draft(shifted).with_shift(0.8), layers[1])
        sites.save_model(fitted, sites.draft(fitted).with_resistivity(3, 4321), layers[1])
        with pytest.raises(QgsProcessingException, match="gpkg has edits that are not saved"):
            run("interpret_survey", **given(again.files, again.folder))
        assert layers[1].commitChanges()
        for _ in range(2):  # while QGIS has the file open
            assert "the model of M02" in again()
            models = named(again.models)
            assert models["M01"]["static_shift"] == 0.8
            assert json.loads(models["M02"]["model"])["resistivity_ohmm"][3] == 4321
    finally:
        QgsProject.instance().clear()
    assert "edited at M02 are inverted anew" in again(LAYERS=20)
    assert len(again.inverted) == 5
    assert named(again.models)["M01"]["static_shift"] == 0.8


def test_new_and_changed_files_are_read_and_a_deleted_station_stays_out(again):
    for name in ("M01", "M02"):
        mask_some_data(again.stations, name)
    layer = QgsVectorLayer(str(again.stations), "stations")
    assert layer.dataProvider().deleteFeatures([named(again.stations)["M07"]["fid"]])
    again.with_own_files()
    shutil.copy(SURVEY / "edi/M08.edi", again.files)
    changed = again.files / "M01.edi"
    start, rest = changed.read_text().split(">ZXYR", 1)
    heading, number, rest = rest.partition("\n")[0], *rest.partition("\n")[2].split(None, 1)
    changed.write_text(f"{start}>ZXYR{heading}\n {1.1 * float(number):.6e} {rest}")
    log = again()
    assert again.inverted == ["M01", "M02", "M08"]
    assert "the deletion of M07" in log
    assert set(named(again.models)) == {"M01", "M02", "M03", "M06", "M08"}
    assert masks_of(again.stations, "M01") == [2, 3, 4]


@pytest.mark.parametrize("state", [None, "{"], ids=["as release 1.0 left it", "damaged"])
def test_edits_stay_in_a_folder_without_the_state_of_its_run(again, state):
    mask_some_data(again.stations, "M02")
    with edited(again.stations, "M06") as station:
        station["elevation_m"] = 777.0
    path = again.folder / "last_run.json"
    path.write_text(state) if state else path.unlink()
    log = again()
    assert ("cannot be read" in log) == bool(state)
    assert len(again.inverted) == 5
    assert masks_of(again.stations, "M02") == [2, 3, 4]
    assert named(again.models)["M06"]["elevation_m"] == 777


def test_edited_section_lines_stay_and_old_figures_are_named(again):
    lines = again.folder / "section_lines.gpkg"
    with edited(lines, 0) as line:
        old, line["name"] = line["name"], "Mine"
    log = again()
    assert rows(lines)[0]["name"] == "Mine"
    assert (again.folder / "sections/Mine.png").is_file()
    assert f"perhaps out of date: sections/{old.replace(' ', '_')}.png" in log
