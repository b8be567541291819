"""Structures, springs and wells, and the sections that show them, through real QGIS."""

import json
import subprocess

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.data import FIELD, column, needs_field_data, table
from support.processing import memory_layer, model_layer, named, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
# On the zone's central meridian, where grid north is true north.
UTM = "EPSG:32627"
LINE = [("LineString(498000 7100000, 502000 7100000)", {"name": "A"})]
FAULTS = """id;Type;Dip;Downthrow;x;y
$F_1$;Normal fault;60 NE;NE;499500;7100500
;;;;500500;7099500
D;dike;;;501000;7099000
D;;;;501000;7101000
"""
WELLS = {
    "collars.csv": (
        "Well,x,y,Elevation (ft),TD (m)\nHE-1,499000,7100100,1000,\nHE-2,501500,7099900,1000,800\n"
    ),
    "surveys.csv": "well,MD,Inc,Azi\nhe-1,0,0,0\nhe-1,500,0,0\nhe-1,1000,30,90\n"
    "Lost,0,0,0\nLost,700,0,0\n",
    "HE-2 heating.csv": "Depth (ft),T (°F)\n0,50\n2000,392\n",
    "he1.las": (
        "~V\nVERS. 2.0:\nWRAP. YES:\n~W\nNULL. -999.25:\nWELL. HE-1: WELL\n~C\nDEPT.M "
        ":\nTEMP.DEGC :\nDTEMP.DEGC/M :\n~A\n0\n5 0\n900\n260 0.1\n950\n-999.25 0\n"
    ),
    "zones.csv": "well,from,to,zone\nHE-1,200,600,smectite\nHE-9,0,100,chlorite\n",
    "casing.csv": "well,md\nHE-2,300\n",
}


def imported(algorithm, folder, files, **parameters):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return run(algorithm, FILES=[folder], SOURCE_CRS=UTM, **parameters)


def section(folder, **layers):
    run(
        "cross_sections",
        **{"LINES": memory_layer("LineString", UTM, LINE), "OUTPUT": folder, **layers},
    )
    return [rows(f"{folder}/A.gpkg|layername={name}") for name in ("lines", "points")]


def vertices(row):
    return np.array([(v.x(), v.y(), v.z()) for v in row["geometry"].vertices()])


def test_a_name_typed_two_ways_is_one_structure_and_a_lost_vertex_is_told(tmp_path):
    text = "name,x,y\nGjá,499000,7100000\nGja\u0301,,7100500\nGJÁ,500000,7101000\n"
    outcome = imported("import_structures", tmp_path, {"s.csv": text})
    assert [len(vertices(row)) for row in outcome.rows] == [2]
    assert "line 3: a vertex has no position" in outcome.log


def test_structures_from_a_table_of_vertices(tmp_path):
    outcome = imported(
        "import_structures", tmp_path / "in", {"s.csv": FAULTS}, ROSE=tmp_path / "rose.png"
    )
    fields = ("name", "kind", "dip_deg", "dip_azimuth_deg", "downthrow_side")
    assert [[row[field] for field in fields] for row in outcome.rows] == [
        ["$F_1$", "fault", 60, 45, "left"],
        ["D", "dyke", None, None, None],
    ]
    assert outcome.rows[0]["strike_deg"] == pytest.approx(135, abs=0.1)
    assert np.cos(np.radians(2 * outcome.outputs["STRIKE"])) > 0.999
    assert (tmp_path / "rose.png").read_bytes().startswith(b"\x89PNG")


def test_polygons_are_swarms_and_a_rim_has_its_hachures_inside():
    ring = "Polygon((-21 64, -21 64.1, -20.9 64.1, -20.9 64, -21 64))"
    layer = memory_layer(
        "Polygon", "EPSG:4326", [(ring, {"name": "Hengill"}), (ring, {"name": "Old caldera"})]
    )
    found = run("import_structures", INPUT=layer).rows
    assert [(row["kind"], row["downthrow_side"]) for row in found] == [
        ("fissure swarm", None),
        ("caldera rim", "right"),
    ]
    with pytest.raises(QgsProcessingException, match="Give files or folders, or a layer"):
        run("import_structures")


def test_temperatures_mix_scales_words_and_blanks(tmp_path):
    cells = ["62", "212 °F", "H", "warm", "", "null", '"45,5"', "dry"]
    text = "Name,x,y,Temp,pH\n" + "".join(
        f"S{n},500000,710000{n},{cell},7.{n}\n" for n, cell in enumerate(cells)
    )
    outcome = imported("import_observations", tmp_path, {"springs.csv": text})
    np.testing.assert_allclose(
        column(outcome.rows, "temperature_c"), [62, 100, *[np.nan] * 4, 45.5, np.nan]
    )
    assert [row["grade"] for row in outcome.rows] == [
        "hot",
        "boiling",
        "hot",
        "warm",
        None,
        None,
        "warm",
        None,
    ]
    assert (outcome.rows[7]["Temp"], outcome.rows[7]["pH"], outcome.rows[7]["kind"]) == (
        "dry",
        7.7,
        "spring",
    )
    assert 'line 9: "dry" is no temperature' in outcome.log


@pytest.mark.parametrize("parameter", ["FILES", "INPUT"])
def test_a_geojson_column_of_numbers_and_letters_is_not_lost(tmp_path, parameter):
    place = {"type": "Point", "coordinates": [-21, 64]}
    features = [
        {"type": "Feature", "geometry": place, "properties": {"TF": value}}
        for value in (122, "B", "null")
    ]
    path = tmp_path / "s.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    found = run("import_observations", **{parameter: [path] if parameter == "FILES" else path}).rows
    assert [(row["temperature_c"], row["grade"]) for row in found] == [
        (50, "hot"),
        (None, "boiling"),
        (None, None),
    ]


def test_wells_from_collars_surveys_logs_and_intervals(tmp_path):
    outcome = imported("import_wells", tmp_path, WELLS)
    wells, radius = named(outcome.output), 500 / np.radians(30)
    bottom = (499000 + radius * (1 - np.cos(np.radians(30))), 7100100, 304.8 - 500 - radius / 2)
    np.testing.assert_allclose(vertices(wells["HE-1"])[-1], bottom, atol=0.1, rtol=0)
    summary = {
        name: [row[key] for key in ("md_m", "tvd_m", "max_temperature_c")]
        for name, row in wells.items()
    }
    assert summary == {
        "HE-1": pytest.approx([1000, 500 + radius / 2, 260]),
        "HE-2": pytest.approx([800, 800, 200]),
        "Lost": [700, pytest.approx(700), None],
    }
    assert wells["Lost"]["geometry"] is None
    assert "zones.csv, line 3: HE-9 matches no well" in outcome.log
    stored = json.loads(wells["HE-2"]["data"])
    assert stored["logs"][0]["md_m"] == [0, 609.6]
    assert stored["intervals"] == [
        {"kind": "casing", "label": "casing", "top_md_m": 0, "bottom_md_m": 300}
    ]


def test_a_true_azimuth_is_turned_to_the_grid_and_a_grid_azimuth_is_not(tmp_path):
    def bearing(title):
        files = {
            "c.csv": "well,lon,lat,z\nA,-23.5,64,0\n",
            "s.csv": f"well,md,inc,{title}\nA,0,45,0\nA,1000,45,0\n",
        }
        path = vertices(imported("import_wells", tmp_path, files).rows[0])
        return np.degrees(np.arctan2(*(path[-1] - path[0])[:2]))

    assert (bearing("azimuth"), bearing("Azimuth Grid (deg)")) == pytest.approx((2.25, 0), abs=0.01)


def test_wells_and_faults_alone_make_a_section_with_the_apparent_dip(tmp_path):
    wells = imported("import_wells", tmp_path / "w", WELLS).output
    faults = imported("import_structures", tmp_path / "s", {"s.csv": FAULTS}).output
    lines, points = section(tmp_path / "out", WELLS=wells, STRUCTURES=faults)
    by_kind = {row["kind"]: row for row in lines}
    top, bottom = vertices(by_kind["Fault"])[:, :2]
    np.testing.assert_allclose(top, [2000, 304.8], atol=0.01)
    assert (top[1] - bottom[1]) / (bottom[0] - top[0]) == pytest.approx(
        np.tan(np.radians(60)) / np.sqrt(2), rel=1e-3
    )
    assert by_kind["Dyke"]["value"] is None
    assert [row["name"] for row in lines if row["kind"] == "Well"] == ["HE-1", "HE-2"]
    assert {"260 °C", "100 °C", "200 °C"} <= {row["name"] for row in points}
    text = subprocess.run(
        ["pdftotext", tmp_path / "out/A.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert all(
        words in text
        for words in ("Dyke, dip unknown", "HE-1", "Smectite", "Casing", "xaggeration")
    )


def test_ordinary_layers_in_degrees_land_where_those_in_utm_do(tmp_path):
    import processing

    layers = {
        "STRUCTURES": memory_layer(
            "Polygon",
            UTM,
            [
                (
                    "Polygon((499000 7099000, 500500 7099000, 500500 7101000, 499000 7101000, "
                    "499000 7099000))",
                    {"a": 1},
                )
            ],
        ),
        "OBSERVATIONS": memory_layer(
            "Point",
            UTM,
            [(f"Point(501000 {y})", {"Name": f"At {y}", "TF": 122}) for y in (7100200, 7103000)],
        ),
        "EARTHQUAKES": memory_layer("Point", UTM, [("Point(500000 7099900)", {"depth_km": 0.4})]),
        "WELLS": memory_layer(
            "LineStringZ",
            UTM,
            [("LineStringZ(498500 7100000 100, 498800 7100000 -300)", {"name": "W"})],
        ),
        "INPUT": model_layer(
            [
                (x, y, 100, [200, 5, 90], [200, 200], 1000)
                for x in (498000, 502000)
                for y in (7099000, 7101000)
            ]
        ),
        "LINES": memory_layer("LineString", UTM, LINE),
    }
    in_degrees = {
        name: processing.run(
            "native:reprojectlayer",
            {"INPUT": layer, "TARGET_CRS": "EPSG:4326", "OUTPUT": "memory:"},
        )["OUTPUT"]
        for name, layer in layers.items()
    }
    for number, given in enumerate((layers, in_degrees)):
        lines, points = section(tmp_path / str(number), CORRIDOR=500, STYLE=number, **given)
        found = {row["kind"]: vertices(row)[:, :2] for row in lines + points}
        np.testing.assert_allclose(found["Fissure swarm"][:, 0], [1000, 2500], atol=0.01)
        np.testing.assert_allclose(found["Well"], [[500, 100], [800, -300]], atol=0.01)
        np.testing.assert_allclose(
            [*found["Spring"], *found["Earthquake"]], [[3000, 100], [2000, -400]], atol=0.01
        )
        np.testing.assert_allclose(
            [found["Top of cap"][0, 1], found["Base of cap"][0, 1]], [-100, -300], atol=0.01
        )
        assert [row["name"] for row in points if row["kind"] == "Spring"] == ["At 7100200 50 °C"]


def test_profiles_follow_the_strike_of_the_structures(survey):
    faults = memory_layer(
        "LineString", UTM, [("LineString(480000 7097000, 483000 7101000)", {"a": 1})]
    )
    lines = run(
        "draw_profiles", INPUT=survey["stations"], STRUCTURES=faults, ALONG=1, ACROSS=2
    ).rows
    assert [row["name"] for row in lines] == ["SW-NE 1", "NW-SE 1", "NW-SE 2"]
    azimuths = [np.degrees(np.arctan2(*np.diff(vertices(row)[:, :2], axis=0)[0])) for row in lines]
    np.testing.assert_allclose(
        azimuths, np.degrees(np.arctan2(3, 4)) + np.array([0, 90, 90]), atol=0.1
    )


@needs_field_data
@pytest.mark.parametrize(
    ("name", "title", "md", "tvd", "scale"),
    [
        ("nz-geothermal/testdata-survey.csv", 0, "depth_mMDRF", "TVD_mRF", 1),
        ("deviation-wellpathpy/well9.csv", 0, "Measured Depth ( ft )", "TVD ( ft )", 0.3048),
        ("deviation-wellpathpy/Well_Surveys_Projected_to_TD.csv", 4, "MD[m]", "TVD[m]", 1),
    ],
)
def test_real_surveys_match_their_published_depths(tmp_path, name, title, md, tvd, scale):
    (tmp_path / "t.csv").write_text(
        "\n".join((FIELD / "wells" / name).read_text().splitlines()[title:])
    )
    published = [row for row in table(tmp_path / "t.csv") if row[tvd]]
    (well,) = run("import_wells", FILES=[FIELD / "wells" / name]).rows
    stored = json.loads(well["data"])
    ours = np.interp(
        scale * column(published, md), stored["md_m"], np.array(stored["offsets_m"])[:, 2]
    )
    np.testing.assert_allclose(ours, scale * column(published, tvd), atol=0.1, rtol=0)
    assert well["tvd_m"] == pytest.approx(ours[-1])


@needs_field_data
def test_real_overlays_import_as_they_are():
    swarms = run("import_structures", FILES=[FIELD / "overlays/iceland-fissure-swarms"])
    assert [row["kind"] for row in swarms.rows] == ["fissure swarm"] * 22
    assert 0 < swarms.outputs["STRIKE"] < 50
    springs = run("import_observations", FILES=[FIELD / "overlays/us-hot-springs"]).rows
    assert len(springs) == 1661
    assert (springs[0]["name"], springs[0]["temperature_c"], springs[0]["kind"]) == (
        "BAILEY HOT SPRING",
        92,
        "spring",
    )
    assert {row["grade"] for row in springs if row["temperature_c"] is None} >= {
        "hot",
        "warm",
        "boiling",
    }
    patua = {"SOURCE_CRS": "EPSG:32611"}
    faults = run(
        "import_structures", FILES=[FIELD / "fields/patua/FaultBank7_19.csv"], **patua
    ).rows
    assert (len(faults), {row["dip_azimuth_deg"] for row in faults}) == (131, {90, 270, None})
    files = [
        FIELD / "fields/patua" / name
        for name in ("WellNamesPaths.csv", "CasingShoe.csv", "GraniteTop.csv")
    ]
    wells = named(run("import_wells", FILES=files, **patua).output)
    assert len(wells) == 55
    path, stored = vertices(wells["16-29"]), json.loads(wells["16-29"]["data"])
    shoe = next(
        interval["bottom_md_m"] for interval in stored["intervals"] if interval["kind"] == "casing"
    )
    assert np.interp(shoe, stored["md_m"], path[:, 2]) == pytest.approx(-417.9, abs=15)
    path, stored = vertices(wells["85-19 ST1"]), json.loads(wells["85-19 ST1"]["data"])
    assert stored["md_m"][0] == pytest.approx(1581.5 + (-329.3 - path[0, 2]), abs=40)
    (well,) = run("import_wells", FILES=[FIELD / "fields/forge/58-32_PT.las"]).rows
    assert (well["name"], well["max_temperature_c"]) == (
        "58-32",
        pytest.approx((386 - 32) / 1.8, abs=0.1),
    )
