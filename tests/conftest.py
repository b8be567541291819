"""Loads the checkout under the plugin's own name, whatever its folder is called."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

_spec = importlib.util.spec_from_file_location(
    "geothermal_explorer", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["geothermal_explorer"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["geothermal_explorer"])


@pytest.fixture(scope="session")
def qgis():
    """Real QGIS in a clean profile, with Processing and the plugin started."""
    from support.processing import started_qgis

    with started_qgis() as application:
        yield application


@pytest.fixture(scope="session")
def survey(qgis, tmp_path_factory):
    """The stations and models of the synthetic survey, made once."""
    from support.data import SURVEY
    from support.processing import run

    folder = tmp_path_factory.mktemp("survey")
    stations, models = str(folder / "stations.gpkg"), str(folder / "models.gpkg")
    run("import_soundings", FILES=[str(SURVEY)], SOURCE_CRS="EPSG:32627", OUTPUT=stations)
    run("invert_soundings", INPUT=stations, OUTPUT=models)
    return {"stations": stations, "models": models}
