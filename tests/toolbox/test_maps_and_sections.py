"""Resistivity maps and cross-sections, through real QGIS."""

import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer

from geothermal_explorer.algorithms.gis import rasters
from support.pdf import pages_of
from support.processing import Log, Raster, memory_layer, model_layer, named, raster_file, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
BENT = np.array([(477600, 7099000), (481000, 7099000), (483500, 7101500)])


def lines(*named_vertices, crs="EPSG:32627"):
    return memory_layer(
        "LineString",
        crs,
        [
            (f"LineString({','.join(f'{x} {y}' for x, y in vertices)})", {"Name": name})
            for name, vertices in named_vertices
        ],
    )


def square(elevations=(100,) * 4):
    corners = [(480000 + x, 7100000 + y) for x in (0, 1000) for y in (0, 1000)]
    return model_layer(
        [(*corner, height, [200, 5], [300], 1000) for corner, height in zip(corners, elevations)]
    )


def legend(path):
    layer = QgsRasterLayer(str(path))
    items = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    return [(item.value, item.color.red() - item.color.blue()) for item in items]


@pytest.mark.parametrize("with_rasterio", [True, False])
def test_a_band_a_level_in_the_order_given_and_a_styled_file_beside(
    tmp_path, monkeypatch, with_rasterio
):
    monkeypatch.setattr(rasters, "has_rasterio", lambda: with_rasterio)
    outcome = run(
        "resistivity_maps",
        INPUT=square(),
        ELEVATIONS="-500, 0, 150, -2000",
        OUTPUT=tmp_path / "r.tif",
    )
    maps = Raster(outcome.output)
    assert maps.names == ["500 m b.s.l.", "sea level", "150 m a.s.l.", "2000 m b.s.l."]
    np.testing.assert_allclose(
        [maps.at(480500, 7100500, band) for band in range(4)], [5, 200, np.nan, np.nan]
    )
    assert "Nothing is known at 150 m a.s.l., 2000 m b.s.l." in outcome.log
    assert (
        json.loads(maps.tags["GEOTHERMAL_EXPLORER"])["algorithm"] == "geothermal:resistivity_maps"
    )
    np.testing.assert_array_equal(Raster(tmp_path / "r_500m_bsl.tif").bands[0], maps.bands[0])
    assert QgsRasterLayer(outcome.output).crs().authid() == "EPSG:32627"
    colours = legend(tmp_path / "r_500m_bsl.tif")
    assert colours == legend(tmp_path / "r_sea_level.tif")
    assert colours[0][1] > 0 > colours[-1][1]


def test_a_missing_elevation_is_never_a_silent_zero(tmp_path):
    some = run("resistivity_maps", INPUT=square([100, 100, 100, None]), OUTPUT=tmp_path / "a.tif")
    assert "Site S3 has no elevation" in some.log
    none = run(
        "resistivity_maps",
        INPUT=square([None] * 4),
        ELEVATIONS="100, 500",
        OUTPUT=tmp_path / "b.tif",
    )
    assert "by depth below ground" in none.log
    assert Raster(none.output).names == ["100 m depth", "500 m depth"]


def test_depths_follow_the_ground(tmp_path):
    maps = Raster(
        run(
            "resistivity_maps",
            INPUT=square([0, 200, 400, 900]),
            VERTICAL=1,
            ELEVATIONS="290,310",
            OUTPUT=tmp_path / "a.tif",
        ).output
    )
    np.testing.assert_allclose([np.nanmin(maps.bands[0]), np.nanmax(maps.bands[1])], [200, 5])


def test_maps_honour_the_sites_and_agree_with_a_bent_section(survey, tmp_path):
    levels = [100, -200, -1000, -6000]
    maps = Raster(
        run(
            "resistivity_maps", INPUT=survey["models"], ELEVATIONS=levels, OUTPUT=tmp_path / "m.tif"
        ).output
    )
    errors = []
    for site in named(survey["models"]).values():
        model = json.loads(site["model"])
        own = model["resistivity_ohmm"][
            np.searchsorted(np.cumsum(model["thickness_m"]), site["elevation_m"] + 200)
        ]
        errors.append(abs(np.log10(maps.at(site["x"], site["y"], 1) / own)))
    assert np.median(errors) < 0.05

    run("cross_sections", INPUT=survey["models"], LINES=lines(("A/A' =1", BENT)), OUTPUT=tmp_path)
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(BENT, axis=0).T))])
    distance = np.linspace(100, along[-1] - 100, 40)
    points = np.transpose([np.interp(distance, along, axis) for axis in BENT.T])
    for band, level in enumerate(levels):
        section = Raster(tmp_path / ("A_A_1_shallow.tif" if level > -1500 else "A_A_1.tif"))
        apart = np.log10(
            [section.at(d, level) / maps.at(*point, band) for d, point in zip(distance, points)]
        )
        assert np.isfinite(apart).mean() > 0.6
        assert np.nanmax(np.abs(apart)) < 0.06
    assert legend(tmp_path / "A_A_1.tif") == legend(tmp_path / "m_100m_asl.tif")
    assert (tmp_path / "A_A_1.pdf").read_bytes().startswith(b"%PDF")
    sites = named(f"{tmp_path}/A_A_1.gpkg|layername=points")
    assert (sites["T25"]["x"], sites["T25"]["y"]) == pytest.approx((3439, 421), abs=1)


def test_every_line_is_drawn_or_named_whatever_its_system(tmp_path):
    across = [(-21.42, 64.03), (-21.38, 64.03)]
    layer = lines(
        ("same", across),
        ("Same", across[::-1]),
        ("elsewhere", [(-20, 63), (-20.1, 63)]),
        crs="EPSG:4326",
    )
    outcome = run("cross_sections", INPUT=square(), LINES=layer, OUTPUT=tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["Same_2.png", "same.png"]
    assert "Line elsewhere does not cross the survey" in outcome.log
    section = Raster(tmp_path / "same.tif")
    np.testing.assert_allclose(
        [section.at(1000, level) for level in (0, -500, -950)], [200, 5, np.nan]
    )
    assert {row["kind"] for row in rows(f"{tmp_path}/same.gpkg|layername=lines")} == {
        "Ground",
        "Depth of investigation",
        "Top of cap",
        "Contour",
    }


def test_a_cancelled_or_blocked_run_leaves_earlier_results_whole(tmp_path):
    def snapshot():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    run("resistivity_maps", INPUT=square(), ELEVATIONS="0,-100", OUTPUT=tmp_path / "r.tif")
    (tmp_path / "r_300m_bsl.tif").mkdir()
    before = snapshot()
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(
            "resistivity_maps",
            Log(cancel_at=60),
            INPUT=square(),
            ELEVATIONS="0,-100,-200",
            OUTPUT=tmp_path / "r.tif",
        )
    with pytest.raises(QgsProcessingException, match=r"r_300m_bsl\.tif cannot be replaced"):
        run("resistivity_maps", INPUT=square(), ELEVATIONS="-100,-300", OUTPUT=tmp_path / "r.tif")
    assert snapshot() == before


def test_another_map_is_drawn_as_a_curve_above_a_section_even_alone(tmp_path):
    east = np.tile(np.arange(5, 1000, 10.0), (20, 1))
    gravity = raster_file(tmp_path / "Gravity.tif", east / 100, (500_000, 10, 0, 7_100_100, 0, -10))
    trace = "LineString(500100 7100000, 500900 7100000)"
    lines = memory_layer("LineString", "EPSG:32627", [(trace, {"name": "A"})])
    run("cross_sections", RASTERS=[gravity], LINES=lines, OUTPUT=tmp_path)
    (curve,) = rows(f"{tmp_path}/A.gpkg|layername=curves")
    distance, value = np.transpose([list(vertex) for vertex in curve["geometry"].asPolyline()])
    assert value == pytest.approx(1 + distance / 100)
    assert "Gravity" in pages_of(tmp_path / "A.pdf")[0]
