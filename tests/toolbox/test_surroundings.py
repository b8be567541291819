"""Overlays of a whole country beside one survey, and their labels."""

import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsPalLayerSettings,
    QgsProcessingException,
    QgsProject,
)

from support.data import SURVEY
from support.processing import memory_layer, named, opened, rows, run

pytestmark = pytest.mark.usefixtures("qgis")

ICELAND = "-22,-21,63.8,64.2 [EPSG:4326]"


def springs():
    far = [(f"Point({-14 - n / 10} 65)", {"name": f"Far {n}", "temperature": 40}) for n in range(9)]
    return memory_layer(
        "Point",
        "EPSG:4326",
        [
            ("Point(-21.45 63.99)", {"name": "WEDELL HOT SPRINGS", "temperature": 62}),
            ("Point(-21.46 63.98)", {"name": "null", "temperature": 75}),
            ("Point(70 0)", {"name": "Where the zone has no numbers", "temperature": 30}),
            *far,
        ],
    )


def test_the_survey_sets_the_system_and_the_surroundings(tmp_path):
    faults = memory_layer(
        "LineString",
        "EPSG:4326",
        [
            ("LineString(-23 63.99, -19 63.99)", {"name": "Through"}),
            ("LineString(-15 65, -14 65.2)", {"name": "Far"}),
        ],
    )
    outcome = run(
        "interpret_survey",
        FILES=[SURVEY / "edi/M01.edi"],
        OBSERVATIONS=springs(),
        STRUCTURES=faults,
        ELEVATIONS="0",
        OUTPUT=tmp_path,
    )
    assert "Of 12 points, 10 left out" in outcome.log
    assert "Of 2 structures, 1 left out" in outcome.log
    assert len(rows(tmp_path / "observations.gpkg")) == 2
    assert named(tmp_path / "structures.gpkg")["Through"]["length_m"] > 190_000
    project = QgsProject()
    assert project.read(outcome.outputs["PROJECT"])
    assert {o.crs().authid() for o in (project, *project.mapLayers().values())} == {"EPSG:32627"}
    assert project.viewSettings().defaultViewExtent().width() < 10_000


def test_an_importer_takes_its_system_from_the_extent():
    outcome = run("import_observations", INPUT=springs(), EXTENT=ICELAND)
    assert (outcome.output.crs().authid(), len(outcome.rows)) == ("EPSG:32627", 2)
    with pytest.raises(QgsProcessingException, match="Of 12 points, none lies within"):
        run("import_observations", INPUT=springs(), EXTENT="10,11,50,51 [EPSG:4326]")


def test_springs_are_labelled_briefly_and_the_hottest_first():
    layer = run("import_observations", INPUT=springs(), EXTENT=ICELAND).output
    settings, context, found = layer.labeling().settings(), QgsExpressionContext(), {}
    priority = settings.dataDefinedProperties().property(QgsPalLayerSettings.Property.Priority)
    for feature in layer.getFeatures():
        context.setFeature(feature)
        found[QgsExpression(settings.fieldName).evaluate(context)] = priority.value(context)[0]
    assert list(found) == ["Wedell 62 °C", "75 °C"]
    assert found["75 °C"] > found["Wedell 62 °C"]


def test_no_label_may_cover_a_site(survey):
    for layer in map(opened, survey.values()):
        obstacles = layer.labeling().settings().obstacleSettings()
        assert (obstacles.isObstacle(), obstacles.factor()) == (True, 2)
