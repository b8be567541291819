"""The docks while layers, projects and the plugin come and go."""

import sys
import threading
from pathlib import Path

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QColor, QPalette
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QLineEdit, QMenu, QTextBrowser

from support.chemistry import FLUIDS, imported
from support.processing import point_layer, rows
from support.window import LEFT, RIGHT

DOCKS = ("sounding", "section", "profile", "chemistry")


def at_work(user, layers, name):
    """Each dock with something on the map."""
    first, *_, last = rows(layers[1])
    points = [(first["x"] + 40 * n, first["y"]) for n in range(30)]
    QgsProject.instance().addMapLayer(
        point_layer(points, line="A", anomaly_nt=[1.0 / (1 + (n - 15) ** 2) for n in range(30)])
    )
    if name == "chemistry":
        QgsProject.instance().addMapLayer(imported(Path(layers[0].source()).parent, FLUIDS).output)
    dock = user.open(name)
    user.look_at(layers[1])
    user.click(user.on_map(first["x"], first["y"]))
    if name == "section":
        user.click(user.on_map(last["x"], last["y"]))
        user.click(user.on_map(last["x"], last["y"]), RIGHT)
        user.settle(dock)
        dock.slider.setValue(-300)
    user.settle(dock)
    assert dock.plots.isVisible()
    return dock


def traces(user):
    return (
        len(user.canvas.scene().items()),
        {layer.id() for layer in user.canvas.layers()} - set(QgsProject.instance().mapLayers()),
        user.canvas.mapTool(),
    )


@pytest.mark.parametrize("name", DOCKS)
def test_an_empty_dock_says_what_to_run(user, name):
    dock = user.open(name)
    assert dock.advice.isVisible()
    assert "Demo project" in dock.advice.text()
    for action in dock.toolbar.actions():
        action.trigger()
    assert "failed" not in dock.status.text()


@pytest.mark.parametrize("name", DOCKS)
@pytest.mark.parametrize("event", ["remove", "clear", "close", "unload"])
def test_nothing_is_left_on_the_map(user, workbench, layers, name, event):
    bare, dock = traces(user), at_work(user, layers, name)
    slice_file = dock.slice.layer.source() if name == "section" else None
    user.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert (traces(user) != bare) == (name != "chemistry")  # which only selects
    acts = {
        "remove": QgsProject.instance().removeAllMapLayers,
        "clear": QgsProject.instance().clear,
        "close": dock.close,
        "unload": workbench[0].remove,
    }
    acts[event]()
    QTest.qWait(100)
    assert traces(user)[:2] == bare[:2]
    assert not (slice_file and Path(slice_file).parent.exists())
    if event in ("close", "unload"):
        assert user.canvas.mapTool() is None
    else:
        assert "Demo project" in dock.advice.text()
    if event == "unload":
        assert not [
            child
            for child in user.window.findChildren(QObject)
            if child.objectName().lower().startswith("geothermal")
        ]
        assert not user.window.menu.findChildren(QMenu)


@pytest.mark.parametrize("event", ["close", "remove", "unload"])
def test_an_inversion_runs_in_the_background_and_stops_with_its_dock(
    user, workbench, layers, event
):
    dock = at_work(user, layers, "sounding")
    history = dock.history
    QTest.mouseClick(dock.controls.layered, LEFT)
    assert dock.background.is_busy
    {
        "close": dock.close,
        "remove": QgsProject.instance().removeAllMapLayers,
        "unload": workbench[0].remove,
    }[event]()
    user.wait_for(
        lambda: not any(thread.name == "geothermal-dock" for thread in threading.enumerate())
    )
    QTest.qWait(50)
    assert not history.is_changed


@pytest.mark.parametrize("name", DOCKS)
def test_the_plots_follow_a_dark_theme_and_back(user, layers, name):
    dock, light = at_work(user, layers, name), QApplication.palette()
    for palette, is_dark in ((QPalette(QColor("#333333")), True), (light, False)):
        QApplication.setPalette(palette)
        QTest.qWait(30)
        assert (dock.plots.grab().toImage().pixelColor(3, 3).lightness() < 80) == is_dark
        assert (
            dock.plots.panels[0].item.getAxis("left").textPen().color().lightness() > 180
        ) == is_dark


def test_without_pyqtgraph_a_dock_gives_the_command_and_works_once_it_is_there(user, monkeypatch):
    from geothermal_explorer.ui.no_plotting import install_command

    with monkeypatch.context() as absent:
        absent.setitem(sys.modules, "pyqtgraph", None)
        assert (
            user.open("section").findChild(QLineEdit).text() == "sudo apt install python3-pyqtgraph"
        )
    assert hasattr(user.open("section"), "plots")
    where, command = install_command("win32", "C:/OSGeo4W")
    assert ("OSGeo4W Shell" in where, "--no-deps" in command) == (True, True)


def test_the_manual_opens_and_its_links_lead_on(user):
    user.window.findChild(QAction, "geothermal_manual").trigger()
    browser = user.window.findChild(QTextBrowser)
    assert "What to know first" in browser.toPlainText()
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Return):
        QTest.keyClick(browser, key)
    assert browser.source().fileName() == "tutorial.md"
    assert "Get the files" in browser.toPlainText()
