"""Cap and core, temperature, and what maps say of them, through real QGIS."""

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException

from support.data import SURVEY, column, table
from support.processing import Raster, model_layer, named, rows, run

pytestmark = pytest.mark.usefixtures("qgis")


def dome():
    """A five by five grid at 200 m a.s.l. The middle nine have a cap from 0 to -300 m."""
    return model_layer(
        [
            (
                480000 + 1000 * i,
                7100000 + 1000 * j,
                200,
                [900, 3 if max(abs(i), abs(j)) < 2 else 50, 120],
                [200, 300],
                3000,
            )
            for i in range(-2, 3)
            for j in range(-2, 3)
        ]
    )


def covers(features, x, y):
    return any(
        row["geometry"].contains(QgsGeometry.fromPointXY(QgsPointXY(x, y))) for row in features
    )


def test_cap_and_core_of_the_synthetic_survey(survey):
    truth, found = (
        table(SURVEY / "truth.csv"),
        named(run("cap_and_core", INPUT=survey["models"]).output),
    )
    sites = [found[row["tem"]] for row in truth]
    for field, limit in (("cap_top_masl", 25), ("cap_base_masl", 50)):
        assert np.nanmedian(np.abs(column(sites, field) - column(truth, field))) < limit
    np.testing.assert_array_equal(
        np.isnan(column(sites, "cap_top_masl")), np.isnan(column(truth, "cap_top_masl"))
    )
    assert (
        sum(
            site["has_core"] not in (None, bool(row["cap_top_masl"]))
            for site, row in zip(sites, truth)
        )
        <= 2
    )
    with_mt = [(site, row) for site, row in zip(sites, truth) if row["mt"]]
    assert all(site["has_core"] is not None for site, _ in with_mt)
    deep = column([site for site, _ in with_mt], "deep_conductor_m")
    true_deep = np.array([sum(map(float, row["thicknesses_m"].split()[:4])) for _, row in with_mt])
    assert np.isfinite(deep).mean() > 0.8
    assert np.nanmedian(np.abs(deep / true_deep - 1)) < 0.25


def test_surfaces_and_the_outline_of_the_core(tmp_path):
    run("cap_and_core", INPUT=dome(), SURFACES=tmp_path, FIGURES=True)
    for name, value in (("cap_top", 0), ("core_top", -300), ("conductance", 100)):
        raster = Raster(tmp_path / f"{name}.tif")
        np.testing.assert_allclose(
            [raster.at(480400, 7100700), raster.at(481900, 7100000)], [value, np.nan], atol=1e-3
        )
        assert (tmp_path / f"{name}.png").is_file()
    (outline,) = rows(f"{tmp_path}/core_top.gpkg|layername=areas")
    assert outline["area_km2"] == pytest.approx(8.5, abs=0.6)


def test_the_hatching_of_the_core_ends_at_the_deep_conductor(tmp_path):
    earth = ([900, 3, 200, 20], [200, 300, 4500])
    # Every other site has TEM alone, which does not reach it.
    sites = [
        (480000 + 900 * i, 7100000 + 900 * j, 0, *earth, (1500, 20000)[(i + j) % 2])
        for i in range(3)
        for j in range(3)
    ]
    levels = "-3000,-8000"
    run("resistivity_maps", INPUT=model_layer(sites), ELEVATIONS=levels, OUTPUT=tmp_path / "r.tif")
    assert covers(rows(f"{tmp_path}/r_3000m_bsl.gpkg|layername=areas"), 480900, 7100900)
    assert Raster(tmp_path / "r_8000m_bsl.tif").at(480900, 7100900) == pytest.approx(20, rel=0.01)
    assert not (tmp_path / "r_8000m_bsl.gpkg").exists()


def test_maps_have_contours_hatching_only_under_the_cap_and_distances(tmp_path):
    run("resistivity_maps", INPUT=dome(), ELEVATIONS="100,-100,-600", OUTPUT=tmp_path / "r.tif")
    hatched = rows(f"{tmp_path}/r_600m_bsl.gpkg|layername=areas")
    assert covers(hatched, 480000, 7100000)
    assert not covers(hatched, 482000, 7100000)
    tables = {one.GetName() for one in ogr.Open(f"{tmp_path}/r_100m_bsl.gpkg")}
    assert tables - {"layer_styles"} == {"contours"}
    assert not (tmp_path / "r_100m_asl.gpkg").exists()
    raster, lines = (
        Raster(tmp_path / "r_100m_bsl.tif"),
        rows(f"{tmp_path}/r_100m_bsl.gpkg|layername=contours"),
    )
    assert len(lines) > 1
    for row in lines:
        vertex = row["geometry"].vertexAt(5)
        assert raster.at(vertex.x(), vertex.y()) == pytest.approx(row["level"], rel=0.06)
    assert Raster(tmp_path / "r_distance_to_data.tif").at(480300, 7100400) == pytest.approx(
        500, abs=15
    )


def test_every_row_of_temperature_says_what_it_assumes():
    site = model_layer([(480000, 7100000, 200, [900, 2.5, 120], [200, 300], 3000)])
    zones = run("temperature_from_resistivity", INPUT=site).rows
    assert [
        (row["zone"], row["lowest_c"], row["highest_c"], row["bottom_masl"]) for row in zones
    ] == [
        ("unaltered", None, 50, 0),
        ("smectite-zeolite", 50, 200, -300),
        ("chlorite-epidote", 250, None, -2800),
    ]
    layers = run(
        "temperature_from_resistivity", INPUT=site, METHOD=1, FLUID_RESISTIVITY=0.33, POROSITY=20
    ).rows
    np.testing.assert_allclose(column(layers, "temperature_c"), [np.nan, 123, np.nan])
    assert [bool(row["flag"]) for row in layers] == [True, False, True]
    assert all("past heat" in row["assumes"] for row in zones + layers)
    assert all("no setting is stated" in row["assumes"] for row in zones)
    porous = run(
        "temperature_from_resistivity",
        INPUT=site,
        METHOD=2,
        FLUID_RESISTIVITY=0.33,
        SURFACE_TEMPERATURE=18,
        GRADIENT=300,
    ).rows
    assert porous[1]["porosity"] == pytest.approx(0.2)
    with pytest.raises(QgsProcessingException, match="needs POROSITY"):
        run("temperature_from_resistivity", INPUT=site, METHOD=3, SALINITY=1)
