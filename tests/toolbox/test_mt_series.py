"""MT from time series: against a half-space, EMTF's results, and a Phoenix sample's own model."""

import shutil

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.soundings.registry import sounding_files
from geothermal_explorer.algorithms.formats.stored.sounding_json import decode_sounding
from support import series
from support.data import FIELD, column, needs_field_data, table
from support.pdf import pages_of
from support.processing import rows, run
from support.series import OHMM, TIPPER, fields, write_table

pytestmark = pytest.mark.usefixtures("qgis")
SAMPLES, COUNT = FIELD / "mt/time-series", 40_000


def processed(*files, **values):
    outcome = run("process_mt_series", FILES=files, **values)
    return decode_sounding(outcome.rows[0]["data"]), outcome


def misses(sounding):
    """Of Zxy and Zyx, as shares of the half-space's."""
    right = np.sqrt(5j * OHMM / sounding.period_s)
    return np.array([sounding.impedance[:, 0, 1], -sounding.impedance[:, 1, 0]]) / right - 1


def test_a_half_space_comes_back_with_its_tipper_a_sheet_and_a_model(tmp_path):
    path = write_table(tmp_path / "S$1$.csv", fields(COUNT), place=(5e5, 7e6))
    sounding, outcome = processed(
        path, SOURCE_CRS="EPSG:32627", SHEETS=tmp_path / "s.pdf", ESTIMATES="TEMPORARY_OUTPUT"
    )
    assert sounding.period_s[0] < 0.6 < 150 < sounding.period_s[-1]
    assert np.median(np.abs(misses(sounding))) < 0.003
    assert np.median(sounding.tipper.real, axis=0) == pytest.approx(TIPPER, abs=0.001)
    assert np.median(column(rows(outcome.outputs["ESTIMATES"]), "coherence_ex")) > 0.99
    (page,) = pages_of(tmp_path / "s.pdf")
    assert all(
        words in page for words in ("S$1$", "Coherence", "Amplitude", "Apparent resistivity")
    )
    (model,) = run("invert_soundings", INPUT=outcome.output).rows
    assert (model["x"], model["rms"] < 1.1) == (5e5, True)


def test_the_errors_hold_the_truth_as_often_as_they_claim(tmp_path):
    offs = []
    for seed in range(5):
        sounding, _ = processed(write_table(tmp_path / "a.csv", fields(12_000, 8, seed, 0.5)))
        errors = sounding.impedance_error[:, [0, 1], [1, 0]].T / np.sqrt(
            5 * OHMM / sounding.period_s
        )
        offs += [*(misses(sounding) / errors).ravel()]
    assert 0.6 < np.mean(np.abs([np.real(offs), np.imag(offs)]) < 1) < 0.76


def test_a_remote_that_starts_later_removes_the_bias_of_noisy_coils(tmp_path):
    clean, noise = fields(COUNT), fields(COUNT, seed=1)
    noisy = {n: v + 0.6 * noise[n] * (n in ("hx", "hy")) for n, v in clean.items()}
    local = write_table(tmp_path / "local.csv", noisy)
    far = {n: clean[n] + 0.3 * fields(COUNT, seed=2)[n] for n in ("hx", "hy")}
    remote = write_table(tmp_path / "far.csv", far, rows=slice(8000, None))
    assert np.median(misses(processed(local)[0]).real) == pytest.approx(1 / 1.36 - 1, abs=0.03)
    sounding, outcome = processed(local, REMOTE=[str(remote), str(local)])
    assert abs(np.median(misses(sounding).real)) < 0.015
    assert "the remote far shares 80% of its time" in outcome.log


def test_gaps_bursts_spikes_and_the_mains_do_no_harm(tmp_path):
    channels, generator = fields(120_000, 256.0, noise=0.05), np.random.default_rng(5)
    time = np.arange(120_000) / 256
    for values in channels.values():
        size = np.diff(values).std()
        values += 20 * size * np.sin(2 * np.pi * 50 * time + generator.uniform(0, 6))
        values[generator.integers(0, values.size, 60)] += 3000 * size
    for name, start in (("ex", 20_000), ("hy", 70_000)):
        channels[name][start : start + 2500] += (
            3000 * generator.normal(size=2500) * channels[name][:50].std()
        )
    kept = np.r_[0:40_000, 41_500:90_000, 90_007:120_000]
    sounding, outcome = processed(write_table(tmp_path / "a.csv", channels, 256.0, rows=kept))
    assert sounding.period_s[-1] > 5
    assert np.median(np.abs(misses(sounding))) < 0.01
    assert np.abs(misses(sounding))[:, sounding.period_s < 1].max() < 0.05
    assert all(
        words in outcome.log for words in ("spikes", "bursts in", "lines of noise between 4")
    )


def test_a_span_that_misleads_can_be_left_out(tmp_path):
    channels = fields(COUNT)
    channels["ex"][:28_000] *= 2
    path = write_table(tmp_path / "A 1.csv", channels)
    assert np.median(misses(processed(path)[0])[0].real) > 0.5
    sounding, outcome = processed(path, LEAVE_OUT="a 1: 0 to 3500")
    assert np.median(np.abs(misses(sounding))) < 0.01
    assert "takes 3,500 s" in outcome.log
    for wrong, said in (("B: 0 to 9", "not among the files"), ("noon", "should be such as")):
        with pytest.raises(QgsProcessingException, match=said):
            processed(path, LEAVE_OUT=wrong)


@pytest.mark.parametrize(
    ("change", "said", "cure"),
    [
        (lambda c: {"ex": -c["ex"]}, "Ex or Hy seems to be reversed", "-ex"),
        (lambda c: {"hx": -c["hx"]}, "Ey or Hx seems to be reversed", "-hx"),
        (lambda c: {"ex": c["ey"], "ey": c["ex"]}, "seem to be swapped", "ex=ey"),
        (lambda c: {"ex": -c["ex"], "ey": -c["ey"]}, "and turned round", "-ex; -ey"),
    ],
)
def test_a_wrong_channel_is_named_and_can_be_put_right(tmp_path, change, said, cure):
    channels = fields(4000)
    path = write_table(tmp_path / "a.csv", {**channels, **change(channels)})
    assert said in processed(path)[1].log
    sounding, outcome = processed(path, CHANNELS=cure)
    assert said not in outcome.log
    assert np.median(np.abs(misses(sounding))) < 0.01


def test_metronix_with_its_coils_and_skew_dipoles(tmp_path):
    site = series.write_ats(tmp_path / "K7/meas_1", fields(20_000, 128.0), 128.0, (20, 80))
    sounding, outcome = processed(site)
    assert np.median(np.abs(misses(sounding))) < 0.005
    assert (outcome.rows[0]["name"], outcome.rows[0]["elevation_m"]) == ("K7", 350)
    (site / "MFS06e007.txt").rename(site / "MFS06e070.txt")
    with pytest.raises(QgsProcessingException, match=r"its coil is missing\. Give MFS06e7\.txt"):
        processed(site)


def test_a_header_that_claims_billions_of_samples_is_read_for_those_that_it_has(tmp_path):
    site = series.write_ats(tmp_path / "K7/meas_1", fields(2000), 8.0)
    for path in site.rglob("*.ats"):
        content = path.read_bytes()
        path.write_bytes(content[:4] + b"\xff" * 4 + content[8:])
    assert "announces 4,294,967,295 samples, and has 2,000" in processed(site)[1].log


def test_lemi_needs_its_dipoles(tmp_path):
    path = series.write_lemi(tmp_path / "L1/202010010000.TXT", fields(6000, 1.0), 50)
    with pytest.raises(QgsProcessingException, match="dipoles are missing"):
        processed(path)
    sounding, outcome = processed(path, DIPOLES="50", SENSOR_AZIMUTH=8)
    assert np.median(np.abs(misses(sounding))) < 0.01
    assert (sounding.rotation_deg[0], outcome.rows[0]["elevation_m"]) == (8, 2203)


def test_a_table_from_a_spreadsheet_with_dates_and_decimal_commas(tmp_path):
    channels = fields(3000, 1.0)
    lines = (
        f"2024-06-01 00:{n // 60:02}:{n % 60:02};"
        + ";".join(f"{v:.5f}".replace(".", ",") for v in row)
        for n, row in enumerate(zip(*(channels[c] * (1000 if c == "hx" else 1) for c in channels)))
    )
    (tmp_path / "a.csv").write_text("\n".join(["Time;Bx (pT);By (nT);Bz;Ex (mV/km);Ey", *lines]))
    sounding, outcome = processed(tmp_path, LEAVE_OUT="2024-06-01 00:40 to 2024-06-01 00:45")
    assert np.median(np.abs(misses(sounding))) < 0.02
    assert "takes 300 s" in outcome.log


def assert_like(sounding, period_s, impedance):
    within = (period_s > sounding.period_s[0]) & (period_s < sounding.period_s[-1])
    assert within.sum() > 20
    for own, right in zip(sounding.impedance[:, [0, 1], [1, 0]].T, impedance[within].T):
        ours = np.interp(
            np.log(period_s[within]), np.log(sounding.period_s), own * sounding.period_s**0.5
        )
        ratio = ours / period_s[within] ** 0.5 / right
        assert np.median(np.abs(np.abs(ratio) ** 2 - 1)) < 0.03
        assert np.median(np.abs(np.angle(ratio, deg=True))) < 0.86  # which is as much


@needs_field_data
@pytest.mark.parametrize(
    ("name", "remote", "result"),
    [("test1", "", "test1.zss"), ("test2", "", "test2.zss"), ("test2", "test1", "test2r1.zrr")],
)
def test_it_matches_emtf(name, remote, result):
    others = [str(SAMPLES / f"emtf/{remote}.asc")] if remote else None
    sounding, _ = processed(SAMPLES / f"emtf/{name}.asc", REMOTE=others)
    right = read_batch([SAMPLES / "emtf" / result], sounding_files()).items[0].sounding
    assert_like(sounding, right.period_s, -right.impedance[:, [0, 1], [1, 0]])
    assert np.median(sounding.tipper, axis=0) == pytest.approx([0.25, 0.25j], abs=0.0075)


@needs_field_data
def test_it_matches_the_phoenix_sample_and_names_what_is_missing(tmp_path):
    folder = SAMPLES / "phoenix-synthetic"
    own = [
        [r for r in table(folder / "expected.csv") if r["component"] == c] for c in ("ZXY", "ZYX")
    ]
    right = np.column_stack([column(one, "real") + 1j * column(one, "imag") for one in own])
    assert_like(processed(folder)[0], column(own[0], "period_s"), right)
    shutil.copytree(folder, tmp_path / "site", ignore=shutil.ignore_patterns("*.cts"))
    with pytest.raises(QgsProcessingException, match=r"calibration ModEM0\.cts is missing"):
        processed(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"give 1690C16C\.TS3"):
        processed(SAMPLES / "phoenix-real")
