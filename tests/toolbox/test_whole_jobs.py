"""Interpret survey, from raw files to a project."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support import samples
from support.data import FIELD, SURVEY, column, needs_field_data
from support.processing import Raster, memory_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")


def test_one_station_gives_maps_and_a_broken_neighbour_is_on_the_page(tmp_path):
    (tmp_path / "<b>.edi").write_text(samples.edi(ZYXI=None))
    outcome = run(
        "interpret_survey",
        FILES=[SURVEY / "edi/M01.edi", tmp_path / "<b>.edi"],
        ELEVATIONS="0",
        OUTPUT=tmp_path / "out",
    )
    assert "no section" in outcome.log
    assert np.isfinite(Raster(tmp_path / "out/maps/resistivity.tif").bands).any()
    assert "&lt;b&gt;.edi, line 24" in (tmp_path / "out/figures.html").read_text()


def test_without_positions_it_says_what_to_give_and_leaves_nothing(tmp_path):
    (tmp_path / "v.csv").write_text(samples.VES, encoding="utf-8")
    with pytest.raises(QgsProcessingException, match="Give POSITIONS, or SOURCE_CRS"):
        run("interpret_survey", FILES=[tmp_path / "v.csv"], OUTPUT=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@needs_field_data
def test_the_real_spring_of_gabbs_valley_is_on_its_map_and_a_section(tmp_path):
    files = sorted((FIELD / "mt/gabbs-valley").iterdir())
    springs = FIELD / "overlays/us-hot-springs/hot_springs.geojson"
    line = memory_layer(
        "LineString", "EPSG:4326", [("LineString(-118.5 38.92, -117.95 38.92)", {"name": "A"})]
    )
    run(
        "interpret_survey",
        FILES=files,
        OBSERVATIONS=springs,
        LINES=line,
        ELEVATIONS="500",
        OUTPUT=tmp_path,
    )
    (spring,) = [
        row
        for row in rows(f"{tmp_path}/sections/A.gpkg|layername=points")
        if row["kind"] == "Spring"
    ]
    assert spring["name"] == "WEDELL HOT SPRINGS 62 °C"
    assert len(rows(tmp_path / "observations.gpkg")) == 4
    assert "Of 1,661 points, 1,657 left out" in (tmp_path / "figures.html").read_text()


@needs_field_data
def test_gabbs_valley_needs_nothing_but_its_folder(tmp_path):
    run("interpret_survey", FILES=[FIELD / "mt/gabbs-valley"], OUTPUT=tmp_path)
    misfits = column(rows(tmp_path / "models.gpkg"), "rms")
    assert misfits.size == 59
    assert np.median(misfits) <= 1.7
    assert len(list(tmp_path.glob("sections/*.png"))) == 5
    caps = rows(tmp_path / "cap_and_core.gpkg")
    assert [row["name"] for row in caps if row["trust"] == 0] == ["gv149"]
    assert sum(bool(row["has_core"]) for row in caps) <= 3  # it is a sedimentary basin


@needs_field_data
@pytest.mark.parametrize(
    ("files", "positions", "sites", "by_depth"),
    [
        ("mt/paralana-profile", None, 15, False),
        ("tem/chiapas-temfast", "tem/chiapas-temfast/01_raw/MET_TEM_coordinates.txt", 25, True),
        ("tem/xochimilco-terratem-usf", "tem/xochimilco-terratem-usf/TEM2017.txt", 11, True),
    ],
)
def test_real_lines_go_from_raw_files_to_sections(tmp_path, files, positions, sites, by_depth):
    outcome = run(
        "interpret_survey",
        FILES=[FIELD / files],
        POSITIONS=positions and FIELD / positions,
        ELEVATIONS="-20",
        OUTPUT=tmp_path,
    )
    assert sum(row["geometry"] is not None for row in rows(tmp_path / "models.gpkg")) == sites
    assert ("by depth below ground" in outcome.log) == by_depth
    section = Raster(min(tmp_path.glob("sections/*.tif")))
    assert np.isfinite(section.bands[0]).any(axis=0).mean() > 0.8
