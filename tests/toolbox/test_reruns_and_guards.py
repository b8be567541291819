"""An output never replaces its input, a rerun shows what it made, and every file arrives."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from geothermal_explorer.algorithms.geophysics.errors import InputError
from geothermal_explorer.algorithms.gis.records import record_of
from geothermal_explorer.algorithms.gis.staging import staged
from support.data import SURVEY
from support.ordinary import written
from support.processing import Log, opened, point_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
EDIS = [SURVEY / "edi" / f"M{number}.edi" for number in (24, 25, 26)]
POINTS = np.mgrid[500_000:500_500:100, 7_100_000:7_100_500:100].reshape(2, -1).T


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def stations(project, tmp_path):
    path = tmp_path / "stations.gpkg"
    run("import_soundings", FILES=EDIS, NOTE="Preliminary", OUTPUT=path)
    layer = project.addMapLayer(QgsVectorLayer(str(path), "Stations"))
    layer.selectByIds([1, 2])
    return path, layer


@pytest.mark.parametrize("by_id", [True, False])
def test_a_selection_does_not_hide_its_file_or_its_record(stations, tmp_path, by_id):
    path, layer = stations
    selected = QgsProcessingFeatureSourceDefinition(layer.id() if by_id else str(path), True)
    for target in (path, f"ogr:dbname='{path}' table=\"stations\" (geom)"):
        with pytest.raises(QgsProcessingException, match="is an input of this run"):
            run("invert_soundings", INPUT=selected, OUTPUT=target)
    assert [row["method"] for row in rows(path)] == ["MT"] * 3
    beside = f"ogr:dbname='{path}' table=\"models\" (geom)"
    models = opened(run("invert_soundings", INPUT=selected, OUTPUT=beside).output)
    record = record_of(models)
    assert (models.featureCount(), record["note"]) == (2, "Preliminary")
    assert record["inputs"][0]["algorithm"] == "geothermal:import_soundings"


def test_a_folders_results_do_not_replace_a_selected_input(stations, tmp_path):
    with (
        pytest.raises(InputError, match="only a part is used"),
        staged(tmp_path, {stations[0]}) as stage,
    ):
        (stage / "stations.gpkg").touch()
    assert len(rows(stations[0])) == 3


def test_tables_are_not_replaced_either(tmp_path):
    springs, listed = written(
        tmp_path, {"s.csv": "name,lon,lat\nA,-21,64\n", "p.csv": "name,lon,lat\nM24,-21,64\n"}
    )
    with pytest.raises(QgsProcessingException, match="is an input of this run"):
        run("import_observations", FILES=[tmp_path], OUTPUT=springs)
    with pytest.raises(QgsProcessingException, match="is an input of this run"):
        run("import_soundings", FILES=EDIS, POSITIONS=listed, OUTPUT=listed)


def test_a_rerun_does_not_read_its_own_result_back(tmp_path):
    written(tmp_path, {"s.csv": "name,lon,lat,temp\nA,-21,64,50\n"})
    for _ in range(2):
        assert (
            len(run("import_observations", FILES=[tmp_path], OUTPUT=tmp_path / "s.gpkg").rows) == 1
        )


def load(name, **parameters):
    import processing

    processing.runAndLoadResults(f"geothermal:{name}", parameters, feedback=Log())


def shown(project):
    return [node.layer() for node in project.layerTreeRoot().findLayers()]


def test_a_rerun_shows_the_new_raster_once(project, tmp_path):
    target = str(tmp_path / "g.tif")
    for level, stretch, note in ((5, 1, "First"), (500, 3, "Second")):
        points = POINTS[0] + stretch * (POINTS - POINTS[0])
        load(
            "grid_points",
            INPUT=point_layer(points, anomaly_nt=level + np.arange(25) / 25),
            NOTE=note,
            OUTPUT=target,
        )
        (raster,) = (layer for layer in shown(project) if layer.source() == target)
        value, _ = raster.dataProvider().sample(QgsPointXY(*points[12].tolist()), 1)
        assert (value, record_of(raster)["note"]) == (pytest.approx(level + 0.48, abs=0.05), note)
        assert raster.extent().width() > 400 * stretch
        assert raster.renderer().classificationMax() == pytest.approx(level, abs=2)
        names = [layer.name() for layer in shown(project)]
        assert len(set(names)) == len(names) == len(project.mapLayers())


def test_a_rerun_shows_the_new_features_once_even_if_it_loads_nothing(project, tmp_path):
    target = str(tmp_path / "s.gpkg")
    for count, how in ((3, load), (2, load), (1, run)):
        how("import_soundings", FILES=list(map(str, EDIS[:count])), OUTPUT=target)
        (layer,) = shown(project)
        assert (
            len(list(layer.getFeatures())) == len(record_of(layer)["parameters"]["FILES"]) == count
        )


@pytest.fixture
def lock(monkeypatch):
    """As Windows treats a file that is open: it cannot be moved, or moved on to."""
    locked, replace = set(), Path.replace

    def guarded(source, target):
        if locked & {source, Path(target)}:
            raise PermissionError(13, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)
    return locked.add


@pytest.mark.parametrize("name", ["g.tif", "g_contours.gpkg"])
def test_a_locked_target_is_refused_before_the_work(tmp_path, lock, name):
    values = {
        "INPUT": point_layer(POINTS, anomaly_nt=np.arange(25.0)),
        "OUTPUT": tmp_path / "g.tif",
    }
    run("grid_points", **values)
    lock(tmp_path / name)
    with pytest.raises(QgsProcessingException, match=f"{name} is in use"):
        run("grid_points", log := Log(), **values)
    assert log.progress() == 0


def test_in_a_folder_only_the_runs_own_files_must_be_free(stations, tmp_path, lock):
    lock(stations[0])
    run("export_models", INPUT=run("invert_soundings", INPUT=stations[0]).output, OUTPUT=tmp_path)
    with pytest.raises(QgsProcessingException, match=r"stations\.gpkg is in use"):
        run("interpret_survey", log := Log(), FILES=EDIS, OUTPUT=tmp_path)
    assert log.progress() == 0


def test_a_long_list_of_files_arrives_whole(tmp_path):
    import processing

    files = {
        f"{'sounding ' * 5}{n}{';' * (n == 7)}.csv": f"station,ab2,rho_a\nV{n},1,5"
        for n in range(100)
    }
    joined = ";".join(map(str, written(tmp_path, files)))
    for value in (joined, [joined]):
        made = processing.run("geothermal:import_soundings", {"FILES": value, "OUTPUT": "memory:"})
        assert made["OUTPUT"].featureCount() == 100


def test_stages_within_stages_add_little_to_a_path(tmp_path):
    with staged(tmp_path) as job, staged(job / "maps") as step, staged(step / "more") as inner:
        (inner / "a.txt").write_text("a")
        assert max(len(str(path)) for path in (job, step, inner)) <= len(str(tmp_path)) + 8
    assert [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")] == [
        "maps/more/a.txt"
    ]
