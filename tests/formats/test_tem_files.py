"""USF, TEM-FAST, Zonge AVG and the plain TEM table."""

from dataclasses import replace

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats.soundings.record import TemDefaults
from geothermal_explorer.algorithms.formats.stored.sounding_json import encode_sounding
from geothermal_explorer.algorithms.geophysics.forward.tem import tem_response
from geothermal_explorer.algorithms.geophysics.soundings.tem import Loop, Waveform
from support import samples
from support.data import FIELD, earth, needs_field_data, only, read, read_text
from support.samples import DECAY, usf, usf_sweep


def channel(folder, text, **defaults):
    (found,) = only(read_text(folder, text, defaults=TemDefaults(**defaults))).sounding.channels
    return found


@pytest.mark.parametrize(
    ("keys", "factor"),
    [
        ({"VOLTAGE_UNITS": "V/AM2"}, 1),
        ({"VOLTAGE_UNITS": "V/AMP"}, 1 / 50),
        ({"VOLTAGE_UNITS": "V/M2"}, 1 / 2),
        ({"VOLTAGE_UNITS": "mV"}, 1e-3 / 100),
        ({"LOOP_TURNS": 4}, 1 / 4),
        ({"FIELD_SHIFT_FACTOR": 1.04}, 1.04),
    ],
)
def test_usf_voltage_is_per_ampere_turn_and_square_metre(tmp_path, keys, factor):
    np.testing.assert_allclose(
        channel(tmp_path, usf(usf_sweep(1, DECAY), **keys)).voltage, DECAY * factor
    )


@pytest.mark.parametrize(
    ("keys", "loop"),
    [
        ({"LOOP_SIZE": "60, 30"}, Loop(60, 30)),
        ({"ARRAY": "FIXED LOOP TEM", "COIL_LOCATION": "70, -5"}, Loop(40, 40, False, 70, -5)),
        ({"ARRAY": "SINGLE LOOP TEM"}, Loop(40, 40, False, 0, 0, 40, 40)),
        ({"ARRAY": "COINCIDENT LOOP TEM"}, Loop(40, 40, False, 0, 0, 40, 40)),
    ],
)
def test_usf_loops_are_what_they_say(tmp_path, keys, loop):
    assert channel(tmp_path, usf(usf_sweep(1, DECAY), **keys)).loop == loop


def test_usf_stacks_sweeps_sets_noise_apart_and_ignores_their_order(tmp_path):
    sweeps = [
        usf_sweep(1, 0.99 * DECAY),
        usf_sweep(2, 1.01 * DECAY),
        usf_sweep(3, 2 * DECAY, FREQUENCY=240, CHANNEL=2),
        usf_sweep(4, 3 * DECAY, COIL_SIZE=1400, CHANNEL=3),
        usf_sweep(5, 1e-3 * DECAY, CURRENT=0, SWEEP_IS_NOISE=1, CHANNEL=4),
    ]
    found, backwards = (only(read_text(tmp_path, usf(*order))) for order in (sweeps, sweeps[::-1]))
    np.testing.assert_allclose(
        [c.voltage / DECAY for c in found.sounding.channels], [[2] * 4, [1] * 4, [3] * 4]
    )
    np.testing.assert_allclose(found.sounding.channels[1].error, 0.01 * DECAY)
    assert len(found.sounding.noise_records) == 1
    assert (found.name, found.place.crs, found.place.elevation_masl) == ("U1", "EPSG:32627", 210)
    assert encode_sounding(found.sounding) == encode_sounding(backwards.sounding)


def test_usf_soundings_without_names_are_one_site_only_if_they_agree(tmp_path):
    def run(factor):
        return usf(
            usf_sweep(1, factor * DECAY), SOUNDING_NAME="1.0000", LOCATION="1, 1, 0"
        ).replace("//EPSG: 32627\n", "")

    assert [r.name for r in read_text(tmp_path, run(1) + run(1.01), "P7.usf").items] == ["P7"]
    assert [r.name for r in read_text(tmp_path, run(1) + run(2), "P7.usf").items] == [
        "P7-1",
        "P7-2",
    ]


def test_what_a_file_lacks_is_announced_or_given_by_the_user(tmp_path):
    text = usf(usf_sweep(1, DECAY, RAMP_TIME=0, TX_TURNONTIME=-8e-3, TIME_DELAY=-2e-6))
    assert "no ramp time, so 5 µs is used. Set TEM_RAMP" in read_text(tmp_path, text).warnings[0]
    np.testing.assert_allclose(channel(tmp_path, text, ramp_s=8e-6).opens_s[0], 9e-5)
    np.testing.assert_allclose(
        channel(tmp_path, text, ramp_s=8e-6, time_from_ramp_start=False).opens_s[0], 9.8e-5
    )
    assert (
        "count from the end of the ramp"
        in read_text(tmp_path, usf(usf_sweep(1, DECAY))).warnings[0]
    )
    assert channel(tmp_path, usf(usf_sweep(1, DECAY)), ramp_s=1).waveform.ramp_s == 1e-5
    bare = "time_s,voltage\n0.001,1e-7\n"
    assert "Set TEM_LOOP_SIDE" in read_text(tmp_path, bare).faults[0]
    given = channel(
        tmp_path,
        bare,
        loop_side_m=100,
        frequency_hz=5,
        circular_loop=True,
        exponential_turn_on=True,
    )
    assert (given.loop.circular, given.loop.area_m2) == (True, pytest.approx(1e4))
    assert given.waveform == Waveform(0, 5, 0, True)


def test_temfast_units_turns_and_several_soundings(tmp_path):
    first, second = read_text(tmp_path, samples.TEMFAST + samples.TEMFAST.replace("F1", "F2")).items
    (found,) = first.sounding.channels
    assert (first.name, second.name, found.loop) == ("F1", "F2", Loop(20, 20, False, 0, 0, 10, 10))
    np.testing.assert_allclose(
        [found.time_s, found.voltage], [[4e-6, 2e-5, 4e-5, 8e-5], [0, 1e-4, 2e-5, 4e-6]]
    )
    assert found.usable.tolist() == [False, True, True, True]


def test_zonge_units_turns_and_distances(tmp_path):
    first, second = read_text(tmp_path, samples.ZONGE).items
    (found,) = first.sounding.channels
    assert (found.loop, found.masked.tolist()) == (Loop(200, 100), [False, False, True])
    np.testing.assert_allclose(found.opens_s, [1e-4, 2e-4, 4e-4])
    np.testing.assert_allclose(
        [found.voltage, found.error], [[1e-6, 2e-7, 4e-8], [1e-8, np.nan, 8e-10]]
    )
    assert (second.name, second.place.along_line_m) == ("300", 300)


def test_plain_table_with_units_in_its_headings_and_rows_in_any_order(tmp_path):
    heading, *rows = samples.TEM.splitlines()
    clean = only(read_text(tmp_path, samples.TEM)).sounding
    assert [c.waveform for c in clean.channels] == [
        Waveform(2e-4, 25, 1e-3),
        Waveform(2e-4, 2.5, 1e-3),
    ]
    assert encode_sounding(
        only(read_text(tmp_path, "\n".join([heading, *rows[::-1]]))).sounding
    ) == encode_sounding(clean)
    found = channel(
        tmp_path,
        "Time (ms);Voltage [nV/Am²];Error (%);Loop side (m);Ramp "
        "(µs)\n0,5;200;2;100;50\n1;40;5;;\n",
    )
    np.testing.assert_allclose(
        [found.time_s, found.voltage, found.error], [[5e-4, 1e-3], [2e-7, 4e-8], [4e-9, 2e-9]]
    )
    assert found.waveform.ramp_s == pytest.approx(5e-5)


def test_a_table_in_volts_is_divided_by_its_current_and_area_or_refused(tmp_path):
    text = "time_s,Voltage (mV),Current (A),Rx area (m2),Loop size\n0.001,4,10,100,50 x 50 m\n"
    assert channel(tmp_path, text).voltage == pytest.approx([4e-6])
    assert "needs a current" in read_text(tmp_path, text.replace("Current", "Load")).faults[0]


def test_usf_names_after_the_sweep_number_still_part_soundings(tmp_path):
    text = usf(
        usf_sweep(1, DECAY, SOUNDING_NAME="A"),
        usf_sweep(1, 5 * DECAY, SOUNDING_NAME="B", LOOP_SIZE=40),
    )
    assert [record.name for record in read_text(tmp_path, text).items] == ["A", "B"]


def test_one_bad_zonge_row_costs_only_itself(tmp_path):
    batch = read_text(tmp_path, samples.ZONGE.replace("4.0e+2", "4.Oe+2"))
    assert [record.sounding.size for record in batch.items] == [2, 1]
    assert "line 10: magnitude should be a number" in batch.faults[0]


def test_times_in_the_wrong_unit_are_refused(tmp_path):
    assert (
        "line 4: a gate at 20 s comes after the next pulse"
        in read_text(tmp_path, samples.TEM.replace("0.02,", "20,")).faults[0]
    )


@needs_field_data
def test_zonge_voltage_comes_back_from_its_ramp_corrected_resistivity():
    path = FIELD / "tem/jiangsu-zonge-avg/TEM100.AVG"
    rows = [line.split() for line in path.read_text().splitlines() if line.split()[4:5] == ["Hz"]]
    channels = [
        record.sounding.channels[0] for record in read(path, TemDefaults(circular_loop=True)).items
    ]
    ratios = []
    for found, resistivities in zip(
        channels, np.reshape([float(row[9]) for row in rows], (len(channels), -1))
    ):
        single_ramp = replace(found, waveform=replace(found.waveform, frequency_hz=0))
        ratios += [
            tem_response(earth([resistivities[gate]]), [single_ramp])[gate] / found.voltage[gate]
            for gate in range(4, resistivities.size)
            if found.voltage[gate] > 0
        ]
    assert len(ratios) > 1000
    np.testing.assert_allclose(ratios, 1, rtol=0.01)


@needs_field_data
def test_temfast_own_resistivity_column_is_reproduced():
    paths = sorted(FIELD.glob("tem/*temfast/**/*.tem"))
    assert len(paths) == 26
    for path in paths:
        stated = np.array(
            [
                float(line.split()[4])
                for line in path.read_text().splitlines()
                if line[:3].strip().isdigit()
            ]
        )
        ours = np.concatenate(
            [
                c.late_time_resistivity(c.voltage)
                for r in read(path).items
                for c in r.sounding.channels
            ]
        )
        live = np.isfinite(ours) & (np.abs(stated) < 99_999)
        assert live.any()
        np.testing.assert_allclose(ours[live], stated[live], rtol=3e-3, atol=0.006)
