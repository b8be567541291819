"""The one table reader, through VES tables as people save them."""

import csv
from datetime import datetime

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats import text
from geothermal_explorer.algorithms.formats.file_names import file_stems
from geothermal_explorer.algorithms.formats.source import Source, TextOptions
from geothermal_explorer.algorithms.formats.stored.sounding_json import encode_sounding
from geothermal_explorer.algorithms.formats.tables.cells import (
    parse_angle,
    parse_date,
    parse_number,
)
from geothermal_explorer.algorithms.formats.tables.columns import Column
from geothermal_explorer.algorithms.formats.tables.finding import read_tables
from geothermal_explorer.algorithms.formats.tables.writing import unguarded, write_csv
from support import samples
from support.data import only, read, read_text
from support.samples import VES

HEADING, *ROWS = VES.splitlines()


def summary(batch):
    assert not batch.faults
    return [(r.name, repr(r.place), encode_sounding(r.sounding)) for r in batch.items]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert summary(read_text(tmp_path, VES, encoding=encoding)) == summary(read_text(tmp_path, VES))


def test_a_stray_byte_spoils_no_name(tmp_path):
    (tmp_path / "v.csv").write_bytes(b"At 5\xb0C\n" + VES.encode())
    assert read(tmp_path / "v.csv").items[0].name == "Þórsmörk"


def test_a_code_page_is_announced_and_can_be_named(tmp_path):
    russian = VES.replace("Þórsmörk", "Паужетка").replace("Ölfus", "Б")
    assert "set ENCODING" in read_text(tmp_path, russian, encoding="cp1251").warnings[0]
    assert (
        read_text(tmp_path, russian, encoding="cp1251", options=TextOptions("cp1251")).items[0].name
        == "Паужетка"
    )


SAVED = {
    "semicolons and decimal commas": VES.replace(",", ";").replace(".", ","),
    "tabs and old Mac line ends": VES.replace(",", "\t").replace("\n", "\r"),
    "two tabs to line a value up": VES.replace(",", "\t").replace("\t800", "\t\t800"),
    "blanks": "# " + VES.replace(",", "   "),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{c.replace(".", ",")}"' for c in row.split(",")) for row in VES.splitlines()
    ),
    "thousands": VES.replace("1234.5", '"1,234.5"').replace("7100000", "7 100 000"),
    "titles and empty rows": (
        f"Survey of 2024, north\n\n,,,\n{VES.replace(chr(10), chr(10) * 2)}Measured by the crew\n"
    ),
    "usual spellings": "\r\n".join(
        ["SITE,Easting (m),Northing (m),Elev,AB/2 (m),MN/2 [m],App. Res. (Ω·m)", *ROWS]
    ),
    "a row of units": "\n".join([HEADING, ",m,m,m,m,m,ohm-m", *ROWS]),
    "a repeated heading": "\n".join([HEADING, *ROWS[:2], HEADING, *ROWS[2:]]),
    "merged cells": "\n".join(
        [
            HEADING,
            *(row if n % 3 == 0 else ",,,," + row.split(",", 4)[4] for n, row in enumerate(ROWS)),
        ]
    ),
    "an empty first column": "\n".join(f",{row}," for row in VES.splitlines()),
}


@pytest.mark.parametrize("saved", SAVED)
def test_a_table_as_people_save_it_gives_the_same_result(tmp_path, saved):
    clean = summary(read_text(tmp_path, VES))
    assert [name for name, *_ in clean] == ["Þórsmörk", "Ölfus"]
    assert summary(read_text(tmp_path, SAVED[saved])) == clean


def test_a_truly_ambiguous_number_names_the_parameter_that_settles_it(tmp_path):
    table = "ab2;rho_a\n10;1,250\n20;900\n"
    assert (
        'line 2: "1,250" under "rho_a" may have a decimal mark'
        in read_text(tmp_path, table).faults[0]
    )
    assert "DECIMAL_MARK" in read_text(tmp_path, table).faults[0]
    for mark, value in ((",", 1.25), (".", 1250)):
        assert (
            only(
                read_text(tmp_path, table, options=TextOptions(decimal_mark=mark))
            ).sounding.rho_a_ohmm[0]
            == value
        )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("ab2,rho_a\n1,5,100\n", "line 2: the row has 3 values under 2 headings"),
        ("ab2 mn2 rho_a\n10 50\n", "line 2: the row has 2 values under 3 headings"),
        (
            "ab2 (yd),rho_a\n10,50\n",
            'line 2: "10" under "ab2 (yd)" is in "yd", which is not a known unit',
        ),
        ("ab2,mn2,rho_a\n10,1,50\n10,20,50\n", "line 3: MN/2 must be from 0 to under AB/2"),
        ("ab2;rho_a\n10;980\n20;1.050\n", 'line 3: "1.050" under "rho_a" may have a decimal mark'),
        ("a,n,rho_a\n5,1,50\n", "line 1: a and n describe a dipole array"),
        ("ab2,mn2\n10,1\n", "line 1: the heading has no rho_a"),
        ("ab2,mn2,V (mV),I\n10,1,5,2\n", "line 1: give both voltage and current a unit"),
        ("period_s,rho_a\n1,2\n", "line 1: the heading has no phase_deg"),
    ],
)
def test_faults_name_their_line_and_cause(tmp_path, table, message):
    assert f"sounding.csv, {message}" in read_text(tmp_path, table).faults[0]


def test_one_bad_cell_costs_only_its_own_station(tmp_path):
    batch = read_text(tmp_path, VES.replace("90.5", "9O.5"))
    assert [record.name for record in batch.items] == ["Þórsmörk"]
    assert 'line 6: "9O.5" under "rho_a" is not a number (station Ölfus)' in batch.faults[0]


@pytest.mark.parametrize(
    "table",
    [
        "AB/2,MN/2,A,B\n10,1,50,70\n20,1,60,80\n30,1,,90\n",
        "AB,MN,A (ohm m),B (ohm m)\n20,2,50,70\n40,,60,80\n60,,n/a,90\n",
        "A,,,,B,,\nAB/2,MN/2,rho,,AB/2,MN/2,rho\n10,1,50,,10,1,70\n20,1,60,,20,1,80\n"
        ",,,,30,1,90\nRemarks below",
        "Station:,A\nAB/2,MN/2,rho\n10,1,50\n20,1,60\n\nStation: "
        "B\nAB/2,MN/2,rho\n10,1,70\n20,1,80\n30,1,90",
    ],
    ids=["a column each", "full lengths", "side by side", "one below another"],
)
def test_layouts_of_several_soundings(tmp_path, table):
    found = [
        (r.name, *map(list, (r.sounding.ab2_m, r.sounding.mn2_m, r.sounding.rho_a_ohmm)))
        for r in read_text(tmp_path, table).items
    ]
    assert found == [
        ("A", [10, 20], [1, 1], [50, 60]),
        ("B", [10, 20, 30], [1, 1, 1], [70, 80, 90]),
    ]


@pytest.mark.parametrize(
    ("heading", "first", "second", "names"),
    [
        ("N° SEV,", "A1,", "B1,", ["A1", "B1"]),
        ("Farm,", "Hof,", "Vík,", ["Hof", "Vík"]),
        ("Site,Station,", "Hengill,A1,", "Hengill,B1,", ["A1", "B1"]),
        ("", "", "", ["sounding", "sounding"]),
    ],
)
def test_two_curves_are_never_merged(tmp_path, heading, first, second, names):
    rows = [f"{start}{ab2},0.5,100" for start in (first, second) for ab2 in (1.5, 3, 6)]
    batch = read_text(tmp_path, "\n".join([f"{heading}AB/2,MN/2,Rho", *rows]))
    assert [(record.name, record.sounding.size) for record in batch.items] == [
        (name, 3) for name in names
    ]


@pytest.mark.parametrize(
    "table",
    [
        "AB/2;MN/2;K;ΔV (mV);Intensité (mA);Rés. app. (Ohm.m)\n10;1;155,5;5;10;77,75",
        "AB/2,MN/2,Res.,App. Res.\n10,1,0.5,77.75",
        "L/2,l/2,R (ohm.m)\n10,1,77.75",
        "Current electrode spacing AB/2 (m),MN/2,Rho\n10,1,77.75",
    ],
)
def test_other_columns_are_not_taken_for_soundings(tmp_path, table):
    found = only(read_text(tmp_path, table)).sounding
    assert (found.ab2_m[0], found.mn2_m[0], found.rho_a_ohmm[0]) == (10, 1, 77.75)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Lat (S),Long (W)", "0.5,21.25"),
        ("Lat,N/S,Lon,E/W", "0.5,S,21.25,W"),
        ("Lat deg,Lat min,Lon deg,Lon min", "-0,30,-21,15"),
        ("Latitud,Longitud", "0°30' S,21°15' O"),
    ],
)
def test_the_hemisphere_is_found_wherever_it_stands(tmp_path, heading, cells):
    place = only(read_text(tmp_path, f"{heading},ab2,rho_a\n{cells},10,50")).place
    assert (place.x, place.y) == (-21.25, -0.5)


def test_a_form_above_the_heading_gives_name_and_place(tmp_path):
    form = (
        "Sounding:;V7;;Elevation (ft):;1000\nLatitude;0°07'30\" S;Longitude;36°15' "
        "E\n\nAB/2;rho\n10;078.7\n"
    )
    record = only(read_text(tmp_path, form))
    assert (record.name, record.place.x, record.place.y, record.place.elevation_masl) == (
        "V7",
        36.25,
        -0.125,
        304.8,
    )


@pytest.mark.parametrize(
    "table",
    [
        "AB/2,MN/2,V (mV),I (A)\n10,1,500,2\n",
        "AB/2,MN/2,V,unit,I,unit\n10,1,5000,uV,20,mA\n",
        "AB/2,MN/2,ΔV,I\n10,1,0.5 V,2000 mA\n",
        "AB/2,MN,R (mOhm)\n10,2,250\n",
    ],
)
def test_resistivity_from_voltage_and_current(tmp_path, table):
    assert only(read_text(tmp_path, table)).sounding.rho_a_ohmm == pytest.approx(
        [np.pi * 99 / 2 / 4]
    )


def test_a_typed_resistivity_that_contradicts_its_readings_draws_a_warning(tmp_path):
    batch = read_text(tmp_path, "AB/2,MN/2,V (mV),I (mA),rho\n10,1,10,10,155.5\n10,1,10,10,115.5\n")
    (warning,) = batch.warnings
    assert "line 3: the typed resistivity, 115.5 Ωm, contradicts" in warning


def test_the_k_column_exposes_a_mislabelled_mn(tmp_path):
    batch = read_text(tmp_path, "AB/2,MN/2,K,rho\n5,2,37.7,9\n10,2,155.5,9\n20,2,626.7,9\n")
    assert list(only(batch).sounding.mn2_m) == [1, 1, 1]
    assert "holds MN" in batch.warnings[0]


def test_wenner_spacing_and_ipi2win(tmp_path):
    wenner = only(read_text(tmp_path, "a (m),rho_a\n2,50\n")).sounding
    assert (wenner.ab2_m[0], wenner.mn2_m[0]) == (3, 1)
    first, second = read_text(tmp_path, samples.IPI2WIN).items
    assert (first.name, list(first.sounding.rho_a_ohmm), list(second.sounding.ab2_m)) == (
        "First",
        [50, 40, 20, 12],
        [1, 3, 10],
    )


def test_one_name_at_two_places_is_two_soundings(tmp_path):
    batch = read_text(tmp_path, VES.replace("Ölfus", "Þórsmörk"))
    assert [record.place.x for record in batch.items] == [480000.5, 481000]


def test_a_file_over_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "LARGEST_FILE_MB", 1)
    assert (
        "it is 2 MB, and the limit is 1 MB" in read_text(tmp_path, VES + " " * 2_000_000).faults[0]
    )


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1.234,5", 1234.5), ("−2,5e-3", -0.0025), ("1D2", 100), ("1,234,567", 1234567), ("'12", 12)],
)
def test_numbers(cell, value):
    assert parse_number(cell) == value


@pytest.mark.parametrize("cell", ["1.2.3", "12,34,5", "1e", "inf", "1_000", "5 m"])
def test_what_is_not_a_number_is_refused(cell):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(cell)


@pytest.mark.parametrize(
    "cell", ["-21,5125", "21°30'45\"W", "W 21 30.75", "-21:30:45", "21d30m45s W", "21° 30′ 45″ w"]
)
def test_angles(cell):
    assert parse_angle(cell) == pytest.approx(-21.5125)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-25",
        "2024/3/25",
        "25.03.2024",
        "25/03/24",
        "3/25/2024",
        "25-Mar-24",
        "March 25, 2024",
        "20240325",
        "45376",
        "2024-03-25T02:00+02:00",
        "25 Mar 2024 12:00 AM",
    ],
)
def test_dates(cell):
    assert parse_date(cell) == datetime(2024, 3, 25)


def test_day_or_month_first_is_settled_by_the_column_or_refused(tmp_path):
    day, value = Column("date", "date"), Column("value", "value")

    def dates(content, order=""):
        (tmp_path / "d.csv").write_text(f"date,value\n{content}")
        source = Source(tmp_path / "d.csv", TextOptions(date_order=order))
        return read_tables(source, [day, value], lambda found: day in found)[0].dates(day)

    assert dates("01/02/2024,1\n13/02/2024,2")[0] == datetime(2024, 2, 1)
    assert dates("01/02/2024,1", "mdy") == [datetime(2024, 1, 2)]
    with pytest.raises(ValueError, match=r"line 2.*DATE_ORDER"):
        dates("01/02/2024,1")


def test_users_text_stays_text_in_files_and_their_names(tmp_path):
    names = ["=1+1", "-A", "a/b", "A/B", "../up", "CON", "Þór 1"]
    write_csv(tmp_path / "t.csv", ["name", "value"], [(name, -1.5) for name in names])
    cells = list(csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))[1:]
    assert cells[:2] == [["'=1+1", "-1.5"], ["'-A", "-1.5"]]
    assert [unguarded(name) for name, _ in cells] == names
    assert file_stems(names) == ["1_1", "A", "a_b", "A_B_2", "up", "CON_", "Þór_1"]
