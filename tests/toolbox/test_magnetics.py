"""From magnetometer files to the anomaly map, through QGIS."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject

from geothermal_explorer.algorithms.formats.tables.writing import write_csv
from geothermal_explorer.algorithms.gis import point_columns
from support.data import FIELD, column, needs_field_data
from support.processing import Log, Raster, opened, point_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
START, UTM = datetime(2026, 6, 15, 23, 30), "EPSG:32627"
# Where tests/data/igrf.csv gives the field, to within some 40 m.
SITE, IGRF_NT = np.array([482_900, 7_100_400.0]), np.linalg.norm([-2499.7514, 13062.449, -50795.36])


def geology(x, y):
    return 200 * np.exp(-(((x - SITE[0] - 100) / 40) ** 2)) + 0.1 * (y - SITE[1])


def daily(seconds):
    return 25 * np.sin(seconds / 1500)


def write_survey(folder, offsets=(0,) * 8, ties=0, clock_s=0, base=daily, base_seconds=None):
    """Lines that run east, and any ties north. The base has clock times alone, as a GEM dump."""
    x, y = np.arange(0, 201, 4.0), np.arange(-10, 151, 4.0)
    tracks = [(x, 0 * x + 20 * n) for n in range(8)] + [
        (0 * y + 10 + 180 * n, y) for n in range(ties)
    ]
    table = []
    for line, (track, offset) in enumerate(zip(tracks, [*offsets, *[0] * ties])):
        for east, north in np.transpose(track) + SITE:
            seconds = 10 * len(table)
            value = IGRF_NT + geology(east, north) + base(seconds) + offset
            table.append(
                [
                    line,
                    *(START + timedelta(seconds=seconds)).isoformat().split("T"),
                    east,
                    north,
                    400,
                    value,
                ]
            )
    table[30][-1] += 700
    write_csv(
        folder / "rover.csv",
        ["line", "date", "time", "x", "y", "elevation", "total_field_nt"],
        table,
    )
    ticks = np.arange(-600, 5600, 20) if base_seconds is None else base_seconds
    lines = [
        f"{START + timedelta(seconds=int(t + clock_s)):%H%M%S}.0 "
        f"{52_000 + base(t) + 90 * (t == 1000):.2f} 99"
        for t in ticks
    ]
    (folder / f"base_{START + timedelta(seconds=int(ticks[0] + clock_s)):%Y%m%d}.txt").write_text(
        "\n".join(["/time nT sq", *lines])
    )
    return run("import_magnetics", FILES=[folder], SOURCE_CRS=UTM).output


def errors(found, name="anomaly_nt"):
    error = column(found, name) - geology(column(found, "x"), column(found, "y"))
    assert np.isnan(error).sum() <= 1  # the spike
    return error[np.isfinite(error)]


@pytest.mark.parametrize("clock_s", [0, -3600, 7200])
def test_the_base_and_the_igrf_leave_the_geology_across_midnight(tmp_path, clock_s):
    outcome = run(
        "reduce_magnetics",
        INPUT=write_survey(tmp_path, clock_s=clock_s),
        CLOCK_OFFSET=clock_s,
        FIGURE=tmp_path / "base.png",
    )
    found = outcome.rows
    assert [index for index, row in enumerate(found) if row["flag"]] == [30]
    assert found[30]["anomaly_nt"] is None
    assert not any(row["caution"] for row in found)
    assert np.ptp(errors(found)) < 1
    assert column(found, "igrf_nt")[0] == pytest.approx(IGRF_NT, abs=1)
    row = found[200]
    assert row["time"].startswith("2026-06-16T00:03")
    assert row["total_field_nt"] - row["diurnal_nt"] == pytest.approx(row["corrected_nt"])
    assert row["corrected_nt"] - row["igrf_nt"] == pytest.approx(row["residual_nt"])
    assert (tmp_path / "base.png").stat().st_size > 10_000


def test_a_storm_a_gap_and_an_early_end_of_the_base_are_named(tmp_path):
    ticks = np.r_[np.arange(-600, 1200, 20), np.arange(2000, 3000, 20)]
    stormy = write_survey(
        tmp_path, base=lambda t: 120 * np.exp(-((t / 150) ** 2)), base_seconds=ticks
    )
    outcome = run("reduce_magnetics", INPUT=stormy)
    assert [outcome.rows[i]["caution"] for i in (5, 100, 160, 250, 400)] == [
        "storm",
        None,
        "base gap",
        None,
        "no base",
    ]
    for words in ("magnetic storm", "gap of the base", "have no base reading"):
        assert words in outcome.log


def test_a_base_of_another_day_corrects_nothing_and_says_so(tmp_path):
    outcome = run("reduce_magnetics", INPUT=write_survey(tmp_path, clock_s=3 * 86_400))
    assert {row["diurnal_nt"] for row in outcome.rows} == {None}
    assert "The base runs from 2026-06-18" in outcome.log


def test_tie_lines_take_out_the_shift_of_each_line(tmp_path):
    found = run(
        "reduce_magnetics", INPUT=write_survey(tmp_path, (12, -20, 5, 30, -8, 0, 17, -25), 2)
    ).rows
    assert np.ptp(errors(found, "residual_nt")) > 50
    assert np.ptp(errors(found, "levelled_nt")) < 1.5


def test_smoothing_and_trend_removal_keep_their_own_columns():
    x, y = np.mgrid[0:200:2, 0:100:20].reshape(2, -1, order="F")
    zigzag = 4.0 * (-1) ** np.arange(x.size) * (np.abs(x - 99) < 96)
    layer = point_layer(np.column_stack([x, y]) + SITE, line=y, total_field_nt=0.5 * x - y + zigzag)
    found = run("reduce_magnetics", INPUT=layer, SMOOTHING=20, REGIONAL=2).rows
    inner = (x > 10) & (x < 188)
    assert column(found, "smoothed_nt")[inner] == pytest.approx((0.5 * x - y)[inner], abs=0.4)
    assert column(found, "trend_nt") == pytest.approx(0.5 * x - y, abs=0.3)
    assert np.abs(column(found, "anomaly_nt")[inner]).max() < 0.7
    assert found[0]["igrf_nt"] is None


def test_a_notebook_is_laid_out_from_true_north_and_keeps_a_missing_line(tmp_path):
    write_csv(
        tmp_path / "n.csv",
        ["line", "distance", "nT"],
        [(n, d, 52_000) for n in ("L1", "L2", "L4") for d in (0, 1000)],
    )
    outcome = run(
        "import_magnetics",
        FILES=[tmp_path],
        ORIGIN="-23.9,64 [EPSG:4326]",
        LINE_AZIMUTH=0,
        LINE_SPACING=20,
        TARGET_CRS=UTM,
    )
    import processing

    back = rows(
        processing.run(
            "native:reprojectlayer",
            {"INPUT": outcome.output, "TARGET_CRS": "EPSG:4326", "OUTPUT": "memory:"},
        )["OUTPUT"]
    )
    east = (column(back, "x") + 23.9) * 111_320 * np.cos(np.radians(64))
    assert east == pytest.approx([0, 0, 20, 20, 60, 60], abs=0.3)
    assert (back[1]["y"] - 64) * 111_490 == pytest.approx(1000, abs=1)
    with pytest.raises(QgsProcessingException, match="Set LINE_SPACING"):
        run("import_magnetics", FILES=[tmp_path])
    unplaced = run("import_magnetics", FILES=[tmp_path], LINE_SPACING=20)
    assert not opened(unplaced.output).crs().isValid()
    assert "Set ORIGIN and LINE_AZIMUTH" in unplaced.log
    saved = run("import_magnetics", FILES=[tmp_path], LINE_SPACING=20, OUTPUT=tmp_path / "n.gpkg")
    assert Raster(run("grid_points", INPUT=saved.output).output).at(30, 500) == 52_000


@pytest.mark.parametrize(
    ("names", "spacing", "northings"),
    [
        ("100S 50S 0 50N", None, [-100, -50, 0, 50]),
        ("3 1 2 2b", 20, [-40, 0, -20, -20]),
        ("L1 L2 T1 L3", -20, [0, 20, None, 40]),
        ("upper middle lower", 10, [0, -10, -20]),
    ],
)
def test_the_names_of_notebook_lines_place_them(tmp_path, names, spacing, northings):
    write_csv(
        tmp_path / "n.csv",
        ["line", "distance", "nT", "remark"],
        [(n, 5, 52_000, "fence") for n in names.split()],
    )
    found = run(
        "import_magnetics",
        FILES=[tmp_path],
        ORIGIN=f"500000,7000000 [{UTM}]",
        LINE_AZIMUTH=90,
        LINE_SPACING=spacing,
    ).rows
    assert [row["y"] and round(row["y"] - 7e6) for row in found] == northings
    assert found[0]["remark"] == "fence"


def test_a_mistyped_coordinate_is_named_and_kept_off_the_map(tmp_path):
    table = [[*(SITE + np.array([5 * (n % 20), 20 * (n // 20)])), 52_000 + n] for n in range(80)]
    table[33][1] /= 10
    write_csv(tmp_path / "t.csv", ["x", "y", "nT"], table)
    outcome = run("magnetic_anomaly_map", FILES=[tmp_path / "t.csv"], SOURCE_CRS=UTM, FIGURES=False)
    assert Raster(outcome.output).transform[1] == 5
    assert "Reading 34 of t.csv lies far" in outcome.log


def test_readings_without_a_fix_are_flagged_and_lines_are_found(tmp_path):
    track = [(-21 + 1e-4 * (n % 40), 64 + 3e-4 * (n // 40), 52_000.0) for n in range(120)]
    track[7], track[9] = (0, 0, 52_000.0), (*track[9][:2], 0.0)
    write_csv(tmp_path / "t.csv", ["lon", "lat", "nT"], track)
    found = run("import_magnetics", FILES=[tmp_path]).rows
    assert (
        found[7]["flag"],
        found[7]["geometry"],
        found[9]["flag"],
        found[9]["total_field_nt"],
    ) == ("no fix", None, "no signal", None)
    assert [found[n]["line"] for n in (0, 39, 40, 119)] == ["1", "1", "2", "3"]


def test_one_run_makes_the_map_and_a_cancelled_one_leaves_it_whole(tmp_path):
    (raw := tmp_path / "raw").mkdir()
    write_survey(raw)
    (tmp_path / "map.gpkg").write_text("the user's own")
    given = {"FILES": [raw], "SOURCE_CRS": UTM, "OUTPUT": tmp_path / "map.tif"}
    outputs = run("magnetic_anomaly_map", **given).outputs
    grid, places = (
        Raster(outputs["OUTPUT"]),
        SITE + np.array([[22.5, 32.5], [102.5, 72.5], [142.5, 112.5]]),
    )
    assert np.ptp([grid.at(*place) - geology(*place) for place in places]) < 3
    assert len({row["level"] for row in rows(outputs["CONTOURS"])}) > 5
    assert 0.5 < np.nanmin(Raster(tmp_path / "map_shading.tif").bands) < 0.9
    before = {path: path.read_bytes() for path in tmp_path.glob("map*.[tp]*")}
    assert {"map.tif", "map.png"} <= {path.name for path in before}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("magnetic_anomaly_map", Log(cancel_at=92), **given, CELL_SIZE=2)
    assert before == {path: path.read_bytes() for path in before}
    assert (tmp_path / "map.gpkg").read_text() == "the user's own"


def test_stacked_lobes_have_the_area_under_the_curve_on_the_north_side(tmp_path):
    x = np.arange(0, 201, 2.0)
    layer = point_layer(
        np.column_stack([x, 0 * x])[::-1] + SITE,
        line="$a_b$",
        anomaly_nt=100 * np.sin(np.pi * x / 100)[::-1],
    )
    high, low = run(
        "stacked_profiles", INPUT=layer, SCALE=10, BASE_LEVEL=0, FIGURE=tmp_path / "s.png"
    ).rows[:2]
    assert (high["peak"], low["peak"]) == pytest.approx((100, -100))
    assert high["geometry"].area() == pytest.approx(10 * 200 / np.pi, rel=0.01)
    assert low["y"] < SITE[1] < high["y"]


def test_a_geopackage_read_in_bulk_equals_its_features_and_a_selection_counts(
    tmp_path, monkeypatch
):
    from geothermal_explorer.algorithms.gis.vectors import write_geopackage

    table = point_columns.PointColumns(
        np.array([[1, 2], [np.nan, np.nan], [5, 6.0], [9, 1], [4, 9]]) + SITE,
        {
            "line": np.array(["Þ", "", "b", "b", "b"], dtype=object),
            "value": np.array([1.5, 2, np.nan, 4, 90]),
        },
    )
    layer = opened(
        write_geopackage(tmp_path / "p.gpkg", "p", table.schema, point_layer([SITE]).crs(), table)
    )
    monkeypatch.setattr(point_columns, "_MANY", 2)
    for behind in (layer, None):
        found = point_columns.read_point_columns(layer, behind)
        np.testing.assert_array_equal(found.points, table.points)
        np.testing.assert_array_equal(found.numbers("value"), table.numbers("value"))
        assert found.texts("line").tolist() == ["Þ", "", "b", "b", "b"]
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([1, 4])
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert np.nanmax(Raster(run("grid_points", INPUT=chosen, FIELD="value").output).bands) < 10
    QgsProject.instance().removeMapLayer(layer)


@needs_field_data
def test_the_newfoundland_days_go_from_raw_dumps_to_a_clean_map(tmp_path):
    outcome = run(
        "magnetic_anomaly_map",
        FILES=[FIELD / "magnetics/gem-newfoundland-bp"],
        OUTPUT=tmp_path / "a.tif",
    )
    found, grid = rows(outcome.outputs["READINGS"]), Raster(outcome.output)
    good = [row for row in found if not row["flag"]]
    assert len(found) - 30 < len(good) < len(found) == 32_716
    assert not any(row["caution"] for row in good)
    assert 20 < np.ptp(column(good, "diurnal_nt")) < 70
    misfit = [grid.at(row["x"], row["y"]) - row["anomaly_nt"] for row in good[::10]]
    assert np.median(np.abs(misfit)) < 15
    assert -1500 < np.nanmin(grid.bands) < np.nanmax(grid.bands) < 2600


@needs_field_data
def test_wisconsin_reduces_to_its_published_residual():
    readings = run("import_magnetics", FILES=[FIELD / "magnetics/aero-wisconsin"]).output
    found = run("reduce_magnetics", INPUT=readings, SPIKE_FACTOR=0).rows
    # The survey used an earlier IGRF, which differs by a near constant.
    assert np.std(column(found, "anomaly_nt") - column(found, "RMF")) < 5
