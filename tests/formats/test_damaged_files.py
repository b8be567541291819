"""Seeded property tests: a damaged file gives data or a clear fault, never a traceback."""

import random
import re
import warnings
from contextlib import suppress

import pytest

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.dc.registry import DC_FILES
from geothermal_explorer.algorithms.formats.earthquakes.catalogues import catalogue_files
from geothermal_explorer.algorithms.formats.earthquakes.picks import PICK_FILES
from geothermal_explorer.algorithms.formats.gravity.table import gravity_files
from geothermal_explorer.algorithms.formats.models.registry import MODEL_FILES
from geothermal_explorer.algorithms.formats.mt_series.record import SeriesDefaults
from geothermal_explorer.algorithms.formats.mt_series.registry import sites_among
from geothermal_explorer.algorithms.formats.refraction import REFRACTION_FILES
from geothermal_explorer.algorithms.formats.self_potential import SP_FILES
from geothermal_explorer.algorithms.formats.source import Source
from geothermal_explorer.algorithms.formats.stored.sounding_json import (
    decode_sounding,
    encode_sounding,
)
from geothermal_explorer.algorithms.geophysics.errors import InputError
from geothermal_explorer.algorithms.geophysics.inversion.settings import Settings
from geothermal_explorer.algorithms.geophysics.inversion.survey import invert_survey
from geothermal_explorer.algorithms.geophysics.mt_series.processing import process
from support import samples, series
from support.data import FIELD, needs_field_data, read
from support.inverting import station

JUNK = [
    b"",
    b"0",
    b"-1",
    b"nan",
    b"inf",
    b"1e308",
    b"1e-300",
    b"99999999999",
    b"x",
    b'"',
    b"\xff",
    b"\n",
    b"//",
    b">",
    b",",
    b".",
]
REAL = [
    "mt/edi-dialects/tf_edi_spectra_in.edi", "mt/edi-dialects/tf_edi_rho_only.edi",
    "mt/gabbs-valley/gv100.edi", "mt/other-formats/NMX20.xml", "mt/other-formats/tf_jfile.j",
    "mt/other-formats/tf_zmm.zmm", "tem/walktem-usf/20231101_230517_345_Station1.usf",
    "tem/xochimilco-terratem-usf/XOC6.usf", "ves/myanmar-gwb/Mawlamyine_data_locations_1.csv",
]  # fmt: skip


def damaged(data, seed):
    chance = random.Random(seed)
    if seed % 4 == 0:
        return data[: chance.randrange(len(data))]
    parts = data.splitlines(keepends=True) if seed % 4 == 1 else re.split(rb"([\s,=:<>]+)", data)
    for _ in range(chance.randint(1, 3)):
        parts[chance.randrange(len(parts))] = chance.choice(
            JUNK + chance.sample(parts, min(3, len(parts)))
        )
    return b"".join(parts)


def check(path, data, trials, inverted):
    for seed in range(trials):
        path.write_bytes(damaged(data, seed))
        batch = read(path)
        assert batch.items or batch.faults, seed
        assert all(path.name in fault for fault in batch.faults), seed
        for record in batch.items:
            sounding = decode_sounding(encode_sounding(record.sounding))
            if seed < inverted:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", RuntimeWarning)
                    assert invert_survey([station(sounding)], Settings())[0].status, seed


@pytest.mark.parametrize("name", samples.ALL)
def test_damaged_samples(tmp_path, name):
    check(tmp_path / name, samples.ALL[name].encode(), 400, 60)


@needs_field_data
@pytest.mark.parametrize("name", REAL)
def test_damaged_real_files(tmp_path, name):
    check(tmp_path / (FIELD / name).name, (FIELD / name).read_bytes(), 60, 8)


OTHERS = [
    (MODEL_FILES, "station,x,y,top_m,resistivity_ohmm\nA,1,2,0,100\nA,1,2,50,10\nB,3,4,0,7\n"),
    (
        MODEL_FILES,
        "/DUMMY\n/9999\n/ UTMX UTMY RHO_I_1 RHO_I_2 THK_1 DOI_STANDARD\n1 2 100 10 50 9999\n",
    ),
    (gravity_files(), samples.CG5_WITH_GPS),
    (gravity_files(), "station,date,time,reading_mgal\nA,2024-01-13,10:00,10\nB,,10:30,11.5\n"),
    (SP_FILES, "line,station,time,x,y,step_mv\n1,A,09:00,5,7,\n1,B,09:10,25,7,-12.5\n"),
    (catalogue_files(), "time,lat,lon,depth_km,mag\n2021-02-19 15:32:17,64.05,-21.3,4.5,1.2\n"),
    (DC_FILES, samples.RES2DINV),
    (DC_FILES, samples.RES2DINV_GENERAL),
    (DC_FILES, samples.BERT),
    (DC_FILES, samples.HEAD_ON),
    (REFRACTION_FILES, "shot_m,geophone_m,time_ms\n0,4,8\n0,8,15\n0,12,19\n0,16,22\n0,20,24\n"),
    (
        REFRACTION_FILES,
        "5\n#x y\n0 9\n4 9\n8 8\n12 8\n16 7\n4\n#s g t\n1 2 .008\n1 3 .015\n1 4 .019\n1 5 .022\n",
    ),
    (PICK_FILES, "event,station,phase,time,quality\n1,A,P,2021-02-19 15:32:17.25,0\n"),
]


@pytest.mark.parametrize(("kind", "content"), OTHERS, ids=range(len(OTHERS)))
def test_damaged_files_of_other_kinds(tmp_path, kind, content):
    for seed in range(300):
        (tmp_path / "m.txt").write_bytes(damaged(content.encode(), seed))
        batch = read_batch([tmp_path / "m.txt"], kind)
        assert batch.items or "m.txt" in batch.faults[0], seed


def phoenix(folder, _):
    for path in (FIELD / "mt/time-series/phoenix-synthetic").glob("*.[Tc][BSt][L4s]"):
        (folder / path.name).write_bytes(path.read_bytes()[:36_512])


SERIES = [
    lambda folder, fields: series.write_table(folder / "a.csv", fields),
    lambda folder, fields: series.write_lemi(folder / "L/a.TXT", fields, 50),
    lambda folder, fields: series.write_ats(folder / "K/meas_1", fields, 8.0),
    pytest.param(phoenix, marks=needs_field_data),
]


@pytest.mark.parametrize("write", SERIES, ids=["table", "lemi", "metronix", "phoenix"])
def test_damaged_series(tmp_path, write):
    write(tmp_path, series.fields(420))
    paths, processed = sorted(path for path in tmp_path.rglob("*") if path.is_file()), 0
    for seed in range(60):
        path, faults = paths[seed % len(paths)], []
        whole, at = path.read_bytes(), seed * 7 % 110
        in_the_header = whole[:at] + bytes([seed * 37 % 256]) + whole[at + 1 :]
        path.write_bytes(damaged(whole, seed) if seed % 5 else in_the_header)
        sources = [Source(one) for one in paths]
        sites, passed = sites_among(sources, SeriesDefaults(dipoles_m=(50,)), faults.append)
        assert sites or faults or passed, seed
        for site in sites:
            with suppress(InputError):
                processed += process(site.read()).sounding.size > 0
        path.write_bytes(whole)
    assert processed > 5
