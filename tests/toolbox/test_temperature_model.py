"""The temperature model through QGIS: its shapes, its evidence, and what is drawn from it."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.special import erf

from support import hot_field
from support.hot_field import BASIN, DOME, modelled, ranged, wells
from support.processing import Raster, named, point_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
DEPTHS = np.arange(20, 1501, 20.0)


@pytest.fixture(scope="module")
def live(qgis, tmp_path_factory):
    spring = [(DOME[0] - 4200, DOME[1])]
    places = [(DOME[0] + 150, DOME[1]), (DOME[0] - 150, DOME[1]), *spring]
    signs = point_layer(
        places, name=["F1", "F2", "S"], kind=["fumarole", "fumarole", "spring"], temperature_c=95.0
    )
    folder = tmp_path_factory.mktemp("live")
    return modelled(folder, INPUT=hot_field.models(), OBSERVATIONS=signs, FIT_FIGURES=True)


def test_it_is_steep_in_the_cap_and_even_in_the_reservoir(live):
    low, best, high = ranged(live, DOME, [100, 400, 1200, 2000])
    assert (best[1] - best[0]) / 300 > 0.3 > 0.04 > (best[3] - best[2]) / 800 > 0
    assert 230 < best[3] < 285
    assert np.all((low < best) & (best < high))
    assert Path(live.output).with_name("heat_range.png").stat().st_size > 10_000


def test_it_is_never_over_the_boiling_curve(live):
    """The curve is that of IAPWS-IF97."""
    assert np.all(ranged(live, DOME, [100, 200, 500, 1000])[2] < [180.8, 209.5, 255.2, 295.8])


def test_it_turns_back_under_the_outflow(live):
    best = ranged(live, (DOME[0] - 3900, DOME[1]), DEPTHS)[1]
    assert np.max(np.maximum.accumulate(best) - best) > 5


def test_a_conductor_with_no_sign_of_heat_is_not_made_hot(live, tmp_path):
    assert ranged(live, BASIN, 1500)[1] < 120
    alone = modelled(tmp_path, INPUT=hot_field.models())
    assert ranged(alone, DOME, 1500)[1] < 150 < 200 < ranged(alone, DOME, 1500)[2]
    assert "no sign of heat over it" in alone.log


def test_a_merely_warm_spring_far_from_a_dome_does_not_make_it_live(tmp_path):
    spring = point_layer([(DOME[0] - 3900, DOME[1])], kind="spring", temperature_c=42.0)
    outcome = modelled(tmp_path, INPUT=hot_field.models(), OBSERVATIONS=spring)
    assert ranged(outcome, DOME, 1500)[1] < 150


def test_nor_does_a_shallow_hole_far_from_it(tmp_path):
    hole = wells(tmp_path, G=((DOME[0] - 3900, DOME[1]), DEPTHS[:4], 5 + 0.4 * DEPTHS[:4]))
    assert (
        "by a cap, and heat at G"
        not in modelled(tmp_path, INPUT=hot_field.models(), WELLS=hole).log
    )


def test_a_spring_beside_a_level_conductor_speaks_of_a_cool_reservoir(tmp_path):
    spring = point_layer([BASIN], kind="spring", temperature_c=60.0)
    outcome = modelled(tmp_path, INPUT=hot_field.models(has_dome=False), OBSERVATIONS=spring)
    assert 80 < ranged(outcome, BASIN, 1200)[1] < 150


def test_a_cold_well_under_the_cap_wins(tmp_path):
    cold = wells(tmp_path, Dry=(DOME, DEPTHS, 8 + 0.04 * DEPTHS))
    outcome = modelled(
        tmp_path, INPUT=hot_field.models(), OBSERVATIONS=hot_field.fumaroles(), WELLS=cold
    )
    assert ranged(outcome, DOME, [500, 1400])[1] == pytest.approx([28, 64], abs=5)
    assert "Well Dry has only" in outcome.log
    assert "The well wins" in outcome.log


def test_wells_alone_are_honoured_and_each_is_checked_without_itself(tmp_path):
    places = np.add(DOME, [(0, 0), (1500, 0), (0, 1500), (1500, 1500), (700, 700)])
    gradients = [0.06, 0.06, 0.06, 0.06, 0.14]
    logs = {
        f"W{n}": (at, DEPTHS, 10 + g * DEPTHS) for n, (at, g) in enumerate(zip(places, gradients))
    }
    outcome = modelled(
        tmp_path,
        WELLS=wells(tmp_path, **logs),
        CELL_SIZE=200,
        CHECKS="TEMPORARY_OUTPUT",
        FIT_FIGURES=True,
    )
    at_well, far = (ranged(outcome, at, 1000)[:, 0] for at in (places[4], places[0] - 3000))
    assert at_well[1] == pytest.approx(150, abs=8)
    assert np.ptp(far) > 3 * np.ptp(at_well)
    bottom = [row for row in rows(outcome.outputs["CHECKS"]) if row["well"] == "W4"][-1]
    assert bottom["measured_c"] == pytest.approx(220)
    assert bottom["predicted_c"] == pytest.approx(100, abs=12)
    assert not bottom["is_in_range"]
    assert (tmp_path / "heat_wells.png").is_file()


def test_a_shallow_gradient_is_not_carried_down(tmp_path):
    hole = wells(tmp_path, G=(DOME, DEPTHS[:7], 10 + 0.45 * DEPTHS[:7]))
    outcome = modelled(tmp_path, WELLS=hole)
    assert ranged(outcome, DOME, 1500)[1] < 300  # and not 685
    assert "No hole is deeper than 140 m" in outcome.log


def test_a_log_taken_while_drilling_counts_for_less(tmp_path):
    good, mud = (
        (DOME, DEPTHS, 10 + 0.1 * DEPTHS),
        (np.add(DOME, 80), DEPTHS, 10 + 0.07 * DEPTHS, ["mud"] * DEPTHS.size),
    )
    outcome = modelled(tmp_path, WELLS=wells(tmp_path, A=good, B=mud))
    assert ranged(outcome, np.add(DOME, 40), 1400)[1] > 140  # between 150 and 108
    assert "B: it was logged before it had recovered" in outcome.log


def test_it_needs_wells_or_resistivity(tmp_path):
    with pytest.raises(QgsProcessingException, match="Give wells with temperature logs"):
        modelled(tmp_path, OBSERVATIONS=hot_field.fumaroles())


def test_maps_by_depth_and_the_depth_to_an_isotherm_agree_with_it(live, tmp_path):
    level = run(
        "resistivity_maps",
        VOLUME=live.output,
        VERTICAL=1,
        ELEVATIONS="1000",
        CELL_SIZE=200,
        OUTPUT=tmp_path / "m.tif",
    )
    assert Raster(level.output).at(*DOME) == pytest.approx(ranged(live, DOME, 1000)[1, 0], abs=4)
    surface = run(
        "iso_surface", VOLUME=live.output, VALUE=200, AS_DEPTH=True, OUTPUT=tmp_path / "s.tif"
    )
    assert ranged(live, DOME, Raster(surface.output).at(*DOME))[1] == pytest.approx(200, abs=5)


def test_a_planned_well_has_its_expected_log_and_the_tops_nearby(live, tmp_path):
    (tmp_path / "w.csv").write_text(f"well,x,y,elevation\nOld,{DOME[0] + 900},{DOME[1]},300")
    (tmp_path / "lithology.csv").write_text(
        "well,top,bottom,lithology\nOld,0,700,Tuff\nOld,700,1500,Basalt"
    )
    old = run("import_wells", FILES=[tmp_path], SOURCE_CRS="EPSG:32627").output
    outcome = run(
        "plan_well", TARGET=f"{DOME[0]},{DOME[1]} [EPSG:32627]", DEPTH=1500, WELLS=old,
        TEMPERATURE=live.output, PROGNOSIS="TEMPORARY_OUTPUT", EXPECTED_LOG=tmp_path / "log.png",
    )  # fmt: skip
    events = {row["event"]: row for row in rows(outcome.outputs["PROGNOSIS"])}
    found = [events["Target"][f"temperature{end}_c"] for end in ("_low", "", "_high")]
    assert found == pytest.approx(ranged(live, DOME, 1500)[:, 0], abs=2)
    assert events["Top of Basalt, as in Old"]["md_m"] == pytest.approx(600)
    assert (tmp_path / "log.png").stat().st_size > 10_000


def test_gradients_get_horners_correction_and_that_for_climate(tmp_path):
    depth, hours = np.tile(DEPTHS[:20], 3), np.repeat([6, 12, 36], 20)
    steady = 5 + 0.05 * depth - 6 * erf(depth / np.sqrt(4 * 31.5576 * 1e4))
    cooled = steady - 0.4 * (steady - 5) * np.log1p(10 / hours)
    hole = wells(tmp_path, G=(DOME, depth, cooled, [f"{h} h" for h in hours]))
    found = named(run("temperature_gradients", INPUT=hole, CLIMATE="10000, 6").output)["G"]
    assert found["measured_c_km"] < 45
    assert found["gradient_c_km"] == pytest.approx(50, abs=0.1)
    assert found["corrections"].startswith(
        "Corrected for drilling by Horner's method and past climate; not"
    )
    with pytest.raises(QgsProcessingException, match="needs pairs"):
        run("temperature_gradients", INPUT=hole, CLIMATE="10000")
