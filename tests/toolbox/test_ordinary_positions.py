"""Names, places and heights, from files and rasters as people have them."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsRasterRange

from support import samples
from support.data import column
from support.ordinary import ORDINARY, close, copied, sample, written
from support.processing import Raster, memory_layer, point_layer, raster_file, run

pytestmark = pytest.mark.usefixtures("qgis")
START = "500000,7100000 [EPSG:32627]"


@pytest.mark.parametrize(
    ("algorithm", "name", "x", "said"),
    [
        ("import_gravity", "sign", [0, 100, None], "No position for -50"),
        ("import_soundings", "decimal", [0, 100, None], "No position for 1.05"),
        ("import_gravity", "repeat", [0, 100, 0], "A5B is not in POSITIONS, and takes"),
        ("import_soundings", "compass", [0, 100, None, None], "No position for 10W, 10E"),
        ("import_soundings", "two_places", [None], "731 m apart, and it has no loop"),
    ],
)
def test_positions_by_name(algorithm, name, x, said):
    listed = ORDINARY / f"positions/{name}_positions.csv"
    outcome = sample(algorithm, f"positions/{name}.csv", POSITIONS=listed)
    close(column(outcome.rows, "x") - 500_000, x)
    assert said in outcome.log


@pytest.mark.parametrize(
    ("corners", "centre"),
    [
        ([(0, 0), (300, 0), (300, 300), (0, 300)], [150, 150]),
        ([(0, 0), (300, 0), (300, 300)], [150, 150]),
        ([(0, 0), (300, 300)], [150, 150]),
        ([(0, 0), (3, 4)], [0, 0]),
        ([(0, 0), (300, 0)], [None, None]),
        ([(0, 0), (900, 0), (900, 900), (0, 900)], [None, None]),
    ],
)
def test_places_are_averaged_only_where_they_can_be_the_corners_of_the_loop(
    tmp_path, corners, centre
):
    listed = point_layer(np.add(corners, [500_000, 7_100_000]), name="T1")
    files = written(tmp_path, {"t.csv": samples.TEM})
    (row,) = run("import_soundings", FILES=files, POSITIONS=listed).rows
    close(np.array([row["x"], row["y"]], dtype=float) - [500_000, 7_100_000], centre, 0.01)


def test_stations_are_set_out_by_their_numbers():
    outcome = sample(
        "import_soundings",
        "positions/line_order.csv",
        LINE_START=START,
        LINE_AZIMUTH=90,
        STATION_SPACING=10,
    )
    close(column(outcome.rows, "x") - 500_000, [0, 10, 20, 30, 40], 0.01)


@pytest.mark.parametrize("heading", ["station", "distance"])
@pytest.mark.parametrize("azimuth", [90, 270])
def test_west_is_west_whichever_way_the_line_runs(tmp_path, heading, azimuth):
    named = "station," * (heading != "station")
    rows = "".join(
        f"{f'V{n},' * bool(named)}{at},10,50\n" for n, at in enumerate(["10W", "0", "1+50E"])
    )
    files = written(tmp_path, {"v.csv": f"{named}{heading},ab2,rho_a\n{rows}"})
    outcome = run("import_soundings", FILES=files, LINE_START=START, LINE_AZIMUTH=azimuth)
    close(column(outcome.rows, "x") - 500_000, [-10, 0, 150], 0.01)
    notebook = sample(
        "import_magnetics", "magnetics/notebook_stations.csv", ORIGIN=START, LINE_AZIMUTH=azimuth
    )
    close(column(notebook.rows, "x") - 500_000, [-10, 0, 10], 0.01)


def test_a_line_to_the_north_has_no_stations_to_the_west():
    with pytest.raises(QgsProcessingException, match="Check LINE_AZIMUTH"):
        sample("import_magnetics", "magnetics/notebook_stations.csv", ORIGIN=START, LINE_AZIMUTH=0)


@pytest.mark.parametrize("system", ["EPSG:32737", "EPSG:21037", None])
def test_each_row_is_in_its_own_zone(system):
    outcome = sample("import_observations", "springs/two_zones.csv", SOURCE_CRS=system)
    first, second = outcome.rows
    assert first["geometry"].distance(second["geometry"]) == pytest.approx(7875, abs=20)
    assert "UTM zone 36S" in outcome.log


def test_a_zone_that_numbers_areas_moves_nothing(tmp_path):
    files = written(tmp_path, {"s.csv": "name,zone,x,y\nA,1,500000,7100000\nB,2,500100,7100000\n"})
    close(
        column(run("import_observations", FILES=files, SOURCE_CRS="EPSG:32627").rows, "x"),
        [500_000, 500_100],
    )


def test_a_placeholder_is_no_position():
    outcome = sample("import_soundings", "mt/placeholder_position.edi")
    assert outcome.rows[0]["geometry"] is None
    assert "both 1.0169" in outcome.log


@pytest.mark.parametrize("system", [None, "EPSG:4326"])
def test_longitudes_past_180(tmp_path, system):
    files = written(tmp_path, {"s.csv": "name,x,y\nA,339.0,64.0001\nB,339.001,64.0\n"})
    outcome = run("import_observations", FILES=files, SOURCE_CRS=system)
    close(column(outcome.rows, "x"), [500_000, 500_049], 1)
    assert "outside the area" not in outcome.log


def test_a_dems_undeclared_void_is_no_elevation(tmp_path):
    dem = copied("dem/undeclared_void.tif", tmp_path)
    outcome = sample("import_observations", "dem/springs.csv", SOURCE_CRS="EPSG:32627", DEM=dem)
    close(column(outcome.rows, "elevation_m"), [300, None])
    assert "-32768 is not declared" in outcome.log and "No elevation for B" in outcome.log


@pytest.mark.parametrize("blank", [-9999.9, 9999, 65535, -3.4e38, 0])
def test_other_voids_and_the_users_own(tmp_path, blank):
    heights = np.full((10, 10), 300.0)
    heights[5:] = np.float32(blank)
    dem = QgsRasterLayer(
        raster_file(tmp_path / "d.tif", heights, (500_000, 100, 0, 7_100_000, 0, -100))
    )
    if not blank:
        dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    outcome = sample("import_observations", "dem/springs.csv", SOURCE_CRS="EPSG:32627", DEM=dem)
    close(column(outcome.rows, "elevation_m"), [300, None])
    (filtered,) = Raster(
        run("filter_grid", INPUT=dem, FILTER=3, OUTPUT=tmp_path / "f.tif").output
    ).bands
    close(filtered, np.where(heights == 300, 0, np.nan))


def test_a_sea_floor_may_lie_at_999_m(tmp_path):
    floor = np.add.outer(np.zeros(10), np.arange(-1000, -990))
    dem = raster_file(tmp_path / "d.tif", floor, (500_000, 100, 0, 7_100_000, 0, -100))
    outcome = sample("import_observations", "dem/springs.csv", SOURCE_CRS="EPSG:32627", DEM=dem)
    close(column(outcome.rows, "elevation_m"), [-999, -994])


def test_a_dem_whose_longitudes_pass_180(tmp_path):
    dem = copied("dem/longitude_360.tif", tmp_path)
    assert (
        sample("import_observations", "dem/springs_degrees.csv", DEM=dem).rows[0]["elevation_m"]
        == 300
    )
    slope = raster_file(
        tmp_path / "f.tif", np.tile(np.arange(20.0), (10, 1)), (179, 0.1, 0, -16, 0, -0.1), 4326
    )
    files = written(tmp_path, {"s.csv": "name,lon,lat\nA,179.55,-16.5\nB,-179.55,-16.5\n"})
    close(
        column(run("import_observations", FILES=files, DEM=slope).rows, "elevation_m"),
        [5, 14],
        1e-4,
    )


def test_elevations_three_times_the_dems_are_doubted(tmp_path):
    dem = copied("dem/longitude_360.tif", tmp_path)
    files = written(tmp_path, {"s.csv": "name,lon,lat,elevation\nA,-21,64,990\n"})
    for algorithm in ("import_observations", "import_wells"):
        assert "look like feet" in run(algorithm, FILES=files, DEM=dem).log


def test_degrees_with_no_system_are_refused(tmp_path):
    grid = copied("grids/degrees_no_crs.tif", tmp_path)
    cells = [
        (f"Point({-21 + n % 4 / 100} {64 + n // 4 / 100})", {"anomaly_nt": 1.0}) for n in range(16)
    ]
    points = memory_layer("Point", "EPSG:4326", cells)
    points.setCrs(type(points.crs())())
    for algorithm, parameters in (
        ("filter_grid", {"INPUT": grid, "FILTER": 3}),
        ("source_depths", {"INPUT": grid}),
        ("import_observations", {"FILES": [ORDINARY / "dem/springs_degrees.csv"], "DEM": grid}),
        ("grid_points", {"INPUT": points}),
    ):
        with pytest.raises(QgsProcessingException, match=r"no coordinate system.*degrees"):
            run(algorithm, **parameters)
