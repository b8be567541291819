"""EDI, EMTF XML, ZMM, J and the plain MT table."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats.positions import Place
from geothermal_explorer.algorithms.formats.soundings.edi_writing import write_edi
from geothermal_explorer.algorithms.formats.stored.sounding_json import encode_sounding
from support import samples
from support.data import FIELD, needs_field_data, only, read, read_text
from support.samples import edi

NO_IMPEDANCE = {
    f"Z{c}{part}": None for c in ("XX", "XY", "YX", "YY") for part in ("R", "I", ".VAR")
}


def sounding(folder, text):
    return only(read_text(folder, text, "any_name.txt")).sounding


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("LAT=-0:07:28.8\nLONG=36:59:60.00", (37, -0.1246667)),
        ("LAT = +10:30: 0.00\nLON = -118.25", (-118.25, 10.5)),
        (">=DEFINEMEAS\nREFLAT=5\nREFLONG=350", (-10, 5)),
        ("LAT=64:30: 0.0 N LONG=21:15:00 W ELEV=300", (-21.25, 64.5)),
        ("LAT=0\nLONG=0", (np.nan, np.nan)),
    ],
)
def test_positions(tmp_path, head, expected):
    place = only(read_text(tmp_path, edi(head), "a.edi")).place
    np.testing.assert_allclose((place.x, place.y), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("head", "metres"), [("ELEV=1000\nUNITS=FT", 304.8), ("ELEV=0", np.nan), ("", np.nan)]
)
def test_elevation_is_in_metres_and_never_a_placeholder(tmp_path, head, metres):
    np.testing.assert_allclose(
        only(read_text(tmp_path, edi(head), "a.edi")).place.elevation_masl, metres
    )


@pytest.mark.parametrize("frequencies", [[0.1, 1, 10, 100], [10, 0.1, 100, 1]])
def test_any_order_of_frequencies_reorders_every_array(tmp_path, frequencies):
    found = sounding(
        tmp_path, edi(frequencies=frequencies, ZROT=frequencies, TROT=np.negative(frequencies))
    )
    np.testing.assert_allclose(found.period_s, [0.01, 0.1, 1, 10])
    np.testing.assert_allclose(found.curve().rho_a_ohmm, 100, rtol=1e-6)
    np.testing.assert_allclose(found.curve().rho_a_relative_error, 0.01, rtol=1e-6)
    for values in (100 * found.tipper[:, 0], found.rotation_deg, -found.tipper_rotation_deg):
        np.testing.assert_allclose(values, samples.FREQUENCIES)


def test_rotation_given_in_the_option_survives(tmp_path):
    found = sounding(tmp_path, edi().replace("R //", "R ROT=30.0 //"))
    assert set(found.rotation_deg) == set(found.tipper_rotation_deg) == {30}


def test_zeros_and_empties_are_missing_and_kept(tmp_path):
    part = np.sqrt(250 * np.array(samples.FREQUENCIES)) * [1, 0, 1, 1]
    found = sounding(
        tmp_path, edi(ZXYR=part + np.array([0, 0, 1e32, 0]), ZXYI=part, ZYXR=-part, ZYXI=-part)
    )
    assert found.usable.tolist() == [True, False, False, True]
    assert np.isnan(found.impedance[1]).all()


def test_an_error_larger_than_its_value_gives_no_nan(tmp_path):
    curve = sounding(tmp_path, edi(**{"ZXY.VAR": [1, 1, 1e9, np.nan]})).curve()
    assert np.isfinite([curve.rho_a_ohmm, curve.rho_a_relative_error, curve.phase_error_deg]).all()
    assert curve.usable.tolist() == [True, True, False, True]


def test_a_tipper_only_file_is_kept(tmp_path):
    batch = read_text(tmp_path, edi(**NO_IMPEDANCE), "a.edi")
    assert only(batch).sounding.tipper[0, 0] == 1
    assert "no complete impedance" in batch.warnings[0]


@pytest.mark.parametrize("phase_yx", [-130, 50])
def test_resistivity_only_with_the_phase_folded_or_not(tmp_path, phase_yx):
    blocks = {"RHOXY": 40, "PHSXY": 30, "RHOYX": 90, "PHSYX": phase_yx, "RHOROT": 20}
    found = sounding(
        tmp_path, edi(**NO_IMPEDANCE, **{name: [value] * 4 for name, value in blocks.items()})
    )
    np.testing.assert_allclose(
        [found.curve().rho_a_ohmm, found.curve().phase_deg, found.rotation_deg],
        [[60] * 4, [40] * 4, [20] * 4],
    )
    np.testing.assert_allclose(found.curve("yx").phase_deg, 50)


def test_the_opposite_sign_convention_is_turned_and_announced(tmp_path):
    part = np.sqrt(250 * np.array(samples.FREQUENCIES))
    batch = read_text(tmp_path, edi(ZXYI=-part, ZYXI=part), "a.edi")
    np.testing.assert_allclose(only(batch).sounding.curve().phase_deg, 45)
    assert "conjugated" in batch.warnings[0]


def test_spectra_with_a_remote_reference_are_free_of_local_noise(tmp_path):
    random = np.random.default_rng(0)
    signal, noise = random.normal(size=(2, 2, 20_000, 2)) @ [1, 1j]
    transfer = np.array([[0.1j, 0.2], [1 + 2j, 30 + 20j], [-25 - 28j, 2]])
    channels = np.vstack([signal + 0.5 * noise, transfer @ signal, signal])
    power = channels @ channels.conj().T / 20_000
    packed = np.tril(power.real) + np.triu(power.imag.T, 1)
    text = ">HEAD\n>=SPECTRASECT\n//7\n1 2 3 4 5 6 7\n>SPECTRA FREQ=5 ROTSPEC=12 AVGT=20000 //49\n"
    found = sounding(tmp_path, text + " ".join(map(str, packed.ravel())) + "\n>END")
    np.testing.assert_allclose(found.impedance[0], transfer[1:], atol=0.4)
    np.testing.assert_allclose(found.tipper[0], transfer[0], atol=0.01)
    assert found.impedance_error[0, 0, 1] == pytest.approx(
        0.5 * np.linalg.norm(transfer[1]) / 20_000**0.5, rel=0.05
    )
    assert found.rotation_deg[0] == 12


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (
            edi().replace("1.5811388E+02", "1.58x", 1),
            r'line 19: a value of ZXYR should be a number, not "1.58x"',
        ),
        (edi(ZYXR=[1, 2, 3]), "line 24: ZYXR has 3 values where 4 are expected"),
        (edi(ZYXI=None), "line 24: ZYXR has no ZYXI"),
        (edi().partition(">ZYXR")[0], "line 23: it ends before ZYXR"),
        (edi("LAT=north"), 'line 3: LAT "north" is not an angle'),
        ("", "line 1: the file is empty"),
    ],
)
def test_a_broken_file_is_named_with_its_line_and_cause(tmp_path, broken, message):
    (fault,) = read_text(tmp_path, broken, "bad.edi").faults
    assert f"bad.edi, {message}" in fault


def test_a_written_edi_reads_back_whole(tmp_path):
    before = sounding(tmp_path, edi(ZROT=[5, 6, 7, 8], ZXXR=[1e32, 1, 2, 3], ZXXI=[1e32, 0, 0, 0]))
    write_edi(tmp_path / "out.edi", "A 1", before, Place(36.5, -0.125, 1900, True), ["> remark"])
    after = only(read(tmp_path / "out.edi"))
    np.testing.assert_allclose(after.sounding.impedance, before.impedance, rtol=1e-6)
    np.testing.assert_allclose(after.sounding.tipper, before.tipper, rtol=1e-6)
    np.testing.assert_allclose(after.sounding.rotation_deg, before.rotation_deg)
    assert (after.place.x, after.place.y, after.place.elevation_masl) == (36.5, -0.125, 1900)


@pytest.mark.parametrize(
    ("text", "name", "resistivity", "rotation", "error"),
    [
        (samples.EMTF, "X&1", 80, 15, 0.2),
        (samples.ZMM, "Z1", 80, 8, 0.2),
        (samples.JONES, "J1", 100, 10, 0.0796),
    ],
    ids=["xml", "zmm", "j"],
)
def test_other_formats(tmp_path, text, name, resistivity, rotation, error):
    record = only(read_text(tmp_path, text, "unnamed"))
    curve = record.sounding.curve()
    assert (record.name, record.place.x, record.place.y) == (name, -21, 64)
    np.testing.assert_allclose(curve.rho_a_ohmm, resistivity, rtol=1e-4)
    np.testing.assert_allclose(curve.phase_deg, 45)
    np.testing.assert_allclose(record.sounding.rotation_deg, rotation)
    assert record.sounding.impedance_error[0, 0, 1] == pytest.approx(error, rel=1e-3)


def test_plain_table_of_both_modes(tmp_path):
    curve = sounding(tmp_path, "T (s),Rho xy,Phase xy,Rho yx,Phase yx\n2,40,30,90,-130\n").curve()
    np.testing.assert_allclose(
        [curve.period_s, curve.rho_a_ohmm, curve.phase_deg], [[2], [60], [40]]
    )


def test_plain_table_keeps_both_errors_and_masks_impossible_phases(tmp_path):
    curve = sounding(tmp_path, samples.MT + "M1,-21.4,64.05,300,50,200,1,1\n").curve()
    np.testing.assert_allclose(curve.rho_a_ohmm, [100.5, 20, 45, 50])
    np.testing.assert_allclose(curve.rho_a_relative_error * curve.rho_a_ohmm, [8, 4, 60, 1])
    np.testing.assert_allclose(curve.phase_error_deg, [3, 2, 1, 1])
    assert curve.usable.tolist() == [True, True, False, False]


@needs_field_data
@pytest.mark.parametrize(
    ("spectra", "impedances"),
    [("15125A_spe", "15125A_imp"), ("tf_edi_spectra_in", "tf_edi_spectra_out")],
)
def test_real_spectra_give_the_impedances_of_their_twin(spectra, impedances):
    ours, theirs = (
        only(read(FIELD / f"mt/edi-dialects/{name}.edi")).sounding for name in (spectra, impedances)
    )
    np.testing.assert_allclose(ours.impedance, theirs.impedance, rtol=2e-5)
    np.testing.assert_allclose(ours.tipper, theirs.tipper, atol=1e-5)


@needs_field_data
def test_real_j_file_gives_its_own_resistivity_and_real_rotation_is_stored():
    curve = only(read(FIELD / "mt/other-formats/tf_jfile.j")).sounding.curve("xy")
    assert curve.rho_a_ohmm[0] == pytest.approx(349.3755, rel=1e-5)
    assert '"rotation_deg":[347.5,' in encode_sounding(
        only(read(FIELD / "mt/gabbs-valley/gv100.edi")).sounding
    )
