"""Processing's real dialogs, filled as History, a script or a batch fills them."""

import ast

import pytest
from qgis.core import QgsApplication, QgsProcessingContext
from qgis.PyQt.QtWidgets import QAction, QFileDialog

from geothermal_explorer.ui.file_list import FileList
from support import samples
from support.ordinary import written
from support.processing import run
from support.window import Window


@pytest.fixture
def files(qgis, tmp_path):
    """Only the table opens as a layer."""
    paths = written(
        tmp_path, {"a;b.edi": samples.edi(), "a.usf": samples.ALL["a.usf"], "v.csv": samples.VES}
    )
    written(tmp_path / "more", {"a.j": samples.JONES})
    return [*map(str, paths), str(tmp_path / "more")]


@pytest.fixture
def algorithm(qgis, monkeypatch):
    import processing.gui.AlgorithmDialog as dialogs

    monkeypatch.setattr(dialogs, "iface", window := Window())
    yield QgsApplication.processingRegistry().createAlgorithmById("geothermal:import_soundings")
    window.close()


def test_a_dialog_that_is_filled_keeps_every_file(algorithm, files, monkeypatch):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    dialog = AlgorithmDialog(algorithm)
    dialog.setParameters({"FILES": files[:3]})
    widget = dialog.findChild(FileList)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: files[3])
    next(a for a in widget.findChildren(QAction) if a.text() == "Add a folder…").trigger()
    assert widget.summary.text().startswith("3 files and 1 folder: a;b.edi")
    chosen = dialog.createProcessingParameters()["FILES"]
    assert chosen == files
    assert len(run("import_soundings", FILES=chosen).rows) == 5
    remembered = algorithm.parameterDefinition("FILES").valueAsPythonString(
        chosen, QgsProcessingContext()
    )
    assert ast.literal_eval(remembered) == files


def test_a_batch_row_keeps_every_file(algorithm, files):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(algorithm, parent=None)
    panel = dialog.mainWidget()
    for value in (files, ";".join(files)):
        panel.wrappers[0][0].setParameterValue(value, QgsProcessingContext())
        assert panel.wrappers[0][0].parameterValue() == files
