"""Fit dykes and Model a profile, on Harmonica's dykes."""

import subprocess

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.interpolate import CubicSpline

from geothermal_explorer.algorithms.geophysics.mapping.glyphs import heading
from support.data import column
from support.fields import DYKES
from support.processing import memory_layer, point_layer, raster_file, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
ORIGIN, REVERSED = np.array([500_000, 7_100_000.0]), DYKES["reversed_iceland"]
each_dyke = pytest.mark.parametrize("dyke", DYKES.values(), ids=DYKES)


def anomaly(dyke, points, origin=ORIGIN, north=0.0):
    across = (points - origin) @ heading(dyke.azimuth_deg + north)
    return CubicSpline(dyke.distance_m, dyke.anomaly_nt)(np.clip(across, 0, 300))


def survey(dyke, lines=1, skew=0.0, noise=5.0, origin=ORIGIN, north=0.0):
    along = np.outer(dyke.distance_m, heading(dyke.azimuth_deg + north + skew)) / np.cos(
        np.radians(skew)
    )
    points = np.concatenate(
        [origin + along + 25 * n * heading(dyke.azimuth_deg + north + 90) for n in range(lines)]
    )
    values = anomaly(dyke, points, origin, north) + np.random.default_rng(0).normal(
        0, noise, len(points)
    )
    return point_layer(points, line=np.repeat(np.arange(lines), 61), anomaly_nt=values)


def field(dyke):
    return {"INCLINATION": dyke.field_inc_deg, "DECLINATION": dyke.field_dec_deg}


@each_dyke
def test_a_dyke_comes_back_and_has_a_dip_only_with_a_magnetisation(dyke):
    outcome = run("fit_dykes", INPUT=survey(dyke), FIELD="anomaly_nt", **field(dyke))
    (pick,) = outcome.rows
    assert (pick["x"], pick["y"]) == pytest.approx(
        ORIGIN + dyke.centre_m * heading(dyke.azimuth_deg), abs=2, rel=0
    )
    assert (pick["width_m"], pick["depth_m"]) == pytest.approx((dyke.width_m, dyke.depth_m), abs=2)
    assert 0.05 < pick["depth_error_m"] < 0.5
    assert pick["graphical_depth_m"] == pytest.approx(dyke.depth_m, rel=0.25)
    assert min(pick["peters_m"], pick["sokolov_m"], pick["top_length_m"]) > 0
    assert (pick["dip_deg"], pick["status"]) == (None, "good")
    assert pick["polarity"] == ("reversed" if dyke is REVERSED else "normal")
    assert "sensor's height is 0 m" in outcome.log
    known = {
        "MAG_INCLINATION": dyke.mag_inc_deg,
        "MAG_DECLINATION": dyke.mag_dec_deg,
        "SENSOR_HEIGHT": 3,
    }
    (pick,) = run("fit_dykes", INPUT=survey(dyke), **field(dyke), **known).rows
    towards = np.cos(np.radians(pick["dip_azimuth_deg"] - dyke.azimuth_deg))
    assert 90 - towards * (90 - pick["dip_deg"]) == pytest.approx(dyke.dip_deg, abs=1.5)
    assert pick["magnetisation_am"] == pytest.approx(dyke.magnetisation_am, rel=0.12)
    assert pick["depth_m"] == pytest.approx(dyke.depth_m - 3, abs=1)


def test_oblique_lines_are_corrected_by_their_trace_which_then_serves_on_a_section(tmp_path):
    dyke, far_west = DYKES["dipping_iceland"], np.array([358_200, 7_100_300.0])
    outcome = run(
        "fit_dykes",
        INPUT=survey(dyke, 6, 35, origin=far_west, north=2.607),
        **field(dyke),
        MAG_INCLINATION=75,
        MAG_DECLINATION=-20,
        TRACES=tmp_path / "t.gpkg",
        FIGURE_FOLDER=tmp_path,
    )
    assert column(outcome.rows, "depth_m") == pytest.approx([9] * 6, abs=0.7)
    assert column(outcome.rows, "width_m") == pytest.approx([12] * 6, abs=2)
    (trace,) = rows(tmp_path / "t.gpkg")
    assert (trace["kind"], trace["picks"]) == ("dyke", 6)
    assert (trace["strike_deg"], trace["dip_deg"], trace["dip_azimuth_deg"]) == pytest.approx(
        (34, 65, 124), abs=1
    )
    text = subprocess.run(
        ["pdftotext", tmp_path / "dyke_fits.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert text.count("Thick dyke at") == 6
    assert (tmp_path / "dyke_depths.png").exists()
    ends = far_west + 170 * heading(216.6) + np.outer([0, 300], heading(126.6))
    line = memory_layer(
        "LineString",
        "EPSG:32627",
        [("LineString({} {}, {} {})".format(*ends.ravel()), {"name": "A"})],
    )
    run("cross_sections", LINES=line, STRUCTURES=tmp_path / "t.gpkg", OUTPUT=tmp_path / "s")
    (drawn,) = [
        row for row in rows(f"{tmp_path}/s/A.gpkg|layername=lines") if row["kind"] == "Dyke"
    ]
    top, *_, bottom = drawn["geometry"].asPolyline()
    assert top.x() == pytest.approx(160, abs=2)
    assert np.degrees(np.arctan2(top.y() - bottom.y(), bottom.x() - top.x())) == pytest.approx(
        65, abs=2
    )


def test_a_lone_oblique_line_needs_the_strike_and_says_so():
    unknown, known = (
        run("fit_dykes", INPUT=survey(REVERSED, skew=45), **given) for given in ({}, {"STRIKE": 34})
    )
    assert unknown.rows[0]["depth_m"] == pytest.approx(20 * 2**0.5, abs=1)
    assert "set STRIKE" in unknown.log
    assert (known.rows[0]["depth_m"], known.rows[0]["width_m"]) == pytest.approx((20, 30), abs=1.5)


@pytest.mark.parametrize(
    ("name", "result", "value"),
    [
        ("POSITION", "distance_m", 131),
        ("WIDTH", "width_m", 25),
        ("DEPTH", "depth_m", 15),
        ("AMPLITUDE", "amplitude_nt", -1200),
        ("THETA", "theta_deg", 110),
        ("LEVEL", "regional_nt", 20),
    ],
)
def test_any_parameter_can_be_fixed(name, result, value):
    (pick,) = run(
        "fit_dykes", INPUT=survey(REVERSED), SENSOR_HEIGHT=2, **{f"FIX_{name}": value}
    ).rows
    assert pick[result] == pytest.approx(value)
    assert 5 < pick["rms_nt"] < 40


def test_noise_and_a_spike_give_no_dyke_and_a_short_line_is_named():
    points = ORIGIN + np.mgrid[0:305:5, 0:60:20].reshape(2, -1, order="F").T[:126]
    values = np.random.default_rng(0).normal(0, 5, 126) + 400 * (np.arange(126) == 30)
    outcome = run(
        "fit_dykes", INPUT=point_layer(points, line=np.arange(126) // 61, anomaly_nt=values)
    )
    assert not outcome.rows
    assert "Line 2 has fewer than 10 readings" in outcome.log


def thick_nt(across, width, depth):
    """An upright dyke of 3 A/m at the pole."""
    return 600 * (np.arctan((across + width / 2) / depth) - np.arctan((across - width / 2) / depth))


def test_a_narrow_dyke_on_a_long_line_keeps_its_width():
    x = np.arange(3001.0)
    values = thick_nt(x - 1234, 4, 5) + np.random.default_rng(0).normal(0, 1, x.size)
    (pick,) = run(
        "fit_dykes", INPUT=point_layer(ORIGIN + np.outer(x, [1, 0]), line="A", anomaly_nt=values)
    ).rows
    assert (pick["width_m"], pick["depth_m"]) == pytest.approx((4, 5), abs=0.4)


def test_a_line_with_more_dykes_than_allowed_gives_the_strongest():
    x = np.arange(0, 401, 4.0)
    values = sum(thick_nt(x - at, width, 8) for at, width in ((100, 12), (200, 7), (300, 10)))
    outcome = run(
        "fit_dykes",
        INPUT=point_layer(ORIGIN + np.outer(x, [1, 0]), line="A", anomaly_nt=values),
        MOST=2,
    )
    assert column(outcome.rows, "distance_m") == pytest.approx([100, 300], abs=3)
    assert "as many sources as MOST allows" in outcome.log


def test_two_sets_of_dykes_each_get_their_own_strike():
    x, y = np.mgrid[0:401:4, 0:61:20].reshape(2, -1, order="F")
    values = sum(
        thick_nt(np.column_stack([x - at, y]) @ heading(strike + 90), 10, 6)
        for at, strike in ((130, -35), (270, 30))
    )
    found = run(
        "fit_dykes", INPUT=point_layer(ORIGIN + np.column_stack([x, y]), line=y, anomaly_nt=values)
    ).rows
    assert column(found, "strike_deg") == pytest.approx([145, 30] * 4, abs=1)
    assert column(found, "depth_m") == pytest.approx([6] * 8, abs=0.2)


def test_a_drawn_line_over_a_raster_finds_the_dyke(tmp_path):
    east, north = np.meshgrid(
        ORIGIN[0] - 99 + 2 * np.arange(250), ORIGIN[1] + 99 - 2 * np.arange(200)
    )
    grid = raster_file(
        tmp_path / "a.tif",
        anomaly(REVERSED, np.dstack([east, north])),
        (ORIGIN[0] - 100, 2, 0, ORIGIN[1] + 100, 0, -2),
    )
    ends = ORIGIN + np.outer([295, 5], heading(124))
    lines = [
        ("LineString({} {}, {} {})".format(*ends.ravel()), {"name": "A"}),
        ("LineString(0 0, 500 0)", {"name": "B"}),
    ]
    outcome = run("fit_dykes", RASTER=grid, LINES=memory_layer("LineString", "EPSG:32627", lines))
    (pick,) = outcome.rows
    assert (pick["line"], pick["width_m"], pick["depth_m"]) == (
        "A",
        pytest.approx(30, abs=0.5),
        pytest.approx(20, abs=0.5),
    )
    assert "Line B crosses no value" in outcome.log


def body(dyke, **properties):
    west, east, lean = (
        dyke.centre_m - dyke.width_m / 2,
        dyke.centre_m + dyke.width_m / 2,
        1e6 / np.tan(np.radians(dyke.dip_deg)),
    )
    corners = [
        (west, -dyke.depth_m),
        (east, -dyke.depth_m),
        (east + lean, -1e6),
        (west + lean, -1e6),
        (west, -dyke.depth_m),
    ]
    ring = ", ".join(f"{x} {y}" for x, y in corners)
    return memory_layer(
        "Polygon", "EPSG:4326", [(f"Polygon(({ring}))", {"name": "$x$", **properties})]
    )


@each_dyke
def test_a_drawn_body_matches_harmonica_and_its_magnetisation_can_be_solved(dyke, tmp_path):
    direction = {"remanence_inc_deg": dyke.mag_inc_deg, "remanence_dec_deg": dyke.mag_dec_deg}
    given = {"INPUT": survey(dyke, noise=0), "REGIONAL": 2, **field(dyke)}
    forward = run(
        "model_profile",
        BODIES=body(dyke, remanence_am=dyke.magnetisation_am, **direction),
        FIGURE=tmp_path / "m.png",
        **given,
    )
    assert column(forward.rows, "magnetic_nt") == pytest.approx(
        dyke.anomaly_nt, abs=1e-3 * np.abs(dyke.anomaly_nt).max()
    )
    solved = run(
        "model_profile", BODIES=body(dyke, **direction), SOLVE=2, FITTED="TEMPORARY_OUTPUT", **given
    )
    assert rows(solved.outputs["FITTED"])[0]["remanence_am"] == pytest.approx(
        dyke.magnetisation_am, rel=1e-3
    )
    vector = run("model_profile", BODIES=body(dyke), SOLVE=3, FITTED="TEMPORARY_OUTPUT", **given)
    assert run("model_profile", BODIES=vector.outputs["FITTED"], **given).outputs["RMS"] < 0.1


def test_a_susceptibility_is_solved_for_in_the_given_field():
    dyke = DYKES["equator_kenya"]
    outcome = run(
        "model_profile",
        BODIES=body(dyke),
        INPUT=survey(dyke),
        SOLVE=1,
        INTENSITY=33_000,
        FITTED="TEMPORARY_OUTPUT",
        **field(dyke),
    )
    (fitted,) = rows(outcome.outputs["FITTED"])
    assert fitted["susceptibility_si"] == pytest.approx(
        4 * 4e-7 * np.pi / 33e-6, abs=4 * fitted["error"]
    )
    assert fitted["error"] < 0.002


def test_gravity_over_a_hill_gives_the_density_of_a_buried_cylinder():
    x = np.arange(0, 1001, 20.0)
    ground = 300 + 80 * np.exp(-(((x - 400) / 200) ** 2))
    below = ground - 150
    gravity = 2 * np.pi * 6.6743e-11 * 1e5 * -400 * 60**2 * below / (below**2 + (x - 500) ** 2)
    points = point_layer(
        ORIGIN + np.column_stack([x, 0 * x]), line="G", elevation_m=ground, bouguer_mgal=gravity + 7
    )
    ring = ", ".join(
        f"{500 + 60 * np.cos(a)} {150 + 60 * np.sin(a)}"
        for a in np.linspace(0, 2 * np.pi, 200) % (2 * np.pi)
    )
    bodies = memory_layer("Polygon", "", [(f"Polygon(({ring}))", {"name": "Tuff"})])
    outcome = run(
        "model_profile",
        BODIES=bodies,
        INPUT=points,
        FIELD="bouguer_mgal",
        SOLVE=4,
        FITTED="TEMPORARY_OUTPUT",
    )
    assert rows(outcome.outputs["FITTED"])[0]["density_kgm3"] == pytest.approx(-400, rel=1e-3)
    assert outcome.rows[0]["regional"] == pytest.approx(7, abs=1e-4)
    in_the_air = memory_layer(
        "Polygon", "", [("Polygon((0 900, 50 900, 50 990, 0 900))", {"density": 100.0})]
    )
    with pytest.raises(
        QgsProcessingException, match="The ground is at 300 to 380 m, and y is elevation"
    ):
        run("model_profile", BODIES=in_the_air, INPUT=points, FIELD="bouguer_mgal")
