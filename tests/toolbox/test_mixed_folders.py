"""In a folder of mixed tables, each importer takes its own and invents nothing."""

import zipfile

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import samples
from support.data import FIELD, needs_field_data
from support.ordinary import written
from support.processing import run

pytestmark = pytest.mark.usefixtures("qgis")
UTM = {"SOURCE_CRS": "EPSG:32627"}
SCATTER = (
    np.random.default_rng(0).uniform([480_000, 7_100_000], [485_000, 7_105_000], (80, 2)).round()
)
LATTICE = np.mgrid[480_000:483_000:100, 7_100_000:7_103_000:100].reshape(2, -1).T


def table(heading, row, points):
    return "\n".join(
        [heading, *(row.format(n=n, x=x, y=y, m=n % 60) for n, (x, y) in enumerate(points))]
    )


# No file's name gives its subject away.
FILES = {
    "a.csv": table("well,x,y,elevation,depth", "W{n},{x},{y},100,900", SCATTER[:3]),
    "b.csv": "well,depth,temp\nW0,0,5\nW0,800,200\n",
    "c.csv": table(
        "id,time,x,y,depth_km,mag", "e{n},2024-01-02 03:{m:02},{x},{y},3,1.{n}", SCATTER
    ),
    "d.csv": table("x,y,bouguer", "{x},{y},12.{n}", LATTICE),
    "e.csv": table("name,x,y,temperature", "Laug {n},{x},{y},60", SCATTER[:5]),
    "f.csv": "id,x,y\nF,480000,7100000\nF,481000,7101000\nG,482000,7100000\nG,483000,7101000\n",
    "g.csv": table(
        "station,x,y,date,time,reading", "G{n},{x},{y},2024-05-01,09:{m:02},3000.{n}", SCATTER[:6]
    ),
    "h.csv": table("line,x,y,reading", "1,{x},{y},5200{n}", LATTICE[:7]),
    "i.csv": table("station,x,y,voltage (mV)", "P{n},{x},{y},-{n}", SCATTER[:8]),
    "j.csv": samples.VES,
    "k.csv": table("station,x,y,elevation", "G{n},{x},{y},100", SCATTER[:6]),
    "l.xyz": table("", "{x} {y} 7", LATTICE),
    "m.csv": table("x,y,z", "{x},{y},{n}", SCATTER),
    "n.csv": "station,x,y,top_m,resistivity_ohmm\nM,480000,7100000,0,100\nM,480000,7100000,50,10\n",
    "o.dat": samples.RES2DINV,
    "p.edi": samples.edi(),
}
COUNTS = {
    "import_wells": 3, "earthquake_statistics": 80, "import_observations": 5,
    "import_structures": 2, "import_gravity": 6, "import_magnetics": 7,
    "reduce_self_potential": 8 + 1, "import_soundings": 3, "import_models": 1,
    "import_dc_profiles": 1,
}  # fmt: skip


@pytest.mark.parametrize("algorithm", COUNTS)
def test_each_takes_its_own(tmp_path, algorithm):
    paths = written(tmp_path / "in", FILES)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.name)
    for files in ([tmp_path / "in"], paths, [tmp_path / "all.zip"]):
        outcome = run(algorithm, FILES=files, **UTM)
        assert len(outcome.rows) == COUNTS[algorithm]
        assert "Passed over" in outcome.log and "left out" not in outcome.log


def test_the_sheets_of_a_workbook_and_the_layers_of_a_package_are_judged_each(tmp_path):
    options = [
        "X_POSSIBLE_NAMES=x",
        "Y_POSSIBLE_NAMES=y",
        "KEEP_GEOM_COLUMNS=NO",
        "AUTODETECT_TYPE=YES",
    ]
    for path in written(tmp_path, {name: FILES[name] for name in ("a.csv", "c.csv", "e.csv")}):
        mode = "update" if path.stem != "a" else None
        gdal.VectorTranslate(str(tmp_path / "all.xlsx"), str(path), format="XLSX", accessMode=mode)
        points = gdal.OpenEx(str(path), open_options=options)
        gdal.VectorTranslate(
            str(tmp_path / "all.gpkg"),
            points,
            format="GPKG",
            accessMode=mode,
            dstSRS="EPSG:32627",
            reproject=False,
        )
    for name in ("all.xlsx", "all.gpkg"):
        for algorithm in ("import_wells", "earthquake_statistics", "import_observations"):
            assert len(run(algorithm, FILES=[tmp_path / name], **UTM).rows) == COUNTS[algorithm]


def test_with_none_of_its_own_it_invents_nothing(tmp_path):
    written(tmp_path, {name: FILES[name] for name in ("c.csv", "d.csv", "k.csv", "l.xyz", "m.csv")})
    for algorithm in (
        "import_wells",
        "import_observations",
        "import_structures",
        "import_magnetics",
    ):
        with pytest.raises(QgsProcessingException, match="could be read"):
            run(algorithm, FILES=[tmp_path], **UTM)
    with pytest.raises(
        QgsProcessingException, match=r"c\.csv: it looks like earthquakes, not wells"
    ):
        run("import_wells", FILES=[tmp_path / "c.csv"], **UTM)


def test_a_table_that_is_given_alone_may_be_any_points(tmp_path):
    (path,) = written(tmp_path, {"c.csv": FILES["c.csv"]})
    outcome = run("import_observations", FILES=[path], **UTM)
    assert [row["kind"] for row in outcome.rows] == ["earthquake"] * 80
    assert "it looks like earthquakes, and is read as it was given" in outcome.log


def test_a_plain_list_of_places_goes_by_its_names_or_else_is_left_with_a_warning(tmp_path):
    places = {"p.csv": "name,x,y\nW0,480000,7100000\n", "q.csv": "name,x,y\nFarm,481000,7100000\n"}
    written(tmp_path, {**places, "b.csv": FILES["b.csv"], "c.csv": FILES["c.csv"]})
    outcome = run("import_wells", FILES=[tmp_path], **UTM)
    assert [(row["name"], row["x"], row["max_temperature_c"]) for row in outcome.rows] == [
        ("W0", 480_000, 200)
    ]
    assert "q.csv: nothing in it says that it holds wells" in outcome.log
    assert run("import_wells", FILES=[tmp_path / "q.csv"], **UTM).rows[0]["name"] == "Farm"


@needs_field_data
@pytest.mark.parametrize(
    ("algorithm", "folder", "count"),
    [
        ("import_wells", "fields/forge", 76),
        ("earthquake_statistics", "fields/forge", 424),
        ("import_wells", "wells/japan", 139),
        ("import_observations", "wells/japan", 256),
    ],
)
def test_real_folders(algorithm, folder, count):
    assert len(run(algorithm, FILES=[FIELD / folder], SOURCE_CRS="EPSG:32612").rows) == count
