"""Invert MT in 3D and Predict MT in 3D, on published cases and over a synthetic block."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.formats.stored.sounding_json import decode_sounding
from geothermal_explorer.algorithms.geophysics.mt3d.data import SurveyData
from geothermal_explorer.algorithms.geophysics.synthetic.soundings import synthetic_tem
from geothermal_explorer.algorithms.toolbox.mt3d import machine
from support import mt3d
from support.data import DATA, column, earth
from support.edits import mask_some_data
from support.models_3d import values_at
from support.mt3d import CENTRE, CRS
from support.pdf import pages_of
from support.processing import Log, Raster, memory_layer, named, raster_file, rows, run

QUICK = {"CELL_SIZE": 600, "IMPEDANCE_FLOOR": 3, "FIT_FIGURES": False, "SITES": "memory:"}


@pytest.fixture(scope="module")
def block(qgis, tmp_path_factory):
    return mt3d.BlockSurvey(tmp_path_factory.mktemp("block"))


@pytest.fixture(scope="module")
def inverted(block, tmp_path_factory):
    return invert(block.stations(), tmp_path_factory.mktemp("inverted"), FIT_FIGURES=True)


def invert(stations, folder, feedback=None, **values):
    values = {**QUICK, "OUTPUT": folder / "volume.tif", **values}
    return run("invert_mt_3d", feedback, INPUT=stations, **values)


def at(outcome, east, north, elevation):
    return values_at(outcome.output, CENTRE[0] + east, CENTRE[1] + north, elevation)


def apart(first, second):
    """In decades, over the survey."""
    points = np.meshgrid(*[np.linspace(-1800, 1800, 7)] * 2, [-100, -300, -600, -1000])
    return np.abs(np.log10(at(first, *points) / at(second, *points)))


def misfits(outcome):
    return [float(rms) for rms in re.findall(r"Iteration \d+: RMS ([\d.]+\d)", outcome.log)]


def body(west, east):
    west, east, south, north = (
        *(CENTRE[0] + np.array([west, east])),
        *(CENTRE[1] + np.array([-1900, 1900])),
    )
    ring = f"{west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}"
    return memory_layer("Polygon", CRS, [(f"Polygon(({ring}))", {"name": "body"})])


@pytest.mark.parametrize(("case", "cell_m"), [("commemi_3d1a", 125), ("two_mountains", 1250)])
def test_it_predicts_what_other_programs_have(qgis, tmp_path, case, cell_m):
    columns = mt3d.predicted_case(
        DATA / "mt-3d", case, tmp_path, lambda east, north, period: period > 1, CELL_SIZE=cell_m
    )
    assert np.median(mt3d.resistivity_errors(columns)) < 0.03
    for name, (right, found) in columns.items():
        if name.startswith("phase"):
            assert np.median(np.abs(found - right)) < 0.5
        elif name.endswith("real"):
            assert np.linalg.norm(found - right) < 0.2 * np.linalg.norm(right)


def test_it_finds_the_block_through_turned_axes_and_distortion(block, inverted):
    assert "That reaches the target of 1" in inverted.log
    assert re.search(r"It will take about \d+ minute.* GB of memory", inverted.log)
    assert at(inverted, 500, 0, -550) < 12
    assert (at(inverted, np.array([-1500, 500]), 0, np.array([-550, -50])) > 50).all()
    sites = rows(inverted.outputs["SITES"])
    assert column(sites, "rms").max() < 1.5
    found, right = np.log(column(sites, "static_shift")), np.log(block.shifts)
    # Over the block a smooth model trades the cover's resistivity against the shift.
    is_beside = np.abs(block.places[:, 0] - 500) > 2000
    assert np.abs(found - right)[is_beside].max() < 0.1
    assert np.corrcoef(found, right)[0, 1] > 0.9


def test_the_volume_is_blank_where_the_data_do_not_see(inverted):
    assert np.isfinite(at(inverted, 0, 0, np.array([-30, -3000]))).all()
    assert np.isnan(
        at(inverted, np.array([0, 0, 2950]), np.array([0, 0, 2950]), np.array([100, -9000, -500]))
    ).all()


def test_its_files_show_the_fit_and_give_the_same_response_again(block, inverted):
    folder, site = Path(inverted.output).parent, named(inverted.outputs["SITES"])["S5"]
    assert (folder / "volume_fit.png").stat().st_size > 20_000
    assert "S15" in " ".join(pages_of(folder / "volume_curves.pdf"))
    stored, observed = decode_sounding(site["response"]), block.soundings[5]
    assert stored.rotation_deg == pytest.approx(observed.rotation_deg, abs=1e-3)
    assert np.median(np.abs(stored.impedance - observed.impedance) / observed.impedance_error) < 2
    again = run("predict_mt_3d", FILES=[folder / "volume_modem"], SITES="memory:")
    own = named(again.outputs["SITES"])["S5"]
    assert (own["x"], own["y"]) == pytest.approx((site["x"], site["y"]), abs=1)
    assert column(rows(again.outputs["SITES"]), "rms").max() < 1.2


def test_tem_holds_the_level_that_mt_alone_cannot_tell(block, tmp_path):
    """Every site is shifted alike, which looks just like more conductive ground."""
    generator = np.random.default_rng(1)
    mt = mt3d.measured(block.rows, generator, 0.02, np.full(16, 0.4))
    tem = [synthetic_tem(earth([100]), generator) for _ in range(4)]
    stations = mt3d.station_layer([*block.places, *block.places[::4] + 20], [*mt, *tem])
    outcome = invert(stations, tmp_path)
    sites = rows(outcome.outputs["SITES"])
    assert [site["shift_source"] for site in sites] == ["TEM", "3D", "3D", "3D"] * 4
    assert column(sites[::4], "static_shift") == pytest.approx(0.4, rel=0.12)
    assert np.median(column(sites, "static_shift")) < 0.7
    assert at(outcome, -1800, block.places[::4, 1], -150) == pytest.approx(100, rel=0.2)


def test_a_given_shift_is_held(block, tmp_path):
    stations = block.stations(static_shift=[3.0, *[None] * 15])
    site = rows(invert(stations, tmp_path, ITERATIONS=0).outputs["SITES"])[0]
    assert (site["static_shift"], site["shift_source"]) == (pytest.approx(3, rel=0.05), "given")


def test_a_bad_site_is_named_and_neither_it_nor_masked_data_bend_the_model(
    block, inverted, tmp_path
):
    bad, noisy = block.soundings[4], block.soundings[10]
    wrong = np.sqrt(bad.period_s)[:, None, None] * np.exp(0.9j) * 4
    is_spoiled = np.arange(noisy.size) % 3 == 1
    spoiled = noisy.impedance * np.where(is_spoiled, 9j, 1)[:, None, None]
    changed = {
        4: replace(
            bad,
            impedance=bad.impedance * wrong,
            impedance_error=bad.impedance_error * np.abs(wrong),
        ),
        10: replace(noisy, impedance=spoiled, masked=is_spoiled),
    }
    outcome = invert(block.stations(changed), tmp_path)
    sites = named(outcome.outputs["SITES"])
    assert "Site S4 cannot be fitted" in outcome.log
    assert [name for name, site in sites.items() if site["status"] != "Fitted"] == ["S4"]
    assert sites["S10"]["rms"] < 1.5
    assert np.nanmax(apart(outcome, inverted)) < 0.3


def test_a_reversed_dipole_is_solved_for_and_a_site_with_no_data_keeps_its_point(
    block, inverted, tmp_path
):
    own, empty = block.soundings[9], block.soundings[0]
    changed = {
        0: replace(empty, masked=np.ones(empty.size, bool)),
        9: replace(own, impedance=own.impedance * [[-1], [1]]),
    }
    outcome = invert(block.stations(changed), tmp_path)
    sites = named(outcome.outputs["SITES"])
    assert "so distorted at S9 that a dipole may be reversed" in outcome.log
    assert sites["S9"]["rms"] < 1.5
    assert (len(sites), sites["S0"]["status"], sites["S0"]["rms"]) == (16, "Not used", None)
    assert np.nanmedian(apart(outcome, inverted)) < 0.05


def test_data_that_are_mere_noise_are_counted_and_zeros_are_no_data(block, tmp_path):
    noisy, plain = block.soundings[2], block.soundings[3]
    errors = noisy.impedance_error * np.where(np.arange(noisy.size) > 5, 100, 1)[:, None, None]
    across = 1 - np.eye(2)
    plain = replace(
        plain,
        impedance=plain.impedance * across,
        impedance_error=plain.impedance_error * across,
        tipper=0 * plain.tipper,
    )
    assert (SurveyData.of([plain], 0).is_used == [[0, 1], [1, 0], [0, 0]]).all()
    stations = block.stations({2: replace(noisy, impedance_error=errors), 3: plain})
    log = invert(stations, tmp_path, ITERATIONS=0).log
    assert re.search("2 of 128 periods are not used.* mere noise: at S2.", log)
    assert "no usable tipper at S3." in log


def test_a_cancelled_run_leaves_nothing_and_goes_on_where_it_was(block, inverted, tmp_path):
    class Impatient(Log):
        def pushInfo(self, text):
            if text.startswith("Iteration 3"):
                self.cancel()

    with pytest.raises(QgsProcessingException, match="Cancelled"):
        invert(block.stations(), tmp_path, Impatient())
    assert not list(tmp_path.iterdir())
    other = invert(block.stations(), tmp_path, TARGET_RMS=50)
    assert "Resuming" not in other.log
    outcome = invert(block.stations(), tmp_path)
    assert "Resuming an unfinished run of this survey, from its iteration 3" in outcome.log
    assert misfits(outcome)[0] < misfits(inverted)[3]
    assert np.nanmedian(apart(outcome, inverted)) < 0.05
    assert "Resuming" not in invert(block.stations(), tmp_path, ITERATIONS=0).log


def test_it_starts_from_a_volume_or_from_layered_models(block, inverted, tmp_path):
    stations = block.stations(static_shift=block.shifts.tolist())
    first = {"ITERATIONS": 0}
    flat = misfits(invert(stations, tmp_path, **first))[0]
    assert misfits(invert(stations, tmp_path, START_VOLUME=block.truth, **first))[0] < flat / 2
    models = run("invert_soundings", INPUT=stations).output
    layered = invert(stations, tmp_path, START_MODELS=models, **first)
    assert at(layered, 600, 600, -600) < at(layered, -1800, 600, -600) / 3


def test_a_target_that_is_out_of_reach_is_explained(block, tmp_path):
    outcome = invert(block.stations(), tmp_path, TARGET_RMS=0.01, CELL_SIZE=2500)
    assert re.search(r"is not reached: a rougher model.* periods fits worst", outcome.log)


def test_too_fine_a_mesh_is_refused_with_a_cell_size_that_fits(block, tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "usable_bytes", lambda: 6e7)
    with pytest.raises(QgsProcessingException, match=r"Cells of 5 m need .* GB") as refusal:
        invert(block.stations(), tmp_path, CELL_SIZE=5)
    size = float(re.search(r"cell size of (\d+) m", str(refusal.value))[1])
    assert (
        f"from {size:,g} m wide"
        in invert(block.stations(), tmp_path, CELL_SIZE=size, ITERATIONS=0).log
    )


def test_the_dem_gives_the_ground_and_the_sea(block, tmp_path):
    east = np.arange(-9900, 10_000, 200)
    heights = np.tile(np.clip(0.08 * (east + 2600), -300, 400), (100, 1))
    corner = CENTRE + np.array([-10_000, 10_000])
    dem = raster_file(tmp_path / "dem.tif", heights, (corner[0], 200, 0, corner[1], 0, -200))
    outcome = invert(block.stations(), tmp_path, DEM=dem, ITERATIONS=0)
    assert np.isfinite(at(outcome, np.array([-1500, 1500]), 0, 200)).tolist() == [False, True]
    west = [
        row
        for row in run("predict_mt_3d", FILES=[tmp_path / "volume_modem"]).rows
        if row["station"] == "S4"
    ]
    # Real induction arrows point away from a conductor, in Wiese's sense.
    assert west[-2]["ty_real"] > 0.3


@pytest.mark.parametrize(
    ("west", "east", "verdict"), [(-600, 1600, "need"), (-2900, -2400, "do not need")]
)
def test_it_says_whether_the_data_need_a_body(block, west, east, verdict):
    outcome = run(
        "predict_mt_3d", VOLUME=block.truth, INPUT=block.stations(), CELL_SIZE=500, SITES="memory:",
        BODY=body(west, east), BODY_TOP=-200, BODY_BOTTOM=-1000, BODY_RESISTIVITY=110,
    )  # fmt: skip
    assert f"so the data {verdict} what was there" in outcome.log
    change = column(rows(outcome.outputs["SITES"]), "rms_change")
    assert (change[6] > 2) if verdict == "need" else (np.abs(change).max() < 0.05)


def test_interpret_survey_advises_the_3d_route_takes_it_and_does_not_redo_it(block, tmp_path):
    plans = mt3d.station_layer(block.places, [mt3d.planned(np.geomspace(0.03, 1, 12))] * 16)
    exact = run("predict_mt_3d", VOLUME=block.truth, INPUT=plans, CELL_SIZE=500).rows
    stations = mt3d.station_layer(block.places, mt3d.measured(exact, np.random.default_rng(2)))
    models = run("invert_soundings", INPUT=stations).output
    files = Path(run("export_models", INPUT=models, STATIONS=stations).output).rglob("*.edi")
    # A step takes the last four by their names.
    values = {
        "FILES": list(files), "OUTPUT": tmp_path, "ELEVATIONS": "-600", "LOAD": False,
        "CAP_THRESHOLD": 0.1, "ACROSS": 0, "ALONG": 1, "FIT_FIGURES": False, "ITERATIONS": 3,
    }  # fmt: skip
    advice = "MT sites the ground is not layered"
    assert advice in run("interpret_survey", **values).log
    assert not (volume := tmp_path / "resistivity_3d.tif").exists()
    log = run("interpret_survey", **values, ROUTE=1).log
    assert advice not in log
    assert "is not corrected" not in (tmp_path / "figures.html").read_text()
    place = CENTRE + np.array([500, 0])
    drawn = Raster(tmp_path / "maps/resistivity_600m_bsl.tif").at(*place)
    assert drawn == pytest.approx(values_at(volume, *place, -600)[0], rel=0.05)
    assert "Iteration" not in run("interpret_survey", **values, ROUTE=1).log
    mask_some_data(tmp_path / "stations.gpkg", "S3")
    assert "Iteration" in run("interpret_survey", **values, ROUTE=1).log
