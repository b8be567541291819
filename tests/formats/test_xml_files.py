"""XML is parsed, whatever way it is written."""

import pytest

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.earthquakes.catalogues import catalogue_files
from support.data import DATA, only, read, read_text

XML = DATA / "ordinary" / "xml"
EMTF = (XML / "emtf_cdata.xml").read_text()
QUAKEML = (XML / "quakeml_cdata.xml").read_text()


def is_a1(record):
    assert (record.name, record.place.x, record.place.y) == ("A1", -21, 64)
    assert record.sounding.period_s.tolist() == [1, 10, 100]
    assert record.sounding.rotation_deg.tolist() == [0, 0, 0]
    assert record.sounding.impedance[:, 0, 1].tolist() == [10 + 10j, 3 + 3j, 1 + 1j]
    return True


def catalogue(folder, text):
    (folder / "q.xml").write_text(text, encoding="utf-8")
    return read_batch([folder / "q.xml"], catalogue_files())


@pytest.mark.parametrize("name", ["remote_first", "comment", "cdata", "prefix"])
def test_emtf(name):
    assert is_a1(only(read(XML / f"emtf_{name}.xml")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", ""),
        ('"', "'"),
        ("<EM_TF>", '<!DOCTYPE EM_TF SYSTEM "emtf.dtd"><?style a="<Site>"?><EM_TF>'),
        ("<EM_TF>", f"<!-- {'A long licence. ' * 500} --><EM_TF>"),
        ("<EM_TF>", '<EM_TF xmlns:x="urn:x"><x:Site><x:Id>B</x:Id></x:Site>'),
        ("<EM_TF>", '<EM_TF><Site xmlns="urn:x"><Id>B</Id></Site>'),
        ("<EM_TF>", "<EM_TF><Notes>R & D, 1 < 2,<br>by <a@example.org></Notes>"),
        ("<EM_TF>", "<EM_TF><Notes><![CDATA[<Site><Id>B</Id></Site>]]></Notes>"),
        ("<Latitude>64.0", "<Latitude>6<!-- checked -->&#52;.0"),
        ("<Period value", '<Period xmlns:x="urn:x" x:value="7" note="a > b" value'),
    ],
)
def test_emtf_written_in_other_ways(tmp_path, old, new):
    assert is_a1(only(read_text(tmp_path, EMTF.replace(old, new), "a.xml")))


def test_the_layout_gives_the_rotation_where_the_site_does_not(tmp_path):
    text = (XML / "emtf_remote_first.xml").read_text().replace(">orthogonal<", ">sitelayout<")
    assert set(only(read_text(tmp_path, text, "a.xml")).sounding.rotation_deg) == {13}


@pytest.mark.parametrize("entity", ['"lol"', 'SYSTEM "secret.txt"'])
def test_entities_are_refused(tmp_path, entity):
    text = EMTF.replace("<EM_TF>", f"<!DOCTYPE a [\n<!ENTITY b {entity}>]><EM_TF>")
    (fault,) = read_text(tmp_path, text.replace("<![CDATA[A1]]>", "&b;"), "a.xml").faults
    assert "a.xml, line 3: it defines entities" in fault


def test_an_element_that_is_never_closed_does_not_swallow_the_next(tmp_path):
    (fault,) = read_text(tmp_path, EMTF.replace("</Period>", "", 1), "a.xml").faults
    assert "line 5: <Period> is never closed" in fault


@pytest.mark.parametrize(
    ("name", "count"), [("comment", 1), ("cdata", 2), ("foreign_namespace", 1)]
)
def test_quakeml(name, count):
    found = only(read_batch([XML / f"quakeml_{name}.xml"], catalogue_files()))
    assert found.names == ["1", "2"][:count]
    assert (found.depth_m.tolist(), found.magnitude.tolist()) == ([3000] * count, [1] * count)


def test_a_catalogue_that_is_cut_short_keeps_its_whole_events(tmp_path):
    batch = catalogue(tmp_path, QUAKEML[: QUAKEML.rindex("<depth>")])
    assert batch.items[0].names == ["1"]
    assert "line 4: <origin> is never closed" in batch.faults[0]


def test_the_type_of_a_magnitude_or_a_description_is_not_the_events(tmp_path):
    text = QUAKEML.replace("<origin ", "<description><type>explosion</type></description><origin ")
    assert only(catalogue(tmp_path, text)).names == ["1", "2"]


def test_the_preferred_origin_is_taken(tmp_path):
    first = '<origin publicID="smi:x/o0"><depth><value>9</value></depth></origin>'
    wanted = "<preferredOriginID>smi:x/o1</preferredOriginID>"
    text = QUAKEML.replace(
        '<origin publicID="smi:x/o1">', f'{first}{wanted}<origin publicID="smi:x/o1">'
    )
    assert only(catalogue(tmp_path, text)).depth_m.tolist() == [3000, 3000]
