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

# The checkout may belong to another user.
TRUST_GIT = {
    "GIT_CONFIG_COUNT": "1",
    "GIT_CONFIG_KEY_0": "safe.directory",
    "GIT_CONFIG_VALUE_0": "*",
}
needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")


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
    assert desktop["models"] == [True] * 4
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
    assert desktop["shown_after_another_map"] == ["Resistivity at 200 m b.s.l."]
    assert 1_000 < desktop["canvas_width_m"] < 30_000  # though the grid lies 180 km away
    for title, shown, layers in maps:
        assert layers[-1] == [title, shown, "singlebandpseudocolor"]


def pip_install(source, folder):
    options = "install --quiet --no-deps --no-index --no-build-isolation --no-compile --target"
    call(sys.executable, "-m", "pip", *options.split(), folder, source, **TRUST_GIT)
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in (folder / "geothermal_explorer").rglob("*")
        if path.is_file()
    }


@needs_git
def test_pip_gives_the_zip_from_a_folder_and_from_git(tmp_path):
    call("git", "clone", "--quiet", ROOT, clone := tmp_path / "clone", **TRUST_GIT)
    installed = pip_install(clone, tmp_path / "from folder")
    assert installed == pip_install(f"git+{clone.as_uri()}", tmp_path / "from git")
    with zipfile.ZipFile(call(sys.executable, clone / "tools/build_zip.py", tmp_path).strip()) as z:
        assert installed == {name: z.read(name) for name in z.namelist()}


def test_the_science_imports_from_pip_without_qgis(tmp_path):
    pip_install(ROOT, tmp_path)
    script = """if True:
        import importlib, pkgutil, sys
        sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "osgeo", "rasterio", "matplotlib"]))
        for part in ("geophysics", "formats"):
            package = importlib.import_module(f"geothermal_explorer.algorithms.{part}")
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                print(importlib.import_module(module.name).__file__)
    """
    files = call(sys.executable, "-c", script, PYTHONPATH=str(tmp_path)).splitlines()
    assert len(files) > 100
    assert all(file.startswith(str(tmp_path)) for file in files)


@pytest.mark.parametrize("origin", ["zip", pytest.param("clone", marks=needs_git), "pip"])
def test_the_main_job_runs_in_qgis_process(archive, tmp_path, origin):
    """From the ZIP it runs as on Windows, where there is no rasterio and no pyqtgraph."""
    plugins, name = plugins_folder(tmp_path), "geothermal_explorer"
    variables = {"QGIS_CUSTOM_CONFIG_PATH": str(tmp_path)}
    if origin == "zip":
        archive.extractall(plugins)
        (tmp_path / "sitecustomize.py").write_text(
            "import sys\nsys.modules.update(rasterio=None, pyqtgraph=None)\n"
            f"open({str(tmp_path / 'hidden')!r}, 'w').close()"
        )
        variables["PYTHONPATH"] = str(tmp_path)
    elif origin == "clone":
        name = "geothermal-explorer"
        call("git", "clone", "--quiet", ROOT, plugins / name, **TRUST_GIT)
    else:
        pip_install(ROOT, tmp_path / "site-packages")
        variables["QGIS_PLUGINPATH"] = str(tmp_path / "site-packages")
    program = shutil.which("qgis_process.bin") or "qgis_process"
    call(program, "plugins", "enable", name, **variables)
    files = [f"FILES={SURVEY}/edi/M{number}.edi" for number in (24, 25, 26)]
    arguments = (*files, "ELEVATIONS=0,-500", f"OUTPUT={tmp_path}/out")
    call(program, "run", "geothermal:interpret_survey", "--", *arguments, **variables)
    assert (tmp_path / "out/survey.qgz").is_file()
    assert len(list(tmp_path.glob("out/*/*.png"))) >= 3
    assert (tmp_path / "hidden").exists() == (origin == "zip")
