"""A dock asks before its unsaved work goes with the project."""

import json

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QMessageBox

from support.processing import point_layer, rows

SAVE, DISCARD = QMessageBox.StandardButton.Save, QMessageBox.StandardButton.Discard


@pytest.fixture
def answer(monkeypatch):
    """Sets the user's answer, and returns the list of what they are asked and told."""
    said = []

    def with_button(button):
        for name in ("question", "information", "warning"):
            monkeypatch.setattr(
                QMessageBox, name, lambda _, __, text, *___: said.append(text) or button
            )
        return said

    return with_button


def masked_count(path):
    documents = (json.loads(row["data"]) for row in rows(path))
    return sum(sum(part["masked"]) for data in documents for part in data.get("channels", [data]))


@pytest.mark.parametrize("button", [SAVE, DISCARD], ids=["save", "discard"])
def test_masks_on_several_sites(user, layers, answer, button):
    path, dock, names = layers[0].source(), user.open("sounding"), []
    before, said = masked_count(path), answer(button)
    QgsProject.instance().setDirty(False)
    for _ in range(2):
        user.press(dock, "next")
        panel = dock.data.resistivity
        user.click(user.on_plot(dock, panel, *dict(dock.data.places(panel))[0][5]))
        names.append(dock.row.name)
    assert QgsProject.instance().isDirty()
    QgsProject.instance().clear()
    (question,) = said
    assert ", ".join(names) in question
    assert masked_count(path) == before + 2 * (button == SAVE)


def test_with_nothing_unsaved_nothing_is_asked(user, layers, answer):
    said = answer(SAVE)
    user.press(user.open("sounding"), "next")
    QgsProject.instance().clear()
    assert not said


def test_work_that_has_no_layer_yet_goes_to_a_file_beside_the_project(user, answer, tmp_path):
    project, x = QgsProject.instance(), np.arange(0, 300, 5.0)
    project.setFileName(str(tmp_path / "p.qgz"))
    points = np.column_stack([500_000 + x, np.full(x.size, 7_100_000)])
    project.addMapLayer(point_layer(points, line="A", anomaly_nt=1e5 / (400 + (x - 150) ** 2)))
    dock, said = user.open("profile"), answer(SAVE)
    user.press(dock, "next")
    user.press(dock, "fit")
    project.clear()
    assert "line A" in said[0] and str(tmp_path) in said[1]
    (pick,), (body,) = (
        rows(next(tmp_path.glob(f"{name}_*.gpkg"))) for name in ("Dyke_picks", "Bodies")
    )
    assert (pick["distance_m"], body["line"]) == (pytest.approx(150, abs=1), "A")
    assert not project.mapLayers()
