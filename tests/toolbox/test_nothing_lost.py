"""Every algorithm, with what goes wrong in real work: a right result or a clear error, no loss."""

import hashlib
import json
import re
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsRasterLayer

from support import mishaps
from support.data import DATA
from support.examples import examples
from support.mishaps import DEGREES, FEET, copy, middle, raster_copy
from support.processing import Log, Raster, opened, rows, run

EXAMPLES = examples(Path())
NAMES = [name for name in EXAMPLES if name != "demo_project"]
GRIDDERS = (
    "resistivity_maps", "cap_and_core", "magnetic_anomaly_map", "grid_points", "reduce_gravity",
    "reduce_self_potential", "rank_targets",
)  # fmt: skip
# What these find depends on the cells of a grid, or on the earth's field.
SEARCHES = ("fit_dykes", "source_depths", "curie_depth", "rank_targets")
ENDINGS = {"sink": ".gpkg", "rasterDestination": ".tif", "folderDestination": ""}
# Each makes a layer from a layer.
LAYERS = {
    "no feature": lambda source: copy(source, lambda features: []),
    "one feature": lambda source: copy(source, lambda features: features[:1]),
    "one spot": lambda source: copy(source, mishaps.lined_up(0)),
    "a line": lambda source: copy(source, mishaps.lined_up(2000)),
    "some NULLs": lambda source: copy(source, mishaps.with_nulls(3)),
    "all NULLs": lambda source: copy(source, mishaps.with_nulls(1)),
    "some unplaced": lambda source: copy(source, mishaps.without_geometry(3)),
    "all unplaced": lambda source: copy(source, mishaps.without_geometry(1)),
    "roads": mishaps.roads,
    "farms": mishaps.farms,
}
RASTERS = {
    "one cell": lambda source, to: raster_copy(source, to, window=middle(source, 1, 1)),
    "one row": lambda source, to: raster_copy(source, to, window=middle(source, None, 1)),
    "blank": lambda source, to: raster_copy(source, to, fill=np.nan),
    "flat": lambda source, to: raster_copy(source, to, fill=7),
}
DRAWN = ("one feature", "one spot", "a line", "all unplaced", "one row", "flat")
NOTHING = ("no feature", "blank", "no row")


def digests(folder):
    """QGIS may reopen a GeoPackage for writing, so its content counts and not its bytes."""
    found = {}
    for path in folder.rglob("*"):
        if path.suffix == ".gpkg" and path.is_file():
            with closing(sqlite3.connect(path)) as database:
                names = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
                content = [database.execute(f'SELECT * FROM "{n}"').fetchall() for (n,) in names]
            found[path] = hashlib.sha256(repr(content).encode()).digest()
        elif path.is_file() and not path.name.endswith(("-wal", "-shm", ".aux.xml")):
            found[path] = hashlib.sha256(path.read_bytes()).digest()
    return found


@pytest.fixture(scope="module")
def runs(qgis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs") / "Þeistareykir á ári 2026"
    folder.mkdir()
    listed = examples(folder)
    for name, values in listed.items():
        others = str([v for other, v in listed.items() if other != name])
        if values["OUTPUT"] != "TEMPORARY_OUTPUT" and values["OUTPUT"] in others:
            run(name, **values)
    before = digests(folder)
    yield listed
    assert digests(folder) == before


class Trial:
    """An algorithm that has run once, with every one of its outputs in a file."""

    def __init__(self, name, values, folder):
        self.name, self.scratch, self.folder = name, folder, folder / "Niðurstöður úr ferð"
        self.folder.mkdir()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"geothermal:{name}")
        self.kinds = {d.name(): d.type() for d in algorithm.parameterDefinitions()}
        self.targets = {
            d.name(): str(self.folder / f"{d.name()} þ")
            + ENDINGS.get(d.type(), f".{d.defaultFileExtension()}")
            for d in algorithm.destinationParameterDefinitions()
        }
        # Figures take most of the time.
        self.bare = dict.fromkeys(self.targets.keys() - {"OUTPUT"})
        self.values = {**values, **self.targets}
        self.result = self.succeed()
        sinks = (name for name in self.targets if self.kinds[name] == "sink")
        self.fields = {name: opened(self.targets[name]).fields().names() for name in sinks}
        self.layer = copy(self.targets["OUTPUT"]) if self.kinds["OUTPUT"] == "sink" else None

    def inputs(self, kind):
        return {name: value for name, value in self.values.items() if self.kinds.get(name) == kind}

    def attempt(self, feedback=None, **changes):
        """The outcome, or the error's message."""
        before = digests(self.folder)
        try:
            return run(self.name, feedback, **{**self.values, **changes})
        except QgsProcessingException as error:
            said = str(error)
        assert "Traceback" not in said, said
        assert len(said.split()) >= 5, said
        assert digests(self.folder) == before, f"{said} But earlier outputs changed."
        return said

    def read(self):
        """The numbers of the main output, by column. A folder or a document has none."""
        target, kind = self.targets["OUTPUT"], self.kinds["OUTPUT"]
        if kind == "rasterDestination":
            return {"cells": np.nanpercentile(Raster(target).bands, [10, 50, 90])}
        found = rows(target) if kind == "sink" else []
        return {
            name: np.array([row[name] for row in found], dtype=float)
            for name in (found[0] if found else ())
            if all(isinstance(row[name], (int, float, type(None))) for row in found)
        }

    def succeed(self, **changes):
        outcome = self.attempt(**changes)
        assert not isinstance(outcome, str), outcome
        return self.read()


@pytest.fixture(scope="module")
def trials(runs, tmp_path_factory):
    @cache
    def trial(name):
        return Trial(name, runs[name], tmp_path_factory.mktemp("trial"))

    return trial


def taking(*parameters):
    """The algorithms whose examples have any of these."""
    names = [n for n in NAMES if {*parameters} & EXAMPLES[n].keys()]
    return pytest.mark.parametrize("name", names)


@taking("INPUT", "FILES", "TARGETS")
def test_odd_inputs_give_a_result_or_a_clear_error(trials, name):
    trial = trials(name)
    changes = [
        *(
            (case, parameter, make(source))
            for parameter, source in trial.inputs("source").items()
            for case, make in LAYERS.items()
        ),
        *(
            (case, parameter, make(source, trial.scratch / case))
            for parameter, source in trial.inputs("raster").items()
            for case, make in RASTERS.items()
        ),
        *(
            (case, parameter, mishaps.cut_files(paths, trial.scratch / case, count))
            for parameter, paths in trial.inputs("multilayer").items()
            for case, count in (("no row", 0), ("one row", 1))
        ),
    ]
    assert changes
    for case, parameter, value in changes:
        outcome = trial.attempt(**{parameter: value}, **({} if case in DRAWN else trial.bare))
        if case in NOTHING:
            assert isinstance(outcome, str), f"{case} in {parameter} gave a result"


@taking("INPUT", "TARGETS")
def test_degrees_and_feet_give_the_same_result(trials, name):
    trial = trials(name)
    for crs in (DEGREES, FEET):
        layers = {n: mishaps.reprojected(s, crs) for n, s in trial.inputs("source").items()}
        rasters = {
            n: raster_copy(s, trial.scratch / "warped", crs, warp=True)
            for n, s in trial.inputs("raster").items()
        }
        result = trial.succeed(**layers, **rasters, **trial.bare)
        assert result.keys() == trial.result.keys()
        for column, values in trial.result.items():
            if not rasters:
                np.testing.assert_allclose(result[column], values, 2e-3, 1e-2, err_msg=column)
            elif column in ("cells", "depth_m", "terrain_mgal"):  # warping resamples them
                assert np.nanmedian(result[column]) == pytest.approx(
                    np.nanmedian(values), abs=0.2 * np.nanstd(values)
                )


@taking("INPUT", "TARGETS", "SOURCE_CRS")
def test_a_survey_across_the_equator_and_the_edge_of_a_zone_keeps_its_shape(trials, name):
    trial = trials(name)
    sources, rasters = trial.inputs("source"), trial.inputs("raster")
    layers = [*map(opened, sources.values()), *map(QgsRasterLayer, rasters.values())]
    mapped = [one for one in (*layers, trial.layer) if mishaps.is_mapped(one)]
    there = mishaps.astride(mapped[0].extent().center() if mapped else (370_000, 6_960_000))
    result = trial.succeed(
        **{n: mishaps.reprojected(s, DEGREES, there) for n, s in sources.items()},
        **{n: raster_copy(s, trial.scratch / "moved", there) for n, s in rasters.items()},
        **dict.fromkeys(trial.inputs("crs"), there),
        **trial.bare,
    )
    if mishaps.is_mapped(trial.layer):
        assert opened(trial.targets["OUTPUT"]).crs().mapUnits() == trial.layer.crs().mapUnits()
        if name not in SEARCHES:
            before, after = ([np.nanstd(r[axis]) for axis in "xy"] for r in (trial.result, result))
            assert np.hypot(*after) == pytest.approx(np.hypot(*before), rel=0.01, abs=0.1)


@pytest.mark.parametrize("name", NAMES)
def test_a_cancelled_run_changes_nothing(trials, name):
    for percent in (40, 100):
        said = trials(name).attempt(Log(cancel_at=percent), NOTE="The second run")
        assert "Cancelled" in str(said)


@pytest.mark.parametrize("name", NAMES)
def test_an_output_is_refused_where_it_cannot_go_or_would_replace_an_input(trials, name):
    trial = trials(name)
    blocker = trial.scratch / "a file"
    blocker.touch()
    for parameter, target in trial.targets.items():
        said = trial.attempt(**{parameter: str(blocker / Path(target).name)})
        assert f"{blocker} is a file" in str(said)
    same_kind = {"sink": "source", "rasterDestination": "raster"}.get(trial.kinds["OUTPUT"], "none")
    for source in trial.inputs(same_kind).values():
        assert "is an input of this run" in str(trial.attempt(OUTPUT=source.partition("|")[0]))


@pytest.mark.parametrize("name", GRIDDERS)
def test_too_small_a_cell_is_refused_with_a_size_that_would_work(trials, name):
    said = trials(name).attempt(CELL_SIZE=0.001)
    assert re.search(r"Use a cell size of [\d.]+ m or more", str(said))


@pytest.mark.parametrize("release", sorted((DATA / "stored").glob("*.json")), ids=lambda p: p.stem)
def test_no_output_loses_a_field_that_was_released(trials, release):
    for name, then in json.loads(release.read_text(encoding="utf-8")).items():
        for output, fields in then["fields"].items():
            assert {*fields} <= {*trials(name).fields[output]}, f"{output} of {name}"
