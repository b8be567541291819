"""What users made with a release keeps working: their stored layers, scripts and models."""

import json
import shutil

import numpy as np
import pytest
from qgis.core import QgsProcessingParameterDefinition

from geothermal_explorer.algorithms.formats.stored import (
    dc_json,
    model_json,
    sounding_json,
    well_json,
)
from geothermal_explorer.algorithms.gis.model_layer import model_in
from geothermal_explorer.algorithms.gis.records import record_of
from geothermal_explorer.algorithms.gis.vectors import read_features
from support.data import DATA, column
from support.processing import opened, rows, run

RELEASES = sorted(path.stem for path in (DATA / "stored").glob("*.gpkg"))
pytestmark = [pytest.mark.usefixtures("qgis"), pytest.mark.parametrize("release", RELEASES)]


@pytest.fixture
def stored(release, tmp_path):
    path = shutil.copy(DATA / "stored" / f"{release}.gpkg", tmp_path)
    return lambda name: f"{path}|layername={name}"


def _model_again(feature):
    settings = model_json.decode_settings(feature.text("model"))
    return model_json.encode_model(model_in(feature, np.zeros(2)), settings)


def _well_again(feature):
    return well_json.encode_well(well_json.decode_well(feature.text("data"), "", np.zeros(3)))


READ_AND_WRITTEN = {
    "stations": lambda f: sounding_json.encode_sounding(
        sounding_json.decode_sounding(f.text("data"))
    ),
    "models": _model_again,
    "layered_models": _model_again,
    "wells": _well_again,
    "planned_well": _well_again,
    "profiles": lambda f: dc_json.encode_line(dc_json.decode_line(f.text("data"), "")),
}


def holds(new, old):
    """A later version may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old.keys() - {"format"})
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, rel=1e-5) if isinstance(old, float) else old)


def test_every_stored_document_is_read_whole(stored):
    for name, again in READ_AND_WRITTEN.items():
        layer = opened(stored(name))
        assert record_of(layer)["note"] == "Synthetic data"
        features = read_features(layer)
        assert features
        for feature in features:
            old = json.loads(feature.text("data") or feature.text("model"))
            assert holds(json.loads(again(feature)), old), f"{name}: {feature.name}"


def test_stored_layers_go_on_through_the_algorithms(stored, tmp_path):
    geology = {name.upper(): stored(name) for name in ("structures", "observations", "wells")}
    inverted = run("invert_soundings", INPUT=stored("stations"))
    assert column(inverted.rows, "rms") == pytest.approx(
        column(rows(stored("models")), "rms"), abs=0.2
    )
    outcomes = [
        inverted,
        run("cap_and_core", INPUT=stored("layered_models")),
        run("head_on_crossovers", INPUT=stored("profiles")),
        run("reduce_magnetics", INPUT=stored("magnetic_readings")),
        run("reduce_gravity", INPUT=stored("gravity_readings")),
        run("rank_targets", INPUT=stored("models"), **geology),
        run("plan_well", TARGETS=stored("targets"), INPUT=stored("models")),
    ]
    assert all(outcome.rows and "left out" not in outcome.log for outcome in outcomes)


def test_a_script_or_model_finds_every_parameter_option_and_output(qgis, release):
    released = json.loads((DATA / "stored" / f"{release}.json").read_text(encoding="utf-8"))
    for name, then in released.items():
        algorithm = qgis.processingRegistry().algorithmById(f"geothermal:{name}")
        now = {definition.name(): definition for definition in algorithm.parameterDefinitions()}
        assert {*then["outputs"]} <= {output.name() for output in algorithm.outputDefinitions()}
        assert {n: now[n].type() for n in then["parameters"]} == then["parameters"]
        for parameter, options in then["options"].items():
            assert now[parameter].options()[: len(options)] == options
        # The model designer calls a saved model invalid if it lacks one that is not optional.
        for added in now.keys() - then["parameters"].keys():
            assert now[added].flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
