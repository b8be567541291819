"""The toolbox as QGIS presents it."""

import runpy

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)

from geothermal_explorer.algorithms.toolbox.registry import ALGORITHMS
from geothermal_explorer.plugin import dependencies
from support.data import ROOT, SURVEY
from support.processing import Log, Raster


def test_every_algorithm_and_parameter_has_help(qgis):
    algorithms = qgis.processingRegistry().providerById("geothermal").algorithms()
    assert algorithms
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 200
        assert all(definition.help() for definition in algorithm.parameterDefinitions())


@pytest.mark.usefixtures("qgis")
def test_the_reference_in_the_manual_is_current():
    generated = runpy.run_path(str(ROOT / "tools/write_reference.py"))["reference"](ALGORITHMS)
    assert generated == (ROOT / "docs/algorithms.md").read_text(encoding="utf-8"), "run ./dev docs"


@pytest.mark.usefixtures("qgis")
def test_a_saved_model_chains_the_algorithms(tmp_path):
    value, result = (
        QgsProcessingModelChildParameterSource.fromStaticValue,
        QgsProcessingModelChildParameterSource.fromChildOutput,
    )
    steps = {
        "import_soundings": {"FILES": value([str(SURVEY / "edi")])},
        "invert_soundings": {"INPUT": result("import_soundings", "OUTPUT")},
        "resistivity_maps": {
            "INPUT": result("invert_soundings", "OUTPUT"),
            "ELEVATIONS": value("-100"),
        },
    }
    model = QgsProcessingModelAlgorithm("chain")
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"geothermal:{name}")
        child.setChildId(name)
        for parameter, source in sources.items():
            child.addParameterSources(parameter, [source])
        if name == "resistivity_maps":
            output = QgsProcessingModelOutput("map")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"map": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "chain.model3"))
    saved, log = QgsProcessingModelAlgorithm(), Log()
    assert saved.fromFile(str(tmp_path / "chain.model3"))
    (target,) = saved.destinationParameterDefinitions()
    _, ok = saved.run({target.name(): str(tmp_path / "map.tif")}, QgsProcessingContext(), log)
    assert ok, log.lines
    assert Raster(tmp_path / "map.tif").at(481021, 7099034) < 100


def test_a_missing_package_is_named_with_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(dependencies, "REQUIRED", ("numpy", "absent"))
    assert "sudo apt install python3-absent." in dependencies.advice(
        dependencies.missing_packages()
    )
