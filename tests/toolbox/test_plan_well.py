"""Planned wells against geometry that can be worked by hand."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.processing import memory_layer, model_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, UTM = 500_000, 7_100_000, "EPSG:32627"


def plan(east, depth, pad=0, **given):
    outputs = {"PROGNOSIS": "TEMPORARY_OUTPUT", "MEETINGS": "TEMPORARY_OUTPUT"}
    outcome = run(
        "plan_well",
        TARGET=f"{X + east},{Y} [{UTM}]",
        PAD=f"{X + pad},{Y} [{UTM}]",
        DEPTH=float(depth),
        **outputs,
        **given,
    )
    return outcome, {row["event"]: row for row in rows(outcome.outputs["PROGNOSIS"])}


def structures(*listed):
    """Each runs north, at some metres east."""
    return memory_layer(
        "LineString",
        UTM,
        [
            (f"LineString({X + east} {Y - 900}, {X + east} {Y + 900})", values)
            for east, values in listed
        ],
    )


def test_build_and_hold_reaches_its_target_at_the_angle_worked_by_hand():
    radius, tilt = 30 / np.radians(2.5), np.radians(30)
    reach, depth = (
        radius * (1 - np.cos(tilt)) + 1000 * np.sin(tilt),
        300 + radius * np.sin(tilt) + 1000 * np.cos(tilt),
    )
    outcome, events = plan(reach, depth, BEYOND=100)
    (well,) = outcome.rows
    assert (well["inclination_deg"], well["azimuth_deg"], well["md_m"]) == pytest.approx(
        (30, 90, 1760), abs=0.02
    )
    assert (
        events["End of the build"]["md_m"],
        events["Target"]["tvd_m"],
        events["Target"]["x"] - X,
    ) == pytest.approx((660, depth, reach), abs=0.1)
    assert (well["warnings"], well["elevation_m"]) == (None, None)


def test_limits_draw_warnings_and_the_impossible_is_refused_with_what_it_takes():
    warnings = plan(1800, 1700, DOGLEG=4)[0].rows[0]["warnings"]
    assert all(word in warnings for word in ("reach", "inclination", "dogleg"))
    with pytest.raises(QgsProcessingException, match=r"it takes 4\.2°"):
        plan(300, 700)
    assert plan(300, 700, DOGLEG=4.2)[1]["Target"]["tvd_m"] == pytest.approx(700, abs=0.1)


def test_a_fault_135_m_from_a_dyke_that_leans_8_degrees_meets_it_at_960_m():
    given = structures(
        (0, {"name": "D", "kind": "dyke", "dip": "82 E"}),
        (135, {"name": "F", "kind": "fault", "dip": "90"}),
    )
    outcome, events = plan(70, 1200, pad=70, STRUCTURES=given)
    (met,) = rows(outcome.outputs["MEETINGS"])
    assert (met["depth_m"], met["x"] - X) == pytest.approx((960, 135), abs=1)
    assert events["Cuts dyke D"]["md_m"] == pytest.approx(70 / np.tan(np.radians(8)), abs=0.1)
    assert "Cuts fault F" not in events


def test_the_prognosis_follows_the_models_and_the_well_shows_on_a_section(tmp_path):
    sites = [
        (X + east, Y + north, 200, [300, 3, 100], [250, 400], 1500)
        for east in (-1000, 0, 1000, 2000)
        for north in (-800, 800)
    ]
    models, faults = model_layer(sites), structures((400, {"name": "U", "kind": "fault"}))
    outcome, events = plan(800, 1800, INPUT=models, STRUCTURES=faults, NAME="$P$")
    depths = [
        events[name]["tvd_m"]
        for name in ("Top of the cap", "Base of the cap", "Depth of investigation")
    ]
    assert depths == pytest.approx([250, 650, 1500], abs=3)
    assert events["Cuts fault U, if that is upright"]["x"] - X == pytest.approx(400, abs=0.1)
    by_md = {row["md_m"]: row for row in rows(outcome.outputs["PROGNOSIS"])}
    expected = [
        (by_md[md]["zone"], by_md[md]["lowest_c"], round(by_md[md]["resistivity_ohmm"]))
        for md in (100, 450, 1200)
    ]
    assert expected == [
        ("unaltered", None, 300),
        ("smectite-zeolite", 50, 3),
        ("chlorite-epidote", 250, 100),
    ]
    assert (events["Target"]["resistivity_ohmm"], events["Target"]["zone"]) == (
        None,
        "undetermined",
    )
    line = memory_layer(
        "LineString", UTM, [(f"LineString({X - 500} {Y}, {X + 1500} {Y})", {"name": "A"})]
    )
    run("cross_sections", INPUT=models, WELLS=outcome.output, LINES=line, OUTPUT=tmp_path)
    (drawn,) = (row for row in rows(f"{tmp_path}/A.gpkg|layername=lines") if row["kind"] == "Well")
    assert list(drawn["geometry"].asPolyline()[-1]) == pytest.approx([1300, -1600], abs=0.1)
