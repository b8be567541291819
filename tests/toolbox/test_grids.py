"""Gridding, filters and depths from rasters, against the exact fields of a dipole and a sheet."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.data import column
from support.fields import dipole_nt, random_layer, sheet_nt
from support.processing import Raster, point_layer, raster_file, run

pytestmark = pytest.mark.usefixtures("qgis")
DEPTH, ICELAND, INNER = 60.0, (75, -20), (slice(25, -25),) * 2
ROWS, COLUMNS = np.indices((140, 120)) + 0.5
# On the central meridian, and 2.9° west of it at 64° N, where grid north is 2.607° west of true.
LAYOUTS = {
    "north up": ((500_000, 10, 0, 7_100_000, 0, -10), 32627, 1, 1, 0),
    "south up, oblong": ((500_000, 11, 0, 7_100_000, 0, 8), 32627, 1, 1, 0),
    "converging": ((357_600, 10, 0, 7_101_000, 0, -10), 32627, 1, 1, 2.607),
    "degrees": ((-21, 2e-4, 0, 64.006, 0, -9e-5), 4326, 48_932, 111_484, 0),
}


def offsets(layout="north up"):
    """True east and north of each cell from a point near the middle."""
    (_, width, _, _, _, height), _, east_m, north_m, turn = LAYOUTS[layout]
    turned = ((COLUMNS - 61.3) * width * east_m + 1j * (ROWS - 68.8) * height * north_m) * np.exp(
        1j * np.radians(turn)
    )
    return turned.real, turned.imag


def filtered(folder, values, layout="north up", **parameters):
    transform, epsg = LAYOUTS[layout][:2]
    source = raster_file(folder / "in.tif", values, transform, epsg)
    result = Raster(
        run("filter_grid", INPUT=source, OUTPUT=folder / "out.tif", **parameters).output
    )
    assert result.transform == pytest.approx(transform, abs=1e-12)
    assert np.array_equal(np.isnan(result.bands[0]), np.isnan(values))
    return result.bands[0]


def error(found, exact):
    return np.nanmax(np.abs(found - exact)[INNER]) / np.abs(exact).max()


def exact_filters(east, north):
    def field(x=0.0, y=0.0, z=0.0):
        return dipole_nt(east + x, north + y, DEPTH - z, ICELAND)

    slopes = [(field(*step) - field(*-step)) / 0.02 for step in 0.01 * np.eye(3)]
    level = np.hypot(*slopes[:2])
    return {
        0: (dipole_nt(east, north, DEPTH), {"INCLINATION": 75, "DECLINATION": -20}),
        1: (field(z=-40), {"HEIGHT": 40}),
        2: (field(z=12), {"HEIGHT": 12}),
        3: (slopes[2], {}),
        4: ((field(z=0.1) - 2 * field() + field(z=-0.1)) / 0.01, {}),
        5: (level, {}),
        6: (np.hypot(level, slopes[2]), {}),
        7: (np.degrees(np.arctan2(slopes[2], level)), {}),
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_filters_match_the_exact_fields_of_a_dipole(tmp_path, layout):
    east, north = offsets(layout)
    values = dipole_nt(east, north, DEPTH, ICELAND)
    for option, (exact, parameters) in exact_filters(east, north).items():
        found = filtered(tmp_path, values, layout, FILTER=option, **parameters)
        if option == 7:  # an angle means nothing where the field is gone
            assert np.abs(found - exact)[np.hypot(east, north) < 3 * DEPTH].max() < 0.5
        else:
            assert error(found, exact) < 0.003, option


@pytest.mark.parametrize(
    ("field", "remanence"), [((-23, 0.5), None), ((30, 10), None), (ICELAND, (-60, 150))]
)
def test_reduction_to_the_pole_in_kenya_and_with_remanence_allows_for_convergence(
    tmp_path, field, remanence
):
    east, north = offsets("converging")
    given = dict(
        zip(
            ("INCLINATION", "DECLINATION", "MAG_INCLINATION", "MAG_DECLINATION"),
            (*field, *(remanence or ())),
        )
    )
    found = filtered(
        tmp_path, dipole_nt(east, north, DEPTH, field, remanence), "converging", **given
    )
    assert error(found, dipole_nt(east, north, DEPTH)) < 0.003


def test_on_the_magnetic_equator_the_peak_is_over_the_source_and_noise_stays_small(tmp_path):
    east, north = offsets()
    noise = np.random.default_rng(0).normal(0, 2, east.shape)
    found, noisy = (
        filtered(
            tmp_path,
            dipole_nt(east, north, DEPTH, (0, 0)) + share * noise,
            INCLINATION=0,
            DECLINATION=0,
        )
        for share in (0, 1)
    )
    assert np.hypot(east, north).ravel()[np.argmax(noisy)] < 15
    assert np.corrcoef(found.ravel(), dipole_nt(east, north, DEPTH).ravel())[0, 1] > 0.9
    assert np.std(noisy - found) < 6 * noise.std()


def test_downward_continuation_does_not_blow_noise_up(tmp_path):
    noise = np.random.default_rng(0).normal(0, 1, ROWS.shape)
    assert filtered(tmp_path, noise, FILTER=2, HEIGHT=50).std() < 2


def test_blanks_and_a_sloping_regional_do_not_spoil_the_rest(tmp_path):
    east, north = offsets()
    values = dipole_nt(east, north, DEPTH, ICELAND) + 52_000 + 0.2 * east
    values[ROWS + COLUMNS < 40], values[90:96, 80:86], values[60, 55] = np.nan, np.nan, np.nan
    exact = exact_filters(east, north)
    assert error(filtered(tmp_path, values, FILTER=3), exact[3][0]) < 0.02
    assert (
        error(filtered(tmp_path, values, FILTER=1, HEIGHT=40) - 52_000 - 0.2 * east, exact[1][0])
        < 0.01
    )


def test_pass_filters_and_the_regional_part_their_waves(tmp_path):
    east, north = offsets()
    short, middle, plane = (
        10 * np.cos((east - east.mean()) * 2 * np.pi / 35),
        10 * np.cos((north - north.mean()) * 2 * np.pi / 140),
        0.05 * east + 30,
    )
    for parameters, exact in (
        ({"FILTER": 8, "SHORTEST": 70}, middle + plane),
        ({"FILTER": 9, "LONGEST": 70}, short),
        ({"FILTER": 10, "SHORTEST": 70, "LONGEST": 280}, middle),
        ({"FILTER": 11}, plane),
        ({"FILTER": 12}, short + middle),
    ):
        found = filtered(tmp_path, short + middle + plane, **parameters)
        # An edge reaches in by more than the longest wavelength kept.
        assert np.abs(found - exact)[40:-40, 40:-40].max() < 1


@pytest.mark.parametrize("layout", ["south up, oblong", "converging"])
def test_euler_finds_a_dipole_and_a_sheet_below_the_ground(tmp_path, layout):
    (east, north), transform = offsets(layout), LAYOUTS[layout][0]
    noise = np.random.default_rng(0).normal(0, 0.5, east.shape)
    dipole = raster_file(
        tmp_path / "d.tif", dipole_nt(east, north, DEPTH, ICELAND, (-40, 100)) + noise, transform
    )
    found = run("source_depths", INPUT=dipole, INDEX=3, SENSOR_HEIGHT=10).rows
    assert column(found, "depth_m") == pytest.approx(DEPTH - 10, abs=1)
    assert (found[0]["x"], found[0]["y"]) == pytest.approx(
        (transform[0] + 61.3 * transform[1], transform[3] + 68.8 * transform[5]), abs=1
    )
    across = east * np.cos(np.radians(30)) - north * np.sin(np.radians(30))
    outcome = run(
        "source_depths",
        INPUT=raster_file(tmp_path / "s.tif", sheet_nt(across, 30) + noise, transform),
    )
    assert len(outcome.rows) > 50
    assert np.median(column(outcome.rows, "depth_m")) == pytest.approx(30, abs=1.5)
    assert np.nanmedian(column(outcome.rows, "strike_deg")) == pytest.approx(30, abs=1)
    assert "sensor's height is 0 m" in outcome.log
    assert not run("source_depths", INPUT=raster_file(tmp_path / "n.tif", noise, transform)).rows


def test_curie_depth_in_a_wide_window_and_a_warning_in_narrow_ones(tmp_path):
    layer = raster_file(
        tmp_path / "c.tif", random_layer(400, 1.5, 12, 0), (300_000, 1000, 0, 7_300_000, 0, -1000)
    )
    outcome = run("curie_depth", INPUT=layer, SENSOR_HEIGHT=500, PLOTS=tmp_path / "s.pdf")
    (wide,) = outcome.rows
    assert (wide["status"], wide["x"], wide["top_m"]) == (
        "good",
        500_000,
        pytest.approx(1000, abs=100),
    )
    assert wide["bottom_m"] == pytest.approx(11_500, rel=0.2)
    assert wide["centroid_m"] == pytest.approx((wide["top_m"] + wide["bottom_m"]) / 2)
    assert (tmp_path / "s.pdf").stat().st_size > 10_000
    assert "too small" not in outcome.log
    narrow = run("curie_depth", INPUT=layer, WINDOW=40_000, OVERLAP=0)
    assert len(narrow.rows) == 100
    assert np.mean(["window too small" in row["status"] for row in narrow.rows]) > 0.9
    assert "too small for their answer" in narrow.log


def test_a_line_with_a_far_base_and_a_few_holes_give_no_values_that_nobody_measured():
    line = np.vstack([np.outer(np.arange(25), [20, 45]), [600, -1100]]) + np.array([5e5, 7e6])
    grid = Raster(
        run("grid_points", INPUT=point_layer(line, v=np.arange(26) / 25), FIELD="v").output
    )
    assert np.isfinite(grid.at(*line[12]))
    assert np.isnan(grid.at(*line[12] + [300, 0]))
    holes = np.array([(0, 0), (190, 10), (300, -110), (100, 110), (430, 0)]) + np.array([5e5, 7e6])
    layer = point_layer(holes, v=[45.0, 155, 11, 80, 45])
    grid = Raster(run("grid_points", INPUT=layer, FIELD="v").output)
    assert all(np.isfinite(grid.at(*hole)) for hole in holes)
    assert np.nanmin(grid.bands) > -25


def test_points_in_degrees_with_text_values_are_gridded_in_metres():
    degrees = np.random.default_rng(0).uniform(0, 0.02, (150, 2)) + np.array([36.3, -0.9])
    texts = [f"{1000 * (latitude + 0.9):.3f}" for _, latitude in degrees[:-1]] + ["n/a"]
    outcome = run(
        "grid_points",
        INPUT=point_layer(degrees, "EPSG:4326", Soil_C=texts),
        FIELD="soil_c",
        CELL_SIZE=20,
    )
    grid = Raster(outcome.output)
    assert grid.transform[1] == 20
    assert np.nanmedian(np.diff(grid.bands[0], axis=0)) == pytest.approx(-20 / 110.6, rel=0.01)
    assert "1 of 150 points are not used" in outcome.log


@pytest.mark.parametrize(
    ("points", "parameters", "message"),
    [
        ([(0, 0), (0, 0)], {}, "one spot"),
        ([(0, 0), (9000, 9000)], {"CELL_SIZE": 0.1}, "Use a cell size of"),
        ([(0, 0), (90, 90)], {"FIELD": "absent"}, "Set FIELD to one of: value"),
        ([(0, 0), (90, 90)], {"CONTOUR_INTERVAL": 1e-4}, "Set CONTOUR_INTERVAL to"),
    ],
)
def test_what_cannot_be_gridded_says_what_would_do(points, parameters, message):
    layer = point_layer(np.add(points, [500_000, 7e6]), value=[1.0, 2.0])
    with pytest.raises(QgsProcessingException, match=message):
        run("grid_points", INPUT=layer, **{"FIELD": "value", **parameters})
