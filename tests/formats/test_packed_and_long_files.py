"""Archives, the limits of size, and tables that are too long to hold as lists."""

import bz2
import gzip
import lzma
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats import text
from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.magnetics.registry import magnetic_files
from geothermal_explorer.algorithms.formats.overlays.observations import observation_files
from geothermal_explorer.algorithms.formats.overlays.well_tables import well_files
from geothermal_explorer.algorithms.formats.tables import finding
from support import samples
from support.data import DATA, only, read


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_a_zip_of_edis():
    record = only(read(DATA / "ordinary/packed/edis.zip"))
    assert (record.name, record.sounding.size) == ("S1", 5)


@pytest.mark.parametrize(("ending", "packer"), [("gz", gzip), ("xz", lzma), ("bz2", bz2)])
def test_a_packed_table_keeps_its_own_name(tmp_path, ending, packer):
    (path := tmp_path / f"V7.csv.{ending}").write_bytes(packer.compress(b"ab2,rho_a\n10,50\n"))
    record = only(read(path))
    assert (record.name, record.sounding.rho_a_ohmm.tolist()) == ("V7", [50])


def test_bzip2_at_its_quickest_is_unpacked_too(tmp_path):
    (path := tmp_path / "V7.csv.bz2").write_bytes(bz2.compress(b"ab2,rho_a\n10,50\n", 1))
    assert only(read(path)).sounding.rho_a_ohmm.tolist() == [50]


def test_archives_in_archives_name_a_fault_by_its_member(tmp_path):
    files = {"day 1/a.edi": samples.edi(), "b.edi": samples.edi(ZYXI=None), "__MACOSX/._a": "x"}
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as tar:
        tar.add(zipped(tmp_path / "inner.zip", files), "inner.zip")
    batch = read(tmp_path / "all.tar.gz")
    assert [record.path.name for record in batch.items] == ["a.edi"]
    (fault,) = batch.faults
    assert fault.startswith(f"{tmp_path}/all.tar.gz/all.tar/inner.zip/b.edi, line 24")


def test_a_member_stays_within_its_archive(tmp_path):
    (folder := tmp_path / "in").mkdir()
    batch = read(zipped(folder / "a.zip", {"../a.edi": samples.edi()}))
    assert only(batch).path == folder / "a.zip" / "a.edi"
    assert [path.name for path in tmp_path.rglob("*.*")] == ["a.zip"]


def test_an_archive_beside_its_own_files_is_read_once(tmp_path):
    zipped(tmp_path / "a.zip", {"a.edi": samples.edi(), "b.edi": samples.edi(name="B")})
    (tmp_path / "a.edi").write_text(samples.edi())
    batch = read(tmp_path)
    assert sorted(record.name for record in batch.items) == ["A1", "B"]
    assert "1 also lie unpacked" in batch.notes[0]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv.gz", gzip.compress(samples.VES.encode())[:-30], "cannot be unpacked"),
        ("a.zip", b"PK\x03\x04" + bytes(40), "cannot be unpacked"),
        ("a.7z", b"7z\xbc\xaf" + bytes(40), "Unpack it first"),
    ],
    ids=["gz", "zip", "7z"],
)
def test_an_archive_that_cannot_be_opened_says_so(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    (fault,) = read(tmp_path / name).faults
    assert name in fault and cause in fault


def test_the_limit_holds_once_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "LARGEST_FILE_MB", 1)
    (tmp_path / "a.xz").write_bytes(lzma.compress(b" " * 3_000_000))
    zipped(tmp_path / "b.zip", {f"{n}.csv": " " * 400_000 for n in range(5)})
    first, second = read(tmp_path).faults
    assert "a.xz: unpacked it is over the limit of 1 MB" in first
    assert "b.zip: unpacked it is 2 MB, and the limit is 1 MB" in second


def peak_mb(act):
    tracemalloc.start()
    try:
        return act(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_too_many_rows_are_refused_unread(tmp_path):
    (tmp_path / "springs.csv").write_text("name,x,y,t\n" + "A,1,2,3\n" * 600_000)
    batch, peak = peak_mb(lambda: read_batch([tmp_path], observation_files()))
    assert "it has 600,002 rows, and the limit for such a table is 500,000" in batch.faults[0]
    assert peak < 15


def test_another_subjects_table_is_judged_by_its_first_rows_whatever_its_size(tmp_path):
    (tmp_path / "collars.csv").write_text("well,x,y\nW,1,2\n")
    with (tmp_path / "b.csv").open("w") as file:
        file.write("x,y,bouguer_mgal\n" + "1,2,3\n" * 100_000)
        file.truncate(300_000_000)
    batch = read_batch([tmp_path], well_files())
    assert (only(batch).well, batch.taken_for) == ("W", {tmp_path / "b.csv": "gravity"})


@pytest.mark.parametrize(("between", "mark", "end"), [(",", ".", "\n"), (";", ",", "\r\n")])
def test_a_packed_table_gives_what_a_listed_one_does(tmp_path, monkeypatch, between, mark, end):
    rows = [
        f"L{n // 900}|2024-05-01 {n // 3600 + 8:02}:{n // 60 % 60:02}:{n % 60:02}|{n}.5|7100000|"
        f"{52_000 + n % 97}.25|n{n % 3}"
        for n in range(4000)
    ]
    heading = "line|time|x|y|total_field_nt|note"
    rows[2500] = rows[2500].replace("52075.25", "-9999")
    rows[3000] = rows[3000].replace("52090.25", "lost")
    rows[3500:3500] = [heading, "", "# a pause"]
    content = end.join(["A title", heading, *rows]).replace("|", between).replace(".", mark)
    (tmp_path / "m.csv").write_bytes(content.encode())
    listed = read_batch([tmp_path], magnetic_files())
    for module, name, value in (
        (finding, "_LISTED_ROWS", 1),
        (finding, "BLOCK_ROWS", 1100),
        (text, "_BLOCK_BYTES", 100_000),
    ):
        monkeypatch.setattr(module, name, value)
    packed = read_batch([tmp_path], magnetic_files())
    (found,) = packed.items
    assert np.flatnonzero(np.isnan(found.total_field_nt)).tolist() == [2500, 3000]
    assert found.positions[:, 0].tolist() == [n + 0.5 for n in range(4000)]
    assert found.lines == [line for part in listed.items for line in part.lines]
    assert found.others["note"].tolist() == [f"n{n % 3}" for n in range(4000)]
    np.testing.assert_array_equal(found.time_s, np.concatenate([s.time_s for s in listed.items]))
    assert packed.faults == listed.faults
    assert 'line 3003: "lost" under "total_field_nt" is not a number' in packed.faults[0]
