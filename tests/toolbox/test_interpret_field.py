"""Interpret field: from a folder of mixed files to a report, and again after an edit."""

import json
import math
import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException, QgsProject

from support.data import SURVEY
from support.pdf import pages_of
from support.processing import opened, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
VENT, SITES = (481_050, 7_099_000), ("18", "24", "25", "26")
FEW = {"SOURCE_CRS": "EPSG:32627", "DIMENSIONS": 1, "ELEVATIONS": "0", "LOAD": False}
# Its steps take these by their names, though its own dialog has none of them.
FEW.update(COUNT=1, CELL_SIZE=200, FIT_FIGURES=False)


@dataclass
class Field:
    raw: Path
    out: Path
    log: str

    def again(self):
        return run("interpret_field", FILES=[self.raw], **FEW, OUTPUT=self.out).log


def write_files(raw):
    (raw / "mt").mkdir(parents=True)
    for site in SITES:
        shutil.copy(SURVEY / f"edi/M{site}.edi", raw / "mt")
    heading, *gates = (SURVEY / "tem.csv").read_text().splitlines()
    (raw / "c.csv").write_text("\n".join([heading, *(g for g in gates if g[1:3] in SITES)]))
    x, y = VENT
    (raw / "a.csv").write_text(
        f"name,x,y,type,temperature_c\nF1,{x},{y},fumarole,99\nF2,{x + 90},{y - 80},fumarole,97"
    )
    (raw / "b.csv").write_text(
        "well,x,y,elevation,depth_m,temperature_c\n"
        + "".join(f"G1,{x + 900},{y},400,{d},{5 + 0.3 * d}\n" for d in range(20, 201, 20))
    )
    (raw / "lunch.csv").write_text("dish,price\nsoup,9\n")


@pytest.fixture(scope="module")
def field(qgis, tmp_path_factory):
    raw = tmp_path_factory.mktemp("Svæði með bili")
    write_files(raw)
    made = Field(raw, raw / "results", "")
    made.log = made.again()
    return made


def test_it_says_what_it_took_each_file_for_and_what_it_left(field):
    listed = (field.out / "files.txt").read_text()
    for words in ("Taken for soundings: c.csv, M18.edi", "springs: a.csv", "wells: b.csv"):
        assert words in field.log
    assert "nothing in them shows what they hold: lunch.csv" in field.log
    assert all(path.name in listed for path in field.raw.glob("mt/*"))


def test_the_project_has_every_layer_and_the_first_page_the_four_answers(field):
    project = QgsProject()
    assert project.read(str(field.out / "field.qgz"))
    assert all(layer.isValid() for layer in project.mapLayers().values())
    names = {layer.name() for layer in project.mapLayers().values()}
    assert {"Models", "Wells", "Upflow", "Reservoir", "Targets"} <= names
    for name in ("resistivity", "temperature", "temperature_low", "temperature_high"):
        assert (field.out / f"{name}.tif").is_file()
    (target,), middle = rows(field.out / "targets.gpkg"), rows(field.out / "reservoir.gpkg")[1]
    (upflow,) = rows(field.out / "upflow.gpkg")
    assert math.dist((upflow["x"], upflow["y"]), VENT) < 500
    assert math.dist((upflow["x"], upflow["y"]), (target["x"], target["y"])) <= 500
    first, *others = pages_of(field.out / "report.pdf")
    for words in (
        "How hot",
        "How large",
        f"about {float(format(middle['capacity_mwe'], '.2g')):,.0f} MWe",
        f"Where to drill Target 1 ranks first. It lies at {target['x']:.0f} E",
        f"{target['temperature_c']:.0f} °C ({target['temperature_low_c']:.0f} to",
        "What could be wrong",
    ):
        assert words in first
    assert "Chemistry" not in others[0].partition("Setting and data")[0]
    assert "Chemistry" in " ".join(others).partition("Gaps, and how to close them")[2]


def test_the_methods_are_prose_whose_sources_are_among_the_references(field):
    methods = " ".join(pages_of(field.out / "report.pdf")).rpartition(" Methods ")[2]
    prose, _, references = methods.partition("Appendix A")[0].partition("References")
    years = {*re.findall(r"\b(?:19|20)\d\d\b", prose)}
    assert len(years) > 5
    assert years == {*re.findall(r"\((\d{4})\)", references)}
    assert "Version" not in prose


def test_a_rerun_redoes_only_what_changed_and_keeps_the_geologists_work(field):
    unchanged = field.again()
    assert "Kept the earlier models of 4 sites, and inverted 0" in unchanged
    for step in ("Temperature model…", "Rank targets…", "Exporting the report"):
        assert step in field.log
        assert step not in unchanged

    layer, moved = opened(field.out / "upflow.gpkg"), (VENT[0] - 700, VENT[1] - 300)
    assert layer.dataProvider().changeGeometryValues(
        {1: QgsGeometry.fromPointXY(QgsPointXY(*moved))}
    )
    del layer
    with zipfile.ZipFile(field.out / "report.docx", "a") as saved:
        saved.comment = b""  # as a word processor leaves it
    words = (field.out / "report.docx").read_bytes()
    edited = field.again()
    assert "and inverted 0" in edited
    assert "Temperature model…" in edited
    assert "The edited upflow.gpkg is kept" in edited
    (upflow,), (target,) = (rows(field.out / f"{name}.gpkg") for name in ("upflow", "targets"))
    assert (upflow["x"], upflow["y"]) == moved
    assert math.dist((target["x"], target["y"]), moved) <= 500
    assert (field.out / "report_edited.docx").read_bytes() == words
    assert (
        json.loads((field.out / "last_run.json").read_text())["drafts"]["upflow.gpkg"] == "edited"
    )


def test_soundings_with_no_sign_of_heat_get_no_target(tmp_path):
    files = [SURVEY / f"edi/M0{number}.edi" for number in (1, 2, 3)]
    run("interpret_field", FILES=files, **FEW, OUTPUT=tmp_path)
    assert "There is no sign of a resource" in pages_of(tmp_path / "report.pdf")[0]
    assert rows(tmp_path / "targets.gpkg") == rows(tmp_path / "reservoir.gpkg") == []


def test_results_are_not_written_among_the_data_nor_made_of_nothing(tmp_path):
    (tmp_path / "lunch.csv").write_text("dish,price\nsoup,9\n")
    with pytest.raises(QgsProcessingException, match="is in the output folder"):
        run("interpret_field", FILES=[tmp_path], OUTPUT=tmp_path)
    with pytest.raises(QgsProcessingException, match=r"Nothing in FILES could be used.*lunch.csv"):
        run("interpret_field", FILES=[tmp_path], OUTPUT=tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["lunch.csv"]
