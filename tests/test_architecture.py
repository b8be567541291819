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
    "figures": SCIENCE | {"matplotlib"},
    "gis": SCIENCE | {"qgis", "osgeo", "rasterio", "pyproj"},
    "toolbox": SCIENCE | {"qgis"},
    "ui": SCIENCE | {"qgis", "pyqtgraph", "processing"},
    "plugin": {"qgis"},
}
ONLY_IN = {"pyproj": "projection.py", "rasterio": "rasters.py"}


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
