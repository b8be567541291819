"""Checks for the Python packages that the algorithms need."""

from __future__ import annotations

import importlib.util
import sys

REQUIRED = ("numpy", "scipy", "shapely", "pyproj", "matplotlib")


def missing_packages() -> list[str]:
    return [name for name in REQUIRED if importlib.util.find_spec(name) is None]


def advice(missing: list[str]) -> str:
    """What to do about missing packages on this system."""
    packages = " ".join(f"python3-{name}" for name in missing)
    if sys.platform == "win32":
        how = f"Run the OSGeo4W Setup, choose Advanced Install, and add {packages}"
    elif sys.platform == "darwin":
        how = "Install QGIS from qgis.org, which includes them"
    else:
        how = f"On Debian or Ubuntu run: sudo apt install {packages}"
    return f"Geothermal Explorer needs {', '.join(missing)}. {how}. Then restart QGIS."
