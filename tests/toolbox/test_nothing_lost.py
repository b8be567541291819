"""Every algorithm, with what goes wrong in real work: the right result or refusal, and no loss."""

import gc
import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsMapLayer, QgsProcessingContext, QgsRasterLayer

from support import mishaps
from support.data import DATA
from support.example_files import write_example_files
from support.examples import examples
from support.mishaps import DEGREES, FEET, MISHAPS, raster_copy
from support.processing import Log, opened, run
from support.right_answers import RIGHT_ANSWERS
from support.trials import Trial, digests
from support.verdicts import Case, assert_same

EXAMPLES = examples(Path())
NAMES = [name for name in EXAMPLES if name != "demo_project"]
GRIDDERS = (
    "resistivity_maps", "cap_and_core", "magnetic_anomaly_map", "grid_points", "reduce_gravity",
    "reduce_self_potential", "rank_targets",
)  # fmt: skip
# What these find depends on the cells of a grid, or on the earth's field.
SEARCHES = ("fit_dykes", "source_depths", "curie_depth", "rank_targets", "filter_grid")
DRAWN = ("one feature", "one spot", "a line", "all unplaced", "one row", "flat")
# Warping to degrees resamples a raster, so what comes of it is compared by one column's median.
FROM_RASTERS = {
    "filter_grid": "cells",
    "source_depths": "depth_m",
    "curie_depth": "top_m",
    "reduce_gravity": "terrain_term_mgal",
}


@pytest.fixture(scope="module")
def runs(qgis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs") / "Þeistareykir á ári 2026"
    write_example_files(folder)
    listed = examples(folder)
    for name, values in listed.items():
        others = str([v for other, v in listed.items() if other != name])
        if values["OUTPUT"] != "TEMPORARY_OUTPUT" and values["OUTPUT"] in others:
            run(name, **values)
    before = digests(folder)
    yield listed
    assert digests(folder) == before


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


@pytest.mark.parametrize("name", NAMES)
def test_every_mishap_of_every_input_has_its_right_answer(trials, name):
    stated = {parameter: {*cases} for parameter, cases in RIGHT_ANSWERS.get(name, {}).items()}
    assert stated == {p: {*MISHAPS[kind]} for kind in MISHAPS for p in trials(name).inputs(kind)}


@pytest.mark.parametrize(
    ("name", "parameter", "mishap"),
    [(n, p, m) for n, inputs in RIGHT_ANSWERS.items() for p in inputs for m in inputs[p]],
)
def test_an_odd_input_gets_its_right_answer(trials, name, parameter, mishap):
    trial, answer = trials(name), RIGHT_ANSWERS[name][parameter][mishap]
    kind = trial.kinds[parameter]
    given = trial.source(parameter) if kind == "source" else trial.values[parameter]
    spoiled = MISHAPS[kind][mishap](given, trial.scratch / mishap)
    case = Case(trial, parameter, spoiled, mishap in DRAWN)
    first, *others = answer if isinstance(answer, tuple) else [answer]
    for check in (first, *others):
        check(case)


def summary(found):
    """A raster by its percentiles, since its cells follow the slightest move of a point.

    A report is without its appendix of parameters, which names the layers that it was given.
    """
    if "text" in found.columns:
        return replace(
            found, rows=[{"text": " ".join(found["text"]).rpartition(": Parameters")[0]}]
        )
    if not found.raster:
        return found
    return replace(found, rows=[{"cells": np.nanpercentile(found["cells"], [10, 50, 90])}])


@taking("INPUT", "TARGETS")
def test_degrees_and_feet_give_the_same_result(trials, name):
    trial = trials(name)
    for crs in (DEGREES, FEET):
        layers = {n: mishaps.reprojected(trial.source(n), crs) for n in trial.inputs("source")}
        rasters = {
            n: raster_copy(s, trial.scratch / "warped", crs, warp=True)
            for n, s in trial.inputs("raster").items()
            if n != "VOLUME"  # it is always in metres
        }
        found = trial.succeed_bare(**layers, **rasters)
        assert found.columns == trial.result.columns
        if rasters and crs == DEGREES:
            ours, theirs = (summary(one)[FROM_RASTERS[name]] for one in (found, trial.result))
            # Curie depth has but two windows, and on the warped raster they lie elsewhere.
            slack = 0.1 * np.median(theirs) if name == "curie_depth" else 0.2 * np.nanstd(theirs)
            assert np.nanmedian(ours) == pytest.approx(np.nanmedian(theirs), abs=slack)
        else:
            documents = {"model", "data"} & {*found.columns}  # their numbers are not rounded
            assert_same(summary(found), summary(trial.result), (), documents, 2e-3, 1e-2)


@taking("INPUT", "TARGETS", "SOURCE_CRS")
def test_a_survey_across_the_equator_and_the_edge_of_a_zone_keeps_its_shape(trials, name):
    trial = trials(name)
    sources, rasters = trial.inputs("source"), trial.inputs("raster")
    layers = [*map(opened, sources.values()), *map(QgsRasterLayer, rasters.values())]
    mapped = [one for one in (*layers, trial.layer) if mishaps.is_mapped(one)]
    there = mishaps.astride(mapped[0].extent().center() if mapped else (370_000, 6_960_000))
    found = trial.succeed(
        **{n: mishaps.reprojected(s, DEGREES, there) for n, s in sources.items()},
        **{n: raster_copy(s, trial.scratch / "moved", there) for n, s in rasters.items()},
        **dict.fromkeys(trial.inputs("crs"), there),
        **trial.bare,
    )
    assert found.columns == trial.result.columns
    if mishaps.is_mapped(trial.layer):
        assert opened(trial.targets["OUTPUT"]).crs().mapUnits() == trial.layer.crs().mapUnits()
    if name in SEARCHES:
        return
    assert len(found.rows) == len(trial.result.rows)
    if found.raster:
        assert_same(summary(found), summary(trial.result), atol=0.05 * np.nanstd(found["cells"]))
    elif mishaps.is_mapped(trial.layer):
        before, after = ([np.nanstd(r[axis]) for axis in "xy"] for r in (trial.result, found))
        assert np.hypot(*after) == pytest.approx(np.hypot(*before), rel=0.01, abs=0.1)


@pytest.mark.parametrize("name", NAMES)
def test_a_cancelled_run_changes_nothing(trials, name):
    for percent in (40, 100):
        assert "Cancelled" in trials(name).refusal(Log(cancel_at=percent), NOTE="The second run")


@pytest.mark.parametrize("name", NAMES)
def test_an_output_is_refused_where_it_cannot_go_or_would_replace_an_input(trials, name):
    trial = trials(name)
    blocker = trial.scratch / "a file"
    blocker.touch()
    for parameter, target in trial.targets.items():
        said = trial.refusal(**{parameter: str(blocker / Path(target).name)})
        assert f"{blocker} is a file" in said
    same_kind = {"sink": "source", "rasterDestination": "raster"}.get(trial.kinds["OUTPUT"], "none")
    for source in trial.inputs(same_kind).values():
        assert "is an input of this run" in trial.refusal(OUTPUT=source.partition("|")[0])


@pytest.mark.parametrize("name", ["interpret_survey", "import_wells", "target_report"])
def test_no_layer_is_left_for_the_garbage_collector_to_delete_on_another_thread(trials, name):
    trial = trials(name)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        trial.succeed()
        gc.collect()
        left = [one for one in gc.garbage if isinstance(one, (QgsMapLayer, QgsProcessingContext))]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert left == []


@pytest.mark.parametrize("name", GRIDDERS)
def test_too_small_a_cell_is_refused_with_a_size_that_would_work(trials, name):
    assert re.search(r"Use a cell size of [\d.]+ m or more", trials(name).refusal(CELL_SIZE=0.001))


@pytest.mark.parametrize("release", sorted((DATA / "stored").glob("*.json")), ids=lambda p: p.stem)
def test_no_output_loses_a_field_that_was_released(trials, release):
    for name, then in json.loads(release.read_text(encoding="utf-8")).items():
        for output, fields in then["fields"].items():
            assert {*fields} <= {*trials(name).fields[output]}, f"{output} of {name}"
