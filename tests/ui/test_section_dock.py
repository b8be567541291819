"""The section dock, driven by mouse and keys."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog

from support.processing import Raster, memory_layer, rows, run
from support.window import RIGHT

MIDDLE = np.array([481_021, 7_099_034.0])
WEST, EAST = MIDDLE - np.array([2000, 0]), MIDDLE + np.array([2000, 300])


def drawn(user, layers, *vertices):
    dock = user.open("section")
    user.look_at(layers[1])
    for vertex in vertices:
        user.click(user.on_map(*vertex))
    user.click(user.on_map(*vertices[-1]), RIGHT)
    user.settle(dock)
    return dock


def test_a_drawn_line_is_dragged_and_kept_and_its_section_is_the_algorithm_s(
    user, layers, tmp_path
):
    dock, pixel, midway = drawn(user, layers, WEST, EAST), user.canvas.mapUnitsPerPixel(), []
    assert dock.content.section.profile.vertices == pytest.approx(np.array([WEST, EAST]), abs=pixel)
    farther = EAST + np.array([600, -900])
    user.drag(
        user.on_map(*EAST),
        user.on_map(*farther),
        midway=lambda: (QTest.qWait(20), midway.append(dock.content)),
    )
    assert midway[0].section.profile.vertices[-1] == pytest.approx(farther, abs=pixel)
    bend = (WEST + farther) / 2
    user.drag(user.on_map(*bend), user.on_map(*bend + np.array([0, 900])))
    for _ in range(2):
        user.press(dock, "keep")
    (lines,) = QgsProject.instance().mapLayersByName("Section lines")
    (kept,) = rows(lines)
    assert (kept["name"], len(kept["geometry"].asPolyline())) == ("Line 1", 3)
    run("cross_sections", INPUT=layers[1], LINES=lines, DEPTH=3000, OUTPUT=tmp_path)
    shown = dock.content.section.known(dock.content.section.panels[-1])
    assert np.isfinite(shown).mean() > 0.5
    np.testing.assert_allclose(shown, Raster(tmp_path / "Line_1.tif").bands[0], rtol=1e-5)
    lines.undoStack().undo()
    assert not rows(lines)


def test_the_cursor_is_linked_both_ways_and_the_slice_is_the_map_s(user, layers, tmp_path):
    dock = drawn(user, layers, WEST, EAST)
    user.move(user.on_plot(dock, dock.picture.panel, 2000, -200))
    along, level, value = (
        float(part.split()[0].replace(",", "")) for part in dock.readout.text().split(" · ")
    )
    marker = next(
        item
        for item in user.canvas.scene().items()
        if hasattr(item, "center") and item.boundingRect().width() > 13
    )
    place = dock.content.section.profile.points_at(np.array([along]))[0]
    assert (along, level) == pytest.approx((2000, 200), abs=20)
    assert list(marker.center()) == pytest.approx(place, abs=1)
    maps = Raster(
        run(
            "resistivity_maps",
            INPUT=layers[1],
            ELEVATIONS=f"{-level},-900",
            OUTPUT=tmp_path / "m.tif",
        ).output
    )
    assert value == pytest.approx(maps.at(*place), rel=0.05)
    user.move(user.on_map(*WEST + 0.75 * (EAST - WEST)))
    assert float(dock.readout.text().split()[0].replace(",", "")) == pytest.approx(3008, abs=30)
    dock.slider.setValue(-700)
    QTest.keyClick(dock.slider, Qt.Key.Key_PageDown)
    user.settle(dock)
    assert user.canvas.layers()[-1] is dock.slice.layer
    assert dock.level_masl == -900
    assert Raster(dock.slice.layer.source()).at(*place) == pytest.approx(
        maps.at(*place, 1), rel=0.05
    )
    assert len(QgsProject.instance().mapLayers()) == 2


def test_a_line_in_degrees_is_picked_under_web_mercator_and_exported_with_its_fault(
    user, layers, tmp_path, monkeypatch
):
    def moved(point, code):
        return QgsCoordinateTransform(
            layers[1].crs(), QgsCoordinateReferenceSystem(code), QgsProject.instance()
        ).transform(*point)

    ends = ", ".join("{} {}".format(*moved(end, "EPSG:4326")) for end in (WEST, EAST))
    fault = memory_layer(
        "LineString",
        "EPSG:32627",
        [("LineString(481500 7097000, 481600 7101000)", {"dip": "70 W"})],
    )
    QgsProject.instance().addMapLayers([
        memory_layer("LineString", "EPSG:4326", [(f"LineString({ends})", {"name": "<b>A</b>"})]),
        run("import_structures", INPUT=fault).output,
    ])  # fmt: skip
    dock = user.open("section")
    user.look_at(layers[1])
    user.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    user.press(dock, "pick")
    user.click(user.on_map(*moved(0.7 * WEST + 0.3 * EAST, "EPSG:3857")))
    user.settle(dock)
    assert dock.content.section.profile.length_m == pytest.approx(np.hypot(*(EAST - WEST)))
    assert [round(cut.apparent_dip_deg) for cut in dock.content.overlays.cuts] == [110]
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "A"), "PDF (*.pdf)")
    )
    user.press(dock, "export")
    user.wait_for(lambda: "The figure is in" in dock.status.text())
    assert (tmp_path / "A.pdf").read_bytes().startswith(b"%PDF")


def test_a_line_off_the_survey_says_so_and_an_edited_model_shows_at_once(user, layers):
    corner = np.array([layers[1].extent().xMinimum() - 4000, MIDDLE[1]])
    dock = drawn(user, layers, corner, corner + np.array([0, 1500]))
    assert "does not cross the survey" in dock.advice.text()
    dock = drawn(user, layers, WEST, EAST)
    ground = np.nanmean(dock.content.section.ground_masl)
    layers[1].startEditing()
    for feature in layers[1].getFeatures():
        layers[1].changeAttributeValue(
            feature.id(), feature.fieldNameIndex("elevation_m"), feature["elevation_m"] + 500
        )
    user.settle(dock)
    assert np.nanmean(dock.content.section.ground_masl) == pytest.approx(ground + 500)
