"""The report, read back from its PDF and from its layout."""

import re
import shutil
import zipfile
from itertools import combinations, groupby
from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.core import (
    QgsFeatureRequest,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from support.data import SURVEY
from support.pdf import bookmarks_of, page_sizes, pages_of, title_of
from support.processing import Log, memory_layer, model_layer, point_layer, raster_file, rows, run
from support.trials import digests

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, UTM = 500_000, 7_100_000, "EPSG:32627"
ODD = "[% 1+1 %] $CURRENT_DATE <b>Þeistareykir</b> $x$"


@pytest.fixture(autouse=True)
def _empty_project():
    yield
    QgsProject.instance().clear()


def items(layout, kind, page=None):
    own = (item for item in layout.items() if isinstance(item, kind))
    return [item for item in own if page in (None, item.page())]


def between(pages, start="Contents Page", end="The area measures"):
    return " ".join(pages).partition(start)[2].partition(end)[0]


def maps_of(layout):
    """The other map items hold the words of figures."""
    return [item for item in items(layout, QgsLayoutItemMap) if item.id().startswith("map")]


@pytest.fixture(scope="module")
def field(qgis, tmp_path_factory):
    """A cap under the middle of nine sites, a dipping fault, a spring, and a report on them."""
    folder = tmp_path_factory.mktemp("Skýrsla með bili")
    sites = [
        (X + east, Y + north, 200, [300, 3 if east == 0 else 60, 100], [250, 400], 3000)
        for east in (-1500, 0, 1500)
        for north in (-1500, 0, 1500)
    ]
    fault = f"LineString({X - 300} {Y - 2000}, {X - 300} {Y + 2000})"
    layers = {
        "INPUT": model_layer(sites),
        "STRUCTURES": memory_layer(
            "LineString", UTM, [(fault, {"name": "F1", "kind": "fault", "dip": "75 E"})]
        ),
        "OBSERVATIONS": point_layer(
            [(X, Y + 300)], name="[% 2+2 %]", kind="spring", temperature=88.0
        ),
    }
    ranked = run(
        "rank_targets",
        **layers,
        COUNT=2,
        CAP_THRESHOLD=7,
        OUTPUT=folder / "targets.gpkg",
        FAVOURABILITY=folder / "good.tif",
    )
    planned = run(
        "plan_well", TARGETS=ranked.output, PAD=f"{X + 600},{Y} [{UTM}]", INPUT=layers["INPUT"]
    )
    east, north = np.mgrid[-20:20, -20:20]
    gravity = raster_file(
        folder / "Bouguer.tif", np.hypot(east, north), (X - 2000, 100, 0, Y + 2000, 0, -100)
    )
    line = memory_layer(
        "LineString", UTM, [(f"LineString({X - 1500} {Y}, {X + 1500} {Y})", {"name": "A & B"})]
    )
    outcome = run(
        "target_report",
        **layers,
        TARGETS=ranked.output,
        FAVOURABILITY=folder / "good.tif",
        PLANNED=[planned.output],
        RASTERS=[gravity],
        LINES=line,
        ELEVATIONS="-200, 900",
        TITLE=ODD,
        NOTE="Synthetic data",
        LOAD=False,
        OUTPUT=folder / "report.pdf",
    )
    return folder, ranked.rows, pages_of(outcome.output)


def test_the_chapters_follow_the_outline_and_what_is_lacking_is_a_named_gap(field):
    _, _, pages = field
    for number, page in enumerate(pages, start=1):
        assert all(words in page for words in (ODD, "Synthetic data", f"{number} / {len(pages)}"))
    contents = re.findall(r"(\d [A-Z][a-z ]+|Appendix \w: [A-Za-z ]+) (\d+)", between(pages))
    assert [title for title, _ in contents] == [
        "1 Summary",
        "2 Setting and data",
        "3 Geology",
        "4 Springs and fumaroles",
        "5 Geophysics",
        "6 Wells",
        "7 Risks and next steps",
        "8 Methods",
        "Appendix A: Notes on the data",
        "Appendix B: Parameters",
    ]
    for title, page in contents:
        assert title in pages[int(page) - 1]
    marks = dict(bookmarks_of(field[0] / "report.pdf"))
    assert {title: int(page) for title, page in contents}.items() <= marks.items()
    assert title_of(field[0] / "report.pdf") == ODD
    gaps = between(pages, "Gaps, and how to close them", "8 Methods")
    assert "Chemistry Sample the water and gas" in gaps
    assert "no chapter on: chemistry, temperature, conceptual model and capacity" in gaps


def test_every_figure_and_table_is_numbered_in_order_and_referred_to(field):
    text = " ".join(field[2])
    for kind in ("Figure", "Table"):
        captioned = re.findall(rf"(?<!See )(?<!and ){kind} (\w)\.(\d+)\. [A-Z]", text)
        assert len(captioned) > 8
        referred = set()
        for chapter, first, last in re.findall(
            rf"(?:\(|See |and ){kind}s? (\w)\.(\d+)(?: (?:and|to) \w\.(\d+))?", text
        ):
            referred |= {(chapter, str(n)) for n in range(int(first), int(last or first) + 1)}
        assert {*captioned} == referred
        for chapter, own in groupby(captioned, lambda pair: pair[0]):
            numbers = [int(number) for _, number in own]
            assert numbers == [*range(1, len(numbers) + 1)], chapter


def test_numbers_come_from_the_layers_and_all_text_is_real_and_literal(field):
    _, targets, pages = field
    for target in targets:
        assert (
            f"{target['x']:.0f} {target['y']:.0f} {target['depth_m']:,.0f} "
            f"{target['favourability']:.2f}" in pages[0]
        )
    assert "[% 2+2 %] 88 °C" in between(pages, "Results are surest", "3 Geology")
    section = between(pages, "The sections follow", "Section A & B")
    assert all(words in section for words in ("Elevation (m a.s.l.)", "The cap is below 7 Ωm"))
    first, second = between(pages, "6.2 Target 1", "6.3"), between(pages, "6.3 Target 2", "7 Risks")
    assert "The planned well starts at 500600 E" in first
    assert "Kick-off" in between(pages, "6.2 Target 1", "6.3 Target 2")
    depth = (targets[1]["x"] - X + 300) * np.tan(np.radians(75))
    assert f"{depth:,.0f} Cuts fault F1" in second
    assert "250 250 Top of the cap" in second
    assert "Cap is below (Ωm): 7" in " ".join(pages).rpartition("Appendix B")[2]


def test_the_editable_report_has_the_same_headings_captions_and_pictures(field):
    with zipfile.ZipFile(field[0] / "report.docx") as archive:
        parts = {n: archive.read(n) for n in archive.namelist()}
    for name in [name for name in parts if name.endswith((".xml", ".rels"))]:
        ElementTree.fromstring(parts[name])
    styled = [
        (one.find("{*}pPr/{*}pStyle").attrib.popitem()[1], "".join(one.itertext()))
        for one in ElementTree.fromstring(parts["word/document.xml"]).iterfind(".//{*}p[{*}pPr]")
        if one.find("{*}pPr/{*}pStyle") is not None
    ]
    headings = [text for style, text in styled if style.startswith("Heading")]
    headings.remove("Contents")
    assert headings == [title for title, _ in bookmarks_of(field[0] / "report.pdf")]
    figures = [text for style, text in styled if style == "Caption" and text.startswith("Figure")]
    assert len(figures) == sum(name.startswith("word/media/") for name in parts) > 10
    assert all(caption[:30] in " ".join(field[2]) for caption in figures)
    assert ODD in [text for _, text in styled]


def test_the_layout_opens_from_a_moved_folder_with_whole_maps_and_nothing_overlapping(
    field, tmp_path
):
    shutil.copytree(field[0], tmp_path / "moved")
    project = QgsProject.instance()
    assert project.read(str(tmp_path / "moved/report_layers/report.qgz"))
    for layer in project.mapLayers().values():
        assert layer.isValid()
        assert "moved" in layer.source()
    (layout,) = project.layoutManager().printLayouts()
    assert len(maps_of(layout)) == 11
    for one in maps_of(layout):
        assert one.grid().annotationEnabled()
        assert (one.crs().authid(), one.extent().contains(X, Y)) == (UTM, True)
        for kind in (QgsLayoutItemLegend, QgsLayoutItemScaleBar, QgsLayoutItemPicture):
            assert any(item.linkedMap() == one for item in items(layout, kind, one.page()))
    for number, page in enumerate(layout.pageCollection().pages()):
        blocks = items(layout, (QgsLayoutItemLabel, QgsLayoutFrame, QgsLayoutItemMap), number)
        boxes = [item.mapRectToScene(item.rect()) for item in blocks]
        assert boxes
        assert all(page.sceneBoundingRect().contains(box) for box in boxes)
        assert not any(a.adjusted(0, 0.1, 0, -0.1).intersects(b) for a, b in combinations(boxes, 2))


def springs_alone(folder):
    springs = point_layer([(X, Y)], name="Laug", kind="spring", temperature=60.0)
    targets = run("rank_targets", PRESET=1, OBSERVATIONS=springs, COUNT=1).output
    return {"TARGETS": targets, "OBSERVATIONS": springs, "OUTPUT": folder / "report.pdf"}


def test_thin_evidence_is_admitted_first_on_letter_paper(tmp_path):
    pdf = run("target_report", **springs_alone(tmp_path), PAPER=1).output
    pages = pages_of(pdf)
    order = (
        "There is no evidence for or against permeability",
        "The evidence is thin",
        "Target 1 ranks first",
    )
    assert pages[0].index(order[0]) < pages[0].index(order[1]) < pages[0].index(order[2])
    assert {*page_sizes(pdf)} == {(612, 792)}
    assert "Alteration" not in " ".join(pages)


def test_a_second_run_keeps_the_first_layout_and_a_stopped_one_changes_nothing(tmp_path):
    given, project = springs_alone(tmp_path), QgsProject.instance()
    for _ in range(2):
        run("target_report", **given)
    first, second = project.layoutManager().printLayouts()
    assert (first.name(), second.name()) == ("Drilling targets", "Drilling targets (2)")
    assert {"report_layers_2" in one.source() for one in maps_of(second)[0].layers()} == {True}
    before = digests(tmp_path)

    class Impatient(Log):
        def pushInfo(self, text):
            self.cancel_at = 20 if text.startswith("Exporting") else None

    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("target_report", Impatient(), **given)
    assert digests(tmp_path) == before
    (editable := tmp_path / "report.docx").unlink()
    editable.mkdir()
    before = digests(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"report\.docx"):
        run("target_report", **given)
    assert digests(tmp_path) == before
    assert len(project.layoutManager().printLayouts()) == 2


def test_files_and_stations_that_were_left_out_are_named_over_as_many_pages_as_it_takes(tmp_path):
    for number in range(70):
        (tmp_path / f"bad{number}.edi").write_text(">HEAD\n")
    good = [SURVEY / f"edi/M{number}.edi" for number in (24, 25, 26)]
    stations = run("import_soundings", FILES=[tmp_path, *good]).output
    stations.setSubsetString("name != 'M26'")
    models = run("invert_soundings", INPUT=stations).output
    stations.setSubsetString("")
    pdf = run(
        "target_report", INPUT=models, STATIONS=stations, ELEVATIONS="0", OUTPUT=tmp_path / "r.pdf"
    ).output
    text = " ".join(pages_of(pdf))
    assert all(f"bad{number}.edi" in text.replace(" ", "") for number in range(70))
    for words in (
        "does not say where to drill",
        "MT station M26 is in no site",
        "Static shift is not corrected at 2 of 2",
    ):
        assert words in text
    assert f"median of {np.median([row['doi_m'] for row in rows(models)]) / 1000:.1f} km" in text


def test_a_raster_keeps_the_name_and_style_that_it_has_in_the_project(field, tmp_path):
    layer = QgsRasterLayer(str(field[0] / "good.tif"), "My map")
    shader = layer.renderer().shader().rasterShaderFunction()
    classes = shader.colorRampItemList()
    classes[-1].label = "Splendid"
    shader.setColorRampItemList(classes)
    QgsProject.instance().addMapLayer(layer)
    pages = pages_of(run("target_report", RASTERS=[layer], OUTPUT=tmp_path / "r.pdf").output)
    assert any("My map" in page and "Splendid" in page for page in pages)


def test_a_moved_or_filtered_target_is_admitted_and_another_raster_is_refused(field, tmp_path):
    targets = QgsVectorLayer(str(field[0] / "targets.gpkg")).materialize(QgsFeatureRequest(2))
    given = {"TARGETS": targets, "OUTPUT": tmp_path / "r.pdf"}
    with pytest.raises(QgsProcessingException, match="the raster that was made with these"):
        run("target_report", **given, FAVOURABILITY=field[0] / "good_confidence.tif")
    (feature,) = targets.getFeatures()
    moved = feature.geometry()
    moved.translate(300, 400)
    targets.dataProvider().changeGeometryValues({feature.id(): moved})
    first = pages_of(run("target_report", **given, TITLE="Long " * 20).output)[0]
    for words in (
        "It was moved 500 m",
        "it leaves out rank 1",
        "first of those shown",
        "Long " * 20,
    ):
        assert words in first


def test_what_cannot_make_a_report_is_refused(tmp_path):
    with pytest.raises(QgsProcessingException, match="nothing to report on"):
        run("target_report", OUTPUT=tmp_path / "r.pdf")
    with pytest.raises(QgsProcessingException, match="no rank field"):
        run("target_report", TARGETS=point_layer([(X, Y)], name="A"), OUTPUT=tmp_path / "r.pdf")
    assert not list(tmp_path.iterdir())
