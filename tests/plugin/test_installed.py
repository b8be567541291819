"""The plugin as users get it: from the ZIP or a clone, in a clean profile."""

import shutil
import sys
import zipfile

import pytest

from support.data import ROOT, SURVEY
from support.installing import built_zip, call, plugins_folder

# The checkout may belong to another user.
TRUST_GIT = {
    "GIT_CONFIG_COUNT": "1",
    "GIT_CONFIG_KEY_0": "safe.directory",
    "GIT_CONFIG_VALUE_0": "*",
}
needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return built_zip(tmp_path_factory.mktemp("dist"))


def test_the_zip_holds_one_folder_and_only_what_runs(archive):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"geothermal_explorer"}
    assert {"geothermal_explorer/LICENSE", "geothermal_explorer/metadata.txt"} <= set(names)
    assert not [
        name for name in names if "tests/" in name or "tools/" in name or name.endswith(".pyc")
    ]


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
    (settings := plugins.parents[1] / "QGIS").mkdir()
    (settings / "QGIS3.ini").write_text(f"[PythonPlugins]\n{name}=true\n")
    files = [f"FILES={SURVEY}/edi/M{number}.edi" for number in (24, 25, 26)]
    arguments = (*files, "ELEVATIONS=0,-500", f"OUTPUT={tmp_path}/out")
    call(program, "run", "geothermal:interpret_survey", "--", *arguments, **variables)
    assert (tmp_path / "out/survey.qgz").is_file()
    assert len(list(tmp_path.glob("out/*/*.png"))) >= 3
    assert (tmp_path / "hidden").exists() == (origin == "zip")
