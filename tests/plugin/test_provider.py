"""The toolbox as QGIS presents it."""

import re
import runpy
from collections import defaultdict
from itertools import chain

import pytest
from qgis.core import (
    QgsProcessingException,
)

from geothermal_explorer.algorithms.gis.compat import is_null
from geothermal_explorer.algorithms.toolbox.next_steps import NEXT
from geothermal_explorer.algorithms.toolbox.registry import ALGORITHMS
from geothermal_explorer.plugin import dependencies
from support.data import ROOT, SURVEY
from support.processing import memory_layer, point_layer, run


def test_every_algorithm_and_parameter_has_help(qgis):
    algorithms = qgis.processingRegistry().providerById("geothermal").algorithms()
    assert algorithms
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 200
        assert all(definition.help() for definition in algorithm.parameterDefinitions())


def test_a_run_ends_with_its_results_and_the_usual_next_step(qgis):
    assert {*NEXT, *chain(*NEXT.values())} <= {kind.ID for kind in ALGORITHMS}
    log = run("import_soundings", FILES=[SURVEY / "edi/M01.edi"]).log
    assert "Its results are in “Stations”. Next, usually: Invert soundings." in log


def declared(qgis):
    """Every algorithm's id with each of its parameters, but for outputs."""
    return [
        (algorithm.name(), definition)
        for algorithm in qgis.processingRegistry().providerById("geothermal").algorithms()
        for definition in algorithm.parameterDefinitions()
        if not definition.isDestination()
    ]


def test_a_name_has_one_label_and_one_default_in_every_dialog(qgis):
    # These are named for their role, and their label says which thing plays it.
    roles = {"INPUT", "LINES", "STATIONS", "DEPTH", "TOP", "BOTTOM", "DRIFT"}
    # A job that ends in a finished map draws it, and the demo says that it is synthetic.
    finished = {"magnetic_anomaly_map": ("FIGURES", "SHADING"), "demo_project": ("NOTE",)}
    labels, defaults, names = (defaultdict(set) for _ in range(3))
    for algorithm, definition in declared(qgis):
        name, default = definition.name(), definition.defaultValue()
        if name not in roles:
            labels[name].add(definition.description())
            names[definition.description()].add(name)
            if not is_null(default) and name not in finished.get(algorithm, ()):
                defaults[name].add(default)
    for found in (labels, defaults, names):
        assert {key: values for key, values in found.items() if len(values) > 1} == {}


def test_a_message_names_only_parameters_that_exist(qgis):
    known = {
        definition.name()
        for algorithm in qgis.processingRegistry().providerById("geothermal").algorithms()
        for definition in (*algorithm.parameterDefinitions(), *algorithm.outputDefinitions())
    }
    named = {
        name
        for path in (ROOT / "algorithms").rglob("*.py")
        for name in re.findall(
            r"\b(?:[Ss]et|[Gg]ive|[Mm]ake|[Ww]iden) ([A-Z][A-Z_]{2,})\b", path.read_text("utf-8")
        )
    }
    assert len(named) > 20
    assert named - known == {"UTC"}


@pytest.mark.usefixtures("qgis")
def test_a_message_says_what_the_dialog_calls_a_parameter(tmp_path):
    spring = point_layer([(480_000, 7_100_000)], kind="spring", temperature_c=80.0)
    ring = "Polygon((4e5 7e6, 6e5 7e6, 6e5 8e6, 4e5 8e6, 4e5 7e6))"
    everywhere = memory_layer("Polygon", "EPSG:32627", [(ring, {})])
    with pytest.raises(QgsProcessingException, match="MOST_SLOPE is “Steepest ground"):
        run("rank_targets", OBSERVATIONS=spring, EXCLUSIONS=everywhere)
    for name in "AB":
        (tmp_path / f"{name}.csv").write_text("x,y,ab2,rho_a\n480000,7100000,10,50\n")
    log = run("import_soundings", FILES=[tmp_path]).log
    assert log.count("SOURCE_CRS is “Coordinate system of x and y in the files”") == 1


@pytest.mark.usefixtures("qgis")
def test_the_reference_in_the_manual_is_current():
    generated = runpy.run_path(str(ROOT / "tools/write_reference.py"))["reference"](ALGORITHMS)
    assert generated == (ROOT / "docs/algorithms.md").read_text(encoding="utf-8"), "run ./dev docs"


def test_a_missing_package_is_named_with_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(dependencies, "REQUIRED", ("numpy", "absent"))
    assert "sudo apt install python3-absent." in dependencies.advice(
        dependencies.missing_packages()
    )
