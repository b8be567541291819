"""Res2DInv and BERT files and head-on tables: made up, and as their users saved them."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.dc.registry import DC_FILES
from support import samples
from support.data import FIELD, needs_field_data, only

FAR = np.nan


def batch_of(folder, text):
    (folder / "line.dat").write_text(text)
    return read_batch([folder / "line.dat"], DC_FILES)


def line_of(folder, text):
    return only(batch_of(folder, text)).line


@pytest.mark.parametrize(
    ("code", "row", "electrodes", "factor"),
    [
        (1, "10 2", (10, 16, 12, 14), 4 * np.pi),
        (2, "10 2", (10, FAR, 12, FAR), 4 * np.pi),
        (3, "10 2 3", (12, 10, 18, 20), np.pi * 2 * 3 * 4 * 5),
        (4, "10 2", (12, 10, 14, 16), 12 * np.pi),
        (5, "10 2", (10, 14, 12, 16), 6 * np.pi),
        (6, "10 2 3", (10, FAR, 16, 18), 2 * np.pi * 2 * 3 * 4),
        (6, "10 2 -3", (18, FAR, 12, 10), 2 * np.pi * 2 * 3 * 4),
        (7, "10 2 3", (10, 24, 16, 18), np.pi * 2 * 3 * 4),
    ],
)
def test_each_indexed_array_has_its_textbook_factor(tmp_path, code, row, electrodes, factor):
    readings = line_of(tmp_path, f"Title\n2\n{code}\n1\n0\n0\n{row} 50\n0\n0\n").readings
    np.testing.assert_array_equal(readings.electrodes_m[0], electrodes)
    assert readings.resistance_ohm == pytest.approx([50 / factor])
    centred = line_of(tmp_path, f"Title\n2\n{code}\n1\n1\n0\n{row} 50\n").spread_m
    assert np.mean(centred) == 10


def test_distances_along_the_ground_become_horizontal_and_keep_their_factor(tmp_path):
    line = line_of(tmp_path, samples.RES2DINV)
    assert line.ground.tolist() == [[0, 50], [8, 56], [23, 56]]
    assert line.readings.electrodes_m[0].tolist() == [4, 0, 8, 13]
    assert line.readings.factor_m[0] == pytest.approx(30 * np.pi)
    same = line_of(tmp_path, samples.RES2DINV.replace("2\n3\n0,50\n10,56", "1\n3\n0,50\n8,56"))
    np.testing.assert_allclose(same.readings.electrodes_m, line.readings.electrodes_m)


def test_the_general_array_with_resistances_errors_and_remote_electrodes(tmp_path):
    readings = line_of(tmp_path, samples.RES2DINV_GENERAL).readings
    assert readings.rho_a_ohmm == pytest.approx(np.pi * np.array([20, 20, 15]))
    assert readings.error == pytest.approx([0.05, 0.02, 0.1])


def test_bert_with_units_and_a_remote_electrode(tmp_path):
    line = line_of(tmp_path, samples.BERT)
    assert line.readings.rho_a_ohmm == pytest.approx(np.pi * np.array([20, 12, 24]))
    assert line.readings.error == pytest.approx([0.02, 0.05, 0.03])
    assert line.ground[:, 1].tolist() == [10] * 4


def test_bert_in_map_coordinates_is_unrolled_and_tied_to_the_map(tmp_path):
    places = "".join(f"{500000 + 3 * i} {7000000 - 4 * i} {90 + i}\n" for i in range(4))
    record = only(batch_of(tmp_path, f"4\n# x y z\n{places}1\n#a b m n r\n1 4 2 3 1\n"))
    assert record.line.ground.tolist() == [[0, 90], [5, 91], [10, 92], [15, 93]]
    assert (record.ties[-1].x, record.ties[-1].along_line_m) == (500009, 15)


def test_head_on_voltages_follow_equations_5_6_and_5_7(tmp_path):
    first, second = batch_of(tmp_path, samples.HEAD_ON).items
    k = np.pi * (300**2 - 25**2) / 25
    assert first.line.readings.rho_a_ohmm == pytest.approx(k * np.array([9, 7, 8, 7, 9, 8]) / 1000)
    assert (first.line.name, second.line.name) == ("L1", "L2")


@pytest.mark.parametrize(
    "text",
    [
        "Centre (m);AB/2;MN/2;AC;BC;AB\n50;300;25;110,0;90,0;100,0\n",
        "x\tAB\tMN\tρ_AC\tρ_BC\tρ_AB\n50\t600\t50\t110\t90\t100\n",
        "AB/2,300\nMN/2,25\n\nposition,rho AC-AB,rho BC-AB,rho AB\n50,10,-10,100\n",
        "distance,ab2,mn2,circuit,rho_a\n50,300,25,AC,110\n50,300,25,CB,90\n50,300,25,A-B,100\n",
    ],
)
def test_head_on_tables_in_other_shapes(tmp_path, text):
    readings = line_of(tmp_path, text).readings
    assert readings.rho_a_ohmm.tolist() == [110, 90, 100]
    assert readings.electrodes_m[2].tolist() == [-250, 350, 25, 75]


@pytest.mark.parametrize(
    ("text", "old", "new", "said"),
    [
        (samples.RES2DINV, "3\n3\n0", "3\n5\n0", "line 10: reading 4 of 5 needs 4 values"),
        (samples.RES2DINV, "3\n3\n0", "3\n2\n0", "line 9: there are more readings"),
        (samples.RES2DINV, "5\n3\n3", "5\n12\n3", "line 3: array code 12"),
        (samples.RES2DINV, "110", "11o", "line 8: reading 2 of 3 should be a number"),
        (samples.RES2DINV_GENERAL, "3 0 20", "3 0 12", "has two elevations"),
        (samples.BERT, "1 4 2 3", "1 5 2 3", "line 9: electrodes are numbered from 1 to 4"),
        (samples.BERT, "\n3\n", "\n4\n", "line 7: 4 readings are announced, and 3 follow"),
        (samples.HEAD_ON, "L2,0,300", "L2,0,20", "line 4: MN/2 must be"),
    ],
)
def test_a_fault_names_its_line_and_cause(tmp_path, text, old, new, said):
    (fault,) = batch_of(tmp_path, text.replace(old, new)).faults
    assert said in fault


@needs_field_data
def test_the_real_files_and_that_vichy_is_the_same_in_both_formats():
    batch = read_batch([FIELD / "ert"], DC_FILES)
    lines = {record.line.name: record.line for record in batch.items}
    assert not batch.faults
    assert {name: (line.array, line.readings.size) for name, line in lines.items()} == {
        "res2dinv-dd": ("dipole-dipole", 591),
        "res2dinv-ga": ("Schlumberger", 540),
        "slagdump": ("Wenner", 222),
        "Topo_Nov24": ("Schlumberger", 498),
        "nov24_pygimli": ("Schlumberger", 498),
    }
    one, other = lines["Topo_Nov24"], lines["nov24_pygimli"]
    assert one.readings.rho_a_ohmm == pytest.approx(other.readings.rho_a_ohmm)
    assert one.ground_at(one.readings.electrodes_m) == pytest.approx(
        other.ground_at(other.readings.electrodes_m), abs=0.002
    )
    assert lines["slagdump"].readings.factor_m[0] == pytest.approx(4 * np.pi, rel=1e-3)
