"""Imports point one way, and the science needs no GIS."""

import ast
import sys

import pytest

from support.data import ROOT

RANK = {"geophysics": 0, "formats": 1, "figures": 1, "gis": 2, "toolbox": 3, "ui": 4, "plugin": 5}
SCIENCE = {"numpy", "scipy", "shapely"}
LIBRARIES = {
    "geophysics": SCIENCE,
    "formats": {"numpy"},
    "figures": SCIENCE | {"matplotlib", "contourpy"},
    "gis": SCIENCE | {"qgis", "osgeo", "rasterio", "pyproj"},
    "toolbox": SCIENCE | {"qgis", "distributed"},
    "ui": SCIENCE | {"qgis", "pyqtgraph", "processing"},
    "plugin": {"qgis"},
}
ONLY_IN = {"pyproj": "projection.py", "rasterio": "rasters.py", "distributed": "cluster.py"}


@pytest.mark.parametrize("layer", LIBRARIES)
def test_imports(layer):
    folder = ROOT / layer if (ROOT / layer).is_dir() else ROOT / "algorithms" / layer
    paths = list(folder.rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                other = next(part for part in target.relative_to(ROOT).parts if part in RANK)
                assert other == layer or RANK[other] < RANK[layer], f"{path} imports {other}"
            elif isinstance(node, (ast.Import, ast.ImportFrom)):
                library = (getattr(node, "module", None) or node.names[0].name).split(".")[0]
                assert library in LIBRARIES[layer] | sys.stdlib_module_names, (
                    f"{path} imports {library}"
                )
                assert ONLY_IN.get(library, path.name) == path.name, f"{path} imports {library}"


def _offered(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, (ast.Assign, ast.AnnAssign)) and ast.unparse(node).startswith(
            "__all__"
        ):
            return ast.literal_eval(node.value)
    return None


def test_the_science_and_the_formats_say_what_they_offer_and_nothing_else_is_taken():
    modules = [
        p for part in ("geophysics", "formats") for p in (ROOT / "algorithms" / part).rglob("*.py")
    ]
    offered = {path.with_suffix(""): _offered(path) for path in modules if path.stem != "__init__"}
    assert [path for path, names in offered.items() if names is None] == []
    for path in (*(ROOT / "algorithms").rglob("*.py"), *(ROOT / "ui").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                taken = {alias.name for alias in node.names}
                assert taken <= {*offered.get(source, taken)}, f"{path} takes from {source.name}"


def test_no_two_folders_of_the_toolbox_import_each_other():
    toolbox, links = ROOT / "algorithms" / "toolbox", set()
    for path in toolbox.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2 and node.module:
                links.add((path.parent.name, node.module.partition(".")[0]))
    assert ("magnetics", "grids") in links
    assert {link for link in links if link[::-1] in links} == set()
