"""Loads the checkout under the plugin's own name, whatever its folder is called."""

import fcntl
import gc
import importlib.util
import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Figures make objects by the million, and the collector would look them over every 700.
gc.set_threshold(50_000)
# Workers take whole files in turn. The long ones go first, so that none is left to run alone.
LONGEST = (
    "test_desktop", "test_nothing_lost", "test_interpret_field", "test_whole_jobs", "test_report",
    "test_dc_profiles", "test_installed", "test_mt_3d", "test_damaged_files", "test_second_run",
    "test_dc_forward", "test_layered_inversion", "test_lifetime", "test_maps_and_sections",
    "test_magnetics", "test_section_dock", "test_without_soundings", "test_example_models",
    "test_seismic", "test_resource", "test_temperature_model", "test_targets", "test_mt_series",
)  # fmt: skip
pytest.register_assert_rewrite("support")

_spec = importlib.util.spec_from_file_location(
    "geothermal_explorer", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["geothermal_explorer"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["geothermal_explorer"])


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would sort the files by their number of tests


def pytest_collection_modifyitems(items):
    order = {stem: index for index, stem in enumerate(LONGEST)}
    items.sort(key=lambda item: order.get(item.path.stem, len(order)))


@pytest.fixture(scope="session")
def qgis(tmp_path_factory):
    """Real QGIS in a clean profile, with Processing and the plugin started."""
    from geothermal_explorer.algorithms.toolbox.mt3d import machine
    from support.processing import started_qgis

    cache = tmp_path_factory.mktemp("unfinished")
    with started_qgis() as application, pytest.MonkeyPatch.context() as patch:
        patch.setattr(machine, "unfinished_folder", lambda: cache)
        yield application


@pytest.fixture(scope="session")
def survey(qgis, tmp_path_factory):
    """The stations and models of the synthetic survey, made once for all workers."""
    from support.data import SURVEY
    from support.processing import run

    own = tmp_path_factory.getbasetemp()
    made = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "synthetic survey"
    made.mkdir(exist_ok=True)
    stations, models = made / "stations.gpkg", made / "models.gpkg"
    with (made / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not models.exists():
            run("import_soundings", FILES=[SURVEY], SOURCE_CRS="EPSG:32627", OUTPUT=stations)
            run("invert_soundings", INPUT=stations, OUTPUT=models)
        # QGIS writes to a GeoPackage even to read it, so each worker has its own copies.
        folder = shutil.copytree(made, own / "survey")
    return {name: str(folder / f"{name}.gpkg") for name in ("stations", "models")}
