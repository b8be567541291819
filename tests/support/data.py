"""Where the test data are, and small readers of them."""

import csv
from pathlib import Path

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.soundings.registry import sounding_files
from geothermal_explorer.algorithms.geophysics.earth import LayeredEarth

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
SURVEY = DATA / "synthetic-survey"
FIELD = ROOT.parent / "shared" / "field-data"

needs_field_data = pytest.mark.skipif(
    not FIELD.is_dir(), reason="the real field files are not in ../shared/field-data"
)


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([np.nan if row[name] in ("", None) else float(row[name]) for row in rows])


def earth(resistivity, thickness=()):
    return LayeredEarth.checked(resistivity, thickness)


EARTHS = {
    row["earth"]: earth(row["resistivities_ohmm"].split(), row["thicknesses_m"].split())
    for row in table(DATA / "earths.csv")
}


def read(path, defaults=None, options=None):
    return read_batch([Path(path)], sounding_files(defaults), options)


def read_text(folder, text, name="sounding.csv", encoding="utf-8", **settings):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return read(path, **settings)


def only(batch):
    assert not batch.faults
    (record,) = batch.items
    return record
