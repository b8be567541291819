"""What Interpret field takes each file of a folder for."""

import pytest
from qgis.core import QgsApplication, QgsProcessingContext

from geothermal_explorer.algorithms.formats import subjects as s
from geothermal_explorer.algorithms.toolbox.job import Job
from geothermal_explorer.algorithms.toolbox.start.field_files import DEM, MODEL_3D, FieldFiles
from support.example_files import write_example_files
from support.processing import Log


@pytest.fixture(scope="module")
def files(qgis, tmp_path_factory):
    write_example_files(folder := tmp_path_factory.mktemp("mixed"))
    for drawn in folder.glob("raw/*.gpkg"):
        drawn.unlink()
    (folder / "raw/soil_probes.csv").write_text("x,y,temperature_c\n1,2,8\n5,7,9\n")
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(
        "geothermal:interpret_field"
    )
    job = Job(algorithm, {"FILES": [str(folder / "raw")]}, QgsProcessingContext(), Log(), [])
    return FieldFiles.of(job, folder / "results")


@pytest.mark.parametrize(
    ("subject", "names"),
    [
        (DEM, "dem"),
        (s.SOUNDINGS, ""),
        (s.REFRACTION, "arrivals"),
        (s.PROFILES, "head_on"),
        (s.SPRINGS, "springs"),
        (s.CHEMISTRY, "analyses"),
        (s.STRUCTURES, "structures"),
        (s.MAGNETICS, "base notebook"),
        (s.PICKS, "picks stations velocities"),
        (s.WELLS, "collars intervals surveys temperatures"),
    ],
)
def test_each_subject_gets_its_own_files_and_no_others(files, subject, names):
    found = [path.stem.removeprefix("synthetic_") for path in files.taken.get(subject, ())]
    assert sorted(found) == names.split()


def test_a_survey_gets_the_positions_that_use_its_names(files):
    gravity = files.to_import(s.GRAVITY)
    assert [name.rpartition("_")[2] for name in gravity["FILES"]] == ["readings.csv"]
    assert gravity["POSITIONS"].endswith("gravity/synthetic_positions.csv")
    assert files.to_import(s.CHEMISTRY)["POSITIONS"] is None


def test_a_model_is_found_and_a_survey_of_the_soil_is_not_taken_for_springs(files):
    assert [path.parent.name for path in files.taken[MODEL_3D]] == ["model"]
    assert "soil_probes.csv" in [path.name for paths in files.left.values() for path in paths]
