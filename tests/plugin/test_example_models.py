"""The Processing models that come with the plugin, run from their files."""

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsProcessingModelAlgorithm

from geothermal_explorer.algorithms.geophysics.synthetic.field import SyntheticField
from geothermal_explorer.algorithms.geophysics.synthetic.other_methods import bouguer_mgal
from support.data import ROOT, SURVEY, column
from support.pdf import pages_of
from support.processing import Log, Raster, rows

pytestmark = pytest.mark.usefixtures("qgis")
ENDINGS = {"sink": ".gpkg", "rasterDestination": ".tif", "fileDestination": ".pdf"}


def run_model(stem, folder, **parameters):
    """Returns the path of each output, by its label."""
    model, log = QgsProcessingModelAlgorithm(), Log()
    assert model.fromFile(str(ROOT / "resources" / "models" / f"{stem}.model3"))
    assert model.validate()[0]
    targets = {
        d: str(folder / d.description()) + ENDINGS.get(d.type(), "")
        for d in model.destinationParameterDefinitions()
    }
    values = {**parameters, **{d.name(): path for d, path in targets.items()}}
    assert model.run(values, QgsProcessingContext(), log)[1], log.lines
    return {d.description(): path for d, path in targets.items()}


def test_from_soundings_to_the_report(tmp_path):
    files = [str(SURVEY / "edi" / f"M{number}.edi") for number in (24, 25, 26)]
    made = run_model("soundings_to_maps_and_sections", tmp_path, FILES=files)
    assert len(rows(made["Cap and core"])) == 3
    assert np.nanmin(Raster(made["Resistivity maps"]).bands) < 10
    assert list((tmp_path / "Sections").glob("*.png"))
    made = run_model("models_to_the_report", tmp_path, INPUT=made["Models"])
    assert "planned well" in " ".join(pages_of(made["Report"])).lower()


def test_from_magnetics_to_dykes(tmp_path):
    x, y = np.mgrid[0:201:5, 0:61:20].reshape(2, -1)
    field = 52_000 + 9000 * 12 / ((x - 90) ** 2 + 12**2)  # a thin dyke, 12 m down
    lines = (f"{b},2024-06-01,{480_000 + a},{7_100_000 + b},{f}" for a, b, f in zip(x, y, field))
    (tmp_path / "m.csv").write_text("\n".join(["line,date,x,y,total_field_nt", *lines]))
    made = run_model(
        "magnetics_to_dykes", tmp_path, FILES=[str(tmp_path / "m.csv")], SOURCE_CRS="EPSG:32627"
    )
    picks = rows(made["Dyke picks"])
    assert column(picks, "x") == pytest.approx([480_090] * 4, abs=1)
    assert column(picks, "depth_m") == pytest.approx([12] * 4, abs=1)
    assert np.isfinite(Raster(made["Reduced to the pole"]).bands).any()


def test_from_gravity_to_a_map(tmp_path):
    places = np.mgrid[366_000:375_000:1000, 6_956_000:6_965_000:1000].reshape(2, -1).T
    gravity = 982_100 + bouguer_mgal(SyntheticField(), places.astype(float))
    lines = (f"G{x}{y},{x},{y},200,{g}" for (x, y), g in zip(places, gravity))
    (tmp_path / "g.csv").write_text("\n".join(["station,x,y,elevation,observed_gravity", *lines]))
    made = run_model(
        "gravity_to_an_anomaly_map",
        tmp_path,
        FILES=[str(tmp_path / "g.csv")],
        SOURCE_CRS="EPSG:32627",
    )
    station = rows(made["Gravity stations"])[40]
    gridded = Raster(made["Bouguer anomaly"]).at(station["x"], station["y"])
    assert gridded == pytest.approx(station["bouguer_mgal"], abs=0.5)
