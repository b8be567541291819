"""A field that has gravity, magnetics, faults and wells, and no soundings at all."""

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsProject

from support.data import FIELD, column, needs_field_data
from support.pdf import pages_of
from support.processing import memory_layer, named, point_layer, run

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, CRS = 480_000, 7_100_000, "EPSG:32627"


def write(path, heading, rows):
    path.write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]), "utf-8")


@pytest.fixture
def folder(tmp_path):
    """One fault that dips west, one well of 2 km, and a magnetic grid."""
    folder = tmp_path / "field"
    folder.mkdir()
    write(folder / "f.csv", "id,dip_direction,x,y", [(7, "W", X, Y + d) for d in (-3000, 0, 3000)])
    path = [("A-1", X + 200, Y, 100 - depth) for depth in range(0, 2001, 100)]
    write(folder / "w.csv", "well,x,y,z", path)
    nodes = [(50, X + 100 * i, Y + 100 * j) for j in range(20) for i in range(20)]
    write(folder / "m.csv", "value,x,y", nodes)
    return folder


def test_each_importer_takes_only_its_own_from_a_mixed_folder(folder):
    structures = run("import_structures", FILES=[folder], SOURCE_CRS=CRS)
    assert list(named(structures.output)) == ["7"]
    assert "m.csv (a grid or cloud of points)" in structures.log
    wells = run("import_wells", FILES=[folder], SOURCE_CRS=CRS)
    assert list(named(wells.output)) == ["A-1"]
    assert "f.csv (structures), m.csv (a grid" in wells.log


def test_a_dip_can_be_assumed_where_only_its_direction_is_known(folder):
    given = {"FILES": [folder / "f.csv"], "SOURCE_CRS": CRS}
    plain, assumed = (run("import_structures", **given, ASSUMED_DIP=dip) for dip in (None, 60))
    assert (plain.rows[0]["dip_deg"], assumed.rows[0]["dip_deg"]) == (None, 60)
    assert "unless you set ASSUMED_DIP" in plain.log
    target = f"{X - 500},{Y} [{CRS}]"
    log = run("plan_well", TARGET=target, DEPTH=1500, STRUCTURES=assumed.output).log
    assert f"{500 * np.tan(np.radians(60)):.0f} m: Cuts fault 7" in log


@pytest.mark.parametrize("dip", ["70.5", "7.05E+01", "７０．５", "70.5º E"])
def test_a_dip_is_read_however_it_is_written(tmp_path, dip):
    write(tmp_path / "f.csv", "id,dip,x,y", [(7, dip, X, Y + d) for d in (0, 900)])
    assert run("import_structures", FILES=[tmp_path], SOURCE_CRS=CRS).rows[0]["dip_deg"] == 70.5


def test_wells_without_logs_are_in_the_warnings_of_targets_and_plans(folder):
    wells = run("import_wells", FILES=[folder / "w.csv"], SOURCE_CRS=CRS).output
    spring = point_layer([(X, Y)], kind="spring", temperature_c=90.0)
    first, second = run(
        "rank_targets", WELLS=wells, OBSERVATIONS=spring, COUNT=2, SPACING=1650
    ).rows
    assert "Well A-1 passes" in first["warnings"]
    assert "90 °C at the surface nearby" in first["evidence"]
    assert "90 °C at the surface some way off" in second["evidence"]
    assert "No temperature is measured nearby" in second["warnings"]
    aim = {"TARGET": f"{X + 400},{Y + 20} [{CRS}]", "DEPTH": 1500, "WELLS": wells}
    (crossing,) = run("plan_well", **aim, PAD=f"{X},{Y + 20} [{CRS}]").rows
    assert "It passes 20 m from well A-1" in crossing["warnings"]
    assert run("plan_well", **aim).rows[0]["warnings"] is None


def test_a_section_shows_planned_wells_beside_the_drilled_ones(folder, tmp_path):
    wells = run("import_wells", FILES=[folder / "w.csv"], SOURCE_CRS=CRS).output
    plan = run("plan_well", TARGET=f"{X},{Y} [{CRS}]", DEPTH=900, NAME="New").output
    line = memory_layer("LineString", CRS, [(f"LineString({X - 2e3} {Y}, {X + 2e3} {Y})", {})])
    run("cross_sections", LINES=line, WELLS=wells, PLANNED=[plan], OUTPUT=tmp_path / "s")
    (page,) = pages_of(next(tmp_path.glob("s/*.pdf")))
    assert "A-1" in page
    assert "New" in page


def test_a_layer_that_a_dialog_gives_by_its_id_is_recorded_by_its_name():
    import processing

    project, context = QgsProject(), QgsProcessingContext()
    context.setProject(project)
    layer = project.addMapLayer(point_layer([(X, Y), (X + 900, Y)]))
    values = {"INPUT": layer.id(), "OUTPUT": "TEMPORARY_OUTPUT"}
    made = processing.run("geothermal:draw_profiles", values, context=context)["OUTPUT"]
    assert '"INPUT": "made"' in made.customProperty("geothermal_explorer/record")


@needs_field_data
def test_patua_goes_from_its_folder_to_a_report(tmp_path):
    given = {"FILES": [FIELD / "fields/patua"], "SOURCE_CRS": "EPSG:26911"}
    faults, wells = run("import_structures", **given), run("import_wells", **given)
    assert (len(faults.rows), len(wells.rows)) == (131, 55)
    assert faults.outputs["STRIKE"] == pytest.approx(25, abs=3)
    run("reduce_gravity", INPUT=run("import_gravity", **given).output, MAPS=tmp_path)
    rasters = {
        "GRAVITY": str(tmp_path / "residual.tif"),
        "MAGNETICS": run("magnetic_anomaly_map", **given, FIGURES=False).output,
    }
    geology = {"STRUCTURES": faults.output, "WELLS": wells.output}
    targets = run("rank_targets", **geology, **rasters, COUNT=2)
    assert column(targets.rows, "confidence").max() < 0.5
    report = run(
        "target_report",
        TARGETS=targets.output,
        RASTERS=list(rasters.values()),
        **geology,
        LOAD=False,
        OUTPUT=tmp_path / "report.pdf",
    )
    text = " ".join(" ".join(pages_of(report.output)).split())
    assert "no evidence for or against a cap" in text
    assert "no terrain correction" in text
    assert str(FIELD) not in text
