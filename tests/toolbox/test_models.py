"""Inverting, appraising, exporting and importing models, through real QGIS."""

import json
import subprocess

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.formats.positions import Place
from geothermal_explorer.algorithms.formats.soundings.edi_writing import write_edi
from geothermal_explorer.algorithms.geophysics.soundings.mt import MtSounding
from support import samples
from support.data import FIELD, SURVEY, column, needs_field_data, only, read, table
from support.processing import Log, model_layer, named, opened, rows, run

pytestmark = pytest.mark.usefixtures("qgis")


@pytest.fixture
def pair(survey):
    layer = opened(survey["stations"])
    layer.setSubsetString("name IN ('T25', 'M25')")
    return layer


@pytest.fixture
def mt_stations(survey):
    layer = opened(survey["stations"])
    layer.setSubsetString("name IN ('M24', 'M25')")
    return layer


def test_static_shifts_and_misfits_of_the_synthetic_survey(survey):
    models, truth = named(survey["models"]), table(SURVEY / "truth.csv")
    assert [models[row["tem"]]["stations"] for row in truth] == [
        f"{row['tem']},{row['mt']}".strip(",") for row in truth
    ]
    errors = np.abs(
        column([models[row["tem"]] for row in truth], "static_shift")
        / column(truth, "static_shift")
        - 1
    )
    assert np.isfinite(errors).sum() == 32
    assert np.nanmedian(errors) < 0.02
    assert np.nanmax(errors) < 0.08
    assert 0.9 < np.median(column(models.values(), "rms")) < 1.1
    joint, alone = models["T25"], models["T17"]
    assert (joint["methods"], joint["status"]) == ("TEM,MT", "Good fit")
    assert 400 < alone["doi_m"] < 2000 < 20_000 < joint["doi_m"]
    document = json.loads(joint["model"])
    assert (
        document["format"],
        len(document["resistivity_ohmm"]),
        len(document["thickness_m"]),
    ) == (1, 40, 39)
    assert document["settings"]["mt_floor"] == 0.025


def test_layered_options_reach_the_engine(pair):
    (row,) = run(
        "invert_soundings", INPUT=pair, MODEL=1, START_RESISTIVITIES="1000,100,5,100,10,100",
        RESISTIVITY_LIMITS="1461, *, 1..10, , ..20, 50..", THICKNESS_LIMITS=",,,,4300",
    ).rows  # fmt: skip
    model = json.loads(row["model"])
    assert (model["resistivity_ohmm"][0], model["thickness_m"][4]) == pytest.approx((1461, 4300))
    assert model["resistivity_ohmm"][2] == pytest.approx(3.28, rel=0.05)
    assert sum(model["thickness_m"][:3]) == pytest.approx(462.4, rel=0.05)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"MODEL": 1, "LAYERS": 4, "START_RESISTIVITIES": "1,2,3"}, "counted differently"),
        ({"RESISTIVITY_LIMITS": "*,3"}, "need a layered model"),
        ({"MODEL": 1, "RESISTIVITY_LIMITS": "9..3"}, "lower end first"),
        ({"STATIC_SHIFT": "no_such_field"}, "STATIC_SHIFT"),
        ({"LAYERS": 3}, "too few for a smooth model"),
    ],
)
def test_contradictory_options_are_refused(pair, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("invert_soundings", INPUT=pair, **parameters)


def test_a_shift_for_each_station_and_ties_between_them(mt_stations):
    outcome = run(
        "invert_soundings",
        INPUT=mt_stations,
        STATIC_SHIFT="if(name = 'M24', 0.673, NULL)",
        LATERAL_CHANGE=1.5,
    )
    assert [(row["static_shift"], row["shift_source"]) for row in outcome.rows] == [
        (0.673, "given"),
        (None, "none"),
    ]
    assert "static shift of 1 MT sites is not corrected" in outcome.log


def test_stations_in_degrees_or_merged_twice_still_pair_by_metres(pair):
    import processing

    merged = processing.run(
        "native:mergevectorlayers",
        {"LAYERS": [pair, pair.clone()], "CRS": "EPSG:4326", "OUTPUT": "memory:"},
    )["OUTPUT"]
    models = run("invert_soundings", INPUT=merged)
    assert [row["stations"] for row in models.rows] == ["T25,M25"] * 2
    assert models.output.crs().authid() == "EPSG:32627"


def test_the_wrong_layer_and_a_newer_format_are_explained(survey, tmp_path):
    with pytest.raises(QgsProcessingException, match="Choose a layer made by Import soundings"):
        run("invert_soundings", INPUT=survey["models"])
    layer = model_layer([(0, 0, 0, [10], [], 100)])
    layer.dataProvider().changeAttributeValues(
        {1: {layer.fields().lookupField("model"): '{"format": 2}'}}
    )
    with pytest.raises(QgsProcessingException, match="newer Geothermal Explorer"):
        run("export_models", INPUT=layer, OUTPUT=tmp_path)


def test_cancelling_leaves_the_earlier_output_whole(survey, pair, tmp_path):
    output = run("invert_soundings", INPUT=pair, OUTPUT=tmp_path / "m.gpkg").output
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("invert_soundings", Log(cancel_at=2), INPUT=survey["stations"], OUTPUT=output)
    assert len(rows(output)) == 1


def test_sheets_have_a_page_a_site_with_real_text(tmp_path):
    for name in ("ves.csv", "tem.csv", "a.j"):
        (tmp_path / name).write_text(
            samples.ALL[name].replace("Ölfus", "$x^$ =1"), encoding="utf-8"
        )
    models = run(
        "invert_soundings", INPUT=run("import_soundings", FILES=[tmp_path], NOTE="Draft").output
    ).output
    pdf = run("sounding_sheets", INPUT=models, OUTPUT=tmp_path / "s.pdf").output
    pages = subprocess.run(
        ["pdftotext", pdf, "-"], capture_output=True, text=True, check=True
    ).stdout.split("\f")[:-1]
    assert len(pages) == 4
    assert "Not inverted" in pages[0]
    assert all(
        words in pages[3]
        for words in ("$x^$ =1 (VES)", "RMS misfit", "Depth of investigation", "Draft")
    )


def test_dimensionality_symbols_have_their_true_azimuths(tmp_path):
    tensor = [[0, 30 * np.exp(0.5j)], [-10 * np.exp(1j), 0]]
    sounding = MtSounding.from_arrays(np.array([1.0, 10]), tensor, 0.1, 40, [0, -0.5], 0.01, 40)
    write_edi(tmp_path / "a.edi", "A", sounding, Place(-23.5, 64, 10, True), [])
    stations = run("import_soundings", FILES=[tmp_path]).output
    outputs = run(
        "mt_dimensionality",
        INPUT=stations,
        PERIODS="1.2, 500",
        SIZE=100,
        STRIKES="memory:",
        ARROWS="memory:",
    ).outputs
    (tensor,), (strike,), (arrow,) = (
        rows(outputs[name]) for name in ("OUTPUT", "STRIKES", "ARROWS")
    )
    assert (tensor["strike_deg"], tensor["dimension"], tensor["measured_period_s"]) == (
        pytest.approx(40),
        2,
        1,
    )
    assert tensor["geometry"].area() == pytest.approx(np.pi * 50 * 25, rel=0.01)
    for row, azimuth in ((strike, 40), (arrow, 130)):
        start, end = row["geometry"].asPolyline()
        assert (start.azimuth(end), start.distance(end)) == pytest.approx(
            (azimuth + 2.25, 100), abs=0.01
        )


def test_exports_and_the_way_back(survey, tmp_path):
    run("export_models", INPUT=survey["models"], STATIONS=survey["stations"], OUTPUT=tmp_path)
    before, after = (
        named(survey["models"]),
        named(run("import_models", FILES=[tmp_path / "layers.csv"]).output),
    )
    assert list(after) == list(before)
    for key in ("x", "y", "elevation_m", "doi_m", "rms", "static_shift"):
        np.testing.assert_allclose(
            column(after.values(), key), column(before.values(), key), rtol=1e-8
        )
    for key in ("resistivity_ohmm", "thickness_m", "resistivity_range_ohmm"):
        np.testing.assert_allclose(
            *(json.loads(layer["T25"]["model"])[key] for layer in (after, before)), rtol=1e-8
        )

    columns, points = rows(tmp_path / "columns.gpkg"), table(tmp_path / "points.csv")
    own = [row for row in columns if row["name"] == "T17"]
    assert own[0]["geometry"].vertexAt(0).z() == 344.9
    assert own[-1]["geometry"].vertexAt(1).z() == pytest.approx(344.9 - before["T17"]["doi_m"])
    np.testing.assert_allclose(
        column(points, "Z"),
        (column(columns, "top_masl") + column(columns, "bottom_masl")) / 2,
        rtol=1e-8,
    )
    assert f"CELL_DATA {len(columns)}\n" in (tmp_path / "columns.vtk").read_text()

    raw, corrected = (only(read(folder / "edi" / "M27.edi")) for folder in (SURVEY, tmp_path))
    np.testing.assert_allclose(
        raw.sounding.curve().rho_a_ohmm / corrected.sounding.curve().rho_a_ohmm,
        before["T27"]["static_shift"],
        rtol=1e-5,
    )
    assert (corrected.place.x, corrected.place.y) == pytest.approx(
        (raw.place.x, raw.place.y), abs=1e-6
    )


def test_a_typed_table_of_old_models_with_a_name_like_a_formula(tmp_path):
    text = (
        "Site;Lat;Lon;Elev;Depth to bottom "
        "(ft);Resistivity\n=A/1;64;-21;100;100;500\n;;;;1000;5\n;;;;;80\nB;64;-21,1;90;0;7\nB;;;;5;7\n"
    )
    (tmp_path / "old.csv").write_text(text)
    outcome = run("import_models", FILES=[tmp_path / "old.csv"])
    assert json.loads(named(outcome.output)["=A/1"]["model"])["thickness_m"] == [30.48, 274.32]
    assert "line 5: each layer but the last needs a thickness" in outcome.log
    run("export_models", INPUT=outcome.output, OUTPUT=tmp_path / "out")
    assert table(tmp_path / "out" / "layers.csv")[0]["station"] == "'=A/1"
    assert list(named(run("import_models", FILES=[tmp_path / "out" / "layers.csv"]).output)) == [
        "=A/1"
    ]


@needs_field_data
def test_real_workbench_models(tmp_path):
    outcome = run("import_models", FILES=[FIELD / "tem/endelave-workbench-xyz"])
    first = outcome.rows[0]
    assert outcome.output.crs().authid() == "EPSG:32632"
    assert (first["x"], first["elevation_m"], first["doi_m"]) == pytest.approx(
        (579780.46, 1.5, 170.032)
    )
    model = json.loads(first["model"])
    assert (
        len(model["resistivity_ohmm"]),
        model["resistivity_ohmm"][0],
        model["thickness_m"][0],
    ) == (20, 67.45, 2.994)
