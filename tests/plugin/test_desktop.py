"""The ZIP in the real desktop, which runs every algorithm twice; and the demo that it builds."""

import json
import shutil

import numpy as np
import pytest
from qgis.core import QgsProject, QgsRenderContext

from geothermal_explorer.algorithms.geophysics.synthetic.field import SyntheticField
from geothermal_explorer.algorithms.geophysics.synthetic.other_methods import bouguer_mgal
from support.data import ROOT, column
from support.example_files import write_example_files
from support.examples import examples
from support.installing import built_zip, call, plugins_folder
from support.pdf import pages_of
from support.processing import Raster, opened, rows, run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("desktop")


@pytest.fixture(scope="module")
def desktop(qgis, folder):
    built_zip(folder).extractall(plugins_folder(folder))
    write_example_files(folder)
    (folder / "runs.json").write_text(json.dumps(examples(folder)))
    script = ROOT / "tests/plugin/in_desktop.py"
    call(
        "xvfb-run",
        "-a",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        folder,
        "--code",
        script,
        GEOTHERMAL_TEST_FOLDER=str(folder),
        GEOTHERMAL_TESTS=str(ROOT / "tests"),
        QT_QPA_PLATFORM="xcb",
    )
    report = json.loads((folder / "report.json").read_text())
    assert "error" not in report, report["error"]
    return report


def test_every_algorithm_runs_twice_as_a_background_task_in_the_desktop(desktop):
    twice = {name: [True, True] for name in desktop["algorithms"]}
    assert desktop["runs"] == {**twice, "demo_project": [True]}
    assert len(desktop["dialogs"]) == len(desktop["algorithms"])
    assert desktop["models"] == [True] * 4
    assert not desktop["left_after_unload"]


def test_the_docks_work_on_the_demo_in_the_desktop_and_survive_a_reload(desktop):
    assert desktop["docks"] == {"seen": [True, True, "6", 8] * 2, "errors": []}
    assert not desktop["widgets_left"]


def test_results_load_named_grouped_and_styled(desktop):
    (first, _, points), (second, _, maps), *of_layouts = desktop["legend"]
    assert [shown for _, shown, _ in of_layouts] == [False] * 2
    assert (first, second) == ("Soundings", "Resistivity maps")
    assert points == [
        ["Models", True, "categorizedSymbol"],
        ["Stations", True, "categorizedSymbol"],
    ]
    titles = [
        "Resistivity at sea level",
        "Resistivity at 500 m b.s.l.",
        "Distance to the nearest site",
    ]
    assert [title for title, _, _ in maps] == titles
    assert sum(shown for _, shown, _ in maps) == 1
    assert desktop["shown_after_another_map"] == ["Resistivity at 200 m b.s.l."]
    assert 1_000 < desktop["canvas_width_m"] < 30_000  # though the grid lies 180 km away
    for title, shown, layers in maps:
        assert layers[-1] == [title, shown, "singlebandpseudocolor"]


def test_layers_reach_the_map_before_the_figures_are_drawn_and_only_once(desktop):
    watched = desktop["watched"]
    names, figures = watched["once"]
    assert (watched["first"][1], figures > 0) == (0, True)
    assert names.count("Models") == 1
    assert watched["twice"] == watched["once"]
    assert watched["crs"] == "EPSG:32627"


def test_dialogs_open_with_the_layers_of_the_project(desktop):
    shared = {
        "INPUT": "Models",
        "STRUCTURES": "Structures",
        "DYKES": "Dyke traces",
        "FRACTURES": "Fracture traces",
        "OBSERVATIONS": "Springs and fumaroles",
        "WELLS": "Wells",
        "EARTHQUAKES": "Epicentres",
        "CHEMISTRY": "Geothermometers",
        "TEMPERATURE": "Likeliest temperature, at 500 m b.s.l.",
        "RESERVOIR": "Reservoir",
        "UPFLOW": "Upflow",
        "OUTFLOW": "Outflow",
    }
    assert desktop["pickers"]["rank_targets"] == {
        **shared,
        "GRADIENTS": "Gradient holes",
        "MAGNETICS": "Magnetic anomaly",
        "GRAVITY": "Residual Bouguer anomaly",
        "SELF_POTENTIAL": "Self-potential",
    }
    assert desktop["pickers"]["target_report"] == {
        **shared,
        "TARGETS": "Targets",
        "FAVOURABILITY": "Favourability",
        "PLANNED": "Planned well",
        "STATIONS": "Stations",
        "LINES": "Section lines",
        "RASTERS": "Magnetic anomaly, Residual Bouguer anomaly, Self-potential, "
        "Temperature gradient",
    }


def assert_one_scale(points, raster):
    classes = points.renderer().ranges()
    items = raster.renderer().shader().rasterShaderFunction().colorRampItemList()
    assert [one.symbol().color().name() for one in classes] == [one.color.name() for one in items]
    assert [one.upperValue() for one in classes[:-1]] == pytest.approx(
        [o.value for o in items[:-1]]
    )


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


def test_the_demo_opens_styled_after_a_move_and_says_that_it_is_synthetic(
    desktop, folder, tmp_path
):
    assert not desktop["moved_while_open"], "which Windows refuses"
    folder = shutil.move(folder / "demo_project", tmp_path / "moved here")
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
    for pair in (
        ("Magnetic readings", "Magnetic anomaly"),
        ("Gravity stations", "Bouguer anomaly"),
        ("Self-potential stations", "Self-potential"),
        ("Gradient holes", "Temperature gradient"),
    ):
        assert_one_scale(*(project.mapLayersByName(name)[0] for name in pair))
    assert len(project.layoutManager().printLayouts()) == 1
    assert not any("Value" in page.split() for page in pages_of(folder / "report.pdf"))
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
    assert {"ynthetic" in path.read_text()[:600] for path in folder.glob("raw/*/**/*.*")} == {True}
    assert {row["method"] for row in rows(folder / "stations.gpkg")} == {"TEM", "MT", "VES"}
    assert np.median(column(rows(folder / "models.gpkg"), "rms")) < 1.1
    record = json.loads(Raster(folder / "maps/resistivity.tif").tags["GEOTHERMAL_EXPLORER"])
    (inversion,) = (r for r in record["inputs"] if r["algorithm"] == "geothermal:invert_soundings")
    assert inversion["inputs"][0]["algorithm"] == "geothermal:import_soundings"
    assert (folder / "figures.html").read_text().count("<img") == len(
        [path for path in folder.rglob("*.png") if path.parent.name != "report_layers"]
    )
    assert not list(folder.glob(".~*"))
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
