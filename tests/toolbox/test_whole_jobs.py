"""Interpret survey and the demo, from raw files to a project."""

import json
import shutil

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsProject, QgsRenderContext

from geothermal_explorer.algorithms.geophysics.synthetic.field import SyntheticField
from geothermal_explorer.algorithms.geophysics.synthetic.other_methods import bouguer_mgal
from support import samples
from support.data import FIELD, SURVEY, column, needs_field_data
from support.pdf import pages_of
from support.processing import Raster, memory_layer, opened, rows, run

pytestmark = pytest.mark.usefixtures("qgis")


def undrawn(layer):
    """How many features its rules give no symbol."""
    if layer.renderer() is None or layer.renderer().type() != "RuleRenderer":
        return 0
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    count = 0
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        count += not renderer.willRenderFeature(feature, context)
    renderer.stopRender(context)
    return count


def test_the_demo_opens_styled_after_a_move_and_says_that_it_is_synthetic(tmp_path):
    run("demo_project", LOAD=False, OUTPUT=tmp_path / "made")
    assert not list(tmp_path.rglob("*-wal")), "a file was moved while open, which Windows refuses"
    folder = shutil.move(tmp_path / "made", tmp_path / "moved here")
    project = QgsProject()
    assert project.read(str(folder / "demo.qgz"))
    assert project.crs().authid() == "EPSG:32627"
    assert (
        project.viewSettings()
        .defaultViewExtent()
        .contains(project.mapLayersByName("Models")[0].extent())
    )
    for group in project.layerTreeRoot().children()[:-1]:
        assert "Synthetic" in group.name()
    for layer in project.mapLayers().values():
        assert layer.isValid()
        assert "moved here" in layer.source()
        assert "Synthetic" in layer.metadata().abstract()
        assert not undrawn(layer), layer.name()
    assert len(project.layoutManager().printLayouts()) == 1
    assert all("Synthetic data" in page for page in pages_of(folder / "report.pdf"))
    (first, *others) = np.array([(t["x"], t["y"]) for t in rows(folder / "targets/targets.gpkg")])
    assert SyntheticField().heat(first[None]) > 0.9
    assert SyntheticField().saline(np.array(others[:2])).max() < 0.05
    stations = rows(folder / "gravity/stations.gpkg")
    truth = bouguer_mgal(SyntheticField(), np.array([(row["x"], row["y"]) for row in stations]))
    assert column(stations, "bouguer_mgal") == pytest.approx(truth, abs=0.03)
    maps = project.layerTreeRoot().findGroup("Resistivity maps (Synthetic data)").children()
    assert sum(node.isVisible() for node in maps) == 1
    assert {node.children()[-1].layer().renderer().type() for node in maps} == {
        "singlebandpseudocolor"
    }
    assert len(list(folder.glob("maps/resistivity*.png"))) == len(maps) - 1
    names = {layer.name() for layer in project.mapLayers().values()}
    assert {
        "Structures",
        "Wells",
        "Springs and fumaroles",
        "Top of the core",
        "Alteration zones",
    } <= names
    drawn = {
        row["kind"]
        for path in folder.glob("sections/*.gpkg")
        for row in rows(f"{path}|layername=lines")
    }
    assert {
        "Fault",
        "Dyke",
        "Fissure swarm",
        "Well",
        "Top of cap",
        "Base of cap",
        "Contour",
    } <= drawn
    assert all("ynthetic" in path.read_text()[:600] for path in folder.glob("raw/*/**/*.*"))
    assert {row["method"] for row in rows(folder / "stations.gpkg")} == {"TEM", "MT", "VES"}
    assert np.median(column(rows(folder / "models.gpkg"), "rms")) < 1.1
    record = json.loads(Raster(folder / "maps/resistivity.tif").tags["GEOTHERMAL_EXPLORER"])
    (inversion,) = (r for r in record["inputs"] if r["algorithm"] == "geothermal:invert_soundings")
    assert inversion["inputs"][0]["algorithm"] == "geothermal:import_soundings"
    assert (folder / "figures.html").read_text().count("<img") == len(
        [path for path in folder.rglob("*.png") if path.parent.name != "report_layers"]
    )
    assert not list(folder.glob(".unfinished*"))
    crossovers = [row for row in rows(folder / "head_on/crossovers.gpkg") if row["trace"]]
    on_the_fault = [row for row in crossovers if row["kind"] == "conductive"]
    assert column(on_the_fault, "distance_m") == pytest.approx([215, 224, 226], abs=10)
    traces = {row["name"]: row for row in rows(folder / "magnetics/dyke_traces.gpkg")}
    assert set(traces) == {"Dyke 1", "Dyke 2", "Contact 1"}
    picks = [row for row in rows(folder / "magnetics/dyke_picks.gpkg") if row["trace"] == "Dyke 1"]
    # Where the dyke forks, its two branches are 12 m apart at 14 m below the sensor.
    doubts = {row["line"]: row["status"] for row in picks if row["status"] != "good"}
    assert doubts == {"17": "not parted from its neighbour"}
    assert np.abs(np.delete(column(picks, "depth_m") - np.linspace(25, 8, 21), 16)).max() < 2.5
    assert {"Magnetic anomaly", "Dyke traces"} <= names
    again = run("cap_and_core", INPUT=str(folder / "models.gpkg"), OUTPUT=tmp_path / "caps.gpkg")
    assert "Synthetic" in opened(again.output).customProperty("geothermal_explorer/record")


def test_one_station_gives_maps_and_a_broken_neighbour_is_on_the_page(tmp_path):
    (tmp_path / "<b>.edi").write_text(samples.edi(ZYXI=None))
    outcome = run(
        "interpret_survey",
        FILES=[SURVEY / "edi/M01.edi", tmp_path / "<b>.edi"],
        ELEVATIONS="0",
        OUTPUT=tmp_path / "out",
    )
    assert "no section" in outcome.log
    assert np.isfinite(Raster(tmp_path / "out/maps/resistivity.tif").bands).any()
    assert "&lt;b&gt;.edi, line 24" in (tmp_path / "out/figures.html").read_text()


def test_without_positions_it_says_what_to_give_and_leaves_nothing(tmp_path):
    (tmp_path / "v.csv").write_text(samples.VES, encoding="utf-8")
    with pytest.raises(QgsProcessingException, match="Give POSITIONS, or SOURCE_CRS"):
        run("interpret_survey", FILES=[tmp_path / "v.csv"], OUTPUT=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@needs_field_data
def test_the_real_spring_of_gabbs_valley_is_on_its_map_and_a_section(tmp_path):
    files = sorted((FIELD / "mt/gabbs-valley").iterdir())
    springs = FIELD / "overlays/us-hot-springs/hot_springs.geojson"
    line = memory_layer(
        "LineString", "EPSG:4326", [("LineString(-118.5 38.92, -117.95 38.92)", {"name": "A"})]
    )
    run(
        "interpret_survey",
        FILES=files,
        OBSERVATIONS=springs,
        LINES=line,
        ELEVATIONS="500",
        OUTPUT=tmp_path,
    )
    (spring,) = [
        row
        for row in rows(f"{tmp_path}/sections/A.gpkg|layername=points")
        if row["kind"] == "Spring"
    ]
    assert spring["name"] == "WEDELL HOT SPRINGS 62 °C"
    assert len(rows(tmp_path / "observations.gpkg")) == 1661


@needs_field_data
def test_gabbs_valley_needs_nothing_but_its_folder(tmp_path):
    run("interpret_survey", FILES=[FIELD / "mt/gabbs-valley"], OUTPUT=tmp_path)
    misfits = column(rows(tmp_path / "models.gpkg"), "rms")
    assert misfits.size == 59
    assert np.median(misfits) <= 1.7
    assert len(list(tmp_path.glob("sections/*.png"))) == 5


@needs_field_data
@pytest.mark.parametrize(
    ("files", "positions", "sites", "by_depth"),
    [
        ("mt/paralana-profile", None, 15, False),
        ("tem/chiapas-temfast", "tem/chiapas-temfast/01_raw/MET_TEM_coordinates.txt", 25, True),
        ("tem/xochimilco-terratem-usf", "tem/xochimilco-terratem-usf/TEM2017.txt", 11, True),
    ],
)
def test_real_lines_go_from_raw_files_to_sections(tmp_path, files, positions, sites, by_depth):
    outcome = run(
        "interpret_survey",
        FILES=[FIELD / files],
        POSITIONS=positions and FIELD / positions,
        ELEVATIONS="-20",
        OUTPUT=tmp_path,
    )
    assert sum(row["geometry"] is not None for row in rows(tmp_path / "models.gpkg")) == sites
    assert ("by depth below ground" in outcome.log) == by_depth
    section = Raster(min(tmp_path.glob("sections/*.tif")))
    assert np.isfinite(section.bands[0]).any(axis=0).mean() > 0.8
