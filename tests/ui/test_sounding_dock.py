"""The sounding dock, driven by mouse and keys, and what then lands in the layers."""

import json

import numpy as np
import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from support.processing import memory_layer, named, rows, run
from support.window import LEFT


def opened_at(user, layer, methods="TEM,MT"):
    dock = user.open("sounding")
    user.look_at(layer)
    row = next(row for row in rows(layer) if row.get("methods", row.get("method")) == methods)
    user.click(user.on_map(row["x"], row["y"]))
    return dock, row


def datum(user, dock, curve, index):
    panel = dock.data.resistivity
    return user.on_plot(dock, panel, *dict(dock.data.places(panel))[curve][index])


def masked_in(stations, station_id):
    data = json.loads(
        next(row for row in rows(stations) if row["station_id"] == station_id)["data"]
    )
    return [np.flatnonzero(part["masked"]).tolist() for part in data.get("channels", [data])]


def test_a_click_and_the_keys_choose_the_site(user, layers):
    dock = user.open("sounding")
    assert not dock.advice.text()
    dock, row = opened_at(user, layers[1])
    assert dock.row.name == row["name"]
    assert [c.method for c in dock.data.curves().values()] == ["TEM", "TEM", "MT", "MT"]
    names = list(named(layers[1]))
    QTest.keyClick(dock.plots, Qt.Key.Key_Right)
    assert dock.row.name == names[names.index(row["name"]) + 1]
    user.press(dock, "worst_first")
    worst = sorted(rows(layers[1]), key=lambda row: -row["rms"])
    assert dock.row.name == worst[0]["name"]
    QTest.keyClick(dock.plots, Qt.Key.Key_PageDown)
    assert dock.row.name == worst[1]["name"]


def test_masks_go_through_the_edit_buffer_reach_a_batch_run_and_are_undone(user, layers):
    stations, models = layers
    dock, row = opened_at(user, models)
    tem, mt = row["station_ids"].split(",")
    user.click(datum(user, dock, 0, 1))
    (widget, last), (_, before) = datum(user, dock, 2, -1), datum(user, dock, 2, -3)
    half_step = (last[0] - before[0]) / 4
    top = dock.data.resistivity.view.sceneBoundingRect().top() + 3
    user.drag(
        (widget, np.array([before[0] - half_step, top])), (widget, last + np.array([half_step, 40]))
    )
    count = dock.history.now.stations[1].sounding.size
    assert not stations.isModified()
    QTest.keyClick(dock.plots, Qt.Key.Key_Right)
    QTest.keyClick(dock.plots, Qt.Key.Key_Left)
    user.press(dock, "save")
    assert (masked_in(stations, tem), masked_in(stations, mt)) == (
        [[1], []],
        [[count - 3, count - 2, count - 1]],
    )
    assert masked_in(stations.source(), tem) == [[], []]
    stations.selectByExpression(f"station_id IN ('{tem}', '{mt}')")
    selected = QgsProcessingFeatureSourceDefinition(stations.id(), True)
    again = named(run("invert_soundings", INPUT=selected).output)[row["name"]]
    used = [curve["used"] for curve in json.loads(again["model"])["curves"]]
    assert (used[0][:3], used[2][-4:], used[3][-1]) == (
        [True, False, True],
        [True, False, False, False],
        False,
    )
    QTest.keyClick(dock.plots, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    user.settle(dock)
    assert not stations.isModified()
    assert not models.isModified()
    assert not any(mask.any() for mask in dock.history.now.masks)


def test_a_second_click_unmasks_and_the_last_data_cannot_be_masked(user, layers):
    dock, _ = opened_at(user, layers[1], "TEM")
    for expected in (1, 0):
        user.click(datum(user, dock, 0, 2))
        assert dock.history.now.masks[0].sum() == expected
    box = dock.data.resistivity.view.sceneBoundingRect()
    corners = (
        np.array([box.left() + 2, box.top() + 2]),
        np.array([box.right() - 2, box.bottom() - 2]),
    )
    user.drag(*((dock.plots.viewport(), corner) for corner in corners))
    assert "That is not masked" in dock.status.text()
    assert not dock.history.now.masks[0].any()


def test_layers_are_built_dragged_fixed_and_inverted_for_a_station_with_no_model(user, layers):
    stations = layers[0]
    QgsProject.instance().removeMapLayer(layers[1])
    dock = user.open("sounding")
    lone = next(row for row in dock.sites.rows if len(row.stations) == 1)
    user.look_at(stations)
    user.click(user.on_map(*lone.place))
    panel, rho = dock.model.panel, dock.history.now.earth.resistivity_ohmm[0]
    for depth in (100, 400):
        user.click(user.on_plot(dock, panel, rho * 3, depth), twice=True)
    user.press(dock, "Add layer")
    user.press(dock, "Remove layer")
    assert dock.history.now.earth.top_m.size == 3
    user.type_in(dock.table, 1, 2, "400")
    before, midway = dock.history.now.model.curves[0].predicted, []
    user.drag(
        user.on_plot(dock, panel, rho, 200),
        user.on_plot(dock, panel, rho / 4, 200),
        midway=lambda: midway.append(dock.history.now.model.curves[0].predicted),
    )
    assert midway[0][-1] < 0.8 * before[-1]
    user.drag(user.on_plot(dock, panel, rho / 2, 100), user.on_plot(dock, panel, rho / 2, 150))
    earth = dock.history.now.earth
    assert earth.resistivity_ohmm == pytest.approx([rho, rho / 4, rho], rel=0.03)
    assert earth.top_m == pytest.approx([0, 150, 400], rel=0.03)
    user.type_in(dock.table, 0, 0, "777")
    cell = dock.table.visualItemRect(dock.table.item(0, 0))
    QTest.mouseClick(dock.table.viewport(), LEFT, pos=QPoint(cell.left() + 9, cell.center().y()))
    rough = dock.history.now.model.rms
    user.press(dock, "Invert as layers")
    user.press(dock, "save")
    (saved,) = rows(QgsProject.instance().mapLayersByName("Models")[0])
    model = json.loads(saved["model"])
    assert (saved["name"], saved["x"], model["kind"]) == (lone.name, lone.place[0], "layered")
    assert (len(model["thickness_m"]), model["resistivity_ohmm"][0]) == (2, pytest.approx(777))
    assert saved["rms"] < rough / 2
    assert dock.history.now.is_fixed(0, False)


def test_a_static_shift_is_set_kept_by_an_inversion_and_freed_again(user, layers):
    dock, row = opened_at(user, layers[1])
    shift = dock.controls.shift
    shift.selectAll()
    QTest.keyClicks(shift, "3")
    QTest.keyClick(shift, Qt.Key.Key_Return)
    assert dock.history.now.model.rms > 5
    user.press(dock, "Invert smooth")
    user.press(dock, "save")
    saved = named(layers[1])[row["name"]]
    assert (saved["static_shift"], saved["shift_source"]) == (3, "given")
    QTest.mouseClick(
        dock.controls.is_given, LEFT, pos=QPoint(8, dock.controls.is_given.height() // 2)
    )
    user.press(dock, "Invert smooth")
    assert dock.history.now.model.static_shift == pytest.approx(row["static_shift"], rel=0.01)


def test_models_without_their_stations_can_be_looked_at_only(user, layers):
    QgsProject.instance().removeMapLayer(layers[0])
    dock, _ = opened_at(user, layers[1])
    assert len(dock.data.curves()) == 4
    user.click(datum(user, dock, 0, 1))
    assert "stations are not at hand" in dock.status.text()
    assert not dock.history.is_changed


def test_the_3d_response_is_drawn_through_the_data_as_they_are_shifted(user, layers):
    stations, models = layers
    dock, row = opened_at(user, models)
    panels = dock.data
    assert panels.lines_3d(panels.resistivity) == []
    own = next(r for r in rows(stations) if r["station_id"] == row["station_ids"].split(",")[1])
    # The data themselves stand for a perfect fit.
    values = {"station_id": own["station_id"], "response": own["data"], "rms": 0.5}
    QgsProject.instance().addMapLayer(memory_layer("Point", "EPSG:32627", [("Point(0 0)", values)]))
    dock.refresh()
    assert abs(row["static_shift"] - 1) > 0.05
    for panel, curve in ((panels.resistivity, 2), (panels.phase, 3)):
        np.testing.assert_allclose(*panels.lines_3d(panel), dict(panels.places(panel))[curve], 1e-4)
    assert "3D response (RMS 0.50)" in [words for _, _, words in panels.key()]
    dock.step(1)
    assert panels.lines_3d(panels.resistivity) == []
