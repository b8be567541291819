"""Checks for the Python packages that the algorithms need, and for their versions."""

from __future__ import annotations

import importlib
import importlib.metadata
import importlib.util
import re
import sys

REQUIRED = ("numpy", "scipy", "shapely", "pyproj", "matplotlib")
# Those of Ubuntu 22.04, the oldest system that comes with QGIS 3.22.
OLDEST = {
    "numpy": (1, 21),
    "scipy": (1, 8),
    "shapely": (1, 8),
    "pyproj": (3, 0),
    "matplotlib": (3, 5),
}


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


def _version(name: str) -> str:
    """Empty if it does not say. pyproj is not imported here, since it must be on its own thread."""
    if name != "pyproj" or name in sys.modules:
        return str(getattr(importlib.import_module(name), "__version__", ""))
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return ""


def obstacle() -> str:
    """Why the plugin cannot run here, and what to do; empty if it can."""
    if missing := missing_packages():
        return advice(missing)
    faults = []
    for name, oldest in OLDEST.items():
        needed = f"{name} {oldest[0]}.{oldest[1]} or later"
        try:
            version = _version(name)
        except Exception as error:  # a package that was built for another numpy fails in many ways
            faults.append(f"{needed} (the one here does not load: {error})")
            continue
        found = re.match(r"(\d+)\.(\d+)", version)
        if found and (int(found[1]), int(found[2])) < oldest:
            faults.append(f"{needed} (this QGIS has {version})")
    if not faults:
        return ""
    how = {
        "win32": "Install the current QGIS from qgis.org, or update it with the OSGeo4W Setup",
        "darwin": "Install the current QGIS from qgis.org: older installers for macOS carry old "
        "packages, whatever their version of QGIS",
    }.get(sys.platform, "Upgrade the system, or install QGIS from conda-forge")
    return (
        f"Geothermal Explorer needs {' and '.join(faults)}. {how}. Do not upgrade them with pip, "
        "which can break QGIS."
    )
