"""The cap by its shape, sites by their trust, and the geological setting, on invented earths."""

import json

import numpy as np
import pytest
from qgis.core import QgsProject

from support.data import column
from support.pdf import pages_of
from support.processing import Raster, memory_layer, model_layer, opened, rows, run

pytestmark = pytest.mark.usefixtures("qgis")

WEST, SOUTH = 480_000, 7_100_000
VOLCANIC, SALINE, BASIN = 1, 2, 3


def grid_of(earth_at, across=6, up=4, spacing=1000):
    """`earth_at` gives the resistivities and thicknesses in a column and row."""
    return model_layer(
        [
            (WEST + spacing * i, SOUTH + spacing * j, 0, *earth_at(i, j), 9000)
            for j in range(up)
            for i in range(across)
        ]
    )


def section_of(models, folder, **values):
    """The vertices of each kind of line, and the resistivity under them."""
    ends = f"{WEST} {SOUTH + 1400}, {WEST + 5000} {SOUTH + 1400}"
    line = memory_layer("LineString", "EPSG:32627", [(f"LineString({ends})", {"name": "A"})])
    run("cross_sections", INPUT=models, LINES=line, DEPTH=3000, OUTPUT=folder, **values)
    lines = {}
    for row in rows(f"{folder}/A.gpkg|layername=lines"):
        vertices = np.array([(v.x(), v.y()) for v in row["geometry"].vertices()])
        lines.setdefault(row["kind"], []).append(vertices)
    return lines, Raster(folder / "A.tif")


@pytest.mark.parametrize("lowest", [4, 12, 20])
def test_a_cap_is_found_by_its_shape_and_a_threshold_still_holds(lowest):
    models = grid_of(lambda i, j: ([400, lowest, 150], [200, 400]), 3, 3)
    caps = run("cap_and_core", INPUT=models).rows
    assert column(caps, "cap_top_m") == pytest.approx(200)
    assert column(caps, "cap_base_m") == pytest.approx(600)
    assert all(row["has_core"] for row in caps)
    fixed = run("cap_and_core", INPUT=models, CAP_THRESHOLD=10).rows
    assert {row["cap_top_m"] is not None for row in fixed} == {lowest < 10}


def test_the_line_keeps_to_the_shallow_conductor_and_breaks_where_it_ends(tmp_path):
    def earth(i, j):  # the deep conductor is everywhere, and has the greater conductance
        return [300, 6 if i < 3 else 300, 120, 2, 100], [150, 200, 1250, 900]

    lines, image = section_of(grid_of(earth), tmp_path)
    (top,), (base,) = lines["Top of cap"], lines["Base of cap"]
    assert top[:, 1] == pytest.approx(-150, abs=15)
    assert base[:, 1] == pytest.approx(-350, abs=15)
    assert top[0, 0] < 50
    assert 2000 < top[-1, 0] < 2600
    assert max(image.at(x, -250) for x in top[:, 0]) < 25
    assert min(image.at(x, z + 40) for x, z in top) > 100


def test_the_line_does_not_cross_resistive_ground_between_two_conductors(tmp_path):
    def earth(i, j):
        return [200, 4, 200], [100 if i < 3 else 900, 200]

    lines, image = section_of(grid_of(earth), tmp_path)
    assert len(lines["Top of cap"]) == 2
    assert max(image.at(x, z - 60) for part in lines["Top of cap"] for x, z in part) < 25


def test_under_a_wide_basin_there_is_a_core_only_at_a_dome_unless_it_is_volcanic():
    def earth(i, j):
        return [60, 3, 200], [50, 300 if (i, j) == (3, 3) else 1000]

    models = grid_of(earth, 7, 7, 3500)
    outcome = run("cap_and_core", INPUT=models)
    assert [row["name"] for row in outcome.rows if row["has_core"]] == ["S24"]
    assert "sediments over basement" in outcome.log
    assert all(row["has_core"] for row in run("cap_and_core", INPUT=models, SETTING=VOLCANIC).rows)


@pytest.mark.parametrize("is_doubtful", [True, False])
def test_an_odd_site_is_marked_and_makes_a_bulls_eye_only_if_it_is_trusted(tmp_path, is_doubtful):
    sites = []
    for number, feature in enumerate(grid_of(lambda i, j: ([50, 20], [500]), 5, 5).getFeatures()):
        values = dict(zip(feature.fields().names(), feature.attributes()), rms=1.0, status="Good")
        if number == 12:
            values["model"] = json.dumps({"resistivity_ohmm": [5000, 2000], "thickness_m": [500]})
            values.update({"rms": 9.0, "status": "Poor fit"} if is_doubtful else {})
        sites.append((feature.geometry().asWkt(), values))
    models = memory_layer("Point", "EPSG:32627", sites)
    maps = run("resistivity_maps", INPUT=models, ELEVATIONS="-200", OUTPUT=tmp_path / "m.tif")
    found = Raster(maps.output).at(WEST + 2000, SOUTH + 2000)
    assert found == pytest.approx(50 if is_doubtful else 5000, rel=0.1)
    assert "Unlike all their neighbours" in maps.log
    caps = run("cap_and_core", INPUT=models).rows
    assert [row["name"] for row in caps if row["unlike_neighbours"]] == ["S12"]
    assert caps[12]["trust"] == (not is_doubtful)


def test_the_setting_carries_down_the_chain_and_sets_the_words(survey, tmp_path):
    stations = opened(survey["stations"])
    stations.setSubsetString("name IN ('T17', 'T18', 'T24', 'T25')")
    models = run("invert_soundings", INPUT=stations, SETTING=BASIN, OUTPUT=tmp_path / "m.gpkg")
    caps = run("cap_and_core", INPUT=models.output)
    assert caps.log.count("basin's own clay") == 1
    assert "past heat" not in caps.log
    assert "past heat" in run("cap_and_core", INPUT=models.output, SETTING=VOLCANIC).log
    lines = run("draw_profiles", INPUT=models.output).output
    run("cross_sections", INPUT=models.output, LINES=lines, OUTPUT=tmp_path / "sections")
    (page,) = pages_of(min(tmp_path.glob("sections/*.pdf")))
    assert "Top of conductor" in page
    assert "Öxarfjörður" not in page
    layer = QgsProject.instance().addMapLayer(opened(models.output))
    try:  # by its id, as a dialog gives it
        report = run(
            "target_report", INPUT=layer.id(), ELEVATIONS="0", LOAD=False, OUTPUT=tmp_path / "r.pdf"
        )
    finally:
        QgsProject.instance().clear()
    assert " ".join(" ".join(pages_of(report.output)).split()).count("basin's own clay") == 1


def test_in_a_saline_field_only_the_strongest_conductor_is_a_cap():
    models = grid_of(lambda i, j: ([8, 1.5, 9], [300, 300]), 3, 3)
    caps = run("cap_and_core", INPUT=models, SETTING=SALINE).rows
    assert column(caps, "cap_top_m") == pytest.approx(300)
    assert column(caps, "cap_base_m") == pytest.approx(600)


def test_the_default_levels_step_evenly(survey, tmp_path):
    maps = run("resistivity_maps", INPUT=survey["models"], CELL_SIZE=200, OUTPUT=tmp_path / "m.tif")
    levels = json.loads(Raster(maps.output).tags["GEOTHERMAL_EXPLORER"])["parameters"]["ELEVATIONS"]
    assert len(levels) >= 5
    assert len(set(np.diff(levels))) == 1
