"""The profile dock on Harmonica's dyke, and what Model a profile makes of its layers."""

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from geothermal_explorer.algorithms.geophysics.mapping.glyphs import heading
from support.fields import DYKES
from support.processing import point_layer, rows, run
from support.window import RIGHT

DYKE, ORIGIN = DYKES["reversed_iceland"], np.array([500_000, 7_100_000.0])


def layer_named(name):
    return QgsProject.instance().mapLayersByName(name)[0]


@pytest.fixture
def readings(user):
    along = np.outer(DYKE.distance_m, heading(124))
    points = np.concatenate([ORIGIN + along + 40 * n * heading(214) for n in range(3)])
    layer = point_layer(
        points, line=np.repeat(["A", "B", "C"], 61), anomaly_nt=np.tile(DYKE.anomaly_nt, 3)
    )
    return QgsProject.instance().addMapLayer(layer)


def on_line_b(user, readings):
    dock = user.open("profile")
    user.look_at(readings)
    user.click(user.on_map(*ORIGIN + 102 * heading(124) + 40 * heading(214)))
    assert dock.seen.name == "B"
    return dock


def misfit(dock, **inputs):
    return run(
        "model_profile", BODIES=layer_named("Bodies"), **inputs, **dock.choices.parameters()
    ).outputs["RMS"]


def test_a_dyke_is_fitted_to_a_stretch_and_saved_as_a_pick_and_a_body(user, readings):
    dock = on_line_b(user, readings)
    user.drag(*(user.on_plot(dock, dock.curves.panel, x, -500) for x in (40, 230)))
    user.press(dock, "fit")
    user.press(dock, "save")
    (pick,) = rows(layer_named("Dyke picks"))
    assert (pick["line"], pick["distance_m"], pick["width_m"], pick["depth_m"]) == (
        "B",
        *(pytest.approx(v, abs=0.1) for v in (130, 30, 20)),
    )
    assert misfit(dock, INPUT=readings, LINE="B") < 0.5
    user.press(dock, "next")
    assert (dock.seen.name, dock.history.now.bodies) == ("C", ())
    user.press(dock, "undo")
    assert not rows(layer_named("Bodies"))
    assert not rows(layer_named("Dyke picks"))


def test_a_polygon_is_drawn_dragged_solved_and_saved_twice_as_one_feature(user, readings):
    dock = on_line_b(user, readings)
    panel = dock.bodies.panel
    user.press(dock, "draw_body")
    for corner in ((115, -20), (170, -10), (145, -70), (115, -70)):
        user.click(user.on_plot(dock, panel, *corner))
    QTest.keyClick(dock.plots, Qt.Key.Key_Return)

    def response():
        return dock.modeller(dock.seen).response(dock.history.now.bodies)

    before, midway = response().computed, []
    user.drag(
        user.on_plot(dock, panel, 170, -10),
        user.on_plot(dock, panel, 145, -20),
        midway=lambda: midway.append(response().computed),
    )
    assert np.abs(midway[0] - before).max() > 20
    user.type_in(dock.table, 0, 1, "0")
    dock.solved.setCurrentText("Strength and direction of the remanence")
    user.press(dock, "Solve for")
    user.press(dock, "save")
    (body,) = rows(layer_named("Bodies"))
    assert body["geometry"].boundingBox().toRectF().getCoords() == pytest.approx(
        (115, -70, 145, -20), abs=1
    )
    assert body["remanence_inc_deg"] == pytest.approx(-78, abs=5)
    assert misfit(dock, INPUT=readings, LINE="B") == pytest.approx(response().rms, rel=1e-3)
    user.click(user.on_plot(dock, panel, 145, -45), twice=True)
    user.click(user.on_plot(dock, panel, 115, -70), RIGHT)
    user.drag(user.on_plot(dock, panel, 135, -30), user.on_plot(dock, panel, 175, -30))
    user.press(dock, "save")
    (body,) = rows(layer_named("Bodies"))
    assert body["geometry"].boundingBox().xMinimum() == pytest.approx(155, abs=1.5)
    assert body["geometry"].area() == pytest.approx(750, rel=0.1)
    user.click(user.on_plot(dock, panel, 178, -30))
    QTest.keyClick(dock.plots, Qt.Key.Key_Delete)
    user.press(dock, "save")
    assert not rows(layer_named("Bodies"))


def test_scattered_gravity_is_modelled_along_a_drawn_line_which_is_saved_too(user):
    local = np.random.default_rng(0).uniform(-500, 500, (600, 2))
    gravity = 2 * 6.6743e-11 * 1e5 * -300 * 80**2 * 140 / (local[:, 0] ** 2 + 140**2)
    stations = QgsProject.instance().addMapLayer(point_layer(ORIGIN + local, bouguer_mgal=gravity))
    dock = user.open("profile")
    assert np.ptp(dock.seen.line.vertices[:, 1]) == 0  # it opens on a line from west to east
    user.look_at(stations)
    for end in (-450, 450):
        user.click(user.on_map(ORIGIN[0] + end, ORIGIN[1]))
    user.press(dock, "draw_body")
    for corner in ((410, -100), (490, -100), (490, -180), (410, -180)):
        user.click(user.on_plot(dock, dock.bodies.panel, *corner))
    user.click(user.on_plot(dock, dock.bodies.panel, 100, -50), RIGHT)
    user.press(dock, "Solve for")
    user.press(dock, "save")
    assert rows(layer_named("Bodies"))[0]["density_kgm3"] == pytest.approx(-300, rel=0.08)
    assert (
        misfit(dock, INPUT=stations, FIELD="bouguer_mgal", LINES=layer_named("Section lines"))
        < 0.005
    )
