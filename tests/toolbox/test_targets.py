"""Rank targets on the synthetic field with its decoy, and on evidence that is made by hand."""

import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.geophysics.synthetic.field import CRS, SyntheticField, to_map
from geothermal_explorer.algorithms.toolbox.demo.files import write_geology
from support.data import FIELD, column, needs_field_data
from support.processing import Raster, memory_layer, model_layer, point_layer, raster_file, run

pytestmark = pytest.mark.usefixtures("qgis")
WORLD, HERE = SyntheticField(), np.array([500_000, 7_100_000.0])
CAPPED, BARE = ([300, 3, 100], [200, 300]), ([300, 100], [400])


def places(found):
    return np.column_stack([column(found, "x"), column(found, "y")])


def demo_evidence(folder, seed):
    """The demo's geology, with its true earths at sites that the seed scatters."""
    random = np.random.default_rng(seed)
    along, across = np.mgrid[-6000:6001:1100, -4200:4201:1050].reshape(2, -1) + random.normal(
        0, 150, (2, 99)
    )
    points = to_map(along, across)
    earths = [WORLD.earth(point, random) for point in points]
    sites = zip(
        *points.T,
        WORLD.ground_masl(points),
        (e.resistivity_ohmm.tolist() for e in earths),
        (e.thickness_m.tolist() for e in earths),
        [4000] * 99,
    )
    paths = write_geology(folder, WORLD, seed)
    importers = {"WELLS": "import_wells", "STRUCTURES": "import_structures"}
    layers = {
        name: run(importers.get(name, "import_observations"), FILES=[path], SOURCE_CRS=CRS).output
        for name, path in paths.items()
    }
    return {"INPUT": model_layer(list(sites)), **layers}


@pytest.mark.parametrize("seed", range(4))
def test_the_first_target_is_over_the_upflow_and_the_decoy_is_not_in_the_first_three(
    tmp_path, seed
):
    found = run("rank_targets", **demo_evidence(tmp_path, seed)).rows
    assert WORLD.heat(places(found))[0] > 0.9
    assert WORLD.saline(places(found))[:3].max() < 0.05
    apart = np.linalg.norm(places(found)[:, None] - places(found), axis=2) + 1e9 * np.eye(5)
    assert apart.min() >= 1500
    assert (found[0]["rank_best"], found[0]["warnings"]) == (1, None)
    assert "resistive core from" in found[0]["evidence"]


def test_any_one_kind_of_evidence_can_be_dropped_and_resistivity_alone_is_fooled(tmp_path):
    evidence = demo_evidence(tmp_path, 1)
    for dropped in evidence:
        outcome = run(
            "rank_targets", **{name: layer for name, layer in evidence.items() if name != dropped}
        )
        assert WORLD.heat(places(outcome.rows))[0] > 0.8, dropped
        assert outcome.outputs["MISSING"] == "cap" * (dropped == "INPUT")
    alone = run("rank_targets", INPUT=evidence["INPUT"], COUNT=6).rows
    assert WORLD.saline(places(alone)).max() > 0.5
    assert all(
        row["evidence"].startswith("There is no evidence for or against permeability")
        for row in alone
    )
    assert all("saline sediments" in row["warnings"] for row in alone)
    warned = run("rank_targets", INPUT=evidence["INPUT"], WELLS=evidence["WELLS"], COUNT=30).rows
    decoy = warned[int(np.argmax(WORLD.saline(places(warned))))]
    assert "Well W-3" in decoy["warnings"]
    assert "is cold" in decoy["warnings"]


def strips(folder, name, values):
    """A raster of 4 km with a strip for each value, from the west."""
    return raster_file(
        folder / f"{name}.tif",
        np.tile(np.repeat(values, 10), (40, 1)).astype(float),
        (HERE[0], 100, 0, HERE[1] + 4000, 0, -100),
    )


def test_a_lack_is_not_bought_off_and_no_data_lowers_the_confidence_alone(tmp_path):
    rasters = {
        "HEAT": [0, 0.6, np.nan, 0.2],
        "PERMEABILITY": [1, 0.6, 0.6, 0.6],
        "CAP": [1, 0.6, 0.6, 0.6],
    }
    given = {f"OTHER_{name}": strips(tmp_path, name, values) for name, values in rasters.items()}
    outputs = run("rank_targets", **given, **{f"RULE_{name}": "0, 1, 3" for name in given}).outputs
    (lacking, even, unknown, poor), sure = (
        [Raster(outputs[name]).at(HERE[0] + x, HERE[1] + 2000) for x in (500, 1500, 2500, 3500)]
        for name in ("FAVOURABILITY", "CONFIDENCE")
    )
    assert lacking < 0.15 < poor < 0.5 < unknown < even
    assert sure[2] == pytest.approx(2 / 3 * sure[1])
    assert sure[0] == sure[1] == sure[3]


def test_exclusions_slopes_and_a_rule_turned_round_move_the_target(tmp_path):
    given = {
        "OTHER_HEAT": strips(tmp_path, "heat", [9, 8, 7, 1]),
        "RULE_OTHER_HEAT": "0, 10",
        "COUNT": 1,
    }
    x, y = HERE
    lake = memory_layer(
        "Polygon",
        "EPSG:32627",
        [
            (
                f"Polygon(({x - 99} {y - 99}, {x + 1050} {y - 99}, {x + 1050} {y + 4099}, "
                f"{x - 99} {y + 4099}, {x - 99} {y - 99}))",
                {},
            )
        ],
    )
    ground = raster_file(
        tmp_path / "dem.tif",
        np.tile(np.minimum(np.arange(60), 31) * 50.0, (60, 1)),
        (x - 1000, 100, 0, y + 5000, 0, -100),
    )
    cases = ({}, {"EXCLUSIONS": lake}, {"DEM": ground}, {"RULE_OTHER_HEAT": "10, 0"})
    assert [
        (run("rank_targets", **{**given, **case}).rows[0]["x"] - x) // 1000 for case in cases
    ] == [0, 1, 2, 3]
    with pytest.raises(QgsProcessingException, match="needs two different values"):
        run("rank_targets", **{**given, "RULE_OTHER_HEAT": "5, 5"})
    with pytest.raises(QgsProcessingException, match="no evidence to rank by"):
        run("rank_targets", DYKES=memory_layer("LineString", CRS, []))
    assert "No temperature is measured" in run("rank_targets", **given).rows[0]["warnings"]


def test_a_low_temperature_target_lies_where_a_fault_crosses_a_dyke_near_a_warm_spring():
    def trace(kind, *ends):
        return "LineString({} {}, {} {})".format(*(np.reshape(ends, (2, 2)) + HERE).ravel()), {
            "kind": kind
        }

    lines = [
        trace("dyke", 0, -900, 0, 900),
        trace("fault", -400, 300, 400, 500),
        trace("fault", -400, -500, 400, -400),
    ]
    spring = point_layer([HERE + np.array([60, 430])], kind="spring", temperature=48.0)
    outcome = run(
        "rank_targets",
        PRESET=1,
        STRUCTURES=memory_layer("LineString", CRS, lines),
        OBSERVATIONS=spring,
    )
    assert places(outcome.rows)[0] - HERE == pytest.approx([0, 400], abs=25)
    assert (outcome.outputs["MISSING"], outcome.rows[0]["cap"]) == ("", None)


@pytest.mark.parametrize(
    ("earth", "fields", "words"),
    [
        (CAPPED, {}, "single sounding"),
        (CAPPED, {"methods": "VES"}, "only by Schlumberger"),
        (CAPPED, {"shift_source": "none"}, "static shift"),
        (([300, 3], [200]), {}, "no resistive core"),
    ],
)
def test_warnings_of_the_soundings(earth, fields, words):
    grid = HERE + 1000 * np.mgrid[-1:2, -1:2].reshape(2, -1).T
    models = [
        json.dumps(dict(zip(("resistivity_ohmm", "thickness_m"), earth if n == 4 else BARE)))
        for n in range(9)
    ]
    layer = point_layer(grid, name="S", elevation_m=100.0, doi_m=3000.0, model=models, **fields)
    assert words in run("rank_targets", INPUT=layer).rows[0]["warnings"]


def test_a_well_that_cools_with_depth_is_named(tmp_path):
    log = "".join(
        f"A,{HERE[0]},{HERE[1]},{depth},{heat}\n"
        for depth, heat in ((0, 10), (700, 250), (1600, 215))
    )
    (tmp_path / "w.csv").write_text(f"well,x,y,depth,temperature\n{log}")
    wells = run("import_wells", FILES=[tmp_path], SOURCE_CRS=CRS).output
    (target,) = run("rank_targets", WELLS=wells, COUNT=1).rows
    assert target["well_c"] == pytest.approx(250 - 35 * 8 / 9)
    assert "cools with depth" in target["warnings"]


@needs_field_data
def test_gabbs_valley_admits_how_thin_its_evidence_is():
    models = run(
        "invert_soundings", INPUT=run("import_soundings", FILES=[FIELD / "mt/gabbs-valley"]).output
    ).output
    springs = run(
        "import_observations", FILES=[FIELD / "overlays/us-hot-springs/hot_springs.geojson"]
    ).output
    targets = run("rank_targets", INPUT=models, OBSERVATIONS=springs).rows
    assert len(targets) == 5
    for target in targets:
        assert target["evidence"].startswith("There is no evidence for or against permeability")
        assert target["confidence"] < 0.45
        assert "static shift" in target["warnings"]
