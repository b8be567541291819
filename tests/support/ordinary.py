"""Files as people save them: those of tests/data/ordinary, and others that a test writes."""

import json
import shutil

import numpy as np

from support.data import DATA
from support.processing import run

ORDINARY = DATA / "ordinary"
COLLAR = "well,longitude,latitude,elevation\nW1,-21.0,64.0,100\n"


def written(folder, files):
    """`files` are contents by name. Returns their paths."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return [folder / name for name in files]


def sample(algorithm, *names, **parameters):
    return run(algorithm, FILES=[ORDINARY / name for name in names], **parameters)


def copied(name, folder):
    """QGIS writes statistics beside a raster, and may write to a GeoPackage."""
    return shutil.copy(ORDINARY / name, folder)


def stored(row):
    return json.loads(row["data"])


def close(values, expected, within=1e-6):
    """None and NaN are equal, and the lengths must be."""
    values, expected = (np.array(one, dtype=float) for one in (values, expected))
    assert values.shape == expected.shape
    np.testing.assert_allclose(values, expected, rtol=0, atol=within)
