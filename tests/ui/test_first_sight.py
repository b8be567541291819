"""What a dialog or a dock shows before the user has chosen anything."""

import pytest
from qgis.core import QgsApplication, QgsProject

from support.processing import opened, run


@pytest.fixture
def dialog_of(workbench, monkeypatch):
    import processing.gui.AlgorithmDialog as dialogs

    monkeypatch.setattr(dialogs, "iface", workbench[1])
    registry = QgsApplication.processingRegistry()
    return lambda name: dialogs.AlgorithmDialog(registry.createAlgorithmById(f"geothermal:{name}"))


def test_a_dialog_has_the_newest_fitting_layer_and_a_script_has_none(layers, dialog_of, tmp_path):
    stations, _older = layers
    stations.setSubsetString("name IN ('M01', 'M02', 'M03')")
    newer = opened(run("invert_soundings", INPUT=stations, OUTPUT=tmp_path / "new.gpkg").output)
    lines = run("draw_profiles", INPUT=newer).output
    QgsProject.instance().addMapLayers([newer, lines])
    chosen = dialog_of("cap_and_core").createProcessingParameters()
    assert (chosen["INPUT"], chosen["LINES"], chosen["WELLS"]) == (newer.id(), lines.id(), None)
    dialog = dialog_of("interpret_survey")
    assert not dialog.mainWidget().wrappers["LINES"].parameterValue()
    with pytest.raises(Exception, match="evidence"):
        run("rank_targets", FAVOURABILITY=tmp_path / "f.tif")


def test_the_sounding_dock_opens_on_the_first_site(layers, user):
    dock = user.open("sounding")
    assert dock.row.name == next(layers[1].getFeatures())["name"]
    assert dock.history.now.model.earth


@pytest.mark.parametrize("has_lines", [True, False])
def test_the_section_dock_opens_on_a_line(layers, user, has_lines):
    lines = run("draw_profiles", INPUT=layers[1]).output
    QgsProject.instance().addMapLayers([lines] * has_lines)
    section = user.open("section").content.section
    assert len(section.sites) >= 5
    assert section.profile.name == next(lines.getFeatures())["name"] * has_lines
