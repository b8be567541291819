"""The plugin as users get it: from the ZIP or a clone, in a clean profile."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support.data import ROOT, SURVEY
from support.examples import examples


def plugins_folder(profile):
    folder = profile / "profiles/default/python/plugins"
    folder.mkdir(parents=True)
    return folder


def call(*command, **variables):
    environment = {**os.environ, "PATH": f"/usr/bin:{os.environ['PATH']}", **variables}
    done = subprocess.run(
        list(map(str, command)), env=environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return zipfile.ZipFile(
        call(sys.executable, ROOT / "tools/build_zip.py", tmp_path_factory.mktemp("dist")).strip()
    )


@pytest.fixture(scope="module")
def desktop(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    archive.extractall(plugins_folder(folder))
    (folder / "runs.json").write_text(json.dumps(examples(folder)))
    script = ROOT / "tests/plugin/in_desktop.py"
    call(
        "xvfb-run",
        "-a",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        folder,
        "--code",
        script,
        GEOTHERMAL_TEST_FOLDER=str(folder),
        GEOTHERMAL_TESTS=str(ROOT / "tests"),
        QT_QPA_PLATFORM="xcb",
    )
    report = json.loads((folder / "report.json").read_text())
    assert "error" not in report, report["error"]
    return report


def test_the_zip_holds_one_folder_and_only_what_runs(archive):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"geothermal_explorer"}
    assert {"geothermal_explorer/LICENSE", "geothermal_explorer/metadata.txt"} <= set(names)
    assert not [
        name for name in names if "tests/" in name or "tools/" in name or name.endswith(".pyc")
    ]


def test_every_algorithm_runs_twice_as_a_background_task_in_the_desktop(desktop):
    assert desktop["runs"] == {name: [True, True] for name in desktop["algorithms"]}
    assert len(desktop["dialogs"]) == len(desktop["algorithms"])
    assert not desktop["left_after_unload"]


def test_the_docks_work_on_the_demo_in_the_desktop_and_survive_a_reload(desktop):
    assert desktop["docks"] == {"seen": [True, True, "6"] * 2, "errors": []}
    assert not desktop["widgets_left"]


def test_results_load_named_grouped_and_styled(desktop):
    (first, _, points), (second, _, maps), *of_layouts = desktop["legend"]
    assert [shown for _, shown, _ in of_layouts] == [False] * 2
    assert (first, second) == ("Soundings", "Resistivity maps")
    assert points == [
        ["Models", True, "categorizedSymbol"],
        ["Stations", True, "categorizedSymbol"],
    ]
    titles = [
        "Resistivity at sea level",
        "Resistivity at 500 m b.s.l.",
        "Distance to the nearest site",
    ]
    assert [title for title, _, _ in maps] == titles
    assert sum(shown for _, shown, _ in maps) == 1
    for title, shown, layers in maps:
        assert layers[-1] == [title, shown, "singlebandpseudocolor"]


@pytest.mark.parametrize("origin", ["zip", "clone"])
def test_the_main_job_runs_in_qgis_process(archive, tmp_path, origin):
    plugins, name = plugins_folder(tmp_path), "geothermal_explorer"
    if origin == "zip":
        archive.extractall(plugins)
    elif (ROOT / ".git").exists():
        name = "geothermal-explorer"
        call("git", "-c", "safe.directory=*", "clone", "--quiet", ROOT, plugins / name)
    else:
        pytest.skip("this is not a git checkout")
    program = shutil.which("qgis_process.bin") or "qgis_process"
    call(program, "plugins", "enable", name, QGIS_CUSTOM_CONFIG_PATH=str(tmp_path))
    files = [f"FILES={SURVEY}/edi/M{number}.edi" for number in (24, 25, 26)]
    call(
        program,
        "run",
        "geothermal:interpret_survey",
        "--",
        *files,
        "ELEVATIONS=0,-500",
        f"OUTPUT={tmp_path}/out",
        QGIS_CUSTOM_CONFIG_PATH=str(tmp_path),
    )
    assert (tmp_path / "out/survey.qgz").is_file()
    assert len(list(tmp_path.glob("out/*/*.png"))) >= 3
