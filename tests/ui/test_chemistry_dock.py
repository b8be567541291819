"""The chemistry dock, and the selection that it shares with the map."""

import numpy as np
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from support.chemistry import FLUIDS, imported


def selected(layer):
    return sorted(feature["name"] for feature in layer.selectedFeatures())


def test_selecting_in_either_place_selects_in_the_other(user, tmp_path):
    dock = user.open("chemistry")
    assert "Run Import chemistry" in dock.advice.text()
    layer = QgsProject.instance().addMapLayer(imported(tmp_path, FLUIDS).output)
    user.settle(dock)
    QTest.keyClick(dock.plots, Qt.Key.Key_Right)
    assert dock.diagram.title == "Anions"
    names = [one.sample.name for one in dock.judged]
    place = dict(zip((names[row] for row in dock.diagram.rows), dock.diagram.points))
    user.click(user.on_plot(dock, dock.panel, *place["acid"]))
    assert selected(layer) == ["acid"]
    user.drag(*(user.on_plot(dock, dock.panel, *at) for at in ((0.3, 0.9), (0.7, 0.65))))
    assert selected(layer) == ["brine", "outflow", "sea"]
    before = dock.plots.grab().toImage()
    layer.selectByExpression("name = 'diluted'")
    assert [names[row] for row in dock.selected()] == ["diluted"]
    assert dock.plots.grab().toImage() != before
    assert "It is immature" in dock._facts.text()
    for _ in range(dock.list.count()):
        user.press(dock, "next")
        assert np.isfinite(dock.diagram.points).all()


def test_it_follows_edits_and_the_removal_of_its_layer(user, tmp_path):
    layer = QgsProject.instance().addMapLayer(imported(tmp_path, FLUIDS).output)
    dock = user.open("chemistry")
    layer.startEditing()
    layer.changeAttributeValue(
        next(layer.getFeatures()).id(), layer.fields().lookupField("use"), "150"
    )
    user.settle(dock)
    assert dock.judged[0].estimate.likeliest_c == 150
    layer.rollBack()
    QgsProject.instance().removeMapLayer(layer)
    user.settle(dock)
    assert dock.diagram is None
