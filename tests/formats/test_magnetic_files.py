"""Magnetometer files: samples written here from the formats' descriptions, and real ones."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.magnetics.record import ReadingOptions
from geothermal_explorer.algorithms.formats.magnetics.registry import magnetic_files
from geothermal_explorer.algorithms.formats.source import TextOptions
from geothermal_explorer.algorithms.gis.reading_layer import time_texts
from support.data import FIELD, needs_field_data, only

GEM = """Append with new capture
/Gem Systems GSM-19 1234567 v7.0 3 II 2011
/ID 1 file 2 survey.m 31XII23
/UTC+13
/lat lon elevation nT sq cor-nT sat position-type time picket-x picket-y
/line  000120
-038.6000100  176.1000100  000450  54100.25 99  000000.00 09 S 235958.0 * *
 000.0000000  000.0000000  000000  54101.50 99  000000.00 00 000000.0 * *
-038.6000300  176.1000300  000451  00000.00 09  000000.00 09 S 235959.5 * *
/line  000007
-038.6000400  176.1000400  000452  54103.75 79  000000.00 09 S 000001.0  3  0
"""
STN = """99 0 0
3 5.000 0.000 10:00:24.00 03/04/21 0 1 1 5
0 49004.000 49104.000 10:00:22.00 03/04/21 0
3 5.000 10.000 10:00:20.00 03/04/21 1 1 0 36
0 49003.000 49103.000 10:00:15.00 03/04/21 0
3 0.000 10.000 10:00:10.00 03/04/21 0 0 1 5
0 49002.000 49102.000 10:00:08.00 03/04/21 0
0 49001.000 49101.000 10:00:01.00 03/04/21 0
3 0.000 0.000 10:00:00.00 03/04/21 2 0 0 36
"""
XYZ = """/ Exported for a test
/DUMMY
/ -999.5
/   X  Y  TIME  MAG
/======= ====
//Flight 3
//Date 2022/05/06
Line 10.1
500000 7000000 10:00:00 52000.5
500010 7000000 10:00:01 *
Tie 90
500000 7000010 10:05:00 -999.5
500000 7000020 10:05:01 52003.5
"""
IAGA = """ Format                 IAGA-2002                                    |
 Geodetic Latitude      64.000                                       |
 Geodetic Longitude     338.000                                      |
 Elevation              5                                            |
DATE       TIME         DOY     ABCX      ABCY      ABCZ      ABCF   |
2020-02-29 23:59:00.000 060     12000.00  -9000.00  20000.00  88888.00
2020-03-01 00:00:00.000 061     99999.00  -9000.00  20000.00  88888.00
"""
TABLE = """line,date,time,x,y,total_field_nt
A,2021-03-04,10:00:00,500000,7000000,52000.5
A,2021-03-04,10:00:10,500005,7000000,52001.5
"""


def read(folder, text, name="survey.txt", options=None, **text_options):
    (folder / name).write_text(text, encoding="utf-8")
    return read_batch([folder / name], magnetic_files(options), TextOptions(**text_options))


def through_a_spreadsheet(text, separator):
    rows = [
        separator.join(["" for _ in range(line[0] != "/")] + line.split())
        for line in text.splitlines()
    ]
    return "\r\n".join(rows).replace(".", "," if separator == ";" else ".").replace("000001.0", "1")


@pytest.mark.parametrize(
    "text", [GEM, through_a_spreadsheet(GEM, ","), through_a_spreadsheet(GEM, ";")]
)
def test_a_gem_rover_without_a_fix_or_a_signal_across_midnight(tmp_path, text):
    found = only(read(tmp_path, text))
    assert time_texts(found.time_s).tolist() == [
        "2023-12-31T23:59:58.000",
        "",
        "2023-12-31T23:59:59.500",
        "2024-01-01T00:00:01.000",
    ]
    assert found.total_field_nt == pytest.approx([54100.25, 54101.5, np.nan, 54103.75], nan_ok=True)
    assert np.isnan(found.positions[1]).all()
    assert found.positions[3] == pytest.approx([176.10004, -38.60004, 452])
    assert (found.lines, found.utc_offset_h, found.is_base) == (["120"] * 3 + ["7"], 13, False)


def test_a_gem_base_takes_its_date_from_its_name_and_a_cut_row_is_named(tmp_path):
    batch = read(
        tmp_path,
        "\n/time nT sq\n090000.0 52000.10 99\n090004.0 52000.20 99\n0900",
        "x_2020-09-17.txt",
    )
    assert batch.items[0].is_base
    assert time_texts(batch.items[0].time_s)[1] == "2020-09-17T09:00:04"
    assert "line 5: the row ends before its nt" in batch.faults[0]


def test_stn_readings_lie_between_their_marks_and_nowhere_between_lines(tmp_path):
    found = only(read(tmp_path, STN, "a.stn"))
    assert found.positions[:, :2] == pytest.approx(
        np.array([[0, 1], [0, 8], [np.nan] * 2, [5, 5]]), nan_ok=True
    )
    assert found.total_field_nt.tolist() == [49001, 49002, 49003, 49004]
    assert found.others["second_sensor_nt"][0] == 49101
    assert (found.lines, time_texts(found.time_s)[0]) == (
        ["0", "0", "", "1"],
        "2021-03-04T10:00:01",
    )


def test_geosoft_lines_ties_dates_and_dummies(tmp_path):
    found = only(read(tmp_path, XYZ, "a.xyz"))
    assert found.lines == ["10.1", "10.1", "T90", "T90"]
    assert found.total_field_nt == pytest.approx([52000.5, np.nan, np.nan, 52003.5], nan_ok=True)
    assert time_texts(found.time_s)[3] == "2022-05-06T10:05:01"


def test_an_observatory_without_f_gives_the_length_of_its_vector(tmp_path):
    found = only(read(tmp_path, IAGA, "abc.min"))
    assert found.total_field_nt == pytest.approx([25_000, np.nan], nan_ok=True)
    assert (found.is_base, found.utc_offset_h, found.positions[0].tolist()) == (
        True,
        0,
        [-22, 64, 5],
    )


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("date,time", "2021-03-04,10:30:00", ",10:45:00"),
        ("Date,Time", "04.03.2021,10:30", "04.03.2021,10:45"),
        ("date,time", "4 Mar 2021,10:30 AM", "4 Mar 2021,10:45 AM"),
        ("date,time", "20210304,103000", "20210304,104500"),
        ("date,time", "20210304,1030", "20210304,1045"),
        ("date,time", "20210304,10.5", "20210304,10.75"),
        ("date,time", "20210304,10.30", "20210304,10.45"),
        ("date,time (s)", "20210304,37800", "20210304,38700"),
        ("date,time", "44259,0.4375", "44259,0.44791666667"),
        ("timestamp", "2021-03-04T12:30:00+02:00", "2021-03-04 10:45:00"),
        ("timestamp", "1614853800", "1614854700"),
    ],
)
def test_the_forms_of_a_time(tmp_path, heading, first, second):
    found = only(
        read(tmp_path, f"lon,lat,{heading},nT\n-21,64,{first},52000\n-21.1,64,{second},52001\n")
    )
    assert time_texts(found.time_s).tolist() == ["2021-03-04T10:30:00", "2021-03-04T10:45:00"]


def test_an_ambiguous_date_is_refused_until_its_order_is_set(tmp_path):
    text = TABLE.replace("2021-03-04", "03/04/2021")
    assert "line 2" in (fault := read(tmp_path, text).faults[0])
    assert "DATE_ORDER" in fault
    assert time_texts(only(read(tmp_path, text, date_order="mdy")).time_s)[0][:10] == "2021-03-04"


def test_an_unusual_heading_is_named_and_other_columns_are_kept(tmp_path):
    text = "x,y,Sensor 2 (µT),total_field_nt\n5,6,52.25,1\n7,8,52.5,2\n"
    found = only(read(tmp_path, text, options=ReadingOptions(column="Sensor 2")))
    assert found.total_field_nt.tolist() == [52_250, 52_500]
    assert found.others["total_field_nt"].tolist() == [1, 2]


def test_a_notebook_with_visits_to_a_base_and_one_with_a_column_a_line(tmp_path):
    text = (
        "line,distance,time,nT\nbase,,9:00,52000\n1,0,9:05,52100\n,5,9:06,52110\nBase,,9:30,52010\n"
    )
    rover, base = read(tmp_path, text).items
    assert (rover.lines, rover.positions[:, 1].tolist(), rover.is_base) == (
        ["1", "1"],
        [0, 5],
        False,
    )
    assert (base.total_field_nt.tolist(), base.is_base) == ([52_000, 52_010], True)
    first, second = read(
        tmp_path, "Distance (m);L1;L2\n0;52000;52100\n5;52001;\n10;52002;52102\n"
    ).items
    assert (first.lines, second.positions[:, 1].tolist()) == (["L1"] * 3, [0, 10])


def test_a_notebook_timed_at_its_ends_on_a_watch_of_twelve_hours(tmp_path):
    batch = read(tmp_path, "line,distance,time,nT\n1,0,12:50,52000\n1,5,,52001\n1,10,1:10,52002\n")
    assert time_texts(only(batch).time_s).tolist() == ["12:50:00", "13:00:00", "13:10:00"]
    assert len(batch.warnings) == 2


def test_repeat_readings_are_not_taken_for_lines(tmp_path):
    text = "line,distance,reading 1,reading 2\n1,0,52000,52001\n2,0,52100,52101\n"
    assert "Name its column in HEADING" in read(tmp_path, text).faults[0]


def test_a_long_table_gives_the_same_as_its_first_rows_and_names_a_bad_one(tmp_path):
    rows = ["x;y;nT", *(f"{500000 + n}.5;7000000;{52000 + n % 7}" for n in range(1500))]
    long, short = (only(read(tmp_path, "\n".join(rows[:count]))) for count in (1501, 50))
    assert long.positions[:49, :2].tolist() == short.positions[:, :2].tolist()
    rows[1200] = "501199.5;7000000;52-1"
    assert 'line 1201: "52-1"' in read(tmp_path, "\n".join(rows)).faults[0]


@pytest.mark.parametrize(
    "text", [GEM, STN, XYZ, IAGA, TABLE], ids=["gem", "stn", "xyz", "iaga", "table"]
)
def test_a_damaged_file_gives_readings_or_a_named_fault_and_never_a_crash(tmp_path, text):
    lines, words = text.split("\n"), text.replace(",", " ").split()
    damaged = [text[:cut] for cut in range(1, len(text), 7)]
    damaged += ["\n".join(lines[:n] + lines[n + 1 :]) for n in range(len(lines))]
    damaged += [
        text.replace(word, other, 1) for word in words for other in ("", "x", "-1e99", "nan", "0")
    ]
    for variant in damaged:
        batch = read(tmp_path, variant)
        assert batch.items or "survey.txt" in batch.faults[0]


@needs_field_data
@pytest.mark.parametrize(
    ("name", "count", "lines", "start", "is_base"),
    [
        ("gem-full-header/magdataraw.txt", 3, 1, "2026-06-08T10:48:29", False),
        ("gem-newfoundland-bp/BP_20200925_Rov.txt", 8948, 7, "2020-09-25T13:07:17", False),
        ("gem-newfoundland-bp/BP_20200930_Bas.txt", 6134, 1, "2020-09-30T10:29:20", True),
        ("geometrics-stn/data_2.stn", 13_476, 21, "2018-09-30T15:09:34.700", False),
        ("iaga2002-boulder/bou20141101vmin.min", 1440, 1, "2014-11-01T00:00:00", True),
        ("aero-wisconsin/WI_Magnetics.csv", 6785, 201, "2021-01-20T17:14:42", False),
    ],
)
def test_real_files(name, count, lines, start, is_base):
    found = only(read_batch([FIELD / "magnetics" / name], magnetic_files()))
    assert (len(found), len(set(found.lines)), time_texts(found.time_s)[0], found.is_base) == (
        count,
        lines,
        start,
        is_base,
    )
    assert 47_000 < found.total_field_nt.min() < found.total_field_nt.max() < 58_000


@needs_field_data
def test_a_real_geosoft_file_of_something_else_is_read_only_when_a_column_is_named():
    files = [FIELD / "grids/geosoft-xyz-langeoog"]
    assert (
        "none of its columns is a magnetic field" in read_batch(files, magnetic_files()).faults[0]
    )
    found = only(read_batch(files, magnetic_files(ReadingOptions(column="REAL_1"))))
    assert (set(found.lines), found.geographic) == ({"16.1"}, True)
