"""Every call to pyproj.

pyproj 3.7 crashes QGIS the second time that it is used in one of Processing's threads. So the
calls run on a thread that Python owns, and no pyproj object leaves this module.
"""

from __future__ import annotations

import math
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from qgis.core import QgsProjUtils

from ..geophysics.arrays import Floats

_WORKER = ThreadPoolExecutor(max_workers=1, thread_name_prefix="geothermal-pyproj")


@dataclass(frozen=True)
class Distortion:
    """`north_deg` is the grid azimuth of true north. `scale` is grid metres to a true metre."""

    north_deg: float
    scale: float


@cache
def _pyproj() -> ModuleType:
    """pyproj, pointed at QGIS's own PROJ data if it finds none, as in a virtual environment."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Valid PROJ data directory not found")
        import pyproj
    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        folders = [path for path in QgsProjUtils.searchPaths() if Path(path, "proj.db").exists()]
        pyproj.datadir.set_data_dir(os.pathsep.join(folders))
    return pyproj


@lru_cache(maxsize=8)
def _projection(wkt: str) -> Any:
    """Only for the worker. It takes milliseconds, and a dragged line asks at every frame."""
    return _pyproj().Proj(_pyproj().CRS.from_wkt(wkt))


def distortion(wkt: str, easting: float, northing: float) -> Distortion:
    """Of a projected system at a point; none where the system cannot say."""

    def measure() -> Distortion:
        pyproj = _pyproj()
        try:
            projection = _projection(wkt)
            factors = projection.get_factors(*projection(easting, northing, inverse=True))
        except pyproj.exceptions.ProjError:
            return Distortion(0.0, 1.0)
        scale = max(factors.meridional_scale, factors.parallel_scale, key=lambda s: abs(s - 1))
        known = math.isfinite(factors.meridian_convergence + scale)
        return Distortion(-factors.meridian_convergence, scale) if known else Distortion(0.0, 1.0)

    return _WORKER.submit(measure).result()


def utm_code(longitude: Floats, latitude: Floats) -> str:
    """The WGS 84 UTM zone of the centre of some points. A few stray ones do not move it."""
    step = longitude.size // 100_000 + 1
    longitude, latitude = longitude[::step], latitude[::step]
    mean = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum()))
    centre = mean + np.median((longitude - mean + 180) % 360 - 180)  # safe across 180°
    zone = int((centre + 180) % 360 // 6) + 1
    return f"EPSG:{(32600 if np.median(latitude) >= 0 else 32700) + zone}"
